"""A column of ids, which are text, and the spellings that mean the same id."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from kfc_core.model.arrays import Floats, Ints
from kfc_core.preparing.joining.headings import is_named_as_id
from kfc_core.reading.columns import Column
from kfc_core.reading.numbers import trim
from kfc_core.reading.reader import Table

QUANTITY = re.compile(r"-?(0|[1-9]\d{0,5})(\.\d+)?")
TEXT_MARK = r"^'(\s*[=+\-@].)"  # our CSV files have it before what a spreadsheet would run
MOSTLY = 0.9  # a column this distinct was meant as ids, so its repeats are worth a word
SAMPLE = 100
MOST_SEARCHED_CELLS, FIRST_COLUMNS = 3_000_000, 12
# The parts of a US census id, with their digits. A block's number starts with its group's.
CENSUS_PARTS = {
    "state(fp|a|fips)?": 2,
    "county(fp|a|fips)?": 3,
    "tract(ce|a)?": 6,
    "block(ce|a)?": 4,
    "blkgrp(ce|a)?|block.?group": 1,
}


@dataclass(frozen=True, eq=False)
class Ids:
    """A column as its distinct texts."""

    name: str
    texts: pa.Array
    codes: Ints  # each row's place in `texts`

    @classmethod
    def of(cls, column: Column) -> "Ids":
        return cls.from_cells(column.name, column.text)

    @classmethod
    def from_cells(cls, name: str, cells: pa.Array) -> "Ids":
        coded = trim(cells).dictionary_encode()
        return cls(name, coded.dictionary, coded.indices.to_numpy().astype(int))

    @classmethod
    def from_texts(cls, name: str, texts: Iterable[str]) -> "Ids":
        return cls.from_cells(name, pa.array(list(texts), pa.string()))

    @cached_property
    def values(self) -> list[str]:
        return self.texts.to_pylist()

    @cached_property
    def loose(self) -> pa.Array:
        return _loosened(self.texts)

    @cached_property
    def undotted(self) -> pa.Array:
        """For the tract 06081602900 as some write it: 060816029.00."""
        return _loosened(_replaced(self.texts, ".", r"^(\d{8,9})\.(\d\d)$", r"\1\2"))

    @cached_property
    def is_code(self) -> bool:
        """Unlike a count or a measure, which can happen to differ in every row too."""
        return not all(QUANTITY.fullmatch(text) for text in self.texts[:SAMPLE].to_pylist() if text)

    @cached_property
    def _whole_numbers(self) -> Floats:
        """Those of up to six digits."""
        is_small = pc.and_(
            pc.ascii_is_decimal(self.loose), pc.less(pc.binary_length(self.loose), 7)
        )
        return self.loose.filter(is_small).cast(pa.float64()).to_numpy()

    @property
    def density(self) -> float:
        """The chance that a small whole number in their range is one of them."""
        numbers = self._whole_numbers
        return 0 if 2 * len(numbers) < len(self.texts) else len(numbers) / (np.ptp(numbers) + 1)

    @property
    def first(self) -> float:
        return self._whole_numbers.min()

    @property
    def is_numbering(self) -> bool:
        """1, 2, 3 and so on. Two files may each number their rows, in different orders."""
        return bool(self.density > 0.8 and self.first <= 1)

    @cached_property
    def repeated(self) -> list[str]:
        often = np.flatnonzero(np.bincount(self.codes) > 1)
        return [text for text in self.texts.take(often).to_pylist() if text]

    def at(self, rows: Ints) -> list[str]:
        return self.texts.take(self.codes[rows]).to_pylist()

    def rows_of(self, text: str) -> Ints:
        return np.flatnonzero(self.codes == self.values.index(text))

    def pairs_with(self, other: "Ids") -> int:
        """How many different pairs the two columns make."""
        return len(pd.unique(self.codes * len(other.texts) + other.codes))


def searched_columns(table: Table, most_cells: int = MOST_SEARCHED_CELLS) -> list[Column]:
    """In a large table, ids are looked for only in the first columns, in text, and by name."""
    is_small = len(table) * len(table.columns) <= most_cells
    return [
        column
        for place, column in enumerate(table.columns.values())
        if is_small
        or place < FIRST_COLUMNS
        or column.numbers is None
        or is_named_as_id(column.name)
    ]


def id_columns(table: Table) -> list[Ids]:
    """All that could tell the rows apart."""
    distinct = (c for c in searched_columns(table) if c.distinct >= MOSTLY * len(table))
    return [*map(Ids.of, distinct), *census_ids(table)]


def census_ids(table: Table) -> list[Ids]:
    """Where an id is in parts, such as state, county and tract: with the state, and without."""
    parts: dict[int, tuple[str, pa.Array]] = {}
    for words, digits in CENSUS_PARTS.items():
        for name, column in table.columns.items():
            if re.fullmatch(rf"({words})(_?\d\d)?", name, re.IGNORECASE):
                cells = trim(column.text)
                if pc.all(pc.match_substring_regex(cells, rf"^\d{{1,{digits}}}$")).as_py():
                    parts[digits] = name, pc.utf8_lpad(cells, digits, "0")
    if 4 in parts:
        parts.pop(1, None)
    every = list(parts.values()) if 3 in parts else []
    return [
        Ids.from_cells(
            "+".join(name for name, _ in some),
            pc.binary_join_element_wise(*(cells for _, cells in some), ""),
        )
        for some in ([every, every[1:]] if 2 in parts else [every])
        if len(some) > 1
    ]


def _loosened(texts: pa.Array) -> pa.Array:
    """Without capitals, a text mark, a census prefix, or the zeros that a spreadsheet drops."""
    if pc.all(pc.ascii_is_decimal(texts)).as_py():
        has_zeros = pc.any(pc.and_(pc.starts_with(texts, "0"), pc.not_equal(texts, "0"))).as_py()
        return pc.utf8_lpad(pc.ascii_ltrim(texts, "0"), 1, "0") if has_zeros else texts
    if not pc.all(pc.string_is_ascii(texts)).as_py():
        texts = pc.replace_substring_regex(pc.utf8_normalize(texts, "NFC"), r"\pZ", " ")
    texts = _replaced(pc.utf8_lower(texts), "  ", " +", " ")
    texts = _replaced(texts, "'", TEXT_MARK, r"\1")
    texts = _replaced(texts, "us", r"^\d{3}\w{2,4}us(\d+)$", r"\1")  # 1400000US06053010000
    texts = _replaced(texts, "g", r"^g(\d\d)0(\d{3})0(\d*)$", r"\1\2\3")  # NHGIS's GISJOIN
    is_number = pc.ascii_is_decimal(pc.replace_substring(texts, ".", "", max_replacements=1))
    without_final = pc.ascii_rtrim(pc.ascii_rtrim(texts, "0"), ".")
    bare = pc.ascii_ltrim(pc.if_else(pc.match_substring(texts, "."), without_final, texts), "0")
    return pc.if_else(is_number, pc.utf8_lpad(bare, 1, "0"), texts)


def _replaced(texts: pa.Array, sign: str, pattern: str, replacement: str) -> pa.Array:
    """A pattern is slow, so a sign of it is looked for first."""
    if not pc.any(pc.match_substring(texts, sign)).as_py():
        return texts
    return pc.replace_substring_regex(texts, pattern, replacement)
