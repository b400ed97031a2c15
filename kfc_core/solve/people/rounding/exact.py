"""Rounding with no violation at all, at the smallest radius that allows it."""

from collections.abc import Callable

import numpy as np

from kfc_core import progress
from kfc_core.model.arrays import Floats, Ints
from kfc_core.model.constants import PEOPLE_TOLERANCE
from kfc_core.model.instance import ANY_DISTANCE
from kfc_core.model.layout import Layout
from kfc_core.model.problem import Problem
from kfc_core.solve.lp.highs import WorkLimitError
from kfc_core.solve.no_plan import NoPlanError
from kfc_core.solve.people.assignment.fractional import Fractional, assign
from kfc_core.solve.people.radius.opening import opening_radii, radius_to_cover, smallest_fair_size
from kfc_core.solve.people.rounding.integer_program import IntegerProgram, whole_numbers_fit
from kfc_core.solve.people.rounding.iterative import round_iteratively
from kfc_core.solve.people.rounding.repair import repair

# Work is limited by counts, never by the clock, so that one seed gives one answer.
FIRST_PATIENCE = 2_500  # steps of repair without a gain, at the smallest radius
PATIENCE = 300  # the same, at other radii
MAX_PROBES = 24  # radii tried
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
    search = ExactSearch(problem, layout, labels)
    floor = max(lp_radius, radius_to_cover(layout.distances, search.opening))
    if problem.limits.on_sizes and not whole_numbers_fit(problem, layout.centers):
        raise NoPlanError(proven=True)
    progress.report("Looking for an exactly fair assignment")
    found = search.attempt(floor, FIRST_PATIENCE)
    if found is not None:
        return found, ()
    found, is_proven = _raise_radius(search, _radii_to_try(problem, layout, floor))
    if found is None:
        found = search.last_resort(ANY_DISTANCE)
    notes = () if is_proven else (LIMIT_NOTE,)
    return found, notes


def _radii_to_try(problem: Problem, layout: Layout, floor: float) -> Floats:
    """The distinct distances from `floor` up, sorted."""
    distances = layout.distances
    ceiling = ANY_DISTANCE
    if not problem.limits.on_sizes:  # one cluster of everyone is then fair, so stop there
        ceiling = min(distances.max(axis=1).min(), ANY_DISTANCE)
    return np.unique(distances[(distances >= floor) & (distances <= ceiling)])


def _raise_radius(search: "ExactSearch", radii: Floats) -> tuple[Ints | None, bool]:
    """Fair labels at the first radius that yields any, and whether the one before is impossible.

    The first of the radii has failed already. Strides grow until one succeeds, and then it bisects.
    """
    best = None
    low, high = 0, len(radii) - 1  # nothing was found at low
    stride = 1 + len(radii) // 256
    for probe in progress.until_stopped(range(MAX_PROBES)):
        if high - low <= 1 or (search.work_left <= 0 and radii[high] < radii[low] * 1.01):
            break
        progress.report("Raising the radius until every bound is met", probe / MAX_PROBES)
        middle = min(low + stride, (low + high) // 2)
        found = search.attempt(radii[middle])
        if found is None:
            low = middle
            stride *= 4
        else:
            best = found
            high = int(np.searchsorted(radii, search.layout.distance_to(found).max()))
    if best is None and high > 0:
        best = search.attempt(radii[high])
    is_proven = high <= 0 or search.impossible_at >= radii[high - 1]
    return best, is_proven


def is_beyond_repair(problem: Problem, labels: Ints) -> bool:
    """Whether single moves are too slow a way to no violation at all."""
    return _fewest_moves(np.bincount(labels), smallest_fair_size(problem)) > PATIENCE


def _fewest_moves(sizes: Ints, smallest: int) -> int:
    """The moves needed to fill or empty each cluster that is under the smallest fair size."""
    return int(np.minimum(sizes, smallest - sizes).clip(0).sum())


class ExactSearch:
    """Looks for exactly fair labels at one radius after another, starting from rounded ones.

    Lists of centers here are positions in the layout.
    """

    def __init__(self, problem: Problem, layout: Layout, start: Ints) -> None:
        self.problem = problem
        self.layout = layout
        self.start = start
        self.smallest = smallest_fair_size(problem)
        self.opening = _whole_opening_radii(problem, layout, self.smallest)
        self.impossible_at = -np.inf  # the largest radius that is proven to have no fair labels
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
        if labels is None:
            # A cluster under the smallest fair size must grow or close, and closing is the easier.
            too_small = by_size[: np.count_nonzero(sizes < self.smallest)]
            rest = self._without(usable, too_small, radius)
            if len(rest) < len(usable):
                labels = self._repaired(rest, sizes[np.isin(usable, rest)], radius, PATIENCE)
                if labels is None:
                    labels = self._by_program(rest, radius)
        if labels is None and self.work_left > 0:
            few_enough = self._without(usable, by_size, radius, MAX_VARIABLES)
            labels = self._by_program(few_enough, radius)
        if labels is None and patience > PATIENCE and self.impossible_at < radius:
            return self._repaired(usable, sizes, radius, patience)
        return labels

    def last_resort(self, radius: float) -> Ints:
        """Everyone in one cluster, if the other rules allow that."""
        problem = self.problem
        farthest = self.layout.distances.max(axis=1)
        for center in np.argsort(farthest, kind="stable"):
            labels = np.full(problem.n, center)
            if farthest[center] <= radius and problem.sizes_fit(self.layout.centers, labels):
                return labels
        raise NoPlanError(proven=self.impossible_at >= min(radius, farthest.max()))

    def _repaired(self, centers: Ints, sizes: Ints, radius: float, patience: int) -> Ints | None:
        """Fair labels by local search on only these centers, which start with these `sizes`."""
        if _fewest_moves(sizes, self.smallest) > patience:
            return None
        problem, layout = self._only(centers)
        labels = self.start
        if len(centers) < self.problem.k:
            fractional = self._assigned(centers, radius, nearest=True)
            if fractional is None:
                return None
            costs = problem.costs(layout)
            labels = round_iteratively(
                fractional.flow, problem.groups.members, costs, problem.limits.on_sizes
            )
        labels = repair(problem, layout, labels, radius, patience)
        return centers[labels] if problem.max_violation(labels) == 0 else None

    def _by_program(self, centers: Ints, radius: float) -> Ints | None:
        """Fair labels by an integer program on only these centers, if the work allows one."""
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
        """The centers that are left after closing each of `closing` that the others can absorb.

        With `variables`, closing stops once the integer program has no more than so many.
        """
        in_circle = self.layout.distances <= radius

        def left_open(can_absorb: Callable[[Ints], bool]) -> Ints:
            rest = centers
            for center in closing:
                if variables and IntegerProgram(*self._only(rest), radius).variables <= variables:
                    break
                fewer = rest[rest != center]
                if in_circle[fewer].any(axis=0).all() and can_absorb(fewer):
                    rest = fewer
            return rest

        rest = left_open(lambda _: True)  # mostly it is enough that everyone still has a center
        if len(rest) == len(centers) or self._assigned(rest, radius):
            return rest
        return left_open(lambda fewer: self._assigned(fewer, radius) is not None)

    def _assigned(self, centers: Ints, radius: float, nearest: bool = False) -> Fractional | None:
        """A fractional assignment to only these centers, or None if there is none.

        If clusters have a smallest size, no center may be left out.
        """
        fewest, _ = self.problem.size_limits(centers)
        if not len(centers) or (fewest.any() and len(centers) < self.problem.k):
            return None
        problem, layout = self._only(centers)
        return assign(problem, layout, nearest=nearest, floor=radius, cutoff=radius)

    def _only(self, centers: Ints) -> tuple[Problem, Layout]:
        return self.problem.on_clusters(len(centers)), self.layout.only(centers)


def _whole_opening_radii(problem: Problem, layout: Layout, smallest: int) -> Floats:
    """Opening radii for whole people: a cluster needs `smallest`, and each group's part."""
    groups = problem.groups
    radii = opening_radii(problem, layout.distances)
    least = np.ceil(smallest * problem.bounds.beta - PEOPLE_TOLERANCE).astype(int)
    needs = [(np.arange(problem.n), smallest)]  # sets of people, and how many of each
    for group in np.flatnonzero(least > 1):
        needs.append((np.flatnonzero(groups.membership[groups.signature, group]), least[group]))
    for people, count in needs:
        reached = [np.partition(row[people], count - 1)[count - 1] for row in layout.distances]
        radii = np.maximum(radii, reached)
    return radii
