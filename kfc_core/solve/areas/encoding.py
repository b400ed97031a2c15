"""A program and its labels as the plain arrays that the compiled search takes."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from kfc_core.model.arrays import Bools, Floats, Ints
from kfc_core.model.pieces import count_pieces, piece_of_row
from kfc_core.model.rules.constraints import PlanRow
from kfc_core.solve.areas.annealing import Log, Offers
from kfc_core.solve.areas.connectivity import Pieces, Scratch
from kfc_core.solve.areas.program import Program, at
from kfc_core.solve.areas.relaxation import Relaxation
from kfc_core.solve.areas.state import BROKEN, TIES, TOTAL, State, Tables

EVENNESS = 0.05  # the part of the groups' weights that is even, so that none is 0


class Encoding:
    """The arrays for a search from the labels `start`. state.py says what a *slot* is.

    With `is_strict`, zones in one piece have three more conditions: each keeps some area, keeps the
    area in which its site stands, and makes no new island.
    """

    def __init__(self, relaxed: Relaxation, start: Ints, is_strict: bool) -> None:
        self.relaxed = relaxed
        self.start = start
        self.program = program = _mendable(relaxed.program, start)
        self.n, self.k = program.problem.n, program.problem.k
        self.in_one_piece = program.rules.pieces is not None
        self.pairs = _ints(0, 2) if program.neighbours is None else program.neighbours
        self.home = program.home if program.redraws_today else np.full(self.n, -1)

        self.stays = np.zeros(self.k, dtype=bool)  # the zones that may not vanish
        self.is_anchored = np.zeros(self.k, dtype=bool)  # those that may make no new island
        if is_strict and self.in_one_piece:
            zones = np.arange(self.k)
            people = program.people
            is_used_today = np.isin(zones, self.home[people > 0]) & (program.rules.most > 0)
            self.stays = is_used_today | (relaxed.shares @ people > 1e-9)
            self.is_anchored = np.isin(zones, self.home)

        self.tables, self.scale = self._tables_and_scale()
        self.scratch = Scratch(
            seen=_ints(self.n + 1),
            queue=_ints(self.n + 1),
            source=_ints(self.n + 1),
            merged=_ints(self.n + 1),
            waiting=_ints(self.n + 1),
            length=np.zeros(self.n),
        )

    def _tables_and_scale(self) -> tuple[Tables, Floats]:
        """The program's tables, and the unit of each slot: what a typical row adds to it."""
        program, people = self.program, self.program.people
        loads = program.loads[program.kind]
        typical = np.abs(loads[people > 0]).mean(axis=0)
        typical[typical == 0] = 1
        person = people[people > 0].mean()
        plan_rows = program.rules.plan_rows
        # One limit for each group may mark with the same table, which is then held once.
        marks = {id(row.marked): row.marked for row in plan_rows}
        plan_weights = [row.weights / person for row in plan_rows]
        scale = np.r_[np.tile(typical, self.k), np.full(len(plan_rows), person), 1]
        is_soft = np.tile(np.arange(len(typical)) < program.soft, self.k)
        both_ways = np.vstack([self.pairs, self.pairs[:, ::-1]]).T
        graph = sparse.csr_array((np.ones(both_ways.shape[1]), tuple(both_ways)), (self.n, self.n))
        costs = np.where(self._allowed(), program.objective.costs / program.unit, np.inf)
        stakes, group_weights = self._stakes_and_weights()
        tables = Tables(
            costs=costs.T.copy(),
            ties=self.relaxed.program.ties.T.copy(),
            loads=np.ascontiguousarray(loads / typical),
            marks=np.reshape([*marks.values()], (-1, self.k, self.n)).T.astype(float, order="C"),
            marks_of=np.array([list(marks).index(id(row.marked)) for row in plan_rows], np.intp),
            plan_weights=np.reshape(plan_weights, (-1, self.n)).T.copy(),
            stakes=stakes,
            group_weights=group_weights,
            is_soft=np.pad(is_soft, (0, len(plan_rows) + 1)),
            first_neighbour=graph.indptr.astype(np.intp),
            neighbours=graph.indices.astype(np.intp),
        )
        return tables, scale

    def _stakes_and_weights(self) -> tuple[Floats, Floats]:
        """Each row's stake in each group's total, and the groups' weights. Empty unless shared."""
        sharing = self.program.objective.sharing
        if sharing is None:
            return np.zeros((self.n, 0)), np.zeros(0)
        weights = sharing.even_weights
        if self.relaxed.group_weights is not None:
            weights = EVENNESS * weights + (1 - EVENNESS) * self.relaxed.group_weights
        return np.ascontiguousarray(sharing.row_stakes), weights

    def penalties(self, extra: Floats | float) -> Floats:
        """Each slot's penalty: `extra` above its price in the LP, or a soft slot's true cost."""
        prices = np.zeros(0) if self.relaxed.prices is None else self.relaxed.prices
        prices = np.pad(prices, (0, len(self.scale) - len(prices)))
        worth = self.scale / self.program.unit
        return np.where(self.tables.is_soft, worth, prices * worth + extra)

    def offers(self, pairs: int) -> Offers:
        """The moves, besides crossing a border: so many likely pairs, and each row's way home."""
        chosen = self.relaxed.likeliest(pairs)
        chosen[self.start, np.arange(self.n)] = True
        chosen &= (chosen.sum(axis=0) > 1) & ~self.is_anchored[:, None]
        if self.in_one_piece:
            chosen |= np.arange(self.k)[:, None] == self.home
        likely = np.argwhere(chosen.T & (self.tables.costs < np.inf)).copy()
        most = len(likely) + 2 * len(self.pairs)
        return Offers(
            likely=likely,
            found=_ints(most, 2),
            rows=_ints(most),
            first=_ints(self.k**2 + 1),
            offered=_ints(self.k),
        )

    def state_at(self, labels: Ints, extra_penalty: float) -> tuple[State, Pieces, Log]:
        """What the search changes, set to these labels. `recount` fills in the excess and score."""
        labels = labels.astype(np.intp)
        penalties = self.penalties(extra_penalty)
        state = State(
            labels=labels,
            rows_in=np.bincount(labels, minlength=self.k),
            excess=np.zeros(len(penalties)),
            penalty=penalties,
            group_totals=np.zeros(len(self.tables.group_weights)),
            score=np.zeros(3),
            dials=np.zeros(3),
        )
        log = Log(
            chain=_ints(self.n + 1),
            undo=_ints(2 * self.n, 3),
            best=labels.copy(),
            best_score=np.full(2, np.inf),
            changed=_ints(self.n + 1),
            is_changed=np.zeros(self.n, dtype=bool),
        )
        return state, self._pieces(labels), log

    def recount(self, state: State) -> None:
        """Work out the excess and score afresh, so that rounding errors do not build up."""
        program, tables = self.program, self.tables
        labels = state.labels
        excess = state.excess
        is_soft = tables.is_soft
        border = program.border(labels)
        over = np.r_[program.excess(labels).ravel(), program.plan_excess(labels)]
        over = over - program.problem.groups.tolerance / 2
        excess[:] = np.r_[over, border - program.rules.most_border] / self.scale
        soft_cost = state.penalty[is_soft] @ excess[is_soft].clip(0)
        costs = at(tables.costs.T, labels)
        state.group_totals[:] = costs @ tables.stakes
        state.score[TOTAL] = program.objective.total(costs) + soft_cost
        state.score[TIES] = at(tables.ties.T, labels).sum() + border
        state.score[BROKEN] = (excess[~is_soft] > 0).sum()

    def _allowed(self) -> Bools:
        """Zones x rows: the pairs that the search may use. A site's own area may be pinned."""
        program = self.program
        allowed = (program.choices if program.neighbours is None else program.rules.allowed).copy()
        for zone, row in enumerate(self.relaxed.program.site_areas):
            if self.stays[zone] and row >= 0 and self.start[row] == zone:
                allowed[:, row] = np.arange(self.k) == zone
        return allowed

    def _pieces(self, labels: Ints) -> Pieces:
        """The pieces of these labels, with empty ones for a zone that has more pieces today."""
        # Where zones may split, each is booked as one piece.
        piece = piece_of_row(self.pairs, labels) if self.in_one_piece else labels
        _, example_row, piece = np.unique(piece, return_index=True, return_inverse=True)
        zones = labels[example_row]  # of each piece
        most = np.bincount(zones, minlength=self.k).clip(1)
        if self.in_one_piece:
            most = np.maximum(most, count_pieces(self.pairs, self.home + 1, self.k + 1)[1:])

        # Number the pieces anew, zone by zone.
        first = np.append(0, np.cumsum(most))
        order = np.argsort(zones, kind="stable")
        place_in_zone = np.argsort(order) - np.searchsorted(zones[order], zones)
        of_row = (first[zones] + place_in_zone)[piece]
        return Pieces(
            are_kept=self.in_one_piece,
            of_row=of_row,
            first=first,
            rows=np.bincount(of_row, minlength=first[-1]),
            at_home=np.bincount(of_row[labels == self.home], minlength=first[-1]),
            home=self.home,
            is_anchored=self.is_anchored,
            may_vanish=~self.stays,
        )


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
