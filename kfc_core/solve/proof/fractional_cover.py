"""A lower bound from covering: even fractions of k centers cannot cover the hardest people.

    minimise    sum of x[j]
    subject to  sum of x[j] over the candidates that cover person i  >=  1      (dual: weight[i])

If the k candidates that cover the most weight still cover less than all of it, no k centers cover
everyone. Any weights can prove that, so they need not be optimal, and come from Pock and
Chambolle's primal-dual steps: on these dense tables, five times as fast as the simplex method.
"""

from bisect import bisect_left

import numpy as np
from scipy import sparse

from kfc_core import progress
from kfc_core.model.arrays import Bools, Floats, Ints, chunks
from kfc_core.model.certificates import UNPROVEN, Certificate
from kfc_core.solve.centers.hardest import Hardest

PROBES = 9  # radii tried
FIRST_DROP = 0.03  # the bound is seldom much further under a good radius
CLOSE = 1.001  # a bound this near the best radius ends the probes
ROUNDS = 24  # at one radius; each prices every candidate, then takes steps on the promising ones
STEPS = 60  # in each round
PRIMAL_STRIDE = 4.0  # x starts further from its optimum than the weights do
OFFERED = 3_000  # overloaded candidates among which new ones are chosen
WIDENINGS = 3  # times at one radius that more people are looked for
WORK = 1_000_000  # table cells touched, times k squared
LEAST_WORK = 100_000_000
MOST_WORK = 800_000_000
STEP_WORK = 15_000  # what a step costs in calls alone
CHECKED_DISTANCES = 1_000_000_000  # hard people x all sites
MARGIN = 1 + 1e-9  # so that rounding errors prove nothing


def cover_bound(hardest: Hardest, centers: Ints, low: float, high: float) -> Certificate:
    """A radius from `low` to `high` under which no k centers cover the hardest people."""
    if len(hardest.people) * len(hardest.space.sites) > CHECKED_DISTANCES:
        return UNPROVEN
    cover = _FractionalCover(hardest, centers)
    ceiling = high
    drop = FIRST_DROP
    proof = None  # the weights that rule out `low`
    for probe in progress.until_stopped(range(PROBES)):
        if high <= low * CLOSE or (cover.work_left <= 0 and proof is not None):
            break
        progress.report("Searching: proving a lower bound", 0.9 + 0.1 * probe / PROBES)
        radius = max((low + high) / 2, high * (1 - drop))
        if probe == 1 and proof is not None:
            radius = float(np.nextafter(high, 0))  # with luck, the radius is the best there is
        if cover.is_impossible_at(radius):
            low = radius
            proof = cover.weights
        else:
            high = radius
            drop *= 1.5
    if proof is None:
        return UNPROVEN
    reason = f"{hardest.problem.k} centers cannot cover the {len(hardest.people)} hardest people"
    bound = _holds_until(hardest, proof, low, min(ceiling, high * (1 + FIRST_DROP / 4)))
    return Certificate(bound, f"under it, {reason} with fair clusters")


class _FractionalCover:
    """The LP above. At each radius it starts from its solution at the last."""

    def __init__(self, hardest: Hardest, centers: Ints) -> None:
        problem = hardest.problem
        self.hardest = hardest
        self.table = hardest.table
        self.free = problem.k - len(problem.limits.keep)  # the centers that are not kept
        self.pool = hardest.columns(centers)  # the candidates that have a variable so far
        self.x = np.ones(len(centers))
        self.weights = np.full(len(self.table), problem.k / len(self.table))
        self.work_left = min(max(WORK * problem.k**2, LEAST_WORK), MOST_WORK)

    def is_impossible_at(self, radius: float) -> bool:
        """Whether weights were found that rule this radius out. They are left in `weights`."""
        for _ in range(WIDENINGS):
            if self._table_proves(radius):
                return True
            is_nearly_proven = self.x.sum() > 0.95 * self.free
            if not (self.work_left > 0 and is_nearly_proven and self._widen_table(radius)):
                return False
        return self._table_proves(radius)

    def _widen_table(self, radius: float) -> bool:
        """Add people whom the present solution covers poorly. False if there are none."""
        is_open = self.x > 0.01
        kept = _kept(self.hardest)
        columns = np.append(self.pool[is_open], kept)
        parts = np.append(self.x[is_open], np.ones(len(kept)))
        if not self.hardest.add_thinly_covered(columns, parts, radius):
            return False
        self.table = self.hardest.table
        self.weights = np.pad(self.weights, (0, len(self.table) - len(self.weights)))
        return True

    def _table_proves(self, radius: float) -> bool:
        """Whether the people who are in the table so far are enough to rule this radius out."""
        needed = _to_kept(self.hardest) > radius  # the people whom no kept center covers
        options = [np.flatnonzero(row <= radius) for row in self.table]
        starts = np.append(0, np.cumsum([len(candidates) for candidates in options]))
        has_no_candidate = needed & (np.diff(starts) == 0)
        if has_no_candidate.any():
            self.weights = has_no_candidate.astype(float)
            return True
        places = np.concatenate(options, dtype=np.int32), starts.astype(np.int32)
        covers = sparse.csc_array((np.ones(starts[-1]), *places), self.table.shape[::-1])
        self.weights = self.weights * needed
        self.work_left -= self.table.size + 4 * covers.nnz
        for number in range(ROUNDS):
            progress.report()
            load = covers @ self.weights  # the weight that each candidate covers
            if self.weights.sum() > _sum_of_largest(load, self.free) * MARGIN:
                return True
            if self.work_left <= 0 and number > 1:
                break
            self._renew_pool(load, radius)
            pooled = sparse.csr_array(self.table[:, self.pool] <= radius).astype(float)
            self._step(pooled, needed)
            self.work_left -= covers.nnz + STEPS * (2 * pooled.nnz + STEP_WORK)
            uncovered = np.maximum(needed - pooled @ self.x, 0).sum()
            if self.x.sum() + uncovered <= self.free:  # a fractional cover exists
                break
        return False

    def _renew_pool(self, load: Floats, radius: float) -> None:
        """Drop idle candidates, and add each person's most overloaded one, which gives variety."""
        stays = (self.x > 0) | (load[self.pool] > 0.98)
        over = np.flatnonzero(load > 1)
        over = over[np.argsort(-load[over], kind="stable")][:: 1 + len(over) // OFFERED]
        if len(over):
            over = over[(self.table.take(over, axis=1) <= radius).argmax(axis=1)]
        new = np.setdiff1d(over, self.pool[stays])
        self.pool = np.append(self.pool[stays], new)
        self.x = np.append(self.x[stays], np.zeros(len(new)))

    def _step(self, covers: sparse.csr_array, needed: Bools) -> None:
        """Take the primal-dual steps. The iterates circle the optimum, so their mean is kept."""
        x, weights = self.x, self.weights
        covered_by = covers.T.tocsr()
        x_stride = PRIMAL_STRIDE / np.maximum(covers.sum(axis=0), 1)
        weight_stride = needed / PRIMAL_STRIDE / np.maximum(covers.sum(axis=1), 1)
        x_sum = np.zeros(len(x))
        weight_sum = np.zeros(len(weights))
        for _ in range(STEPS):
            before = x
            x = np.maximum(x + x_stride * (covered_by @ weights - 1), 0)
            weights = np.maximum(weights + weight_stride * (1 - covers @ (2 * x - before)), 0)
            x_sum += x
            weight_sum += weights
        self.x = x_sum / STEPS
        self.weights = weight_sum / STEPS


def _holds_until(hardest: Hardest, weights: Floats, radius: float, ceiling: float) -> float:
    """The first radius that these weights do not rule out, checked against every site."""
    space, problem = hardest.space, hardest.problem
    free = problem.k - len(problem.limits.keep)
    weighty = np.flatnonzero(weights)
    weights = weights[weighty]
    people = space.people[hardest.people[weighty]]
    to_kept = _to_kept(hardest)[weighty]

    # Sites that stay light up to the ceiling are counted as that light, and need no column.
    load = np.einsum("ij,i->j", hardest.table[weighty] <= radius, weights)
    light = np.partition(load, -free)[-free]
    heavy = []
    for part in chunks(len(space.sites), len(people)):
        cost = np.maximum(space.between(space.sites[part], people), hardest.opening[part, None])
        heavy.append(cost[np.einsum("ij,j->i", cost < ceiling, weights) > light])
    cost = np.concatenate(heavy)

    def rules_out(radius: float) -> bool:
        left = weights * (to_kept > radius)
        load = np.append(np.einsum("ij,j->i", cost <= radius, left), np.full(free, light))
        return bool(left.sum() > _sum_of_largest(load, free) * MARGIN)

    floor = radius if rules_out(radius) else radius * 0.9  # the table may have left sites out
    if not rules_out(floor):
        return 0.0
    steps = np.append(cost[(cost > floor) & (cost < ceiling)], to_kept)
    radii = np.unique(np.append(steps[(steps > floor) & (steps < ceiling)], ceiling))
    first_possible = bisect_left(radii[:-1], True, key=lambda radius: not rules_out(radius))
    return float(radii[first_possible])


def _to_kept(hardest: Hardest) -> Floats:
    """For each hard person, the radius at which a center that must be kept covers them."""
    return hardest.table[:, _kept(hardest)].min(axis=1, initial=np.inf)


def _kept(hardest: Hardest) -> Ints:
    """The table's columns of the centers that must be kept."""
    return hardest.columns(np.array(hardest.problem.limits.keep, dtype=np.intp))


def _sum_of_largest(values: Floats, count: int) -> float:
    return float(np.partition(values, -count)[-count:].sum()) if count else 0.0
