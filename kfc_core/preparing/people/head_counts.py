"""Rows that stand for many people: a weight, a count for each group, or both."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from kfc_core.errors import InputError
from kfc_core.model.arrays import Bools, Floats, Ints
from kfc_core.model.constants import MAX_PEOPLE
from kfc_core.model.groups import COUNT_NOISE, OTHERS, Groups
from kfc_core.model.statements import MARK, about, joined
from kfc_core.notices import FixableError, Notice, Remedy, counted, listing, people_text, quoted
from kfc_core.options.kinds import as_flag
from kfc_core.preparing.choices import Preparation
from kfc_core.preparing.people.small_groups import least_group, too_small
from kfc_core.reading.columns import Column
from kfc_core.reading.reader import Table


@dataclass(frozen=True, eq=False)
class HeadCounts:
    """The columns that count people. With none of them, each row is one person."""

    weight: Column | None  # everyone in the row
    counts: list[list[Column]]  # for each attribute, a column for each of its groups

    @classmethod
    def of(cls, table: Table, choices: Preparation) -> Self:
        """The chosen columns, if they hold numbers of people and the groups fit in the weight."""
        if choices.counts and choices.protected:
            raise FixableError(
                "Groups are given twice: as counts (--counts) and as protected attributes "
                "(--protected). Use counts for areas, or attributes for rows of one group each.",
                Remedy("Use the counts", {"protected": (), "bands": ()}, ""),
            )
        weight = None if choices.weight is None else table.column(choices.weight)
        counts = [list(dict.fromkeys(map(table.column, names))) for names in choices.counts]
        head_counts = cls(weight, counts)
        for column in head_counts.columns:
            _check_counts_people(column)
        if weight:
            for columns in counts:
                _check_fit_in(weight, columns)
        return head_counts

    @property
    def columns(self) -> list[Column]:
        """The weight and every count, each once."""
        columns = [column for of_attribute in self.counts for column in of_attribute]
        if self.weight:
            columns.insert(0, self.weight)
        return list(dict.fromkeys(columns))

    def with_blanks_as_empty(
        self, table: Table, notices: list[Notice]
    ) -> tuple["HeadCounts", Bools]:
        """These counts with nobody in the rows that have a blank, and which rows those are.

        On a map, to leave those rows out would cut zones apart.
        """
        is_blank = np.zeros(len(table), dtype=bool)
        for column in self.columns:
            is_blank |= column.missing
        if not is_blank.any() or is_blank.all():
            return self, np.zeros(len(table), dtype=bool)
        notices.append(self._blank_notice(is_blank))
        emptied = {column: _with_nobody_in(is_blank, column) for column in self.columns}
        weight = emptied[self.weight] if self.weight else None
        counts = [[emptied[column] for column in columns] for columns in self.counts]
        return HeadCounts(weight, counts), is_blank

    def people(self, rows: Ints) -> Floats | None:
        """The people in each of these rows; None where each row is one person."""
        if self.weight:
            return _numbers(self.weight)[rows]
        if not self.counts:
            return None
        return np.max([_sum(columns)[rows] for columns in self.counts], axis=0)

    def groups(self, by_attributes: Groups, rows: Ints) -> Groups:
        """The groups of these rows: those that are counted, or else `by_attributes`, weighted."""
        people = self.people(rows)
        if people is None:
            return by_attributes
        if not people.any():
            raise InputError(
                f"{quoted(_names(self.columns))} is 0 in every row, so there is nobody to place. "
                "Choose other columns."
            )
        if not self.counts:
            return by_attributes.weighted(people)
        tables = {}
        for number, columns in enumerate(self.counts, start=1):
            attribute = "group" if number == 1 else f"group {number}"
            counts = {column.name: _numbers(column)[rows] for column in columns}
            tables[attribute] = pd.DataFrame(counts)
        return Groups.from_counts(tables, people)

    def notices(self, rows: Ints) -> list[Notice]:
        """The warnings on these columns, given the rows that are in use."""
        notices = [doubt for column in self.columns for doubt in column.doubts]
        notices += self._left_out_notices(rows)
        for columns in self.counts:
            empty = [column for column in columns if not _numbers(column)[rows].any()]
            if empty:
                notices.append(Notice(f"Nobody is counted in {quoted(_names(empty))}."))
            notices += self._tiny_group_notices(columns, rows)
        if not self.weight and len(self.counts) == 1 and len(self.counts[0]) == 1:
            warning = (
                f"Only {quoted(_names(self.counts[0]))} is counted, so there is nobody to mix "
                "with. Add the other groups, or the total (--weight)."
            )
            notices.append(Notice(warning))
        return notices

    def _least_people(self, is_included: Bools) -> float:
        """How many people these rows hold at the least, by the cells that are not blank."""
        tallies = [[self.weight], *self.counts] if self.weight else self.counts
        return max(
            sum(np.nansum(_numbers(column)[is_included]) for column in columns)
            for columns in tallies
        )

    def _blank_notice(self, is_blank: Bools) -> Notice:
        with_blanks = [column for column in self.columns if column.missing.any()]
        ending = (
            f"have a blank count in {quoted(_names(with_blanks))}. They stay on the map, as areas "
            "where nobody lives."
        )
        blank_rows = np.flatnonzero(is_blank)
        warning = about(
            f"{len(blank_rows):,} of {counted(len(is_blank), 'row')} {ending}",
            rows=(len(blank_rows), len(is_blank)),
            instead=f"Some{MARK} rows {ending}",
        )
        if people := self._least_people(is_blank):
            loss = about(
                f"That leaves out the {people_text(people)} in their other counts.",
                people=(people,),
                instead=f"That leaves out some{MARK} people in their other counts.",
            )
            warning = joined(warning, loss)
        return Notice(warning, f"See row {listing(blank_rows + 1)}.")

    def _left_out_notices(self, rows: Ints) -> list[Notice]:
        if not self.columns:
            return []
        is_left_out = np.ones(len(self.columns[0].text), dtype=bool)
        is_left_out[rows] = False
        if not is_left_out.any():
            return []
        people = self._least_people(is_left_out)
        warning = f"The rows left out hold at least {people_text(people, math.floor)}."
        return [Notice(about(warning, people=[people]))]

    def _tiny_group_notices(self, columns: list[Column], rows: Ints) -> list[Notice]:
        """A warning on an attribute's very small groups, if it also has a large one."""
        sizes = pd.Series({column.name: _numbers(column)[rows].sum() for column in columns})
        sizes = sizes.sort_values()
        everyone = _numbers(self.weight)[rows].sum() if self.weight else sizes.sum()
        least = least_group(everyone)
        tiny = sizes[(sizes > 0) & (sizes < least)]
        if tiny.empty or sizes.max() < 10 * least:
            return []
        warning = too_small("among the counts", tiny)
        if not self.weight:
            advice = "To merge them, add their columns to another in the file."
            return [Notice(joined(warning, advice))]
        # Those who are not counted are one group, which must not be tiny in its turn.
        uncounted_after_each = everyone - sizes.sum() + sizes.cumsum()
        to_merge = max((sizes < least).sum(), (uncounted_after_each < least).sum() + 1)
        return [Notice(warning, remedy=self._merging_remedy(columns, list(sizes.index[:to_merge])))]

    def _merging_remedy(self, columns: list[Column], merged: list[str]) -> Remedy | None:
        """Drops the `merged` counts of one attribute, so that their people join the uncounted."""
        kept = tuple(column.name for column in columns if column.name not in merged)
        if not kept:
            return None
        counts = tuple(kept if other is columns else _names(other) for other in self.counts)
        flags = " ".join(as_flag("counts", names) for names in counts)
        return Remedy(f"Merge {quoted(merged, 3)} into “{OTHERS}”", {"counts": counts}, flags)


def _names(columns: Iterable[Column]) -> tuple[str, ...]:
    return tuple(column.name for column in columns)


def _numbers(column: Column) -> Floats:
    assert column.numbers is not None
    return column.numbers


def _sum(columns: list[Column]) -> Floats:
    return np.sum([_numbers(column) for column in columns], axis=0)


def _with_nobody_in(is_emptied: Bools, column: Column) -> Column:
    numbers = np.where(is_emptied, 0, _numbers(column))
    return replace(column, missing=column.missing & ~is_emptied, numbers=numbers)


def _check_counts_people(column: Column) -> None:
    if column.numbers is None:
        cells = column.cells(np.flatnonzero(~column.missing)[:1])
        holds = f"holds text, such as {quoted(cells)}" if cells else "is empty"
        raise InputError(f"“{column.name}” {holds}, but must count people. Choose another column.")
    wrong = np.flatnonzero((column.numbers < 0) | (column.numbers > MAX_PEOPLE))
    if len(wrong):
        raise InputError(
            f"“{column.name}” is {quoted(column.cells(wrong[:1]))} in row {wrong[0] + 1}"
            f"{_likewise(wrong)}, but must be a number of people from 0 to {MAX_PEOPLE:,}. Mend "
            "it, or name it as a code for no value (--missing)."
        )


def _check_fit_in(weight: Column, columns: list[Column]) -> None:
    """Refuses a row in which an attribute's groups add up to more than the weight."""
    everyone = _numbers(weight)
    in_groups = _sum(columns)
    over = np.flatnonzero(in_groups > everyone * (1 + COUNT_NOISE))
    if len(over):
        row = over[0]
        raise InputError(
            f"In row {row + 1}, {quoted(_names(columns))} count {in_groups[row]:.10g} "
            f"people, but “{weight.name}” has only {everyone[row]:.10g}{_likewise(over)}. "
            "Mend the counts, or leave out groups that overlap."
        )


def _likewise(rows: Ints) -> str:
    """A remark that lists the rows after the first, which the message names itself."""
    return f" (likewise row {listing(rows[1:] + 1)})" if len(rows) > 1 else ""
