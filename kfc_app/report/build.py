"""One self-contained HTML page for a reader who will never open the app."""

from base64 import b64encode
from datetime import date
from importlib.resources import files
from typing import Any

from jinja2 import Environment, StrictUndefined
from plotly.offline import get_plotlyjs

from kfc_app.figures.bars import burden_chart
from kfc_app.figures.density import FEW_ROWS
from kfc_app.figures.groups import group_size_table
from kfc_app.figures.plan_changes import changes_chart, segregation_chart
from kfc_app.figures.reach import reach_chart
from kfc_app.headline import UNIT_MEANINGS, evenness_headlines, headlines
from kfc_app.report import charts, question, tables
from kfc_core import __version__
from kfc_core.audit import segregation, verdict
from kfc_core.audit.before import overall_before
from kfc_core.audit.burden import burden_sentence
from kfc_core.audit.cautions import all_notices
from kfc_core.audit.changes import changed_rows
from kfc_core.audit.profiles import for_scale
from kfc_core.audit.reach import is_about_mixing, reach_sentences
from kfc_core.audit.shapes import shape_sentences
from kfc_core.notices import first_rows, without_flags
from kfc_core.saving.export import assignments
from kfc_core.saving.settings_file import Saved, dump_saved
from kfc_core.study.analysis import Analysis, Study

LISTED_ROWS = 2_000


def build_report(analysis: Analysis, with_rows: bool = False, study: Study | None = None) -> str:
    """`study` lends the curve what it has solved already, and names the other files."""
    dataset, result, unit = analysis.dataset, analysis.result, analysis.dataset.unit
    private = not (with_rows or charts.rows_are_places(analysis))
    environment = Environment(autoescape=True, undefined=StrictUndefined)
    environment.filters |= {
        "plot": charts.as_html,
        "for_paper": charts.for_paper,
        "cells": tables.cells,
        "first_rows": first_rows,
    }
    template = files("kfc_app.report").joinpath("report.html.j2").read_text(encoding="utf-8")
    notices = (str(notice) if with_rows else notice.text for notice in all_notices(analysis))
    scale = "" if dataset.travel_unit else UNIT_MEANINGS.get(dataset.scale, "")
    return environment.from_string(template).render(
        dataset=dataset,
        problem=result.problem,
        settings=analysis.settings,
        date=f"{date.today().day} {date.today():%B %Y}",
        question=question.question(analysis),
        rules=question.rules(analysis),
        headline=verdict.headline(result),
        verdict=verdict.chosen_sites(dataset, result)
        + verdict.verdict(result, unit, analysis.cluster_names),
        headlines=headlines(result, unit),
        unit_meaning=scale and f"{scale} {for_scale(dataset, result.mean_distance)}",
        map=charts.map_chart(analysis, with_rows),
        shapes=shape_sentences(analysis),
        fairness=_fairness(analysis, study) if dataset.groups.are_protected else None,
        changes=_changes(analysis, private, with_rows) if result.switched is not None else None,
        certificate=verdict.certificate_sentence(result, unit),
        proof=verdict.proof_sentence(result),
        radius_rows=verdict.radius_sentence(dataset, result) if with_rows else "",
        cluster_charts=charts.cluster_charts(analysis),
        clusters=tables.cluster_table(analysis, private),
        means=tables.mean_tables(analysis, private),
        files=_files(analysis, study),
        joins=[joined.text for joined in analysis.dataset.joins],
        warnings=list(map(without_flags, notices)),
        rows=assignments(dataset, result).head(LISTED_ROWS) if with_rows else None,
        private=private,
        few_rows=FEW_ROWS,
        settings_table=question.settings_table(analysis),
        saved=b64encode(dump_saved(Saved(analysis.settings)).encode()).decode(),
        version=__version__,
        plotly=get_plotlyjs(),
    )


def _fairness(analysis: Analysis, study: Study | None) -> dict[str, Any]:
    result, unit = analysis.result, analysis.dataset.unit
    groups, bounds = group_size_table(analysis.dataset.groups), result.problem.bounds
    if result.problem.has_bounds:
        groups["Share allowed from"], groups["Share allowed to"] = bounds.beta, bounds.alpha
    is_mixed = is_about_mixing(result.problem)
    is_moved = overall_before(result).moved.any()
    return {
        "curve": charts.curve(analysis, study),
        "reach": None if result.coverage is None else reach_chart(result, unit),
        "reach_sentences": reach_sentences(result, unit),
        "burden": burden_chart(result, unit) if is_mixed or is_moved else None,
        "burden_sentence": burden_sentence(result, unit),
        "segregation": segregation_chart(result) if result.today else None,
        "drivers": segregation.drivers_sentence(analysis.dataset, result) if result.today else "",
        "zones": segregation.zone_table(analysis.dataset, result)
        if result.problem.goal.redraws
        else None,
        "evenness": evenness_headlines(result) if is_mixed else [],
        "groups": groups,
    }


def _changes(analysis: Analysis, private: bool, with_rows: bool) -> dict[str, Any] | None:
    assert analysis.result.switched is not None
    if not (count := int(analysis.result.switched.sum())):
        return None
    rows = None if private else changed_rows(analysis).head(LISTED_ROWS)
    if rows is not None and not with_rows:  # a block of two pupils would give both away
        rows = rows.drop(columns=analysis.dataset.groups.names, errors="ignore")
    return {
        "ways": changes_chart(analysis),
        "rows": rows,
        "count": count,
        "trips": segregation.longer_trips_sentence(analysis.result, analysis.dataset.unit),
    }


def _files(analysis: Analysis, study: Study | None) -> list[tuple[str, str]]:
    """The name and digest of each file in use."""
    dataset, chosen = analysis.dataset, analysis.settings.preparing
    used: list[Any] = [dataset.table, dataset.sites and dataset.sites.table]
    if study:
        used += [chosen.use_travel and study.travel, chosen.use_shapes and study.shapes]
        used += [chosen.use_neighbors and study.neighbors, *study.joined]
    return list(dict.fromkeys((file.name, file.digest) for file in used if file))
