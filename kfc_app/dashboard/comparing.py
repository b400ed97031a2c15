"""What every table of plans side by side has."""

import math

import pandas as pd
from pandas.api.types import is_numeric_dtype

from kfc_app.dashboard.methods import CHANGING, REACH, figures_of
from kfc_app.dashboard.work.pinning import TODAY
from kfc_core.model.goals import COVERAGE
from kfc_core.model.result import Result
from kfc_core.model.rules import LOCKS


def cost_measures(unit: str, table: pd.DataFrame) -> dict[str, str]:
    if REACH in table and table[REACH].nunique(dropna=False) == 1:
        return {COVERAGE.measure: "people", "Radius": unit, "Mean distance": unit}
    gap = {"Share gap": "from the population's mix"}
    if "Dissimilarity" in table and table["Dissimilarity"].notna().all():
        return {"Dissimilarity": "0 is even", "Radius": unit, "Mean distance": unit}
    complete = "Share gap" in table and table["Share gap"].count() == table["Radius"].count()
    return {"Radius": unit, "Mean distance": unit} | (gap if complete else {})


def move_measures(table: pd.DataFrame) -> dict[str, str]:
    names = (name for name in ("Share moved", CHANGING) if name in table)
    return {name: "of all people" for name in names if table[name].notna().all()}


def broken_rules(result: Result) -> str:
    rules = (rule for rule in result.broken_rules if result.origin or rule is not LOCKS)
    return ", ".join(rule.title.removeprefix("the ") for rule in rules) or "none"


def with_today(table: pd.DataFrame, result: Result) -> pd.DataFrame:
    """Today's plan as the first line, if there is one whose trips are all known."""
    if not result.today or not math.isfinite(result.today.radius):
        return table
    today = {table.columns[0]: TODAY, "Clusters": result.today.problem.k} | figures_of(result.today)
    today |= {
        CHANGING: 0.0,
        "Rules broken": broken_rules(result.today) if result.problem.goal.redraws else "",
    }
    lines = pd.DataFrame([today, *table.to_dict("records")], columns=table.columns)
    return lines.fillna({name: "" for name in table if not is_numeric_dtype(table[name])})
