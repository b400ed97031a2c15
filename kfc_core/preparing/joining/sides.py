"""One file's side of a join: the columns that could hold its ids."""

from collections.abc import Sequence
from dataclasses import dataclass
from difflib import get_close_matches

from kfc_core.errors import InputError
from kfc_core.notices import quoted
from kfc_core.preparing.joining.ids import Ids, census_ids, id_columns, searched_columns
from kfc_core.preparing.joining.joins import join
from kfc_core.reading.reader import Table

# Columns that no table has, with their first numbers. They are used only if the user names them.
ROW_NUMBERS = {"row number": 1, "row number from 0": 0}


@dataclass(frozen=True, eq=False)
class JoinSide:
    """A file's part in a join."""

    file: str  # its name, for messages
    candidates: Sequence[Ids]  # the columns that are tried, unless the user names one
    table: Table | None = None  # None if only the candidates may be named
    has_one_id_per_row: bool = False

    @classmethod
    def of_rows(cls, table: Table) -> "JoinSide":
        """The side of a table whose rows are looked up, and so must have different ids."""
        return cls(table.name, id_columns(table), table, has_one_id_per_row=True)

    @classmethod
    def of_any(cls, table: Table) -> "JoinSide":
        """The side of a table that refers to those rows, and may repeat an id."""
        return cls(table.name, [*map(Ids.of, searched_columns(table)), *census_ids(table)], table)

    @property
    def options(self) -> tuple[str, ...]:
        """The names of the columns that the user may choose among, the candidates first."""
        names = [ids.name for ids in self.candidates]
        if self.table:
            names += self.table.columns
        if self.has_one_id_per_row:
            names += ROW_NUMBERS
        return tuple(dict.fromkeys(names))

    def named(self, name: str | None) -> Sequence[Ids]:
        """The column of this name, in a list; or all the candidates, if none is named."""
        if name is None:
            return self.candidates
        if candidates := [ids for ids in self.candidates if ids.name == name]:
            return candidates
        if not self.table:
            close = get_close_matches(name, self.options, n=4, cutoff=0)
            raise InputError(f"{self.file} has no column {quoted([name])}. Use {quoted(close)}.")
        if self.has_one_id_per_row and name in ROW_NUMBERS:
            numbers = range(ROW_NUMBERS[name], ROW_NUMBERS[name] + len(self.table))
            return [Ids.from_texts(name, map(str, numbers))]
        return [Ids.of(self.table.column(name))]


def with_first_row_restored(other: Table, own: JoinSide) -> Table:
    """The other table, with its header as a row again if that holds ids of the own side.

    In a file without a header, the reader can take the first row of ids for one.
    """
    if other.detected.get("Header row") != "1":
        return other
    header = Ids.from_texts("", list(other.columns)[:2])
    if any(join(ids, header).rows_matched for ids in own.candidates if ids.is_code):
        return other.with_header_as_row()
    return other
