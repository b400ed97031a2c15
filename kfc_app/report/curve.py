"""The job's trade-off curve, where it is solved already or is little work."""

from contextlib import suppress
from dataclasses import replace
from typing import NoReturn

from kfc_app.figures.chart import Chart
from kfc_app.jobs import job_of_result
from kfc_app.jobs.trade_off import Drawn, TradeOff
from kfc_core.audit.disclosure.gate import Gate
from kfc_core.model.result import Result
from kfc_core.model.statements import MARK, WITHHELD
from kfc_core.study.analysis import Analysis, Study
from kfc_core.study.curve import Curve, Point

# Rows x clusters x groups. Whole areas take a search at each point, and people only a program.
LITTLE_WORK = 100_000
LITTLE_WORK_ON_AREAS = 5_000
NOT_SOLVED = (
    "The curve of what other settings would give is under Trade-offs in the dashboard. A report "
    "that is downloaded after that includes it."
)
NOT_SHOWN = f"The curve of what other settings would give is {WITHHELD}."


def curve(analysis: Analysis, gate: Gate, study: Study | None) -> Chart | str:
    """The chart, or a sentence on why there is none."""
    result = analysis.result
    trade_off = job_of_result(result).trade_off(analysis, study)
    found = _points_at_hand(trade_off.curve, result)
    if not found:
        return NOT_SOLVED
    everything = trade_off.drawn(found, result)
    shown = _shown(trade_off, everything, result, gate)
    if shown is None:
        return NOT_SHOWN
    chart = trade_off.chart(shown, found)
    if chart is None:
        return NOT_SHOWN
    if shown != everything:  # it gets no summary, as its ends may not be the curve's
        how = f"{chart.how_to_read} Some points are left out{MARK}."
        return replace(chart, how_to_read=how, withholds=True)
    if summary := trade_off.summary(shown):
        return replace(chart, how_to_read=f"{summary} {chart.how_to_read}")
    return chart


def _shown(trade_off: TradeOff, everything: Drawn, result: Result, gate: Gate) -> Drawn | None:
    """What the gate lets pass, or None if that leaves no curve."""
    disclosed = trade_off.disclosed(everything, result, gate)
    if disclosed is None:
        return None
    drawn, spacing = disclosed
    kept = [point for point in drawn.points if spacing.admits(trade_off.people_counted(point))]
    if trade_off.needs_points and not kept:
        return None
    if drawn.current in drawn.points and drawn.current not in kept:
        drawn = replace(drawn, current=None)
    return replace(drawn, points=kept)


def _points_at_hand(curve: Curve, result: Result) -> list[Point]:
    """The points that the dashboard has solved, or else those that take little work."""
    if study := curve.study:
        with suppress(_UnsolvedError):
            return study.memo(study.key(curve.key), _refuse, len)
    if _is_little_work(result) and not result.origin:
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
