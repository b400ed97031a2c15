"""The tab of Trade-offs on how much the clusters depend on the random start."""

import numpy as np
import pandas as pd
import streamlit as st

from kfc_app.dashboard.comparing import worst_cost_column
from kfc_app.dashboard.shell.display import plain, show_chart, show_table
from kfc_app.dashboard.shell.running import remembered, solved_analysis
from kfc_app.dashboard.shell.state import session
from kfc_app.figures.stability import stability_chart
from kfc_app.headline import change
from kfc_core.model.problem import Problem
from kfc_core.notices import counted, figure, listing, percent
from kfc_core.study.analysis import Analysis
from kfc_core.study.stability import OTHER_SEEDS, Stability, stability

STEADY = 0.8  # the share of pairs that stay together in a steady clustering


def render() -> None:
    analysis = solved_analysis()
    settings = analysis.settings
    starts = remembered(("stability", settings), lambda: stability(session().study, settings))
    if starts.failed:
        st.warning(f"{len(starts.failed)} of {OTHER_SEEDS} other starts found no plan.")
    if len(starts.seeds) < 2:
        return
    st.markdown(plain(_summary(starts, analysis)))
    left, right = st.columns([3, 2])
    with left:
        show_chart(stability_chart(starts, analysis.cluster_names), "stability")
    with right:
        show_table(_table(starts, analysis.result.problem))
        _offer_best_seed(starts, analysis.result.problem)


def _table(starts: Stability, problem: Problem) -> pd.DataFrame:
    seeds = [f"{starts.seeds[0]} (now)", *map(str, starts.seeds[1:])]
    table = pd.DataFrame({"Seed": seeds, problem.goal.measure: starts.costs})
    if problem.shares_cost:
        table[worst_cost_column(problem.goal)] = starts.worst_costs
    table["Share still together"] = [np.nan, *starts.together_by_seed]
    return table


def _offer_best_seed(starts: Stability, problem: Problem) -> None:
    """The seed that does best at what was asked, which under a priority is not the plain total."""
    best = int(starts.objectives.argmin())
    if starts.objectives[best] >= starts.objectives[0] * (1 - 1e-3):
        return
    gain = change(starts.objectives[best], starts.objectives[0])
    if problem.shares_cost and not problem.goal.minimax:
        gain += " at your priority"
    seed = starts.seeds[best]
    st.button(f"Use seed {seed} ({gain})", on_click=session().update, kwargs={"seed": seed})


def _summary(starts: Stability, analysis: Analysis) -> str:
    sentences = [
        f"Centers are searched from a random start. Over {counted(len(starts.seeds), 'start')}, "
        f"the {_range_of_costs(starts, analysis)}."
    ]
    if analysis.result.problem.has_priority:
        sentences.append("Every start keeps your priority to the worst-off group.")
    if np.isfinite(starts.together):
        together = percent(round(starts.together, 2))
        by_chance = percent(round(starts.by_chance, 2))
        sentences.append(
            f"Two people who share a cluster now do so {together} of the time from other starts, "
            f"against {by_chance} by chance."
        )
        if starts.together < STEADY:
            sentences.append(
                "So this is one of several ways to divide people, not a natural grouping."
            )
    if sites := analysis.dataset.sites:
        always = analysis.result.center_indices[starts.same_center == 1]
        names = listing((sites.names[center] for center in always), 12) or "none"
        sentences.append(f"Sites that every start chooses: {names}.")
    return " ".join(sentences)


def _range_of_costs(starts: Stability, analysis: Analysis) -> str:
    """Such as "radius runs from 2.1 to 2.4 km"."""
    goal = analysis.result.problem.goal
    low, high = figure(starts.costs.min()), figure(starts.costs.max())
    span = f"is always {low}" if low == high else f"runs from {low} to {high}"
    unit = goal.unit(analysis.dataset.unit)
    if goal.counts_people:
        return f"number of {goal.measure.lower()} {span}"
    return f"{goal.measure.lower()} {span} {unit}"
