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
MOST_COVER_ROWS = 200  # sets of sites of which one must be open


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
        """`opening` holds each site's opening radius.

        With `pooled`, rows differ only in their people, and are counted as parts of the largest.
        """
        groups = problem.groups
        self.problem = problem
        self.candidates = layout.centers
        self.radius = radius
        signature = np.full(problem.n, groups.weight.argmax()) if pooled else groups.signature
        joiners = find_joiners(layout.distances, signature, radius)
        self.usable = joiners.class_in_circle & (opening <= radius)  # classes x sites
        self.signature = joiners.class_signature
        self.sizes = joiners.class_sizes
        if pooled:
            self.sizes = np.bincount(joiners.owner, groups.people) / groups.weight.max()
        self.work = 0  # LP variables so far

    def covers(self) -> Bools:
        """Sets of sites of which one must be open; none contains another."""
        _, classes = classify(*_as_numbers(self.usable))  # one class for each distinct set
        sets = self.usable[classes]
        classes = classes[np.lexsort((*_as_numbers(sets), sets.sum(axis=1)))]  # smallest first
        numbers = _as_numbers(self.usable[classes])
        minimal: list[int] = []
        while len(classes) and len(minimal) < MOST_COVER_ROWS:
            minimal.append(classes[0])
            smallest = numbers[:, :1]
            is_no_superset = ((numbers & smallest) != smallest).any(axis=0)
            classes = classes[is_no_superset]
            numbers = numbers[:, is_no_superset]
        return self.usable[minimal]

    def cut_for(self, sites: Ints) -> Cut | None:
        """A cut that rules these sites out; None if they allow a fair fractional assignment."""
        values = self._values(sites)
        if values is None:
            return None
        needed = (values - SAFETY * np.abs(values)) @ self.sizes
        return Cut(self._gains(values), float(needed), self.radius)

    def _values(self, sites: Ints) -> Floats | None:
        """Each class's value u, from the LP that leaves the fewest people out of these sites.

        It is None if nobody is left out. The LP's columns are the pairs, each class's unplaced
        rows, and then those of `_add_sizes`.
        """
        # Classes that these sites do not tell apart are merged.
        merged, example = classify(*_as_numbers(self.usable[:, sites]), self.signature)
        sizes = np.bincount(merged, self.sizes)
        signature = self.signature[example]
        worth = self.problem.groups.weight[signature] / self.problem.groups.typical
        classes, centers = np.nonzero(self.usable[example][:, sites])

        rows = FairnessRows(self.problem, self.candidates[sites])
        model = Model(presolve="off")
        model.add_rows(*rows.limits())
        model.add_rows(sizes, sizes.astype(float))
        placing = [rows.people(signature[classes], centers), indicator(classes, len(sizes))]
        model.add_columns(np.zeros(len(classes)), matrix=sparse.vstack(placing, "csc"))
        each = np.arange(len(sizes))
        model.add_columns(worth, matrix=indicator(rows.count + each, rows.count + len(sizes)))
        self._add_sizes(model, rows)
        model.solve_known_feasible()
        self.work += len(classes)

        after_pairs = model.values[len(classes) :]
        unplaced = after_pairs[each] @ worth
        short_of_sizes = after_pairs[len(sizes) + len(sites) :].sum()
        if unplaced + short_of_sizes <= UNPLACED:
            return None
        return model.duals[rows.count :][merged]

    def _gains(self, values: Floats) -> Floats:
        """For each site, the most value that one cluster there can hold.

        One LP serves all sites, as their blocks share nothing.
        """
        count = self.usable.shape[1]
        # Classes of one value and signature are one kind.
        kind, example = classify(np.unique(values, return_inverse=True)[1], self.signature)
        available = indicator(kind, len(example)) @ (self.usable * self.sizes[:, None])
        kinds, sites = np.nonzero(available)
        value = values[example[kinds]]

        rows = FairnessRows(self.problem, self.candidates)
        model = Model(presolve="off")
        model.add_rows(*rows.limits())
        columns = rows.people(self.signature[example[kinds]], sites)
        model.add_columns(-value, available[kinds, sites], columns)
        self._add_sizes(model, rows)
        model.solve_known_feasible()
        self.work += len(kinds)

        solution = model.values
        gains = np.bincount(sites, value * solution[: len(kinds)], count)
        short_of_size = solution[len(kinds) + count :]
        return gains - short_of_size if len(short_of_size) else gains.astype(float)

    def _add_sizes(self, model: Model, rows: FairnessRows) -> None:
        """Add a column for each cluster's size and, if sizes are limited, one for its shortfall.

        A cluster may then fall short of its smallest size, at a penalty of 1 a row.
        """
        model.add_columns(np.zeros(rows.centers), matrix=rows.sizes())
        if self.problem.limits.on_sizes:
            smallest_size_rules = rows.height * np.arange(1, rows.centers + 1) - 2
            relief = -indicator(smallest_size_rules, rows.count)
            model.add_columns(np.ones(rows.centers), matrix=relief)


def _as_numbers(usable: Bools) -> Ints:
    """Words x classes: each class's sites as the bits of a few whole numbers."""
    parts = np.split(usable, range(62, usable.shape[1], 62), axis=1)
    return np.array([part @ (1 << np.arange(part.shape[1], dtype=np.int64)) for part in parts])
