"""Which charts a report has, and their form on paper."""

import math
import re
from dataclasses import replace

import plotly.io as pio

from kfc_app.figures import composition, maps, plan_maps, reach_maps
from kfc_app.figures.chart import CONFIG, Chart
from kfc_app.figures.density import density_map
from kfc_app.figures.plan_curve import plan_curve_chart
from kfc_app.figures.reach import floor_chart, floor_sentence
from kfc_app.figures.tradeoff import curve_chart
from kfc_core.model.goals import COVERAGE
from kfc_core.study.analysis import Analysis, Study
from kfc_core.study.floor_curve import FloorCurve, points_of
from kfc_core.study.plan_curve import PlanCurve, PlanPoint
from kfc_core.study.sweep import Sweep

WIDTH = 700  # fits A4 and Letter, so that the screen and the print agree
CURVE_WORK = 2_000_000  # rows x k x groups at which a full curve takes about ten seconds
COARSEST = 6  # a stride that leaves four points
MOST_CURVE_WORK = 100_000_000


def rows_are_places(analysis: Analysis) -> bool:
    """A weighted row may be one respondent or household; counts or an outline mean an area."""
    dataset = analysis.dataset
    outlined = dataset.groups.are_areas and dataset.geometries is not None
    return outlined or bool(analysis.settings.preparing.counts)


def map_chart(analysis: Analysis, with_rows: bool) -> Chart | None:
    if not (with_rows or rows_are_places(analysis)):
        return density_map(analysis)
    is_reach = reach_maps.is_about_reach(analysis.result.problem)
    if plan_maps.can_be_drawn(analysis.dataset):
        return reach_maps.reach_maps(analysis) if is_reach else plan_maps.plan_maps(analysis)
    if not analysis.dataset.features:
        return None
    return reach_maps.flat_reach_maps(analysis) if is_reach else maps.before_and_after(analysis)


def curve(analysis: Analysis, study: Study | None) -> Chart | None:
    """None where it would take minutes."""
    problem, rules = analysis.result.problem, analysis.settings.rules
    if (work := problem.n * problem.k * len(problem.groups.keys)) > MOST_CURVE_WORK:
        return None
    if problem.goal.redraws:
        plans = PlanCurve(analysis.dataset, analysis.settings, study)
        return plan_curve_chart(plans, list(plans.solve()), PlanPoint.of(analysis.result))
    if problem.goal is COVERAGE:
        floors = FloorCurve(analysis.dataset, analysis.settings, study)
        own = points_of(analysis.result)
        chart = floor_chart(floors, points := [*floors.solve(), *own], own[0])
        return replace(chart, how_to_read=f"{floor_sentence(points)} {chart.how_to_read}")
    parameter = "delta" if rules.use_delta else "alpha" if rules.alpha < 1 else "beta"
    sweep = Sweep(analysis, parameter, study, min(math.ceil(work / CURVE_WORK), COARSEST))
    return curve_chart(sweep, list(sweep.solve(sweep.values)))


def cluster_charts(analysis: Analysis) -> list[Chart]:
    result, sizes = analysis.result, composition.size_chart(analysis)
    if not result.problem.groups.are_protected:
        return [sizes]
    return [composition.composition_chart(result, composition.telling_groups(result)), sizes]


def for_paper(chart: Chart) -> Chart:
    return replace(chart, how_to_read=re.sub(r"Click [^.]*\. ?", "", chart.how_to_read))


def as_html(chart: Chart) -> str:
    figures = [chart.figure] if chart.before is None else [chart.before, chart.figure]
    name = "-".join(re.findall(r"[a-z]+", chart.title.lower()))
    return "".join(
        pio.to_html(
            one.update_layout(template="plotly_white", width=WIDTH // len(figures), font_size=11),
            CONFIG | {"displayModeBar": False},
            include_plotlyjs=False,
            full_html=False,
            div_id=f"{name}-{position}",
        )
        for position, one in enumerate(figures)
    )
