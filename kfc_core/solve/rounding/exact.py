"""Rounding with no violation at all, at the smallest radius that allows it."""

import numpy as np

from kfc_core import progress
from kfc_core.model.arrays import Ints
from kfc_core.model.layout import Layout
from kfc_core.model.problem import ANY_DISTANCE, Problem
from kfc_core.solve.assign.nearest import keep_people_near
from kfc_core.solve.lp.growing import GrowingLP
from kfc_core.solve.lp.highs import WorkLimitError
from kfc_core.solve.no_plan import NoPlanError
from kfc_core.solve.radius.opening import opening_radii, radius_to_cover, smallest_fair_size
from kfc_core.solve.radius.search import smallest_radius
from kfc_core.solve.rounding.integer import IntegerProgram, whole_numbers_fit
from kfc_core.solve.rounding.iterative import round_iteratively
from kfc_core.solve.rounding.repair import repair

# Work is limited by counts, never by the clock, so that one seed gives one answer.
FIRST_PATIENCE = 2_500
PATIENCE = 300
MAX_PROBES = 24
MAX_VARIABLES = 3_000  # in one integer program
INTEGER_WORK = 20_000  # variables, over all of them
LIMIT_NOTE = (
    "Exact rounding reached its work limit. This is the best clustering found: it meets every "
    "bound, but a smaller radius may be possible on these centers."
)


def round_exactly(
    problem: Problem, layout: Layout, labels: Ints, lp_radius: float
) -> tuple[Ints, tuple[str, ...]]:
    """Labels that meet every bound, and a note if the radius is not proven the smallest."""
    if problem.max_violation(labels) == 0:
        return labels, ()
    search, distances = ExactSearch(problem, layout, labels), layout.distances
    floor = max(lp_radius, radius_to_cover(distances, search.opening))
    if problem.limits.on_sizes and not whole_numbers_fit(problem, layout.centers):
        raise NoPlanError(proven=True)
    progress.report("Looking for an exactly fair assignment")
    found = search.attempt(floor, FIRST_PATIENCE)
    if found is not None:
        return found, ()
    # One cluster of everyone is fair, so the search ends there, unless sizes forbid it.
    best = None
    ceiling = (
        ANY_DISTANCE if problem.limits.on_sizes else min(distances.max(axis=1).min(), ANY_DISTANCE)
    )
    radii = np.unique(distances[(distances >= floor) & (distances <= ceiling)])
    low, high, stride = 0, len(radii) - 1, 1 + len(radii) // 256  # nothing was found at low
    for probe in range(MAX_PROBES):
        if high - low <= 1 or (search.work_left <= 0 and radii[high] < radii[low] * 1.01):
            break
        progress.report("Raising the radius until every bound is met", probe / MAX_PROBES)
        middle = min(low + stride, (low + high) // 2)
        found = search.attempt(radii[middle])
        if found is None:
            low, stride = middle, stride * 4
        else:
            best, high = found, int(np.searchsorted(radii, layout.distance_to(found).max()))
    if best is None and high > 0:
        best = search.attempt(radii[high])
    proven = high <= 0 or search.impossible_at >= radii[high - 1]
    best = search.last_resort(ANY_DISTANCE) if best is None else best
    return best, () if proven else (LIMIT_NOTE,)


class ExactSearch:
    def __init__(self, problem: Problem, layout: Layout, start: Ints) -> None:
        self.problem, self.layout, self.start = problem, layout, start
        self.smallest = smallest_fair_size(problem)
        crowd = [
            np.partition(row, self.smallest - 1)[self.smallest - 1] for row in layout.distances
        ]
        self.opening = np.maximum(opening_radii(problem, layout.distances), crowd)
        self.impossible_at = -np.inf
        self.work_left = INTEGER_WORK

    def attempt(self, radius: float, patience: int = PATIENCE) -> Ints | None:
        """Exactly fair labels within this radius: by local search, else by integer programming."""
        usable = np.flatnonzero(self.opening <= radius)
        lp = self._feasible_lp(usable, radius)
        if lp is None:
            self.impossible_at = max(self.impossible_at, radius)
            return None
        problem = lp.problem
        if len(usable) == self.problem.k:
            start = self.start
        else:
            keep_people_near(lp, radius)
            start = round_iteratively(
                lp.flow, problem.groups.members, lp.costs, problem.limits.on_sizes
            )
        labels = repair(problem, lp.layout, start, radius, patience)
        if problem.max_violation(labels) == 0:
            return usable[labels]
        by_size = usable[np.argsort(np.bincount(start, minlength=len(usable)), kind="stable")]
        return self._solve_in_whole_people(by_size, radius) if self.work_left > 0 else None

    def last_resort(self, radius: float) -> Ints:
        """Everyone in one cluster, if the other rules allow that."""
        problem, farthest = self.problem, self.layout.distances.max(axis=1)
        for center in np.argsort(farthest, kind="stable"):
            labels = np.full(problem.n, center)
            if farthest[center] <= radius and problem.sizes_fit(self.layout.centers, labels):
                return labels
        raise NoPlanError(proven=self.impossible_at >= min(radius, farthest.max()))

    def _solve_in_whole_people(self, centers: Ints, radius: float) -> Ints | None:
        program, usable = IntegerProgram(*self._only(centers), radius), len(centers)
        # Too large to finish: close the smallest clusters that the others can absorb.
        for center in centers:
            if program.variables <= MAX_VARIABLES:
                break
            if self._feasible_lp(rest := centers[centers != center], radius):
                centers, program = rest, IntegerProgram(*self._only(rest), radius)
        self.work_left -= program.variables
        if program.variables > MAX_VARIABLES:
            return None
        try:
            labels = program.solve()
        except WorkLimitError:
            return None
        if labels is None and len(centers) == usable:
            self.impossible_at = max(self.impossible_at, radius)
        if labels is None or program.problem.max_violation(labels) > 0:
            return None
        return centers[labels]

    def _feasible_lp(self, centers: Ints, radius: float) -> GrowingLP | None:
        fewest, _ = self.problem.size_limits(centers)
        if not len(centers) or (fewest.any() and len(centers) < self.problem.k):
            return None
        lp = GrowingLP(*self._only(centers))
        reached = smallest_radius(lp, radius, cutoff=np.nextafter(radius, np.inf))
        return lp if reached <= radius else None

    def _only(self, centers: Ints) -> tuple[Problem, Layout]:
        return self.problem.on_clusters(len(centers)), self.layout.only(centers)
