"""Joining two files by their ids, which are text. The columns that hold them are found by value."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from kfc_core.errors import InputError
from kfc_core.model.arrays import Ints
from kfc_core.notices import Notice, counted, listing, quoted
from kfc_core.reading.columns import Column
from kfc_core.reading.numbers import trim
from kfc_core.reading.reader import Table, fold

NUMBER = re.compile(r"0*(\d+?)(?:(\.\d*[1-9])0*|\.0*)?")
QUANTITY = re.compile(r"-?(0|[1-9]\d{0,5})(\.\d+)?")
MOSTLY = 0.9  # a column this distinct was meant as ids, so its repeats are worth an error


@dataclass(frozen=True, eq=False)
class Ids:
    """A column as its distinct texts."""

    name: str
    values: list[str]
    codes: Ints  # each row's place in `values`

    @classmethod
    def of(cls, column: Column) -> "Ids":
        coded = trim(column.text).dictionary_encode()
        return cls(column.name, coded.dictionary.to_pylist(), coded.indices.to_numpy().astype(int))

    @classmethod
    def from_texts(cls, name: str, texts: Iterable[str]) -> "Ids":
        codes, values = pd.factorize(np.array([text.strip() for text in texts], dtype=object))
        return cls(name, values.tolist(), codes)

    @cached_property
    def loose(self) -> list[str]:
        return [_loosened(value) for value in self.values]

    @cached_property
    def is_row_number(self) -> bool:
        """Two files may each number their rows, in different orders."""
        count = len(self.values)
        return set(self.values) - {"0", str(count)} == set(map(str, range(1, count)))

    @property
    def is_code(self) -> bool:
        """Unlike a count or a measure, which can happen to differ in every row too."""
        return not all(QUANTITY.fullmatch(value) for value in self.values[:100])

    @cached_property
    def repeated(self) -> list[str]:
        return [
            self.values[c] for c in np.flatnonzero(np.bincount(self.codes) > 1) if self.values[c]
        ]

    def at(self, rows: Ints) -> list[str]:
        return [self.values[code] for code in self.codes[rows]]


@dataclass(frozen=True, eq=False)
class Join:
    """Which row of one file each row of another speaks of."""

    own: Ids  # one id a row
    other: Ids
    row_of_value: Ints  # for each of other.values; -1 if it is unknown
    respelled: list[tuple[str, str]]

    @cached_property
    def rows(self) -> Ints:
        return self.row_of_value[self.other.codes]

    @property
    def found(self) -> int:
        return len(np.unique(self.row_of_value[self.row_of_value >= 0]))

    @property
    def unknown(self) -> list[str]:
        return [self.other.values[value] for value in np.flatnonzero(self.row_of_value < 0)]

    @property
    def merit(self) -> tuple[float, ...]:
        """Covers most rows; then is no mere numbering and has no repeats; then has few strays."""
        sound = not self.own.is_row_number, not self.own.repeated
        covered = self.found / len(self.own.codes)
        return covered >= MOSTLY, covered >= MOSTLY and all(sound), covered, -len(self.unknown)

    def notices(self, file: str) -> list[Notice]:
        if not self.respelled:
            return []
        said = (
            f"{file} writes {counted(len(self.respelled), 'id')} with other zeros or capitals, as "
            "a spreadsheet would. They were matched all the same."
        )
        theirs, ours = self.respelled[0]
        return [Notice(said, f"{quoted([theirs])} was taken for {quoted([ours])}.")]


def id_columns(table: Table, name: str | None = None) -> list[Ids]:
    """The named column, or all that could tell the rows apart."""
    if name is not None:
        return [Ids.of(table.column(name))]
    return [Ids.of(c) for c in table.columns.values() if c.distinct >= MOSTLY * len(table)]


def join(own: Ids, other: Ids) -> Join:
    """By the exact text, or else without zeros and capitals where that leaves no doubt."""
    row_of_code = np.empty(len(own.values), dtype=int)
    row_of_code[own.codes] = np.arange(len(own.codes))
    exact = {value: code for code, value in enumerate(own.values) if value}
    codes = np.array([exact.get(value, -1) for value in other.values], dtype=int)
    respelled = []
    if (codes < 0).any():
        loose: dict[str, int] = {"": -1}
        for code, value in enumerate(own.loose):
            loose[value] = -1 if value in loose else code
        taken = set(codes.tolist())
        for place in np.flatnonzero(codes < 0):
            code = loose.get(other.loose[place], -1)
            if code not in taken:
                codes[place] = code
                respelled.append((other.values[place], own.values[code]))
    return Join(own, other, np.where(codes >= 0, row_of_code[codes], -1), respelled)


def joins(own: Sequence[Ids], others: Sequence[Ids]) -> list[Join]:
    """Those that match anything, the best first. Of equals, like names and then earlier columns."""
    tried = [join(mine, other) for mine in own for other in others]
    return sorted(
        (one for one in tried if one.found),
        key=lambda one: (one.merit, one.own.is_code, fold(one.own.name) == fold(one.other.name)),
        reverse=True,
    )


def check_unique(ids: Ids, file: str) -> None:
    if ids.repeated:
        rows = np.flatnonzero(ids.codes == ids.values.index(ids.repeated[0]))
        raise InputError(
            f"In {file}, “{ids.name}” has {quoted(ids.repeated[:1])} in rows {listing(rows + 1)}, "
            "but an id must belong to one row. Merge those rows, or name another column (--id)."
        )


def no_match(table: Table, own: Sequence[Ids], file: str) -> InputError:
    if not own:
        return InputError(
            f"{table.name} has no column that tells its rows apart, so {file} cannot be matched "
            "to it. Add a column with the ids."
        )
    return InputError(
        f"Nothing in {file} matches the ids of {table.name}, such as {quoted(own[0].values[:2])} "
        f"in “{own[0].name}”. Give both files the same ids, and name their column (--id)."
    )


def _loosened(text: str) -> str:
    number = NUMBER.fullmatch(text)
    return number[1] + (number[2] or "") if number else fold(text)
