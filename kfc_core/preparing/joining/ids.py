"""A column of ids, which are always text, and the columns of a table that could hold them."""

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
from kfc_core.preparing.joining.spellings import loosened, without_tract_dot
from kfc_core.reading.columns import Column
from kfc_core.reading.numbers import trim
from kfc_core.reading.reader import Table

QUANTITY = re.compile(r"-?(0|[1-9]\d{0,5})(\.\d+)?")
MOSTLY = 0.9  # a column this distinct was meant as ids, so its repeats are worth a word
SAMPLE = 100  # ids that are enough to judge a column by
MOST_SEARCHED_CELLS = 3_000_000  # in a larger table, not every column is tried as ids
FIRST_COLUMNS = 12  # these are tried in any table

# The parts of a US census id, each known by its number of digits.
STATE, COUNTY, TRACT, BLOCK, BLOCK_GROUP = 2, 3, 6, 4, 1
CENSUS_HEADINGS = {
    STATE: "state(fp|a|fips)?",
    COUNTY: "county(fp|a|fips)?",
    TRACT: "tract(ce|a)?",
    BLOCK: "block(ce|a)?",
    BLOCK_GROUP: "blkgrp(ce|a)?|block.?group",
}


@dataclass(frozen=True, eq=False)
class Ids:
    """A column, held as its distinct texts and each row's place among them."""

    name: str
    texts: pa.Array  # in the order of their first appearance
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
        """The distinct texts, as a list."""
        return self.texts.to_pylist()

    @cached_property
    def loose(self) -> pa.Array:
        """The distinct texts, without the differences of spelling that leave an id the same."""
        return loosened(self.texts)

    @cached_property
    def undotted(self) -> pa.Array:
        """Like `loose`, but taking a number with two decimals for a census tract."""
        return loosened(without_tract_dot(self.texts))

    @cached_property
    def is_code(self) -> bool:
        """Whether these cannot be counts or measures, which may happen to differ in every row."""
        return not all(QUANTITY.fullmatch(text) for text in self.texts[:SAMPLE].to_pylist() if text)

    @cached_property
    def _small_numbers(self) -> Floats:
        """The ids that are whole numbers of up to six digits."""
        is_small = pc.and_(
            pc.ascii_is_decimal(self.loose), pc.less(pc.binary_length(self.loose), 7)
        )
        return self.loose.filter(is_small).cast(pa.float64()).to_numpy()

    @property
    def density(self) -> float:
        """The chance that a whole number in their range is one of these ids; 0 if few are small."""
        numbers = self._small_numbers
        if 2 * len(numbers) < len(self.texts):
            return 0
        return len(numbers) / (np.ptp(numbers) + 1)

    @property
    def lowest(self) -> float:
        """The number from which a numbering counts."""
        return self._small_numbers.min()

    @property
    def is_numbering(self) -> bool:
        """Whether these are 1, 2, 3 and so on. Two files may number their rows in two orders."""
        return bool(self.density > 0.8 and self.lowest <= 1)

    @cached_property
    def repeated(self) -> list[str]:
        """The ids that are in more than one row. An empty cell is no id."""
        often = np.flatnonzero(np.bincount(self.codes) > 1)
        return [text for text in self.texts.take(often).to_pylist() if text]

    def at(self, rows: Ints) -> list[str]:
        """The ids of these rows."""
        return self.texts.take(self.codes[rows]).to_pylist()

    def rows_of(self, text: str) -> Ints:
        return np.flatnonzero(self.codes == self.values.index(text))

    def pairs_with(self, other: "Ids") -> int:
        """How many different pairs the two columns make."""
        return len(pd.unique(self.codes * len(other.texts) + other.codes))


def searched_columns(table: Table, most_cells: int = MOST_SEARCHED_CELLS) -> list[Column]:
    """The columns to try as ids. In a large table: the first, those of text, and those so named."""
    columns = list(table.columns.values())
    if len(table) * len(columns) <= most_cells:
        return columns
    return [
        column
        for position, column in enumerate(columns)
        if position < FIRST_COLUMNS or column.numbers is None or is_named_as_id(column.name)
    ]


def id_columns(table: Table) -> list[Ids]:
    """The columns that could tell the table's rows apart, with any census id that is in parts."""
    least_distinct = MOSTLY * len(table)
    columns = [column for column in searched_columns(table) if column.distinct >= least_distinct]
    return [*map(Ids.of, columns), *census_ids(table)]


def census_ids(table: Table) -> list[Ids]:
    """The census ids that columns such as state, county and tract make together.

    If the state is among them, the id is given both with it and without it.
    """
    parts = _census_parts(table)
    if COUNTY not in parts:
        return []
    if BLOCK in parts:  # a block's number starts with its group's
        parts.pop(BLOCK_GROUP, None)
    whole = list(parts.values())
    variants = [whole, whole[1:]] if STATE in parts else [whole]
    return [_joined_parts(variant) for variant in variants if len(variant) > 1]


def _census_parts(table: Table) -> dict[int, tuple[str, pa.Array]]:
    """For each part that the table has: its column's name, and its cells at full width."""
    parts = {}
    for digits, heading in CENSUS_HEADINGS.items():
        for name, column in table.columns.items():
            if not re.fullmatch(rf"({heading})(_?\d\d)?", name, re.IGNORECASE):
                continue
            cells = trim(column.text)
            if pc.all(pc.match_substring_regex(cells, rf"^\d{{1,{digits}}}$")).as_py():
                parts[digits] = name, pc.utf8_lpad(cells, digits, "0")
    return parts


def _joined_parts(parts: list[tuple[str, pa.Array]]) -> Ids:
    names, cells = zip(*parts, strict=True)
    return Ids.from_cells("+".join(names), pc.binary_join_element_wise(*cells, ""))
