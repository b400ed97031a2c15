"""The parts of Trade-offs about other choices: the number of clusters, and the random start."""

from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from kfc_app.dashboard.shell.display import plain, show_chart, show_table
from kfc_app.dashboard.shell.running import remembered, with_partial_charts
from kfc_app.dashboard.shell.state import session
from kfc_app.figures.cost_by_k import cost_by_k_chart
from kfc_app.figures.stability import stability_chart
from kfc_app.headline import change
from kfc_core.model.goals import COVERAGE
from kfc_core.notices import counted, figure, listing, percent, without_flags
from kfc_core.study.analysis import Analysis
from kfc_core.study.choosing_k import CostAtK, bend, costs_by_k, numbers_to_try
from kfc_core.study.stability import OTHER_SEEDS, Stability, stability

STEADY = 0.8  # of pairs stay together


def number_of_clusters(analysis: Analysis) -> None:
    state, settings, slot = session(), analysis.settings.quick(), st.empty()
    problem, unit = analysis.result.problem, analysis.dataset.unit

    def show(costs: list[CostAtK], key: str, **options: Any) -> None:
        with slot.container():
            show_chart(cost_by_k_chart(costs, problem, unit), key, **options)

    numbers = numbers_to_try(state.study, settings)
    costs = remembered(
        ("by k", settings.changed(k=1), *numbers),
        lambda: with_partial_charts(costs_by_k(state.study, settings, numbers), show),
    )
    key = f"by_k_{problem.k}"
    show(costs, key, on_select=lambda: _adopt_k(key), selection_mode="points")
    if k := bend(costs):
        st.markdown(f"The line bends most at **k = {k}**: beyond it, each cluster buys less.")
    else:
        st.markdown("The line has no clear bend, so choose k by the sizes that you can use.")
    if problem.has_bounds and any(b.fair > a.fair for a, b in pairwise(costs)):
        st.caption(
            "More clusters can cost more: each must hold a fair mix, and each k has other centers."
        )
    if settings != analysis.settings:
        slow = "full search" if problem.goal is COVERAGE else "search and exact rounding"
        st.caption(f"To be quick, this chart leaves out the {slow}.")
    if refused := [cost for cost in costs if cost.why_not]:
        nearest = min(refused, key=lambda cost: abs(cost.k - problem.k))
        ks = listing((cost.k for cost in refused), 12)
        why = without_flags(nearest.why_not)
        st.caption(
            plain(f"No plan within your rules was found for k = {ks}. For {nearest.k}: {why}")
        )


def _adopt_k(key: str) -> None:
    for point in st.session_state[key].selection.points[:1]:
        session().update(k=int(point["x"]))


def steadiness(analysis: Analysis) -> None:
    settings, goal = analysis.settings, analysis.result.problem.goal
    found = remembered(("stability", settings), lambda: stability(session().study, settings))
    if found.failed:
        st.warning(f"{len(found.failed)} of {OTHER_SEEDS} other starts found no plan.")
    if len(found.seeds) < 2:
        return
    _summary(found, analysis)
    left, right = st.columns([3, 2])
    with left:
        show_chart(stability_chart(found, analysis.cluster_names), "stability")
    with right:
        table = {
            "Seed": [f"{found.seeds[0]} (now)", *map(str, found.seeds[1:])],
            goal.measure: found.costs,
            "Share still together": [np.nan, *found.together_by_seed],
        }
        show_table(pd.DataFrame(table))
        best = int(found.costs.argmin())
        if found.costs[best] < found.costs[0] * (1 - 1e-3):
            st.button(
                f"Use seed {found.seeds[best]} ({change(found.costs[best], found.costs[0])})",
                on_click=session().update,
                kwargs={"seed": found.seeds[best]},
            )


def _summary(found: Stability, analysis: Analysis) -> None:
    goal, sites = analysis.result.problem.goal, analysis.dataset.sites
    low, high = figure(found.costs.min()), figure(found.costs.max())
    span = f"is always {low}" if low == high else f"runs from {low} to {high}"
    what = f"{goal.measure.lower()} {span} {goal.unit(analysis.dataset.unit)}"
    what = f"number of {goal.measure.lower()} {span}" if goal is COVERAGE else what
    said = [
        f"Centers are searched from a random start. Over {counted(len(found.seeds), 'start')}, "
        f"the {what}."
    ]
    if np.isfinite(found.together):
        said.append(
            f"Two people who share a cluster now do so {percent(round(found.together, 2))} of the "
            f"time from other starts, against {percent(round(found.by_chance, 2))} by chance."
        )
        if found.together < STEADY:
            said.append("So this is one of several ways to divide people, not a natural grouping.")
    if sites:
        always = analysis.result.center_indices[found.same_center == 1]
        names = listing((sites.names[center] for center in always), 12) or "none"
        said.append(f"Sites that every start chooses: {names}.")
    st.markdown(plain(" ".join(said)))
