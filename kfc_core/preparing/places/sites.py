"""Candidate facilities, matched to the people's features by column name."""

import re
from collections import Counter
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
from kfc_core.preparing.site_labels import readable_names
from kfc_core.preparing.travel.matrix import Travel
from kfc_core.reading.columns import Column
from kfc_core.reading.reader import Table

BARE_NUMBER = re.compile(r"(0|[1-9]\d*)(\.0+)?")


@dataclass(frozen=True, eq=False)
class Sites:
    table: Table | None  # None if they come from a travel table alone, or from today's zones
    values: Floats  # in the original units
    names: list[str]
    notices: tuple[Notice, ...]
    seats: Floats | None = None
    rows: Ints | None = None  # of the table
    ids: list[str] | None = None  # in the travel table, where those are not the names
    own_names: list[str] | None = None  # where they are renamed

    @property
    def are_placed(self) -> bool:
        """Whether their own file says where on the globe they are."""
        return bool(self.table and find_coordinates(self.table.columns.values()))

    @property
    def keys(self) -> list[str]:
        """The names that settings know them by, whatever they are called on screen."""
        return self.own_names or self.names

    def find(self, wanted: Sequence[str]) -> Ints:
        """By names or ids; -1 for none. Case and zeros count only where they tell sites apart."""
        spellings = [names for names in (self.keys, self.ids, self.names) if names]
        exact = {name: site for names in spellings[::-1] for site, name in enumerate(names)}
        found = np.array([exact.get(name, -1) for name in wanted], dtype=int)
        for names in spellings:
            rest = np.flatnonzero(found < 0)
            asked = Ids.from_texts("", (wanted[place] for place in rest.tolist()))
            found[rest] = join(Ids.from_texts("", names), asked).rows if len(rest) else -1
        return found

    def renamed(self, names: Mapping[str, str], kind: str) -> "Sites":
        """A bare number, such as a ward's, reads badly as a name, so it gets `kind` before it."""
        numbers = (BARE_NUMBER.fullmatch(key) for key in self.keys)
        shown = [
            names.get(key) or (f"{kind} {number[1]}" if number else key)
            for key, number in zip(self.keys, numbers, strict=True)
        ]
        if shown == self.names:
            return self
        ids = self.ids or (self.keys if names.keys() & set(self.keys) else None)
        return replace(self, names=shown, own_names=self.keys, ids=ids)

    def numbers_of(self, wanted: tuple[str, ...], rule: SiteList = KEPT_SITES) -> tuple[int, ...]:
        found = self.find(wanted).tolist()
        if unknown := [name for name, site in zip(wanted, found, strict=True) if site < 0]:
            rest = tuple(name for name in wanted if name not in unknown)
            raise FixableError(
                f"{quoted(unknown)} is to be {rule.fate} ({rule.flag}), but is not a site. "
                f"The sites are {quoted(self.names, 8)}.",
                Remedy(f"Drop it from {rule.title}", {rule.name: rest}, ""),
            )
        return tuple(dict.fromkeys(found))


def read_sites(
    table: Table, features: tuple[str, ...], on_globe: bool = False, capacity: str | None = None
) -> Sites:
    """On the globe, the features are latitude and longitude, which the sites may name otherwise."""
    try:
        columns = [table.column(name) for name in features]
    except InputError as error:
        columns = list(find_coordinates(table.columns.values()) or ()) if on_globe else []
        if not columns and table.unplaced:
            raise copy(table.unplaced) from error
        if not columns:
            raise InputError(f"Candidate sites need every feature. {error}") from error
    columns = without_failed_geocodes(columns, on_globe)
    numbers = [np.full(len(table), np.nan) if c.numbers is None else c.numbers for c in columns]
    values = np.column_stack(numbers)
    complete = np.isfinite(values).all(axis=1) & ~table.overfull
    if not complete.any():
        raise InputError(f"No site in {table.name} has a number for every feature. Fill them in.")
    notices = [doubt for column in columns for doubt in column.doubts]
    if len(gaps := np.flatnonzero(~complete)):
        said = f"Left out {counted(len(gaps), 'site')} without a number for every feature"
        notices.append(Notice(f"{said}: row {listing(gaps + 1)}."))
    rows = np.flatnonzero(complete)
    seats = None if capacity is None else _seat_column(table, capacity)
    used = {column.name for column in (*columns, seats) if column is not None}
    others = [column for column in table.columns.values() if column.name not in used]
    label = max(others, key=lambda c: (c.distinct == len(table), c.numbers is None), default=None)
    cells = label.cells(rows) if label and label.distinct > len(table) / 2 else [""] * len(rows)
    names = [cell or f"site {row + 1}" for cell, row in zip(cells, rows, strict=True)]
    times = Counter(names)
    names = [
        f"{n} (row {row + 1})" if times[n] > 1 else n for n, row in zip(names, rows, strict=True)
    ]
    notices += seats.doubts if seats else ()
    named = (*table.notices_with_name, *table.named(notices))
    capacities = None if seats is None else _seats(seats, rows, names)
    return Sites(table, values[rows], names, named, capacities, rows)


def sites_of_travel(
    travel: Travel, table: Table | None, features: Features, nearest_rows: Floats
) -> Sites:
    """A site needs no place of its own: on a map it then stands at the row nearest to it."""
    if table is None or travel.site_rows is None:
        return Sites(None, nearest_rows, travel.sites, ())
    rows, values, choices = travel.site_rows, nearest_rows.copy(), features.choices
    if features.columns:
        with suppress(InputError):
            placed = read_sites(table, features.names, choices.metric == "haversine")
            assert placed.rows is not None
            values[np.isin(rows, placed.rows)] = placed.values[np.isin(placed.rows, rows)]
    seats = None if choices.capacity is None else _seat_column(table, choices.capacity)
    notices = seats.doubts if seats else ()
    named = (*table.notices_with_name, *table.named(notices))
    names = readable_names(table, rows, travel.sites)
    capacity = None if seats is None else _seats(seats, rows, names)
    ids = None if names == travel.sites else travel.sites
    return Sites(table, values, names, named, capacity, rows, ids)


def _seat_column(table: Table, name: str) -> Column:
    try:
        return table.column(name)
    except InputError as error:
        raise FixableError(
            f"Seats (--capacity) must be a column of the sites' file. {error}",
            Remedy("Ignore seats", {"capacity": None}, ""),
        ) from error


def _seats(column: Column, rows: Ints, names: list[str]) -> Floats:
    seats = np.full(len(rows), np.nan) if column.numbers is None else column.numbers[rows]
    if len(wrong := np.flatnonzero(~(np.isfinite(seats) & (seats >= 0)))):
        cell = column.cells(rows[wrong[:1]])[0]
        raise FixableError(
            f"“{column.name}” is {quoted([cell]) if cell else 'empty'} for the site "
            f"{quoted([names[wrong[0]]])}, but seats must be a number, 0 or more. Mend it, or "
            "choose another column.",
            Remedy("Ignore seats", {"capacity": None}, ""),
        )
    return seats
