"""Why a choice of sites fails at a radius, as an inequality that rules out many others too.

Give each person any value u[i]. Let gain[j] be the most value that one cluster at site j can hold,
within the radius and the rules. The open sites hold everyone, so with y[j] = 1 for an open site:

    sum of gain[j] y[j]  >=  sum of u[i]

The values are the duals of the LP that places as many people as it can on the failed sites, which
makes those sites break the inequality (a Benders cut). It also holds at every smaller radius.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from kfc_core.model.arrays import Bools, Floats, Ints, classify
from kfc_core.model.layout import Layout
from kfc_core.model.problem import Problem
from kfc_core.solve.lp.fairness_rows import FairnessRows, indicator
from kfc_core.solve.lp.highs import Model
from kfc_core.solve.people.radius.joiners import find_joiners

UNPLACED = 1e-6  # rows; fewer is the solver's noise
SAFETY = 1e-7  # of the values' sum, given up so that noise rules nothing out
MOST_COVER_ROWS = 200


@dataclass(frozen=True, eq=False)
class Cut:
    """``gains @ y >= needed`` at `radius` and below."""

    gains: Floats
    needed: float
    radius: float


class SitesAtRadius:
    """The paper's frequency table with every site open, so no later step depends on the rows."""

    def __init__(
        self, problem: Problem, layout: Layout, opening: Floats, radius: float, pooled: bool
    ) -> None:
        """`pooled` rows differ only in their people, and are counted as parts of the largest."""
        groups = problem.groups
        signature = np.full(problem.n, groups.weight.argmax()) if pooled else groups.signature
        self.problem, self.candidates, self.radius = problem, layout.centers, radius
        joiners = find_joiners(layout.distances, signature, radius)
        self.reach = joiners.class_in_circle & (opening <= radius)  # classes x sites
        self.signature, self.sizes = joiners.class_signature, joiners.class_sizes
        if pooled:
            self.sizes = np.bincount(joiners.owner, groups.people) / groups.weight.max()
        self.work = 0  # LP variables so far

    def covers(self) -> Bools:
        """Sets of sites of which one must be open; none contains another."""
        sets = classify(*_as_numbers(self.reach))[1]
        sets = sets[np.lexsort((*_as_numbers(self.reach[sets]), self.reach[sets].sum(axis=1)))]
        numbers = _as_numbers(self.reach[sets])
        least: list[int] = []
        while len(sets) and len(least) < MOST_COVER_ROWS:
            least.append(sets[0])
            differs = (numbers & numbers[:, :1] != numbers[:, :1]).any(axis=0)
            sets, numbers = sets[differs], numbers[:, differs]
        return self.reach[least]

    def cut_for(self, sites: Ints) -> Cut | None:
        """None if a fair fractional assignment to these sites exists."""
        merged, example = classify(*_as_numbers(self.reach[:, sites]), self.signature)
        sizes, signature = np.bincount(merged, self.sizes), self.signature[example]
        classes, slots = np.nonzero(self.reach[example][:, sites])
        worth = self.problem.groups.weight[signature] / self.problem.groups.typical
        rows, model = FairnessRows(self.problem, self.candidates[sites]), Model(presolve="off")
        model.add_rows(*rows.limits())
        model.add_rows(sizes, sizes.astype(float))
        placing = [rows.people(signature[classes], slots), indicator(classes, len(sizes))]
        model.add_columns(np.zeros(len(classes)), matrix=sparse.vstack(placing, "csc"))
        each = np.arange(len(sizes))
        model.add_columns(worth, matrix=indicator(rows.count + each, rows.count + len(sizes)))
        self._add_sizes(model, rows)
        model.solve_known_feasible()
        self.work += len(classes)
        left = model.values[len(classes) :]
        if left[each] @ worth + left[len(each) + len(sites) :].sum() <= UNPLACED:
            return None
        values = model.duals[rows.count :][merged]
        needed = (values - SAFETY * np.abs(values)) @ self.sizes
        return Cut(self._gains(values), float(needed), self.radius)

    def _gains(self, values: Floats) -> Floats:
        """One LP for all sites; their blocks share nothing."""
        count = self.reach.shape[1]
        kind, example = classify(np.unique(values, return_inverse=True)[1], self.signature)
        within = indicator(kind, len(example)) @ (self.reach * self.sizes[:, None])
        kinds, sites = np.nonzero(within)
        rows, model = FairnessRows(self.problem, self.candidates), Model(presolve="off")
        model.add_rows(*rows.limits())
        value, columns = values[example[kinds]], rows.people(self.signature[example[kinds]], sites)
        model.add_columns(-value, within[kinds, sites], columns)
        self._add_sizes(model, rows)
        model.solve_known_feasible()
        self.work += len(kinds)
        taken = model.values
        gains, short = (
            np.bincount(sites, value * taken[: len(kinds)], count),
            taken[len(kinds) + count :],
        )
        return gains - short if len(short) else gains.astype(float)

    def _add_sizes(self, model: Model, rows: FairnessRows) -> None:
        """A cluster may fall short of its smallest size, at a penalty of 1 a row."""
        model.add_columns(np.zeros(rows.centers), matrix=rows.sizes())
        if self.problem.limits.on_sizes:
            smallest = rows.height * np.arange(1, rows.centers + 1) - 2
            model.add_columns(np.ones(rows.centers), matrix=-indicator(smallest, rows.count))


def _as_numbers(reach: Bools) -> Ints:
    """Words x rows: each row's sites as bits."""
    parts = np.split(reach, range(62, reach.shape[1], 62), axis=1)
    return np.array([part @ (1 << np.arange(part.shape[1], dtype=np.int64)) for part in parts])
