"""Lower bounds for the goals that add costs up.

The best sites come from the p-median program, with the rules of areas/program.py at each site. Let
y[j] = 1 if site j is open, and x[j, i] be the part of row i that goes there:

    minimise    sum of cost[j, i] x[j, i]
    subject to  sum_j x[j, i] = 1                               for each row i
                x[j, i] <= y[j]
                sum_i load[i, q] x[j, i] <= limit[j, q] y[j]    for each site j and rule q
                the rules on the whole assignment, such as a limit on moves
                sum_j y[j] = k, and y[j] = 1 for a site that must be kept

Under a priority, the objective is one more variable, which is at least each group's total.
"""

import numpy as np
from scipy import sparse

from kfc_core import progress
from kfc_core.model.arrays import Ints, chunks, kept_first
from kfc_core.model.layout import Layout
from kfc_core.model.problem import Problem
from kfc_core.solve.areas.program import Program
from kfc_core.solve.lp.fairness_rows import indicator
from kfc_core.solve.lp.highs import Model, WorkLimitError, integer_unit
from kfc_core.solve.people.assignment.nearest import Priced
from kfc_core.solve.people.assignment.trips import Trips

SITE_PAIRS = 16_000  # sites x rows; the program has a variable and a row for each
WHOLE_PAIRS = 4_000  # the same, with whole rows
SHARED_PAIRS = 4_000  # the same under a priority, which makes each node several times as slow
NODES = 60  # of branch and bound, at least
NODE_WORK = 300_000  # nodes x pairs, where that allows more
OPTIONS = {"mip_rel_gap": 1e-6, "mip_feasibility_tolerance": 1e-8}
RESCALE = 1e-3  # a total this far under the known one is solved again, in its own scale


def priced_bound(problem: Problem, layout: Layout, priced: Priced) -> float:
    """Everyone at their best center under cost plus price: no fair total on them is smaller."""
    trips = Trips(problem, layout)
    prices, row_weights = priced.without_ties(problem)
    return sum(
        trips.priced(part, prices, problem.longest_trip, row_weights).min(axis=0).sum()
        for part in chunks(problem.n, problem.k)
    )


def proven_bound(problem: Problem, layout: Layout, priced: Priced) -> float:
    """The LP's own bound; but where that counts a tie-break, the one that its prices prove."""
    sharing = problem.sharing
    if sharing and sharing.with_ties().priority < sharing.priority:
        return priced_bound(problem, layout, priced)
    return priced.bound


def best_sites(
    problem: Problem, among: Ints, known: Ints | None, total: float, is_whole: bool
) -> tuple[Ints | None, float | None]:
    """The best k of these candidates, and a lower bound on any total, by the program above.

    `total` is that of the `known` choice. Rows may be split unless `is_whole`. The bound is
    infinite if no choice works, and None if the program is too large.
    """
    if (
        len(among) * problem.n > (SHARED_PAIRS if problem.sharing else SITE_PAIRS)
        or progress.must_stop()
    ):
        return None, None
    progress.report("Searching: proving the best sites")
    program = Program.of(problem.on_clusters(len(among)), Layout(problem.space, among))
    # A pair that alone costs more than the known total would only spoil the solver's scale.
    costs = np.where(program.rules.allowed, program.objective.costs, np.inf)
    is_useful = costs < np.inf
    alone = np.where(is_useful, costs, 0)
    if problem.sharing:
        alone *= problem.sharing.row_stakes.max(axis=1)
    sites, rows = np.nonzero(is_useful & (alone <= total * (1 + 1e-9)))
    pairs = len(rows)
    costs = costs[sites, rows]
    alone = alone[sites, rows]
    unit = integer_unit(alone, total)
    y_columns = pairs + np.arange(len(among))

    model = _site_model(program, sites, rows, problem.k)
    if problem.sharing:
        model.minimise_largest(problem.sharing.row_stakes[rows].T * costs / unit, 0.0)
    else:
        model.set_costs(np.arange(pairs), costs / unit)
    if is_whole and pairs <= WHOLE_PAIRS:
        model.make_integer(np.arange(pairs + len(among)))
    else:
        model.make_integer(y_columns)
    model.set_options(**OPTIONS, mip_max_nodes=max(NODES, NODE_WORK // (pairs + 1)))
    if known is not None:
        model.suggest(y_columns, np.isin(among, known))
    try:
        if not model.solve():
            # If a choice is known to work, "infeasible" is the solver's error and proves nothing.
            return None, (np.inf if known is None else None)
    except WorkLimitError:
        return None, None

    values = model.values
    keep = np.array(problem.limits.keep, dtype=np.intp)
    chosen = kept_first(keep, np.sort(among[values[y_columns] > 0.5]))
    parts = values[:pairs].round(7)
    found = float(costs @ parts)
    if problem.sharing:
        found = problem.sharing.total(np.bincount(rows, costs * parts, problem.n).astype(float))
    if found < RESCALE * alone.max(initial=0):
        return best_sites(problem, among, chosen, 2 * found, is_whole)
    return chosen, float(np.clip(model.integer_bound * unit, 0, total))


def _site_model(program: Program, sites: Ints, rows: Ints, k: int) -> Model:
    """The constraints of the program. Its columns are x for each of these pairs, and then y."""
    problem = program.problem
    count = problem.k  # of candidates
    person = problem.groups.typical
    at_site = indicator(sites, count)
    loads = program.loads[program.kind[rows]] / person
    at_most = [[sparse.eye_array(len(rows)), -at_site.T]]  # x <= y
    for load, limits in zip(loads.T, program.limits.T / person, strict=True):
        at_most.append([at_site * load, -sparse.diags_array(limits)])
    matrix = sparse.block_array(at_most)

    model = Model()
    model.add_columns(np.zeros(len(rows) + count), upper=1)
    model.add_rows(-np.inf, np.zeros(matrix.shape[0]), matrix)
    for rule in program.rules.plan_rows:
        weights = rule.marked[sites, rows] * rule.weights[rows] / person
        model.add_rows(-np.inf, np.array([rule.limit / person]), weights[None])
    # Each row is placed once, and last, k sites are open.
    exactly = np.append(np.ones(problem.n), k)
    model.add_rows(exactly, exactly, indicator(np.append(rows, [problem.n] * count), len(exactly)))
    kept = np.flatnonzero(np.isin(program.layout.centers, problem.limits.keep))
    model.set_column_bounds(len(rows) + kept, 1, 1)
    return model
