"""The trade-off curve, where it is solved already or is little work."""

from collections.abc import Callable, Hashable, Iterable
from contextlib import suppress
from dataclasses import replace
from typing import NoReturn, TypeVar

import numpy as np

from kfc_app.figures.chart import Chart
from kfc_app.figures.plan_curve import plan_curve_chart
from kfc_app.figures.reach import floor_chart, floor_sentence
from kfc_app.figures.tradeoff import Drawn, curve_chart
from kfc_app.report.spacing import Spacing
from kfc_core.audit.before import TODAY, baseline_name
from kfc_core.audit.disclosure import who
from kfc_core.audit.disclosure.cells import shown_by_group
from kfc_core.audit.disclosure.gate import Gate
from kfc_core.audit.disclosure.who import THIS_PLAN
from kfc_core.audit.within_reach import people_reached, results_beside
from kfc_core.model.goals import CHANGES, COVERAGE
from kfc_core.model.result import Result
from kfc_core.model.statements import MARK, WITHHELD
from kfc_core.study.analysis import Analysis, Study
from kfc_core.study.floor_curve import FloorCurve, FloorPoint, points_of
from kfc_core.study.plan_curve import PlanCurve, PlanPoint
from kfc_core.study.sweep import Point, Sweep

T = TypeVar("T")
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
    dataset, settings, result = analysis.dataset, analysis.settings, analysis.result

    def points(key: Hashable, solve: Callable[[], Iterable[T]]) -> list[T]:
        if study:
            with suppress(_UnsolvedError):
                return study.memo(study.key(key), _refuse, len)
        return list(solve()) if _is_little_work(result) and not result.origin else []

    if result.problem.goal.redraws:
        plans = PlanCurve(dataset, settings, study)
        found = points(plans.key, plans.solve)
        return _of_plans(plans, found, result, gate) if found else NOT_SOLVED
    if result.problem.goal is COVERAGE:
        floors = FloorCurve(dataset, settings, study)
        met = points(floors.key, floors.solve)
        return _of_floors(floors, met, result, gate) if met else NOT_SOLVED
    rules = settings.request
    parameter = "delta" if rules.use_delta else "alpha" if rules.alpha < 1 else "beta"
    sweep = Sweep(analysis, parameter, study)
    steps = points(sweep.key, lambda: sweep.solve(sweep.values))
    return _of_bounds(sweep, steps, gate) if steps else NOT_SOLVED


def _of_plans(plans: PlanCurve, found: list[PlanPoint], result: Result, gate: Gate) -> Chart | str:
    """The curve of a redrawn plan. It needs this plan and today's, so both must be shown."""
    group, own = who.in_group(result.problem.focus), PlanPoint.of(result)
    if not gate.shows(group, who.switching(), who.other_trip(TODAY)):
        return NOT_SHOWN
    spacing = Spacing(gate, [result.problem.groups.population])
    spacing.add([own.people], is_shown=True)
    if result.problem.asks_fairness:
        is_shown = gate.shows(who.switching(baseline_name(result)))
        spacing.add([CHANGES.value(result.baseline)], is_shown)
    kept = [point for point in found if spacing.admits([point.people])]
    return _noting_gaps(plan_curve_chart(plans, kept, own), len(kept) < len(found))


def _of_floors(
    floors: FloorCurve, met: list[FloorPoint], result: Result, gate: Gate
) -> Chart | str:
    groups, own = result.problem.groups, points_of(result)
    if not shown_by_group(result, gate).all():  # a floor is the share of the group least reached
        return NOT_SHOWN

    def reached(people: float, coverage: Iterable[float]) -> list[float]:
        return [people, *np.nan_to_num(list(coverage)) * groups.sizes]

    spacing = Spacing(gate, [groups.population, *groups.sizes])
    for name, plan in ({THIS_PLAN: result} | results_beside(result)).items():
        assert plan.coverage is not None
        is_shown = shown_by_group(result, gate, who.within_reach(name)).all()
        spacing.add(reached(people_reached(plan), plan.coverage), bool(is_shown))
    kept = [one for one in met + own if spacing.admits(reached(one.reached, one.coverage))]
    if not kept:
        return NOT_SHOWN
    chart = floor_chart(floors, kept, own[0] if own and own[0] in kept else None)
    if len(kept) < len(met + own):  # its ends may not be the curve's
        return _noting_gaps(chart, True)
    return replace(chart, how_to_read=f"{floor_sentence(kept)} {chart.how_to_read}")


def _of_bounds(sweep: Sweep, steps: list[Point], gate: Gate) -> Chart | str:
    result, everything = sweep.analysis.result, Drawn.of(sweep, steps)
    groups, blind = result.problem.groups, baseline_name(result)
    # The axis of alpha or beta ends at a group's share of everyone.
    at_limit = np.flatnonzero(groups.shares == sweep.limit).tolist()
    if not gate.shows(who.EVERYONE, *map(who.in_group, at_limit)):
        return NOT_SHOWN
    has_own = gate.shows(who.off_nearest())
    has_plain = gate.shows(who.off_nearest(blind), who.other_trip(blind))
    spacing = Spacing(gate, [groups.population])
    spacing.add([result.people_moved], has_own)
    spacing.add([result.baseline.people_moved], has_plain)
    drawn = Drawn(
        [step for step in steps if spacing.admits([step.share_moved * groups.population])],
        everything.plain if has_plain else None,
        everything.today if result.today and gate.shows(who.other_trip(TODAY)) else None,
        everything.current if has_own else None,
    )
    if not drawn.points:
        return NOT_SHOWN
    return _noting_gaps(curve_chart(sweep, steps, drawn=drawn), drawn != everything)


def _noting_gaps(chart: Chart, has_gaps: bool) -> Chart:
    if not has_gaps:
        return chart
    return replace(
        chart, how_to_read=f"{chart.how_to_read} Some points are left out{MARK}.", withholds=True
    )


def _is_little_work(result: Result) -> bool:
    problem = result.problem
    most = LITTLE_WORK if problem.splits_rows else LITTLE_WORK_ON_AREAS
    return problem.n * problem.k * len(problem.groups.keys) <= most


class _UnsolvedError(Exception):
    pass


def _refuse() -> NoReturn:
    """A memo that is asked to make this keeps nothing, so it only tells what it has."""
    raise _UnsolvedError
