"""Who could go where at radius lambda?"""

import streamlit as st

from kfc_app.dashboard.shell.display import heading, open_tab, plain, show_chart
from kfc_app.dashboard.shell.state import session
from kfc_app.dashboard.shell.work import current_analysis, working
from kfc_app.figures.joiners import joiner_flow_chart, upset_chart, venn_chart
from kfc_app.figures.projection import project
from kfc_core.notices import counted, figure
from kfc_core.solve.pipeline import solve_fractional
from kfc_core.solve.radius.joiners import Joiners, find_joiners
from kfc_core.study.analysis import Analysis


def render() -> None:
    heading(
        "Who could go where at radius λ?",
        "Draw a ball of radius λ around each center. People inside the same balls form a joiner, "
        "and those with the same groups are interchangeable, so KFC only has to count them.",
    )
    analysis = current_analysis()
    result = analysis.result
    left, right = st.columns(2, vertical_alignment="center", gap="medium")
    with left:
        radius = radius_slider(result.lp_radius, "venn_radius")
    joiners = find_joiners(result.layout.distances, result.problem.groups.signature, radius)
    with right:
        show_feasibility(analysis, joiners, radius)
    with st.container(horizontal=True):
        st.metric(
            "Joiners",
            f"{int(joiners.reach.any(axis=1).sum()):,}",
            help="Regions that hold somebody.",
        )
        st.metric(
            "Variables in KFC's linear program",
            f"{joiners.variables:,}",
            help="The unknowns: how many of each joiner and signature go to each center in reach.",
        )
        st.metric(
            "Variables with one set per person",
            f"{joiners.per_person_variables:,}",
            help="What earlier methods solve: an unknown for each person and each center in reach.",
        )
    name, tab = open_tab(["Diagram", "Joiner counts", "Flow to clusters"], "venn_tab")
    with tab:
        if name == "Diagram":
            _diagram(analysis, joiners, radius)
        elif name == "Joiner counts":
            show_chart(upset_chart(joiners, result.problem.groups), "upset")
        else:
            _flow(analysis, joiners, radius)


def radius_slider(smallest: float, key: str, start: int = 100) -> float:
    share = st.slider(
        "Radius λ, against the smallest fair radius",
        0,
        200,
        start,
        1,
        "%d%%",
        key=key,
        persist_state="session",
    )
    return smallest * (share / 100)


def show_feasibility(analysis: Analysis, joiners: Joiners, radius: float) -> None:
    at = f"At λ = {figure(radius)} {analysis.dataset.unit}"
    if joiners.uncovered:
        outside = counted(joiners.uncovered, "person is", "people are")
        st.error(plain(f"{at}, {outside} outside every ball."), icon=":material/block:")
    elif radius < analysis.result.lp_radius:
        st.warning(
            plain(f"{at} everyone reaches a center, but no fair assignment exists."),
            icon=":material/warning:",
        )
    else:
        st.success(plain(f"{at} a fair assignment exists."), icon=":material/check_circle:")


def _diagram(analysis: Analysis, joiners: Joiners, radius: float) -> None:
    names = analysis.cluster_names
    balls = list(range(len(names)))
    if len(names) > 8:
        picked = st.multiselect(
            "Balls to draw", names, placeholder="All", key=f"balls_{hash(tuple(names))}"
        )
        balls = [names.index(name) for name in picked] or balls
    view = project(analysis.dataset)
    show_chart(venn_chart(view, analysis.result.center_indices, joiners, radius, balls), "venn")


def _flow(analysis: Analysis, joiners: Joiners, radius: float) -> None:
    result, study = analysis.result, session().study
    if radius < result.lp_radius:
        st.info("There is no fair flow at this radius. Raise λ to 100% or more.")
        return
    with working():
        flow = study.memo(
            study.key("flow", analysis.settings, radius),
            lambda: (
                solve_fractional(
                    result.problem, result.layout, analysis.settings.method.assignment, radius
                ).flow
            ),
            lambda made: made.owner.nbytes + made.amounts.nbytes,
        )
    show_chart(joiner_flow_chart(joiners, flow, analysis.cluster_names), "flow")
