"""One self-contained HTML page for a reader who will never open the app."""

from importlib.resources import files

import numpy as np
import pandas as pd
import plotly.io as pio
from jinja2 import Environment, StrictUndefined
from plotly.offline import get_plotlyjs

from kfc_app.figures import bars, composition, maps
from kfc_app.figures.chart import CONFIG, Chart
from kfc_app.figures.groups import group_size_table
from kfc_app.headline import UNIT_MEANINGS, evenness_headlines, headlines
from kfc_core import __version__
from kfc_core.audit import verdict
from kfc_core.audit.burden import burden_sentence
from kfc_core.audit.cautions import all_notices
from kfc_core.audit.composition import profile_table
from kfc_core.notices import figure, first_rows, percent
from kfc_core.saving.export import assignments
from kfc_core.saving.settings_file import Saved, dump_saved
from kfc_core.study.analysis import Analysis

WIDTH = 700  # fits A4 and Letter, so that the screen and the print agree
FEW_PEOPLE = 5  # the means of fewer people come close to their rows
LISTED_ROWS = 2_000


def build_report(analysis: Analysis, with_rows: bool = False) -> str:
    dataset, result, unit = analysis.dataset, analysis.result, analysis.dataset.unit
    profile = profile_table(dataset, result, analysis.cluster_names)
    if not with_rows:
        profile.iloc[np.flatnonzero(result.sizes < FEW_PEOPLE), 2:] = np.nan
    charts = [
        *([maps.before_and_after(analysis)] if with_rows else []),
        composition.composition_chart(result, composition.telling_groups(result)),
        composition.violation_chart(result),
        composition.size_chart(analysis),
    ]
    groups, bounds = dataset.groups, result.problem.bounds
    group_table = group_size_table(groups)
    group_table["Share allowed from"], group_table["Share allowed to"] = bounds.beta, bounds.alpha
    environment = Environment(autoescape=True, undefined=StrictUndefined)
    environment.filters |= {
        "plot": _plot,
        "cells": _cells,
        "percent": percent,
        "first_rows": first_rows,
    }
    template = files("kfc_app.report").joinpath("report.html.j2").read_text(encoding="utf-8")
    return environment.from_string(template).render(
        dataset=dataset,
        settings=analysis.settings,
        headline=verdict.headline(result),
        verdict=verdict.verdict(result, unit),
        headlines=headlines(result, unit),
        unit_meaning=UNIT_MEANINGS.get(dataset.scale, ""),
        charts=charts,
        profile=profile,
        burden=bars.burden_chart(result, unit),
        burden_sentence=burden_sentence(result, unit),
        evenness=evenness_headlines(result),
        certificate=verdict.certificate_sentence(result, unit),
        reason=result.certificate.reason,
        radius_rows=verdict.radius_sentence(dataset, result) if with_rows else "",
        groups=group_table,
        warnings=[str(notice) if with_rows else notice.text for notice in all_notices(analysis)],
        rows=assignments(dataset, result).head(LISTED_ROWS) if with_rows else None,
        few_people=FEW_PEOPLE,
        saved=dump_saved(Saved(analysis.settings)),
        version=__version__,
        plotly=get_plotlyjs(),
    )


def _plot(chart: Chart) -> str:
    figures = [chart.figure] if chart.before is None else [chart.before, chart.figure]
    name = "-".join(chart.title.lower().replace("'", "").split())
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


def _cells(table: pd.DataFrame) -> list[list[str]]:
    def text(name: str, value: object) -> str:
        if pd.isna(value):
            return ""
        if isinstance(value, float):
            return percent(value) if name.startswith("Share") else figure(value)
        return f"{value:,}" if type(value) is int else str(value)

    return [list(map(text, table.columns, row)) for row in table.astype(object).to_numpy()]
