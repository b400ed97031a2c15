"""Choosing the columns that join two files. Where the evidence is weak or divided, it asks."""

import re
import shlex
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, NoReturn

from kfc_core.errors import InputError
from kfc_core.model.statements import private
from kfc_core.notices import FixableError, Notice, Remedy, counted, quoted
from kfc_core.preparing.choices import Match, Preparation
from kfc_core.preparing.joining import evidence, headings
from kfc_core.preparing.joining.evidence import Strength
from kfc_core.preparing.joining.ids import MOSTLY, Ids
from kfc_core.preparing.joining.joins import Join, joins
from kfc_core.preparing.joining.record import OF_SITES, Joined, column_of
from kfc_core.preparing.joining.repeats import check_unique
from kfc_core.preparing.joining.sides import JoinSide
from kfc_core.reading.reader import fold

MOST_OFFERED = 3  # buttons under a refusal
HALF = 0.5  # a join that matches a smaller share than this is hardly the one that was meant
ROUNDED = re.compile(r"\d[.,]\d+E\+\d+", re.IGNORECASE)  # a long id, as a spreadsheet spoils it


class _Naming(NamedTuple):
    """What the names of a join's columns say for it. Earlier fields count first."""

    direction: int  # in a travel table, the rows' ids are where trips start
    is_not_a_programs_numbering: bool
    is_own_column_a_key: bool
    are_named_alike: bool


class _Merit(NamedTuple):
    """How likely a join is to be the one that was meant. Earlier fields count first."""

    fits_half: bool
    strength: Strength
    rough_fit: float  # all fits from MOSTLY up are equal here, so that names decide among them
    matches_half_of_other: bool
    has_unique_ids: bool
    naming: _Naming
    fit: float
    share_of_other: float
    is_true_id: bool


@dataclass(frozen=True, eq=False)
class Matching:
    """The search for the pair of columns that joins two files."""

    what: str  # the join's name, as --match takes it
    own: JoinSide
    other: JoinSide
    choices: Preparation
    is_partial: bool = False  # the other file may well speak of only a few of the own rows

    @cached_property
    def asked(self) -> Match:
        """The columns that the user has named for this join, by --match or --id."""
        match = self.choices.match(self.what)
        if self.what in OF_SITES:  # --id is a column of the main table, not of the sites
            return match
        return replace(match, own=match.own or self.choices.id)

    @cached_property
    def possible_joins(self) -> list[Join]:
        """Every pair of columns that match at all, the likeliest first."""
        try:
            possible = joins(self.own.named(self.asked.own), self.other.named(self.asked.other))
        except InputError as error:
            self._refuse(str(error))
        return sorted(possible, key=self._merit, reverse=True)

    def choose(self, notices: list[Notice]) -> Join:
        """The likeliest join, if it is beyond doubt. Its record and warnings go to `notices`."""
        if not self.possible_joins:
            self._refuse(self._nothing_matches())
        best = self.possible_joins[0]
        self._check_beyond_doubt(best)
        notices.append(self.record(best))
        check_unique(best.own, self.own)
        notices += self._numbering_notices(best) + self._spelling_notices(best)
        return best

    def record(self, join: Join | None) -> Joined:
        files = self.own.file, self.other.file
        options = self.own.options, self.other.options
        return Joined.of(self.what, files, options, join, self.is_partial)

    @property
    def _columns_named(self) -> int:
        """How many of the join's two columns the user has named."""
        return len([name for name in (self.asked.own, self.asked.other) if name])

    def _check_beyond_doubt(self, best: Join) -> None:
        if max(best.share_of_own, best.share_of_other) < HALF and self._columns_named == 0:
            self._refuse(self._nothing_matches())
        both = self._both_columns(best)
        if evidence.is_shifted(best) and self._columns_named < 2:
            self._refuse(
                f"{both} both count upward, but one from 0 and the other from 1, so "
                "every row could be given the next one's values. Give both files true ids; or if "
                "the rows are in the same order, match by the row number (Data page, or --match)."
            )
        if self._strength(best) is Strength.CHANCE:
            self._refuse(
                f"{both} match, but only as small whole numbers, which row numbers, "
                "ranks and counts do by chance. If they are the same ids, say so. If not, give "
                "both files a column of true ids, or of names.",
                [join for join in self.possible_joins if _fits_as_well(join, best)],
            )
        if rivals := self._rivals(best):
            self._refuse(
                f"{both} match, but so do “{rivals[0].own.name}” and "
                f"“{rivals[0].other.name}”, which pair the rows differently. Say which is meant.",
                [best, *rivals],
            )

    def _refuse(self, message: str, offered: Sequence[Join] = ()) -> NoReturn:
        """Raises an error with a button for each offered join, and the columns to choose from."""
        remedies = [
            remedy_for(
                self.choices,
                Match(self.what, join.own.name, join.other.name),
                f"Match “{join.own.name}” to “{join.other.name}”",
            )
            for join in offered[:MOST_OFFERED]
        ]
        error = FixableError(message, remedies[0] if remedies else None)
        error.other_remedies = tuple(remedies[1:])
        error.notices = (self.record(None),)
        raise error

    def _fit(self, join: Join) -> float:
        """The share that matches, of the file that ought to match in full."""
        return join.share_of_other if self.is_partial else join.share_of_own

    def _strength(self, join: Join) -> Strength:
        has_true_ids = any(
            evidence.is_true_id(ids) for ids in self.own.candidates if ids is not join.own
        )
        strength = evidence.strength(join, has_true_ids)
        return max(strength, Strength.NAMED) if self._is_vouched_for(join) else strength

    def _is_vouched_for(self, join: Join) -> bool:
        """Whether to trust the join even if its values could match by chance."""
        has_nothing_else_to_go_by = self.own.table is None
        if self._columns_named == 2 or has_nothing_else_to_go_by:
            return True
        if self._columns_named == 0 or self._fit(join) < HALF:
            return False
        # To name one column is not to vouch for whatever a program numbered in the other.
        named, unnamed = (join.own, join.other) if self.asked.own else (join.other, join.own)
        return evidence.is_own_numbering(named) or not evidence.is_own_numbering(unnamed)

    def _naming(self, join: Join) -> _Naming:
        is_of_trips = self.what == "travel"
        is_numbered = evidence.is_own_numbering(join.own) or evidence.is_own_numbering(join.other)
        return _Naming(
            direction=headings.direction(join.other.name) if is_of_trips else headings.NEITHER,
            is_not_a_programs_numbering=not is_numbered,
            is_own_column_a_key=headings.is_named_as_id(join.own.name) or join.own.is_code,
            are_named_alike=evidence.are_named_alike(join),
        )

    def _merit(self, join: Join) -> _Merit:
        fit = self._fit(join)
        return _Merit(
            fits_half=fit >= HALF,
            strength=self._strength(join),
            rough_fit=min(fit, MOSTLY),
            matches_half_of_other=join.share_of_other >= HALF,
            has_unique_ids=not join.own.repeated,
            naming=self._naming(join),
            fit=fit,
            share_of_other=join.share_of_other,
            is_true_id=evidence.is_true_id(join.own),
        )

    def _rivals(self, best: Join) -> list[Join]:
        """The joins that are as likely as the best, but pair the rows differently."""
        rivals = [join for join in self.possible_joins[1:] if self._contests(join, best)]
        # Codes in other columns count even against a column of numbers that the user named.
        if self._columns_named == 1 and self._strength(best) is Strength.NAMED:
            own_codes = [ids for ids in self.own.candidates if ids.is_code and not ids.repeated]
            other_codes = [ids for ids in self.other.candidates if ids.is_code]
            rivals += [
                join
                for join in joins(own_codes, other_codes)
                if _fits_as_well(join, best) and _pair_differently(join, best)
            ]
        return rivals

    def _contests(self, rival: Join, best: Join) -> bool:
        is_as_likely = (
            self._strength(rival) == self._strength(best)
            and self._naming(rival) >= self._naming(best)
            and _fits_as_well(rival, best)
        )
        return is_as_likely and not rival.own.repeated and _pair_differently(rival, best)

    def _both_columns(self, join: Join) -> str:
        """A join's two columns and their files, as the subject of a sentence."""
        other = column_of(join.other.name, self.other.file)
        return f"“{join.own.name}” of {self.own.file} and {other}"

    def _nothing_matches(self) -> str:
        """The refusal, with examples from the column of each file that looks most like ids."""
        own_columns = self.own.named(self.asked.own)
        other_columns = self.other.named(self.asked.other)
        if not own_columns:
            return (
                f"{self.own.file} has no column that tells its rows apart, so {self.other.file} "
                "cannot be matched to it. Add a column with the ids."
            )
        own = max(own_columns, key=_likeness_to_ids)
        other = max(other_columns, key=_likeness_to_ids, default=own_columns[0])
        sentences = [
            f"Nothing in {self.other.file} matches the ids of {self.own.file}, such as "
            f"{quoted(own.texts[:2].to_pylist())} in “{own.name}”.",
            f"It has {quoted(other.texts[:2].to_pylist())} in “{other.name}”.",
        ]
        if rounded := _rounded_columns(self.own) + _rounded_columns(self.other):
            sentences.append(
                f"“{rounded[0]}” was rounded by a spreadsheet; export it again, as text."
            )
        sentences.append(
            "Give both files the same ids, or name their columns (Data page, or --match)."
        )
        if other.is_numbering:
            sentences.append("If it counts the rows in their order, match by the row number.")
        return " ".join(sentences)

    def _numbering_notices(self, join: Join) -> list[Notice]:
        """A warning for a join by 1, 2, 3 and so on, which two files may give to different rows."""
        if evidence.is_shifted(join):
            warning = (
                f"{self._both_columns(join)} were matched as you asked, but one counts from 0 and "
                "the other from 1. Each row may have the next one's values."
            )
            return [Notice(warning)]
        is_by_numbering = join.own.is_numbering and not (join.own.is_code and join.other.is_code)
        if is_by_numbering and self._columns_named < 2 and self.own.table:
            warning = (
                f"{self._both_columns(join)} were matched, and both only count upward. Check that "
                "they are the same ids (Data page, or --match)."
            )
            return [Notice(warning)]
        return []

    def _spelling_notices(self, join: Join) -> list[Notice]:
        if not len(join.respelled):
            return []
        how = "with other zeros, capitals or a census prefix. They were matched all the same."
        warning = private(
            f"{self.other.file} writes {counted(len(join.respelled), 'id')} {how}",
            instead=f"{self.other.file} writes some ids {how}",
        )
        as_written = join.other.values[join.respelled[0]]
        taken_for = join.own.at(join.row_of_value[join.respelled[:1]])
        return [Notice(warning, f"{quoted([as_written])} was taken for {quoted(taken_for)}.")]


def remedy_for(choices: Preparation, match: Match, label: str) -> Remedy:
    """A button, and the flag to go with it, that names the columns of a join."""
    value = shlex.quote(f"{match.what}:{match.own or ''}={match.other or ''}")
    return Remedy(label, {"matches": choices.with_match(match)}, f"--match {value}")


def _pair_differently(first: Join, second: Join) -> bool:
    """Whether two joins give some row of the other file to different own rows."""
    if len(first.rows) != len(second.rows):
        return False
    return bool(((first.rows != second.rows) & (first.rows >= 0) & (second.rows >= 0)).any())


def _fits_as_well(rival: Join, best: Join) -> bool:
    of_own = rival.share_of_own / best.share_of_own
    of_other = rival.share_of_other / best.share_of_other
    return min(of_own, of_other) >= MOSTLY


def _likeness_to_ids(ids: Ids) -> tuple[bool, bool, bool, int]:
    """A sort key: the higher, the more a column looks like one of ids."""
    is_origin = headings.direction(ids.name) == headings.STARTS
    is_named = headings.is_named_as_id(ids.name) or "id" in fold(ids.name)
    return is_origin, is_named and ids.is_code, is_named, len(ids.texts)


def _rounded_columns(side: JoinSide) -> list[str]:
    """The names of the columns whose first cell is like 6.0816E+10."""
    if not side.table:
        return []
    columns = side.table.columns.values()
    return [column.name for column in columns if ROUNDED.fullmatch(column.text[0].as_py().strip())]
