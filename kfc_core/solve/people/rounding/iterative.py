"""From a fractional flow to one cluster for each person."""

import numpy as np
from scipy import sparse

from kfc_core.errors import SolverError
from kfc_core.model.arrays import Floats, Ints, chunks
from kfc_core.solve.lp.fairness_rows import indicator
from kfc_core.solve.lp.highs import Model, failure_message
from kfc_core.solve.people.assignment.flow import Flow
from kfc_core.solve.people.assignment.trips import Trips

WHOLE = 1e-6
WHOLE_SIZE = 1e-3  # a size at its limit is a sum of many amounts, each with the solver's error


def round_randomly(flow: Flow, rng: np.random.Generator) -> Ints:
    """The paper's rounding: each person draws a center, independently, by their class's flow."""
    steps = np.cumsum(flow.amounts, axis=1)
    draws = rng.random(len(flow.owner)) * steps[flow.owner, -1]
    parts = chunks(len(draws), steps.shape[1])
    return np.concatenate([(steps[flow.owner[p]] <= draws[p, None]).sum(axis=1) for p in parts])


def round_iteratively(
    flow: Flow, members: Ints, costs: Floats | Trips, hold_sizes: bool = False
) -> Ints:
    """Bera et al.'s rounding: misses a bound by at most 4Δ+3 people, and under 2 when Δ is 1.

    `members` holds the Δ groups of each signature, and `costs` is centers x people.
    With Δ = 1 the first solve is a min-cost flow
    and already whole. With `hold_sizes`, each size ends at its floor or ceiling, so whole-number
    limits on it hold; only the rules on groups are ever dropped.
    """
    labels, used = flow.main_center, flow.amounts > WHOLE
    is_split = used.sum(axis=1) > 1
    if not is_split.any():
        return labels
    # From here on only split classes count. Each has a run of `people` and a run of pairs.
    people = np.flatnonzero(is_split[flow.owner])
    owner = (np.cumsum(is_split) - 1).astype(np.min_scalar_type(is_split.sum()))[flow.owner[people]]
    people, sizes = people[np.argsort(owner, kind="stable")], np.bincount(owner)
    classes, centers = np.nonzero(used[is_split])
    amounts, first_person = flow.amounts[is_split][classes, centers], np.cumsum(sizes) - sizes
    first_trip = np.cumsum(sizes[classes]) - sizes[classes]
    who = np.repeat(first_person[classes] - first_trip, sizes[classes])
    who, where = people[who + np.arange(len(who))], np.repeat(centers, sizes[classes])
    trips = costs.cost_at(where, who) if isinstance(costs, Trips) else costs[where, who]

    whole = np.floor(amounts + WHOLE)
    if (open_ := amounts - whole > WHOLE).any():
        whole[open_] += _round_fractions(
            (amounts - whole)[open_],
            (np.add.reduceat(trips, first_trip) / sizes[classes])[open_],
            classes[open_],
            centers[open_],
            members[flow.signature[is_split][classes[open_]]],
            hold_sizes,
        )
    if not np.array_equal(np.bincount(classes, whole), sizes):
        raise SolverError(failure_message("numerical trouble in rounding"))
    alone = (sizes[classes] == 1) & (whole == 1)
    labels[people[first_person[classes[alone]]]] = centers[alone]
    first_pair = np.searchsorted(classes, np.arange(len(sizes) + 1))
    for crowd in np.flatnonzero(sizes > 1):
        pairs, size = slice(*first_pair[crowd : crowd + 2]), sizes[crowd]
        near = trips[first_trip[pairs.start] :][: size * len(whole[pairs])].reshape(-1, size)
        own = people[first_person[crowd] :][:size]
        labels[own] = centers[pairs][_place(near, whole[pairs].astype(int))]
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
    kept = np.ones(counts.shape[0], dtype=bool)  # and may yet be dropped
    kept[: cells[0].shape[0]] = not hold_sizes
    noise = np.where(kept, WHOLE, WHOLE_SIZE)
    model.add_rows(np.floor(level + noise), np.ceil(level - noise), counts)
    model.add_rows(due, due, placed)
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
