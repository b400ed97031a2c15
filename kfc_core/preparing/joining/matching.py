"""Choosing the columns that join two files. Where the evidence is weak or divided, it asks."""

import re
import shlex
from collections.abc import Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches
from functools import cached_property
from typing import NoReturn

from kfc_core.errors import InputError
from kfc_core.model.statements import private
from kfc_core.notices import FixableError, Notice, Remedy, counted, listing, quoted
from kfc_core.preparing.choices import Match, Preparation
from kfc_core.preparing.joining import evidence, headings
from kfc_core.preparing.joining.evidence import CHANCE, NAMED
from kfc_core.preparing.joining.ids import MOSTLY, Ids, census_ids, id_columns, searched_columns
from kfc_core.preparing.joining.joins import Join, join, joins
from kfc_core.preparing.joining.record import Joined, column_of
from kfc_core.reading.reader import Table, fold

MOST_OFFERED = 3
ROW_NUMBERS = {"row number": 1, "row number from 0": 0}  # only ever used if they are named
ROUNDED = re.compile(r"\d[.,]\d+E\+\d+", re.IGNORECASE)
LARGER_AREA = re.compile(r"county|cnty|state|province|municip|geo_?id|fips", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Side:
    """A file's part in a join."""

    file: str
    candidates: Sequence[Ids]  # the columns that are tried, unless one is named
    table: Table | None = None
    has_an_id_a_row: bool = False

    @classmethod
    def of_rows(cls, table: Table) -> "Side":
        return cls(table.name, id_columns(table), table, True)

    @classmethod
    def of_any(cls, table: Table) -> "Side":
        return cls(table.name, [*map(Ids.of, searched_columns(table)), *census_ids(table)], table)

    @property
    def options(self) -> tuple[str, ...]:
        columns = self.table.columns if self.table else ()
        numberings = ROW_NUMBERS if self.has_an_id_a_row else ()
        return tuple(dict.fromkeys([*(ids.name for ids in self.candidates), *columns, *numberings]))

    def named(self, name: str | None) -> Sequence[Ids]:
        if name is None:
            return self.candidates
        if found := [ids for ids in self.candidates if ids.name == name]:
            return found
        if self.table and self.has_an_id_a_row and name in ROW_NUMBERS:
            numbers = range(ROW_NUMBERS[name], ROW_NUMBERS[name] + len(self.table))
            return [Ids.from_texts(name, map(str, numbers))]
        if self.table:
            return [Ids.of(self.table.column(name))]
        close = get_close_matches(name, self.options, 4, 0)
        raise InputError(f"{self.file} has no column {quoted([name])}. Use {quoted(close)}.")


@dataclass(frozen=True, eq=False)
class Matching:
    what: str  # as --match names it
    own: Side
    other: Side
    choices: Preparation
    is_partial: bool = False  # the other file may well speak of only a few rows

    @cached_property
    def asked(self) -> Match:
        asked = self.choices.match(self.what)
        is_of_rows = self.what not in ("sites", "current")
        return replace(asked, own=asked.own or self.choices.id) if is_of_rows else asked

    @cached_property
    def readings(self) -> list[Join]:
        """The likeliest first."""
        try:
            found = joins(self.own.named(self.asked.own), self.other.named(self.asked.other))
        except InputError as error:
            self.refuse(str(error))
        return sorted(found, key=self._merit, reverse=True)

    def choose(self, notices: list[Notice]) -> Join:
        """Its record and its warnings are added to `notices`."""
        best = self.readings[0] if self.readings else None
        if best is None or (max(best.covered, best.known) < 0.5 and not self._names_given):
            self.refuse(self._no_match())
        if evidence.is_shifted(best) and self._names_given < 2:
            self.refuse(
                f"{self._words(best)} both count upward, but one from 0 and the other from 1, so "
                "every row could be given the next one's values. Give both files true ids; or if "
                "the rows are in the same order, match by the row number (Data page, or --match)."
            )
        if self._strength(best) == CHANCE:
            self.refuse(
                f"{self._words(best)} match, but only as small whole numbers, which row numbers, "
                "ranks and counts do by chance. If they are the same ids, say so. If not, give "
                "both files a column of true ids, or of names.",
                [one for one in self.readings if _fits_as_well(one, best)],
            )
        if rivals := self._rivals(best):
            self.refuse(
                f"{self._words(best)} match, but so do “{rivals[0].own.name}” and "
                f"“{rivals[0].other.name}”, which pair the rows differently. Say which is meant.",
                [best, *rivals],
            )
        notices.append(self.record(best))
        check_unique(best.own, self.own)
        notices += self._doubts(best)
        return best

    def record(self, found: Join | None) -> Joined:
        files, options = (self.own.file, self.other.file), (self.own.options, self.other.options)
        return Joined.of(self.what, files, options, found, self.is_partial)

    def refuse(self, said: str, readings: Sequence[Join] = ()) -> NoReturn:
        """With a button for each reading, and the columns to choose from."""
        remedies = [
            remedy_for(
                self.choices,
                Match(self.what, one.own.name, one.other.name),
                f"Match “{one.own.name}” to “{one.other.name}”",
            )
            for one in readings[:MOST_OFFERED]
        ]
        error = FixableError(said, *remedies[:1])
        error.other_remedies, error.notices = tuple(remedies[1:]), (self.record(None),)
        raise error

    @property
    def _names_given(self) -> int:
        return bool(self.asked.own) + bool(self.asked.other)

    def _rivals(self, best: Join) -> list[Join]:
        """Codes in other columns count even against a column of numbers that was named."""
        rivals = [one for one in self.readings[1:] if self._contests(one, best)]
        if self._names_given == 1 and self._strength(best) == NAMED:
            codes = [ids for ids in self.own.candidates if ids.is_code and not ids.repeated]
            found = joins(codes, [ids for ids in self.other.candidates if ids.is_code])
            rivals += [one for one in found if _fits_as_well(one, best) and _differ(one, best)]
        return rivals

    def _fit(self, found: Join) -> float:
        return found.known if self.is_partial else found.covered

    def _strength(self, found: Join) -> int:
        has_codes = any(
            evidence.is_true_id(ids) for ids in self.own.candidates if ids is not found.own
        )
        # To name one column is not to vouch for whatever a program numbered in the other.
        named, unnamed = (found.own, found.other) if self.asked.own else (found.other, found.own)
        may_be_meant = evidence.is_own_numbering(named) or not evidence.is_own_numbering(unnamed)
        is_vouched = (
            (self._names_given == 1 and self._fit(found) >= 0.5 and may_be_meant)
            or self._names_given == 2
            or self.own.table is None  # it has nothing else to go by
        )
        return max(evidence.strength(found, has_codes), NAMED if is_vouched else CHANCE)

    def _naming(self, found: Join) -> tuple[int, ...]:
        way = headings.direction(found.other.name) * (self.what == "travel")
        is_key = headings.is_named_as_id(found.own.name) or found.own.is_code
        is_given = not any(map(evidence.is_own_numbering, (found.own, found.other)))
        return way, is_given, is_key, evidence.are_named_alike(found)

    def _merit(self, found: Join) -> tuple[float, ...]:
        fit = self._fit(found)
        sound = fit >= 0.5, self._strength(found), min(fit, MOSTLY), found.known >= 0.5
        ties = fit, found.known, evidence.is_true_id(found.own)
        return *sound, not found.own.repeated, *self._naming(found), *ties

    def _contests(self, rival: Join, best: Join) -> bool:
        """Whether it fits as well, and gives another answer."""
        is_equal = (
            self._strength(rival) == self._strength(best)
            and self._naming(rival) >= self._naming(best)
            and _fits_as_well(rival, best)
        )
        return is_equal and not rival.own.repeated and _differ(rival, best)

    def _words(self, found: Join) -> str:
        other = column_of(found.other.name, self.other.file)
        return f"“{found.own.name}” of {self.own.file} and {other}"

    def _no_match(self) -> str:
        own, other = self.own.named(self.asked.own), self.other.named(self.asked.other)
        if not own:
            return (
                f"{self.own.file} has no column that tells its rows apart, so {self.other.file} "
                "cannot be matched to it. Add a column with the ids."
            )
        mine, theirs = (max(side, key=_likeness, default=own[0]) for side in (own, other))
        rounded = [
            f" “{ids.name}” was rounded by a spreadsheet; export it again, as text."
            for side in (self.own.table, self.other.table)
            for ids in (side.columns.values() if side else ())
            if ROUNDED.fullmatch(ids.text[0].as_py().strip())
        ]
        return (
            f"Nothing in {self.other.file} matches the ids of {self.own.file}, such as "
            f"{quoted(mine.texts[:2].to_pylist())} in “{mine.name}”. It has "
            f"{quoted(theirs.texts[:2].to_pylist())} in “{theirs.name}”.{''.join(rounded[:1])} "
            "Give both files the same ids, or name their columns (Data page, or --match)."
            + " If it counts the rows in their order, match by the row number."
            * theirs.is_numbering
        )

    def _doubts(self, found: Join) -> list[Notice]:
        doubts = []
        is_counted = found.own.is_numbering and not (found.own.is_code and found.other.is_code)
        if evidence.is_shifted(found):
            said = f"{self._words(found)} were matched as you asked, but one counts from 0 and the"
            doubts.append(Notice(f"{said} other from 1. Each row may have the next one's values."))
        elif is_counted and self._names_given < 2 and self.own.table:
            said = f"{self._words(found)} were matched, and both only count upward. Check that"
            doubts.append(Notice(f"{said} they are the same ids (Data page, or --match)."))
        if len(found.respelled):
            how = "with other zeros, capitals or a census prefix. They were matched all the same."
            said = private(
                f"{self.other.file} writes {counted(len(found.respelled), 'id')} {how}",
                instead=f"{self.other.file} writes some ids {how}",
            )
            theirs = found.other.values[found.respelled[0]]
            ours = found.own.at(found.row_of_value[found.respelled[:1]])
            doubts.append(Notice(said, f"{quoted([theirs])} was taken for {quoted(ours)}."))
        return doubts


def remedy_for(choices: Preparation, match: Match, label: str) -> Remedy:
    flag = shlex.quote(f"{match.what}:{match.own or ''}={match.other or ''}")
    return Remedy(label, {"matches": choices.with_match(match)}, f"--match {flag}")


def check_unique(ids: Ids, side: Side) -> None:
    if ids.repeated:
        raise InputError(
            f"{repeats(ids, ids.repeated, side.file)}, but an id must belong to one row. "
            + (within_larger_areas(ids, ids.repeated, side.table) or "Merge those rows, or name")
            + " another column (Data page, or --match)."
        )


def repeats(ids: Ids, repeated: list[str], file: str) -> str:
    rows = listing(ids.rows_of(repeated[0]) + 1)
    more = f" (likewise {quoted(repeated[1:], 3)})" if repeated[1:] else ""
    return f"In {file}, “{ids.name}” has {quoted(repeated[:1])} in rows {rows}{more}"


def within_larger_areas(ids: Ids, repeated: list[str], table: Table | None) -> str:
    """The start of a remedy, if the same code stands for different places."""
    if table is None or len(table) != len(ids.codes):
        return ""
    rows, is_a_code = ids.rows_of(repeated[0]), ids.is_code or headings.is_named_as_id(ids.name)
    for name, column in table.columns.items():
        if is_a_code and LARGER_AREA.search(name) and len(set(cells := column.cells(rows))) > 1:
            return (
                f"Those rows differ in “{name}” ({quoted(dict.fromkeys(cells))}), so the code is "
                "unique only within a county or the like. Give both files the full id, or name"
            )
    return ""


def lost_its_first_row(table: Table, own: Side) -> bool:
    """A file without a header can have a row of ids taken for one."""
    header = Ids.from_texts("", list(table.columns)[:2])
    is_guessed = table.detected.get("Header row") == "1"
    return is_guessed and any(join(ids, header).found for ids in own.candidates if ids.is_code)


def _differ(first: Join, second: Join) -> bool:
    if len(first.rows) != len(second.rows):
        return False
    return bool(((first.rows != second.rows) & (first.rows >= 0) & (second.rows >= 0)).any())


def _fits_as_well(rival: Join, best: Join) -> bool:
    return min(rival.covered / best.covered, rival.known / best.known) >= MOSTLY


def _likeness(ids: Ids) -> tuple[float, ...]:
    """To a column of ids."""
    is_named = headings.is_named_as_id(ids.name) or "id" in fold(ids.name)
    return headings.direction(ids.name) > 0, is_named and ids.is_code, is_named, len(ids.texts)
