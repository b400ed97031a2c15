"""The LP of interior.py under a priority to the worst-off group; shared_simplex.py states it.

Each group's constraint has a slack, its *spare*, and a multiplier. The free variable `worst` is
never stored: it only asks that the multipliers keep their sum, and takes up any residual that all
the groups have alike. The groups border newton.py's linear system, and are solved for by a Schur
complement.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse

from kfc_core.model.arrays import Floats
from kfc_core.model.sharing import Sharing
from kfc_core.solve.lp.classes import Classes, Solution
from kfc_core.solve.lp.interior import GAP, GIVE, Path
from kfc_core.solve.lp.newton import Newton
from kfc_core.solve.lp.quotas import Quotas

FIRST_EVENNESS = 0.2  # the part of the first group weights that is even, so that none is 0


class SharedPath(Path):
    """The groups' spares come last in the point, and their constraints last among the rules."""

    def __init__(
        self,
        quotas: Quotas,
        classes: Classes,
        costs: Floats,
        sharing: Sharing,
        group_weights: Floats,
    ) -> None:
        """`group_weights` are a guess, from which the path starts."""
        self._sharing = sharing
        self._first_weights = group_weights + FIRST_EVENNESS * (
            sharing.even_weights - group_weights
        )
        super().__init__(quotas, classes, costs)

    def _first_point(self, costs: Floats | None) -> tuple[Floats, Floats]:
        assert costs is not None
        sharing, classes = self._sharing, self.classes
        signature = classes.signature
        self._costs = costs[self._free[self._class], self._center]  # of each pair
        self._portions = sparse.csr_array(sharing.portions)[signature[self._free][self._class]]
        self._by_group = self._portions.T
        settled = (costs * classes.allowed).sum(axis=1) * classes.size
        settled[self._free] = 0
        self._settled = np.bincount(signature, settled, len(sharing.portions)) @ sharing.portions
        self._spare = slice(self._over.stop, None)

        row_weights = sharing.row_weights(self._first_weights)
        primal, dual = super()._first_point(costs * row_weights[signature, None])
        multipliers = sharing.priority * self._first_weights / sharing.shares
        means = (self._group_loads(primal[self._x]) + self._settled) / sharing.shares
        spare = sharing.shares * (1.1 * means.max() - means) + 1 / multipliers
        return np.append(primal, spare), np.append(dual, multipliers)

    def error(self) -> float:
        error = super().error()
        loads = self._group_loads(self.primal[self._x]) + self._settled
        self._group_residual = self._beyond_worst(loads + self.primal[self._spare])
        unsure = np.abs(self._group_residual) @ self.dual[self._spare]
        return max(error, float(unsure) / (100 * GAP * len(self.classes.owner)))

    def solution(self, primal: Floats, dual: Floats) -> Solution:
        weights = self._sharing.group_weights(dual[self._spare] * self._sharing.shares)
        return replace(super().solution(primal, dual), group_weights=weights)

    def _factorise(self) -> Newton:
        newton = super()._factorise()
        shares = self._sharing.shares
        ratio = self._ratio[self._x]
        # A group's multiplier shifts each class toward its cheaper pairs, by so much.
        above_mean = self._within_class(self._costs)
        shifts = self._portions.multiply((ratio * above_mean)[:, None]).tocsr()
        tallies = (self._tally @ shifts).T.toarray().reshape(-1, *self.quotas.limits.shape[1:])
        coupling = np.array([self.quotas.loads(tally) for tally in tallies])
        self._coupling = coupling.reshape(len(shares), -1)  # groups x rules
        self._answers = np.array([newton.solve(loads).ravel() for loads in coupling])

        schur = (self._by_group @ shifts.multiply(above_mean[:, None])).toarray()
        schur += np.diag(self._ratio[self._spare] + GIVE) - self._coupling @ self._answers.T
        self._schur = np.block([[schur, shares[:, None]], [shares, np.zeros(1)]])
        return newton

    def _missed(self, move: Floats) -> Floats:
        by_groups = self._group_loads(move[self._x]) + self._group_residual + move[self._spare]
        return np.append(super()._missed(move), self._beyond_worst(by_groups))

    def _mending(self, newton: Newton, missed: Floats) -> Floats:
        rules = len(self._limits)
        of_rules = newton.solve(missed[:rules].reshape(self.quotas.limits.shape)).ravel()
        left = np.append(missed[rules:] - self._coupling @ of_rules, 0)
        of_groups = np.linalg.solve(self._schur, left)[:-1]
        of_rules -= of_groups @ self._answers
        charges = self._charges(of_rules) + self._costs * (self._portions @ of_groups)
        return np.concatenate([self._within_class(charges), of_rules, -of_rules, of_groups])

    def _group_loads(self, x: Floats) -> Floats:
        """Each group's part of the cost of these amounts."""
        return self._by_group @ (self._costs * x)

    def _beyond_worst(self, loads: Floats) -> Floats:
        """What is left of these loads on the groups once `worst` has taken up what it can."""
        shares, multipliers = self._sharing.shares, self.dual[self._spare]
        return loads - shares * (loads @ multipliers) / (shares @ multipliers)
