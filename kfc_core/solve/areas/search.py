"""One round of the search: cool a plan from hot to cold, then tidy the best that was valid.

Work is counted in sweeps, never by the clock, so one seed gives one plan on any machine.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from kfc_core import progress
from kfc_core.model.arrays import Floats, Ints
from kfc_core.model.bounds import PEOPLE_TOLERANCE
from kfc_core.model.pieces import count_pieces, piece_of_row
from kfc_core.solve.areas.annealing import Log, Offers, sweep
from kfc_core.solve.areas.connectivity import Pieces, Scratch
from kfc_core.solve.areas.program import at
from kfc_core.solve.areas.relaxation import Relaxation
from kfc_core.solve.areas.state import BROKEN, TOTAL, State, Tables


@dataclass(frozen=True)
class Schedule:
    """Temperatures and penalties are in typical moves; widths are in typical rows."""

    hot: float
    cold: float
    width: float  # of the penalties' corners, at the start
    rise: float  # of a broken limit's penalty, in a sweep
    tie_weight: float  # times the temperature, as is the next
    border_weight: float
    sweeps: tuple[int, int]  # a stage: in the first round, and in later ones


# Where zones may split, the LP's plan is nearly the answer. Shape needs a far longer journey.
SPLIT = Schedule(0.01, 0.002, 10.0, 1.1, 0.0, 0.0, (8, 8))
SHAPED = Schedule(0.15, 0.03, 100.0, 1.03, 1.5, 0.5, (10, 24))
HEATS = (1.0, 1.0, 2.0, 4.0)  # of the rounds in turn, times the schedule's
STAGES, MENDING_STAGES = 32, 6
SHARP_FROM = 0.7  # the part of a round after which corners are sharp
BROKEN_SHARE = 0.6  # of the sweeps, at the start: penalties fall so as to keep it there
LEAST_PENALTY, MOST_PENALTY = 0.1, 1e4  # the first is on top of the LP's price
FEWEST_OFFERS = 400  # a smaller map gets more sweeps
LIKELY_PAIRS = (1_500, 150)  # the fewest, and so many for each zone
WIDER = 8  # times as many, once a round has found no plan
FROZEN = 1e-8  # a temperature at which the total never rises, so only ties anneal
TIDYING, TIDYING_SWEEPS = (1.5, 2.0, 3.0, 5.0, 20.0), 10  # the ties' weights, times that


class Search:
    """With `is_strict`, zones in one piece keep an area, their site's among them, and make no
    new island. `is_lost` says that earlier rounds found no plan."""

    def __init__(
        self, relaxed: Relaxation, start: Ints, is_strict: bool = True, is_lost: bool = False
    ) -> None:
        self.program = program = relaxed.program
        self.start, self.schedule = start, SHAPED if program.problem.limits.on_shape else SPLIT
        if is_lost:
            self.schedule = replace(self.schedule, hot=SHAPED.hot, cold=SHAPED.cold)
        problem, rules, people = program.problem, program.rules, program.people
        n, k, in_one_piece = problem.n, problem.k, rules.keeps_pieces is not None
        is_used = relaxed.shares @ people > 1e-9
        if program.redraws_today:
            is_used |= np.isin(np.arange(k), program.home[people > 0]) & (rules.most > 0)
        allowed = rules.allowed.copy() if program.neighbours is not None else program.choices
        is_strict &= in_one_piece
        plan_loads = [row.marked * row.weights for row in rules.plan_rows]
        self._is_astray = not at(allowed, start).all()
        if self._is_astray:  # trips that are not allowed become a limit of 0, to be mended
            plan_loads.append(~allowed * people[people > 0].mean())
            allowed = np.ones_like(allowed)
        for zone, row in enumerate(program.site_areas if is_strict else ()):
            if row >= 0 and start[row] == zone and is_used[zone]:
                allowed[:, row] = np.arange(k) == zone

        loads = program.loads[problem.groups.signature]
        self._typical = np.abs(loads[people > 0]).mean(axis=0)
        self._typical[self._typical == 0] = 1
        self._typical_people = people[people > 0].mean()
        is_soft = np.tile(np.arange(loads.shape[1]) < program.soft, k)
        self._of_zones, of_plan = len(is_soft), len(plan_loads) + 1
        self._prices = np.zeros(len(is_soft) + of_plan)
        if relaxed.prices is not None:
            scale = np.append(
                np.tile(self._typical, k), [self._typical_people] * len(rules.plan_rows)
            )
            self._prices[: len(scale)] = relaxed.prices * scale / program.unit
        pairs = np.empty((0, 2), np.intp) if program.neighbours is None else program.neighbours
        both_ways = np.vstack([pairs, pairs[:, ::-1]]).T
        graph = sparse.csr_array((np.ones(2 * len(pairs)), tuple(both_ways)), (n, n))
        self.tables = Tables(
            np.where(allowed, program.objective.costs / program.unit, np.inf).T.copy(),
            program.ties.T.copy(),
            np.ascontiguousarray(loads / self._typical),
            np.reshape(plan_loads, (-1, k, n)).T.copy() / self._typical_people,
            np.append(is_soft, np.zeros(of_plan, bool)),
            graph.indptr.astype(np.intp),
            graph.indices.astype(np.intp),
        )

        self._home = program.home if program.redraws_today else np.full(n, -1)
        self._is_anchored = np.isin(np.arange(k), self._home) & is_strict
        self._may_vanish = ~(is_used & is_strict)
        chosen = relaxed.likeliest(
            (WIDER if is_lost else 1) * max(LIKELY_PAIRS[0], LIKELY_PAIRS[1] * k)
        )
        chosen[start, np.arange(n)] = True
        chosen &= (chosen.sum(axis=0) > 1) & ~self._is_anchored[:, None]
        if in_one_piece:
            chosen |= np.arange(k)[:, None] == self._home
        likely = np.argwhere((chosen & allowed).T)
        most = len(likely) + 2 * len(pairs)
        self.offers = Offers(
            np.ascontiguousarray(likely), _ints((most, 2)), _ints(most), _ints(k * k + 1), _ints(k)
        )
        self.scratch = Scratch._make([*_ints((5, n + 1)), np.zeros(n)])
        on_offer = program.border(start) + (0 if in_one_piece else len(likely) // 2)
        self._more_sweeps = max(1.0, FEWEST_OFFERS / max(on_offer, 20))

    def cool(self, seed: int, number: int) -> Ints | None:
        """The best valid plan that the round of this number sees, tidied."""
        plan = self.schedule
        sweeps, hot = plan.sweeps[number > 0], plan.hot * HEATS[number % len(HEATS)]
        self._begin(self.start, [seed, number], LEAST_PENALTY)
        for part in np.linspace(0, 1, STAGES):
            progress.report(fraction=part)
            temperature, width = (
                hot * (plan.cold / hot) ** part,
                plan.width * max(1 - part / SHARP_FROM, 0) ** 2,
            )
            dials = width, temperature * plan.tie_weight, temperature * plan.border_weight
            # With many zones, all limits hold at once only at the end, when no penalty falls.
            self._stage(
                sweeps,
                temperature,
                dials,
                plan.rise,
                BROKEN_SHARE * (1 - 0.75 * part) * (part < 0.92),
            )
        for _ in range(MENDING_STAGES):
            if self.state.score[BROKEN]:
                self._stage(sweeps, plan.cold, dials, plan.rise**3)
        return None if self.log.best_score[TOTAL] == np.inf else self.tidy(self.log.best, seed)

    def tidy(self, labels: Ints, seed: int) -> Ints:
        """A valid plan with a total that is no larger, and a shorter border or shorter trips."""
        self._begin(labels, [seed], MOST_PENALTY)
        scale = FROZEN if self.program.neighbours is not None else FROZEN * 100
        for weight in TIDYING:
            self._stage(TIDYING_SWEEPS, FROZEN, (0.0, weight * scale, weight * scale))
        return self.log.best

    def _begin(self, labels: Ints, seed: list[int], penalty: float) -> None:
        program, n, is_soft = self.program, len(labels), self.tables.is_soft
        penalties = self._prices + penalty
        penalties[is_soft] = np.tile(
            self._typical[: program.soft] / program.unit, program.problem.k
        )
        rows_in = np.bincount(labels, minlength=program.problem.k)
        labels = labels.astype(np.intp)
        self.state = State(
            labels, rows_in, np.zeros(len(is_soft)), penalties, np.zeros(3), np.zeros(3)
        )
        self.log = Log(
            _ints(n + 1),
            _ints((2 * n, 3)),
            labels.copy(),
            np.full(2, np.inf),
            _ints(n + 1),
            np.zeros(n, bool),
        )
        self.pieces = self._pieces(labels)
        self.seed = np.random.default_rng(seed).integers(1, 2**62, 1)
        self._recount()
        if not self.state.score[BROKEN]:
            self.log.best_score[:] = self.state.score[:2]

    def _pieces(self, labels: Ints) -> Pieces:
        program, home, k = self.program, self._home, self.program.problem.k
        are_kept, of_row, most = (
            program.rules.keeps_pieces is not None,
            labels.copy(),
            np.ones(k, np.intp),
        )
        if are_kept and program.neighbours is not None:
            _, rows, piece = np.unique(
                piece_of_row(program.neighbours, labels), return_index=True, return_inverse=True
            )
            zones, today = labels[rows], count_pieces(program.neighbours, home + 1, k + 1)[1:]
            most = np.maximum(np.maximum(np.bincount(zones, minlength=k), today), 1)
            order = np.argsort(zones, kind="stable")
            within_zone = np.argsort(order) - np.searchsorted(zones[order], zones)
            of_row = ((np.cumsum(most) - most)[zones] + within_zone)[piece]
        first = np.append(0, np.cumsum(most))
        counts = (
            np.bincount(some, minlength=first[-1]) for some in (of_row, of_row[labels == home])
        )
        return Pieces(
            are_kept,
            of_row,
            first,
            next(counts),
            next(counts),
            home,
            self._is_anchored,
            self._may_vanish,
        )

    def _stage(
        self,
        sweeps: int,
        temperature: float,
        dials: tuple[float, ...],
        rate: float = 1.0,
        broken: float = 0.0,
    ) -> None:
        self._recount()
        self.state.dials[:] = dials
        on_plan = np.arange(len(self.state.excess)) >= self._of_zones
        rise = np.where(on_plan, rate**0.5, rate)
        least = self._prices + np.where(on_plan, LEAST_PENALTY / 10, LEAST_PENALTY)
        sweep(
            self.tables, self.state, self.offers, self.pieces, self.log, self.scratch, self.seed,
            round(sweeps * self._more_sweeps), temperature,
            rise, rise ** (-broken / (1 - broken)), least, MOST_PENALTY,
        )  # fmt: skip

    def _recount(self) -> None:
        """From the labels, so that rounding errors do not build up."""
        program, (labels, _, excess, penalty, score, _) = self.program, self.state
        slack, is_soft, border = PEOPLE_TOLERANCE / 2, self.tables.is_soft, program.border(labels)
        astray: list[float] = []
        if self._is_astray:
            astray = [np.count_nonzero(~at(program.rules.allowed, labels)) - 1e-6]
        parts: list[Floats | list[float]] = [
            ((program.excess(labels) - slack) / self._typical).ravel(),
            (program.plan_excess(labels) - slack) / self._typical_people,
            astray,
            [border - program.rules.most_border],
        ]
        excess[:] = np.concatenate(parts)
        total = at(self.tables.costs.T, labels).sum() + penalty[is_soft] @ excess[is_soft].clip(0)
        score[:] = total, at(program.ties, labels).sum() + border, (excess[~is_soft] > 0).sum()


def _ints(shape: int | tuple[int, int]) -> Ints:
    return np.zeros(shape, np.intp)
