"""What a result is set beside, and what that is called. There are three kinds of "before"."""

from dataclasses import dataclass, replace

import numpy as np

from kfc_core.audit.disclosure import who
from kfc_core.model.arrays import Bools, Ints
from kfc_core.model.problem import Problem
from kfc_core.model.result import Result
from kfc_core.model.rules.shape import carries_on_today
from kfc_core.model.statements import Who
from kfc_core.model.today import Today

TODAY = "today"
WITHOUT_FAIRNESS = "without fairness"
WITHOUT_FLOOR = "without the floor"
NEAREST = "at the nearest center"


@dataclass(frozen=True, eq=False)
class Before:
    result: Result
    name: str  # reads after a figure: "3.2 km today"
    moved: Bools  # rows that count as moved, seen from here


def blind_name(problem: Problem) -> str:
    """What the answer with no bounds or floor is called."""
    is_floor_alone = problem.asks_fairness and not problem.has_bounds
    return WITHOUT_FLOOR if is_floor_alone else WITHOUT_FAIRNESS


def baseline_name(result: Result) -> str:
    """A plan that somebody worked on may have no twin that was solved without fairness."""
    is_worked_on = result.origin or result.problem.limits.locked
    return NEAREST if is_worked_on and not result.blind else blind_name(result.problem)


def overall_before(result: Result) -> Before:
    """For whole figures, whose clusters need not be these: today, else without fairness."""
    if result.today and result.switched is not None:
        return Before(result.today, TODAY, result.switched)
    if not result.problem.asks_fairness and result.moved.any():
        return Before(result.unconstrained, NEAREST, result.moved)
    return Before(result.baseline, baseline_name(result), result.moved)


def counted_as_moved(result: Result) -> Who:
    """The people in the `moved` rows of `overall_before`."""
    return who.switching() if result.today else who.off_nearest()


def zone_lines(result: Result, name: str, plan: Result) -> Ints:
    """For each zone of another plan, the cluster that carries it on, or a number after the last."""
    if name != TODAY and plan.layout.is_like(result.layout):
        return np.arange(result.problem.k)
    earlier = result.problem.today if name == TODAY else Today(plan.labels)
    assert earlier
    lines = np.array(earlier.heirs(result.layout, result.labels, result.people))
    gone = np.flatnonzero(lines < 0)
    lines[gone] = result.problem.k + np.arange(len(gone))
    return lines


def earlier_zones(result: Result, then: Before, count: int) -> list[Who]:
    """For each of `count` lines of `zone_lines`, the people of its zone in the other plan."""
    plan = result.today if then.name == TODAY else then.result
    assert plan
    zones = {line: zone for zone, line in enumerate(zone_lines(result, then.name, plan).tolist())}
    return [who.in_zone(zones.get(line, -1), then.name) for line in range(count)]


def same_clusters_before(result: Result) -> Before:
    """For charts of each cluster: the most telling "before" that has these very centers."""
    plan, home = result.problem.today, result.home
    home = (
        home if plan and plan.sites is not None and home is not None and home.max() >= 0 else None
    )
    if plan and home is not None and carries_on_today(result.problem, home):
        then = replace(result, labels=np.where(home < 0, result.labels, home), notes=())
        if home.min() < 0 and result.today:  # the people of a closed site were in none of these
            is_same = result.center_indices[:, None] == plan.sites
            vars(then).update(
                sizes=is_same @ result.today.sizes, counts=is_same @ result.today.counts
            )
        return Before(then, TODAY, home != result.labels)
    if result.problem.asks_fairness and result.baseline.layout.is_like(result.layout):
        moved = result.labels != result.baseline.labels
        return Before(result.baseline, baseline_name(result), moved)
    return Before(result.unconstrained, NEAREST, result.moved)
