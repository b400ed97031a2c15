"""The report's tables, with their cells as text."""

import math
from itertools import groupby

import numpy as np
import pandas as pd

from kfc_app.figures.groups import group_size_table
from kfc_app.report.question import shown_bounds
from kfc_core.audit.before import overall_before
from kfc_core.audit.burden import group_table
from kfc_core.audit.composition import profile_table
from kfc_core.audit.disclosure import who
from kfc_core.audit.disclosure.cells import (
    shown_by_group,
    shown_of_feature,
    shown_of_groups,
    shown_of_zones,
)
from kfc_core.audit.disclosure.gate import Gate
from kfc_core.audit.disclosure.who import THIS_PLAN
from kfc_core.audit.segregation import zone_table, zones_before
from kfc_core.audit.within_reach import is_about_mixing, results_beside
from kfc_core.model.arrays import Bools, Floats
from kfc_core.model.statements import MARK
from kfc_core.notices import figure, percent
from kfc_core.study.analysis import Analysis

FEATURES_A_TABLE = 5  # as many as fit across a page
DEGREE_DECIMALS = 5  # about a metre
FRONT_ZONES = 25
FRONT_LINES = 30  # of zones and groups together, as many as the second page holds
PLAN = "plan"
ZONE_FIGURES = ("People", "Share in the group", "Share within reach", "Mean trip")


def _marked(values: pd.Series, shown: Bools | pd.Series) -> pd.Series:
    return values.astype(object).where(shown, MARK)


def is_marked(table: pd.DataFrame) -> bool:
    """Whether any of its figures is withheld."""
    return bool(table.isin([MARK]).any(axis=None))


def zones(analysis: Analysis, gate: Gate) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Every zone, and those for the front. Columns are pairs: a figure, and the plan it is of."""
    dataset, result = analysis.dataset, analysis.result
    table, then = zone_table(dataset, result), zones_before(result)
    weights = table["People"] if then is None else table["Moved in"] + table["Moved out"]
    for name, shown in shown_of_zones(result, table, gate).items():
        table[name] = _marked(table[name], shown)
    kind = "Zone" if dataset.today else "Site" if dataset.sites else "Cluster"
    columns = {("", kind): table["Zone"]}
    if "Seats" in table:
        columns["", "Seats"] = table["Seats"]
    for name in filter(table.__contains__, ZONE_FIGURES):
        title = f"{name} ({dataset.unit})" if name == "Mean trip" else name
        if then is None:
            columns["", title] = table[name]
            continue
        columns |= {(title, then.name): table[f"{name} {then.name}"], (title, PLAN): table[name]}
        if name == "People":
            columns |= {("Moved", way): table[f"Moved {way}"] for way in ("in", "out")}
    every = pd.DataFrame(columns)
    return every, _largest(every, weights, FRONT_ZONES)


def groups(analysis: Analysis, gate: Gate, zone_count: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Every group, and those that fit on the front beside so many zones. Columns are pairs."""
    result, unit = analysis.result, analysis.dataset.unit
    table, before = group_table(result), overall_before(result)
    weights = table["People"].copy()
    differs = bool(before.moved.any() or table["Mean extra distance"].any())
    reach = {}
    if result.coverage is not None:
        for name, plan in ({THIS_PLAN: result} | results_beside(result)).items():
            shown = shown_by_group(result, gate, who.within_reach(name))
            reach[name] = _marked(pd.Series(plan.coverage), shown)
        reach[PLAN] = reach.pop(THIS_PLAN)
    for name, shown in shown_of_groups(result, gate).items():
        table[name] = _marked(table[name], shown)
    columns = {("", name): table[name] for name in ("Group", "People")}
    columns |= {("Share within reach", name): shares for name, shares in reach.items()}
    if is_about_mixing(result.problem):
        if differs:
            columns["Dissimilarity", before.name] = table[f"Dissimilarity {before.name}"]
        columns["Dissimilarity", PLAN] = table["Dissimilarity"]
    if before.moved.any():
        moved = "Change site" if result.today else "Not at nearest center"
        columns[moved, "people"] = table["Moved"]
        columns[moved, "share"] = table["Share moved"]
    if differs:
        extra = f"Extra trip ({unit})"
        columns[extra, "mean"] = table["Mean extra distance"]
        if not gate.withholds:  # it is one person's
            columns[extra, "most"] = table["Worst extra distance"]
    every = pd.DataFrame(columns)
    return every, _largest(every, weights, FRONT_LINES - min(zone_count, FRONT_ZONES))


def _largest(table: pd.DataFrame, weights: pd.Series, count: int) -> pd.DataFrame:
    """The lines of most weight; unsorted, if their order would narrow a withheld figure down."""
    if len(table) <= count:
        return table
    largest = table.loc[weights.nlargest(count).index]
    return largest.sort_index() if is_marked(largest) else largest


def shares(analysis: Analysis, gate: Gate) -> pd.DataFrame:
    """Each group's size, its share of everyone, and its bounds."""
    result, table = analysis.result, group_size_table(analysis.dataset.groups)
    for name in table.columns[1:]:
        table[name] = _marked(table[name], shown_by_group(result, gate))
    if result.problem.has_bounds:
        bounds, shown = result.problem.bounds, shown_bounds(analysis, gate)
        table["Share allowed from"] = _marked(pd.Series(bounds.beta), shown)
        table["Share allowed to"] = _marked(pd.Series(bounds.alpha), shown)
    return table


def mean_tables(analysis: Analysis, gate: Gate) -> list[pd.DataFrame]:
    """The longest trip, each feature's mean with digits to tell clusters apart, and the site."""
    dataset, result = analysis.dataset, analysis.result
    profile = profile_table(dataset, result, analysis.cluster_names).drop(columns="People")
    if gate.withholds:  # it is one person's
        profile = profile.drop(columns="Radius")
    profile = profile.rename(columns={"Radius": f"Longest trip ({dataset.unit})"})
    least = DEGREE_DECIMALS if dataset.space.metric == "haversine" else 0
    for name, values in zip(dataset.features, dataset.values.T, strict=True):
        title = f"Commonest {name}" if name in dataset.categories else f"Mean {name}"
        if name not in dataset.categories:
            profile[title] = _with_digits(profile[title], values, least)
        profile[title] = _marked(profile[title], shown_of_feature(analysis, name, values, gate))
    sites = dataset.sites
    if sites and sites.table and not dataset.travel_unit and len(dataset.features) <= 3:
        places = sites.values[result.center_indices].T
        for name, values in zip(dataset.features, places, strict=True):
            profile[f"Site's {name}"] = [f"{value:.10g}" for value in values]
    starts = range(1, profile.shape[1], FEATURES_A_TABLE)
    return [
        profile.iloc[:, [0, *range(profile.shape[1])[at : at + FEATURES_A_TABLE]]] for at in starts
    ]


def _with_digits(means: pd.Series, everyone: Floats, least: int) -> list[str]:
    decimals = max(least, 2 - math.floor(math.log10(everyone.std() or 1)))
    form = f",.{decimals}f" if decimals < 12 and np.abs(everyone).max() < 1e15 else ".6g"
    return ["" if math.isnan(mean) else format(mean, form) for mean in means]


def header(table: pd.DataFrame) -> list[list[tuple[str, int]]]:
    """For each level: its titles, with the columns that each spans."""
    *upper, last = (table.columns.get_level_values(n) for n in range(table.columns.nlevels))
    spans = [[(name, len(list(run))) for name, run in groupby(level)] for level in upper]
    return [*spans, [(name, 1) for name in last]]


def cells(table: pd.DataFrame) -> list[list[str]]:
    def text(titles: tuple[str, ...], value: object) -> str:
        if pd.isna(value):
            return ""
        if not isinstance(value, float):
            return f"{value:,}" if type(value) is int else str(value)
        if math.isinf(value):
            return "no route"
        if "Dissimilarity" in titles:
            return f"{value:.3f}"
        is_share = titles[-1] == "share" or any(title.startswith("Share") for title in titles)
        return percent(value) if is_share else figure(value)

    names = [name if isinstance(name, tuple) else (name,) for name in table.columns]
    return [list(map(text, names, row)) for row in table.astype(object).to_numpy()]
