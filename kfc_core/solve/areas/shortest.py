"""The radius goal for whole rows: the first distance at which they fit the rules.

Quick searches narrow the radius down. They can fail by chance, so full searches then check the
radii under the best one, and may prove them impossible.
"""

import numpy as np

from kfc_core import progress
from kfc_core.model.arrays import Ints
from kfc_core.solve.areas.cheapest import ANY_GAP, TINY_PAIRS, Placer
from kfc_core.solve.areas.crowding import is_crowded
from kfc_core.solve.areas.program import Found, Program, at
from kfc_core.solve.areas.relaxation import Relaxation, relax
from kfc_core.solve.rounded import Rounded

PROBES = 16  # radii that get a quick search
QUICK_PROBES = 6  # the same, for a quick method
PROOFS = 6  # radii that get a full search
LARGE_CELLS = 150_000  # pairs x a zone's rules, beyond which these two apply:
FEW_PROOFS = 2
PRECISION = 0.003  # of the radius
LADDER = 1.025, 1.05, 1.1, 1.2, 1.5  # times the floor; and last, any radius
LIMIT_NOTE = (
    "The search over whole areas reached its work limit. This plan meets every rule, but a smaller "
    "radius may be possible on these centers."
)


def with_smallest_radius(
    placer: Placer, program: Program, floor: float, known: Ints | None
) -> Rounded:
    """The labels with the smallest radius found, from `floor` up. `known` are labels to beat."""
    search = _RadiusSearch(placer, program.unshared(), floor, known)
    if is_crowded(program.problem, program.at_rest):
        return search.by_ladder()
    search.probe_quickly()
    is_proven = search.try_to_prove()
    if search.best is None:
        return placer.nearly_fair([search.relaxed(0), search.relaxed(search.high - 1)], is_proven)

    # The total only breaks ties, so it is worth a full search only where that is quick.
    relaxed = search.relaxed(search.high)
    tie_breaker = placer if relaxed.pairs <= TINY_PAIRS else search.quick_placer
    if program.objective.sharing:
        relaxed = relax(program.within(search.radii[search.high]))
    cheaper = tie_breaker.cheapest(relaxed, search.best).labels
    labels = search.best if cheaper is None else cheaper
    if is_proven or program.problem.limits.on_shape:
        return Rounded(labels)
    return Rounded(labels, notes=(LIMIT_NOTE,))


class _RadiusSearch:
    """A bisection of the sorted distances. A *place* is a position among them."""

    def __init__(self, placer: Placer, program: Program, floor: float, known: Ints | None) -> None:
        self.placer = placer
        self.quick_placer = Placer(placer.method.quick())
        self.program = program
        distances = program.layout.distances
        above_floor = distances[program.choices & (distances > floor) & (program.people > 0)]
        self.radii = np.append(floor, np.unique(above_floor))
        self._relaxations: dict[int, Relaxation] = {}
        self._is_large = program.choices.size * (1 + program.limits.shape[1]) > LARGE_CELLS
        self.best: Ints | None = None
        self.high = int(np.searchsorted(self.radii, np.inf))  # the place of their radius
        labels = program.better(Found(None, 0), known, program.at_rest).labels
        if labels is not None:
            self._accept(labels)

    def relaxed(self, place: int) -> Relaxation:
        """The relaxation of the program within the radius at this place."""
        if place not in self._relaxations:
            self._relaxations[place] = relax(self.program.within(self.radii[place]))
        return self._relaxations[place]

    def probe_quickly(self) -> None:
        """Go up from the floor in growing strides until some labels fit, and then bisect."""
        probes = QUICK_PROBES if self.placer.method.is_quick else PROBES
        low = -1  # the last place at which nothing was found
        stride = 1
        for probe in progress.until_stopped(range(probes)):
            if self._is_narrow(low):
                break
            progress.report("Raising the radius until whole areas fit", probe / probes)
            farthest = self.high - 1 if self.best is None else (low + self.high) // 2
            middle = min(low + stride, farthest)
            labels = self.quick_placer.cheapest(self.relaxed(middle), gap=ANY_GAP).labels
            if labels is None:
                low = middle
                stride = max(8 * stride, len(self.radii) // 256)
            else:
                self._accept(labels)

    def by_ladder(self) -> Rounded:
        """For a crowded program, where each search takes seconds: the first radius that works."""
        tried = []
        rungs = np.searchsorted(self.radii, self.radii[0] * np.array(LADDER), "right") - 1
        longest = int(np.searchsorted(self.radii, np.inf)) - 1
        for place in progress.until_stopped(sorted({*rungs.tolist(), longest})):
            if place >= self.high:
                break
            tried.append(self.relaxed(place))
            labels = self.placer.cheapest(tried[-1], gap=ANY_GAP).labels
            if labels is not None:
                self._accept(labels)
        if self.best is not None:
            return Rounded(self.best, notes=(LIMIT_NOTE,))
        possible = [relaxed for relaxed in tried if relaxed.bound < np.inf]
        return self.placer.nearly_fair(possible or tried, not (possible or progress.must_stop()))

    def try_to_prove(self) -> bool:
        """Search in full under the best radius. Returns whether all smaller ones are impossible."""
        if self.high == 0:
            return True
        if self.placer.method.is_quick or self._is_narrow(-1) or progress.must_stop():
            return False
        low = -1
        is_low_impossible = False
        middle = self.high - 1
        for _ in progress.until_stopped(range(FEW_PROOFS if self._is_large else PROOFS)):
            found = self.placer.cheapest(self.relaxed(middle), gap=ANY_GAP)
            if found.labels is None:
                low = middle
                is_low_impossible = found.bound == np.inf
            else:  # so the quick probes failed by chance, and may have at any radius
                self._accept(found.labels)
            if self.high - low <= 1:
                return self.high == 0 or is_low_impossible
            middle = 0 if low < 0 else (low + self.high) // 2
        return False

    def _is_narrow(self, low: int) -> bool:
        """Whether the places between this one and the best are too few or too alike to try."""
        if self.high - low <= 1:
            return True
        if self.best is None or not self._is_large:
            return False
        return bool(self.radii[self.high] <= self.radii[low + 1] * (1 + PRECISION))

    def _accept(self, labels: Ints) -> None:
        """Make these the best labels."""
        program = self.program
        radius = at(program.layout.distances, labels)[program.people > 0].max()
        self.best = labels
        self.high = int(np.searchsorted(self.radii, radius))
