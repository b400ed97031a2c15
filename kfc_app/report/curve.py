"""The trade-off curve, where it is solved already or is little work."""

from collections.abc import Callable, Hashable, Iterable
from contextlib import suppress
from dataclasses import replace
from typing import NoReturn, TypeVar

from kfc_app.figures.chart import Chart
from kfc_app.figures.plan_curve import plan_curve_chart
from kfc_app.figures.reach import floor_chart, floor_sentence
from kfc_app.figures.tradeoff import curve_chart
from kfc_core.model.goals import COVERAGE
from kfc_core.model.result import Result
from kfc_core.study.analysis import Analysis, Study
from kfc_core.study.floor_curve import FloorCurve, points_of
from kfc_core.study.plan_curve import PlanCurve, PlanPoint
from kfc_core.study.sweep import Sweep

T = TypeVar("T")
# Rows x clusters x groups. Whole areas take a search at each point, and people only a program.
LITTLE_WORK = 100_000
LITTLE_WORK_ON_AREAS = 5_000


def curve(analysis: Analysis, study: Study | None) -> Chart | None:
    dataset, settings, result = analysis.dataset, analysis.settings, analysis.result

    def points(key: Hashable, solve: Callable[[], Iterable[T]]) -> list[T]:
        if study:
            with suppress(_UnsolvedError):
                return study.memo(study.key(key), _refuse, len)
        return list(solve()) if _is_little_work(result) and not result.origin else []

    if result.problem.goal.redraws:
        plans = PlanCurve(dataset, settings, study)
        found = points(plans.key, plans.solve)
        return plan_curve_chart(plans, found, PlanPoint.of(result)) if found else None
    if result.problem.goal is COVERAGE:
        floors, own = FloorCurve(dataset, settings, study), points_of(result)
        if not (met := points(floors.key, floors.solve)):
            return None
        chart = floor_chart(floors, met + own, *own[:1])
        return replace(chart, how_to_read=f"{floor_sentence(met + own)} {chart.how_to_read}")
    rules = settings.rules
    parameter = "delta" if rules.use_delta else "alpha" if rules.alpha < 1 else "beta"
    sweep = Sweep(analysis, parameter, study)
    steps = points(sweep.key, lambda: sweep.solve(sweep.values))
    return curve_chart(sweep, steps) if steps else None


def _is_little_work(result: Result) -> bool:
    problem = result.problem
    most = LITTLE_WORK if problem.splits_rows else LITTLE_WORK_ON_AREAS
    return problem.n * problem.k * len(problem.groups.keys) <= most


class _UnsolvedError(Exception):
    pass


def _refuse() -> NoReturn:
    """A memo that is asked to make this keeps nothing, so it only tells what it has."""
    raise _UnsolvedError
