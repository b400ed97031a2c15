"""What a reader knows once some counts are printed, and whether one more would tell too much.

The reader knows which counts are 0, and every sum that ties counts together, such as "the zones
add up to everyone". Where all but one count of a sum are known, that one is known too. A count may
be printed only if, after all that follows from it:

- no count of few people is known, and
- in no sum are the unknown counts of few people together, or a few people apart.

Which counts are withheld to protect a small one depends on the order of asking: the first wins.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import overload

import numpy as np
from scipy import sparse

from kfc_core.model.arrays import Bools, Floats, Ints, Numbers


@dataclass(frozen=True)
class Threshold:
    """What counts as few people."""

    least: int  # the fewest people that may be shown
    noise: float  # people; a smaller difference comes from adding fractions

    @overload
    def is_few(self, people: float) -> bool: ...
    @overload
    def is_few(self, people: Floats) -> Bools: ...
    def is_few(self, people: float | Floats) -> bool | Bools:
        """Whether so many people are more than nobody, but too few to show."""
        return (self.noise < people) & (people < self.least - self.noise)


class Ledger:
    """Numbered counts of people, none of them 0, and which of them a reader knows."""

    def __init__(
        self, people: Floats, heads: Floats, sums: sparse.csr_array, threshold: Threshold
    ) -> None:
        """A ledger in which no count is known yet.

        `heads` are the people whom each count rests on: fewer than it counts, where a weighted row
        may be one person. A row of `sums` has +1 or -1 for each of its counts, and comes to 0.
        """
        self._people = people
        self._heads = heads
        self._threshold = threshold
        self._by_sum = sums
        self._by_count = sums.tocsc()
        self.rests_on_few = threshold.is_few(heads)
        self._is_known = np.zeros(len(people), dtype=bool)
        # The rest is for each sum, and is about the counts in it that are still unknown.
        self._has_few = abs(sums) @ self.rests_on_few.astype(float) > 0  # one rests on few
        self._unknown = np.diff(sums.indptr)  # how many they are
        self._together = abs(sums) @ heads  # all their heads
        self._apart = np.zeros(sums.shape[0])  # their people with a + less those with a -

    def admit(self, counts: Iterable[int]) -> bool:
        """Makes all of these counts known, or none of them if that would tell too much."""
        learned: list[int] = []
        if self._learn(list(counts), learned):
            return True
        for count in learned:
            self._set_known(count, False)
        return False

    def _learn(self, waiting: list[int], learned: list[int]) -> bool:
        """Adds these counts, and all that follow, to `learned`. False if one tells too much."""
        while waiting:
            count = waiting.pop()
            if self._is_known[count]:
                continue
            if self.rests_on_few[count]:
                return False
            self._set_known(count, True)
            learned.append(count)
            sums, _ = _line(self._by_count, count)
            if self._tell_of_few(sums):
                return False
            for solved in sums[self._unknown[sums] == 1].tolist():
                terms, _ = _line(self._by_sum, solved)
                waiting += terms[~self._is_known[terms]].tolist()
        return True

    def _set_known(self, count: int, is_known: bool) -> None:
        sums, signs = _line(self._by_count, count)
        step = -1 if is_known else 1
        self._is_known[count] = is_known
        self._unknown[sums] += step
        self._together[sums] += step * self._heads[count]
        self._apart[sums] += step * self._people[count] * signs

    def _tell_of_few(self, sums: Ints) -> bool:
        """Whether a subtraction leaves a figure about few people, in any of these sums."""
        sums = sums[self._has_few[sums]]
        is_few = self._threshold.is_few
        return bool(is_few(self._together[sums]).any() or is_few(np.abs(self._apart[sums])).any())


def _line(matrix: sparse.csr_array | sparse.csc_array, number: int) -> tuple[Ints, Numbers]:
    """The places and values of a row of a CSR matrix, or a column of a CSC one, without copying."""
    start, end = matrix.indptr[number : number + 2]
    return matrix.indices[start:end], matrix.data[start:end]
