"""Covering people with k candidates, by swaps in which the uncovered gain weight.

Each person belongs to a slot: the one center that covers them, or else "bare" or "shared". For each
candidate, `overlap` holds the weight that it covers in each slot, so a swap is priced by look-up.
"""

import numpy as np

from kfc_core import progress
from kfc_core.model.arrays import Floats, Ints
from kfc_core.solve.compiled import compiled

BATCH = 2_000  # swaps between two chances to cancel
NEVER = -(2**30)


class Swaps:
    """The search at one radius. `cost` is people x candidates; its rows join by `admit`."""

    def __init__(self, cost: Floats, radius: float, centers: Ints, kept: int) -> None:
        (rows, candidates), k = cost.shape, len(centers)
        self.cost, self.radius, self.kept = cost, radius, kept
        self.centers = centers.astype(np.int64)
        self.people = self.steps = self.work = 0
        self._hopeless = False  # no candidate covers somebody
        self._starts = np.zeros(rows + 1, dtype=np.int64)
        self._options = np.empty(cost.size, dtype=np.uint16)  # each person's covering candidates
        self._bits = np.zeros((candidates, (rows + 7) // 8), dtype=np.uint8)  # and the reverse
        self._slot = np.full(rows, -1, dtype=np.int64)
        self._weight = np.ones(rows, dtype=np.int32)
        self._overlap = np.zeros((candidates, k + 2), dtype=np.int32)
        self._total = np.zeros(k + 2, dtype=np.int32)
        self._moved_at = np.full(candidates, NEVER, dtype=np.int64)

    def admit(self, people: int) -> None:
        """Take in the rows of `cost` up to this one."""
        for person in range(self.people, people):
            options = np.flatnonzero(self.cost[person] <= self.radius)
            start = self._starts[person]
            self._starts[person + 1] = start + len(options)
            self._options[start : start + len(options)] = options
            self._hopeless |= not len(options)
        self.work += (people - self.people) * self.cost.shape[1]
        self.people = people

    def cover(self, most_steps: int, most_work: int, rng: np.random.Generator) -> bool:
        """Whether `centers` covers everyone admitted, before either count is reached."""
        held = self.cost[: self.people, self.centers] <= self.radius
        times, slots = held.sum(axis=1), held @ np.arange(len(self.centers))
        if self._hopeless or self.kept == len(self.centers):
            return bool(times.all())
        while not times.all() and self.steps < most_steps and self.work < most_work:
            progress.report()
            draws = rng.random(min(BATCH, most_steps - self.steps))
            self.steps, self.work = _swap(
                self._starts, self._options, self._bits, self.centers, self.kept, times, slots,
                self._slot, self._weight, self._overlap, self._total, self._moved_at,
                np.arange(self.people), np.arange(self.people), draws, self.steps, self.work,
                most_work,
            )  # fmt: skip
        return bool(times.all())


# One function of plain loops that allocate nothing, as that compiles in a fraction of the time.
@compiled
def _swap(  # type: ignore[no-untyped-def]
    starts, options, bits, centers, kept, times, slots, slot_of, weight, overlap, total, moved_at,
    changed, uncovered, draws, step, work, most_work,
):  # fmt: skip
    """`times` counts each person's covering centers, and `slots` adds up their slots.

    `changed` and `uncovered` are lists of people, with room for all.
    """
    k = len(centers)
    bare, shared = k, k + 1
    changes, bares = len(changed), 0
    for turn in range(len(draws)):
        still = 0
        for place in range(bares):
            if times[uncovered[place]] == 0:
                uncovered[still] = uncovered[place]
                still += 1
        bares = still
        for change in range(changes):
            row = changed[change]
            now = slots[row] if times[row] == 1 else bare if times[row] == 0 else shared
            was, heavy = slot_of[row], weight[row]
            if now == bare:
                uncovered[bares] = row
                bares += 1
            if was < 0:  # just admitted
                was = shared
                for place in range(starts[row], starts[row + 1]):
                    bits[options[place], row >> 3] |= 1 << (row & 7)
            slot_of[row] = now
            if now != was:
                total[was] -= heavy
                total[now] += heavy
                for place in range(starts[row], starts[row + 1]):
                    overlap[options[place], was] -= heavy
                    overlap[options[place], now] += heavy
                work += 2 * (starts[row + 1] - starts[row])
        if bares == 0 or work >= most_work:
            break

        # The best swap that covers one bare person. A candidate that has just come or gone stays
        # so, and among equals the longest unmoved wins.
        person, recent = uncovered[int(draws[turn] * bares)], step - 1 - (step & 1)
        weight[person] += 1
        total[bare] += 1
        best, age, new, out = NEVER, step, -1, -1
        for place in range(starts[person], starts[person + 1]):
            option = options[place]
            overlap[option, bare] += 1
            gain = overlap[option, bare]
            if gain >= best and moved_at[option] < recent:
                for slot in range(kept, k):
                    value = gain + overlap[option, slot] - total[slot]
                    if value >= best:
                        since = moved_at[centers[slot]]
                        if since < recent and (value > best or moved_at[option] + since < age):
                            best, age, new, out = value, moved_at[option] + since, option, slot
        work += k * (starts[person + 1] - starts[person]) + len(times)

        changes = 0
        if new >= 0:
            old, centers[out] = centers[out], new
            moved_at[new] = moved_at[old] = step
            for byte in range((len(times) + 7) >> 3):
                differ = bits[new, byte] ^ bits[old, byte]
                for bit in range(8 if differ else 0):
                    if differ >> bit & 1:
                        row, sign = 8 * byte + bit, 1 if bits[new, byte] >> bit & 1 else -1
                        times[row] += sign
                        slots[row] += sign * out
                        changed[changes] = row
                        changes += 1
        step += 1
    return step, work
