"""Candidate sites, matched to the people's features by column name."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from copy import copy
from dataclasses import dataclass, replace

import numpy as np

from kfc_core.errors import InputError
from kfc_core.model.arrays import Floats, Ints
from kfc_core.model.rules.sites import KEPT_SITES, SiteList
from kfc_core.notices import FixableError, Notice, Remedy, counted, listing, quoted
from kfc_core.preparing.features import Features
from kfc_core.preparing.gap_codes import without_failed_geocodes
from kfc_core.preparing.joining.ids import Ids
from kfc_core.preparing.joining.joins import join
from kfc_core.preparing.places.coordinates import find_coordinates
from kfc_core.preparing.places.site_names import names_for_ids, names_of_sites
from kfc_core.preparing.side_tables import IGNORE_SEATS
from kfc_core.preparing.travel.matrix import Travel
from kfc_core.reading.columns import Column
from kfc_core.reading.reader import Table

BARE_NUMBER = re.compile(r"(0|[1-9]\d*)(\.0+)?")


@dataclass(frozen=True, eq=False)
class Sites:
    """The places where a center may stand."""

    table: Table | None  # None if they come from a travel table alone, or from today's zones
    values: Floats  # sites x features, in the original units
    names: list[str]  # as they are shown
    notices: tuple[Notice, ...]
    seats: Floats | None = None
    rows: Ints | None = None  # each site's row in `table`
    ids: list[str] | None = None  # what other files call them, where that is not their names
    own_names: list[str] | None = None  # their names before any were changed by `renamed`

    @property
    def are_placed(self) -> bool:
        """Whether their own file says where on the globe they are."""
        return bool(self.table and find_coordinates(self.table.columns.values()))

    @property
    def keys(self) -> list[str]:
        """The names that settings know them by, whatever they are called on screen."""
        return self.own_names or self.names

    def find(self, wanted: Sequence[str]) -> Ints:
        """The site that each of these names or ids stands for, or -1 if there is none.

        Capitals and leading zeros count only where they tell two sites apart.
        """
        namings = [names for names in (self.keys, self.ids, self.names) if names]
        # In reverse, so that a key wins over another site's id or name.
        exact = {name: site for names in reversed(namings) for site, name in enumerate(names)}
        sites = np.array([exact.get(name, -1) for name in wanted], dtype=int)
        for names in namings:
            unknown = np.flatnonzero(sites < 0)
            if not len(unknown):
                break
            asked = Ids.from_texts("", (wanted[position] for position in unknown.tolist()))
            sites[unknown] = join(Ids.from_texts("", names), asked).rows
        return sites

    def renamed(self, names: Mapping[str, str], kind: str) -> "Sites":
        """The sites under the user's `names`, by key. `kind` is a word such as "Site" or "Zone"."""
        shown = [names.get(key) or _readable(key, kind) for key in self.keys]
        if shown == self.names:
            return self
        ids = self.ids
        if not ids and any(key in names for key in self.keys):
            ids = self.keys
        return replace(self, names=shown, own_names=self.keys, ids=ids)

    def numbers_of(self, wanted: tuple[str, ...], rule: SiteList = KEPT_SITES) -> tuple[int, ...]:
        """The sites that a rule lists, each once. A name that is no site's is refused."""
        sites = self.find(wanted).tolist()
        unknown = [name for name, site in zip(wanted, sites, strict=True) if site < 0]
        if unknown:
            rest = tuple(name for name in wanted if name not in unknown)
            raise FixableError(
                f"{quoted(unknown)} is to be {rule.fate} ({rule.flag}), but is not a site. "
                f"The sites are {quoted(self.names, 8)}.",
                Remedy(f"Drop it from {rule.title}", {rule.name: rest}, ""),
            )
        return tuple(dict.fromkeys(sites))


def read_sites(
    table: Table, features: tuple[str, ...], on_globe: bool = False, capacity: str | None = None
) -> Sites:
    """The sites of `table` that have every feature. `capacity` names the column of seats."""
    columns = without_failed_geocodes(_feature_columns(table, features, on_globe), on_globe)
    values = np.column_stack([_numbers_or_nan(column) for column in columns])
    is_complete = np.isfinite(values).all(axis=1) & ~table.overfull
    if not is_complete.any():
        raise InputError(f"No site in {table.name} has a number for every feature. Fill them in.")
    notices = [doubt for column in columns for doubt in column.doubts]
    incomplete = np.flatnonzero(~is_complete)
    if len(incomplete):
        warning = (
            f"Left out {counted(len(incomplete), 'site')} without a number for every feature: "
            f"row {listing(incomplete + 1)}."
        )
        notices.append(Notice(warning))
    rows = np.flatnonzero(is_complete)
    seat_column = _seat_column(table, capacity)
    in_use = {column.name for column in (*columns, seat_column) if column is not None}
    names = names_of_sites(table, rows, in_use)
    return Sites(
        table=table,
        values=values[rows],
        names=names,
        notices=_all_notices(table, notices, seat_column),
        seats=_seats(seat_column, rows, names),
        rows=rows,
    )


def sites_of_travel(
    travel: Travel, table: Table | None, features: Features, nearest_values: Floats
) -> Sites:
    """The sites that a travel table has, with the names, places and seats that `table` gives.

    A site needs no place of its own. On a map it then stands at the row that is nearest to it,
    whose features are in `nearest_values`.
    """
    if table is None or travel.site_rows is None:
        return Sites(None, nearest_values, travel.sites, ())
    rows = travel.site_rows
    values = nearest_values.copy()
    if features.columns:
        with suppress(InputError):  # the file need not place them
            placed = read_sites(table, features.names, features.choices.metric == "haversine")
            assert placed.rows is not None
            values[np.isin(rows, placed.rows)] = placed.values[np.isin(placed.rows, rows)]
    seat_column = _seat_column(table, features.choices.capacity)
    names = names_for_ids(table, rows, travel.sites)
    return Sites(
        table=table,
        values=values,
        names=names,
        notices=_all_notices(table, [], seat_column),
        seats=_seats(seat_column, rows, names),
        rows=rows,
        ids=None if names == travel.sites else travel.sites,
    )


def _readable(key: str, kind: str) -> str:
    """A bare number, such as a ward's, reads badly as a name, so it gets `kind` before it."""
    number = BARE_NUMBER.fullmatch(key)
    return f"{kind} {number[1]}" if number else key


def _feature_columns(table: Table, features: tuple[str, ...], on_globe: bool) -> list[Column]:
    """The sites' columns for these features. Latitude and longitude may be named otherwise."""
    try:
        return [table.column(name) for name in features]
    except InputError as error:
        if on_globe and (coordinates := find_coordinates(table.columns.values())):
            return list(coordinates)
        if table.unplaced:
            raise copy(table.unplaced) from error
        raise InputError(f"Candidate sites need every feature. {error}") from error


def _numbers_or_nan(column: Column) -> Floats:
    return np.full(len(column.text), np.nan) if column.numbers is None else column.numbers


def _all_notices(
    table: Table, notices: list[Notice], seat_column: Column | None
) -> tuple[Notice, ...]:
    """The reader's warnings, these, and those on the seats; each with the file's name."""
    on_seats = seat_column.doubts if seat_column else ()
    return (*table.notices_with_name, *table.named([*notices, *on_seats]))


def _seat_column(table: Table, name: str | None) -> Column | None:
    if name is None:
        return None
    try:
        return table.column(name)
    except InputError as error:
        message = f"Seats (--capacity) must be a column of the sites' file. {error}"
        raise FixableError(message, IGNORE_SEATS) from error


def _seats(column: Column | None, rows: Ints, names: list[str]) -> Floats | None:
    if column is None:
        return None
    seats = _numbers_or_nan(column)[rows]
    wrong = np.flatnonzero(~(np.isfinite(seats) & (seats >= 0)))
    if len(wrong):
        cell = column.cells(rows[wrong[:1]])[0]
        raise FixableError(
            f"“{column.name}” is {quoted([cell]) if cell else 'empty'} for the site "
            f"{quoted([names[wrong[0]]])}, but seats must be a number, 0 or more. Mend it, or "
            "choose another column.",
            IGNORE_SEATS,
        )
    return seats
