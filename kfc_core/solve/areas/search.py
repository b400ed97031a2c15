"""One round of the search: cool the labels from hot to cold, then tidy the best that were valid.

Work is counted in sweeps, never by the clock, so one seed gives one answer on any machine.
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
    """A cooling schedule. Temperatures and penalties are in typical moves, and widths in rows."""

    hot: float  # the temperature at the start
    cold: float  # and at the end
    width: float  # of the penalties' rounded corners, at the start
    rise: float  # the factor on a broken limit's penalty, in each sweep
    tie_weight: float  # what ties count for in the energy, times the temperature
    border_weight: float  # likewise, for the border
    first_sweeps: int  # in each stage of the first round
    later_sweeps: int  # in each stage of a later round


# Where zones may split, the LP's labels are nearly the answer. Shape needs a far longer journey.
SPLIT = Schedule(
    hot=0.01,
    cold=0.002,
    width=10.0,
    rise=1.1,
    tie_weight=0.0,
    border_weight=0.0,
    first_sweeps=4,
    later_sweeps=8,
)
SHAPED = Schedule(
    hot=0.15,
    cold=0.03,
    width=100.0,
    rise=1.03,
    tie_weight=1.5,
    border_weight=0.5,
    first_sweeps=10,
    later_sweeps=24,
)
HEATS = (1.0, 1.0, 2.0, 4.0)  # of the rounds in turn, times the schedule's
NEAR_HEAT = 0.4  # times the schedule's: the zones keep their outlines
STAGES = 32  # temperatures in a round
MENDING_STAGES = 6  # more at the coldest, while a limit is broken
SHARP_FROM = 0.7  # the part of a round after which corners are sharp
BROKEN_SHARE = 0.6  # of the sweeps, at the start: penalties fall so as to keep it there
LEAST_PENALTY = 0.1  # on top of the LP's price
MOST_PENALTY = 1e4
FEWEST_OFFERS = 400  # a smaller map gets more sweeps
FEWEST_LIKELY_PAIRS = 1_500
LIKELY_PAIRS_A_ZONE = 150
WIDER = 8  # times as many likely pairs, once a round has found no valid labels
FROZEN = 1e-8  # a temperature at which the total never rises, so only ties anneal
TIDYING = (1.5, 2.0, 3.0, 5.0, 20.0)  # the ties' weight in each stage of tidying, times that
TIDYING_SWEEPS = 10


class Search:
    """Simulated annealing on one program, from the labels `start`.

    `is_lost` says that earlier rounds found no valid labels. `Encoding` explains `is_strict`.
    """

    def __init__(self, relaxed: Relaxation, start: Ints, is_strict: bool, is_lost: bool) -> None:
        program = relaxed.program
        self.encoding = Encoding(relaxed, start, is_strict)
        self.schedule = SHAPED if program.problem.limits.on_shape else SPLIT
        pairs = max(FEWEST_LIKELY_PAIRS, LIKELY_PAIRS_A_ZONE * program.problem.k)
        if is_lost:
            self.schedule = replace(self.schedule, hot=SHAPED.hot, cold=SHAPED.cold)
            pairs *= 1 if relaxed.is_estimate else WIDER  # each pair has dozens of rules there
        self.offers = self.encoding.offers(pairs)

        offered = program.border(start)  # about so many moves in a sweep
        if not self.encoding.in_one_piece:
            offered += len(self.offers.likely) // 2
        self._more_sweeps = max(1.0, FEWEST_OFFERS / max(offered, 20))
        # The slots that limit all zones together come after those of single zones.
        self._is_global = np.arange(len(self.encoding.scale)) >= program.limits.size

    def cool(self, seed: int, number: int, stays_near: bool = False) -> Ints | None:
        """Run the round of this number. Returns the best valid labels that it sees, tidied.

        With `stays_near`, the round is short and cool, so that the zones stay much as they start.
        """
        schedule = self.schedule
        if stays_near:
            sweeps = schedule.first_sweeps
            hot = max(schedule.cold, schedule.hot * NEAR_HEAT)
        else:
            sweeps = schedule.first_sweeps if number == 0 else schedule.later_sweeps
            hot = schedule.hot * HEATS[number % len(HEATS)]
        self._begin(self.encoding.start, [seed, number], LEAST_PENALTY)
        for part in progress.until_stopped(np.linspace(0, 1, STAGES)):
            progress.report(fraction=part)
            heat = hot * (schedule.cold / hot) ** part
            width = schedule.width * max(1 - part / SHARP_FROM, 0) ** 2
            self.state.dials[:] = width, heat * schedule.tie_weight, heat * schedule.border_weight
            # With many zones, all limits hold at once only at the end, when no penalty falls.
            broken_share = BROKEN_SHARE * (1 - 0.75 * part) if part < 0.92 else 0.0
            self._stage(sweeps, heat, schedule.rise, broken_share)
        return self._mended(sweeps, seed)

    def mend(self, seed: int) -> Ints | None:
        """Valid labels near the start, which breaks few limits, if a cold search finds any."""
        self._begin(self.encoding.start, [seed], MOST_PENALTY / 100)
        return self._mended(self.schedule.later_sweeps, seed)

    def _mended(self, sweeps: int, seed: int) -> Ints | None:
        """Press on the limits that are broken. Returns the best valid labels so far, tidied."""
        schedule = self.schedule
        for _ in range(MENDING_STAGES):
            if self.state.score[BROKEN]:
                self._stage(sweeps, schedule.cold, schedule.rise**3)
        if self.log.best_score[TOTAL] == np.inf:
            return None
        return self.tidy(self.log.best, seed)

    def tidy(self, labels: Ints, seed: int) -> Ints:
        """Valid labels with a total that is no larger, and a shorter border or shorter trips."""
        self._begin(labels, [seed], MOST_PENALTY)
        scale = FROZEN if len(self.encoding.pairs) else FROZEN * 100  # trips weigh very little
        for weight in TIDYING:
            self.state.dials[:] = 0, weight * scale, weight * scale
            self._stage(TIDYING_SWEEPS, FROZEN)
        return self.log.best

    def _begin(self, labels: Ints, seed: list[int], penalty: float) -> None:
        """Put the search at these labels, with fresh penalties and random numbers."""
        self.state, self.pieces, self.log = self.encoding.state_at(labels, penalty)
        self.seed = np.random.default_rng(seed).integers(1, 2**62, 1)
        self.encoding.recount(self.state)
        if not self.state.score[BROKEN]:
            self.log.best_score[:] = self.state.score[:BROKEN]

    def _stage(
        self, sweeps: int, heat: float, rate: float = 1.0, broken_share: float = 0.0
    ) -> None:
        """Sweep at one temperature.

        A broken limit's penalty rises by `rate`. One that holds falls just so fast that it stays
        level if the limit is broken in `broken_share` of the sweeps.
        """
        progress.report()
        encoding = self.encoding
        encoding.recount(self.state)
        # Every move feels a limit on all zones together, so its penalty is handled more gently.
        rise = np.where(self._is_global, rate**0.5, rate)
        fall = rise ** (-broken_share / (1 - broken_share))
        least = encoding.penalties(np.where(self._is_global, LEAST_PENALTY / 10, LEAST_PENALTY))
        arrays = encoding.tables, self.state, self.offers, self.pieces, self.log, encoding.scratch
        sweeps = round(sweeps * self._more_sweeps)
        sweep(*arrays, self.seed, sweeps, heat, rise, fall, least, MOST_PENALTY)
