"""One self-contained HTML page: two printed pages for a board, then an appendix.

The templates get text, tables and charts that have passed the gate, and never the data or the
result. The gate withholds later figures to protect earlier ones, so the order here matters.
"""

from base64 import b64encode
from datetime import date
from functools import cache
from importlib.resources import files
from typing import Any

import numpy as np
from jinja2 import Environment, FunctionLoader, StrictUndefined
from plotly.offline import get_plotlyjs

from kfc_app.figures.chart import Chart
from kfc_app.headline import UNIT_MEANINGS
from kfc_app.jobs import job_of_result
from kfc_app.jobs.group.job import is_about_radius
from kfc_app.jobs.tiles import evenness_tiles
from kfc_app.report import charts, closures, lists, question, tables, words
from kfc_app.report.costs import group_costs
from kfc_app.report.curve import curves
from kfc_app.report.settings_table import settings_table
from kfc_app.report.teams import about_teams
from kfc_core import __version__
from kfc_core.audit import segregation, verdict
from kfc_core.audit.before import baseline_name, overall_before
from kfc_core.audit.burden import burden_sentence
from kfc_core.audit.closures import displaced_in_brief, sites_sentence
from kfc_core.audit.compactness import shape_sentences
from kfc_core.audit.disclosure import who
from kfc_core.audit.disclosure.cells import shown_by_group
from kfc_core.audit.disclosure.gate import OPEN, Gate, Guard, rows_are_places
from kfc_core.audit.giving_up import who_pays_for_priority
from kfc_core.audit.next_best import only_choice_sentence
from kfc_core.audit.profiles import for_scale
from kfc_core.audit.within_reach import is_about_mixing
from kfc_core.errors import check_whole
from kfc_core.model.constants import MAX_MIN_CELL, MIN_CELL
from kfc_core.model.result import Result
from kfc_core.model.statements import MARK, about
from kfc_core.notices import percent
from kfc_core.preparing.people_names import NamesFrom
from kfc_core.saving.settings_file import Saved, dump_saved
from kfc_core.study.analysis import Analysis, Study

PRINTED_ROWS = 30
FRONT_WARNINGS = 500  # the characters of warnings that fit on the second page


def build_report(
    analysis: Analysis,
    with_rows: bool = False,
    study: Study | None = None,
    min_cell: int = MIN_CELL,
    names_from: NamesFrom = None,
) -> str:
    """A report that gives no figure that rests on 1 to `min_cell` - 1 people.

    `with_rows` lists individuals on purpose, so nothing is withheld then. `study` lends the curve
    if it has solved it already, and names the other files. `names_from` are the roster's columns.
    """
    check_whole("min_cell", min_cell, 0, MAX_MIN_CELL)
    gate = Guard(analysis, min_cell) if min_cell and not with_rows else OPEN
    shown_by_group(analysis.result, gate)  # most other figures are shares of these
    values = _kind_of_report(analysis, gate, with_rows)
    if analysis.dataset.are_teams:
        values |= about_teams(analysis, gate, with_rows, names_from)
    else:
        values |= _first_page(analysis, gate, with_rows)
        values["displaced"] = closures.displaced(analysis, gate)
        values["uneven"] = closures.uneven(analysis, gate)
        values |= _second_page(analysis, gate, with_rows, study)
        values["choices"] = closures.choices(analysis, gate)
        values |= _appendix(analysis, gate, with_rows, study)
        if values["costs"] is None:  # with no priority, they matter least, and so are asked last
            values["costs"] = group_costs(analysis, gate)
        values["settings_table"] = settings_table(analysis)
    values["roster"] = lists.roster_of(analysis, names_from) if with_rows else None
    values |= _sources(analysis, gate, study)
    return _environment().get_template("report.html.j2").render(values, plotly=get_plotlyjs())


@cache
def _environment() -> Environment:
    loader = FunctionLoader(lambda name: (files("kfc_app.report") / name).read_text("utf-8"))
    environment = Environment(loader=loader, autoescape=True, undefined=StrictUndefined)
    environment.filters |= {
        "plot": charts.as_html,
        "header": tables.header,
        "cells": tables.cells,
    }
    environment.tests["marked"] = tables.is_marked
    environment.globals |= {
        "mark": MARK,
        "printed_rows": PRINTED_ROWS,
        "map_height": charts.MAP_HEIGHT,
        "version": __version__,
    }
    return environment


def _kind_of_report(analysis: Analysis, gate: Gate, with_rows: bool) -> dict[str, Any]:
    """What the templates choose their words by. None of it tells of any people."""
    dataset, result = analysis.dataset, analysis.result
    problem = result.problem
    return {
        "date": f"{date.today().day} {date.today():%B %Y}",
        "least": gate.least,
        "are_teams": dataset.are_teams,
        "with_rows": with_rows,
        "rows_are_places": rows_are_places(analysis),
        "are_areas": dataset.groups.are_areas,
        "row": words.row_words(analysis),
        "origin": result.origin,
        "has_features": bool(dataset.features),
        "has_today": result.today is not None,
        "has_reach": problem.limits.within is not None,
        "has_bounds": problem.has_bounds,
        "has_priority": problem.has_priority,
        "has_floor": bool(problem.limits.min_coverage),
        "has_blind": result.blind is not None,
        "asks_fairness": problem.asks_fairness,
        "combines": analysis.settings.preparing.combine,
        "is_about_radius": is_about_radius(problem.goal),
        "lacks_trips": _lacks_trips(result) or _lacks_trips(result.today),
        "blind": baseline_name(result),
        "before": overall_before(result).name,
    }


def _lacks_trips(result: Result | None) -> bool:
    """Whether somebody makes a trip that the travel table does not have."""
    return result is not None and bool(np.isinf(result.distances[result.people > 0]).any())


def _first_page(analysis: Analysis, gate: Gate, with_rows: bool) -> dict[str, Any]:
    """The first page but for the verdict's sentences, which ask the gate after the tables."""
    dataset, result = analysis.dataset, analysis.result
    scale = "" if dataset.travel_unit else UNIT_MEANINGS.get(dataset.scale, "")
    example = about(for_scale(dataset, result.mean_distance), who.EVERYONE)
    values = {
        "title": question.title(analysis),
        "question": question.question(analysis, gate),
        "rules": question.rules(analysis, gate),
        "sites": gate.say(sites_sentence(dataset, result)),
        "only_choice": gate.say(only_choice_sentence(result)),
        "headline": words.headline(analysis, gate),
        "headlines": words.shown_tiles(job_of_result(result).tiles(analysis), gate),
        "displaced_in_brief": gate.say(displaced_in_brief(result, dataset.unit)),
        "unit_meaning": f"{scale} {gate.say(example)}" if scale else "",
        "certificate": gate.say(verdict.certificate_sentence(result, dataset.unit)),
        "proof": gate.say(verdict.proof_sentence(result)),
    }
    map_chart = charts.map_chart(analysis, gate, with_rows)
    return values | {"map": charts.for_paper(map_chart) if map_chart else None}


def _second_page(
    analysis: Analysis, gate: Gate, with_rows: bool, study: Study | None
) -> dict[str, Any]:
    dataset, result = analysis.dataset, analysis.result
    focus = result.problem.focus
    zones, front_zones = tables.zones(analysis, gate)
    costs = group_costs(analysis, gate) if result.problem.has_priority else None
    groups = front_groups = None
    if dataset.groups.are_protected:
        groups, front_groups = tables.groups(analysis, gate, len(zones))
    sentences = words.verdict(analysis, gate, with_rows)
    if payer := gate.say(who_pays_for_priority(analysis, study)):
        sentences.append(payer)
    trips = segregation.longer_trips_sentence(result, dataset.unit) if result.today else ""
    share = about(percent(dataset.groups.shares[focus]), who.in_group(focus), instead=MARK)
    warnings = words.warnings(analysis, gate, with_rows)
    fitting = _warnings_that_fit(warnings)
    return {
        "zones": zones,
        "front_zones": front_zones,
        "groups": groups,
        "front_groups": front_groups,
        "hides_groups": (~shown_by_group(result, gate)).sum() > 1,
        "costs": costs,
        "costs_in_front": costs is not None and tables.leave_room(zones, groups, costs.table),
        "verdict": sentences,
        "focus": dataset.groups.names[focus],
        "focus_share": gate.say(share),
        "trips": gate.say(trips),
        "burden": gate.say(burden_sentence(result, dataset.unit)),
        "warnings": warnings[:fitting],
        "more_warnings": warnings[fitting:],
    }


def _warnings_that_fit(warnings: list[str]) -> int:
    """How many of the warnings go on the second page. The first always does."""
    lengths_so_far = np.cumsum([len(warning) for warning in warnings])
    return max(int((lengths_so_far <= FRONT_WARNINGS).sum()), 1)


def _appendix(
    analysis: Analysis, gate: Gate, with_rows: bool, study: Study | None
) -> dict[str, Any]:
    dataset, result = analysis.dataset, analysis.result
    has_groups = dataset.groups.are_protected
    drivers = ""
    if has_groups and result.today:
        drivers = gate.say(segregation.drivers_sentence(dataset, result))
    evenness = []
    if has_groups and is_about_mixing(result.problem):
        evenness = words.shown_tiles(evenness_tiles(result), gate)
    figures = charts.appendix_charts(analysis, gate)
    trade_offs = curves(analysis, gate, study) if has_groups else []
    keeps_zones = job_of_result(result).keeps_todays_zones
    return {
        "drivers": drivers,
        "shapes": [gate.say(sentence) for sentence in shape_sentences(analysis)],
        "radius_rows": verdict.radius_sentence(dataset, result) if with_rows else "",
        "evenness": evenness,
        "charts": [charts.for_paper(chart) for chart in figures],
        "curves": [charts.for_paper(curve) for curve in trade_offs if isinstance(curve, Chart)],
        "no_curves": [why for why in trade_offs if isinstance(why, str)],
        "means": [] if keeps_zones else tables.mean_tables(analysis, gate),
        "shares": tables.shares(analysis, gate),
        "changes": lists.changes(analysis, gate, with_rows),
        "rows": lists.rows(analysis) if with_rows else None,
    }


def _sources(analysis: Analysis, gate: Gate, study: Study | None) -> dict[str, Any]:
    """The files and settings behind the report."""
    dataset, settings = analysis.dataset, analysis.settings
    used: list[Any] = [dataset.table]
    if dataset.sites:
        used.append(dataset.sites.table)
    if study:
        used += [*study.side_files_in_use(settings).values(), *study.joined]
    lacks_locks = gate.withholds and bool(settings.request.locks)
    if lacks_locks:  # each ties a row to its site
        settings = settings.changed(locks=(), locks_table=None)
    return {
        "rows_used": words.rows_used(analysis, gate),
        "joins": [gate.say(join.text) for join in dataset.joins],
        "files": list(dict.fromkeys((file.name, file.digest) for file in used if file)),
        "saved": b64encode(dump_saved(Saved(settings)).encode()).decode(),
        "lacks_locks": lacks_locks,
    }
