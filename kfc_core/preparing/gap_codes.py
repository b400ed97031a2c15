"""Values that stand for "no value": those that the user names, and failed geocodes."""

from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from kfc_core.errors import InputError
from kfc_core.model.arrays import Bools
from kfc_core.notices import FixableError, Notice, Remedy, counted, listing, quoted
from kfc_core.preparing.choices import Preparation
from kfc_core.preparing.places.coordinates import find_coordinates
from kfc_core.reading.columns import Column
from kfc_core.reading.numbers import read_numbers, trim
from kfc_core.reading.reader import Table, fold

OPEN_SEA = 3  # degrees; points that mostly lie this near 0, 0 are made up, and 0, 0 is one of them


def with_gaps(table: Table, choices: Preparation) -> Table:
    """The table with these choices' gaps marked in its columns. The text stays as written."""
    columns, notices = dict(table.columns), []
    for entry in choices.missing:
        name, code = _split(entry, table, choices)
        rows = _holding(table.columns[name], code)
        if not rows.any():
            notices.append(Notice(f"No cell of “{name}” holds the gap code {quoted([code])}."))
        columns[name] = columns[name].without(rows)
    features = [columns[table.column(name).name] for name in choices.features]
    checked = without_failed_geocodes(features, choices.metric == "haversine")
    columns |= {column.name: column for column in checked}
    return replace(table, columns=columns, notices=(*table.notices, *notices))


def without_failed_geocodes(features: list[Column], on_globe: bool) -> list[Column]:
    """Latitude 0 with longitude 0, in the open sea, is what a failed address look-up leaves."""
    pair = features if on_globe and len(features) == 2 else [*(find_coordinates(features) or ())]
    degrees = [column.numbers for column in pair if column.numbers is not None]
    if len(degrees) < 2:
        return features
    reach = np.maximum(*np.abs(degrees))
    failed = reach == 0
    if not failed.any() or (reach > OPEN_SEA).sum() <= (reach[~failed] <= OPEN_SEA).sum():
        return features
    notice = Notice(
        f"{quoted(c.name for c in pair)} are 0, 0 in {counted(int(failed.sum()), 'row')}. That "
        "was read as no value: it is what a failed address look-up leaves.",
        f"See row {listing(np.flatnonzero(failed) + 1)}.",
    )
    marked = {pair[0]: pair[0].without(failed, notice), pair[1]: pair[1].without(failed)}
    return [marked.get(column, column) for column in features]


def _split(entry: str, table: Table, choices: Preparation) -> tuple[str, str]:
    """Either side may hold an equals sign of its own."""
    problem = "It must be a column, an equals sign and a code, such as age=999."
    for position in reversed([place for place, sign in enumerate(entry) if sign == "="]):
        try:
            return table.column(entry[:position]).name, entry[position + 1 :].strip()
        except InputError as error:
            problem = str(error)
    rest = tuple(other for other in choices.missing if other != entry)
    raise FixableError(
        f"The gap code {quoted([entry])} cannot be used. {problem}",
        Remedy("Remove that code", {"missing": rest}, ""),
    )


def _holding(column: Column, code: str) -> Bools:
    if column.numbers is None:
        coded = trim(column.text).dictionary_encode()
        alike = np.array([fold(cell) == fold(code) for cell in coded.dictionary.to_pylist()])
        return alike[coded.indices.to_numpy()]
    written = pc.equal(pc.utf8_lower(trim(column.text)), code.lower())
    read = read_numbers(pa.array([code]))
    value = (read.comma if np.isnan(read.point[0]) else read.point)[0]
    return written.to_numpy(zero_copy_only=False) | (column.numbers == value)
