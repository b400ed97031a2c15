"""k-center as set cover of the hardest people: better centers, and a stronger lower bound.

A candidate covers a person at radius r if it is within r and can hold a fair cluster by r.
"""

import numpy as np
from scipy import sparse

from kfc_core import progress
from kfc_core.model.arrays import Bools, Floats, Ints, chunks
from kfc_core.model.problem import Problem
from kfc_core.model.result import Certificate
from kfc_core.solve.lp.highs import Model
from kfc_core.solve.radius.opening import opening_radii

OPENING_WORK = 30_000_000  # distances
TABLE_CELLS = 20_000_000  # hard people x candidates
MAX_HARD = 700
SWAPS = 300


class Cover:
    def __init__(self, problem: Problem, seeds: Ints, rng: np.random.Generator) -> None:
        self.problem, self.space, self.rng = problem, problem.space, rng
        self.opening = self._opening_radii()
        self.capacity = min(MAX_HARD, max(problem.k + 1, TABLE_CELLS // len(self.space.sites)))
        self.hard = np.empty(0, dtype=np.intp)
        self.cost = np.empty((0, len(self.space.sites)))  # hard people x candidates
        self._add(seeds)

    def radius_of(self, centers: Ints) -> Floats:
        """For each person, the radius at which these centers cover them."""
        distances = self.space.between(self.space.sites[centers], self.space.people)
        return np.maximum(distances, self.opening[centers, None]).min(axis=0)

    def shrink(self, centers: Ints, radius: float) -> Ints | None:
        """Centers that cover everyone within `radius`, found by swaps from these; or None."""
        while (found := self._swap_until_covered(centers, self.cost <= radius)) is not None:
            centers, need = found, self.radius_of(found)
            if need.max() <= radius:
                return centers
            if not self._add_farthest(need, radius):
                break
        return None

    def lower_bound(self, low: float, high: float) -> Certificate:
        """The largest radius, between these, under which even fractions of k centers fail."""
        proven = 0.0
        for _ in range(7):
            progress.report()
            middle = (low + high) / 2
            if self._needs_more_than_k(self.cost <= middle):
                low = proven = float(self.cost.min(where=self.cost > middle, initial=high))
            else:
                high = middle
            if high <= low * 1.002:
                break
        reason = f"{self.problem.k} centers cannot cover the {len(self.hard)} hardest people"
        return Certificate(proven, f"under it, {reason} with fair clusters")

    def _needs_more_than_k(self, covers: Bools) -> bool:
        """Weigh people so that no candidate covers over 1; a total above k is the proof."""
        if not covers.any(axis=1).all():
            return True
        table = sparse.csr_array(covers.T).astype(float)
        model = Model(presolve="off")
        model.add_columns(-np.ones(len(covers)), upper=1)
        weights = np.ones(len(covers))
        for _ in range(40):
            load = table @ weights
            if weights.sum() / max(load.max(), 1) > self.problem.k + 1e-6:
                return True
            if weights.sum() <= self.problem.k + 1e-6 or load.max() <= 1 + 1e-6:
                break
            # Each person's most overloaded candidate makes a varied set of new rows.
            over = np.flatnonzero(load > 1 + 1e-6)
            over = over[np.argsort(-load[over], kind="stable")]
            rows = np.unique(over[covers.take(over, axis=1).argmax(axis=1)])
            model.add_rows(-np.inf, np.ones(len(rows)), table[rows])
            model.solve_known_feasible()
            weights = np.maximum(model.values, 0)
        return False

    def _swap_until_covered(self, centers: Ints, covers: Bools) -> Ints | None:
        """Local search in which people gain weight for as long as they stay uncovered."""
        if not covers.any(axis=1).all():
            return None
        centers, weight, newest = centers.copy(), np.ones(len(covers), dtype=np.float32), -1
        kept = len(self.problem.limits.keep)
        for _ in range(SWAPS if kept < len(centers) else 0):
            held = covers[:, centers]
            times = held.sum(axis=1)
            bare = np.flatnonzero(times == 0)
            if not len(bare):
                return centers
            progress.report()
            options = np.flatnonzero(covers[self.rng.choice(bare)])
            if len(options) > 400:
                options = self.rng.choice(options, 400, replace=False)
            offered = covers.take(options, axis=1).astype(np.float32)
            sole = (held & (times == 1)[:, None]) * weight[:, None]
            gain = weight[bare] @ offered[bare] + sole.T @ offered - sole.sum(axis=0)[:, None]
            gain[:kept] = -np.inf
            if newest >= 0 and len(centers) > kept + 1:
                gain[newest] = -np.inf
            newest, option = divmod(int(gain.argmax()), len(options))
            centers[newest] = options[option]
            weight[bare] += 1
        return None

    def _add_farthest(self, need: Floats, radius: float) -> bool:
        """Add a few far-apart people whom the last centers missed."""
        missed = np.flatnonzero(need > radius)
        added: list[int] = []
        while len(missed) and len(added) < min(12, self.capacity - len(self.hard)):
            added.append(int(missed[need[missed].argmax()]))
            apart = self.space.between(self.space.people[added[-1]], self.space.people[missed])[0]
            missed = missed[apart > radius / 2]
        if added:
            self._add(np.array(added))
        return bool(added)

    def _add(self, people: Ints) -> None:
        distances = self.space.between(self.space.people[people], self.space.sites)
        self.hard = np.concatenate([self.hard, people])
        self.cost = np.vstack([self.cost, np.maximum(distances, self.opening)])

    def _opening_radii(self) -> Floats:
        """Exact for the candidates that look worst on a sample, and a safe 0 for the others."""
        problem, space, sites = self.problem, self.space, self.space.sites
        if not problem.has_bounds:
            return np.zeros(len(sites))

        def radii(rows: Ints, people: Ints) -> Floats:
            progress.report()
            there, signature = space.people[people], problem.groups.signature[people]
            return np.concatenate([
                opening_radii(problem, space.between(sites[rows[part]], there), signature)
                for part in chunks(len(rows), len(people) // 16)
            ])  # fmt: skip

        rows, everyone = np.arange(len(sites)), np.arange(problem.n)
        affordable = max(1, OPENING_WORK // problem.n)
        if affordable < len(rows):
            sample = everyone[:: max(1, problem.n * len(rows) // OPENING_WORK)]
            rough = radii(rows, sample)
            if np.isinf(rough).any():  # the sample lacks a group, so fall back on isolation
                rough = space.between(space.people.mean(axis=0), sites)[0]
            rows = np.argsort(-rough, kind="stable")[:affordable]
        opening = np.zeros(len(sites))
        opening[rows] = radii(rows, everyone)
        return opening
