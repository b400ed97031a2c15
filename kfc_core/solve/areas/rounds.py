"""Rounds of simulated annealing, until the labels are proven good or the search has converged.

search.py runs one round. A round depends only on those before it, so a longer search repeats a
shorter one, and can take its rounds from memory.
"""

import math
from collections.abc import Hashable
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from kfc_core import progress
from kfc_core.model.arrays import Ints
from kfc_core.model.constants import SEARCH_ROUNDS
from kfc_core.model.method import Method
from kfc_core.solve.areas.first_labels import first_labels
from kfc_core.solve.areas.program import Found
from kfc_core.solve.areas.relaxation import Relaxation
from kfc_core.solve.drafts import Draft, offer
from kfc_core.solve.memory import Remember

if TYPE_CHECKING:
    from kfc_core.solve.areas.search import Search

GAP = 0.002  # labels that are proven this near the best end a full search
SMALL_PAIRS = 2_000  # of a zone and a row; a program with no more is small
LOST_ROUNDS = 3  # without valid labels on a large map, after which the time goes to finding out why
REPEATS = 2  # fresh starts that end on the best total so far, after which a search has converged
ALIKE = 0.005  # of that total: near enough, on a small map


@dataclass(frozen=True)
class Rounds:
    """The search on one program, which may stop once its labels are proven within `gap`."""

    relaxed: Relaxation
    gap: float
    method: Method
    remember: Remember
    start: Ints | None  # labels to start from, in place of today's zones or the LP's

    def improve(self, found: Found) -> Found:
        """The best of what is `found` already and of what the rounds find."""
        program = self.relaxed.program
        key = self._key()
        repeats = 0
        for number in range(self.method.search_rounds):
            if self._is_over(found, number, repeats):
                break
            best_before = found.labels
            labels = self.remember((key, number), partial(self._round, found, number)).labels
            found = program.better(found, labels)
            if best_before is None or found.labels is not best_before:
                repeats = 0
            elif not _goes_on(number) and self._are_alike(labels, best_before):
                repeats += 1
            if found.labels is not None and self.gap == GAP:
                offer(Draft(program.problem, program.layout, found.labels, number + 1))
        return found

    def _is_over(self, found: Found, number: int, repeats: int) -> bool:
        """Whether to stop before the round of this number."""
        program = self.relaxed.program
        rounds = self.method.search_rounds
        on_shape = program.problem.limits.on_shape
        # Where zones may split, later rounds gain little, so ever less is asked of them.
        enough = self.gap if on_shape else max(self.gap, GAP * min(number + 1, 4))
        if program.settles(found, enough) or progress.must_stop():
            return True
        if found.labels is not None and self.method.takes_any_plan:
            return True
        rounds_are_slow = on_shape and self.relaxed.pairs > SMALL_PAIRS
        if found.labels is None and rounds_are_slow and number >= max(LOST_ROUNDS, rounds // 3):
            return True
        return repeats >= REPEATS and rounds <= SEARCH_ROUNDS  # a longer search is run in full

    def _are_alike(self, labels: Ints | None, best: Ints) -> bool:
        """Whether a round's labels have come back to the best total."""
        if labels is None:
            return False
        program = self.relaxed.program
        tolerance = ALIKE if self.relaxed.pairs <= SMALL_PAIRS else 1e-9
        return math.isclose(program.total(labels), program.total(best), rel_tol=tolerance)

    def _round(self, found: Found, number: int) -> Found:
        """Run one round. Rounds start from the first labels and from the best by turns.

        While there are no valid labels, every other round drops what no rule asks for.
        """
        program = self.relaxed.program
        rounds = self.method.search_rounds
        stage = "Drawing zones" if program.problem.limits.on_shape else "Placing whole areas"
        with progress.part(stage, number / rounds, 1 / rounds):
            labels = found.labels
            is_lost = labels is None and number > 0
            if labels is None or not _goes_on(number) or program.flaws(labels):
                labels = first_labels(self.relaxed, self.start)
            is_strict = not (is_lost and _goes_on(number))
            search = search_from(self.relaxed, labels, is_strict, is_lost)
            stays_near = self.start is not None and not is_lost
            return Found(search.cool(self.method.seed, number, stays_near), found.bound)

    def _key(self) -> Hashable:
        """What tells this search from others whose settings differ only in their fairness."""
        program = self.relaxed.program
        layout = program.layout
        on_all_zones = np.array([row.limit for row in program.rules.plan_rows])
        arrays = program.loads, program.limits, on_all_zones, layout.centers, layout.positions
        contents = hash(tuple(array.tobytes() for array in arrays))
        priority = program.problem.priority if program.problem.has_priority else 0
        is_shared = program.objective.sharing is not None
        return self.gap, program.soft, self.relaxed.pairs, contents, priority, is_shared


def search_from(
    relaxed: Relaxation, start: Ints, is_strict: bool = True, is_lost: bool = False
) -> "Search":
    """A `Search`. It is imported only now, because Numba is slow to load."""
    from kfc_core.solve.areas.search import Search

    return Search(relaxed, start, is_strict, is_lost)


def _goes_on(number: int) -> bool:
    """Whether the round of this number starts from the best labels so far, and not afresh."""
    return number > 0 and number % 2 == 0
