"""The one place that decides whether a report may show a figure or a sentence."""

import re
from collections.abc import Iterable
from itertools import combinations

import numpy as np

from kfc_core.audit.disclosure.census import census_of, census_of_teams
from kfc_core.audit.disclosure.counts import Counts
from kfc_core.audit.disclosure.ledger import Ledger, Threshold
from kfc_core.audit.disclosure.who import EVERYONE
from kfc_core.model.arrays import Bools, Ints
from kfc_core.model.statements import Statement, Who
from kfc_core.study.analysis import Analysis

MOST_LISTED = 2_000  # rows that a report lists one by one
QUOTED = re.compile("“([^”]*)”")
NUMBER = re.compile(r"(?<!\w)(?<!\w-)\d")  # but not the digits of "cp1252" or "UTF-8"


def rows_are_places(analysis: Analysis) -> bool:
    """Whether rows have an outline or counts. A row with only a weight may be one respondent."""
    dataset = analysis.dataset
    if dataset.groups.are_areas and dataset.geometries is not None:
        return True
    # Columns of 0 and 1 can be given as the counts of a table of people.
    return bool(analysis.settings.preparing.counts and dataset.groups.people.max() > 1)


class Gate:
    """A gate that lets everything pass, as for the dashboard. `Guard` is the one that withholds."""

    least = 0  # people; a figure that rests on fewer is withheld

    @property
    def withholds(self) -> bool:
        return self.least > 0

    def is_few(self, people: float) -> bool:
        """Whether so many people are more than nobody, but too few to show."""
        return False

    def shows(self, *counted: Who) -> bool:
        """Whether all of these counts may be printed, and so any share or mean made of them.

        A yes is remembered, and may turn a later question into a no. So ask only for what will be
        printed, and for what matters most first.
        """
        return True

    def can_describe(self, labels: Ints, count: int) -> Bools:
        """For each of `count` sets of rows, whether it has enough people to place or average."""
        return np.ones(count, dtype=bool)

    def say(self, text: str) -> str:
        """The text, or what may be printed in its place, which may be nothing."""
        return str(text)


OPEN = Gate()


class Guard(Gate):
    """The gate of one report, which withholds whatever rests on fewer than `least` people."""

    def __init__(self, analysis: Analysis, least: int) -> None:
        self.least = least
        self._dataset = analysis.dataset
        self._rows_are_places = rows_are_places(analysis)
        problem = analysis.result.problem
        areas = listed_areas(analysis, least) if self._rows_are_places else np.arange(0)
        if analysis.dataset.are_teams:
            census = census_of_teams(analysis.result)
        else:
            census = census_of(analysis.result, areas)
        counts = Counts(census, problem.groups, problem.focus, self._rows_are_places)
        self._counts = counts
        self._threshold = Threshold(least, problem.groups.tolerance)
        self._ledger = Ledger(counts.people, counts.heads, counts.sums, self._threshold)
        self.shows(EVERYONE)  # first, as every share of everyone takes it for granted

    def is_few(self, people: float) -> bool:
        return bool(self._threshold.is_few(people))

    def shows(self, *counted: Who) -> bool:
        for people in counted:
            if not self._counts.has_tally_of(people):
                return False  # the census does not count them, so nothing says that it is safe
            if people.group is not None and self._is_among_few(people):
                return False
        return self._ledger.admit(self._numbers_of(counted))

    def _numbers_of(self, counted: Iterable[Who]) -> list[int]:
        """The ledger's numbers for these counts. It has none for a count of nobody."""
        return [number for number in map(self._counts.number_of, counted) if number is not None]

    def _is_among_few(self, people: Who) -> bool:
        """Whether these people are part of a few. Even a 0 would then tell of each of those."""
        # They are part of whoever has only some of their traits, in their group or in any.
        wholes = []
        for count in range(len(people.traits) + 1):
            for traits in combinations(people.traits, count):
                wholes += [Who(frozenset(traits)), Who(frozenset(traits), people.group)]
        return bool(self._ledger.rests_on_few[self._numbers_of(wholes)].any())

    def can_describe(self, labels: Ints, count: int) -> Bools:
        people = self._dataset.groups.people
        heads = people if self._rows_are_places else np.minimum(people, 1)
        return np.bincount(labels, heads, count) >= self.least - self._dataset.groups.tolerance

    def say(self, text: str) -> str:
        if not isinstance(text, Statement):
            return "" if self._may_tell_of_people(text) else text
        if text.is_private or self._has_few(text) or not self.shows(*text.who):
            return self.say(text.instead) if isinstance(text.instead, Statement) else text.instead
        if text.parts:
            return " ".join(filter(None, map(self.say, text.parts)))
        return str(text)

    def _has_few(self, statement: Statement) -> bool:
        """Whether any of a statement's `people` or `rows` is few, or few from a printed total."""
        dataset = self._dataset
        totals: tuple[float, ...] = (0, dataset.groups.population)
        gaps = [people - total for people in statement.people for total in totals]
        if not self._rows_are_places:
            totals = (0, len(dataset.rows), len(dataset.table))
            gaps += [rows - total for rows in statement.rows for total in totals]
        return any(self.is_few(abs(gap)) for gap in gaps)

    def _may_tell_of_people(self, text: str) -> bool:
        """Whether a plain string has a number outside quotes, or quotes a row's name."""
        if NUMBER.search(QUOTED.sub("", text)):
            return True
        names = set(QUOTED.findall(text))
        if not names:
            return False
        if any(re.fullmatch(r"Row \d+", name) for name in names):
            return True
        ids = self._dataset.id_column
        return ids is not None and not names.isdisjoint(ids.cells(np.arange(len(ids.text))))


def listed_areas(analysis: Analysis, least: int) -> Ints:
    """The rows that change site and hold at least so many people, the most people first."""
    result = analysis.result
    if result.switched is None:
        return np.arange(0)
    rows = np.flatnonzero(result.switched & (result.people >= least))
    return rows[np.argsort(-result.people[rows], kind="stable")][:MOST_LISTED]
