"""Which group gives up most for a priority, in the same words wherever that is told."""

import numpy as np
from numpy.typing import ArrayLike

from kfc_core import progress
from kfc_core.audit.before import WITHOUT_PRIORITY, baseline_name
from kfc_core.audit.burden import EVEN
from kfc_core.audit.disclosure import who
from kfc_core.audit.worst_off import among_counted, cost_movement, costing_goal, costs_of
from kfc_core.errors import KFCError
from kfc_core.model.goals import Goal
from kfc_core.model.groups import Groups
from kfc_core.model.result import Result
from kfc_core.model.statements import about, private
from kfc_core.notices import shorten
from kfc_core.study.analysis import Analysis, Study

LEAST_RISE = 0.02  # of a group's own cost
LEAST_SHARE_RISE = 0.005  # where costs are shares of people


def who_gives_up_most(
    groups: Groups, goal: Goal, before: ArrayLike, after: ArrayLike, unit: str
) -> str:
    """The group whose cost clearly rises most, from `before` a priority to `after` it."""
    before, after = np.asarray(before), np.asarray(after)
    payer = _payer(groups, goal, before, after)
    if payer is None:
        return ""
    movement = cost_movement(goal, before[payer], after[payer], unit)
    return f"{_naming(groups, payer)}: its {goal.cost_name} {movement}."


def payer_sentence(result: Result, without: Result, unit: str) -> str:
    """Who gives up most, against the same settings `without` the priority. Empty if none does."""
    groups, goal = result.problem.groups, costing_goal(result.problem)
    before, _ = costs_of(without, goal)
    after, _ = costs_of(result, goal)
    payer = _payer(groups, goal, before, after)
    if payer is None:
        return ""
    # A report's gate does not count the people of that other plan, so it gets none of its figures.
    pays_more = goal.costs_borne(result) > goal.costs_borne(without)
    _, paying_more = groups.counts(pays_more.astype(np.intp), 2)
    rows = int(pays_more[groups.membership[groups.signature, payer] > 0].sum())
    without_figures = about(
        f"{_naming(groups, payer)}.", who.in_group(payer), people=[paying_more[payer]], rows=[rows]
    )
    return private(who_gives_up_most(groups, goal, before, after, unit), instead=without_figures)


def who_pays_for_priority(analysis: Analysis, study: Study | None) -> str:
    """Which group gives up most for a solved plan's priority, if one does. It may take a solve."""
    result = analysis.result
    if result.origin or not result.problem.has_priority:
        return ""
    without = _without_priority(analysis, study)
    return payer_sentence(result, without, analysis.dataset.unit) if without else ""


def _without_priority(analysis: Analysis, study: Study | None) -> Result | None:
    if baseline_name(analysis.result) == WITHOUT_PRIORITY:
        return analysis.result.baseline
    if study is None or progress.must_stop():
        return None
    try:
        without = study.analyse(analysis.settings.changed(priority=0.0)).result
    except KFCError:
        return None
    return None if progress.must_stop() else without  # one that was cut short shows nothing


def _payer(groups: Groups, goal: Goal, before: np.ndarray, after: np.ndarray) -> int | None:
    counted = np.flatnonzero(groups.can_be_worst & np.isfinite(before) & np.isfinite(after))
    if len(counted) < 2:
        return None
    rises = after[counted] - before[counted]
    payer = int(counted[rises.argmax()])
    least = LEAST_RISE * before[payer] if goal.follows_distance else LEAST_SHARE_RISE
    return payer if rises.max() > max(least, EVEN * rises.min()) else None


def _naming(groups: Groups, payer: int) -> str:
    name = shorten(groups.names[payer], 40)
    return among_counted(groups, f"“{name}” gives up most for the priority")
