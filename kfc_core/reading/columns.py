"""Deciding whether a column holds numbers or text, and which decimal mark it uses."""

from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from kfc_core.model.arrays import Bools, Floats, Ints
from kfc_core.notices import Notice, quoted
from kfc_core.reading.marks import gap_notice, is_census_code, is_suppressed, with_caps
from kfc_core.reading.numbers import (
    Readings,
    is_missing,
    read_numbers,
    read_plain_numbers,
    trim,
    without_long_notes,
)

SAMPLE = 2_000
FEW_MARKS = 3
ENOUGH_NUMBERS = 5


@dataclass(frozen=True, eq=False)
class Column:
    name: str
    text: pa.Array  # as in the file
    missing: Bools
    numbers: Floats | None = None  # NaN where missing or unreadable; None for text
    how: str = "text"
    doubts: tuple[Notice, ...] = ()  # said whenever the column is used as numbers
    gaps: tuple[Notice, ...] = ()  # of those, the ones that also bear on it as groups

    @cached_property
    def distinct(self) -> int:
        present = self.text.filter(pa.array(~self.missing)) if self.missing.any() else self.text
        return pc.count_distinct(trim(present)).as_py()

    @property
    def unreadable(self) -> Bools:
        if self.numbers is None:
            return np.zeros(len(self.text), dtype=bool)
        return ~np.isfinite(self.numbers) & ~self.missing

    def without(self, rows: Bools, *why: Notice) -> "Column":
        """With these rows as gaps."""
        numbers = None if self.numbers is None else np.where(rows, np.nan, self.numbers)
        doubts, gaps = (*self.doubts, *why), (*self.gaps, *why)
        return replace(self, missing=self.missing | rows, numbers=numbers, doubts=doubts, gaps=gaps)

    def cells(self, rows: Ints) -> list[str]:
        return trim(self.text.take(rows)).to_pylist()


@dataclass(frozen=True, eq=False)
class _Scan:
    missing: Bools
    suppressed: Bools  # among the missing
    readings: Readings | None


def type_columns(
    cells: dict[str, pa.Array], decimal: str | None, separator: str | None
) -> dict[str, Column]:
    """`decimal` is the user's override; `separator` is None for workbooks and Parquet."""
    with ThreadPoolExecutor(4) as pool:  # Arrow releases the GIL
        scans = list(pool.map(lambda text: _scan(text, decimal), cells.values()))
    votes: Counter[str] = Counter()
    for scan in scans:
        votes.update(scan.readings.votes if scan.readings else {})
    in_file = next(iter(+votes)) if len(+votes) == 1 else None
    columns = {}
    for name, text in cells.items():
        scan = scans.pop(0)  # frees the reading that is not used
        column = Column(name, text, scan.missing)
        if scan.readings:
            column = _numeric(name, text, scan.missing, scan.readings, decimal, in_file, separator)
        if scan.suppressed.any():
            meaning = "it marks a value that is withheld or does not apply"
            column = column.without(
                scan.suppressed, gap_notice(name, text, scan.suppressed, meaning)
            )
        columns[name] = column
    return columns


def _scan(text: pa.Array, decimal: str | None) -> _Scan:
    text = trim(without_long_notes(text))
    missing, suppressed = is_missing(text), is_suppressed(text)
    if (missing | suppressed).all() and _are_star_ratings(text.filter(pa.array(suppressed))):
        suppressed = np.zeros(len(text), dtype=bool)
    missing = missing | suppressed
    return _Scan(missing, suppressed, _read(text, missing, decimal))


def _are_star_ratings(marks: pa.Array) -> bool:
    distinct = marks.unique().to_pylist()
    return len(distinct) > 1 and not "".join(distinct).strip("*")


def _is_mostly_marks(text: pa.Array, sample: pa.Array) -> bool:
    """Whether a few marks, such as "<5" or "N", stand among many different numbers."""
    distinct = sample.unique()
    if (~read_numbers(distinct).readable).sum() > FEW_MARKS:
        return False
    if len(distinct) < ENOUGH_NUMBERS + FEW_MARKS and len(sample) < len(text):
        distinct = text.unique()[:SAMPLE]
    distinct = distinct.filter(pa.array(~(is_missing(distinct) | is_suppressed(distinct))))
    numbers = int(read_numbers(distinct).readable.sum())
    return numbers >= ENOUGH_NUMBERS and len(distinct) - numbers <= FEW_MARKS


def _read(text: pa.Array, missing: Bools, decimal: str | None) -> Readings | None:
    present = np.flatnonzero(~missing)
    if not len(present):
        return None
    cells = text.take(present[:: max(1, len(present) // SAMPLE)])
    sample = read_numbers(cells)
    if sample.readable.mean() < 0.5 and not _is_mostly_marks(text, cells):
        return None
    overruled = any(count and decimal not in (None, mark) for mark, count in sample.votes.items())
    if not overruled and (quick := _read_quickly(text, missing, sample.votes)):
        return quick
    coded = text.dictionary_encode()
    each, codes = read_numbers(coded.dictionary), coded.indices.to_numpy()
    percents = int(pc.sum(pc.match_substring(text, "%")).as_py()) if each.percents else 0
    return Readings(each.point[codes], each.comma[codes], each.currencies, percents)


def _read_quickly(text: pa.Array, missing: Bools, votes: dict[str, int]) -> Readings | None:
    """For a column of bare numbers whose sample already shows its decimal mark."""
    if not any(votes.values()):
        whole = None if _contains(text, ".") else read_plain_numbers(text, missing)
        return None if whole is None else Readings(whole, whole)
    if votes["comma"] and _contains(text, "."):
        return None
    values = read_plain_numbers(
        pc.replace_substring(text, ",", ".") if votes["comma"] else text, missing
    )
    if values is None:
        return None
    other = np.full(len(values), np.nan)
    return Readings(other, values) if votes["comma"] else Readings(values, other)


def _contains(text: pa.Array, mark: str) -> bool:
    return pc.any(pc.match_substring(text, mark)).as_py()


def _numeric(
    name: str,
    text: pa.Array,
    missing: Bools,
    readings: Readings,
    decimal: str | None,
    in_file: str | None,
    separator: str | None,
) -> Column:
    votes, ambiguous = readings.votes, readings.ambiguous
    override = "If that is wrong, set the decimal mark (Data page, or --decimal)."
    mark, sure = decimal, True
    if mark is None and any(votes.values()):
        mark = max(votes, key=lambda convention: votes[convention])
    elif mark is None:
        mark, sure = _guess_mark(readings, in_file, separator)
    first, second = readings.point, readings.comma
    if mark == "comma":
        first, second = second, first
    numbers = first if decimal or first is second else np.where(np.isnan(first), second, first)
    if (coded := is_census_code(numbers)).any():
        numbers = np.where(coded, np.nan, numbers)
    numbers, doubts = with_caps(name, text, numbers, mark)
    if not sure:
        row = int(ambiguous.argmax())
        said = f"The numbers in “{name}” can be read two ways; a decimal {mark} was assumed."
        example = f"“{text[row].as_py().strip()}” in row {row + 1} became {numbers[row]:.10g}."
        doubts.append(Notice(f"{said} {override}", example))
    if decimal is None and all(votes.values()):
        said = f"“{name}” mixes decimal points and commas. Each cell was read by its own mark"
        doubts.append(Notice(f"{said}, and unclear ones with a {mark}. {override}"))
    if len(readings.currencies) > 1:
        said = f"“{name}” mixes the currencies {quoted(readings.currencies)}; none was converted."
        doubts.append(Notice(said))
    if 0 < readings.percents < np.count_nonzero(np.nan_to_num(numbers)):
        said = f"Only some cells of “{name}” have a % sign. 12% was read as 12, not 0.12."
        doubts.append(Notice(said))
    traits = [
        f"decimal {mark}" if any(votes.values()) or ambiguous.any() else "",
        f"{' '.join(readings.currencies)} removed" if readings.currencies else "",
        "12% read as 12" if readings.percents else "",
    ]
    how = ", ".join(filter(None, ["numbers", *traits]))
    column = Column(name, text, missing, numbers, how, tuple(doubts))
    if not coded.any():
        return column
    meaning = "it is the US Census Bureau's code for no estimate"
    return column.without(coded, gap_notice(name, text, coded, meaning))


def _guess_mark(readings: Readings, in_file: str | None, separator: str | None) -> tuple[str, bool]:
    """For a column with no telling cell: the likelier decimal mark, and whether that is safe."""
    ambiguous = readings.ambiguous
    if not ambiguous.any():
        return "point", True
    row = ambiguous.argmax()
    has_points = abs(readings.point[row]) < abs(readings.comma[row])
    if has_points and separator is None:
        return "point", True  # probably stored as numbers
    if in_file:
        return in_file, in_file == "point" or separator != ","
    if {"$", "£"} & set(readings.currencies):
        return "point", True
    # 950 beside 1.234 suggests thousands: with decimals it would be written 950.000.
    has_bare = bool((np.abs(readings.point[readings.point == readings.comma]) >= 100).any())
    if separator == ";":
        return ("comma" if has_points == has_bare else "point"), False
    return "point", has_points and not has_bare
