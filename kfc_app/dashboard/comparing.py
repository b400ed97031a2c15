"""What every table of results side by side has: its columns, and today's plan as a first line."""

import math
from typing import Any

import pandas as pd
from pandas.api.types import is_numeric_dtype

from kfc_app.dashboard.work.pinning import TODAY
from kfc_app.jobs import GROUPS, goals_of, job_of_result
from kfc_core.audit.composition import evenness
from kfc_core.model.goals import COVERAGE, SEGREGATION, Goal
from kfc_core.model.result import Result
from kfc_core.model.rules import LEAST_COVERAGE, LOCKS
from kfc_core.notices import percent

CHANGING = "Share who change site"
REACH = "Reach"
WORST_OFF = "Worst-off group"


def figures_of(result: Result) -> dict[str, Any]:
    """One line of such a table, by column. Figures that do not apply are left out."""
    groups = result.problem.groups
    figures: dict[str, Any] = {}
    if result.switched is not None:
        figures[CHANGING] = groups.people_in(result.switched) / groups.population
        if groups.are_protected:
            figures["Dissimilarity"] = SEGREGATION.value(result)
    if result.coverage is not None:
        figures[REACH] = result.problem.limits.within
        figures[COVERAGE.measure] = COVERAGE.value(result)
        if groups.are_protected:
            figures["Share reached, lowest of any group"] = LEAST_COVERAGE.needed(result)
    figures["Radius"] = result.radius
    figures["Mean distance"] = result.mean_distance
    for goal in goals_of(GROUPS):
        if goal.measure not in figures:
            figures[goal.measure] = goal.value(result)
    if groups.are_protected:
        mix = evenness(result)
        figures["Balance"] = mix.balance
        figures["Share gap"] = mix.departure
        figures["Largest violation"] = result.max_violation
    if result.switched is None:
        figures["Share moved"] = result.share_moved
    if result.worst_group is not None and not result.problem.goal.is_about_reach:
        figures[WORST_OFF] = worst_off_name(result)
        figures[worst_cost_column(result.problem.goal)] = result.worst_cost
    return figures


def worst_off_name(result: Result) -> str:
    """The name of the worst-off group. Empty if no group counts, or if none bears any cost."""
    if result.worst_group is None or not result.worst_cost:
        return ""
    return result.problem.groups.names[result.worst_group]


def worst_cost_column(goal: Goal) -> str:
    """The column of the worst-off group's cost. Goals that count other costs have other columns."""
    return f"{goal.cost_name.capitalize()}, worst-off group"


def priority_text(priority: float) -> str:
    """A priority in a few words, such as "priority 50%"."""
    return f"priority {percent(priority)}" if priority else "no priority"


def cost_measures(unit: str, table: pd.DataFrame) -> dict[str, str]:
    """The columns of costs that are worth a chart, each with its unit."""
    distances = {"Radius": unit, "Mean distance": unit}
    if REACH in table and table[REACH].nunique(dropna=False) == 1:
        return {COVERAGE.measure: "people"} | distances
    if "Dissimilarity" in table and table["Dissimilarity"].notna().all():
        return {"Dissimilarity": "0 is even"} | distances
    if "Share gap" in table and table["Share gap"].count() == table["Radius"].count():
        return distances | {"Share gap": "from the population's mix"}
    return distances


def move_measures(table: pd.DataFrame) -> dict[str, str]:
    """The columns of moves that every line has, each with its unit."""
    return {
        name: "of all people"
        for name in ("Share moved", CHANGING)
        if name in table and table[name].notna().all()
    }


def broken_rules(result: Result) -> str:
    """The table cell that names the rules which a result breaks.

    Locks count only against a plan that somebody made or brought.
    """
    broken = [rule for rule in result.broken_rules if result.origin or rule is not LOCKS]
    return ", ".join(rule.title.removeprefix("the ") for rule in broken) or "none"


def with_today(table: pd.DataFrame, result: Result) -> pd.DataFrame:
    """The table with today's plan as its first line, if there is one whose trips are all known."""
    today = result.today
    if not today or not math.isfinite(today.radius):
        return table
    line = {table.columns[0]: TODAY, "Clusters": today.problem.k} | figures_of(today)
    line[CHANGING] = 0.0
    line["Rules broken"] = broken_rules(today) if job_of_result(result).keeps_todays_zones else ""
    lines = pd.DataFrame([line, *table.to_dict("records")], columns=table.columns)
    return lines.fillna({name: "" for name in table if not is_numeric_dtype(table[name])})
