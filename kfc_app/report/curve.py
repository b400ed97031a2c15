"""The trade-off curves, where they are solved already or are little work."""

import math
from contextlib import suppress
from dataclasses import replace
from typing import NoReturn

import numpy as np

from kfc_app.figures.chart import Chart
from kfc_app.jobs import job_of_result
from kfc_app.jobs.priority_curve import PriorityTradeOff
from kfc_app.jobs.trade_off import Drawn, TradeOff
from kfc_core import progress
from kfc_core.audit.disclosure.gate import Gate
from kfc_core.audit.disclosure.spacing import Spacing
from kfc_core.model.result import Result
from kfc_core.model.statements import MARK, WITHHELD
from kfc_core.study.analysis import Analysis, Study
from kfc_core.study.curve import Curve, Point
from kfc_core.study.sweeps import PriorityCurve

# Rows x clusters x groups. Whole areas take a search at each point, and people only a program.
LITTLE_WORK = 100_000
LITTLE_WORK_ON_AREAS = 5_000
NOT_SOLVED = (
    "The curve of {} is under Trade-offs in the dashboard. A report that is downloaded after that "
    "includes it."
)
NOT_SHOWN = f"The curve of {{}} is {WITHHELD}."


def curves(analysis: Analysis, gate: Gate, study: Study | None) -> list[Chart | str]:
    """The job's curve, and that of a priority that is on. Each is a chart, or why there is none."""
    result = analysis.result
    own = _Disclosure(job_of_result(result).trade_off(analysis, study), result, gate)
    parts = [own.chart("what other settings would give")]
    if result.problem.has_priority:
        who_pays = _Disclosure(PriorityTradeOff(PriorityCurve(analysis, study)), result, gate)
        parts.append(who_pays.chart("who pays at other priorities", beside=own))
    return parts


class _Disclosure:
    """One curve of a report, as far as the gate lets it pass."""

    def __init__(self, trade_off: TradeOff, result: Result, gate: Gate) -> None:
        self._trade_off = trade_off
        self._result = result
        self._gate = gate
        self._spacing: Spacing | None = None  # once the curve has asked the gate
        self._drawn: list[Point] = []

    def chart(self, subject: str, beside: "_Disclosure | None" = None) -> Chart | str:
        """The chart, or a sentence on why there is none. Its points keep clear of `beside`'s."""
        trade_off = self._trade_off
        found = _points_at_hand(trade_off.curve, self._result)
        if not found:
            return NOT_SOLVED.format(subject)
        everything = trade_off.drawn(found, self._result)
        shown = self._shown(everything, beside)
        chart = trade_off.chart(shown, found) if shown else None
        if shown is None or chart is None:
            return NOT_SHOWN.format(subject)
        if shown != everything:  # it gets no summary, as its ends may not be the curve's
            how = f"{chart.how_to_read} Some points are left out{MARK}."
            return replace(chart, how_to_read=how, withholds=True)
        if summary := trade_off.summary(shown):
            return replace(chart, how_to_read=f"{summary} {chart.how_to_read}")
        return chart

    def admits(self, point: Point) -> bool:
        """Whether this point is far enough from all that are drawn. If so, it counts as drawn."""
        trade_off = self._trade_off
        counts, figures = trade_off.people_counted(point), trade_off.figures_drawn(point)
        return self._spacing is None or self._spacing.admits(counts, figures)

    def _has_lookalike(self, point: Point) -> bool:
        """Whether a drawn point is another plan, but may differ from this one by a few people."""
        return any(
            np.abs(np.subtract(point.moved_by_group, other.moved_by_group)).max() < self._gate.least
            and not math.isclose(point.mean_distance, other.mean_distance)
            for other in self._drawn
        )

    def _shown(self, everything: Drawn, beside: "_Disclosure | None") -> Drawn | None:
        """What the gate lets pass, or None if that leaves no curve."""
        disclosed = self._trade_off.disclosed(everything, self._result, self._gate)
        if disclosed is None:
            return None
        drawn, self._spacing = disclosed
        kept = [point for point in drawn.points if self.admits(point)]
        if beside:
            kept = [point for point in kept if not beside._has_lookalike(point)]
            kept = [point for point in kept if beside.admits(point)]
        self._drawn = kept
        if self._trade_off.needs_points and not kept:
            return None
        if drawn.current in drawn.points and drawn.current not in kept:
            drawn = replace(drawn, current=None)
        return replace(drawn, points=kept)


def _points_at_hand(curve: Curve, result: Result) -> list[Point]:
    """The points that the dashboard has solved, or else those that take little work."""
    if study := curve.study:
        with suppress(_UnsolvedError):
            return study.memo(study.key(curve.key), _refuse, len)
    if _is_little_work(result) and not result.origin and not progress.must_stop():
        with progress.stoppable(None):  # points that were cut short would mislead
            return list(curve.solve())
    return []


def _is_little_work(result: Result) -> bool:
    problem = result.problem
    most = LITTLE_WORK if problem.splits_rows else LITTLE_WORK_ON_AREAS
    return problem.n * problem.k * len(problem.groups.keys) <= most


class _UnsolvedError(Exception):
    pass


def _refuse() -> NoReturn:
    """A memo that is asked to make this keeps nothing, so it only tells what it has."""
    raise _UnsolvedError
