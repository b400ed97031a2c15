"""The assignment LP by an interior-point method, for many clusters and groups.

    minimise    cost . x + fine * sum(over)
    subject to  the amounts x of each class add up to its size      (price: level)
                load(x) + room - over = limit, for each rule         (price: multiplier)
                x, room, over >= 0

The simplex method needs several pivots for each rule that binds, and each pivot slows down with
their number. This method (Mehrotra's, with Gondzio's correctors) takes a few dozen steps however
many there are. newton.py solves the linear system of each step.
"""

from contextlib import suppress
from typing import NamedTuple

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
# Two regularisations, which tie a step to the last point and so keep its linear system solvable.
PULL = 1e-6  # on the amounts
GIVE = 1e-8  # on the multipliers
CORRECTORS = 2  # Gondzio's, at most, in one step
REFINEMENTS = 2  # of one direction, at most, to mend rounding errors


def follow(path: "Path") -> Solution | None:
    """The solution at the end of this path, or None if the method does not converge."""
    best = path.primal, path.dual
    least_error = np.inf
    idle_steps = 0
    # BLAS's own threads gain nothing on such small blocks, and results would depend on them.
    with one_blas_thread(), suppress(np.linalg.LinAlgError):
        for _ in range(MOST_STEPS):
            progress.report()
            error = path.error()
            idle_steps += 1
            if error < least_error:
                best = path.primal, path.dual
                least_error = error
                idle_steps = 0
            if least_error <= 1 or (least_error < TOLERABLE and idle_steps > 3):
                break
            path.step()
    return path.solution(*best) if least_error < TOLERABLE else None


class _Direction(NamedTuple):
    """A change of the point, and how much of it can be made before a value reaches 0."""

    move: Floats  # of the primal values
    shift: Floats  # of the dual values
    primal_length: float
    dual_length: float

    @property
    def length(self) -> float:
        return min(self.primal_length, self.dual_length)


class Path:
    """The point that follows the central path.

    `primal` holds x, room and over; `dual` holds their reduced costs, in the same places. Only the
    *free* classes, which are allowed several centers, have an x: one for each such pair.
    """

    def __init__(self, quotas: Quotas, classes: Classes, costs: Floats | None) -> None:
        """It leads to the least of these costs (classes x centers, near 1), or else shortfall."""
        self.quotas = quotas
        self.classes = classes
        self._seeks_cost = costs is not None
        self._fine = FINE if self._seeks_cost else 2.0

        degree = classes.allowed.sum(axis=1) * (classes.size > 0)  # each class's centers
        free = np.flatnonzero(degree > 1)
        self._free = free = free[np.argsort(classes.signature[free], kind="stable")]
        self._size = classes.size[free]
        self._class, self._center = np.nonzero(classes.allowed[free])  # of each pair
        self._adds = self._tallies_of_pairs()
        self._tally = self._adds.T
        self._links = Links(quotas, classes.signature[free], degree[free], self._center)
        settled = classes.totals(quotas.adds.shape[0], degree == 1)
        self._limits = (quotas.limits - quotas.loads(settled.T @ quotas.adds)).ravel()

        pairs, rules = len(self._class), len(self._limits)
        self._x = slice(pairs)
        self._room = slice(pairs, pairs + rules)
        self._over = slice(pairs + rules, pairs + 2 * rules)
        self._stiffness = PULL / self._per_pair(self._size)
        self._drift = np.zeros(pairs)  # how far that pull has bent each reduced cost
        self.primal, self.dual = self._first_point(costs)

    def _tallies_of_pairs(self) -> sparse.csr_array:
        """Pairs x (center, tally): what one row of each pair adds."""
        k = self.classes.allowed.shape[1]
        tallies = self.quotas.adds.shape[1]
        adds = self.quotas.adds[self.classes.signature[self._free][self._class]]
        places = adds.indices + np.repeat(self._center * tallies, np.diff(adds.indptr))
        return sparse.csr_array((adds.data, places, adds.indptr), (adds.shape[0], k * tallies))

    def _first_point(self, costs: Floats | None) -> tuple[Floats, Floats]:
        """A primal and a dual point, in which each class leans toward its cheaper centers."""
        rules = len(self._limits)
        # Both sides' multipliers start at 1. They nearly cancel, so prices start near 0.
        priced = self._charges(np.ones(rules))
        if costs is not None:
            priced += costs[self._free[self._class], self._center]
        cheapest = np.full(len(self._free), np.inf)
        np.minimum.at(cheapest, self._class, priced)
        reduced = priced - self._per_pair(cheapest) + 1
        x = self._per_pair(self._size / self._per_class(1 / reduced)) / reduced
        typical = float(np.mean(x * reduced)) if len(x) else 1.0
        room = np.maximum(np.abs(self._loads(x) - self._limits), typical)
        primal = np.concatenate([x, room, room / (self._fine - 1)])
        dual = np.concatenate([reduced, np.ones(rules), np.full(rules, self._fine - 1)])
        return primal, dual

    def error(self) -> float:
        """How far the point is from its targets: at most 1 once it is good enough.

        It also measures the residual that `step` needs, so it must be called before each step.
        """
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
        """Move the point by one step of the predictor-corrector method."""
        primal, dual = self.primal, self.dual
        newton = self._factorise()

        # The predictor aims straight at a gap of 0. How far it gets sets the real target.
        predictor = self._direction(newton, -primal)
        gap = primal @ dual
        hoped_primal = primal + predictor.primal_length * predictor.move
        hoped_gap = hoped_primal @ (dual + predictor.dual_length * predictor.shift)
        target = float(np.maximum((hoped_gap / gap) ** 3, 1e-3) * gap / len(primal))
        trust = min(1.0, 3 * predictor.length)  # a short predictor says little
        second_order = trust * predictor.move * predictor.shift
        direction = self._corrected(newton, (target - second_order) / dual - primal, target)
        if not np.isfinite(direction.move.sum() + direction.shift.sum()):
            raise np.linalg.LinAlgError

        x = self._x
        primal_length = _short_of_boundary(direction.primal_length)
        dual_length = _short_of_boundary(direction.dual_length)
        self.primal = primal + primal_length * direction.move
        self.dual = dual + dual_length * direction.shift
        self._drift += dual_length * (self._stiffness * direction.move[x] - self._drift)
        self.primal[x] *= self._per_pair(self._size / self._per_class(self.primal[x]))

    def _factorise(self) -> Newton:
        """The linear system at this point. It also stores the ratios that `_direction` needs."""
        x = self._x
        self._ratio = ratio = self.primal / self.dual
        self._damping = 1 / (1 + self._stiffness * ratio[x])
        ratio[x] *= self._damping
        self._class_ratio = self._per_class(ratio[x])
        give = (ratio[self._room] + ratio[self._over] + GIVE).reshape(self.quotas.limits.shape)
        return Newton(self._links, ratio[x] / self._per_pair(np.sqrt(self._class_ratio)), give)

    def _corrected(self, newton: Newton, wish: Floats, target: float) -> _Direction:
        """The direction for this wish, with Gondzio's correctors while they lengthen the step."""
        direction = self._direction(newton, wish)
        for _ in range(CORRECTORS):
            if direction.length > 0.6:
                break
            # Aim at a longer step, and bring the products that would stray back near the target.
            products = self.primal + min(direction.primal_length * 1.5 + 0.2, 1) * direction.move
            products *= self.dual + min(direction.dual_length * 1.5 + 0.2, 1) * direction.shift
            mend = np.maximum(np.clip(products, target / 10, target * 10) - products, -10 * target)
            wish = wish + mend / self.dual
            trial = self._direction(newton, wish)
            if trial.length < direction.length * 1.01:
                break
            direction = trial
        return direction

    def solution(self, primal: Floats, dual: Floats) -> Solution:
        """The amounts and prices at a point, without the traces that the barrier leaves."""
        classes = self.classes
        x = primal[self._x]
        shortfall = float(np.maximum(self._loads(x) - self._limits, 0).sum())
        if shortfall < MET * TOLERABLE:
            shortfall = 0.0
        if self._seeks_cost:
            x = x * (x > TRACE)
            x *= self._per_pair(self._size / self._per_class(x))
        amounts = classes.allowed * classes.size[:, None]
        amounts[self._free[self._class], self._center] = x
        # A rule with room to spare has a multiplier only through the barrier.
        is_idle = (dual[self._room] < TRACE) & (primal[self._room] > 0.1)
        multipliers = np.where(is_idle, 0, dual[self._room])
        multipliers = multipliers.reshape(self.quotas.limits.shape)
        # Charging both sides of a tally only weakens a bound.
        prices = self.quotas.prices(multipliers - multipliers.min(axis=0))
        return Solution(amounts, shortfall, prices if self._seeks_cost else prices / self._fine)

    def _direction(self, newton: Newton, wish: Floats) -> _Direction:
        """The changes for which ``move + ratio * shift = wish``, and every equation holds."""
        x = self._x
        ratio = self._ratio
        move = wish.copy()
        shift = np.zeros(len(wish))
        move[x] *= self._damping
        move[x] += ratio[x] * self._drift
        shift[x] = self._per_pair(self._per_class(move[x]) / self._class_ratio)
        move[x] -= ratio[x] * shift[x]
        for refinement in range(1 + REFINEMENTS):
            missed = self._missed(move)
            if refinement > 0 and np.abs(missed).sum() < max(MET / 10, self._shortfall / 100):
                break
            more = self._mending(newton, missed)
            shift += more
            move -= ratio * more
        shift[x] += self._stiffness * move[x] - self._drift
        return _Direction(
            move, shift, _longest_step(self.primal, move), _longest_step(self.dual, shift)
        )

    def _missed(self, move: Floats) -> Floats:
        """By how much each rule's equation would be off after this move."""
        return self._loads(move[self._x]) + self._residual + move[self._room] - move[self._over]

    def _mending(self, newton: Newton, missed: Floats) -> Floats:
        """The shift of the dual values that mends these equations."""
        multipliers = newton.solve(missed.reshape(self.quotas.limits.shape)).ravel()
        charges = self._within_class(self._charges(multipliers))
        return np.concatenate([charges, multipliers, -multipliers])

    def _within_class(self, charges: Floats) -> Floats:
        """Each pair's charge above its class's mean, since only that moves anybody."""
        means = self._per_class(self._ratio[self._x] * charges) / self._class_ratio
        return charges - self._per_pair(means)

    def _per_pair(self, of_classes: Floats) -> Floats:
        """For each pair, the value of its class."""
        return of_classes.take(self._class)

    def _per_class(self, of_pairs: Floats) -> Floats:
        """For each free class, the sum over its pairs."""
        return np.bincount(self._class, of_pairs).astype(float, copy=False)

    def _loads(self, x: Floats) -> Floats:
        """For each rule, the load that these amounts put on it."""
        tallies = (self._tally @ x).reshape(self.quotas.limits.shape[1:])
        return self.quotas.loads(tallies).ravel()

    def _charges(self, multipliers: Floats) -> Floats:
        """For each pair, what these multipliers charge for one row."""
        charges = self.quotas.charges(multipliers.reshape(self.quotas.limits.shape))
        return self._adds @ charges.ravel()


def _short_of_boundary(length: float) -> float:
    """A short step is a sign of trouble, so it stays farther from the boundary."""
    return length * (0.9 + 0.09 * length)


def _longest_step(values: Floats, change: Floats) -> float:
    """The longest step, up to 1, that keeps every value positive."""
    return 1 / max(1.0, -float((change / values).min()))
