"""The settings that a command line asks for: the saved ones, with each flag's value on top."""

from argparse import Namespace
from dataclasses import replace
from typing import Any

from kfc_app.cli.file_flags import switches_turned_on
from kfc_app.cli.files import files_place_the_rows, names_a_file
from kfc_app.cli.locks import with_locks_of_file
from kfc_core.errors import InputError
from kfc_core.model.goals import goal_named
from kfc_core.notices import kept_with_errors, quoted
from kfc_core.options.kinds import Columns, split_names
from kfc_core.options.option import Option, Section
from kfc_core.preparing.choices import Bands, parse_cuts, parse_match
from kfc_core.preparing.guessing.suggest import suggest
from kfc_core.reading.reader import Table
from kfc_core.saving.settings_file import Saved
from kfc_core.study.analysis import Study
from kfc_core.study.settings import Settings, all_options

Changes = dict[str, Any]  # settings, by name


def settings_from_flags(arguments: Namespace, study: Study, saved: Saved) -> Settings:
    options = [
        option
        for option in all_options()
        if option.section and getattr(arguments, option.name) is not None
    ]
    reading = [option for option in options if option.section is Section.READING]
    others = [option for option in options if option.section is not Section.READING]

    # The other flags name columns, so the table must be read and joined first.
    settings = _scenario(saved, arguments.scenario)
    overrides = {option.name: getattr(arguments, option.name) for option in reading}
    settings = settings.changed(reading=replace(settings.reading, **overrides))
    settings = _with_joins(settings, arguments)
    table = study.table(settings)

    with kept_with_errors(table.notices):
        has_features = arguments.features is not None or settings.preparing.features
        if not (
            has_features
            or arguments.teams
            or settings.preparing.teams
            or files_place_the_rows(study, table)
        ):
            raise _features_needed(table)
        changes = {
            option.name: _value(option, getattr(arguments, option.name), table, settings)
            for option in others
        }
        changes |= _implied(changes, settings)
        settings = settings.changed(**changes, **switches_turned_on(arguments))
        if names_a_file(arguments.lock, table):
            return with_locks_of_file(arguments.lock, study, settings)
        return settings


def _scenario(saved: Saved, name: str | None) -> Settings:
    if name is None:
        return saved.settings
    if name not in saved.scenarios:
        raise InputError(
            f"There is no scenario “{name}”. Give a project or a --settings file that has it; "
            f"this one has {quoted(saved.scenarios, 10) or 'none'}."
        )
    return saved.scenarios[name]


def _with_joins(settings: Settings, arguments: Namespace) -> Settings:
    if arguments.id is not None:
        settings = settings.changed(id=arguments.id)
    for text in arguments.matches or ():
        settings = settings.changed(matches=settings.preparing.with_match(parse_match(text)))
    return settings


def _features_needed(table: Table) -> InputError:
    likely, _ = suggest(table)
    if likely.features:
        hint = f'Try --features "{",".join(likely.features)}".'
    else:
        hint = f"The columns are {quoted(table.columns, 12)}."
    return InputError(f"--features is needed, unless --settings gives it. {hint}")


def _value(option: Option, given: Any, table: Table, settings: Settings) -> Any:
    """An option's value, from what argparse read after its flag."""
    if isinstance(option.kind, Columns):
        return _column_names(given, table)
    # These flags may be repeated, so argparse gives a list.
    if option.name == "counts":
        return tuple(_column_names(text, table) for text in given)
    if option.name == "bands":
        return tuple(_bands(text, table) for text in given)
    if option.name == "missing":
        return (*settings.preparing.missing, *given)
    if option.name == "matches":  # `_with_joins` has set them
        return settings.preparing.matches
    return option.kind.parse(option.flag, given)


def _implied(changes: Changes, settings: Settings) -> Changes:
    """The settings that have no flag, or that another flag takes the place of."""
    implied: Changes = {}
    if "counts" in changes and "protected" not in changes:
        implied["protected"] = ()
    if "protected" in changes and "counts" not in changes:
        implied["counts"] = ()

    has_delta = "delta" in changes
    has_alpha_or_beta = "alpha" in changes or "beta" in changes
    if has_delta and has_alpha_or_beta:
        raise InputError("--delta cannot go with --alpha or --beta. Give one kind of bound.")
    if has_delta or has_alpha_or_beta:
        goal = goal_named(changes.get("goal", settings.request.goal))
        implied["use_delta"] = has_delta
        implied["also_bounds"] = not goal.needs_bounds
    return implied


def _bands(text: str, table: Table) -> Bands:
    column, _, cuts = text.rpartition("=")
    return parse_cuts(table.column(column).name, cuts)


def _column_names(text: str, table: Table) -> tuple[str, ...]:
    """The columns that a comma-separated list names. One whose name has a comma may stand alone."""
    if text in table.columns:
        return (text,)
    return tuple(table.column(name).name for name in split_names(text))
