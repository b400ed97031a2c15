"""What a result is compared with, and what that is called.

There are three kinds of "before": today's plan; the answer to the same settings without fairness;
and the result's own centers, with everyone at the nearest one.
"""

from dataclasses import dataclass, replace

import numpy as np

from kfc_core.audit.disclosure import who
from kfc_core.model.arrays import Bools, Ints
from kfc_core.model.problem import Problem
from kfc_core.model.result import Result
from kfc_core.model.rules.shape import carries_on_today
from kfc_core.model.statements import Who
from kfc_core.model.today import Today

# Each name reads after a figure, as in "3.2 km today".
TODAY = "today"
WITHOUT_FAIRNESS = "without fairness"
WITHOUT_FLOOR = "without the floor"
WITHOUT_PRIORITY = "without the priority"
NEAREST = "at the nearest center"


@dataclass(frozen=True, eq=False)
class Before:
    """A result that another is compared with."""

    result: Result
    name: str  # one of the names above
    moved: Bools  # the rows that count as moved, in the comparison with this one


def blind_name(problem: Problem) -> str:
    """What the answer with no bounds, floor or priority is called."""
    has_floor = bool(problem.limits.min_coverage)
    if problem.has_bounds or has_floor == problem.has_priority:
        return WITHOUT_FAIRNESS
    return WITHOUT_FLOOR if has_floor else WITHOUT_PRIORITY


def baseline_name(result: Result) -> str:
    """What `result.baseline` is called.

    A result that somebody worked on may have no twin that was solved without fairness.
    """
    is_worked_on = result.origin or result.problem.limits.locked
    return NEAREST if is_worked_on and not result.blind else blind_name(result.problem)


def overall_before(result: Result) -> Before:
    """The "before" for figures on the whole result: today, or else the answer without fairness.

    Its clusters need not be the result's.
    """
    if result.today and result.switched is not None:
        return Before(result.today, TODAY, result.switched)
    if not result.problem.asks_fairness and result.moved.any():
        return Before(result.unconstrained, NEAREST, result.moved)
    return Before(result.baseline, baseline_name(result), result.moved)


def same_clusters_before(result: Result) -> Before:
    """The "before" for charts of each cluster: the most telling one that has these very centers."""
    if today := _today_on_these_centers(result):
        return today
    if result.problem.asks_fairness and result.baseline.layout.is_like(result.layout):
        moved = result.labels != result.baseline.labels
        return Before(result.baseline, baseline_name(result), moved)
    return Before(result.unconstrained, NEAREST, result.moved)


def _today_on_these_centers(result: Result) -> Before | None:
    """Today's plan with the result's numbering, or None if the result does not carry it on."""
    today = result.problem.today
    home = result.home
    if not today or today.sites is None or home is None or home.max() < 0:
        return None
    if not carries_on_today(result.problem, home):
        return None
    lost_their_site = home < 0
    earlier = replace(result, labels=np.where(lost_their_site, result.labels, home), notes=())
    if lost_their_site.any() and result.today:
        # The people of a closed site need a label, but were in none of these clusters. So the
        # cached sizes and counts are set from today's own, and not recounted from the labels.
        is_same_site = result.center_indices[:, None] == today.sites
        vars(earlier).update(
            sizes=is_same_site @ result.today.sizes, counts=is_same_site @ result.today.counts
        )
    return Before(earlier, TODAY, home != result.labels)


def counted_as_moved(result: Result) -> Who:
    """The people in the `moved` rows of `overall_before`."""
    return who.switching() if result.today else who.off_nearest()


def zone_lines(result: Result, name: str, earlier: Result) -> Ints:
    """For each zone of an earlier result, its line in a table that lists the zones of both.

    That is the number of the cluster that carries it on. Zones that are gone follow the last
    cluster. `name` is what the earlier result is called.
    """
    if name != TODAY and earlier.layout.is_like(result.layout):
        return np.arange(result.problem.k)
    zones = result.problem.today if name == TODAY else Today(earlier.labels)
    assert zones
    lines = np.array(zones.heirs(result.layout, result.labels, result.people))
    gone = np.flatnonzero(lines < 0)
    lines[gone] = result.problem.k + np.arange(len(gone))
    return lines


def earlier_zones(result: Result, before: Before, count: int) -> list[Who]:
    """For each of the first `count` lines of `zone_lines`, the people of its zone before."""
    earlier = result.today if before.name == TODAY else before.result
    assert earlier
    lines = zone_lines(result, before.name, earlier).tolist()
    zone_of_line = {line: zone for zone, line in enumerate(lines)}
    # A new zone had nobody before, and nobody is in zone -1.
    return [who.in_zone(zone_of_line.get(line, -1), before.name) for line in range(count)]
