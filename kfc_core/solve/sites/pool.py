"""The choices of sites that are in view, each with the best bound that the cuts give it."""

from itertools import combinations
from typing import Protocol

import numpy as np

from kfc_core import progress
from kfc_core.model.arrays import Bools, Floats, Ints
from kfc_core.solve.sites.estimates import Estimates

FIRST_BATCH = 32  # of the best choices, which are brought up to date before any others
LARGEST_BATCH = 2048


class Cut(Protocol):
    def estimate(self, choices: Bools) -> Estimates: ...


class Pool:
    """A choice is a row of `choices`, which marks its open candidates, and is known by its number.

    A new cut is applied to a choice only once that choice seems the best, so most never need it.
    """

    def __init__(self, is_kept: Bools, ties: Cut, most_steps: float) -> None:
        """After `most_steps` of estimates, only a few choices are compared at a time."""
        self.is_kept = is_kept
        self.cuts: list[Cut] = []
        self.steps = 0
        self.most_steps = most_steps
        self.choices = np.zeros((0, len(is_kept)), dtype=bool)
        self.values = np.zeros(0)
        self.shortfalls = np.zeros(0)
        self._tie_cut = ties
        self._ties = np.zeros(0)  # NaN until it is needed
        self._applied = np.zeros(0, np.intp)  # how many cuts
        self._numbers: dict[bytes, int] = {}

    def __len__(self) -> int:
        return len(self.choices)

    @property
    def is_spent(self) -> bool:
        return self.steps >= self.most_steps or progress.must_stop()

    def number_of(self, choice: Bools) -> int:
        """The number of this choice, which joins the pool if it is new."""
        self.add(choice[None])
        return self._numbers[choice.tobytes()]

    def add(self, choices: Bools) -> None:
        is_new = np.zeros(len(choices), dtype=bool)
        for place, choice in enumerate(choices):
            count = len(self._numbers)
            is_new[place] = self._numbers.setdefault(choice.tobytes(), count) == count
        added = int(is_new.sum())
        self.choices = np.concatenate([self.choices, choices[is_new]])
        self.values = np.append(self.values, np.zeros(added))
        self.shortfalls = np.append(self.shortfalls, np.zeros(added))
        self._ties = np.append(self._ties, np.full(added, np.nan))
        self._applied = np.append(self._applied, np.zeros(added, np.intp))

    def add_all(self, k: int) -> None:
        """Add every choice of k that has the kept candidates."""
        free = np.flatnonzero(~self.is_kept).tolist()
        closing = len(self.is_kept) - k
        opening = len(free) - closing
        lists_open = opening < closing  # whichever are fewer
        listed = np.array(list(combinations(free, min(opening, closing))), np.intp)
        choices = np.tile(self.is_kept | (not lists_open), (len(listed), 1))
        np.put_along_axis(choices, listed, lists_open, axis=1)
        self.add(choices)

    def bounds(self, numbers: Ints | slice | int = slice(None)) -> Floats:
        """These choices' values; but infinite for one that has no plan."""
        return np.where(self.shortfalls[numbers] > 0, np.inf, self.values[numbers])

    def rank(self, number: int | None) -> tuple[float, float]:
        """A key by which the better choice sorts first, whether or not either has a plan."""
        if number is None:
            return np.inf, np.inf
        return self.shortfalls[number], self.values[number]

    def raise_bound(self, number: int, value: float) -> None:
        self.values[number] = max(self.values[number], value)

    def best_but(self, left_out: set[int]) -> int | None:
        """The choice with the lowest bound; or if none has a plan, the nearest to having one."""
        is_among = np.ones(len(self), dtype=bool)
        is_among[list(left_out)] = False
        among = np.flatnonzero(is_among)
        if not len(among):
            return None
        batch = FIRST_BATCH
        while True:
            keys = self.bounds(among)
            if keys.min() == np.inf:
                keys = np.where(self.shortfalls[among] > 0, self.shortfalls[among], np.inf)
            best = among[keys == keys.min()]
            if (self._applied[best] == len(self.cuts)).all():
                return self._with_shortest_trips(best)
            is_stale = self._applied[among] < len(self.cuts)
            stale = among[is_stale]
            if batch < len(stale):
                stale = stale[np.argpartition(keys[is_stale], batch)[:batch]]
            self.update(stale)
            batch = min(4 * batch, LARGEST_BATCH)
            if self.is_spent:
                among = among[self._applied[among] == len(self.cuts)]

    def update(self, numbers: Ints) -> None:
        """Apply to these choices the cuts that they lack."""
        for place in range(self._applied[numbers].min(), len(self.cuts)):
            progress.report()
            lacking = numbers[self._applied[numbers] <= place]
            values, shortfalls, steps = self.cuts[place].estimate(self.choices[lacking])
            self.values[lacking] = np.maximum(self.values[lacking], values)
            self.shortfalls[lacking] = np.maximum(self.shortfalls[lacking], shortfalls)
            self.steps += steps
        self._applied[numbers] = len(self.cuts)

    def _with_shortest_trips(self, numbers: Ints) -> int:
        if self.is_spent:
            numbers = numbers[:FIRST_BATCH]
        if len(numbers) > 1:
            unknown = numbers[np.isnan(self._ties[numbers])]
            self._ties[unknown], _, steps = self._tie_cut.estimate(self.choices[unknown])
            self.steps += steps
        return int(numbers[self._ties[numbers].argmin()])
