"""The tab of Trade-offs on what each number of clusters gives."""

from itertools import pairwise
from typing import Any

import streamlit as st

from kfc_app.dashboard.shell.display import plain, show_chart
from kfc_app.dashboard.shell.running import remembered, solved_analysis, with_partial_charts
from kfc_app.dashboard.shell.state import session
from kfc_app.figures.cost_by_k import cost_by_k_chart
from kfc_app.jobs import job_of_result
from kfc_core.notices import listing, without_flags
from kfc_core.study.choosing_k import CostAtK, bend, costs_by_k, numbers_to_try


def render() -> None:
    analysis = solved_analysis()
    study = session().study
    settings = analysis.settings.quick()
    problem = analysis.result.problem
    slot = st.empty()

    def show(costs: list[CostAtK], key: str, **options: Any) -> None:
        with slot.container():
            show_chart(cost_by_k_chart(costs, problem, analysis.dataset.unit), key, **options)

    numbers = numbers_to_try(study, settings)
    costs = remembered(
        ("by k", settings.changed(k=1), *numbers),
        lambda: with_partial_charts(costs_by_k(study, settings, numbers), show),
    )
    key = f"by_k_{problem.k}"
    show(costs, key, on_select=lambda: _adopt_clicked(key), selection_mode="points")
    if k := bend(costs):
        st.markdown(f"The line bends most at **k = {k}**: beyond it, each cluster buys less.")
    else:
        st.markdown("The line has no clear bend, so choose k by the sizes that you can use.")
    if problem.has_bounds and any(more.fair > fewer.fair for fewer, more in pairwise(costs)):
        st.caption(
            "More clusters can cost more: each must hold a fair mix, and each k has other centers."
        )
    if settings != analysis.settings:
        slow_steps = job_of_result(analysis.result).slow_steps
        st.caption(f"To be quick, this chart leaves out the {slow_steps}.")
    _explain_refusals(costs, problem.k)


def _adopt_clicked(key: str) -> None:
    if points := st.session_state[key].selection.points:
        session().update(k=int(points[0]["x"]))


def _explain_refusals(costs: list[CostAtK], k_in_force: int) -> None:
    """List each k that gave no plan, with the reason for the one nearest to that in force."""
    refused = [cost for cost in costs if cost.why_not]
    if not refused:
        return
    nearest = min(refused, key=lambda cost: abs(cost.k - k_in_force))
    ks = listing((cost.k for cost in refused), 12)
    why = without_flags(nearest.why_not)
    st.caption(plain(f"No plan within your rules was found for k = {ks}. For {nearest.k}: {why}"))
