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

SWAPS = 0.2  # the share of refused moves that are tried again as a swap
SWAP_PARTNERS = 3  # rows drawn for it
CORRIDORS = 0.002  # the share of proposals that are corridors, if zones are in one piece
SAME = 1e-9  # totals this close are equal


class Offers(NamedTuple):
    """The moves that a sweep draws from: across a border, and the LP's likely pairs.

    A *crossing* numbers a move's two zones, as old zone * zones + new zone.
    """

    likely: Ints  # pairs x (row, zone)
    found: Ints  # this sweep's offers x (row, crossing)
    rows: Ints  # the rows of those offers, sorted by crossing
    first: Ints  # where each crossing's run begins in `rows`
    offered: Ints  # for each zone, the last row that was offered it


class Log(NamedTuple):
    """What the search remembers: the present proposal, and the best labels so far."""

    chain: Ints  # the rows proposed
    undo: Ints  # moves x (row, old zone, old piece)
    best: Ints  # the best labels that break no limit
    best_score: Floats  # their total and their ties
    changed: Ints  # the rows that may differ from `best`; the last entry counts them
    is_changed: Bools  # for each row, whether it is in `changed`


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
    """Make so many sweeps, each with as many proposals as there are offers.

    `rise`, `fall` and `least_penalty` have an entry for each slot.
    """
    zones = len(state.rows_in)
    for _ in range(sweeps):
        count = _list_offers(tables, state, offers, pieces)
        for _ in range(count):
            offer = int(uniform(seed) * count)
            row = offers.found[offer, 0]
            crossing = offers.found[offer, 1]
            old, zone = crossing // zones, crossing % zones
            if state.labels[row] == zone:  # taken earlier in this sweep: offer the way back
                old, zone = zone, old
            if state.labels[row] != old or tables.costs[row, zone] == math.inf:
                continue
            allowance = -temperature * math.log(uniform(seed))  # the energy may rise by this much
            kind = uniform(seed)
            log.chain[0] = row
            steps = 1
            if pieces.are_kept and kind < CORRIDORS:
                steps = corridor(tables, state, scratch, seed, row, zone, log.chain)
            elif shift(tables, state, row, zone, False) >= allowance:
                if kind < 1 - SWAPS:
                    continue
                partner = _partner(tables, state, offers, seed, row, zone, allowance)
                if partner < 0:
                    continue
                log.chain[1] = partner
                steps = 2
            _follow(tables, state, pieces, log, scratch, steps, old, zone, allowance)
        _adapt_penalties(tables, state, rise, fall, least_penalty, most_penalty)


@inlined
def _adapt_penalties(
    tables: Tables, state: State, rise: Floats, fall: Floats, least: Floats, most: float
) -> None:
    """Raise the penalty of each broken limit, and lower that of each other."""
    for slot in range(len(state.excess)):
        if not tables.is_soft[slot]:
            factor = rise[slot] if state.excess[slot] > 0 else fall[slot]
            state.penalty[slot] = min(max(state.penalty[slot] * factor, least[slot]), most)


@compiled
def _list_offers(tables: Tables, state: State, offers: Offers, pieces: Pieces) -> int:
    """List the moves of the next sweep in `offers`, and return their number."""
    count = 0
    if len(tables.neighbours):
        count = _offer_border_moves(tables, state, offers)
    for pair in range(len(offers.likely)):
        row, zone = offers.likely[pair, 0], offers.likely[pair, 1]
        if zone == state.labels[row]:
            continue
        if not pieces.are_kept or empty_piece(pieces, zone) >= 0:
            _write_offer(state, offers, count, row, zone)
            count += 1
    _sort_offers(offers, count)
    return count


@inlined
def _offer_border_moves(tables: Tables, state: State, offers: Offers) -> int:
    """Offer each row every other zone that it touches, once. Returns the number of offers."""
    labels, offered = state.labels, offers.offered
    for zone in range(len(offered)):
        offered[zone] = -1
    count = 0
    for row in range(len(labels)):
        for place in range(tables.first_neighbour[row], tables.first_neighbour[row + 1]):
            zone = labels[tables.neighbours[place]]
            if zone != labels[row] and offered[zone] != row and tables.costs[row, zone] < math.inf:
                _write_offer(state, offers, count, row, zone)
                offered[zone] = row
                count += 1
    return count


@inlined
def _write_offer(state: State, offers: Offers, offer: int, row: int, zone: int) -> None:
    offers.found[offer, 0] = row
    offers.found[offer, 1] = state.labels[row] * len(state.rows_in) + zone


@inlined
def _sort_offers(offers: Offers, count: int) -> None:
    """Fill `rows` and `first` from so many offers, by a counting sort."""
    found, first = offers.found, offers.first
    for crossing in range(len(first)):
        first[crossing] = 0
    for offer in range(count):
        first[found[offer, 1]] += 1
    for crossing in range(1, len(first)):
        first[crossing] += first[crossing - 1]
    for offer in range(count):
        first[found[offer, 1]] -= 1
        offers.rows[first[found[offer, 1]]] = found[offer, 0]


@inlined
def _partner(
    tables: Tables, state: State, offers: Offers, seed: Ints, row: int, zone: int, allowance: float
) -> int:
    """A row to go the other way, so that the two moves together are allowed; or -1."""
    old = state.labels[row]
    back = zone * len(state.rows_in) + old  # the opposite crossing
    first = offers.first[back]
    count = offers.first[back + 1] - first
    partner = -1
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
    giver: int,
    taker: int,
    allowance: float,
) -> None:
    """Send each row of the chain to the other of two zones, then undo all after the best step.

    The chain's first row goes from the zone `giver` to `taker`.
    """
    energy = 0.0
    done = 0  # moves so far
    kept = 0  # moves up to the step with the lowest energy that is allowed
    for step in range(steps):
        row = log.chain[step]
        old = state.labels[row]
        if step > 0 and old == taker and steps > 2:  # a corridor's row that has already gone along
            continue
        zone = giver + taker - old  # the other of the two

        # The first `going` rows of the queue are this row and those that it would cut off.
        scratch.queue[0] = row
        going = 1
        piece = 0
        if pieces.are_kept:
            piece = piece_to_join(tables, state, pieces, row, zone)
            if piece < 0:
                break
            going = cut_off(tables, pieces, scratch, row)
            if going >= state.rows_in[old] and not pieces.may_vanish[old]:
                break
        if not 0 < going <= len(log.undo) - done:
            break

        old_piece = pieces.of_row[row]
        is_allowed = True
        for place in range(going):
            row = scratch.queue[place]
            if not tables.costs[row, zone] < math.inf:
                is_allowed = False
                break
            log.undo[done, 0] = row
            log.undo[done, 1] = old
            log.undo[done, 2] = old_piece
            energy += _move(tables, state, pieces, row, zone, piece)
            done += 1
        if not is_allowed or _is_new_island(pieces, old, old_piece):
            break
        if energy < allowance:
            allowance = energy
            kept = done
    for place in range(done - 1, kept - 1, -1):
        _move(tables, state, pieces, log.undo[place, 0], log.undo[place, 1], log.undo[place, 2])
    _keep_if_best(state, log, kept)


@inlined
def _is_new_island(pieces: Pieces, zone: int, piece: int) -> bool:
    """Whether this piece of an anchored zone has rows, but none that is in the zone today."""
    return pieces.is_anchored[zone] and pieces.rows[piece] != 0 and pieces.at_home[piece] == 0


@inlined
def _move(tables: Tables, state: State, pieces: Pieces, row: int, zone: int, piece: int) -> float:
    """Move a row into this piece of this zone, and return the change of energy."""
    old_piece = pieces.of_row[row]
    pieces.of_row[row] = piece
    pieces.rows[old_piece] -= 1
    pieces.rows[piece] += 1
    if pieces.home[row] == state.labels[row]:
        pieces.at_home[old_piece] -= 1
    if pieces.home[row] == zone:
        pieces.at_home[piece] += 1
    return shift(tables, state, row, zone, True)


@inlined
def _keep_if_best(state: State, log: Log, moves: int) -> None:
    """Note so many moves from `undo`, and copy the labels if they are the best valid ones yet."""
    changed, score = log.changed, state.score
    for place in range(moves):
        row = log.undo[place, 0]
        if not log.is_changed[row]:
            log.is_changed[row] = True
            changed[changed[-1]] = row
            changed[-1] += 1
    gain = log.best_score[TOTAL] - score[TOTAL]
    if score[BROKEN] or gain < -SAME:
        return
    if gain < SAME and score[TIES] > log.best_score[TIES] - SAME:  # equal, and no tidier
        return
    for place in range(changed[-1]):
        row = changed[place]
        log.best[row] = state.labels[row]
        log.is_changed[row] = False
    changed[-1] = 0
    log.best_score[TOTAL] = score[TOTAL]
    log.best_score[TIES] = score[TIES]
