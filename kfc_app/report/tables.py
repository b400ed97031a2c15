"""The report's tables, with their cells as text."""

import math
from itertools import groupby

import numpy as np
import pandas as pd

from kfc_app.figures.density import FEW_ROWS, has_few_rows
from kfc_core.audit.before import overall_before
from kfc_core.audit.burden import group_table
from kfc_core.audit.composition import profile_table
from kfc_core.audit.reach import is_about_mixing, plans_beside
from kfc_core.audit.segregation import zone_table, zones_before
from kfc_core.model.arrays import Floats
from kfc_core.notices import figure, percent
from kfc_core.study.analysis import Analysis

FEATURES_A_TABLE = 5  # as many as fit across a page
DEGREE_DECIMALS = 5  # about a metre
FRONT_ZONES = 25
FRONT_LINES = 30  # of zones and groups together, as many as the second page holds
PLAN = "plan"
ZONE_FIGURES = ("People", "Share in the group", "Share within reach", "Mean trip")


def zones(analysis: Analysis, hide_small: bool) -> pd.DataFrame:
    """Its columns are pairs: a figure, and the plan that it is of."""
    dataset, result = analysis.dataset, analysis.result
    table = zone_table(dataset, result, FEW_ROWS * hide_small)
    then = zones_before(result)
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
    return pd.DataFrame(columns)


def groups(analysis: Analysis) -> pd.DataFrame:
    """Likewise."""
    result, unit = analysis.result, analysis.dataset.unit
    table, before = group_table(result), overall_before(result)
    columns = {("", name): table[name] for name in ("Group", "People")}
    if result.coverage is not None:
        for name, plan in (plans_beside(result) | {PLAN: result}).items():
            columns["Share within reach", name] = plan.coverage
    differs = bool(before.moved.any() or table["Mean extra distance"].any())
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
        columns[extra, "most"] = table["Worst extra distance"]
    return pd.DataFrame(columns)


def front_zones(table: pd.DataFrame) -> pd.DataFrame:
    """If all do not fit: those that most people enter or leave, or else the largest."""
    weights = table["Moved"].sum(axis=1) if "Moved" in table else table["", "People"]
    return _largest(table, weights, FRONT_ZONES)


def front_groups(table: pd.DataFrame, zone_count: int) -> pd.DataFrame:
    """The largest, if all do not fit."""
    return _largest(table, table["", "People"], FRONT_LINES - min(zone_count, FRONT_ZONES))


def _largest(table: pd.DataFrame, weights: pd.Series, count: int) -> pd.DataFrame:
    return table if len(table) <= count else table.loc[weights.nlargest(count).index]


def mean_tables(analysis: Analysis, hide_small: bool) -> list[pd.DataFrame]:
    """The longest trip, each feature's mean with digits to tell clusters apart, and the site."""
    dataset, result = analysis.dataset, analysis.result
    profile = profile_table(dataset, result, analysis.cluster_names).drop(columns="People")
    profile = profile.rename(columns={"Radius": f"Longest trip ({dataset.unit})"})
    if hide_small:
        profile.iloc[np.flatnonzero(has_few_rows(result)), 1:] = np.nan
    least = DEGREE_DECIMALS if dataset.space.metric == "haversine" else 0
    for name, values in zip(dataset.features, dataset.values.T, strict=True):
        if name not in dataset.categories:
            profile[f"Mean {name}"] = _with_digits(profile[f"Mean {name}"], values, least)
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
