"""Who could go where at radius lambda?"""

import numpy as np
import pandas as pd
import streamlit as st

from kfc_app.dashboard.shell.display import open_tab, plain, show_cells, show_chart, show_table
from kfc_app.dashboard.shell.state import session
from kfc_app.dashboard.shell.work import current_analysis, working
from kfc_app.figures.joiners import joiner_flow_chart, joiner_map, upset_chart
from kfc_app.figures.naming import short_names
from kfc_app.figures.projection import project
from kfc_app.figures.venn import NamedRegions, merging_chart, venn_chart
from kfc_core.audit.reach import reach_text
from kfc_core.audit.regions import MOST_CENTERS, Regions, telling_centers
from kfc_core.audit.shortage import find_shortage, shortage_sentence
from kfc_core.model.result import Result
from kfc_core.notices import figure, first_rows, listing, people_text
from kfc_core.solve.people.assignment.flow import Flow
from kfc_core.solve.people.assignment.fractional import assign
from kfc_core.solve.people.radius.joiners import Joiners, find_joiners
from kfc_core.study.analysis import Analysis

LISTED_ROWS = 200


def render() -> None:
    st.title("Who could go where at radius λ?", anchor=False)
    analysis = current_analysis()
    with working():
        analysis = session().study.with_lambda(analysis)
    if analysis.result.origin:
        st.caption("This shows what is possible on this plan's centers. The plan may not do it.")
    result, unit = analysis.result, analysis.dataset.unit
    picture, side = st.columns([3, 2], gap="medium")
    with side:
        radius = radius_slider(result, "venn_radius")
        joiners = find_joiners(result.layout.distances, result.problem.groups.signature, radius)
        show_feasibility(analysis, joiners, radius)
        if result.coverage is not None:
            reach = reach_text(result.problem, unit)
            st.caption(
                plain(f"λ limits every trip. Your reach of {reach} and its floor play no part.")
            )
        centers, attribute = _what_to_draw(analysis)
        regions = NamedRegions(result, centers, radius, analysis.cluster_names)
        picked = _region(analysis, regions, attribute)
    with picture:
        _diagram(regions, attribute, picked, unit)
    tabs = ["Merging", "Who is in the region"]
    if not result.problem.groups.are_areas:  # no two areas are interchangeable
        flat = analysis.dataset.space.points.shape[1] <= 2 and result.layout.space.is_metric
        tabs += [*["Map"] * flat, "Joiner counts", "Flow to clusters"]
        if result.problem.goal.minimax:
            _program_size(joiners)
    name, tab = open_tab(tabs, "venn_tab")
    with tab:
        if name == "Merging":
            chart = merging_chart(regions, result.lp_radius, 2 * _usual_radius(result), unit)
            show_chart(chart, "merging")
        elif name == "Who is in the region":
            _people(analysis, regions, picked)
        elif name == "Map":
            _map(analysis, joiners, radius)
        elif name == "Joiner counts":
            show_chart(upset_chart(joiners, result.problem.groups, analysis.cluster_names), "upset")
        else:
            _flow(analysis, joiners, radius)


def _usual_centers(analysis: Analysis) -> tuple[int, ...]:
    """Around the center that is the last to reach the people whom it needs."""
    result, study = analysis.result, session().study

    def choose() -> tuple[int, ...]:
        signature, under = result.problem.groups.signature, 0.99 * result.lp_radius
        joiners = find_joiners(result.layout.distances, signature, under)
        short = find_shortage(result.problem, joiners.joiner, joiners.reach)
        return telling_centers(result, short.centers[0] if short else None)

    return study.memo(study.key("venn", analysis.settings), choose, lambda _: 100)


def _what_to_draw(analysis: Analysis) -> tuple[tuple[int, ...], int | None]:
    k, attributes = analysis.result.problem.k, list(analysis.dataset.attributes)
    usual, names = _usual_centers(analysis), short_names(analysis.cluster_names)
    with st.container(horizontal=True):
        centers = st.multiselect(
            "Centers to draw",
            range(k),
            format_func=names.__getitem__,
            max_selections=MOST_CENTERS,
            placeholder=listing(names[center] for center in usual),
            key=f"venn_centers_{k}",
            select_all=False,
            help="At first: the hardest center to serve, and those that it trades most with. "
            "Choose just two to see everyone at their true distances.",
        )
        attribute = 0 if analysis.dataset.groups.are_protected else None
        if len(attributes) > 1:
            attribute = attributes.index(st.selectbox("Mix by", attributes, width=130))
    return tuple(sorted(centers)) or usual, attribute


def _region_key(regions: Regions) -> str:
    return f"venn_region_{'_'.join(map(str, regions.centers))}_of_{regions.result.problem.k}"


def _region(analysis: Analysis, regions: Regions, attribute: int | None) -> int:
    """The region that was clicked or chosen, and where its people were sent."""
    key = _region_key(regions)
    st.session_state.setdefault(key, int(regions.sizes[1:].argmax()) + 1)
    code = st.selectbox(
        "Where the result sends this region", regions.order, format_func=regions.name, key=key
    )
    if regions.sizes[code]:
        table = regions.destinations(code, short_names(analysis.cluster_names), attribute)
        show_table(table, height=38 + 35 * min(len(table), 5))
    else:
        st.caption("Nobody is in this region at this λ.")
    return code


def _diagram(regions: Regions, attribute: int | None, picked: int, unit: str) -> None:
    def pick() -> None:
        for point in st.session_state.venn.selection.points[:1]:
            if point.get("customdata") in regions.order:
                st.session_state[_region_key(regions)] = point["customdata"]

    chart = venn_chart(regions, attribute, picked, unit)
    show_chart(chart, "venn", tall=True, on_select=pick, selection_mode="points")


def _people(analysis: Analysis, regions: Regions, code: int) -> None:
    dataset, everyone = analysis.dataset, np.flatnonzero(regions.code == code)
    shown = everyone[:LISTED_ROWS]
    said = f"{first_rows(len(shown), len(everyone))} in the region “{regions.name(code)}”."
    st.caption(plain(said))
    sent = np.array(analysis.cluster_names)[analysis.result.labels[shown]]
    index = pd.MultiIndex.from_arrays([dataset.row_numbers(shown), sent], names=["Row", "Sent to"])
    show_cells(dataset.table.frame(dataset.rows[shown]).set_axis(index))


def _program_size(joiners: Joiners) -> None:
    st.caption(
        "Why KFC is fast: people who can reach the same centers are called a joiner. Those of them "
        "in the same groups are interchangeable, so KFC only counts them. Over all the centers:"
    )
    with st.container(horizontal=True):
        st.metric(
            "Joiners",
            f"{int(joiners.reach.any(axis=1).sum()):,}",
            help="Regions that hold somebody.",
        )
        st.metric(
            "Numbers that KFC must find",
            f"{joiners.variables:,}",
            help="The linear program's variables: how many of each kind go to each center.",
        )
        st.metric(
            "Numbers if it placed people one by one",
            f"{joiners.per_person_variables:,}",
            help="What earlier methods solve: an unknown for each person and each center in reach.",
        )


def _usual_radius(result: Result) -> float:
    """KFC's lambda, or for another goal the longest distance that it came to."""
    return result.lp_radius if result.problem.goal.minimax else max(result.radius, result.lp_radius)


def radius_slider(result: Result, key: str, start: int = 100) -> float:
    usual = (
        "the least that the rules allow" if result.problem.goal.minimax else "the longest trip now"
    )
    share = st.slider(
        f"Radius λ, against {usual}",
        0,
        200,
        start,
        1,
        "%d%%",
        key=key,
        persist_state="session",
    )
    return _usual_radius(result) * (share / 100)


def show_feasibility(analysis: Analysis, joiners: Joiners, radius: float) -> None:
    at = f"At λ = {figure(radius)} {analysis.dataset.unit}"
    result, problem = analysis.result, analysis.result.problem
    plan = "fair assignment" if problem.has_bounds else "assignment"
    plan += " within the limits" * problem.limits.on_sizes
    if outside := problem.groups.people_in(result.layout.nearest_distance > radius):
        who = f"{people_text(outside)} {'is' if outside == 1 else 'are'}"
        st.error(
            plain(f"{at}, {who} outside every ball: too far from every center."),
            icon=":material/block:",
        )
    elif radius < result.lp_radius:
        why = shortage_sentence(result, joiners.joiner, joiners.reach, radius)
        st.warning(
            plain(f"{at} everyone reaches a center, but no {plan} exists. {why}"),
            icon=":material/warning:",
        )
    else:
        whole = result.max_violation == 0 and radius >= result.radius
        rows = "areas" if problem.groups.are_areas else "people"
        split = "" if whole else f", if {rows} could be split between centers"
        one = "a" if problem.has_bounds else "an"
        st.success(plain(f"{at} {one} {plan} exists{split}."), icon=":material/check_circle:")


def _map(analysis: Analysis, joiners: Joiners, radius: float) -> None:
    names = analysis.cluster_names
    balls = list(range(len(names)))
    if len(names) > 8:
        picked = st.multiselect(
            "Balls to draw", names, placeholder="All", key=f"balls_{hash(tuple(names))}"
        )
        balls = [names.index(name) for name in picked] or balls
    view = project(analysis.dataset)
    show_chart(joiner_map(view, analysis.result.layout, joiners, radius, balls, names), "balls")


def _flow(analysis: Analysis, joiners: Joiners, radius: float) -> None:
    result, study = analysis.result, session().study
    if radius < result.lp_radius:
        st.info("No assignment meets the rules at this radius. Raise λ to 100%.")
        return
    with working():
        flow = study.memo(
            study.key("flow", analysis.settings, radius),
            lambda: _solve_flow(analysis, radius),
            lambda made: made.owner.nbytes + made.amounts.nbytes,
        )
    show_chart(joiner_flow_chart(joiners, flow, analysis.cluster_names), "flow")


def _solve_flow(analysis: Analysis, radius: float) -> Flow:
    """The fractional assignment at a radius that is known to be feasible."""
    result = analysis.result
    problem = result.problem.with_limits(max_distance=radius)
    nearest = analysis.settings.method.assignment == "nearest"
    fractional = assign(problem, result.layout, nearest=nearest, floor=radius)
    assert fractional is not None
    return fractional.flow
