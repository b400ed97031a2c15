"""One self-contained HTML page: two printed pages for a board, then an appendix."""

from base64 import b64encode
from datetime import date
from functools import cache
from importlib.resources import files
from typing import Any

import numpy as np
import pandas as pd
from jinja2 import Environment, FunctionLoader, StrictUndefined
from plotly.offline import get_plotlyjs

from kfc_app.figures.density import FEW_ROWS
from kfc_app.figures.groups import group_size_table
from kfc_app.headline import UNIT_MEANINGS, evenness_headlines, tiles
from kfc_app.report import charts, question, tables
from kfc_app.report.curve import curve
from kfc_core import __version__
from kfc_core.audit import segregation, verdict
from kfc_core.audit.before import baseline_name, overall_before
from kfc_core.audit.burden import burden_sentence
from kfc_core.audit.cautions import all_notices, findings, wrong_question
from kfc_core.audit.changes import changed_rows
from kfc_core.audit.profiles import for_scale
from kfc_core.audit.reach import is_about_mixing
from kfc_core.audit.shapes import shape_sentences
from kfc_core.audit.spreading import what_is_mixed
from kfc_core.model.rules import LOCKS
from kfc_core.notices import counted, first_rows, percent, without_flags
from kfc_core.saving.export import assignments
from kfc_core.saving.settings_file import Saved, dump_saved
from kfc_core.study.analysis import Analysis, Study

LISTED_ROWS = 2_000
PRINTED_ROWS = 30
FRONT_WARNINGS = 500  # characters


def build_report(analysis: Analysis, with_rows: bool = False, study: Study | None = None) -> str:
    """`study` lends the curve if it has solved it already, and names the other files."""
    dataset, result = analysis.dataset, analysis.result
    private = not (with_rows or charts.rows_are_places(analysis))
    zones = tables.zones(analysis, private)
    groups = tables.groups(analysis) if dataset.groups.are_protected else None
    # Those about the plan come before those about the data.
    notices = sorted(all_notices(analysis), key=dataset.notices.__contains__)
    notices = [one for one in notices if one is not wrong_question(analysis)]  # it is the verdict
    warnings = [without_flags(str(notice) if with_rows else notice.text) for notice in notices]
    fitting = int((np.cumsum([len(one) for one in warnings]) <= FRONT_WARNINGS).sum())
    return (
        _environment()
        .get_template("report.html.j2")
        .render(
            **_front(analysis, with_rows, private),
            **_appendix(analysis, with_rows, private, study),
            dataset=dataset,
            result=result,
            problem=result.problem,
            settings=analysis.settings,
            private=private,
            row=("area", "areas") if dataset.groups.are_areas else ("person", "people"),
            zones=zones,
            groups=groups,
            front_zones=tables.front_zones(zones),
            front_groups=None if groups is None else tables.front_groups(groups, len(zones)),
            warnings=warnings[: max(fitting, 1)],
            more_warnings=warnings[max(fitting, 1) :],
            plotly=get_plotlyjs(),
        )
    )


@cache
def _environment() -> Environment:
    loader = FunctionLoader(lambda name: (files("kfc_app.report") / name).read_text("utf-8"))
    environment = Environment(loader=loader, autoescape=True, undefined=StrictUndefined)
    environment.filters |= {
        "plot": charts.as_html,
        "for_paper": charts.for_paper,
        "header": tables.header,
        "cells": tables.cells,
        "counted": counted,
        "first_rows": first_rows,
        "percent": percent,
    }
    environment.globals |= {
        "few_rows": FEW_ROWS,
        "printed_rows": PRINTED_ROWS,
        "map_height": charts.MAP_HEIGHT,
        "version": __version__,
    }
    return environment


def _front(analysis: Analysis, with_rows: bool, private: bool) -> dict[str, Any]:
    dataset, result, unit = analysis.dataset, analysis.result, analysis.dataset.unit
    scale = "" if dataset.travel_unit else UNIT_MEANINGS.get(dataset.scale, "")
    rules = question.rules(analysis)
    headline, said = findings(analysis)
    if wrong := wrong_question(analysis):
        said = [without_flags(wrong.text), *said]
    said += filter(None, [what_is_mixed(analysis)])
    if private and LOCKS in result.broken_rules:  # its sentence names rows and their sites
        said = [one for one in said if LOCKS.breach(result, analysis.cluster_names) not in one]
    plans = filter(None, (result, result.today))
    return {
        "title": question.title(analysis),
        "date": f"{date.today().day} {date.today():%B %Y}",
        "origin": result.origin,
        "question": question.question(analysis),
        "rules": rules,
        "headline": headline,
        "verdict": [one for one in said if all(one != rule for _, rule in rules)],
        "headlines": tiles(analysis),
        "unit_meaning": scale and f"{scale} {for_scale(dataset, result.mean_distance)}",
        "map": charts.map_chart(analysis, with_rows),
        "certificate": verdict.certificate_sentence(result, unit),
        "proof": verdict.proof_sentence(result),
        "lacks_trips": any(np.isinf(plan.distances[plan.people > 0]).any() for plan in plans),
        "blind": baseline_name(result),
        "before": overall_before(result).name,
        "trips": segregation.longer_trips_sentence(result, unit) if result.today else "",
        "burden": burden_sentence(result, unit),
    }


def _appendix(
    analysis: Analysis, with_rows: bool, private: bool, study: Study | None
) -> dict[str, Any]:
    dataset, result, problem = analysis.dataset, analysis.result, analysis.result.problem
    has_groups, shares = dataset.groups.are_protected, group_size_table(dataset.groups)
    if problem.has_bounds:
        shares["Share allowed from"] = problem.bounds.beta
        shares["Share allowed to"] = problem.bounds.alpha
    return {
        "drivers": has_groups and result.today and segregation.drivers_sentence(dataset, result),
        "shapes": shape_sentences(analysis),
        "radius_rows": verdict.radius_sentence(dataset, result) if with_rows else "",
        "evenness": evenness_headlines(result) if has_groups and is_about_mixing(problem) else [],
        "charts": charts.appendix_charts(analysis),
        "curve": curve(analysis, study) if has_groups else None,
        "means": [] if problem.goal.redraws else tables.mean_tables(analysis, private),
        "shares": shares,
        "files": _files(analysis, study),
        "settings_table": question.settings_table(analysis),
        "saved": b64encode(dump_saved(Saved(analysis.settings)).encode()).decode(),
        "changes": None if private else _changes(analysis, with_rows),
        "rows": assignments(dataset, result).head(LISTED_ROWS) if with_rows else None,
    }


def _changes(analysis: Analysis, with_rows: bool) -> pd.DataFrame | None:
    """The most people first, as a long list is cut short."""
    if analysis.result.switched is None or not analysis.result.switched.any():
        return None
    rows = changed_rows(analysis)
    if "People" in rows:
        rows = rows.sort_values("People", ascending=False, kind="stable")
    if not with_rows:  # a block of two pupils would give both away
        rows = rows.drop(columns=analysis.dataset.groups.names, errors="ignore")
    return rows.head(LISTED_ROWS)


def _files(analysis: Analysis, study: Study | None) -> list[tuple[str, str]]:
    """The name and digest of each file in use."""
    dataset, chosen = analysis.dataset, analysis.settings.preparing
    used: list[Any] = [dataset.table, dataset.sites and dataset.sites.table]
    if study:
        used += [chosen.use_travel and study.travel, chosen.use_shapes and study.shapes]
        used += [chosen.use_neighbors and study.neighbors, *study.joined]
    return list(dict.fromkeys((file.name, file.digest) for file in used if file))
