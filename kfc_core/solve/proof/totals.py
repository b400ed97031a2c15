"""Lower bounds for the goals that add trips up."""

import numpy as np
from scipy import sparse

from kfc_core import progress
from kfc_core.model.arrays import Floats, Ints, chunks
from kfc_core.model.layout import Layout
from kfc_core.model.problem import Problem
from kfc_core.solve.lp.distributor import build_distributor
from kfc_core.solve.lp.fairness_rows import indicator
from kfc_core.solve.lp.highs import WorkLimitError
from kfc_core.solve.people.assignment.trips import Trips

SITE_PAIRS = 16_000  # sites x rows; the program has a variable and a row for each
SITE_OPTIONS = {"mip_max_nodes": 60, "mip_rel_gap": 1e-6}


def priced_bound(problem: Problem, layout: Layout, prices: Floats) -> float:
    """Everyone at their best center under cost plus price: no fair total on them is smaller."""
    trips, parts = Trips(problem, layout), chunks(problem.n, problem.k)
    return sum(trips.priced(part, prices, problem.reach).min(axis=0).sum() for part in parts)


def best_sites(
    problem: Problem, among: Ints, known: Ints | None
) -> tuple[Ints | None, float | None]:
    """The best k of these candidates for a fractional assignment, and a lower bound on any total.

    To the assignment LP on all candidates, this adds a yes-or-no y[j] for each, with
    x[j, i] <= y[j], fewest[j] y[j] <= size[j] <= most[j] y[j] and sum of y = k.
    The bound is infinite if no choice works, and None if the program is too large.
    """
    count, everyone = len(among), np.ones(problem.n, dtype=int)
    if count * problem.n > SITE_PAIRS:
        return None, None
    progress.report("Searching: proving the best sites")
    layout = Layout(problem.space, among)
    costs, reach = problem.costs(layout).T, problem.reach >= layout.distances.T
    unit, (fewest, most) = costs.mean() or 1.0, problem.size_limits(layout.centers)
    all_open = problem.on_clusters(count).with_limits(min_size=None)
    lp = build_distributor(all_open, problem.groups.signature, everyone, reach, costs / unit, among)
    pairs, each = len(lp.classes), sparse.eye_array(count)
    most = np.minimum(most, problem.groups.population)
    only_if_open = sparse.block_array([
        [sparse.eye_array(pairs), None, -indicator(lp.centers, count).T],
        [None, -each, sparse.diags_array(fewest)],
        [None, each, -sparse.diags_array(most)],
    ])  # fmt: skip
    opened, model = lp.width + np.arange(count), lp.model
    model.add_columns(np.zeros(count), upper=1)
    model.add_rows(-np.inf, np.zeros(pairs + 2 * count), only_if_open)
    exactly_k = np.append(np.zeros(lp.width), np.ones(count))[None]
    model.add_rows(problem.k, np.array([float(problem.k)]), exactly_k)
    keep = np.array(problem.limits.keep, dtype=np.intp)
    model.set_column_bounds(opened[np.isin(among, keep)], 1, 1)
    model.make_integer(opened)
    model.set_options(**SITE_OPTIONS)
    if known is not None:
        model.suggest(opened, np.isin(layout.centers, known).astype(float))
    try:
        if not model.solve():
            return None, np.inf
    except WorkLimitError:
        return None, None
    chosen = among[model.values[opened] > 0.5]
    return np.append(keep, np.setdiff1d(chosen, keep)), max(model.integer_bound * unit, 0)
