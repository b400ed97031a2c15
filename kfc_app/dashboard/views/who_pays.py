"""The tab of the Clusters page on which groups bear the cost of the result, and how to share it."""

import streamlit as st

from kfc_app.dashboard.controls import priority
from kfc_app.dashboard.shell.display import plain, show_chart, show_metric
from kfc_app.dashboard.shell.state import session
from kfc_app.dashboard.views.sharing import effect_of_priority, without_priority
from kfc_app.figures.bars import burden_chart
from kfc_app.figures.group_costs import group_cost_chart
from kfc_app.figures.reach_by_group import reach_chart
from kfc_app.jobs.tiles import evenness_tiles
from kfc_core.audit.before import overall_before
from kfc_core.audit.burden import burden_sentence
from kfc_core.audit.sharing import bearer, no_bearer_sentence, too_small_sentence
from kfc_core.audit.within_reach import is_about_mixing, reach_sentences
from kfc_core.audit.worst_off import standing
from kfc_core.model.priority import why_priority_is_idle
from kfc_core.notices import without_flags
from kfc_core.study.analysis import Analysis

FLOOR_DOES_IT = (
    "Under this goal it is the floor, and not a priority, that protects the least reached group. "
    "Raise the floor to share reach more evenly."
)
SHARES_THE_BUDGET = (
    "Under this goal a priority shares out the budget of moves. It is the floor that protects the "
    "least reached group."
)
PLAN_STAYS = "A priority does not change this plan until you improve it or start over."


def render(analysis: Analysis) -> None:
    result, unit = analysis.result, analysis.dataset.unit
    with st.container():
        if result.problem.goal.is_about_reach and why_priority_is_idle(result.problem):
            st.info(FLOOR_DOES_IT, icon=":material/info:")
        else:
            _shared_cost(analysis)
    st.markdown(plain(burden_sentence(result, unit)))
    if result.coverage is not None:
        st.markdown("\n".join(f"- {plain(line)}" for line in reach_sentences(result, unit)))
        show_chart(reach_chart(result, unit), "reach")
    is_mixed = is_about_mixing(result.problem)
    has_price = is_mixed and result.plain_objective != result.baseline.plain_objective
    if overall_before(result).moved.any() or has_price:
        show_chart(burden_chart(result, unit), "burden")
    if is_mixed:
        for cell, tile in zip(st.columns(2, border=True), evenness_tiles(result), strict=True):
            show_metric(tile, cell)


def _shared_cost(analysis: Analysis) -> None:
    """The priority's slider and a finding on it, over the chart of each group's cost."""
    result, unit = analysis.result, analysis.dataset.unit
    is_shared_by_solver = result.problem.has_priority and not session().plan
    unshared = without_priority() if is_shared_by_solver else None
    without = unshared.result if unshared else None
    left, right = st.columns([1, 2], gap="medium")
    with left:
        if idle := why_priority_is_idle(result.problem):
            st.caption(plain(without_flags(idle)))
        else:
            priority.slider("who_pays")
            if session().plan:
                st.caption(PLAN_STAYS)
    with right:
        if without:
            st.markdown(plain(effect_of_priority(result, without, unit)))
        elif result.problem.goal.is_about_reach:
            st.markdown(plain(f"{standing(result, unit)} {SHARES_THE_BUDGET}"))
        elif found := bearer(result, unit):
            st.markdown(plain(found.sentence))
        else:
            st.markdown(no_bearer_sentence(result))
        if too_small := too_small_sentence(result):
            st.caption(plain(too_small))
    if not result.problem.goal.is_about_reach:  # the chart of reach then has each group's cost
        show_chart(group_cost_chart(result, unit, without), "group_costs")
