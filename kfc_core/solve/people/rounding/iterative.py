"""From a fractional flow to one cluster for each person.

The iterative rounding is that of Bera, Chakrabarty, Flores and Negahbani (NeurIPS 2019). Each
amount keeps its whole part, and an LP rounds what is left over, f[c, j], up or down:

    minimise    sum of cost[c, j] y[c, j],  with y from 0 to 1
    subject to  sum_j y[c, j] = sum_j f[c, j]        for each class c
                floor(t) <= the sum of y <= ceil(t)  at each center, over everyone and over each
                                                     group, where t is the same sum of f

After each solve, every whole y is fixed, and a constraint with few fractions left in it is dropped.
"""

import numpy as np
from scipy import sparse

from kfc_core.errors import SolverError
from kfc_core.model.arrays import Bools, Floats, Ints, chunks
from kfc_core.solve.lp.fairness_rows import indicator
from kfc_core.solve.lp.highs import Model, failure_message
from kfc_core.solve.people.assignment.flow import Flow
from kfc_core.solve.people.assignment.trips import Trips

WHOLE = 1e-6  # an amount this close to a whole number is one
WHOLE_SIZE = 1e-3  # a size at its limit is a sum of many amounts, each with the solver's error


def round_randomly(flow: Flow, rng: np.random.Generator) -> Ints:
    """The paper's rounding: each person draws a center, independently, by their class's flow."""
    steps = np.cumsum(flow.amounts, axis=1)
    draws = rng.random(len(flow.owner)) * steps[flow.owner, -1]
    return np.concatenate([
        (steps[flow.owner[part]] <= draws[part, None]).sum(axis=1)
        for part in chunks(len(draws), steps.shape[1])
    ])  # fmt: skip


def round_iteratively(
    flow: Flow,
    members: Ints,
    costs: Floats | Trips,
    hold_sizes: bool = False,
    row_weights: Floats | None = None,
) -> Ints:
    """Bera et al.'s rounding: misses a bound by at most 4Δ+3 people, and under 2 when Δ is 1.

    `members` holds the Δ groups of each signature, and `costs` is centers x people. With Δ = 1 the
    first solve is a min-cost flow, and is already whole. With `hold_sizes`, each size ends at its
    floor or ceiling, so whole-number limits on it hold; only the rules on groups are ever dropped.
    `row_weights` say what each signature's costs count for.
    """
    labels = flow.main_center
    is_used = flow.amounts > WHOLE
    is_split = is_used.sum(axis=1) > 1
    if is_split.any():
        split = _SplitClasses(flow, is_split, is_used, costs)
        split.hand_out(split.whole_amounts(members, hold_sizes, row_weights), labels)
    return labels


class _SplitClasses:
    """The classes that the flow divides among several centers, numbered anew.

    A *pair* is such a class and a center that it uses. A *trip* is a pair and one of its people.
    People and pairs are sorted by class, and trips by pair.
    """

    def __init__(self, flow: Flow, is_split: Bools, is_used: Bools, costs: Floats | Trips) -> None:
        people = np.flatnonzero(is_split[flow.owner])
        # NumPy sorts small whole numbers by radix, which is faster.
        new_number = (np.cumsum(is_split) - 1).astype(np.min_scalar_type(is_split.sum()))
        owner = new_number[flow.owner[people]]
        self.people = people[np.argsort(owner, kind="stable")]
        self.sizes = np.bincount(owner)
        self.signature = flow.signature[is_split]
        self.first_person = np.cumsum(self.sizes) - self.sizes  # of each class

        self.classes, self.centers = np.nonzero(is_used[is_split])  # of each pair
        self.amounts = flow.amounts[is_split][self.classes, self.centers]
        self.trip_counts = counts = self.sizes[self.classes]
        self.first_trip = np.cumsum(counts) - counts

        offsets = np.repeat(self.first_person[self.classes] - self.first_trip, counts)
        who = self.people[offsets + np.arange(len(offsets))]
        where = np.repeat(self.centers, counts)
        if isinstance(costs, Trips):
            self.trip_costs = costs.cost_at(where, who)
        else:
            self.trip_costs = costs[where, who]

    def whole_amounts(self, members: Ints, hold_sizes: bool, row_weights: Floats | None) -> Floats:
        """For each pair, its amount rounded up or down."""
        whole = np.floor(self.amounts + WHOLE)
        fractions = self.amounts - whole
        has_fraction = fractions > WHOLE
        if has_fraction.any():
            mean_costs = np.add.reduceat(self.trip_costs, self.first_trip) / self.trip_counts
            if row_weights is not None:
                mean_costs *= row_weights[self.signature[self.classes]]
            classes = self.classes[has_fraction]
            whole[has_fraction] += _round_fractions(
                fractions[has_fraction],
                mean_costs[has_fraction],
                classes,
                self.centers[has_fraction],
                members[self.signature[classes]],
                hold_sizes,
            )
        if not np.array_equal(np.bincount(self.classes, whole), self.sizes):
            raise SolverError(failure_message("numerical trouble in rounding"))
        return whole

    def hand_out(self, whole: Floats, labels: Ints) -> None:
        """Decide which people make up each pair's whole amount, and write that into `labels`."""
        is_alone = (self.trip_counts == 1) & (whole == 1)
        labels[self.people[self.first_person[self.classes[is_alone]]]] = self.centers[is_alone]
        first_pair = np.searchsorted(self.classes, np.arange(len(self.sizes) + 1))
        for crowd in np.flatnonzero(self.sizes > 1):
            pairs = slice(first_pair[crowd], first_pair[crowd + 1])
            size = self.sizes[crowd]
            quotas = whole[pairs].astype(int)
            costs = self.trip_costs[self.first_trip[pairs.start] :][: size * len(quotas)]
            people = self.people[self.first_person[crowd] :][:size]
            labels[people] = self.centers[pairs][_place(costs.reshape(-1, size), quotas)]


def _round_fractions(
    fractions: Floats, cost: Floats, classes: Ints, centers: Ints, groups: Ints, hold_sizes: bool
) -> Floats:
    """Round each fraction to 0 or 1, by the LP above. Each array has a row for each fraction."""
    by_class = _sums_by(classes)
    by_center = _sums_by(centers)
    by_group_and_center = [_sums_by(group * (centers.max() + 1) + centers) for group in groups.T]
    counts = sparse.vstack([by_center, *by_group_and_center], "csr")
    may_drop = np.ones(counts.shape[0], dtype=bool)
    may_drop[: by_center.shape[0]] = not hold_sizes

    model = Model(solver="simplex")
    model.add_columns(cost / (cost.max() or 1), upper=1)
    level = counts @ fractions
    noise = np.where(may_drop, WHOLE, WHOLE_SIZE)
    model.add_rows(np.floor(level + noise), np.ceil(level - noise), counts)
    due = np.rint(by_class @ fractions)
    model.add_rows(due, due, by_class)
    while True:
        model.solve_known_feasible()
        values = model.values
        rounded = np.rint(values)
        is_fraction = np.abs(values - rounded) > WHOLE
        if not is_fraction.any():
            return rounded
        settled = np.flatnonzero(~is_fraction)
        model.set_column_bounds(settled, rounded[settled], rounded[settled])
        # A vertex always has a row with at most 2(Δ+1) fractions. Dropping the rows with the
        # fewest keeps the error least.
        in_row = np.where(may_drop, counts @ is_fraction.astype(float), 0)
        if not in_row.any():
            raise SolverError(failure_message("numerical trouble in rounding"))
        with_fewest = np.flatnonzero(in_row == in_row[in_row > 0].min())
        dropped = with_fewest[: 1 + len(with_fewest) // 4]
        may_drop[dropped] = False
        model.set_row_bounds(dropped, -np.inf, np.inf)


def _sums_by(keys: Ints) -> sparse.csc_array:
    """A matrix with a row for each distinct key, which adds up the entries that have it."""
    distinct, rows = np.unique(keys, return_inverse=True)
    return indicator(rows, len(distinct))


def _place(distances: Floats, quota: Ints) -> Ints:
    """Share one class among its centers: each takes those who prefer it most."""
    centers = np.flatnonzero(quota)
    labels = np.full(distances.shape[1], centers[-1])
    waiting = np.arange(len(labels))
    for position, center in enumerate(centers[:-1]):
        others = quota[centers[position + 1 :]]
        elsewhere = others @ distances[centers[position + 1 :]][:, waiting] / others.sum()
        order = np.argsort(distances[center, waiting] - elsewhere, kind="stable")
        labels[waiting[order[: quota[center]]]] = center
        waiting = waiting[order[quota[center] :]]
    return labels
