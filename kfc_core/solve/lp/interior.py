"""The assignment LP by an interior-point method, for many clusters and groups.

    minimise    cost . x + fine * sum(over)
    subject to  the amounts x of each class add up to its size      (price: level)
                load(x) + room - over = limit, for each rule         (price: multiplier)
                x, room, over >= 0

The simplex method needs several pivots for each rule that binds, and each pivot slows down with
their number. This method (Mehrotra's, with Gondzio's correctors) takes a few dozen steps however
many there are.
"""

from contextlib import suppress

import numpy as np
from scipy import sparse

from kfc_core import progress
from kfc_core.model.arrays import Floats
from kfc_core.solve.lp.classes import Classes, Solution
from kfc_core.solve.lp.newton import Links, Newton
from kfc_core.solve.lp.quotas import Quotas
from kfc_core.solve.threads import one_blas_thread

MOST_STEPS = 150
FINE = 1e7  # typical costs, for a person over a limit: more than any rule is worth
MET = 5e-8  # people over the limits, summed
NEARLY_MET = 1e-6  # the same, once it is known that the limits can be met
GAP = 1e-8  # of the total; so small that unused pairs are told from used ones
SHORTFALL_GAP = 1e-4
TOLERABLE = 100  # times those targets, where rounding errors stop the method short of them
TRACE = 1e-5  # of a row: an amount that only the barrier keeps above zero
PULL, GIVE = 1e-6, 1e-8  # ties to the last point, which keep the linear systems solvable
CORRECTORS = 2
REFINEMENTS = 2


def solve_interior(quotas: Quotas, classes: Classes, costs: Floats | None) -> Solution | None:
    """Least cost (classes x centers, near 1) within the rules; without costs, least shortfall.

    None if the method does not converge.
    """
    path = _Path(quotas, classes, costs)
    least, idle, best = np.inf, 0, (path.primal, path.dual)
    # BLAS's own threads gain nothing on such small blocks, and results would depend on them.
    with one_blas_thread(), suppress(np.linalg.LinAlgError):
        for _ in range(MOST_STEPS):
            progress.report()
            error, idle = path.error(), idle + 1
            if error < least:
                least, idle, best = error, 0, (path.primal, path.dual)
            if least <= 1 or (least < TOLERABLE and idle > 3):
                break
            path.step()
    return path.solution(*best) if least < TOLERABLE else None


class _Path:
    """`primal` holds x, room and over; `dual` holds their reduced costs, in the same places."""

    def __init__(self, quotas: Quotas, classes: Classes, costs: Floats | None) -> None:
        self.quotas, self.classes, self._seeks_cost = quotas, classes, costs is not None
        k, signatures = classes.allowed.shape[1], quotas.adds.shape[0]
        degree = classes.allowed.sum(axis=1) * (classes.size > 0)
        free = np.flatnonzero(degree > 1)
        free = free[np.argsort(classes.signature[free], kind="stable")]
        self._class, self._center = np.nonzero(classes.allowed[free])
        self._free, self._size = free, classes.size[free]
        adds, width = quotas.adds[classes.signature[free][self._class]], quotas.adds.shape[1]
        places = adds.indices + np.repeat(self._center * width, np.diff(adds.indptr))
        self._adds = sparse.csr_array((adds.data, places, adds.indptr), (adds.shape[0], k * width))
        self._tally = self._adds.T  # (center, tally) x pairs
        self._links = Links(quotas, classes.signature[free], degree[free], self._center)
        settled = classes.totals(signatures, degree == 1)
        self._limits = (quotas.limits - quotas.loads(settled.T @ quotas.adds)).ravel()

        pairs, rules = len(self._class), len(self._limits)
        self._x, self._room = slice(pairs), slice(pairs, pairs + rules)
        self._over = slice(pairs + rules, None)
        self._fine = FINE if self._seeks_cost else 2.0
        self._drift, self._stiffness = np.zeros(pairs), PULL / self._each(self._size)

        # Both sides' multipliers start at 1. They nearly cancel, so prices start near 0.
        priced = self._charges(np.ones(rules))
        if costs is not None:
            priced += costs[free[self._class], self._center]
        cheapest = np.full(len(free), np.inf)
        np.minimum.at(cheapest, self._class, priced)
        reduced = priced - self._each(cheapest) + 1
        x = self._each(self._size / self._sum(1 / reduced)) / reduced
        typical = float(np.mean(x * reduced)) if pairs else 1.0
        room = np.maximum(np.abs(self._loads(x) - self._limits), typical)
        self.primal = np.concatenate([x, room, room / (self._fine - 1)])
        self.dual = np.concatenate([reduced, np.ones(rules), np.full(rules, self._fine - 1)])

    def error(self) -> float:
        """At most 1 once the point is good enough."""
        primal = self.primal
        excess = self._loads(primal[self._x]) - self._limits
        self._shortfall = shortfall = float(np.maximum(excess, 0).sum())
        self._residual = excess + primal[self._room] - primal[self._over]
        gap = float(primal @ self.dual)
        if self._seeks_cost:
            return max(gap / (GAP * len(self.classes.owner)), shortfall / NEARLY_MET)
        unsure = (gap + float(np.abs(self._residual) @ self.dual[self._room])) / self._fine
        return min(shortfall / MET, unsure / (SHORTFALL_GAP * shortfall + 1e-300))

    def step(self) -> None:
        primal, dual, x = self.primal, self.dual, self._x
        self._ratio = ratio = primal / dual
        self._damping = 1 / (1 + self._stiffness * ratio[x])
        ratio[x] *= self._damping
        self._summed = self._sum(ratio[x])
        give = (ratio[self._room] + ratio[self._over] + GIVE).reshape(self.quotas.limits.shape)
        newton = Newton(self._links, ratio[x] / self._each(np.sqrt(self._summed)), give)

        gap = primal @ dual
        move, shift = self._direction(newton, -primal)
        far, dual_far = _reach(primal, move), _reach(dual, shift)
        hoped = (primal + far * move) @ (dual + dual_far * shift)
        target = max((hoped / gap) ** 3, 1e-3) * gap / len(primal)
        wish = (target - min(1, 3 * min(far, dual_far)) * move * shift) / dual - primal
        move, shift = self._direction(newton, wish)
        far, dual_far = _reach(primal, move), _reach(dual, shift)
        for _ in range(CORRECTORS):
            if min(far, dual_far) > 0.6:
                break
            # Aim at a longer step, and bring the products that would stray back near the target.
            products = primal + min(far * 1.5 + 0.2, 1) * move
            products *= dual + min(dual_far * 1.5 + 0.2, 1) * shift
            mend = np.maximum(np.clip(products, target / 10, target * 10) - products, -10 * target)
            wish = wish + mend / dual
            trial = self._direction(newton, wish)
            reaches = _reach(primal, trial[0]), _reach(dual, trial[1])
            if min(reaches) < min(far, dual_far) * 1.01:
                break
            (move, shift), (far, dual_far) = trial, reaches
        if not np.isfinite(move.sum() + shift.sum()):
            raise np.linalg.LinAlgError
        # A short step is a sign of trouble, so it stays farther from the boundary.
        far, dual_far = (one * (0.9 + 0.09 * one) for one in (far, dual_far))
        self.primal, self.dual = primal + far * move, dual + dual_far * shift
        self._drift += dual_far * (self._stiffness * move[x] - self._drift)
        self.primal[x] *= self._each(self._size / self._sum(self.primal[x]))

    def solution(self, primal: Floats, dual: Floats) -> Solution:
        classes, x = self.classes, primal[self._x]
        shortfall = float(np.maximum(self._loads(x) - self._limits, 0).sum())
        shortfall *= shortfall >= MET * TOLERABLE
        if self._seeks_cost:
            x = x * (x > TRACE)
            x *= self._each(self._size / self._sum(x))
        amounts = classes.allowed * classes.size[:, None]
        amounts[self._free[self._class], self._center] = x
        # A rule with room to spare has a multiplier only through the barrier.
        is_idle = (dual[self._room] < TRACE) & (primal[self._room] > 0.1)
        multipliers = np.where(is_idle, 0, dual[self._room])
        multipliers = multipliers.reshape(self.quotas.limits.shape)
        # Charging both sides of a tally only weakens a bound.
        prices = self.quotas.prices(multipliers - multipliers.min(axis=0))
        return Solution(amounts, shortfall, prices if self._seeks_cost else prices / self._fine)

    def _direction(self, newton: Newton, wish: Floats) -> tuple[Floats, Floats]:
        """The changes for which ``move + ratio * shift = wish``, and every equation holds."""
        x, room, over, ratio = self._x, self._room, self._over, self._ratio
        move, shift = wish.copy(), np.zeros(len(wish))
        move[x] *= self._damping
        move[x] += ratio[x] * self._drift
        shift[x] = self._each(self._sum(move[x]) / self._summed)
        move[x] -= ratio[x] * shift[x]
        for again in range(1 + REFINEMENTS):  # again only to mend rounding errors
            missed = self._loads(move[x]) + self._residual + move[room] - move[over]
            if again and np.abs(missed).sum() < max(MET / 10, self._shortfall / 100):
                break
            multipliers = newton.solve(missed.reshape(self.quotas.limits.shape)).ravel()
            charges = self._charges(multipliers)
            charges -= self._each(self._sum(ratio[x] * charges) / self._summed)
            more = np.concatenate([charges, multipliers, -multipliers])
            shift += more
            move -= ratio * more
        shift[x] += self._stiffness * move[x] - self._drift
        return move, shift

    def _each(self, of_classes: Floats) -> Floats:
        return of_classes.take(self._class)

    def _sum(self, of_pairs: Floats) -> Floats:
        return np.bincount(self._class, of_pairs).astype(float, copy=False)

    def _loads(self, x: Floats) -> Floats:
        tallies = (self._tally @ x).reshape(self.quotas.limits.shape[1:])
        return self.quotas.loads(tallies).ravel()

    def _charges(self, multipliers: Floats) -> Floats:
        charges = self.quotas.charges(multipliers.reshape(self.quotas.limits.shape))
        return self._adds @ charges.ravel()


def _reach(values: Floats, change: Floats) -> float:
    """The longest step, up to 1, that keeps every value positive."""
    return 1 / max(1.0, -float((change / values).min()))
