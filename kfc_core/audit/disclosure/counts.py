"""Every count of a census, for everyone and for each group, and the sums that tie them together.

A tally is a table. It has a cell for each combination of its traits' values, and a column for
everyone and for each group. Only its counts over 0 are kept, each under a number of its own.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import permutations

import numpy as np
from scipy import sparse

from kfc_core.audit.disclosure.census import NONE, Census, Change
from kfc_core.model.arrays import Bools, Floats, Ints, classify
from kfc_core.model.groups import Groups
from kfc_core.model.statements import Who

FEW_GROUPS = 8  # in an attribute with more, only the group in focus has its complement guarded

Side = tuple[Ints, Ints]  # of several sums: for each term, a key of its sum and its count's number


@dataclass(eq=False)
class _Columns:
    """The groups, everyone, then sets of people that a reader gets by taking one from another."""

    members: list[Floats]  # for each column: its people in one row of each signature
    everyone: int
    splits: list[tuple[int, list[int]]]  # a column, and those that add up to it

    def add_rest(self, whole: int, parts: list[int], members: Floats) -> int:
        self.members.append(members)
        self.splits.append((whole, [*parts, len(self.members) - 1]))
        return len(self.members) - 1


@dataclass(eq=False)
class _Tally:
    traits: dict[str, Ints]  # for each cell: its value of each trait
    example: Ints  # for each cell: one kind of row in it
    cell_of_kind: Ints
    # For each count, in order of cell:
    number: Ints
    cell: Ints
    column: Ints

    @cached_property
    def cells_by_traits(self) -> dict[frozenset[tuple[str, int]], int]:
        return {
            frozenset((name, int(values[cell])) for name, values in self.traits.items()): cell
            for cell in range(len(self.example))
        }

    def having(self, trait: str) -> Ints:
        """For each count, its value of a trait."""
        return self.traits[trait][self.cell]


class Counts:
    """Its `people`, `heads` and `sums` are what a `Ledger` is made of."""

    def __init__(self, census: Census, groups: Groups, focus: int, rows_are_places: bool) -> None:
        self._columns = _columns(groups, focus)
        self._tallies: dict[frozenset[str], _Tally] = {}
        # Rows that are alike in every trait are one kind, which keeps a long table quick.
        kind, example = classify(*census.traits.values())
        rows = sparse.csr_array((np.ones(len(kind)), (kind, groups.signature)))
        members = np.column_stack(self._columns.members)
        people = heads = rows @ sparse.csr_array(members)
        if groups.are_areas and not rows_are_places:  # each row's group may be one respondent's
            respondents = np.minimum(members, 1)
            respondents[:, self._columns.everyone] = groups.weight
            heads = rows @ sparse.csr_array(respondents)
        self.people, self.heads = np.zeros(0), np.zeros(0)
        for names in sorted(census.tallies, key=sorted):
            traits = {name: census.traits[name][example] for name in names}
            self._tallies[names] = self._count(traits, people, heads, groups.tolerance)
        sums = [*self._sums_of_cells(), *self._sums_of_columns()]
        sums += map(self._sums_of_change, census.changes)
        self.sums: sparse.csr_array = sparse.vstack(sums, format="csr")

    def has_tally_of(self, who: Who) -> bool:
        return who.trait_names in self._tallies

    def number_of(self, who: Who) -> int | None:
        """None for a count of nobody, and for one that no tally has."""
        tally = self._tallies.get(who.trait_names)
        if tally is None or (cell := tally.cells_by_traits.get(who.traits)) is None:
            return None
        column = self._columns.everyone if who.group is None else who.group
        in_cell = slice(*np.searchsorted(tally.cell, [cell, cell + 1]))
        found = tally.number[in_cell][tally.column[in_cell] == column]
        return int(found[0]) if len(found) else None

    def _count(
        self,
        traits: dict[str, Ints],
        people: sparse.csr_array,
        heads: sparse.csr_array,
        noise: float,
    ) -> _Tally:
        """Adds the counts of one tally. Each argument has a line for each kind of row."""
        kinds = np.arange(people.shape[0])
        cell_of_kind, example = classify(np.zeros_like(kinds), *traits.values())
        adding = sparse.csr_array((np.ones(len(kinds)), (cell_of_kind, kinds)))
        table = (adding @ people).tocoo()
        is_somebody = table.data > noise
        cell, column = (place[is_somebody].astype(np.intp) for place in (table.row, table.col))
        number = len(self.people) + np.arange(len(cell))
        self.people = np.append(self.people, table.data[is_somebody])
        self.heads = np.append(self.heads, (adding @ heads).sorted_indices()[cell, column])
        of_cells = {name: values[example] for name, values in traits.items()}
        return _Tally(of_cells, example, cell_of_kind, number, cell, column)

    def _sums_of_cells(self) -> Iterator[sparse.csr_array]:
        """A cell is the sum of its parts in each tally that has its traits and more."""
        for names, more_names in permutations(self._tallies, 2):
            if names < more_names:
                coarse, fine = self._tallies[names], self._tallies[more_names]
                wholes = coarse.cell_of_kind[fine.example][fine.cell]
                yield self._equal([self._side(coarse, coarse.cell)], [self._side(fine, wholes)])

    def _sums_of_columns(self) -> Iterator[sparse.csr_array]:
        """In each cell, a column is the sum of those that it splits into."""
        tallies = self._tallies.values()
        firsts = np.cumsum([0, *(len(tally.example) for tally in tallies)])
        cell = np.concatenate([t.cell + first for t, first in zip(tallies, firsts, strict=False)])
        column = np.concatenate([tally.column for tally in tallies])
        for whole, parts in self._columns.splits:
            wholes, pieces = np.flatnonzero(column == whole), np.flatnonzero(np.isin(column, parts))
            yield self._equal([(cell[wholes], wholes)], [(cell[pieces], pieces)])

    def _sums_of_change(self, change: Change) -> sparse.csr_array:
        """Those who were there and those who come, are those who are there and those who go."""

        def side(trait: str, only_movers: bool) -> Side:
            tally = self._tallies[frozenset([trait, change.differs] if only_movers else [trait])]
            values = tally.having(trait)
            kept = values != NONE
            if only_movers:
                kept &= tally.having(change.differs) == 1
            return self._side(
                tally, change.lines[values] if trait == change.before else values, kept
            )

        were, are = side(change.before, only_movers=False), side(change.after, only_movers=False)
        going, coming = side(change.before, only_movers=True), side(change.after, only_movers=True)
        return self._equal([were, coming], [are, going])

    def _side(self, tally: _Tally, lines: Ints, kept: Bools | slice = slice(None)) -> Side:
        """A tally's counts as terms. Those on one of `lines`, and in one column, are of one sum."""
        keys = lines * len(self._columns.members) + tally.column
        return keys[kept], tally.number[kept]

    def _equal(self, left: list[Side], right: list[Side]) -> sparse.csr_array:
        """A row for each key: its counts on the left, less those on the right."""
        keys, numbers = map(np.concatenate, zip(*left, *right, strict=True))
        signs = np.full(len(keys), -1, dtype=np.int8)
        signs[: sum(len(terms) for terms, _ in left)] = 1
        row, example = classify(keys)
        places = row.astype(np.int32), numbers.astype(np.int32)  # which halves the memory
        return sparse.csr_array((signs, places), shape=(len(example), len(self.people)))


def _columns(groups: Groups, focus: int) -> _Columns:
    if not groups.are_protected:  # its one group is everyone
        return _Columns([groups.weight], 0, [])
    members, attributes = groups.membership.astype(float), groups.by_attribute
    everyone = len(groups.keys)
    splits = [(everyone, own.tolist()) for own in attributes]
    columns = _Columns([*members.T, groups.weight], everyone, splits)
    for own in map(np.ndarray.tolist, attributes):
        for group in own:
            if len(own) > 2 and (group == focus or len(own) <= FEW_GROUPS):
                rest = columns.add_rest(everyone, [group], groups.weight - members[:, group])
                columns.splits.append((rest, [other for other in own if other != group]))
    # Groups of one attribute may lie within a group of another, as all combinations do.
    for own, other in permutations(attributes, 2):
        inner = members[:, other]
        for group in own.tolist():
            inside = other[(inner <= members[:, [group]]).all(axis=0)]
            left = members[:, group] - members[:, inside].sum(axis=1)
            if len(inside) and (left >= -groups.tolerance).all():
                columns.add_rest(group, inside.tolist(), left)
    return columns
