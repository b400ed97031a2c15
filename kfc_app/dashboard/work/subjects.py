"""What each choice is about: a file, a column, a site, a group or a unit. Without it, it waits."""

from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import suppress
from typing import Any

from kfc_app.dashboard.work.choices import (
    CHOSEN_TOGETHER,
    Choices,
    SetAside,
    only,
    parts_of,
)
from kfc_core.errors import InputError, KFCError
from kfc_core.model.rules import SEATS, exact_rules
from kfc_core.notices import quoted
from kfc_core.options.kinds import Column, Distance
from kfc_core.preparing.dataset import Dataset
from kfc_core.preparing.inputs import SIDE_FILES, TRAVEL_FILE
from kfc_core.reading.reader import Table
from kfc_core.study.analysis import Study
from kfc_core.study.settings import Settings, all_options

NO_COLUMN = "the table has no such column"
NO_SITE = "there is no such site"
NO_GROUP = "there is no such group"


def column_choices() -> list[str]:
    """The choices that name columns of the main table."""
    of_rules = [
        rule.name
        for rule in exact_rules()
        if isinstance(rule.option.kind, Column) and rule is not SEATS  # seats are the sites'
    ]
    return ["features", "categorical", "protected", "counts", "weight", "current", *of_rules]


def distance_choices() -> list[str]:
    """The choices that are in the data's unit of distance."""
    return [option.name for option in all_options() if isinstance(option.kind, Distance)]


def choices_against_today() -> list[str]:
    return [rule.name for rule in exact_rules() if rule.needs_today]


def choices_about_the_table() -> list[str]:
    """The choices whose subjects cannot be looked for until the table is read."""
    return [*column_choices(), "bands", "missing", "metric", "scale", "capacity", "travel_cost"]


def choices_about_the_dataset() -> list[str]:
    """The choices whose subjects cannot be looked for until the dataset is prepared."""
    of_sites = "keep_sites", "close_sites", "names", "locks"
    return [*of_sites, "group_bounds", "focus", *distance_choices(), *choices_against_today()]


def lacking_files(choices: Choices, kinds: Collection[str]) -> Iterator[SetAside]:
    for side_file in SIDE_FILES:
        if side_file.name not in kinds:
            yield from _lacking(
                choices, side_file.switch, lambda is_on: not is_on, "there is no file"
            )


def lacking_id(choices: Choices, own_table: Table) -> Iterator[SetAside]:
    """The column of ids, if it is gone. It is judged first, as the files are joined by it."""
    yield from _lacking(choices, "id", lambda name: _has(own_table, name), NO_COLUMN)


def lacking_columns(
    choices: Choices, table: Table, study: Study, settings: Settings
) -> Iterator[SetAside]:
    """The parts of choices that name a column which the table, or a side file, does not have."""
    of_columns = column_choices()
    lacking: list[SetAside] = []
    for name in of_columns:
        lacking += _lacking_in(table, choices, name, NO_COLUMN)
    lacking += _lacking(choices, "bands", lambda bands: _has(table, bands.column), NO_COLUMN)
    lacking += _lacking(choices, "missing", lambda code: _has_column_of(table, code), NO_COLUMN)
    for names in CHOSEN_TOGETHER:
        if gone := _columns_that_void(only(choices, names), lacking):
            why = f"the table has no column {quoted(gone)}"
            lacking = [aside for aside in lacking if aside.name not in names]
            for name, value in only(choices, names).items():
                columns = tuple(filter(None, parts_of(name, value))) if name in of_columns else ()
                yield SetAside(name, columns, why, is_whole=True)
    yield from lacking
    with suppress(KFCError):  # the page reports a file that cannot be read
        sites = study.site_table(settings) if "capacity" in choices else None
        yield from _lacking_in(sites, choices, "capacity", "the sites have no such column")
    with suppress(KFCError):
        travel = study.side_table(TRAVEL_FILE, settings) if "travel_cost" in choices else None
        yield from _lacking_in(travel, choices, "travel_cost", "no travel table has that column")


def lacking_in_dataset(
    choices: Choices, units: Mapping[str, str], dataset: Dataset
) -> Iterator[SetAside]:
    """The parts of choices that name a site, a group, a unit or a plan that the dataset lacks."""
    sites, groups = dataset.sites, dataset.groups
    named = {*choices.get("keep_sites", ()), *choices.get("close_sites", ())}
    named |= {site for _, site in choices.get("locks", ())}
    named |= {site for site, _ in choices.get("names", ())}
    known = set()
    if sites and named:
        found = zip(named, sites.find(list(named)), strict=True)
        known = {name for name, site in found if site >= 0}
    for name in ("keep_sites", "close_sites"):
        yield from _lacking(choices, name, known.__contains__, NO_SITE)
    yield from _lacking(choices, "locks", lambda lock: not lock[1] or lock[1] in known, NO_SITE)
    # Without real sites, a name may be for a cluster, or for a zone that only a plan has.
    if sites and (dataset.today is None or dataset.today.has_real_sites):
        yield from _lacking(choices, "names", lambda pair: pair[0] in known, NO_SITE)

    def is_of_a_group(bound: Any) -> bool:
        return (bound.column, bound.value) in groups.keys

    yield from _lacking(choices, "group_bounds", is_of_a_group, NO_GROUP)
    yield from _lacking(choices, "focus", lambda name: _has_group(dataset, name), NO_GROUP)
    for name in distance_choices():
        if (unit := units.get(name, dataset.unit)) != dataset.unit:
            why = f"distances are now in {dataset.unit}, not {unit}"
            yield from _lacking(choices, name, _is_off, why)
    if dataset.today is None:
        for name in choices_against_today():
            yield from _lacking(choices, name, _is_off, "there is no plan of today")


def lacking_reach(choices: Choices, settings: Settings) -> Iterator[SetAside]:
    if settings.request.within is None:
        yield from _lacking(choices, "min_coverage", _is_off, "no reach is set")


def _lacking(
    choices: Choices, name: str, has_subject: Callable[[Any], bool], why: str
) -> Iterator[SetAside]:
    """The parts of one choice that have no subject, if it has any such."""
    parts = parts_of(name, choices[name]) if name in choices else ()
    if lost := tuple(part for part in parts if not has_subject(part)):
        yield SetAside(name, lost, why)


def _lacking_in(table: Table | None, choices: Choices, name: str, why: str) -> Iterator[SetAside]:
    return _lacking(choices, name, lambda column: _has(table, column), why)


def _columns_that_void(together: Choices, lacking: list[SetAside]) -> list[str]:
    """The lost columns of choices that go together, if too few are left to go on with."""
    named = {
        column
        for name, value in only(together, column_choices()).items()
        for column in parts_of(name, value)
        if column is not None
    }
    lost = {part for aside in lacking if aside.name in together for part in aside.parts} & named
    # A latitude is no use alone, and counts that lack a column would lose its people.
    needs_all = together.get("metric") == "haversine" or bool(together.get("counts"))
    return sorted(map(str, lost)) if lost == named or needs_all else []


def _is_off(value: object) -> bool:
    return value is None or value is False


def _has(table: Table | None, column: str | None) -> bool:
    """Whether the table has this column. Every table allows None, the choice of no column."""
    if column is None:
        return True
    try:
        return bool(table and table.column(column))
    except InputError:
        return False


def _has_column_of(table: Table, code: str) -> bool:
    """Whether the table has the column of a code, which is written COLUMN=VALUE.

    A code with no "=" stays in force, so that the page says how to write it.
    """
    signs = [place for place, sign in enumerate(code) if sign == "="]
    return not signs or any(_has(table, code[:place]) for place in signs)


def _has_group(dataset: Dataset, name: str | None) -> bool:
    try:
        return name is None or dataset.groups.number_of(name) >= 0
    except InputError:
        return False
