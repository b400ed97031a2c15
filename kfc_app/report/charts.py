"""Which charts a report has, and their form on paper."""

import re
from dataclasses import replace
from functools import cache
from typing import Any

import pandas as pd
import plotly.io as pio

from kfc_app.figures import composition
from kfc_app.figures.bars import burden_chart
from kfc_app.figures.chart import CONFIG, Chart
from kfc_app.figures.density import density_map
from kfc_app.figures.plan_changes import changes_chart
from kfc_app.figures.plan_maps import can_be_drawn
from kfc_app.figures.reach_by_group import reach_chart
from kfc_app.jobs import job_of_result
from kfc_core.audit.before import overall_before
from kfc_core.audit.disclosure.gate import Gate, rows_are_places
from kfc_core.study.analysis import Analysis

WIDTH = 700  # fits A4 and Letter, so that the screen and the print agree
MAP_HEIGHT = 380  # the most that leaves room for the rest of the first page


def map_chart(analysis: Analysis, gate: Gate, with_rows: bool) -> Chart | None:
    """The job's map, or one of squares where that would show single people."""
    if not (with_rows or rows_are_places(analysis)):
        return density_map(analysis, gate)
    maps = job_of_result(analysis.result).maps(analysis.result.problem)
    if can_be_drawn(analysis.dataset):
        return maps.real(analysis, compact=True, gate=gate)
    if not analysis.dataset.features:
        return None
    if gate.withholds:  # a dot that is not on a map gives its row's features
        return density_map(analysis, gate)
    return maps.flat(analysis, None, None)


def appendix_charts(analysis: Analysis, gate: Gate) -> list[Chart]:
    result, unit = analysis.result, analysis.dataset.unit
    charts = []
    if result.switched is not None and result.switched.any():
        charts.append(changes_chart(analysis, gate))
    if not result.problem.groups.are_protected:
        return charts
    if result.coverage is not None:
        charts.append(reach_chart(result, unit, gate))
    if overall_before(result).moved.any():
        charts.append(burden_chart(result, unit, gate))
    mixes = composition.composition_chart(
        result, composition.telling_groups(result), analysis.cluster_names, gate
    )
    how = f"{mixes.how_to_read} Clusters come in the order of their table."
    return [*charts, replace(mixes, how_to_read=how)]


def for_paper(chart: Chart) -> Chart:
    """The chart without its advice to click, and without its table, which no gate has checked."""
    how = re.sub(r"Click [^.]*\. ?", "", chart.how_to_read)
    return replace(chart, how_to_read=how, table=pd.DataFrame())


def as_html(chart: Chart, most_height: int | None = None) -> str:
    figures = [chart.figure] if chart.before is None else [chart.before, chart.figure]
    name = "-".join(re.findall(r"[a-z]+", chart.title.lower()))
    parts = []
    for position, figure in enumerate(figures):
        if not figure.data:  # all of it is withheld, and the note says so
            continue
        # As a dictionary: Plotly takes longer to check a template than to draw the chart.
        figure_dict = figure.to_dict()
        layout = figure_dict["layout"]
        layout |= {"template": _template(), "width": WIDTH // len(figures)}
        if most_height:
            layout["height"] = min(layout["height"], most_height)
        parts.append(
            pio.to_html(
                figure_dict,
                CONFIG | {"displayModeBar": False},
                include_plotlyjs=False,
                full_html=False,
                validate=False,
                div_id=f"{name}-{position}",
            )
        )
    return "".join(parts)


@cache
def _template() -> dict[str, Any]:
    white: dict[str, Any] = pio.templates["plotly_white"].to_plotly_json()
    white["layout"]["font"]["size"] = 11
    return white
