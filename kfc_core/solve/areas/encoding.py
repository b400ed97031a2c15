"""A program and a plan as the plain arrays that the compiled search takes."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from kfc_core.model.arrays import Bools, Floats, Ints
from kfc_core.model.pieces import count_pieces, piece_of_row
from kfc_core.model.rules.base import PlanRow
from kfc_core.solve.areas.annealing import Log, Offers
from kfc_core.solve.areas.connectivity import Pieces, Scratch
from kfc_core.solve.areas.program import Program, at
from kfc_core.solve.areas.relaxation import Relaxation
from kfc_core.solve.areas.state import State, Tables


class Encoding:
    """With `is_strict`, zones in one piece keep an area, their site's among them, and make no
    new island."""

    def __init__(self, relaxed: Relaxation, start: Ints, is_strict: bool) -> None:
        self.relaxed, self.start = relaxed, start
        self.program = program = _mendable(relaxed.program, start)
        self.n, self.k, people = program.problem.n, program.problem.k, program.people
        self.in_one_piece = program.rules.pieces is not None
        self.pairs = _ints(0, 2) if program.neighbours is None else program.neighbours
        self.home = program.home if program.redraws_today else np.full(self.n, -1)
        zones, is_strict = np.arange(self.k), is_strict and self.in_one_piece
        is_used = np.isin(zones, self.home[people > 0]) & (program.rules.most > 0)
        self.stays = (is_used | (relaxed.shares @ people > 1e-9)) & is_strict
        self.is_anchored = np.isin(zones, self.home) & is_strict

        # Each slot is counted in what a typical row adds to it.
        loads = program.loads[program.problem.groups.signature]
        typical, person = np.abs(loads[people > 0]).mean(axis=0), people[people > 0].mean()
        typical[typical == 0] = 1
        on_plan = [row.marked * row.weights / person for row in program.rules.plan_rows]
        self.scale = np.r_[np.tile(typical, self.k), [person] * len(on_plan), 1]
        is_soft = np.tile(np.arange(len(typical)) < program.soft, self.k)
        both_ways = np.vstack([self.pairs, self.pairs[:, ::-1]]).T
        graph = sparse.csr_array((np.ones(both_ways.shape[1]), tuple(both_ways)), (self.n, self.n))
        self.tables = Tables(
            np.where(self._allowed(), program.objective.costs / program.unit, np.inf).T.copy(),
            relaxed.program.ties.T.copy(),
            np.ascontiguousarray(loads / typical),
            np.reshape(on_plan, (-1, self.k, self.n)).T.copy(),
            np.pad(is_soft, (0, len(on_plan) + 1)),
            graph.indptr.astype(np.intp),
            graph.indices.astype(np.intp),
        )
        self.scratch = Scratch._make([*_ints(5, self.n + 1), np.zeros(self.n)])

    def penalties(self, extra: Floats | float) -> Floats:
        """Of each slot: so much above its price in the LP. A soft one's is its worth."""
        prices = np.zeros(0) if self.relaxed.prices is None else self.relaxed.prices
        prices, worth = (
            np.pad(prices, (0, len(self.scale) - len(prices))),
            self.scale / self.program.unit,
        )
        return np.where(self.tables.is_soft, worth, prices * worth + extra)

    def offers(self, pairs: int) -> Offers:
        """Beside moves across a border: so many likely pairs, and each row's way home."""
        chosen = self.relaxed.likeliest(pairs)
        chosen[self.start, np.arange(self.n)] = True
        chosen &= (chosen.sum(axis=0) > 1) & ~self.is_anchored[:, None]
        chosen |= (np.arange(self.k)[:, None] == self.home) & self.in_one_piece
        likely = np.argwhere(chosen.T & (self.tables.costs < np.inf)).copy()
        most = len(likely) + 2 * len(self.pairs)
        return Offers(likely, _ints(most, 2), _ints(most), _ints(self.k**2 + 1), _ints(self.k))

    def plan(self, labels: Ints, extra_penalty: float) -> tuple[State, Pieces, Log]:
        n, labels, rows_in = self.n, labels.astype(np.intp), np.bincount(labels, minlength=self.k)
        penalties, unseen = self.penalties(extra_penalty), np.full(2, np.inf)
        state = State(labels, rows_in, 0 * penalties, penalties, np.zeros(3), np.zeros(3))
        log = Log(_ints(n + 1), _ints(2 * n, 3), labels.copy(), unseen, _ints(n + 1), _ints(n) > 0)
        return state, self._pieces(labels), log

    def recount(self, state: State) -> None:
        """From the labels, so that rounding errors do not build up."""
        program, tables, (labels, _, excess, penalty, score, _) = self.program, self.tables, state
        border, is_soft = program.border(labels), tables.is_soft
        over = np.r_[program.excess(labels).ravel(), program.plan_excess(labels)]
        excess[:] = (
            np.r_[over - program.problem.groups.tolerance / 2, border - program.rules.most_border]
            / self.scale
        )
        total = at(tables.costs.T, labels).sum() + penalty[is_soft] @ excess[is_soft].clip(0)
        score[:] = total, at(tables.ties.T, labels).sum() + border, (excess[~is_soft] > 0).sum()

    def _allowed(self) -> Bools:
        program = self.program
        allowed = (program.choices if program.neighbours is None else program.rules.allowed).copy()
        for zone, row in enumerate(self.relaxed.program.site_areas):
            if self.stays[zone] and row >= 0 and self.start[row] == zone:
                allowed[:, row] = np.arange(self.k) == zone
        return allowed

    def _pieces(self, labels: Ints) -> Pieces:
        # Where zones may split, each is booked as one piece.
        piece = piece_of_row(self.pairs, labels) if self.in_one_piece else labels
        _, one_row, piece = np.unique(piece, return_index=True, return_inverse=True)
        zones, most = labels[one_row], np.bincount(labels[one_row], minlength=self.k).clip(1)
        if self.in_one_piece:
            most = np.maximum(most, count_pieces(self.pairs, self.home + 1, self.k + 1)[1:])
        first, order = np.append(0, np.cumsum(most)), np.argsort(zones, kind="stable")
        of_row = (first[zones] + np.argsort(order) - np.searchsorted(zones[order], zones))[piece]
        rows = np.bincount(of_row, minlength=first[-1])
        at_home = np.bincount(of_row[labels == self.home], minlength=first[-1])
        guards = self.home, self.is_anchored, ~self.stays
        return Pieces(self.in_one_piece, of_row, first, rows, at_home, *guards)


def _mendable(program: Program, start: Ints) -> Program:
    """If the start has trips that are not allowed, they become a limit of 0 to be mended."""
    rules, people = program.rules, program.people
    if at(rules.allowed, start).all():
        return program
    astray = PlanRow(~rules.allowed, np.full(len(people), people[people > 0].mean()), 0)
    rules = replace(
        rules, allowed=np.ones_like(rules.allowed), plan_rows=[*rules.plan_rows, astray]
    )
    return replace(program, rules=rules)


def _ints(*shape: int) -> Ints:
    return np.zeros(shape, np.intp)
