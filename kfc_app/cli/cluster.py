"""`kfc cluster` and `kfc audit`: flags to settings, and the result to files and text."""

import csv
import json
import math
import sys
from argparse import Namespace
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

from kfc_app.cache import Cache
from kfc_app.cli.file_flags import switches_turned_on
from kfc_app.cli.files import files_place_the_rows, load
from kfc_app.cli.outputs import check_outputs, save_all, writers
from kfc_app.cli.projects import plans_replaced, project_from_flags
from kfc_app.cli.summary import print_sentences, summary
from kfc_app.cli.terminal import say
from kfc_core.audit.breaches import CAME
from kfc_core.errors import InputError
from kfc_core.model.goals import goal_named
from kfc_core.model.statements import public
from kfc_core.notices import Notice, counted, kept_with_errors, quoted
from kfc_core.preparing.choices import parse_cuts, parse_match
from kfc_core.preparing.dataset import Dataset
from kfc_core.reading.options import ReadOptions
from kfc_core.reading.reader import Table
from kfc_core.saving.export import to_xlsx
from kfc_core.saving.project import Project, dump_project, too_large_to_open
from kfc_core.saving.settings_file import Saved, dump_saved
from kfc_core.saving.xlsx import cut_cells
from kfc_core.study.analysis import Study
from kfc_core.study.bringing import plan_in_column, plan_in_file
from kfc_core.study.plans import Plan
from kfc_core.study.renumbering import find_renumbering
from kfc_core.study.settings import NAMES, Settings, suggest_settings


def run(arguments: Namespace) -> None:
    check_outputs(arguments)
    project = project_from_flags(arguments)
    study = project.study(Cache(max_bytes=0, max_entries=0))
    settings = _settings(arguments, study, project.saved)
    exports = writers(arguments, study.dataset(settings))
    plan, notices = _plan(arguments, project, study, settings)
    with kept_with_errors(notices):
        analysis = study.analyse(settings, plan)
    if arguments.k not in (None, k := analysis.settings.request.k):
        said: str = public(f"-k is {arguments.k}, but the plan has {counted(k, 'cluster')}.")
        notices.append(Notice(said))
    own = project.plan
    if own and own is not plan and (own.origin or project.saved.settings.request.locks):
        came = CAME[own.origin] if own.origin else "was made around locks"
        said = f"The project's own plan {came}, but these flags ask for another."
        notices.append(Notice(f"{said} A project that is saved now keeps it, as a scenario."))
        project = project.with_plan_pinned("Set aside")
    if to_xlsx in exports.values():
        notices += cut_cells(analysis.dataset.table)
    analysis = replace(analysis, dataset=analysis.dataset.with_notices(notices))

    contents = {name: write(analysis.dataset, analysis.result) for name, write in exports.items()}
    min_cell = project.min_cell if arguments.min_cell is None else arguments.min_cell
    if arguments.report:
        from kfc_app.report.build import build_report  # Plotly takes a while to import

        report = build_report(analysis, arguments.report_rows, study, min_cell)
        contents[arguments.report] = report.encode()
    uses_min_cell = arguments.save_project or (arguments.report and not arguments.report_rows)
    if arguments.min_cell is not None and not uses_min_cell:
        why = "--report-rows withholds nothing" if arguments.report else "there is no --report"
        say([f"kfc: warning: --min-cell has no effect, as {why}."], sys.stderr)
    if arguments.save_settings:
        contents[arguments.save_settings] = dump_saved(Saved(analysis.settings)).encode()
    if name := arguments.save_project:
        plan = Plan.of(analysis.dataset, analysis.result, analysis.settings)
        kept = replace(project, saved=replace(project.saved, settings=analysis.settings), plan=plan)
        contents[name] = dump_project(kept.with_min_cell(min_cell))
        notices = plans_replaced(name, kept) + too_large_to_open(kept, len(contents[name]))
        analysis = replace(analysis, dataset=analysis.dataset.with_notices(notices))
    save_all(contents)
    if arguments.json:
        print(json.dumps(summary(analysis, arguments.command == "audit"), indent=2))
    else:
        print_sentences(analysis)


def _plan(
    arguments: Namespace, project: Project, study: Study, settings: Settings
) -> tuple[Plan | None, list[Notice]]:
    """The one to measure, or None to solve."""
    plan = project.scenario_plans.get(arguments.scenario) if arguments.scenario else project.plan
    if arguments.command == "cluster":
        return plan if plan and plan.answers(settings) else None, []
    dataset, notices = study.dataset(settings), list[Notice]()
    if arguments.plan is not None:
        plan, notices = _brought(arguments.plan, dataset, settings)
    if plan is None:
        raise InputError(
            "kfc audit needs a plan. Name its column, or a file of ids and zones (--plan). The "
            f"columns are {quoted(dataset.table.columns, 12)}."
        )
    if not arguments.pair_zones:
        return plan, notices
    with kept_with_errors(notices):
        as_named = study.analyse(settings, plan)
    if found := find_renumbering(as_named.dataset, as_named.result):
        paired = public(f"As you asked, we take the plan's {found.pairs}.")
        return found.paired, [*notices, Notice(paired)]
    said = "No zones were paired (--pair-zones): this is not today's plan under other numbers."
    return plan, [*notices, Notice(said)]


def _brought(name: str, dataset: Dataset, settings: Settings) -> tuple[Plan, list[Notice]]:
    if name not in dataset.table.columns and Path(name).is_file():
        return plan_in_file(load(name), dataset, settings.preparing)
    return plan_in_column(dataset.table.column(name), dataset)


def _settings(arguments: Namespace, study: Study, saved: Saved) -> Settings:
    given = {name: value for name, value in vars(arguments).items() if value is not None}
    settings = _scenario(saved, arguments.scenario)
    reading = {f.name: given[f.name] for f in fields(ReadOptions) if f.name in given}
    settings = settings.changed(reading=replace(settings.reading, **reading))
    settings = settings.changed(id=given.get("id", settings.preparing.id))
    for match in map(parse_match, arguments.match or ()):
        settings = settings.changed(matches=settings.preparing.with_match(match))
    table = study.table(settings)
    with kept_with_errors(table.notices):
        return _with_flags(settings, given, table, study).changed(**switches_turned_on(arguments))


def _with_flags(settings: Settings, given: dict[str, Any], table: Table, study: Study) -> Settings:
    changes = {name: given[name] for name in NAMES if name in given}
    if "categorical" in given:
        changes["categorical"] = _column_names(given["categorical"], table)
    if "counts" in given:
        changes["counts"] = tuple(_column_names(text, table) for text in given["counts"])
        changes["protected"] = ()
    elif "protected" in given:
        changes["counts"] = ()
    has_places = files_place_the_rows(study, table)
    for name in ("features", "protected"):
        if name in given:
            changes[name] = _column_names(given[name], table)
        elif name == "features" and not (settings.get(name) or has_places):
            likely = ",".join(suggest_settings(table).get(name))
            hint = (
                f'Try --{name} "{likely}".'
                if likely
                else f"The columns are {quoted(table.columns, 12)}."
            )
            raise InputError(f"--{name} is needed, unless --settings gives it. {hint}")
    if "delta" in given and given.keys() & {"alpha", "beta"}:
        raise InputError("--delta cannot go with --alpha or --beta. Give one kind of bound.")
    if given.keys() & {"delta", "alpha", "beta"}:
        changes["use_delta"] = "delta" in given
        changes["also_bounds"] = not goal_named(
            changes.get("goal", settings.request.goal)
        ).needs_bounds
    if "bands" in given:
        pairs = (text.rpartition("=") for text in given["bands"])
        changes["bands"] = tuple(
            parse_cuts(table.column(name).name, cuts) for name, _, cuts in pairs
        )
    for name in given.keys() & {"keep_sites", "close_sites"}:
        changes[name] = _names(given[name])
    if "max_size_change" in given:
        changes["max_size_change"] = _amount(
            "--max-size-change", given["max_size_change"], "0.15 or 15%"
        )
    if "max_changes" in given:
        most = _amount("--max-changes", given["max_changes"], "300 or 5%, up to 100%", 100)
        changes["max_changes"] = None if most == 1 and "%" in given["max_changes"] else most
    if "min_coverage" in given:
        example = "0.355 or 35.5%, up to 100%"
        changes["min_coverage"] = _amount("--min-coverage", given["min_coverage"], example, 100)
    if "missing" in given:
        changes["missing"] = (*settings.preparing.missing, *given["missing"])
    return settings.changed(**changes)


def _scenario(saved: Saved, name: str | None) -> Settings:
    if name is not None and name not in saved.scenarios:
        raise InputError(
            f"There is no scenario “{name}”. Give a project or a --settings file that has it; "
            f"this one has {quoted(saved.scenarios, 10) or 'none'}."
        )
    return saved.settings if name is None else saved.scenarios[name]


def _column_names(text: str, table: Table) -> tuple[str, ...]:
    """A column whose name holds a comma may also stand alone."""
    return (text,) if text in table.columns else tuple(table.column(n).name for n in _names(text))


def _names(text: str) -> tuple[str, ...]:
    """Comma-separated; a name that holds a comma goes in double quotes."""
    names = next(csv.reader([" ".join(text.splitlines())], skipinitialspace=True), [])
    return tuple(name for name in names if name.strip())


def _amount(flag: str, text: str, example: str, most_percent: float = math.inf) -> float:
    """A number, or a percentage as a share."""
    is_percent = text.strip().endswith("%")
    try:
        number = float(text.strip().removesuffix("%"))
    except ValueError:
        number = math.nan
    if not (math.isfinite(number) and 0 <= number <= (most_percent if is_percent else math.inf)):
        raise InputError(
            f"{flag} is {quoted([text])}, but must be a number or a percentage from 0, such "
            f"as {example}."
        )
    return round(number / 100, 12) if is_percent else number
