"""The rows whose site changes, one by one."""

import numpy as np
import pandas as pd

from kfc_core.model.goals import SEGREGATION
from kfc_core.model.result import Result
from kfc_core.model.rules import LOCKS, LONGEST_DETOUR
from kfc_core.model.rules.base import TripRule
from kfc_core.notices import figure
from kfc_core.study.analysis import Analysis


def changed_rows(analysis: Analysis) -> pd.DataFrame:
    """A line for each row that changes site: by old site, then new site, the most people first."""
    dataset, result = analysis.dataset, analysis.result
    assert dataset.today and result.today and result.switched is not None
    groups = dataset.groups
    rows = np.flatnonzero(result.switched)
    rows = rows[np.lexsort((-result.people[rows], result.labels[rows], dataset.today.labels[rows]))]
    table = pd.DataFrame({"Row": dataset.row_numbers(rows)})
    if groups.are_areas:
        table["Area"] = dataset.row_names(rows)
    elif analysis.settings.preparing.id:
        table["Id"] = dataset.row_names(rows)
    table["From"] = np.array(dataset.zone_names)[dataset.today.labels[rows]]
    table["To"] = np.array(analysis.cluster_names)[result.labels[rows]]
    if groups.are_areas:
        table["People"] = result.people[rows]
    for when, distances in (("today", result.today.distances), ("after", result.distances)):
        trips = distances[rows]
        table[f"Trip {when} ({dataset.unit})"] = np.where(np.isfinite(trips), trips, np.nan)
    if groups.are_protected and groups.are_areas:
        table[groups.names] = groups.membership[rows]
    return table


def change_story(analysis: Analysis, row: int) -> str:
    """What the result does to one of the rows in use: its site and its trip, today and after."""
    dataset, result = analysis.dataset, analysis.result
    assert dataset.today and result.today and result.switched is not None
    [name] = dataset.row_names(np.array([row]))
    new_site = analysis.cluster_names[result.labels[row]]
    new_trip = result.distances[row]
    if not result.switched[row]:
        if np.isfinite(new_trip):
            return f"{name} stays at {new_site}, {figure(new_trip)} {dataset.unit} away."
        return f"{name} stays at {new_site}."
    old_site = dataset.zone_names[dataset.today.labels[row]]
    old_trip = result.today.distances[row]
    story = f"{name} changes from {old_site} to {new_site}."
    if np.isfinite(old_trip) and np.isfinite(new_trip):
        story += f" Its trip goes from {figure(old_trip)} to {figure(new_trip)} {dataset.unit}."
    return story


def why_no_rule_binds(result: Result, row: int) -> str:
    """Why a row is where it is, given that no bound and no limit on sizes holds it there."""
    if not result.problem.goal.redraws or result.switched is None:
        return "No share bound is tight for this row."
    if not result.switched[row]:
        if result.max_violation:
            return "It is at today's site."
        return "It is at today's site, and no rule needs it to move."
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
    if limits.on_whole_plan or _has_another_trip_rule(result):
        return "No bound or seat limit needs this move by itself. Another rule may."
    return "No bound or seat limit needs this move by itself, so a plan with fewer may exist."


def _has_another_trip_rule(result: Result) -> bool:
    """Whether a rule forbids some trips, other than locks and the limit on detours."""
    return any(
        isinstance(rule, TripRule) and rule not in (LOCKS, LONGEST_DETOUR)
        for rule in result.problem.rules
    )
