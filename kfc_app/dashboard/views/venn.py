"""Who could go where at radius lambda?"""

import numpy as np
import pandas as pd
import streamlit as st

from kfc_app.dashboard.shell.display import (
    open_tab,
    plain,
    show_cells,
    show_chart,
    show_notices,
    show_table,
)
from kfc_app.dashboard.shell.running import current_analysis, working
from kfc_app.dashboard.shell.state import session
from kfc_app.dashboard.views.radius import (
    radius_slider,
    show_feasibility,
    usual_radius,
)
from kfc_app.figures.circles import circles_chart
from kfc_app.figures.flat_view import project
from kfc_app.figures.joiners import joiner_flow_chart, joiner_map, upset_chart
from kfc_app.figures.venn import merging_chart, venn_chart
from kfc_app.jobs.group.job import is_about_radius
from kfc_core.audit.cautions import wrong_question
from kfc_core.audit.regions import (
    MOST_CIRCLES,
    TOO_FAR,
    Regions,
    most_named,
    telling_centers,
)
from kfc_core.audit.shortage import Shortage, last_shortage
from kfc_core.audit.within_reach import reach_text
from kfc_core.model.rules import LONGEST_DETOUR
from kfc_core.notices import first_rows, listing
from kfc_core.solve.people.assignment.flow import Flow
from kfc_core.solve.people.assignment.fractional import assign
from kfc_core.solve.people.radius.joiners import Joiners, find_joiners
from kfc_core.study.analysis import Analysis

LISTED_ROWS = 200
MOST_CIRCLES_UNASKED = 8  # on the map; with more, the visitor may choose among them


def render() -> None:
    st.title("Who could go where at radius λ?", anchor=False)
    analysis = current_analysis()
    with working():
        analysis = session().study.with_lambda(analysis)
    result = analysis.result
    with st.container():
        if wrong := wrong_question(analysis):
            show_notices([wrong])
        if caveats := _caveats(analysis):
            st.caption(plain(" ".join(caveats)))

    with st.container(key="lambda_row"):  # on a phone, its slider stays in view
        left, right = st.columns([1, 2], gap="medium", vertical_alignment="center")
    with left:
        radius = radius_slider(analysis, "venn_radius")
    joiners = find_joiners(result.layout.distances, result.problem.groups.signature, radius)
    with right, st.container(key="feasibility"):
        shortage = show_feasibility(analysis, joiners, radius)

    # The choices stand under the pictures, but are needed first.
    circles_cell, diagram_cell = st.columns(2)
    choices_cell, table_cell = st.columns(2)
    with choices_cell:
        centers = _choose_centers(analysis)
        attribute = _choose_attribute(analysis, shortage)
        regions = Regions(result, centers, radius, analysis.cluster_names)
        region = _choose_region(regions)
    with circles_cell:
        chart = circles_chart(analysis.dataset, regions, attribute, shortage)
        show_chart(chart, "circles", tall=True)
    with diagram_cell:
        _diagram(regions, attribute, region)
    with table_cell:
        _destinations(regions, region, attribute)
    _details(analysis, joiners, regions, region, radius)


def _details(
    analysis: Analysis, joiners: Joiners, regions: Regions, region: int, radius: float
) -> None:
    dataset, result = analysis.dataset, analysis.result
    tabs = ["Merging", "Who is in the region"]
    if not dataset.groups.are_areas:  # no two areas are interchangeable, so they have no joiners
        if dataset.space.points.shape[1] <= 2 and result.layout.space.is_metric:
            tabs.append("Map")
        tabs += ["Joiner counts", "Flow to clusters"]
        if is_about_radius(result.problem.goal):
            _program_size(joiners)
    name, tab = open_tab(tabs, "venn_tab")
    with tab:
        if name == "Merging":
            chart = merging_chart(regions, result.lp_radius, 2 * usual_radius(result), dataset.unit)
            show_chart(chart, "merging")
        elif name == "Who is in the region":
            _people(analysis, regions, region)
        elif name == "Map":
            _map(analysis, joiners, radius)
        elif name == "Joiner counts":
            show_chart(upset_chart(joiners, result.problem.groups, analysis.cluster_names), "upset")
        else:
            _flow(analysis, joiners, radius)


def _caveats(analysis: Analysis) -> list[str]:
    """A sentence on each way in which this page's question differs from the job's."""
    result, limits = analysis.result, analysis.result.problem.limits
    caveats = []
    if result.origin:
        caveats.append(
            "This shows what is possible on this plan's centers. The plan may not do it."
        )
    if result.coverage is not None:
        reach = reach_text(result.problem, analysis.dataset.unit)
        caveats.append(f"λ limits every trip. Your reach of {reach} and its floor play no part.")
    if detour := limits[LONGEST_DETOUR]:
        caveats.append(
            f"A trip over {detour:g} times today's is not allowed, so it does not count "
            "here even if it is within λ."
        )
    if limits.against_today or limits.on_shape or limits.locked:
        caveats.append("Locks, and rules on moves and on the zones' shapes, play no part.")
    return caveats


def _usual_centers(analysis: Analysis) -> tuple[int, ...]:
    """The centers drawn at first: those around the last to get the people whom it needs."""
    result, study = analysis.result, session().study

    def choose() -> tuple[int, ...]:
        shortage = last_shortage(result)
        return telling_centers(result, shortage.centers if shortage else ())

    key = study.key("venn", analysis.settings, session().plan)
    return study.memo(key, choose, lambda _: 100)


def _choose_centers(analysis: Analysis) -> tuple[int, ...]:
    """The centers that get a circle of their own."""
    k, names = analysis.result.problem.k, analysis.cluster_names
    usual = _usual_centers(analysis)
    if k <= MOST_CIRCLES:
        return usual
    picked = st.multiselect(
        "Centers with a circle of their own",
        range(k),
        format_func=names.__getitem__,
        max_selections=most_named(k),
        placeholder=listing(names[center] for center in usual),
        key=f"venn_centers_{k}",
        select_all=False,
        help="The other centers share the last circle. At first: the hardest centers to serve.",
    )
    return tuple(sorted(picked)) or usual


def _choose_attribute(analysis: Analysis, shortage: Shortage | None) -> int | None:
    """The attribute whose groups are coloured: at first, that of the group in short supply."""
    groups = analysis.dataset.groups
    names = groups.attribute_names
    if len(names) <= 1:
        return 0 if groups.are_protected else None
    usual = groups.attribute_of(shortage.group) if shortage else 0
    picked = st.selectbox("Mix by", names, index=None, placeholder=names[usual])
    return usual if picked is None else names.index(picked)


def _region_key(regions: Regions) -> str:
    return f"venn_region_{'_'.join(map(str, regions.centers))}_of_{regions.result.problem.k}"


def _choose_region(regions: Regions) -> int:
    """The code of the region that was clicked or chosen; at first, the first circle's largest."""
    key = _region_key(regions)
    # A code has a bit for each circle, so the odd codes are the regions of the first.
    st.session_state.setdefault(key, 2 * int(regions.sizes[1::2].argmax()) + 1)
    names = [regions.name(code) for code in range(regions.count)]
    return st.selectbox(
        "Region (or click one)", regions.order, format_func=names.__getitem__, key=key
    )


def _destinations(regions: Regions, region: int, attribute: int | None) -> None:
    st.markdown(f"**{plain(regions.name(region))}**: where the result sends them")
    if not regions.sizes[region]:
        st.caption("Nobody is in this region at this λ.")
        return
    table = regions.destinations(region, attribute)
    show_table(table, height=38 + 35 * min(len(table), 5))
    if TOO_FAR in table["Sent to"].tolist():
        st.caption(f"“{TOO_FAR}”: the result sends them to a center that is out of reach here.")


def _diagram(regions: Regions, attribute: int | None, region: int) -> None:
    # The callback outlives this run, so it holds these and not `regions`.
    key = _region_key(regions)
    codes = regions.order

    def pick() -> None:
        points = st.session_state.venn.selection.points
        if points and points[0].get("customdata") in codes:
            st.session_state[key] = points[0]["customdata"]

    chart = venn_chart(regions, attribute, region)
    show_chart(chart, "venn", tall=True, on_select=pick, selection_mode="points")


def _people(analysis: Analysis, regions: Regions, region: int) -> None:
    dataset = analysis.dataset
    inside = np.flatnonzero(regions.code == region)
    shown = inside[:LISTED_ROWS]
    which_rows = first_rows(len(shown), len(inside))
    st.caption(plain(f"{which_rows} in the region “{regions.name(region)}”."))
    sent_to = np.array(analysis.cluster_names)[analysis.result.labels[shown]]
    index = pd.MultiIndex.from_arrays(
        [dataset.row_numbers(shown), sent_to], names=["Row", "Sent to"]
    )
    show_cells(dataset.table.frame(dataset.rows[shown]).set_axis(index))


def _program_size(joiners: Joiners) -> None:
    st.caption(
        "Why KFC is fast: people who can reach the same centers are called a joiner. Those of them "
        "in the same groups are interchangeable, so KFC only counts them. Over all the centers:"
    )
    with st.container(horizontal=True):
        st.metric(
            "Joiners",
            f"{int(joiners.in_circle.any(axis=1).sum()):,}",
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


def _map(analysis: Analysis, joiners: Joiners, radius: float) -> None:
    names = analysis.cluster_names
    circles = list(range(len(names)))
    if len(names) > MOST_CIRCLES_UNASKED:
        picked = st.multiselect(
            "Circles to draw", names, placeholder="All", key=f"balls_{hash(tuple(names))}"
        )
        circles = [names.index(name) for name in picked] or circles
    view = project(analysis.dataset)
    show_chart(joiner_map(view, analysis.result.layout, joiners, radius, circles, names), "balls")


def _flow(analysis: Analysis, joiners: Joiners, radius: float) -> None:
    result, study = analysis.result, session().study
    if radius < result.lp_radius:
        st.info("No assignment meets the rules at this radius. Raise λ to 100%.")
        return
    with working():
        flow = study.memo(
            study.key("flow", analysis.settings, radius),
            lambda: _solve_flow(analysis, radius),
            lambda flow: flow.owner.nbytes + flow.amounts.nbytes,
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
