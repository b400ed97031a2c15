"""Rounding with no violation at all, at the smallest radius that allows it."""

from collections.abc import Callable

import numpy as np

from kfc_core import progress
from kfc_core.model.arrays import Floats, Ints
from kfc_core.model.constants import PEOPLE_TOLERANCE
from kfc_core.model.layout import Layout
from kfc_core.model.problem import ANY_DISTANCE, Problem
from kfc_core.solve.lp.highs import WorkLimitError
from kfc_core.solve.no_plan import NoPlanError
from kfc_core.solve.people.assignment.fractional import Fractional, assign
from kfc_core.solve.people.radius.opening import opening_radii, radius_to_cover, smallest_fair_size
from kfc_core.solve.people.rounding.integer_program import IntegerProgram, whole_numbers_fit
from kfc_core.solve.people.rounding.iterative import round_iteratively
from kfc_core.solve.people.rounding.repair import repair

# Work is limited by counts, never by the clock, so that one seed gives one answer.
FIRST_PATIENCE = 2_500
PATIENCE = 300
MAX_PROBES = 24
MAX_VARIABLES = 3_000  # in one integer program
INTEGER_WORK = 20_000  # variables, over all of them
UNDECIDED_WORK = 1_500  # more for one that runs to its last node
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


def is_beyond_repair(problem: Problem, labels: Ints) -> bool:
    """Whether single moves are too slow a way to no violation at all."""
    return _fewest_moves(np.bincount(labels), smallest_fair_size(problem)) > PATIENCE


def _fewest_moves(sizes: Ints, smallest: int) -> int:
    """To fill or empty each cluster that is under the smallest fair size."""
    return int(np.minimum(sizes, smallest - sizes).clip(0).sum())


class ExactSearch:
    def __init__(self, problem: Problem, layout: Layout, start: Ints) -> None:
        self.problem, self.layout, self.start = problem, layout, start
        self.smallest = smallest_fair_size(problem)
        self.opening = _whole_opening_radii(problem, layout, self.smallest)
        self.impossible_at = -np.inf
        self.work_left = INTEGER_WORK

    def attempt(self, radius: float, patience: int = PATIENCE) -> Ints | None:
        """Exactly fair labels within this radius: by local search, else by integer programming."""
        usable = np.flatnonzero(self.opening <= radius)
        if len(usable) < self.problem.k and not self._assigned(usable, radius):
            self.impossible_at = max(self.impossible_at, radius)
            return None
        sizes = np.bincount(self.start, minlength=self.problem.k)[usable]
        by_size = usable[np.argsort(sizes, kind="stable")]
        labels = self._repaired(usable, sizes, radius, PATIENCE)
        # A cluster under the smallest fair size must grow or close, and closing is the easier.
        small = by_size[: np.count_nonzero(sizes < self.smallest)]
        if labels is None and len(rest := self._without(usable, small, radius)) < len(usable):
            labels = self._repaired(rest, sizes[np.isin(usable, rest)], radius, PATIENCE)
            labels = self._by_program(rest, radius) if labels is None else labels
        if labels is None and self.work_left > 0:
            labels = self._by_program(self._without(usable, by_size, radius, MAX_VARIABLES), radius)
        if labels is None and patience > PATIENCE and self.impossible_at < radius:
            return self._repaired(usable, sizes, radius, patience)
        return labels

    def last_resort(self, radius: float) -> Ints:
        """Everyone in one cluster, if the other rules allow that."""
        problem, farthest = self.problem, self.layout.distances.max(axis=1)
        for center in np.argsort(farthest, kind="stable"):
            labels = np.full(problem.n, center)
            if farthest[center] <= radius and problem.sizes_fit(self.layout.centers, labels):
                return labels
        raise NoPlanError(proven=self.impossible_at >= min(radius, farthest.max()))

    def _repaired(self, centers: Ints, sizes: Ints, radius: float, patience: int) -> Ints | None:
        """By local search on only these centers, which have these `sizes` at the start."""
        if _fewest_moves(sizes, self.smallest) > patience:
            return None
        (problem, layout), labels = self._only(centers), self.start
        if len(centers) < self.problem.k:
            if (fractional := self._assigned(centers, radius, nearest=True)) is None:
                return None
            costs, sized = problem.costs(layout), problem.limits.on_sizes
            labels = round_iteratively(fractional.flow, problem.groups.members, costs, sized)
        labels = repair(problem, layout, labels, radius, patience)
        return centers[labels] if problem.max_violation(labels) == 0 else None

    def _by_program(self, centers: Ints, radius: float) -> Ints | None:
        if self.work_left <= 0:
            return None
        program = IntegerProgram(*self._only(centers), radius)
        self.work_left -= program.variables
        if program.variables > MAX_VARIABLES:
            return None
        try:
            labels = program.solve()
        except WorkLimitError:
            self.work_left -= UNDECIDED_WORK
            return None
        if labels is None and len(centers) == np.count_nonzero(self.opening <= radius):
            self.impossible_at = max(self.impossible_at, radius)
        if labels is None or program.problem.max_violation(labels) > 0:
            return None
        return centers[labels]

    def _without(self, centers: Ints, closing: Ints, radius: float, variables: int = 0) -> Ints:
        """Close these in turn where the others can absorb them, until the program is that small."""
        within = self.layout.distances <= radius

        def closed(absorbs: Callable[[Ints], object]) -> Ints:
            rest = centers
            for center in closing:
                if variables and IntegerProgram(*self._only(rest), radius).variables <= variables:
                    break
                if within[fewer := rest[rest != center]].any(axis=0).all() and absorbs(fewer):
                    rest = fewer
            return rest

        rest = closed(lambda _: True)  # mostly it is enough that everyone is still within reach
        if len(rest) == len(centers) or self._assigned(rest, radius):
            return rest
        return closed(lambda fewer: self._assigned(fewer, radius))

    def _assigned(self, centers: Ints, radius: float, nearest: bool = False) -> Fractional | None:
        fewest, _ = self.problem.size_limits(centers)
        if not len(centers) or (fewest.any() and len(centers) < self.problem.k):
            return None
        problem, layout = self._only(centers)
        return assign(problem, layout, nearest=nearest, floor=radius, cutoff=radius)

    def _only(self, centers: Ints) -> tuple[Problem, Layout]:
        return self.problem.on_clusters(len(centers)), self.layout.only(centers)


def _whole_opening_radii(problem: Problem, layout: Layout, smallest: int) -> Floats:
    """A cluster of whole people has at least `smallest`, and so at least so many of each group."""
    groups, radii = problem.groups, opening_radii(problem, layout.distances)
    least = np.ceil(smallest * problem.bounds.beta - PEOPLE_TOLERANCE).astype(int)
    crowds = [(np.arange(problem.n), smallest)] + [
        (np.flatnonzero(groups.membership[groups.signature, group]), least[group])
        for group in np.flatnonzero(least > 1)
    ]
    for people, count in crowds:
        reached = [np.partition(row[people], count - 1)[count - 1] for row in layout.distances]
        radii = np.maximum(radii, reached)
    return radii
