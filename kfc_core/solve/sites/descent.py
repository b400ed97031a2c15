"""Descents by swaps of one site, which find choices for the pool where all cannot be listed.

One pass over the rows values every swap, as in Resende and Werneck's search for the p-median. Those
values only steer the descent: the pool works out each choice's own bound.
"""

import numpy as np

from kfc_core import progress
from kfc_core.model.arrays import Bools, Floats, Ints
from kfc_core.solve.compiled import compiled, inlined
from kfc_core.solve.sites.estimates import OnTotal
from kfc_core.solve.sites.pool import Pool

FIRST_CUTS, NEWEST_CUTS = 2, 10  # those that steer; the first ones are without prices
NEIGHBOURS = 24  # that join the pool with the choice at which a descent ends
FEWEST_SHAKEN, MOST_SHAKEN = 2, 4  # swaps
NO_SITE = -1


class Descents:
    """`distances` are candidates x rows."""

    def __init__(self, pool: Pool, distances: Floats, seed: int) -> None:
        self.pool = pool
        self.starts: set[int] = set()  # the choices descended from, since the last cut
        self._cuts: list[OnTotal] = []
        self._distances = np.ascontiguousarray(distances.T)
        self._rng = np.random.default_rng([seed, 28])

    def learn(self, cut: OnTotal) -> None:
        self._cuts.append(cut)
        del self._cuts[FIRST_CUTS:-NEWEST_CUTS]
        self.starts.clear()

    def descend(self, start: int, radius: float) -> None:
        """Swap while that helps, with trips under this radius. A repeated start is shaken first."""
        pool = self.pool
        choice = self._shaken(pool.choices[start]) if start in self.starts else pool.choices[start]
        self.starts.add(start)
        is_near = self._distances < radius
        reached = np.inf, np.inf
        while True:
            progress.report()
            old, new = self._swappable(choice)
            shortfalls, totals = self._after_swaps(choice, is_near, old, new)
            swaps = np.lexsort((totals, shortfalls))[:NEIGHBOURS]
            neighbours = _swapped(choice, old[swaps // len(new)], new[swaps % len(new)])
            best = shortfalls[swaps[0]], totals[swaps[0]]
            if pool.is_spent or not best < reached:
                break
            choice, reached = neighbours[0], best
        pool.add(np.vstack([choice, neighbours]))

    def _swappable(self, choice: Bools) -> tuple[Ints, Ints]:
        """The candidates that may leave this choice, and those that may join it."""
        return np.flatnonzero(choice & ~self.pool.is_kept), np.flatnonzero(~choice)

    def _shaken(self, choice: Bools) -> Bools:
        old, new = self._swappable(choice)
        swaps = min(int(self._rng.integers(FEWEST_SHAKEN, MOST_SHAKEN + 1)), len(old), len(new))
        shaken = choice.copy()
        shaken[self._rng.choice(old, swaps, replace=False)] = False
        shaken[self._rng.choice(new, swaps, replace=False)] = True
        return shaken

    def _after_swaps(
        self, choice: Bools, is_near: Bools, old: Ints, new: Ints
    ) -> tuple[Floats, Floats]:
        """For each pair of an old site and a new one, the rays' shortfall and the highest cut."""
        shortfalls, totals = np.zeros((2, len(old), len(new)))
        for cut in self._cuts:
            values, steps = swap_values(cut, choice, is_near, old, new)
            self.pool.steps += steps
            if cut.is_ray:
                shortfalls += np.where(values > cut.noise, values, 0)
            else:
                totals = np.maximum(totals, values)
        return shortfalls.ravel(), totals.ravel()


def swap_values(
    cut: OnTotal, choice: Bools, is_near: Bools, old: Ints, new: Ints
) -> tuple[Floats, int]:
    """The cut after each swap, old x new, and the steps that this took.

    A row that is exempt stays so here, though the new site be its own of today.
    """
    pairs, credits = cut.charged.pairs, cut.charged.credits
    changes = np.zeros((len(choice) + 1, len(choice) + 1))
    steps = _add_rows(changes, choice, pairs, cut.ranked, cut.home, is_near, cut.unplaced)
    now = changes[NO_SITE, NO_SITE] - choice @ credits - cut.charged.credit
    by_old = changes[old, NO_SITE] + credits[old]
    by_new = changes[NO_SITE, new] - credits[new]
    return now + by_old[:, None] + by_new + changes[np.ix_(old, new)], steps + changes.size


def _swapped(choice: Bools, old: Ints, new: Ints) -> Bools:
    choices = np.tile(choice, (len(old), 1))
    choices[np.arange(len(old)), old] = False
    choices[np.arange(len(new)), new] = True
    return choices


@compiled
def _add_rows(
    changes: Floats,
    is_open: Bools,
    pairs: Floats,
    ranked: Ints,
    home: Ints,
    is_near: Bools,
    unplaced: Floats,
) -> int:
    """Add every row to `changes`, which is old sites x new ones. Returns the steps.

    A row's cost changes with an old site only if that serves it now, or is its site of today.
    """
    steps = len(home)
    last_case = len(pairs) - 1
    for row in range(len(home)):
        open_home = home[row] if home[row] >= 0 and is_open[home[row]] else NO_SITE
        case = last_case if open_home == NO_SITE else 0
        now = pairs[case, row], ranked[case, row], is_open, is_near[row], unplaced[row]
        serving, rank = _add_row(changes[NO_SITE], 1, NO_SITE, now)
        steps += rank
        for old in serving, (NO_SITE if open_home == serving else open_home):
            if old != NO_SITE:
                after = last_case if old == open_home else case
                then = pairs[after, row], ranked[after, row], is_open, is_near[row], unplaced[row]
                steps += _add_row(changes[old], -1, NO_SITE, now)[1]
                steps += _add_row(changes[old], 1, old, then)[1]
    return steps


@inlined
def _add_row(
    changes: Floats, sign: int, old: int, row: tuple[Floats, Ints, Bools, Bools, float]
) -> tuple[int, int]:
    """Add the row's least cost without the old site, and what each new site would save it.

    Returns the site of that cost, and how many are cheaper.
    """
    costs, sites, is_open, is_near, least = row
    serving, cheaper = NO_SITE, 0
    while cheaper < len(sites) and costs[cheaper] < least:
        site = sites[cheaper]
        if is_open[site] and is_near[site] and site != old:
            serving, least = site, costs[cheaper]
        else:
            cheaper += 1
    changes[NO_SITE] += sign * least
    for rank in range(cheaper):
        if is_near[sites[rank]]:
            changes[sites[rank]] += sign * (costs[rank] - least)
    return serving, cheaper
