"""The choices of sites in order of promise, under every rule that states linear limits.

The choice with the lowest bound is *judged* by its own relaxation, whose prices then raise the
bounds of the others; see table.py. A judged choice that is still the lowest is the most promising.
Where the choices are too many to list, the pool grows by descents from its best one.
"""

import math

import numpy as np

from kfc_core import progress
from kfc_core.model.arrays import Bools, Floats, Ints
from kfc_core.model.layout import Layout
from kfc_core.model.method import Method
from kfc_core.model.problem import Problem
from kfc_core.model.rules import LOCKS
from kfc_core.solve.areas.program import Program
from kfc_core.solve.areas.relaxation import Relaxation, relax
from kfc_core.solve.sites.contest import Choice
from kfc_core.solve.sites.descent import Descents
from kfc_core.solve.sites.estimates import OnRadius, OnTotal, Trips
from kfc_core.solve.sites.pool import Pool
from kfc_core.solve.sites.table import NO_PRICES, Prices, SiteTable

STAGE = "Choosing sites under all the rules"
QUICK, SEARCHED = 0.5, 4.0  # efforts
# Work at an effort of 1.
STEPS = 500_000_000  # of estimates, as `Pool` counts them
LP_CELLS = 3_000_000  # rows x k x a zone's rules, over all LPs
FEWEST_LPS, MOST_LPS = 12, 160
PATIENCE = 24  # descents in vain, before the best choice is taken as such
MOST_LISTED = 60_000  # choices
HELD_CELLS = 30_000_000  # candidates x rows, over all cuts


class SiteSearch:
    """`sites` are the candidates, sorted, and `seeds` some choices among them to begin with."""

    def __init__(self, problem: Problem, sites: Ints, seeds: list[Layout], method: Method) -> None:
        self.problem = problem
        self.table = table = SiteTable.of(problem, sites)
        self._trips = Trips.of(table) if problem.goal.minimax else None
        self._judged: set[int] = set()
        self._taken: set[int] = set()
        self._least_of_any = 0.0

        self.effort = effort = QUICK if method.is_quick else SEARCHED if method.searches else 1.0
        cells = len(table.rows) * problem.k * (1 + table.program.limits.shape[1])
        self._lps = self._lps_left = round(effort * np.clip(LP_CELLS / cells, FEWEST_LPS, MOST_LPS))
        self._patience = round(effort * PATIENCE)

        is_kept = np.isin(sites, LOCKS.sites_to_keep(problem))
        total_trip = OnTotal.of(table, table.trips(), problem.k)
        self.pool = Pool(is_kept, total_trip, effort * STEPS)
        self._descents = Descents(self.pool, table.distances, method.seed)
        self._lists_all = self._can_list_all(int(is_kept.sum()))
        self._learn_ray(NO_PRICES)
        if problem.goal.minimax:
            self._descents.learn(total_trip)
        else:
            self._learn_cut(NO_PRICES)
        self.seeds = [self.pool.number_of(table.choice_of(seed)) for seed in seeds]
        if self._lists_all:
            self.pool.add_all(problem.k)

    def next_under(self, ceiling: float) -> Choice | None:
        """The most promising choice that has not been given yet, if its bound is under this."""
        pool = self.pool
        while self._lps_left > 0 and not progress.must_stop():
            progress.report(STAGE, 1 - self._lps_left / self._lps)
            best = self._best(ceiling)
            if best is None or not pool.bounds(best) < self._lowest_judged(ceiling):
                break
            self._judge(best, ceiling)
        waiting = sorted(self._judged - self._taken)
        return self.take(min(waiting, key=pool.values.item), ceiling) if waiting else None

    def take(self, number: int, ceiling: float) -> Choice | None:
        """The choice of this number, unless it has been given before or cannot be under this."""
        self.pool.update(np.array([number]))
        bound = float(self.pool.bounds(number))
        if number in self._taken or not bound < ceiling:
            return None
        self._taken.add(number)
        return Choice(self._layout(self.pool.choices[number]), bound)

    def least_of_others(self) -> float:
        """A lower bound for every choice that has not been given. It is 0 if none is proven."""
        problem = self.problem
        has_every_site = len(self.table.sites) == len(problem.usable_sites)
        if not (has_every_site and problem.is_sitewise):
            return 0.0
        if not self._lists_all:
            return self._least_of_any
        self.pool.best_but(self._taken)  # which brings the lowest bounds up to date
        return float(np.delete(self.pool.bounds(), list(self._taken)).min(initial=np.inf))

    def _can_list_all(self, kept: int) -> bool:
        k, sites = self.problem.k, len(self.table.sites)
        count = math.comb(sites - kept, k - kept)
        steps_each = len(self.table.rows) * sites / (2 if self.problem.goal.minimax else k)
        is_quick = count <= MOST_LISTED and count * steps_each <= self.pool.most_steps / 3
        return count == 1 or is_quick

    def _lowest_judged(self, ceiling: float) -> float:
        """The value that a choice must be able to beat, to be worth an LP."""
        return min([ceiling, *self.pool.values[list(self._judged - self._taken)]])

    def _best(self, ceiling: float) -> int | None:
        """The best choice that is not judged, after descents if not all are listed."""
        pool = self.pool
        known = self._judged | self._taken
        best = pool.best_but(known)
        to_beat = self._lowest_judged(ceiling)
        in_vain = 0
        while not self._lists_all and not pool.is_spent and in_vain < self._patience:
            if best in self._descents.starts and pool.bounds(best) < to_beat:
                break
            start = pool.best_but(self._taken)
            if start is None:
                start = self.seeds[0]
            radius = min(to_beat, float(pool.bounds(start))) if self._trips else np.inf
            self._descents.descend(start, radius)
            before, best = best, pool.best_but(known)
            in_vain += not pool.rank(best) < pool.rank(before)
        return best

    def _judge(self, number: int, ceiling: float) -> None:
        """Raise this choice's bound to that of its own relaxation, and learn from the prices."""
        program = Program.of(self.problem, self._layout(self.pool.choices[number]))
        if self.problem.goal.minimax:
            self._judge_radius(number, program.unshared(), self._lowest_judged(ceiling))
            return
        relaxed = self._relaxed(program)
        if relaxed.bound < np.inf:
            self._learn_cut(self.table.prices_of(relaxed))
        self.pool.raise_bound(number, program.tightened(relaxed.bound))
        self._judged.add(number)

    def _judge_radius(self, number: int, program: Program, to_beat: float) -> None:
        """Find the choice's smallest radius; or only that it is not under `to_beat`."""
        pool = self.pool
        distances = program.layout.distances
        radii = np.unique(distances[program.choices & (distances < to_beat) & (program.people > 0)])
        low = int(np.searchsorted(radii, pool.bounds(number)))  # no place under it has a plan
        high = len(radii)
        place = high - 1
        while low < high:
            if self._relaxed(program.within(radii[place])).bound < np.inf:
                high, place = place, low
                continue
            pool.update(np.array([number]))
            by_ray = int(np.searchsorted(radii, pool.bounds(number)))
            low = max(place + 1, by_ray)
            place = low if by_ray > place else (low + high) // 2
        pool.raise_bound(number, radii[high] if high < len(radii) else to_beat)
        if high < len(radii) or to_beat == np.inf:
            self._judged.add(number)

    def _relaxed(self, program: Program) -> Relaxation:
        """The program's relaxation. If it has no answer, its ray is learnt."""
        self._lps_left -= 1
        with progress.part(STAGE):
            relaxed = relax(program, until_feasible=self.problem.goal.minimax)
        if relaxed.bound == np.inf and relaxed.prices is not None:
            self._learn_ray(self.table.prices_of(relaxed))
        return relaxed

    def _learn_ray(self, prices: Prices) -> None:
        if not self._has_room():
            return
        table, ray = self.table, self.table.ray(prices)
        if self._trips is None:
            self._learn(OnTotal.of(table, ray, self.problem.k, is_ray=True))
            return
        self.pool.cuts.append(OnRadius.of(table, ray, self._trips))
        if not self._lists_all:  # within a radius, a row may have only one open site
            self._descents.learn(OnTotal.of(table, ray, 1, is_ray=True))

    def _learn_cut(self, prices: Prices) -> None:
        if self._has_room():
            cut = self.table.cut(prices)
            self._learn(OnTotal.of(self.table, cut, self.problem.k))
            least = _least_of_any(
                cut.pairs.min(axis=0), cut.credits, self.pool.is_kept, self.problem.k
            )
            self._least_of_any = max(self._least_of_any, least - cut.credit)

    def _learn(self, cut: OnTotal) -> None:
        self.pool.cuts.append(cut)
        self._descents.learn(cut)

    def _has_room(self) -> bool:
        """Whether there is memory for another cut."""
        return len(self.pool.cuts) * self.table.program.choices.size < HELD_CELLS

    def _layout(self, choice: Bools) -> Layout:
        return Layout(self.problem.space, self.problem.in_order(self.table.sites[choice]))


def _least_of_any(pairs: Floats, credits: Floats, is_kept: Bools, k: int) -> float:
    """A cut's least value on any choice of k. Closing several sites costs no less than the sum of
    closing each alone, so this is near the truth where few close."""
    least, second = np.partition(pairs, 1, axis=0)[:2]
    if least.max() == np.inf:
        return np.inf
    losses = np.bincount(pairs.argmin(axis=0), second - least, len(pairs)) + credits
    smallest = np.sort(losses[~is_kept])[: len(pairs) - k]
    return float(least.sum() - credits.sum() + smallest.sum() - 1e-11 * np.abs(least).sum())
