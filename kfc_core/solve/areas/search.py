"""One round of the search: cool a plan from hot to cold, then tidy the best that was valid.

Work is counted in sweeps, never by the clock, so one seed gives one plan on any machine.
"""

from dataclasses import dataclass, replace

import numpy as np

from kfc_core import progress
from kfc_core.model.arrays import Ints
from kfc_core.solve.areas.annealing import sweep
from kfc_core.solve.areas.encoding import Encoding
from kfc_core.solve.areas.relaxation import Relaxation
from kfc_core.solve.areas.state import BROKEN, TOTAL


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
SPLIT = Schedule(0.01, 0.002, 10.0, 1.1, 0.0, 0.0, (4, 8))
SHAPED = Schedule(0.15, 0.03, 100.0, 1.03, 1.5, 0.5, (10, 24))
HEATS = (1.0, 1.0, 2.0, 4.0)  # of the rounds in turn, times the schedule's
NEAR_HEAT = 0.4  # times the schedule's: a plan keeps its outlines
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
    """`is_lost` says that earlier rounds found no plan; see `Encoding` for `is_strict`."""

    def __init__(self, relaxed: Relaxation, start: Ints, is_strict: bool, is_lost: bool) -> None:
        program, self.code = relaxed.program, Encoding(relaxed, start, is_strict)
        self.schedule = SHAPED if program.problem.limits.on_shape else SPLIT
        pairs = max(LIKELY_PAIRS[0], LIKELY_PAIRS[1] * program.problem.k)
        if is_lost:
            self.schedule = replace(self.schedule, hot=SHAPED.hot, cold=SHAPED.cold)
        self.offers = self.code.offers(pairs * WIDER if is_lost else pairs)
        offered = program.border(start) + len(self.offers.likely) // 2 * (
            not self.code.in_one_piece
        )
        self._more_sweeps = max(1.0, FEWEST_OFFERS / max(offered, 20))
        self._is_on_plan = np.arange(len(self.code.scale)) >= program.limits.size

    def cool(self, seed: int, number: int, stays_near: bool = False) -> Ints | None:
        """The best valid plan that the round of this number sees, tidied."""
        plan = self.schedule
        sweeps, hot = plan.sweeps[number > 0], plan.hot * HEATS[number % len(HEATS)]
        if stays_near:
            sweeps, hot = plan.sweeps[0], max(plan.cold, plan.hot * NEAR_HEAT)
        self._begin(self.code.start, [seed, number], LEAST_PENALTY)
        for part in np.linspace(0, 1, STAGES):
            progress.report(fraction=part)
            heat = hot * (plan.cold / hot) ** part
            width = plan.width * max(1 - part / SHARP_FROM, 0) ** 2
            self.state.dials[:] = width, heat * plan.tie_weight, heat * plan.border_weight
            # With many zones, all limits hold at once only at the end, when no penalty falls.
            broken = BROKEN_SHARE * (1 - 0.75 * part) * (part < 0.92)
            self._stage(sweeps, heat, plan.rise, broken)
        for _ in range(MENDING_STAGES):
            if self.state.score[BROKEN]:
                self._stage(sweeps, plan.cold, plan.rise**3)
        return None if self.log.best_score[TOTAL] == np.inf else self.tidy(self.log.best, seed)

    def tidy(self, labels: Ints, seed: int) -> Ints:
        """A valid plan with a total that is no larger, and a shorter border or shorter trips."""
        self._begin(labels, [seed], MOST_PENALTY)
        scale = FROZEN if len(self.code.pairs) else FROZEN * 100  # trips alone weigh very little
        for weight in TIDYING:
            self.state.dials[:] = 0, weight * scale, weight * scale
            self._stage(TIDYING_SWEEPS, FROZEN)
        return self.log.best

    def _begin(self, labels: Ints, seed: list[int], penalty: float) -> None:
        self.state, self.pieces, self.log = self.code.plan(labels, penalty)
        self.seed = np.random.default_rng(seed).integers(1, 2**62, 1)
        self.code.recount(self.state)
        if not self.state.score[BROKEN]:
            self.log.best_score[:] = self.state.score[:BROKEN]

    def _stage(self, sweeps: int, heat: float, rate: float = 1.0, broken: float = 0.0) -> None:
        self.code.recount(self.state)
        # Every move feels a limit on the whole plan, so its penalty is handled more gently.
        rise = np.where(self._is_on_plan, rate**0.5, rate)
        least = self.code.penalties(np.where(self._is_on_plan, LEAST_PENALTY / 10, LEAST_PENALTY))
        fall, sweeps = rise ** (-broken / (1 - broken)), round(sweeps * self._more_sweeps)
        arrays = self.code.tables, self.state, self.offers, self.pieces, self.log, self.code.scratch
        sweep(*arrays, self.seed, sweeps, heat, rise, fall, least, MOST_PENALTY)
