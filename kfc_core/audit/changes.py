"""The rows whose site changes, one by one."""

import numpy as np
import pandas as pd

from kfc_core.model.goals import SEGREGATION
from kfc_core.model.result import Result
from kfc_core.notices import figure
from kfc_core.study.analysis import Analysis


def changed_rows(analysis: Analysis) -> pd.DataFrame:
    """By their old and new site, the most people first."""
    dataset, result = analysis.dataset, analysis.result
    assert dataset.today and result.today and result.switched is not None
    rows, groups = np.flatnonzero(result.switched), dataset.groups
    old, new = dataset.today.labels[rows], result.labels[rows]
    order = np.lexsort((-result.people[rows], new, old))
    rows, old, new = rows[order], old[order], new[order]
    table = pd.DataFrame({"Row": dataset.row_numbers(rows)})
    if groups.are_areas or analysis.settings.preparing.id:
        table["Area" if groups.are_areas else "Id"] = analysis.dataset.row_names(rows)
    table["From"] = np.array(dataset.zone_names)[old]
    table["To"] = np.array(analysis.cluster_names)[new]
    if groups.are_areas:
        table["People"] = result.people[rows]
    for when, plan in (("today", result.today), ("after", result)):
        trips = plan.distances[rows]
        table[f"Trip {when} ({dataset.unit})"] = np.where(np.isfinite(trips), trips, np.nan)
    if groups.are_protected and groups.are_areas:
        table[groups.names] = groups.membership[rows]
    return table


def change_story(analysis: Analysis, row: int) -> str:
    """What the plan does to one row in use."""
    dataset, result = analysis.dataset, analysis.result
    assert dataset.today and result.today and result.switched is not None
    who, unit = analysis.dataset.row_names(np.array([row]))[0], dataset.unit
    new, trip = analysis.cluster_names[result.labels[row]], result.distances[row]
    if not result.switched[row]:
        return f"{who} stays at {new}" + f", {figure(trip)} {unit} away" * bool(trip < np.inf) + "."
    old, before = dataset.zone_names[dataset.today.labels[row]], result.today.distances[row]
    said = f"{who} changes from {old} to {new}."
    if not np.isfinite(before + trip):
        return said
    return f"{said} Its trip goes from {figure(before)} to {figure(trip)} {unit}."


def why_no_rule_binds(result: Result, row: int) -> str:
    """For a row that could go back, or elsewhere, without breaking a bound or a size."""
    if not result.problem.goal.redraws or result.switched is None:
        return "No share bound is tight for this row."
    if not result.switched[row]:
        needs = "" if result.max_violation else ", and no rule needs it to move"
        return f"It is at today's site{needs}."
    limits = result.problem.limits
    assert result.today and result.home is not None
    if result.home[row] < 0:
        return "Today's site closes."
    if not result.people[row]:
        return "Nobody lives here, so this change moves nobody."
    if result.today.distances[row] > result.problem.longest_trip:
        return "Today's trip is over the longest trip allowed, or is not in the travel table."
    if result.problem.goal is SEGREGATION:
        return "No bound or seat limit needs this move. It may lower segregation, or shape a zone."
    if limits.contiguous:
        return "No bound or seat limit needs this move by itself. It may keep a zone in one piece."
    if limits.on_whole_plan:
        return "No bound or seat limit needs this move by itself. Another rule may."
    return "No bound or seat limit needs this move by itself, so a plan with fewer may exist."
