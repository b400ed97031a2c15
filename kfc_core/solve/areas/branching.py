"""The program of program.py, without its rules on shape, by branch and bound on likely pairs.

A pair's reduced cost is the least that using it adds to the LP's bound. So only the pairs with the
smallest get a variable, and the first one left out bounds all the rest.
"""

import numpy as np

from kfc_core import progress
from kfc_core.model.arrays import Bools, Ints
from kfc_core.solve.areas.program import NOISE, Found
from kfc_core.solve.areas.relaxation import Moves, Relaxation
from kfc_core.solve.lp.highs import BRANCHING, WorkLimitError

SOLVER_NOISE = 1e-7  # of a typical move: the solver's tolerance on costs


def branch(relaxed: Relaxation, found: Found, pairs: int, work: int, gap: float) -> Found:
    """Improve the labels or the bound that are `found`, with about so many pairs as variables.

    `work` is nodes times pairs. The solver stops once it is within `gap` of the best.
    """
    if progress.must_stop():
        return found
    progress.report("Placing whole rows: looking for a proof")
    program, objective = relaxed.program, relaxed.program.objective
    chosen = useful(relaxed, found.labels, pairs)
    base = np.where(chosen, objective.costs, np.inf).argmin(axis=0)
    # Whole numbers let the solver prune, unless they are huge.
    unit = 1.0 if objective.step and program.people.sum() < 1e9 else program.unit
    room = gap * abs(max(relaxed.bound, 0) - objective.reference) / unit + 1e-9
    moves = _moves(relaxed, base, chosen, work, mip_abs_gap=room)
    constant = moves.add_objective(unit)
    labels, bound = _solve(moves, found.labels)
    with_chosen_pairs = constant + (bound - SOLVER_NOISE) * unit
    with_another_pair = relaxed.bound + relaxed.reduced.min(where=~chosen, initial=np.inf)
    bound = min(with_chosen_pairs, with_another_pair)
    return program.better(Found(found.labels, max(found.bound, float(bound))), labels)


def shorten_trips(relaxed: Relaxation, labels: Ints, pairs: int, work: int) -> Ints:
    """Among the labels whose total is no larger than these, those with the least distance."""
    program, objective = relaxed.program, relaxed.program.objective
    if objective.ties is None or not program.total(labels):
        return labels
    progress.report("Shortening trips")
    moves = _moves(relaxed, labels, useful(relaxed, labels, pairs, or_equal=True), work)
    moves.add_variables(moves.change(program.ties) * 1e3, 0.0)
    soft = program.excess(labels)[:, : program.soft].clip(0)
    totals = np.append(moves.change(objective.costs), np.full(soft.size, moves.unit))
    if moves.count:  # the total may not rise
        limit = soft.sum() / moves.unit + 1e-9
        moves.model.add_rows(-np.inf, np.array([limit]), totals[None] / moves.unit)
    solved, _ = _solve(moves, labels)
    shorter = program.better(Found(labels, 0), solved).labels
    return labels if shorter is None else shorter


def useful(relaxed: Relaxation, labels: Ints | None, pairs: int, or_equal: bool = False) -> Bools:
    """Zones x rows: the likeliest pairs, without those that cannot be part of better labels.

    With `or_equal`, a pair stays if it can be part of equally good ones.
    """
    program = relaxed.program
    chosen = relaxed.likeliest(pairs)
    if labels is not None:
        step = 0 if or_equal else program.objective.step
        chosen &= relaxed.reduced <= program.total(labels) - relaxed.bound + NOISE - step
        chosen[labels, np.arange(len(labels))] = True
    return chosen


def _moves(relaxed: Relaxation, base: Ints, chosen: Bools, work: int, **options: float) -> Moves:
    """The program on these pairs, with as many nodes as the work allows."""
    nodes = work // max(int(chosen.sum()) - len(base), 20) + 1
    return Moves(relaxed.program, base, chosen, mip_max_nodes=nodes, **BRANCHING, **options)


def _solve(moves: Moves, known: Ints | None) -> tuple[Ints | None, float]:
    """The best labels that the solver finds, and a bound on what the variables add up to."""
    model, program = moves.model, moves.program
    if not moves.count:  # the base is the only choice
        excess = np.append(program.excess(moves.base), program.plan_excess(moves.base))
        if not (excess[~moves.is_soft] <= program.problem.groups.tolerance).all():
            return moves.base, np.inf
        if program.objective.sharing:
            return moves.base, program.total(moves.base) / program.unit
        return moves.base, excess[moves.is_soft].clip(0).sum() / program.unit
    variables = np.arange(moves.count)
    model.make_integer(variables)
    if known is not None:
        model.suggest(variables, known[moves.rows] == moves.zones)
    try:
        if not model.solve():
            # If labels are known to work, "infeasible" is the solver's error and proves nothing.
            return None, (np.inf if known is None else -np.inf)
    except WorkLimitError:
        return None, -np.inf
    return moves.shares().argmax(axis=0), model.integer_bound
