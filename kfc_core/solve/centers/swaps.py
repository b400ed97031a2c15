"""Covering people with k candidates, by swaps in which the uncovered gain weight.

Each person belongs to a slot: the one center that covers them, or else "bare" or "shared". For each
candidate, `overlap` holds the weight that it covers in each slot, so a swap is priced by look-up.
"""

import numpy as np
from numpy.typing import NDArray

from kfc_core import progress
from kfc_core.model.arrays import Floats, Ints
from kfc_core.solve.compiled import compiled

BATCH = 2_000  # swaps between two chances to cancel
NEVER = -(2**30)  # a step before all others, and a value under all others


class Swaps:
    """The search at one radius. `cost` is people x candidates; its rows join by `admit`."""

    def __init__(self, cost: Floats, radius: float, centers: Ints, kept: int) -> None:
        rows, candidates = cost.shape
        slots = len(centers) + 2  # one for each center, then "bare" and "shared"
        self.cost = cost
        self.radius = radius
        self.kept = kept  # so many of the first centers stay
        self.centers = centers.astype(np.int64)
        self.people = 0  # admitted so far
        self.steps = 0
        self.work = 0
        self._is_hopeless = False  # somebody has no candidate that covers them

        # Each person's covering candidates, one run after another; and the reverse, as bits.
        self._starts = np.zeros(rows + 1, dtype=np.int64)
        self._options = np.empty(cost.size, dtype=np.uint16)
        self._bits = np.zeros((candidates, (rows + 7) // 8), dtype=np.uint8)

        self._slot = np.full(rows, -1, dtype=np.int64)  # each person's; -1 until first seen
        self._weight = np.ones(rows, dtype=np.int32)  # each person's
        self._overlap = np.zeros((candidates, slots), dtype=np.int32)
        self._total = np.zeros(slots, dtype=np.int32)  # the weight in each slot
        self._moved_at = np.full(candidates, NEVER, dtype=np.int64)  # when each last came or went

    def admit(self, people: int) -> None:
        """Take in the rows of `cost` up to this one."""
        for person in range(self.people, people):
            options = np.flatnonzero(self.cost[person] <= self.radius)
            start = self._starts[person]
            self._starts[person + 1] = start + len(options)
            self._options[start : start + len(options)] = options
            if not len(options):
                self._is_hopeless = True
        self.work += (people - self.people) * self.cost.shape[1]
        self.people = people

    def cover(self, most_steps: int, most_work: int, rng: np.random.Generator) -> bool:
        """Swap until `centers` covers everyone admitted. False if a limit is reached first."""
        held = self.cost[: self.people, self.centers] <= self.radius
        times = held.sum(axis=1)
        slot_sums = held @ np.arange(len(self.centers))
        if self._is_hopeless or self.kept == len(self.centers):
            return bool(times.all())
        while not times.all() and self.steps < most_steps and self.work < most_work:
            progress.report()
            draws = rng.random(min(BATCH, most_steps - self.steps))
            self.steps, self.work = _swap(
                self._starts, self._options, self._bits, self.centers, self.kept, times,
                slot_sums, self._slot, self._weight, self._overlap, self._total, self._moved_at,
                np.arange(self.people), np.arange(self.people), draws, self.steps, self.work,
                most_work,
            )  # fmt: skip
        return bool(times.all())


# One function of plain loops that allocate nothing, as that compiles in a fraction of the time.
@compiled
def _swap(
    starts: Ints,
    options: Ints,
    bits: NDArray[np.uint8],
    centers: Ints,
    kept: int,
    times: Ints,
    slot_sums: Ints,
    slot_of: Ints,
    weight: Ints,
    overlap: Ints,
    total: Ints,
    moved_at: Ints,
    changed: Ints,
    uncovered: Ints,
    draws: Floats,
    step: int,
    work: int,
    most_work: int,
) -> tuple[int, int]:
    """Take a step for each random draw, until everyone is covered. Returns `step` and `work`.

    `times` counts each person's covering centers. `slot_sums` adds up those centers' slots, so it
    names the center if there is only one. `changed` and `uncovered` are lists of people, with room
    for all; at first, everyone counts as changed. `Swaps` describes the other arrays.
    """
    k = len(centers)
    bare, shared = k, k + 1
    changed_count = len(changed)
    uncovered_count = 0
    for turn in range(len(draws)):
        # Drop from `uncovered` the people whom the last swap covered.
        still_uncovered = 0
        for place in range(uncovered_count):
            if times[uncovered[place]] == 0:
                uncovered[still_uncovered] = uncovered[place]
                still_uncovered += 1
        uncovered_count = still_uncovered

        # Move the weight of each changed person to their new slot.
        for change in range(changed_count):
            row = changed[change]
            if times[row] == 1:
                now = slot_sums[row]
            elif times[row] == 0:
                now = bare
            else:
                now = shared
            was = slot_of[row]
            row_weight = weight[row]
            if now == bare:
                uncovered[uncovered_count] = row
                uncovered_count += 1
            if was < 0:  # just admitted
                was = shared
                for place in range(starts[row], starts[row + 1]):
                    bits[options[place], row >> 3] |= 1 << (row & 7)
            slot_of[row] = now
            if now != was:
                total[was] -= row_weight
                total[now] += row_weight
                for place in range(starts[row], starts[row + 1]):
                    overlap[options[place], was] -= row_weight
                    overlap[options[place], now] += row_weight
                work += 2 * (starts[row + 1] - starts[row])
        if uncovered_count == 0 or work >= most_work:
            break

        # One uncovered person gains weight. Find the best swap that covers them. A candidate that
        # has just come or gone stays so, and among equals the longest unmoved wins.
        person = uncovered[int(draws[turn] * uncovered_count)]
        weight[person] += 1
        total[bare] += 1
        recent = step - 1 - (step & 1)  # one step ago, or two on every other step
        best_value = NEVER
        best_moved = step  # the sum of the steps at which its two candidates last moved
        new, out = -1, -1  # its candidate and its slot
        for place in range(starts[person], starts[person + 1]):
            option = options[place]
            overlap[option, bare] += 1
            gain = overlap[option, bare]
            if gain >= best_value and moved_at[option] < recent:
                for slot in range(kept, k):
                    value = gain + overlap[option, slot] - total[slot]
                    if value >= best_value:
                        opened_at = moved_at[centers[slot]]
                        moved = moved_at[option] + opened_at
                        if opened_at < recent and (value > best_value or moved < best_moved):
                            best_value, best_moved = value, moved
                            new, out = option, slot
        work += k * (starts[person + 1] - starts[person]) + len(times)

        # Make that swap, and list the people whom only one of its two candidates covers.
        changed_count = 0
        if new >= 0:
            old = centers[out]
            centers[out] = new
            moved_at[new] = moved_at[old] = step
            for byte in range((len(times) + 7) >> 3):
                differ = bits[new, byte] ^ bits[old, byte]
                if not differ:
                    continue
                for bit in range(8):
                    if (differ >> bit) & 1:
                        row = 8 * byte + bit
                        sign = 1 if (bits[new, byte] >> bit) & 1 else -1
                        times[row] += sign
                        slot_sums[row] += sign * out
                        changed[changed_count] = row
                        changed_count += 1
        step += 1
    return step, work
