"""Lower bounds for the goals that add costs up."""

import numpy as np
from scipy import sparse

from kfc_core import progress
from kfc_core.model.arrays import Floats, Ints, chunks, kept_first
from kfc_core.model.layout import Layout
from kfc_core.model.problem import Problem
from kfc_core.solve.areas.program import Program
from kfc_core.solve.lp.fairness_rows import indicator
from kfc_core.solve.lp.highs import Model, WorkLimitError, integer_unit
from kfc_core.solve.people.assignment.trips import Trips

SITE_PAIRS = 16_000  # sites x rows; the program has a variable and a row for each
WHOLE_PAIRS = 4_000  # the same, with whole rows
NODES, NODE_WORK = 60, 300_000  # the fewest; and nodes x pairs
OPTIONS = {"mip_rel_gap": 1e-6, "mip_feasibility_tolerance": 1e-8}
RESCALE = 1e-3  # a total this far under the known one is solved again, in its own scale


def priced_bound(problem: Problem, layout: Layout, prices: Floats) -> float:
    """Everyone at their best center under cost plus price: no fair total on them is smaller."""
    trips, parts = Trips(problem, layout), chunks(problem.n, problem.k)
    return sum(trips.priced(part, prices, problem.longest_trip).min(axis=0).sum() for part in parts)


def best_sites(
    problem: Problem, among: Ints, known: Ints | None, total: float, is_whole: bool
) -> tuple[Ints | None, float | None]:
    """The best k of these candidates, and a lower bound on any total. `total` is the `known` one's.

    To the program of areas/program.py on all candidates, this adds a yes-or-no y[j] for each, with
    x[j, i] <= y[j], each zone's limits times y[j], and sum of y = k. Rows may be split unless
    `is_whole`. The bound is infinite if no choice works, and None if the program is too large.
    """
    if len(among) * problem.n > SITE_PAIRS:
        return None, None
    progress.report("Searching: proving the best sites")
    program = Program.of(problem.on_clusters(len(among)), Layout(problem.space, among))
    # A pair that alone costs more than the known plan would only spoil the solver's scale.
    costs = np.where(program.rules.allowed, program.objective.costs, np.inf)
    sites, rows = np.nonzero((costs <= total * (1 + 1e-9)) & (costs < np.inf))
    pairs, costs = len(rows), costs[sites, rows]
    model, unit = _site_model(program, sites, rows, problem.k), integer_unit(costs, total)
    opened = pairs + np.arange(len(among))
    model.set_costs(np.arange(pairs), costs / unit)
    model.make_integer(np.arange(opened[-1] + 1) if is_whole and pairs <= WHOLE_PAIRS else opened)
    model.set_options(**OPTIONS, mip_max_nodes=max(NODES, NODE_WORK // (pairs + 1)))
    if known is not None:
        model.suggest(opened, 1.0 * np.isin(among, known))
    try:
        if not model.solve():
            return None, np.inf if known is None else None
    except WorkLimitError:
        return None, None
    keep, values = np.array(problem.limits.keep, dtype=np.intp), model.values
    chosen = kept_first(keep, np.sort(among[values[opened] > 0.5]))
    if (found := float(costs @ values[:pairs].round(7))) < RESCALE * costs.max(initial=0):
        return best_sites(problem, among, chosen, 2 * found, is_whole)
    return chosen, float(np.clip(model.integer_bound * unit, 0, total))


def _site_model(program: Program, sites: Ints, rows: Ints, k: int) -> Model:
    """Columns: x for each of these pairs, then y."""
    problem, count = program.problem, program.problem.k
    person, at_site = problem.groups.typical, indicator(sites, count)
    loads = program.loads[problem.groups.signature[rows]] / person
    at_most = [[sparse.eye_array(len(rows)), -at_site.T]]
    for load, limits in zip(loads.T, program.limits.T / person, strict=True):
        at_most.append([at_site * load, -sparse.diags_array(limits)])
    matrix, model = sparse.block_array(at_most), Model()
    model.add_columns(np.zeros(len(rows) + count), upper=1)
    model.add_rows(-np.inf, np.zeros(matrix.shape[0]), matrix)
    for one in program.rules.plan_rows:
        weights = one.marked[sites, rows] * one.weights[rows] / person
        model.add_rows(-np.inf, np.array([one.limit / person]), weights[None])
    exactly = np.append(np.ones(problem.n), k)
    model.add_rows(exactly, exactly, indicator(np.append(rows, [problem.n] * count), len(exactly)))
    kept = np.flatnonzero(np.isin(program.layout.centers, problem.limits.keep))
    model.set_column_bounds(len(rows) + kept, 1, 1)
    return model
