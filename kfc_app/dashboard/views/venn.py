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
    last_shortage,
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
from kfc_core.audit.shortage import Shortage
from kfc_core.audit.within_reach import reach_text
from kfc_core.model.rules import LONGEST_DETOUR
from kfc_core.notices import first_rows, listing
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
    with st.container():
        show_notices(filter(None, [wrong_question(analysis)]))
        if said := _what_counts(analysis):
            st.caption(plain(said))
    result, unit = analysis.result, analysis.dataset.unit
    left, right = st.columns([1, 2], gap="medium", vertical_alignment="center")
    with left:
        radius = radius_slider(analysis, "venn_radius")
    joiners = find_joiners(result.layout.distances, result.problem.groups.signature, radius)
    with right, st.container(key="feasibility"):
        short = show_feasibility(analysis, joiners, radius)
    pictures, (choices, table) = st.columns(2), st.columns(2)
    with choices:
        centers, attribute = _what_to_draw(analysis, short)
        regions = Regions(result, centers, radius, analysis.cluster_names)
        picked = _region(regions)
    with pictures[0]:
        show_chart(circles_chart(analysis.dataset, regions, attribute, short), "circles", tall=True)
    with pictures[1]:
        _diagram(regions, attribute, picked)
    with table:
        _destinations(regions, picked, attribute)
    tabs = ["Merging", "Who is in the region"]
    if not result.problem.groups.are_areas:  # no two areas are interchangeable
        flat = analysis.dataset.space.points.shape[1] <= 2 and result.layout.space.is_metric
        tabs += [*["Map"] * flat, "Joiner counts", "Flow to clusters"]
        if is_about_radius(result.problem.goal):
            _program_size(joiners)
    name, tab = open_tab(tabs, "venn_tab")
    with tab:
        if name == "Merging":
            chart = merging_chart(regions, result.lp_radius, 2 * usual_radius(result), unit)
            show_chart(chart, "merging")
        elif name == "Who is in the region":
            _people(analysis, regions, picked)
        elif name == "Map":
            _map(analysis, joiners, radius)
        elif name == "Joiner counts":
            show_chart(upset_chart(joiners, result.problem.groups, analysis.cluster_names), "upset")
        else:
            _flow(analysis, joiners, radius)


def _what_counts(analysis: Analysis) -> str:
    """Where this page's question is not quite the job's."""
    result, limits, said = analysis.result, analysis.result.problem.limits, []
    if result.origin:
        said.append("This shows what is possible on this plan's centers. The plan may not do it.")
    if result.coverage is not None:
        reach = reach_text(result.problem, analysis.dataset.unit)
        said.append(f"λ limits every trip. Your reach of {reach} and its floor play no part.")
    if detour := limits[LONGEST_DETOUR]:
        said.append(
            f"A trip over {detour:g} times today's is not allowed, so it does not count "
            "here even if it is within λ."
        )
    if limits.against_today or limits.on_shape or limits.locked:
        said.append("Locks, and rules on moves and on the zones' shapes, play no part.")
    return " ".join(said)


def _usual_centers(analysis: Analysis) -> tuple[int, ...]:
    """Around the center that is the last to reach the people whom it needs."""
    result, study = analysis.result, session().study

    def choose() -> tuple[int, ...]:
        short = last_shortage(result)
        return telling_centers(result, short.centers if short else ())

    key = study.key("venn", analysis.settings, session().plan)
    return study.memo(key, choose, lambda _: 100)


def _what_to_draw(analysis: Analysis, short: Shortage | None) -> tuple[tuple[int, ...], int | None]:
    k, groups, names = analysis.result.problem.k, analysis.dataset.groups, analysis.cluster_names
    usual, centers = _usual_centers(analysis), []
    if k > MOST_CIRCLES:
        centers = st.multiselect(
            "Centers with a circle of their own",
            range(k),
            format_func=names.__getitem__,
            max_selections=most_named(k),
            placeholder=listing(names[center] for center in usual),
            key=f"venn_centers_{k}",
            select_all=False,
            help="The other centers share the last circle. At first: the hardest centers to serve.",
        )
    attribute = 0 if groups.are_protected else None
    if len(attributes := groups.attribute_names) > 1:
        attribute = groups.attribute_of(short.group) if short else 0
        chosen = st.selectbox("Mix by", attributes, None, placeholder=attributes[attribute])
        attribute = attribute if chosen is None else attributes.index(chosen)
    return tuple(sorted(centers)) or usual, attribute


def _region_key(regions: Regions) -> str:
    return f"venn_region_{'_'.join(map(str, regions.centers))}_of_{regions.result.problem.k}"


def _region(regions: Regions) -> int:
    """The one that was clicked or chosen. At first it is the largest in the first circle."""
    key = _region_key(regions)
    st.session_state.setdefault(key, 2 * int(regions.sizes[1::2].argmax()) + 1)
    name = [regions.name(code) for code in range(regions.count)].__getitem__
    return st.selectbox("Region (or click one)", regions.order, format_func=name, key=key)


def _destinations(regions: Regions, code: int, attribute: int | None) -> None:
    st.markdown(f"**{plain(regions.name(code))}**: where the result sends them")
    if not regions.sizes[code]:
        st.caption("Nobody is in this region at this λ.")
        return
    table = regions.destinations(code, attribute)
    show_table(table, height=38 + 35 * min(len(table), 5))
    if TOO_FAR in table["Sent to"].tolist():
        st.caption(f"“{TOO_FAR}”: the result sends them to a center that is out of reach here.")


def _diagram(regions: Regions, attribute: int | None, picked: int) -> None:
    key, codes = _region_key(regions), regions.order  # the callback must not hold the data

    def pick() -> None:
        for point in st.session_state.venn.selection.points[:1]:
            if point.get("customdata") in codes:
                st.session_state[key] = point["customdata"]

    chart = venn_chart(regions, attribute, picked)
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
    balls = list(range(len(names)))
    if len(names) > 8:
        picked = st.multiselect(
            "Circles to draw", names, placeholder="All", key=f"balls_{hash(tuple(names))}"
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
