"""Deciding whether each column holds numbers or text, and which decimal mark it uses."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from kfc_core.model.arrays import Bools, Floats
from kfc_core.notices import Notice, quoted
from kfc_core.reading.arrow import any_contains
from kfc_core.reading.caps import with_caps
from kfc_core.reading.columns import Column
from kfc_core.reading.marks import gap_notice, is_census_code, is_suppressed
from kfc_core.reading.numbers import (
    Readings,
    is_missing,
    read_numbers,
    read_plain_numbers,
    trim,
    without_long_notes,
)

SAMPLE = 2_000  # about this many cells decide whether a column holds numbers
# A column that is mostly marks, such as "<5", still holds numbers if it has at most FEW_MARKS
# different marks and at least ENOUGH_NUMBERS different numbers.
FEW_MARKS = 3
ENOUGH_NUMBERS = 5
THREADS = 4
SET_THE_MARK = "If that is wrong, set the decimal mark (Data page, or --decimal)."


@dataclass(frozen=True, eq=False)
class _Scan:
    """What one column shows by itself, before the other columns are looked at."""

    missing: Bools
    suppressed: Bools  # the missing cells that hold a mark for a withheld value
    readings: Readings | None  # None for a column of text


@dataclass(frozen=True)
class _Hints:
    """What is known of a column's decimal mark apart from its own cells."""

    chosen: str | None  # the mark that the user set
    in_file: str | None  # the mark that the file's columns show, if they all show the same
    separator: str | None  # None for a format that stores numbers as numbers


def type_columns(
    cells: dict[str, pa.Array], decimal: str | None, separator: str | None
) -> dict[str, Column]:
    """Read each column of cells as numbers or as text.

    `decimal` is the mark that the user set, if any. `separator` is None for workbooks and Parquet.
    """
    with ThreadPoolExecutor(THREADS) as pool:  # Arrow releases the GIL
        scans = list(pool.map(lambda text: _scan(text, decimal), cells.values()))
    hints = _Hints(decimal, _only_mark_shown(scans), separator)
    columns = {}
    for name, text in cells.items():
        scan = scans.pop(0)  # frees the reading that is not used
        if scan.readings is None:
            column = Column(name, text, scan.missing)
        else:
            column = _column_of_numbers(name, text, scan.missing, scan.readings, hints)
        if scan.suppressed.any():
            meaning = "it marks a value that is withheld or does not apply"
            notice = gap_notice(name, text, scan.suppressed, meaning)
            column = column.without(scan.suppressed, notice)
        columns[name] = column
    return columns


def _only_mark_shown(scans: list[_Scan]) -> str | None:
    """The decimal mark that some cell of the file needs, unless another cell needs the other."""
    shown: set[str] = set()
    for scan in scans:
        if scan.readings is not None:
            shown.update(mark for mark, count in scan.readings.votes.items() if count)
    return shown.pop() if len(shown) == 1 else None


def _scan(text: pa.Array, decimal: str | None) -> _Scan:
    text = trim(without_long_notes(text))
    missing, suppressed = is_missing(text), is_suppressed(text)
    if (missing | suppressed).all() and _are_star_ratings(text.filter(pa.array(suppressed))):
        suppressed = np.zeros(len(text), dtype=bool)
    missing = missing | suppressed
    return _Scan(missing, suppressed, _read_if_numbers(text, missing, decimal))


def _are_star_ratings(marks: pa.Array) -> bool:
    """Whether the marks are different numbers of stars, and nothing else."""
    distinct = marks.unique().to_pylist()
    return len(distinct) > 1 and not "".join(distinct).strip("*")


def _read_if_numbers(text: pa.Array, missing: Bools, decimal: str | None) -> Readings | None:
    """The readings of a whole column, or None if a sample shows that it holds text."""
    present = np.flatnonzero(~missing)
    if not len(present):
        return None
    step = max(1, len(present) // SAMPLE)
    sampled_cells = text.take(present[::step])
    sample = read_numbers(sampled_cells)
    if sample.readable.mean() < 0.5 and not _has_marks_among_numbers(text, sampled_cells):
        return None
    if not _goes_against(decimal, sample.votes):
        readings = _read_quickly(text, missing, sample.votes)
        if readings is not None:
            return readings
    return _read_each_value_once(text)


def _has_marks_among_numbers(text: pa.Array, sampled_cells: pa.Array) -> bool:
    """Whether a few marks, such as "<5" or "N", stand among many different numbers."""
    distinct = sampled_cells.unique()
    if (~read_numbers(distinct).readable).sum() > FEW_MARKS:
        return False
    if len(distinct) < ENOUGH_NUMBERS + FEW_MARKS and len(sampled_cells) < len(text):
        distinct = text.unique()[:SAMPLE]  # the sample may have missed the numbers
    is_gap = is_missing(distinct) | is_suppressed(distinct)
    distinct = distinct.filter(pa.array(~is_gap))
    numbers = int(read_numbers(distinct).readable.sum())
    return numbers >= ENOUGH_NUMBERS and len(distinct) - numbers <= FEW_MARKS


def _goes_against(decimal: str | None, votes: dict[str, int]) -> bool:
    """Whether the user set a decimal mark, and some cell can be read only with the other."""
    return decimal is not None and any(count for mark, count in votes.items() if mark != decimal)


def _read_quickly(text: pa.Array, missing: Bools, votes: dict[str, int]) -> Readings | None:
    """Read a column of bare numbers, whose sample's `votes` already show its decimal mark.

    This returns None if any cell needs more care.
    """
    if not any(votes.values()):
        if any_contains(text, "."):
            return None
        whole = read_plain_numbers(text, missing)
        return None if whole is None else Readings(whole, whole)
    has_decimal_commas = votes["comma"] > 0
    if has_decimal_commas:
        if any_contains(text, "."):
            return None
        text = pc.replace_substring(text, ",", ".")
    values = read_plain_numbers(text, missing)
    if values is None:
        return None
    unreadable = np.full(len(values), np.nan)
    if has_decimal_commas:
        return Readings(point=unreadable, comma=values)
    return Readings(point=values, comma=unreadable)


def _read_each_value_once(text: pa.Array) -> Readings:
    """Read a column with full care, which is slow, but only once for each different cell."""
    encoded = text.dictionary_encode()
    distinct = read_numbers(encoded.dictionary)
    codes = encoded.indices.to_numpy()
    percents = 0
    if distinct.percents:
        percents = int(pc.sum(pc.match_substring(text, "%")).as_py())
    return Readings(distinct.point[codes], distinct.comma[codes], distinct.currencies, percents)


def _column_of_numbers(
    name: str, text: pa.Array, missing: Bools, readings: Readings, hints: _Hints
) -> Column:
    votes, ambiguous = readings.votes, readings.ambiguous
    mark, is_sure = _decimal_mark(readings, votes, hints)
    numbers = readings.only(mark) if hints.chosen else readings.preferring(mark)
    is_code = is_census_code(numbers)
    if is_code.any():
        numbers = np.where(is_code, np.nan, numbers)

    numbers, doubts = with_caps(name, text, numbers, mark)
    if not is_sure:
        doubts.append(_two_ways_notice(name, text, numbers, mark, int(ambiguous.argmax())))
    if hints.chosen is None and all(votes.values()):
        doubts.append(_mixed_marks_notice(name, mark))
    doubts += _doubts_on_signs(name, readings, numbers)

    mark_matters = any(votes.values()) or ambiguous.any()
    how = _how_it_was_read(readings, mark if mark_matters else None)
    column = Column(name, text, missing, numbers, how, tuple(doubts))
    if not is_code.any():
        return column
    meaning = "it is the US Census Bureau's code for no estimate"
    return column.without(is_code, gap_notice(name, text, is_code, meaning))


def _decimal_mark(readings: Readings, votes: dict[str, int], hints: _Hints) -> tuple[str, bool]:
    """A column's decimal mark, and whether that is sure enough to go without a warning."""
    if hints.chosen is not None:
        return hints.chosen, True
    if any(votes.values()):
        return max(votes, key=lambda mark: votes[mark]), True
    return _guess_mark(readings, hints)


def _guess_mark(readings: Readings, hints: _Hints) -> tuple[str, bool]:
    """The likelier mark of a column whose every cell fits both, and whether that is sure."""
    ambiguous = readings.ambiguous
    if not ambiguous.any():
        return "point", True
    row = ambiguous.argmax()
    is_written_with_points = abs(readings.point[row]) < abs(readings.comma[row])
    if is_written_with_points and hints.separator is None:
        return "point", True  # probably stored as numbers
    if hints.in_file:
        return hints.in_file, hints.in_file == "point" or hints.separator != ","
    if {"$", "£"} & set(readings.currencies):
        return "point", True
    # 950 beside 1.234 suggests thousands: with decimals it would be written 950.000.
    bare_numbers = readings.point[readings.point == readings.comma]
    suggests_thousands = bool((np.abs(bare_numbers) >= 100).any())
    if hints.separator != ";":
        return "point", is_written_with_points and not suggests_thousands
    if is_written_with_points:
        return ("comma" if suggests_thousands else "point"), False
    return ("point" if suggests_thousands else "comma"), False


def _two_ways_notice(name: str, text: pa.Array, numbers: Floats, mark: str, row: int) -> Notice:
    return Notice(
        f"The numbers in “{name}” can be read two ways; a decimal {mark} was assumed. "
        f"{SET_THE_MARK}",
        f"“{text[row].as_py().strip()}” in row {row + 1} became {numbers[row]:.10g}.",
    )


def _mixed_marks_notice(name: str, mark: str) -> Notice:
    return Notice(
        f"“{name}” mixes decimal points and commas. Each cell was read by its own mark, and "
        f"unclear ones with a {mark}. {SET_THE_MARK}"
    )


def _doubts_on_signs(name: str, readings: Readings, numbers: Floats) -> list[Notice]:
    """Notices on signs of currency or percent that are not the same in every cell."""
    doubts = []
    if len(readings.currencies) > 1:
        text = f"“{name}” mixes the currencies {quoted(readings.currencies)}; none was converted."
        doubts.append(Notice(text))
    if 0 < readings.percents < np.count_nonzero(np.nan_to_num(numbers)):
        text = f"Only some cells of “{name}” have a % sign. 12% was read as 12, not 0.12."
        doubts.append(Notice(text))
    return doubts


def _how_it_was_read(readings: Readings, mark: str | None) -> str:
    """Such as "numbers, decimal comma, € removed". `mark` is None where no cell depends on it."""
    phrases = ["numbers"]
    if mark is not None:
        phrases.append(f"decimal {mark}")
    if readings.currencies:
        phrases.append(f"{' '.join(readings.currencies)} removed")
    if readings.percents:
        phrases.append("12% read as 12")
    return ", ".join(phrases)
