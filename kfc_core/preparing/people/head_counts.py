"""Rows that stand for many people: a weight, a count for each group, or both."""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from kfc_core.errors import InputError
from kfc_core.model.arrays import Bools, Floats, Ints
from kfc_core.model.groups import COUNT_NOISE, OTHERS, Groups
from kfc_core.model.limits import MAX_PEOPLE
from kfc_core.model.statements import MARK, about, joined
from kfc_core.notices import FixableError, Notice, Remedy, counted, listing, people_text, quoted
from kfc_core.preparing.choices import Preparation, as_flag
from kfc_core.preparing.people.attributes import least_group, too_small
from kfc_core.reading.columns import Column
from kfc_core.reading.reader import Table


@dataclass(frozen=True, eq=False)
class HeadCounts:
    weight: Column | None
    counts: list[list[Column]]  # for each attribute, a column a group

    @classmethod
    def of(cls, table: Table, choices: Preparation) -> Self:
        if choices.counts and choices.protected:
            raise FixableError(
                "Groups are given twice: as counts (--counts) and as protected attributes "
                "(--protected). Use counts for areas, or attributes for rows of one group each.",
                Remedy("Use the counts", {"protected": (), "bands": ()}, ""),
            )
        found = cls(
            None if choices.weight is None else table.column(choices.weight),
            [list(dict.fromkeys(map(table.column, names))) for names in choices.counts],
        )
        for column in found.columns:
            _check_people(column)
        for columns in found.counts if found.weight else ():
            found._check_sum(columns)
        return found

    @property
    def columns(self) -> list[Column]:
        counts = [column for columns in self.counts for column in columns]
        return list(dict.fromkeys([*filter(None, [self.weight]), *counts]))

    def with_blanks_as_empty(
        self, table: Table, notices: list[Notice]
    ) -> tuple["HeadCounts", Bools]:
        """And which rows those are. On a map, leaving them out would cut zones apart."""
        none = np.zeros(len(table), dtype=bool)
        blank = np.any([none, *(column.missing for column in self.columns)], axis=0)
        if not blank.any() or blank.all():
            return self, none
        known = self._least_people(blank)
        fate = (
            f"have a blank count in {quoted(c.name for c in self.columns if c.missing.any())}. "
            "They stay on the map, as areas where nobody lives."
        )
        text, rows = f"{blank.sum():,} of {counted(len(table), 'row')} {fate}", int(blank.sum())
        said = about(text, rows=(rows, len(table)), instead=f"Some{MARK} rows {fate}")
        if known:
            lost = f"That leaves out the {people_text(known)} in their other counts."
            instead = f"That leaves out some{MARK} people in their other counts."
            said = joined(said, about(lost, people=(known,), instead=instead))
        notices.append(Notice(said, f"See row {listing(np.flatnonzero(blank) + 1)}."))
        emptied = {
            c: replace(c, missing=c.missing & ~blank, numbers=np.where(blank, 0, _numbers(c)))
            for c in self.columns
        }
        counts = [[emptied[column] for column in columns] for columns in self.counts]
        return HeadCounts(self.weight and emptied[self.weight], counts), blank

    def _least_people(self, rows: Bools) -> float:
        parts = [[self.weight], *self.counts] if self.weight else self.counts
        return max(sum(np.nansum(_numbers(c)[rows]) for c in columns) for columns in parts)

    def people(self, rows: Ints) -> Floats | None:
        """None where each row is one person."""
        if self.weight:
            return _numbers(self.weight)[rows]
        return np.max([_sum(c)[rows] for c in self.counts], axis=0) if self.counts else None

    def groups(self, by_attributes: Groups, rows: Ints) -> Groups:
        if (people := self.people(rows)) is None:
            return by_attributes
        if not people.any():
            raise InputError(
                f"{quoted(column.name for column in self.columns)} is 0 in every row, so there is "
                "nobody to place. Choose other columns."
            )
        if not self.counts:
            return by_attributes.weighted(people)
        tables = {
            self._attribute(number): pd.DataFrame({c.name: _numbers(c)[rows] for c in columns})
            for number, columns in enumerate(self.counts)
        }
        return Groups.from_counts(tables, people)

    def notices(self, rows: Ints) -> list[Notice]:
        notices = [doubt for column in self.columns for doubt in column.doubts]
        if self.columns and len(rows) < len(self.columns[0].text):
            known = self._least_people(~np.isin(np.arange(len(self.columns[0].text)), rows))
            least = people_text(known, math.floor)
            notices.append(
                Notice(about(f"The rows left out hold at least {least}.", people=[known]))
            )
        for columns in self.counts:
            if nobody := [c.name for c in columns if not _numbers(c)[rows].any()]:
                notices.append(Notice(f"Nobody is counted in {quoted(nobody)}."))
            notices += self._tiny_groups(columns, rows)
        if not self.weight and [len(columns) for columns in self.counts] == [1]:
            said = f"Only {quoted([self.counts[0][0].name])} is counted, so there is nobody to mix"
            notices.append(Notice(f"{said} with. Add the other groups, or the total (--weight)."))
        return notices

    def _tiny_groups(self, columns: list[Column], rows: Ints) -> list[Notice]:
        sizes = pd.Series({c.name: _numbers(c)[rows].sum() for c in columns}).sort_values()
        total = _numbers(self.weight)[rows].sum() if self.weight else sizes.sum()
        tiny = sizes[(sizes > 0) & (sizes < (least := least_group(total)))]
        if tiny.empty or sizes.max() < 10 * least:
            return []
        said = too_small("among the counts", tiny)
        if not self.weight:
            return [
                Notice(joined(said, "To merge them, add their columns to another in the file."))
            ]
        # Those who are not counted are one group, which must not be tiny in its turn.
        rest = total - sizes.sum() + sizes.cumsum()
        merged = sizes.index[: max((sizes < least).sum(), (rest < least).sum() + 1)]
        if not (kept := tuple(c.name for c in columns if c.name not in merged)):
            return [Notice(said)]
        counts = tuple(
            kept if one is columns else tuple(c.name for c in one) for one in self.counts
        )
        label = f"Merge {quoted(merged, 3)} into “{OTHERS}”"
        flags = " ".join(as_flag("counts", names) for names in counts)
        return [Notice(said, "", Remedy(label, {"counts": counts}, flags))]

    def _attribute(self, number: int) -> str:
        return "group" if number == 0 else f"group {number + 1}"

    def _check_sum(self, columns: list[Column]) -> None:
        assert self.weight is not None
        total, counted_in = _numbers(self.weight), _sum(columns)
        if len(over := np.flatnonzero(counted_in > total * (1 + COUNT_NOISE))):
            row = over[0]
            raise InputError(
                f"In row {row + 1}, {quoted(c.name for c in columns)} count {counted_in[row]:.10g} "
                f"people, but “{self.weight.name}” has only {total[row]:.10g}{_likewise(over)}. "
                "Mend the counts, or leave out groups that overlap."
            )


def _numbers(column: Column) -> Floats:
    assert column.numbers is not None
    return column.numbers


def _sum(columns: list[Column]) -> Floats:
    return np.sum([_numbers(column) for column in columns], axis=0)


def _check_people(column: Column) -> None:
    if column.numbers is None:
        cells = column.cells(np.flatnonzero(~column.missing)[:1])
        holds = f"holds text, such as {quoted(cells)}" if cells else "is empty"
        raise InputError(f"“{column.name}” {holds}, but must count people. Choose another column.")
    if len(wrong := np.flatnonzero((column.numbers < 0) | (column.numbers > MAX_PEOPLE))):
        raise InputError(
            f"“{column.name}” is {quoted(column.cells(wrong[:1]))} in row {wrong[0] + 1}"
            f"{_likewise(wrong)}, but must be a number of people from 0 to {MAX_PEOPLE:,}. Mend "
            "it, or name it as a code for no value (--missing)."
        )


def _likewise(rows: Ints) -> str:
    return f" (likewise row {listing(rows[1:] + 1)})" if len(rows) > 1 else ""
