"""What the compiled search works on, and what one row's move does to it.

Every limit is a *slot*: each zone's rules, then the limits on all zones together, and last the
border. The search may break a limit, at a penalty. Its energy is the total, plus the penalties,
plus a little for ties. A *soft* slot is no limit: its excess is a part of the total.

Under a priority, the largest of the groups' totals takes the place of the sum of costs.
"""

import math
from typing import NamedTuple

from kfc_core.model.arrays import Bools, Floats, Ints
from kfc_core.solve.compiled import inlined

TOTAL, TIES, BROKEN = range(3)  # in `score`
WIDTH, TIE_WEIGHT, BORDER_WEIGHT = range(3)  # in `dials`


class Tables(NamedTuple):
    """The program, in units of a typical row."""

    costs: Floats  # rows x zones; infinite where a row may not go
    ties: Floats  # rows x zones: what decides among equal totals
    loads: Floats  # rows x zone rules
    marks: Floats  # rows x zones x the different tables that the limits on all zones mark with
    marks_of: Ints  # for each of those limits, which of the tables is its own
    plan_weights: Floats  # rows x those limits
    stakes: Floats  # rows x groups, as in `Sharing`; no columns without a priority
    group_weights: Floats  # the LP's, or even ones
    is_soft: Bools  # for each slot
    first_neighbour: Ints  # where each row's run begins in `neighbours`
    neighbours: Ints  # the rows that each row touches


class State(NamedTuple):
    """Where the search is now."""

    labels: Ints
    rows_in: Ints  # the number of rows in each zone
    excess: Floats  # by how much each slot is over its limit
    penalty: Floats  # what a unit of each slot's excess adds to the energy
    group_totals: Floats  # under a priority
    score: Floats  # the total, the ties, and the number of broken limits
    dials: Floats  # the width of `_hinge`, and the weights of ties and of the border


@inlined
def shift(tables: Tables, state: State, row: int, zone: int, commit: bool) -> float:
    """The change of energy if the row goes to this zone. It goes only on `commit`."""
    old = state.labels[row]
    rules = tables.loads.shape[1]
    cost = tables.costs[row, zone] - tables.costs[row, old]
    tie = tables.ties[row, zone] - tables.ties[row, old]
    energy = cost
    if len(state.group_totals) and cost != 0:
        energy, cost = _share(tables, state, row, cost, commit)
    energy += tie * state.dials[TIE_WEIGHT]
    for rule in range(rules):
        load = tables.loads[row, rule]
        if load != 0:
            energy += _press(tables, state, zone * rules + rule, load, commit)
            energy += _press(tables, state, old * rules + rule, -load, commit)
    first_slot = len(state.rows_in) * rules
    for rule in range(len(tables.marks_of)):
        table = tables.marks_of[rule]
        marked = tables.marks[row, zone, table] - tables.marks[row, old, table]
        load = marked * tables.plan_weights[row, rule]
        energy += _press(tables, state, first_slot + rule, load, commit)
    border = 0.0  # neighbours in the old zone become border, and those in the new one cease to be
    for place in range(tables.first_neighbour[row], tables.first_neighbour[row + 1]):
        other = state.labels[tables.neighbours[place]]
        border += (other == old) - (other == zone)
    energy += _press(tables, state, len(state.excess) - 1, border, commit)
    if commit:
        state.labels[row] = zone
        state.rows_in[old] -= 1
        state.rows_in[zone] += 1
        state.score[TOTAL] += cost
        state.score[TIES] += tie + border
    return energy + border * state.dials[BORDER_WEIGHT]


@inlined
def _share(
    tables: Tables, state: State, row: int, cost: float, commit: bool
) -> tuple[float, float]:
    """The changes of energy and of the shared total if this row costs so much more.

    The energy rounds the corners of the maximum (log-sum-exp). Where they are wide, it is the mean
    of the groups' totals under their weights, so that a move can trade one group for another.
    """
    totals = state.group_totals
    before = after = -math.inf
    for group in range(len(totals)):
        before = max(before, totals[group])
        after = max(after, totals[group] + cost * tables.stakes[row, group])
    energy = after - before
    width = state.dials[WIDTH]
    if width > 0:
        near_before = near_after = 0.0
        for group in range(len(totals)):
            moved = totals[group] + cost * tables.stakes[row, group]
            weight = tables.group_weights[group]
            near_before += weight * math.exp((totals[group] - before) / width)
            near_after += weight * math.exp((moved - after) / width)
        energy += width * math.log(near_after / near_before)
    if commit:
        for group in range(len(totals)):
            totals[group] += cost * tables.stakes[row, group]
    return energy, after - before


@inlined
def _press(tables: Tables, state: State, slot: int, load: float, commit: bool) -> float:
    """The change of energy if this load is added to a slot. It is added only on `commit`."""
    penalty = state.penalty[slot]
    width = state.dials[WIDTH]
    before = state.excess[slot]
    after = before + load
    if commit:
        state.excess[slot] = after
        if tables.is_soft[slot]:
            state.score[TOTAL] += penalty * (max(after, 0.0) - max(before, 0.0))
        elif before <= 0 < after:
            state.score[BROKEN] += 1
        elif after <= 0 < before:
            state.score[BROKEN] -= 1
    return penalty * (_hinge(after, width) - _hinge(before, width))


@inlined
def _hinge(excess: float, width: float) -> float:
    """max(0, excess), with its corner rounded. A wide corner acts as a price, not as a wall."""
    if excess <= -width:
        return 0.0
    if excess >= width:
        return excess
    return (excess + width) * (excess + width) / (4 * width)
