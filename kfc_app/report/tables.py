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
from kfc_core.model.goals import SEGREGATION
from kfc_core.model.result import Result
from kfc_core.model.statements import MARK
from kfc_core.notices import figure, percent
from kfc_core.preparing.dataset import Dataset
from kfc_core.study.analysis import Analysis

FEATURES_A_TABLE = 5  # as many as fit across a page
DEGREE_DECIMALS = 5  # about a metre
FRONT_ZONES = 25
FRONT_LINES = 30  # of zones and groups together, as many as the second page holds
HEADING_LINES = 4  # the room that a table's heading and titles take
PLAN = "plan"  # heads this result's column, beside that of an earlier one
ZONE_FIGURES = ("People", "Share in the group", "Share within reach", "Mean trip")

# A table with two lines of titles. The upper one is the figure's, and may be "".
Columns = dict[tuple[str, str], pd.Series]


def marked(values: pd.Series, shown: Bools | pd.Series) -> pd.Series:
    """The values, with the mark in place of each that is withheld."""
    return values.astype(object).where(shown, MARK)


def is_marked(table: pd.DataFrame) -> bool:
    """Whether any of the table's figures is withheld."""
    return bool(table.isin([MARK]).any(axis=None))


def zones(analysis: Analysis, gate: Gate) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The table of every zone, and that of the zones that fit on the front."""
    dataset, result = analysis.dataset, analysis.result
    table = zone_table(dataset, result)
    before = zones_before(result)
    weights = table["People"] if before is None else table["Moved in"] + table["Moved out"]
    for name, shown in shown_of_zones(result, table, gate).items():
        table[name] = marked(table[name], shown)
    columns: Columns = {("", _zone_word(dataset)): table["Zone"]}
    if "Seats" in table:
        columns["", "Seats"] = table["Seats"]
    for name in ZONE_FIGURES:
        if name not in table:
            continue
        title = f"{name} ({dataset.unit})" if name == "Mean trip" else name
        if before is None:
            columns["", title] = table[name]
            continue
        columns[title, before.name] = table[f"{name} {before.name}"]
        columns[title, PLAN] = table[name]
        if name == "People":
            columns["Moved", "in"] = table["Moved in"]
            columns["Moved", "out"] = table["Moved out"]
    every_zone = pd.DataFrame(columns)
    return every_zone, _largest(every_zone, weights, FRONT_ZONES)


def _zone_word(dataset: Dataset) -> str:
    if dataset.today:
        return "Zone"
    return "Site" if dataset.sites else "Cluster"


def groups(analysis: Analysis, gate: Gate, zone_count: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The table of every group, and that of those that fit on the front beside so many zones."""
    result = analysis.result
    table = group_table(result)
    before = overall_before(result)
    weights = table["People"].copy()
    differs_from_before = bool(before.moved.any() or table["Mean extra distance"].any())
    reach = _reach_columns(result, gate)
    for name, shown in shown_of_groups(result, gate).items():
        table[name] = marked(table[name], shown)
    columns: Columns = {("", "Group"): table["Group"], ("", "People"): table["People"]}
    columns |= reach
    if is_about_mixing(result.problem):
        if differs_from_before:
            columns["Dissimilarity", before.name] = table[f"Dissimilarity {before.name}"]
        columns["Dissimilarity", PLAN] = table["Dissimilarity"]
    if before.moved.any():
        moved = "Change site" if result.today else "Not at nearest center"
        columns[moved, "people"] = table["Moved"]
        columns[moved, "share"] = table["Share moved"]
    if differs_from_before:
        extra = f"Extra trip ({analysis.dataset.unit})"
        columns[extra, "mean"] = table["Mean extra distance"]
        if not gate.withholds:  # the worst is one person's
            columns[extra, "most"] = table["Worst extra distance"]
    every_group = pd.DataFrame(columns)
    return every_group, _largest(every_group, weights, FRONT_LINES - min(zone_count, FRONT_ZONES))


def leave_room(zones: pd.DataFrame, groups: pd.DataFrame | None, more: pd.DataFrame) -> bool:
    """Whether the second page holds one more table beside these two."""
    lines = len(zones) + (0 if groups is None else len(groups))
    return lines + HEADING_LINES + len(more) <= FRONT_LINES


def _reach_columns(result: Result, gate: Gate) -> Columns:
    """Each group's share within reach, before and in this plan. The gate sees this plan first."""
    if result.coverage is None:
        return {}

    def shares_in(reported: Result, name: str) -> pd.Series:
        shown = shown_by_group(result, gate, who.within_reach(name))
        return marked(pd.Series(reported.coverage), shown)

    in_this_plan = shares_in(result, THIS_PLAN)
    columns = {
        ("Share within reach", name): shares_in(earlier, name)
        for name, earlier in results_beside(result).items()
    }
    return columns | {("Share within reach", PLAN): in_this_plan}


def _largest(table: pd.DataFrame, weights: pd.Series, count: int) -> pd.DataFrame:
    """The lines of most weight; unsorted, if their order would narrow a withheld figure down."""
    if len(table) <= count:
        return table
    largest = table.loc[weights.nlargest(count).index]
    return largest.sort_index() if is_marked(largest) else largest


def shares(analysis: Analysis, gate: Gate) -> pd.DataFrame:
    """Each group's size, its share of everyone, and its bounds."""
    result = analysis.result
    table = group_size_table(analysis.dataset.groups)
    for name in table.columns[1:]:
        table[name] = marked(table[name], shown_by_group(result, gate))
    if result.problem.has_bounds:
        bounds = result.problem.bounds
        shown = shown_bounds(analysis, gate)
        table["Share allowed from"] = marked(pd.Series(bounds.beta), shown)
        table["Share allowed to"] = marked(pd.Series(bounds.alpha), shown)
    return table


def mean_tables(analysis: Analysis, gate: Gate) -> list[pd.DataFrame]:
    """Each cluster's longest trip, its mean of each feature and its site, cut to fit the page."""
    dataset, result = analysis.dataset, analysis.result
    profile = profile_table(dataset, result, analysis.cluster_names).drop(columns="People")
    if gate.withholds:  # the longest trip is one person's
        profile = profile.drop(columns="Radius")
    profile = profile.rename(columns={"Radius": f"Longest trip ({dataset.unit})"})
    least_decimals = DEGREE_DECIMALS if dataset.space.metric == "haversine" else 0
    for name, values in zip(dataset.features, dataset.values.T, strict=True):
        if name in dataset.categories:
            title = f"Commonest {name}"
        else:
            title = f"Mean {name}"
            profile[title] = _with_digits(profile[title], values, least_decimals)
        profile[title] = marked(profile[title], shown_of_feature(analysis, name, values, gate))
    sites = dataset.sites
    if sites and sites.table and not dataset.travel_unit and len(dataset.features) <= 3:
        places = sites.values[result.center_indices].T
        for name, values in zip(dataset.features, places, strict=True):
            profile[f"Site's {name}"] = [f"{value:.10g}" for value in values]
    return cut_to_fit(profile, FEATURES_A_TABLE)


def cut_to_fit(table: pd.DataFrame, most: int) -> list[pd.DataFrame]:
    """Narrower tables, each of which repeats the first column before `most` others."""
    width = table.shape[1]
    parts = []
    for start in range(1, width, most):
        end = min(start + most, width)
        parts.append(table.iloc[:, [0, *range(start, end)]])
    return parts


def _with_digits(means: pd.Series, everyone: Floats, least_decimals: int) -> list[str]:
    """The means as text, with enough digits to tell the clusters apart."""
    decimals = max(least_decimals, 2 - math.floor(math.log10(everyone.std() or 1)))
    is_plain = decimals < 12 and np.abs(everyone).max() < 1e15
    form = f",.{decimals}f" if is_plain else ".6g"
    return ["" if math.isnan(mean) else format(mean, form) for mean in means]


def header(table: pd.DataFrame) -> list[list[tuple[str, int]]]:
    """Each line of the table's titles, with the number of columns that each title spans."""
    levels = [table.columns.get_level_values(level) for level in range(table.columns.nlevels)]
    lines = []
    for titles in levels[:-1]:
        lines.append([(title, len(list(run))) for title, run in groupby(titles)])
    lines.append([(title, 1) for title in levels[-1]])
    return lines


def cells(table: pd.DataFrame) -> list[list[str]]:
    """The text of each cell, line by line."""
    titles = [name if isinstance(name, tuple) else (name,) for name in table.columns]
    return [list(map(_cell_text, titles, line)) for line in table.astype(object).to_numpy()]


def _cell_text(titles: tuple[str, ...], value: object) -> str:
    """A column's titles say whether its fractions are an index, shares or other figures."""
    if pd.isna(value):
        return ""
    if not isinstance(value, float):
        return f"{value:,}" if type(value) is int else str(value)
    if math.isinf(value):
        return "no route"
    if any(title.startswith(SEGREGATION.measure) for title in titles):
        return f"{value:.3f}"
    is_share = titles[-1] == "share" or any(title.startswith("Share") for title in titles)
    return percent(value) if is_share else figure(value)
