"""Sweeps of simulated annealing, compiled.

A proposal is a chain of moves: one row, a swap of two, or a corridor. It is kept as far as its
lowest energy, if the Metropolis rule allows that. After a sweep, each penalty rises if its limit
is broken and falls if not, so the search walks along the edge of what is allowed.
"""

import math
from typing import NamedTuple

from kfc_core.model.arrays import Bools, Floats, Ints
from kfc_core.solve.areas.connectivity import (
    Pieces,
    Scratch,
    corridor,
    cut_off,
    empty_piece,
    piece_to_join,
)
from kfc_core.solve.areas.state import BROKEN, TIES, TOTAL, State, Tables, shift
from kfc_core.solve.compiled import compiled, inlined, uniform

SWAPS, SWAP_PARTNERS = 0.2, 3
CORRIDORS = 0.002
SAME = 1e-9  # totals this close are equal


class Offers(NamedTuple):
    """The moves that a sweep draws from: across a border, and the LP's likely pairs."""

    likely: Ints  # pairs x (row, zone)
    found: Ints  # offers x (row, old zone * zones + new zone)
    rows: Ints  # the same, sorted by their two zones
    first: Ints  # in `rows`, of each two zones
    offered: Ints  # of each zone: the last row that was offered it


class Log(NamedTuple):
    chain: Ints  # the rows proposed
    undo: Ints  # moves x (row, old zone, old piece)
    best: Ints  # the best labels that break no limit
    best_score: Floats
    changed: Ints  # the rows that may differ from `best`; the last entry counts them
    is_changed: Bools


@compiled
def sweep(
    tables: Tables,
    state: State,
    offers: Offers,
    pieces: Pieces,
    log: Log,
    scratch: Scratch,
    seed: Ints,
    sweeps: int,
    temperature: float,
    rise: Floats,
    fall: Floats,
    least_penalty: Floats,
    most_penalty: float,
) -> None:
    zones = len(state.rows_in)
    for _ in range(sweeps):
        count = _list_offers(tables, state, offers, pieces)
        for _ in range(count):
            offer = int(uniform(seed) * count)
            row, between = offers.found[offer, 0], offers.found[offer, 1]
            old, zone = between // zones, between % zones
            if state.labels[row] == zone:  # taken earlier in this sweep: offer the way back
                old, zone = zone, old
            if state.labels[row] != old or tables.costs[row, zone] == math.inf:
                continue
            allowance, kind = -temperature * math.log(uniform(seed)), uniform(seed)
            log.chain[0], steps = row, 1
            if pieces.are_kept and kind < CORRIDORS:
                steps = corridor(tables, state, scratch, seed, row, zone, log.chain)
            elif shift(tables, state, row, zone, False) >= allowance:
                if kind < 1 - SWAPS:
                    continue
                log.chain[1], steps = _partner(tables, state, offers, seed, row, zone, allowance), 2
                if log.chain[1] < 0:
                    continue
            _follow(tables, state, pieces, log, scratch, steps, old, zone, allowance)
        for slot in range(len(state.excess)):
            if not tables.is_soft[slot]:
                penalty = state.penalty[slot] * (
                    rise[slot] if state.excess[slot] > 0 else fall[slot]
                )
                state.penalty[slot] = min(max(penalty, least_penalty[slot]), most_penalty)


@compiled
def _list_offers(tables: Tables, state: State, offers: Offers, pieces: Pieces) -> int:
    likely, found, rows, first, offered = offers
    labels, zones, count = state.labels, len(state.rows_in), 0
    for zone in range(zones):
        offered[zone] = -1
    for row in range(len(labels) if len(tables.neighbours) else 0):
        for place in range(tables.first_neighbour[row], tables.first_neighbour[row + 1]):
            zone = labels[tables.neighbours[place]]
            if zone != labels[row] and offered[zone] != row and tables.costs[row, zone] < math.inf:
                found[count, 0], found[count, 1], offered[zone] = (
                    row,
                    labels[row] * zones + zone,
                    row,
                )
                count += 1
    for pair in range(len(likely)):
        row, zone = likely[pair, 0], likely[pair, 1]
        if zone != labels[row] and not (pieces.are_kept and empty_piece(pieces, zone) < 0):
            found[count, 0], found[count, 1] = row, labels[row] * zones + zone
            count += 1
    for between in range(len(first)):  # a counting sort
        first[between] = 0
    for offer in range(count):
        first[found[offer, 1]] += 1
    for between in range(1, len(first)):
        first[between] += first[between - 1]
    for offer in range(count):
        first[found[offer, 1]] -= 1
        rows[first[found[offer, 1]]] = found[offer, 0]
    return count


@inlined
def _partner(
    tables: Tables, state: State, offers: Offers, seed: Ints, row: int, zone: int, allowance: float
) -> int:
    """A row to go the other way, so that the two moves together are allowed; or -1."""
    old, partner = state.labels[row], -1
    back = zone * len(state.rows_in) + old
    first, count = offers.first[back], offers.first[back + 1] - offers.first[back]
    if count:
        allowance -= shift(tables, state, row, zone, True)
        for _ in range(SWAP_PARTNERS):
            other = offers.rows[first + int(uniform(seed) * count)]
            if other != row and state.labels[other] == zone:
                energy = shift(tables, state, other, old, False)
                if energy < allowance:
                    partner, allowance = other, energy
        shift(tables, state, row, old, True)
    return partner


@compiled
def _follow(
    tables: Tables,
    state: State,
    pieces: Pieces,
    log: Log,
    scratch: Scratch,
    steps: int,
    one: int,
    other: int,
    allowance: float,
) -> None:
    """Send each row of the chain to the other of two zones, then undo all after the best step."""
    energy, done, kept = 0.0, 0, 0
    for step in range(steps):
        row = log.chain[step]
        old = state.labels[row]
        if step and old == other and steps > 2:  # a corridor's row that has already gone along
            continue
        zone, going, piece = one + other - old, 1, 0
        scratch.queue[0] = row
        if pieces.are_kept:
            piece = piece_to_join(tables, state, pieces, row, zone)
            going = cut_off(tables, pieces, scratch, row) if piece >= 0 else 0
            going *= going < state.rows_in[old] or pieces.may_vanish[old]
        is_allowed, left = 0 < going <= len(log.undo) - done, pieces.of_row[row]
        for place in range(going * is_allowed):
            row = scratch.queue[place]
            is_allowed &= tables.costs[row, zone] < math.inf
            if is_allowed:
                log.undo[done, 0], log.undo[done, 1], log.undo[done, 2] = row, old, left
                energy += _move(tables, state, pieces, row, zone, piece)
                done += 1
        if pieces.is_anchored[old] and pieces.rows[left] and not pieces.at_home[left]:
            is_allowed = False
        if not is_allowed:
            break
        if energy < allowance:
            allowance, kept = energy, done
    for place in range(done - 1, kept - 1, -1):
        _move(tables, state, pieces, log.undo[place, 0], log.undo[place, 1], log.undo[place, 2])
    _keep_if_best(state, log, kept)


@inlined
def _move(tables: Tables, state: State, pieces: Pieces, row: int, zone: int, piece: int) -> float:
    left, pieces.of_row[row] = pieces.of_row[row], piece
    pieces.rows[left] -= 1
    pieces.rows[piece] += 1
    pieces.at_home[left] -= pieces.home[row] == state.labels[row]
    pieces.at_home[piece] += pieces.home[row] == zone
    return shift(tables, state, row, zone, True)


@inlined
def _keep_if_best(state: State, log: Log, moves: int) -> None:
    changed, score = log.changed, state.score
    for place in range(moves):
        row = log.undo[place, 0]
        if not log.is_changed[row]:
            log.is_changed[row], changed[changed[-1]] = True, row
            changed[-1] += 1
    gain = log.best_score[TOTAL] - score[TOTAL]
    if score[BROKEN] or gain < -SAME or (gain < SAME and score[TIES] > log.best_score[TIES] - SAME):
        return
    for place in range(changed[-1]):
        row = changed[place]
        log.best[row], log.is_changed[row] = state.labels[row], False
    changed[-1], log.best_score[TOTAL], log.best_score[TIES] = 0, score[TOTAL], score[TIES]
