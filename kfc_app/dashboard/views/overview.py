"""Are the clusters fair, and what did that cost?"""

from dataclasses import replace

import streamlit as st

from kfc_app.dashboard.controls.advanced import settings_download
from kfc_app.dashboard.shell.display import (
    heading,
    plain,
    show_breaches,
    show_chart,
    show_metric,
)
from kfc_app.dashboard.shell.downloads import assignment_downloads, report_download, report_options
from kfc_app.dashboard.shell.running import current_analysis, working
from kfc_app.dashboard.shell.saving import about_the_project, project_download
from kfc_app.dashboard.shell.state import session
from kfc_app.dashboard.views import first_screen, plan, plan_map
from kfc_app.dashboard.views.clusters import EDIT
from kfc_app.dashboard.work.guessing import starting_settings
from kfc_app.figures.plan_maps import can_be_drawn
from kfc_app.figures.reach import reach_chart
from kfc_app.figures.reach_maps import is_about_reach
from kfc_app.headline import UNIT_MEANINGS, change, tiles
from kfc_app.jobs import GROUPS, REZONE, SITES
from kfc_core.audit import verdict
from kfc_core.audit.before import WITHOUT_FAIRNESS
from kfc_core.audit.cautions import wrong_question
from kfc_core.audit.profiles import for_scale
from kfc_core.errors import InputError
from kfc_core.model.constants import MAX_SEARCH_ROUNDS, SEARCH_ROUNDS
from kfc_core.model.goals import COVERAGE, MEAN, RADIUS
from kfc_core.model.goals.base import SOLVER_GAP
from kfc_core.notices import counted, figure, listing
from kfc_core.study.analysis import Analysis

WHAT_THIS_IS = (
    "This tool puts people who are near or alike into the same cluster, while every cluster holds "
    "a fair share of each group."
)
REACH_QUESTION = "Who is within reach, and which group is left out?"
WHAT_REACH_IS = (
    "This job opens the sites that bring most people within reach. A floor makes it reach at least "
    "that share of every group."
)
WORTH_SEARCHING = 0.01  # a gap to the bound
BLIND_MEANING = "“Without fairness” is the same settings, solved with no bounds and no floor."


def render() -> None:
    is_grouping = session().job == GROUPS
    if is_grouping:
        st.title(first_screen.TITLE, anchor=False)
    else:
        heading(*_question())
    analysis = current_analysis()
    has_picture = is_grouping and analysis.dataset.groups.are_protected
    with st.container(gap="xsmall"):
        if has_picture:
            first_screen.render(analysis)
    left, right = st.columns(2, border=True)
    with left:
        if has_picture:
            st.subheader("In detail", anchor=False)
        else:
            first_screen.headline(analysis)
        _verdict(analysis)
        if not has_picture:
            first_screen.next_step(analysis)
            first_screen.not_teams(analysis)
        _search_on(analysis)  # here, so that its progress is in view
    with right:
        _headlines(analysis)
    with st.container():
        if not has_picture:
            first_screen.notices(analysis)
    if analysis.dataset.sites and session().job == SITES:  # they are the answer
        _sites(analysis)
    if has_picture and not can_be_drawn(analysis.dataset):
        box = st.expander("Map of the clusters", key="cluster_map", on_change="rerun")
        if box.open:
            with box:
                _map(analysis)
    else:
        _map(analysis)
    is_own_work = session().is_private or not is_grouping or session().plan
    if is_own_work and st.button("Edit this plan", icon=":material/edit:"):
        st.session_state.clusters_tab = EDIT
        st.switch_page("pages/clusters.py")
    if analysis.result.coverage is not None and analysis.dataset.groups.are_protected:
        show_chart(reach_chart(analysis.result, analysis.dataset.unit), "reach")
    plan.shapes(analysis)
    if analysis.dataset.today:
        plan.summary(analysis)
        plan.drivers(analysis)
    if analysis.dataset.sites and is_grouping:
        _sites(analysis)
    with st.container(border=True):
        _certificate(analysis)
    st.subheader("Take it away", anchor=False)
    with st.container(horizontal=True, vertical_alignment="center"):
        report_download(analysis)
        assignment_downloads(analysis)
        settings_download("overview")
        if is_own_work:
            project_download("overview")
    report_options()
    if is_own_work:
        about_the_project("overview")
    if not (session().is_private or session().plan):
        st.caption("The address bar holds these settings: copy it to share this view.")


def _question() -> tuple[str, str]:
    example, goal = session().example, session().settings.request.goal
    question, about = "Are the clusters fair, and what did that cost?", WHAT_THIS_IS
    if session().job == REZONE:
        question, about = plan.QUESTION, plan.WHAT_THIS_IS[goal]
    elif goal == COVERAGE.name:
        question, about = REACH_QUESTION, WHAT_REACH_IS
    return question, about + (f" Here: {example.about}" if example else "")


def _verdict(analysis: Analysis) -> None:
    result = analysis.result
    # An example's sites are listed under its map, which keeps the first screen short.
    is_asked = result.problem.limits.keep or result.problem.limits.closed or not session().example
    sentences = verdict.chosen_sites(analysis.dataset, result) if is_asked else []
    if not wrong_question(analysis):
        sentences += verdict.verdict(result, analysis.dataset.unit, analysis.cluster_names)
    if not result.problem.limits.on_sizes and session().job == GROUPS:
        least, most = figure(result.sizes.min()), figure(result.sizes.max())
        sentences += [f"Clusters hold {least} to {most} people."] * (least != most)
    listed = show_breaches(analysis)
    st.markdown(plain(" ".join(one for one in sentences if one not in listed)))
    if analysis.settings.method.rounding == "exact" and not session().plan:
        _what_it_changed(analysis, "Exact rounding", rounding="auto")


def _headlines(analysis: Analysis) -> None:
    cells = [*st.columns(2), *st.columns(2)]
    for cell, item in zip(cells, tiles(analysis), strict=True):
        if WITHOUT_FAIRNESS in item.against:
            item = replace(item, meaning=f"{item.meaning} {BLIND_MEANING}")
        show_metric(item, cell)
    if meaning := UNIT_MEANINGS.get(analysis.dataset.scale):
        st.caption(plain(f"{meaning} {for_scale(analysis.dataset, analysis.result.mean_distance)}"))


def _certificate(analysis: Analysis) -> None:
    dataset, result = analysis.dataset, analysis.result
    goal, bound = result.problem.goal, result.objective_lower_bound
    st.subheader(goal.doubt, anchor=False, help=plain(verdict.proof_sentence(result)) or None)
    sentences = (
        verdict.certificate_sentence(result, dataset.unit),
        verdict.radius_sentence(dataset, result),
    )
    st.markdown(plain(" ".join(sentences)))
    if session().plan:  # what follows would solve afresh
        return
    reached = result.lp_radius if goal.minimax else result.objective
    if analysis.settings.method.searches:
        usual = starting_settings(session().space, session().job).method.init
        _what_it_changed(analysis, "The search", init=usual)
    elif not goal.redraws and reached > (bound or 0) * (1 + SOLVER_GAP):
        st.button(
            "Search for better centers", on_click=session().update, kwargs={"init": "searched"}
        )


def _search_on(analysis: Analysis) -> None:
    result, rounds = analysis.result, analysis.settings.method.search_rounds
    problem, bound = result.problem, result.bound_here
    is_searched = problem.limits.on_shape or (problem.goal.redraws and not problem.splits_rows)
    if session().plan or not is_searched:
        return
    if (
        bound is None
        or result.objective <= bound * (1 + WORTH_SEARCHING)
        or rounds >= MAX_SEARCH_ROUNDS
    ):
        return
    more = min((rounds // SEARCH_ROUNDS + 1) * SEARCH_ROUNDS, MAX_SEARCH_ROUNDS)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption(f"The best of at most {counted(rounds, 'round')} of search.")
        st.button("Go on searching", on_click=session().update, kwargs={"search_rounds": more})


def _what_it_changed(analysis: Analysis, step: str, **undo: str) -> None:
    try:
        with working():
            without = session().study.analyse(analysis.settings.changed(**undo)).result
    except InputError:
        st.caption(f"Without {step.lower()}, no plan is found.")
        return
    result, changes = analysis.result, []
    own = result.problem.goal
    for goal in (own, RADIUS if own is MEAN else MEAN):
        then, now = (goal.value(r) for r in (without, result))
        what, old, new = f"the {goal.measure.lower()}", figure(then), figure(now)
        moved = f"took {what} from {old} to {new} ({change(now, then)})"
        changes.append(f"left {what} at {new}" if old == new else moved)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption(plain(f"{step} {', and '.join(changes)}."))
        st.button("Turn it off", f"undo_{step}", on_click=session().update, kwargs=undo)


def _map(analysis: Analysis) -> None:
    dataset = analysis.dataset
    if can_be_drawn(dataset):
        plan_map.render(analysis)
        return
    if not dataset.features:
        st.info(plan_map.NO_PLACES, icon=":material/map:")
        return
    names = ["reach" if is_about_reach(analysis.result.problem) else "cluster"]
    names += [f"groups of {name}" for name in dataset.attributes]
    picked = st.session_state.get("map_colour")
    plan_map.flat(analysis, names.index(picked) - 1 if picked in names[1:] else None)
    if dataset.attributes:
        st.selectbox(
            "Colour the map by", names, key="map_colour", width=260, persist_state="session"
        )


def _sites(analysis: Analysis) -> None:
    sites, result = analysis.dataset.sites, analysis.result
    assert sites
    kept = result.problem.limits.keep
    names = (sites.names[site] + " (kept)" * (site in kept) for site in result.center_indices)
    st.markdown(f"**Sites, in cluster order:** {plain(listing(names, 30))}.")
