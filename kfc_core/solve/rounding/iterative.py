"""From a fractional flow to one cluster for each person."""

import numpy as np
from scipy import sparse

from kfc_core.errors import SolverError
from kfc_core.model.arrays import Floats, Ints, chunks
from kfc_core.solve.assign.flow import Flow, sum_by_class
from kfc_core.solve.lp.fairness_rows import indicator
from kfc_core.solve.lp.highs import Model, failure_message

WHOLE = 1e-6


def round_randomly(flow: Flow, rng: np.random.Generator) -> Ints:
    """The paper's rounding: each person draws a center, independently, by their class's flow."""
    steps = np.cumsum(flow.amounts, axis=1)
    draws = rng.random(len(flow.owner)) * steps[flow.owner, -1]
    parts = chunks(len(draws), steps.shape[1])
    return np.concatenate([(steps[flow.owner[p]] <= draws[p, None]).sum(axis=1) for p in parts])


def round_iteratively(flow: Flow, members: Ints, costs: Floats, hold_sizes: bool = False) -> Ints:
    """Bera et al.'s rounding: misses a bound by at most 4Δ+3 people, and under 2 when Δ is 1.

    `members` holds the Δ groups of each signature. With Δ = 1 the first solve is a min-cost flow
    and already whole. With `hold_sizes`, each size ends at its floor or ceiling, so whole-number
    limits on it hold; only the rules on groups are ever dropped.
    """
    whole = np.floor(flow.amounts + WHOLE)
    rest = flow.amounts - whole
    labels = flow.amounts.argmax(axis=1)[flow.owner]
    shared = np.flatnonzero(((flow.amounts > WHOLE).sum(axis=1) > 1)[flow.owner])
    if not len(shared):
        return labels
    owner, near = flow.owner[shared], costs.take(shared, axis=1)
    classes, centers = np.nonzero(rest > WHOLE)
    sizes = np.bincount(flow.owner, minlength=len(whole))
    if len(classes):
        cost = sum_by_class(owner, near, len(whole))[classes, centers] / sizes[classes]
        whole[classes, centers] += _round_fractions(
            rest[classes, centers],
            cost,
            classes,
            centers,
            members[flow.signature[classes]],
            hold_sizes,
        )
    if not np.array_equal(whole.sum(axis=1), sizes):
        raise SolverError(failure_message("numerical trouble in rounding"))
    order = np.argsort(owner, kind="stable")
    for people in np.split(order, np.flatnonzero(np.diff(owner[order])) + 1):
        labels[shared[people]] = _place(near[:, people], whole[owner[people[0]]].astype(int))
    return labels


def _round_fractions(
    fractions: Floats, cost: Floats, classes: Ints, centers: Ints, groups: Ints, hold_sizes: bool
) -> Floats:
    def tally(keys: Ints) -> sparse.csc_array:
        distinct, rows = np.unique(keys, return_inverse=True)
        return indicator(rows, len(distinct))

    placed = tally(classes)
    cells = [tally(centers), *(tally(g * (centers.max() + 1) + centers) for g in groups.T)]
    counts = sparse.vstack(cells, "csr")
    model, columns = Model(solver="simplex"), np.arange(len(fractions))
    model.add_columns(cost / (cost.max() or 1), upper=1)
    level, due = counts @ fractions, np.rint(placed @ fractions)
    model.add_rows(np.floor(level + WHOLE), np.ceil(level - WHOLE), counts)
    model.add_rows(due, due, placed)
    kept = np.ones(counts.shape[0], dtype=bool)  # and may yet be dropped
    kept[: cells[0].shape[0]] = not hold_sizes
    while True:
        model.solve_known_feasible()
        values = model.values
        open_ = np.abs(values - np.rint(values)) > WHOLE
        if not open_.any():
            return np.rint(values)
        model.set_column_bounds(columns[~open_], np.rint(values[~open_]), np.rint(values[~open_]))
        # A vertex always has a row with at most 2(Δ+1) fractions. Dropping the rows with the
        # fewest keeps the error least.
        load = np.where(kept, counts @ open_.astype(float), 0)
        if not load.any():
            raise SolverError(failure_message("numerical trouble in rounding"))
        dropped = np.flatnonzero(load == load[load > 0].min())
        dropped = dropped[: 1 + len(dropped) // 4]
        kept[dropped] = False
        model.set_row_bounds(dropped, -np.inf, np.inf)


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
