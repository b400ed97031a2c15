"""The program, but for shape, by branch and bound on the likeliest pairs.

A pair's reduced cost is the least that using it adds to the LP's bound. So only the pairs with the
smallest get a variable, and the first one left out bounds all the rest.
"""

import numpy as np

from kfc_core import progress
from kfc_core.model.arrays import Bools, Ints
from kfc_core.solve.areas.program import NOISE, Found, at
from kfc_core.solve.areas.relaxation import Moves, Relaxation
from kfc_core.solve.lp.highs import BRANCHING, WorkLimitError

SOLVER_NOISE = 1e-7  # of a typical move: the solver's tolerance on costs


def branch(relaxed: Relaxation, found: Found, pairs: int, work: int, gap: float) -> Found:
    """A better plan or a better bound. `work` is nodes times pairs."""
    progress.report("Placing whole rows: looking for a proof")
    program, objective = relaxed.program, relaxed.program.objective
    chosen = useful(relaxed, found.labels, pairs)
    base = np.where(chosen, objective.costs, np.inf).argmin(axis=0)
    # Whole numbers let the solver prune, unless they are huge.
    unit = 1.0 if objective.step and program.people.sum() < 1e9 else program.unit
    room = gap * abs(max(relaxed.bound, 0) - objective.reference) / unit + 1e-9
    moves = _moves(relaxed, base, chosen, work, mip_abs_gap=room)
    moves.add_variables(moves.change(objective.costs) / unit, 1 / unit)
    labels, bound = _solve(moves, found.labels)
    beyond = relaxed.bound + relaxed.reduced.min(where=~chosen, initial=np.inf)
    bound = min(at(objective.costs, base).sum() + (bound - SOLVER_NOISE) * unit, beyond)
    return program.better(Found(found.labels, max(found.bound, float(bound))), labels)


def shorten_trips(relaxed: Relaxation, labels: Ints, pairs: int, work: int) -> Ints:
    """Among plans whose total is no larger, the one with the least distance."""
    program, objective = relaxed.program, relaxed.program.objective
    if objective.ties is None or not program.total(labels):
        return labels
    progress.report("Shortening trips")
    moves = _moves(relaxed, labels, useful(relaxed, labels, pairs, or_equal=True), work)
    moves.add_variables(moves.change(program.ties) * 1e3, 0.0)
    soft = program.excess(labels)[:, : program.soft].clip(0)
    totals = np.append(moves.change(objective.costs), np.full(soft.size, moves.unit))
    if moves.count:
        moves.model.add_rows(
            -np.inf, np.array([soft.sum() / moves.unit + 1e-9]), totals[None] / moves.unit
        )
    shorter = program.better(Found(labels, 0), _solve(moves, labels)[0]).labels
    return labels if shorter is None else shorter


def useful(relaxed: Relaxation, labels: Ints | None, pairs: int, or_equal: bool = False) -> Bools:
    """Zones x rows: the likeliest pairs, without those that are in no better plan than `labels`."""
    program, chosen = relaxed.program, relaxed.likeliest(pairs)
    if labels is not None:
        step = 0 if or_equal else program.objective.step
        chosen &= relaxed.reduced <= program.total(labels) - relaxed.bound + NOISE - step
        chosen[labels, np.arange(len(labels))] = True
    return chosen


def _moves(relaxed: Relaxation, base: Ints, chosen: Bools, work: int, **options: float) -> Moves:
    nodes = work // max(int(chosen.sum()) - len(base), 20) + 1
    return Moves(relaxed.program, base, chosen, mip_max_nodes=nodes, **BRANCHING, **options)


def _solve(moves: Moves, known: Ints | None) -> tuple[Ints | None, float]:
    """A plan, and a bound on what the variables add up to."""
    model, variables, program = moves.model, np.arange(moves.count), moves.program
    if not moves.count:
        excess = np.append(program.excess(moves.base), program.plan_excess(moves.base))
        is_met = (excess[~moves.is_soft] <= program.problem.groups.tolerance).all()
        return moves.base, excess[moves.is_soft].clip(0).sum() / program.unit if is_met else np.inf
    model.make_integer(variables)
    if known is not None:
        model.suggest(variables, 1.0 * (known[moves.rows] == moves.zones))
    try:
        if not model.solve():
            return None, np.inf if known is None else -np.inf
    except WorkLimitError:
        return None, -np.inf
    return moves.shares().argmax(axis=0), model.integer_bound
