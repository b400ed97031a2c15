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
from kfc_core.notices import quoted
from kfc_core.preparing.dataset import Dataset
from kfc_core.preparing.inputs import SIDE_FILES, TRAVEL_FILE
from kfc_core.reading.reader import Table
from kfc_core.study.analysis import Study
from kfc_core.study.settings import Settings

COLUMNS = "features", "categorical", "protected", "counts", "weight", "current", "lock"
OF_THE_TABLE = *COLUMNS, "bands", "missing", "metric", "scale", "capacity", "travel_cost"
DISTANCES = "within", "max_distance"
AGAINST_TODAY = "max_changes", "max_size_change", "max_border", "max_detour"
OF_SITES = "keep_sites", "close_sites", "names", "locks"
OF_THE_DATASET = *OF_SITES, "group_bounds", "focus", *DISTANCES, *AGAINST_TODAY
NO_COLUMN = "the table has no such column"
NO_SITE = "there is no such site"
NO_GROUP = "there is no such group"


def lacking_files(choices: Choices, kinds: Collection[str]) -> Iterator[SetAside]:
    for side_file in SIDE_FILES:
        if side_file.name not in kinds:
            yield from _lacking(
                choices, side_file.switch, lambda is_on: not is_on, "there is no file"
            )


def lacking_id(choices: Choices, own_table: Table) -> Iterator[SetAside]:
    """It comes before the other columns, as the files are joined by it."""
    yield from _lacking(choices, "id", lambda name: _has(own_table, name), NO_COLUMN)


def lacking_columns(
    choices: Choices, table: Table, study: Study, settings: Settings
) -> Iterator[SetAside]:
    lacking = [
        *(one for name in COLUMNS for one in _lacking_in(table, choices, name, NO_COLUMN)),
        *_lacking(choices, "bands", lambda bands: _has(table, bands.column), NO_COLUMN),
        *_lacking(choices, "missing", lambda code: _has_column_of(table, code), NO_COLUMN),
    ]
    for names in CHOSEN_TOGETHER:
        if gone := _columns_that_void(only(choices, names), lacking):
            why = f"the table has no column {quoted(gone)}"
            lacking = [one for one in lacking if one.name not in names]
            for name, value in only(choices, names).items():
                columns = tuple(filter(None, parts_of(name, value))) if name in COLUMNS else ()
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
    sites, groups = dataset.sites, dataset.groups
    named = {*choices.get("keep_sites", ()), *choices.get("close_sites", ())}
    named |= {site for _, site in choices.get("locks", ())}
    named |= {site for site, _ in choices.get("names", ())}
    found = zip(named, sites.find(list(named)), strict=True) if sites and named else ()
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
    for name in DISTANCES:
        if (unit := units.get(name, dataset.unit)) != dataset.unit:
            why = f"distances are now in {dataset.unit}, not {unit}"
            yield from _lacking(choices, name, _is_off, why)
    if dataset.today is None:
        for name in AGAINST_TODAY:
            yield from _lacking(choices, name, _is_off, "there is no plan of today")


def lacking_reach(choices: Choices, settings: Settings) -> Iterator[SetAside]:
    if settings.request.within is None:
        yield from _lacking(choices, "min_coverage", _is_off, "no reach is set")


def _lacking(
    choices: Choices, name: str, has_subject: Callable[[Any], bool], why: str
) -> Iterator[SetAside]:
    parts = parts_of(name, choices[name]) if name in choices else ()
    if lost := tuple(part for part in parts if not has_subject(part)):
        yield SetAside(name, lost, why)


def _lacking_in(table: Table | None, choices: Choices, name: str, why: str) -> Iterator[SetAside]:
    return _lacking(choices, name, lambda column: _has(table, column), why)


def _columns_that_void(together: Choices, lacking: list[SetAside]) -> list[str]:
    """The lost columns of choices that go together, if too few are left to go on with."""
    named = {
        column
        for name, value in only(together, COLUMNS).items()
        for column in parts_of(name, value)
        if column is not None
    }
    lost = {part for one in lacking if one.name in together for part in one.parts} & named
    # A latitude is no use alone, and counts that lack a column would lose its people.
    needs_all = together.get("metric") == "haversine" or bool(together.get("counts"))
    return sorted(map(str, lost)) if lost == named or needs_all else []


def _is_off(value: object) -> bool:
    return value is None


def _has(table: Table | None, column: str | None) -> bool:
    """None is the choice of no column, which every table allows."""
    if column is None:
        return True
    try:
        return bool(table and table.column(column))
    except InputError:
        return False


def _has_column_of(table: Table, code: str) -> bool:
    """A code is COLUMN=VALUE. Any other stays in force, so that the page says how to write it."""
    signs = [place for place, sign in enumerate(code) if sign == "="]
    return not signs or any(_has(table, code[:place]) for place in signs)


def _has_group(dataset: Dataset, name: str | None) -> bool:
    try:
        return name is None or dataset.groups.number_of(name) >= 0
    except InputError:
        return False
