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
from kfc_app.dashboard.shell.running import current_analysis
from kfc_app.dashboard.shell.saving import about_the_project, project_download
from kfc_app.dashboard.shell.state import session
from kfc_app.dashboard.views import (
    changes,
    closures,
    first_screen,
    result_map,
    searching,
    sharing,
    teams,
)
from kfc_app.dashboard.views.clusters import EDIT
from kfc_app.figures.plan_maps import can_be_drawn
from kfc_app.figures.reach_by_group import reach_chart
from kfc_app.headline import UNIT_MEANINGS
from kfc_app.jobs import GROUPS, SITES, job_of_result, job_of_settings
from kfc_core.audit import verdict
from kfc_core.audit.before import WITHOUT_FAIRNESS
from kfc_core.audit.cautions import wrong_question
from kfc_core.audit.profiles import for_scale
from kfc_core.notices import figure, listing
from kfc_core.study.analysis import Analysis

BLIND_MEANING = "“Without fairness” is the same settings, with no bounds, floor or priority."


def render() -> None:
    state = session()
    _heading()
    analysis = current_analysis()
    dataset = analysis.dataset
    has_picture = state.job == GROUPS and dataset.groups.are_protected
    _answer(analysis, has_picture)
    with st.container():
        closures.choices(analysis)
    if dataset.sites and state.job == SITES:  # they are the answer, so they come before the map
        _sites(analysis)
    _map(analysis, is_folded=has_picture and not can_be_drawn(dataset))
    with st.container():
        closures.displaced(analysis)
    if not has_picture:
        sharing.render(analysis)
    if _is_own_work() and st.button("Edit this plan", icon=":material/edit:"):
        st.session_state.clusters_tab = EDIT
        st.switch_page("pages/clusters.py")
    _effects(analysis)
    if dataset.sites and state.job == GROUPS:
        _sites(analysis)
    with st.container(border=True):
        searching.certificate(analysis)
    _downloads(analysis)


def _is_own_work() -> bool:
    """Whether the visitor is making a plan, and not only looking at an example of clusters."""
    state = session()
    return state.is_private or state.job != GROUPS or state.plan is not None


def _heading() -> None:
    state = session()
    if state.job == GROUPS:
        st.title(first_screen.TITLE, anchor=False)
        return
    question, explanation = job_of_settings(state.settings).heading(state.settings.request)
    if state.example:
        explanation += f" Here: {state.example.about}"
    heading(closures.question() or question, explanation)


def _answer(analysis: Analysis, has_picture: bool) -> None:
    """The verdict beside the tiles. A picture comes first, with the headline and the notices."""
    with st.container(gap="xsmall"):
        closures.lead(analysis)
        if has_picture:
            first_screen.with_picture(analysis)
    left, right = st.columns(2, border=True)
    with left:
        if has_picture:
            st.subheader("In detail", anchor=False)
            _verdict(analysis)
        else:
            first_screen.headline(analysis)
            _verdict(analysis)
            first_screen.next_step(analysis)
            teams.not_teams(analysis)
        searching.offer_more_rounds(analysis)  # here, so that its progress is in view
    with right:
        _tiles(analysis)
    with st.container():
        if not has_picture:
            first_screen.notices(analysis)


def _verdict(analysis: Analysis) -> None:
    state = session()
    result, limits = analysis.result, analysis.result.problem.limits
    sentences = []
    # An example's sites are listed under its map, which keeps the first screen short.
    if limits.keep or limits.closed or not state.example:
        sentences += verdict.chosen_sites(analysis.dataset, result)
    if not wrong_question(analysis):
        sentences += verdict.verdict(result, analysis.dataset.unit, analysis.cluster_names)
    if state.job == GROUPS and not limits.on_sizes:
        least, most = figure(result.sizes.min()), figure(result.sizes.max())
        if least != most:
            sentences.append(f"Clusters hold {least} to {most} people.")
    breaches = show_breaches(analysis)
    st.markdown(plain(" ".join(sentence for sentence in sentences if sentence not in breaches)))
    if analysis.settings.method.rounding == "exact" and not state.plan:
        searching.what_it_changed(analysis, "Exact rounding", rounding="auto")


def _tiles(analysis: Analysis) -> None:
    cells = [*st.columns(2), *st.columns(2)]
    tiles = job_of_result(analysis.result).tiles(analysis)
    for cell, tile in zip(cells, tiles, strict=True):
        if WITHOUT_FAIRNESS in tile.against:
            tile = replace(tile, meaning=f"{tile.meaning} {BLIND_MEANING}")
        show_metric(tile, cell)
    if meaning := UNIT_MEANINGS.get(analysis.dataset.scale):
        st.caption(plain(f"{meaning} {for_scale(analysis.dataset, analysis.result.mean_distance)}"))


def _map(analysis: Analysis, is_folded: bool) -> None:
    if not is_folded:
        result_map.render(analysis)
        return
    fold = st.expander("Map of the clusters", key="cluster_map", on_change="rerun")
    if fold.open:
        with fold:
            result_map.render(analysis)


def _sites(analysis: Analysis) -> None:
    sites, result = analysis.dataset.sites, analysis.result
    assert sites
    names = [
        f"{sites.names[site]} (kept)" if site in result.problem.limits.keep else sites.names[site]
        for site in result.center_indices
    ]
    st.markdown(f"**Sites, in cluster order:** {plain(listing(names, 30))}.")


def _effects(analysis: Analysis) -> None:
    """What the result does to each group's reach, to the zones' shapes, and to today's plan."""
    dataset, result = analysis.dataset, analysis.result
    if result.coverage is not None and dataset.groups.are_protected:
        show_chart(reach_chart(result, dataset.unit), "reach")
    changes.shapes(analysis)
    if dataset.today:
        changes.summary(analysis)
        if job_of_result(result).keeps_todays_zones and dataset.groups.are_protected:
            changes.segregated_zones(analysis)


def _downloads(analysis: Analysis) -> None:
    state = session()
    st.subheader("Take it away", anchor=False)
    with st.container(horizontal=True, vertical_alignment="center"):
        report_download(analysis)
        assignment_downloads(analysis)
        settings_download("overview")
        if _is_own_work():
            project_download("overview")
    report_options()
    if _is_own_work():
        about_the_project("overview")
    if not (state.is_private or state.plan):
        st.caption("The address bar holds these settings: copy it to share this view.")
