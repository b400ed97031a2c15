"""Values that stand for "no value": those that the user names, and failed geocodes."""

from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from kfc_core.errors import InputError
from kfc_core.model.arrays import Bools, Floats
from kfc_core.notices import FixableError, Notice, Remedy, counted, listing, quoted
from kfc_core.preparing.choices import Preparation
from kfc_core.preparing.places.coordinates import find_coordinates
from kfc_core.reading.columns import Column
from kfc_core.reading.numbers import read_numbers, trim
from kfc_core.reading.reader import Table, fold

OPEN_SEA = 3  # degrees around 0, 0 in which there is no land


def with_gaps(table: Table, choices: Preparation) -> Table:
    """The table with these choices' gaps marked in its columns. The text stays as written."""
    columns = dict(table.columns)
    notices = list(table.notices)
    for entry in choices.missing:
        name, code = _column_and_code(entry, table, choices)
        is_coded = _cells_holding(table.columns[name], code)
        if not is_coded.any():
            notices.append(Notice(f"No cell of “{name}” holds the gap code {quoted([code])}."))
        columns[name] = columns[name].without(is_coded)
    features = [columns[table.column(name).name] for name in choices.features]
    for column in without_failed_geocodes(features, choices.metric == "haversine"):
        columns[column.name] = column
    return replace(table, columns=columns, notices=tuple(notices))


def without_failed_geocodes(features: list[Column], on_globe: bool) -> list[Column]:
    """The features with a gap for latitude 0 with longitude 0, which a failed look-up leaves."""
    coordinates = features if on_globe and len(features) == 2 else find_coordinates(features)
    if not coordinates:
        return features
    first, second = coordinates
    if first.numbers is None or second.numbers is None:
        return features
    degrees_from_zero = np.maximum(np.abs(first.numbers), np.abs(second.numbers))
    is_failed = degrees_from_zero == 0
    if not is_failed.any() or _are_made_up(degrees_from_zero[~is_failed]):
        return features
    notice = Notice(
        f"{quoted([first.name, second.name])} are 0, 0 in {counted(int(is_failed.sum()), 'row')}. "
        "That was read as no value: it is what a failed address look-up leaves.",
        f"See row {listing(np.flatnonzero(is_failed) + 1)}.",
    )
    marked = {first: first.without(is_failed, notice), second: second.without(is_failed)}
    return [marked.get(column, column) for column in features]


def _are_made_up(degrees_from_zero: Floats) -> bool:
    """Points that mostly lie in the open sea are made up, and 0, 0 is then just one of them."""
    return (degrees_from_zero <= OPEN_SEA).sum() >= (degrees_from_zero > OPEN_SEA).sum()


def _column_and_code(entry: str, table: Table, choices: Preparation) -> tuple[str, str]:
    """Splits COLUMN=CODE. Either side may hold an equals sign, so each sign is tried."""
    reason = "It must be a column, an equals sign and a code, such as age=999."
    signs = [position for position, letter in enumerate(entry) if letter == "="]
    for position in reversed(signs):
        try:
            return table.column(entry[:position]).name, entry[position + 1 :].strip()
        except InputError as error:
            reason = str(error)
    others = tuple(other for other in choices.missing if other != entry)
    raise FixableError(
        f"The gap code {quoted([entry])} cannot be used. {reason}",
        Remedy("Remove that code", {"missing": others}, ""),
    )


def _cells_holding(column: Column, code: str) -> Bools:
    """Which cells hold the code: as text in any case, or as the same number."""
    if column.numbers is None:
        coded = trim(column.text).dictionary_encode()
        is_code = np.array([fold(cell) == fold(code) for cell in coded.dictionary.to_pylist()])
        return is_code[coded.indices.to_numpy()]
    is_written_so = pc.equal(pc.utf8_lower(trim(column.text)), code.lower())
    readings = read_numbers(pa.array([code]))
    value = readings.comma[0] if np.isnan(readings.point[0]) else readings.point[0]
    return is_written_so.to_numpy(zero_copy_only=False) | (column.numbers == value)
