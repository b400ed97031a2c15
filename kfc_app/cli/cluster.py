"""`kfc cluster`: flags to settings, and the result to files and text."""

import csv
import json
import math
from argparse import Namespace
from dataclasses import fields, replace
from typing import Any

from kfc_app.cache import Cache
from kfc_app.cli.files import check_outputs, load, save, writers
from kfc_app.cli.summary import print_sentences, summary
from kfc_core.errors import InputError
from kfc_core.model.goals import goal_named
from kfc_core.notices import kept_with_errors, quoted
from kfc_core.preparing.choices import parse_cuts, parse_match
from kfc_core.preparing.places.coordinates import find_coordinates
from kfc_core.reading.options import ReadOptions
from kfc_core.reading.reader import Table
from kfc_core.saving.settings_file import Saved, dump_saved, load_saved
from kfc_core.study.analysis import Study
from kfc_core.study.settings import NAMES, Settings, suggest_settings


def run(arguments: Namespace) -> None:
    check_outputs(arguments)
    sites, travel, shapes, neighbors = (
        load(name) if name else None
        for name in (arguments.facilities, arguments.travel, arguments.shapes, arguments.neighbors)
    )
    joined, memo = tuple(map(load, arguments.join or ())), Cache(max_bytes=0, max_entries=0)
    study = Study(load(arguments.file), sites, memo, travel, shapes, neighbors, joined)
    settings = _settings(arguments, study)
    outputs = writers(arguments, study.dataset(settings))
    analysis = study.analyse(settings)
    for name, write in outputs.items():
        save(name, write(analysis.dataset, analysis.result))
    if arguments.report:
        from kfc_app.report.build import build_report  # Plotly takes a while to import

        save(arguments.report, build_report(analysis, arguments.report_rows, study).encode())
    if arguments.save_settings:
        save(arguments.save_settings, dump_saved(Saved(analysis.settings)).encode())
    if arguments.json:
        print(json.dumps(summary(analysis), indent=2))
    else:
        print_sentences(analysis)


def _settings(arguments: Namespace, study: Study) -> Settings:
    given = {name: value for name, value in vars(arguments).items() if value is not None}
    settings = _saved_settings(arguments)
    reading = {f.name: given[f.name] for f in fields(ReadOptions) if f.name in given}
    settings = settings.changed(reading=replace(settings.reading, **reading))
    settings = settings.changed(id=given.get("id", settings.preparing.id))
    for match in map(parse_match, arguments.match or ()):
        settings = settings.changed(matches=settings.preparing.with_match(match))
    table = study.table(settings)
    with kept_with_errors(table.notices):
        return _with_flags(settings, given, table, study)


def _with_flags(settings: Settings, given: dict[str, Any], table: Table, study: Study) -> Settings:
    changes = {name: given[name] for name in NAMES if name in given}
    if "categorical" in given:
        changes["categorical"] = _column_names(given["categorical"], table)
    if "counts" in given:
        changes["counts"] = tuple(_column_names(text, table) for text in given["counts"])
        changes["protected"] = ()
    elif "protected" in given:
        changes["counts"] = ()
    is_a_map = table.geometries is not None or table.unplaced
    are_listed = study.neighbors and find_coordinates(table.columns.values())
    has_places = study.travel or study.shapes or is_a_map or are_listed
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
            changes.get("goal", settings.rules.goal)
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
    files = {"use_sites": study.sites, "use_travel": study.travel, "use_shapes": study.shapes}
    files["use_neighbors"] = study.neighbors
    changes |= {name: True for name, file in files.items() if file}
    return settings.changed(**changes)


def _saved_settings(arguments: Namespace) -> Settings:
    saved = load_saved(load(arguments.settings).data) if arguments.settings else Saved(Settings())
    if arguments.scenario is None:
        return saved.settings
    if arguments.scenario not in saved.scenarios:
        raise InputError(
            f"There is no scenario “{arguments.scenario}”. Give a --settings file that has it; "
            f"this one has {quoted(saved.scenarios, 10) or 'none'}."
        )
    return saved.scenarios[arguments.scenario]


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
