"""Every count of a census, for everyone and for each group, and the sums that tie them together.

A tally is a table. It has a cell for each combination of its traits' values, and a column for
everyone and for each group. Only its counts over 0 are kept, each under a number of its own.

Rows that are alike in every trait are one "kind". Counting by kinds keeps a long table quick.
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

# Terms of several sums at once. For each term: a key that tells its sum, and its count's number.
Terms = tuple[Ints, Ints]


@dataclass(eq=False)
class _Columns:
    """The groups, everyone, then sets of people that a reader gets by taking one from another."""

    members: list[Floats]  # for each column: its people in one row of each signature
    everyone: int  # the number of that column
    splits: list[tuple[int, list[int]]]  # a column, and those that add up to it

    def add_rest(self, whole: int, parts: list[int], members: Floats) -> int:
        """Adds the column of those in `whole` but in none of `parts`, and returns its number."""
        rest = len(self.members)
        self.members.append(members)
        self.splits.append((whole, [*parts, rest]))
        return rest


@dataclass(eq=False)
class _Tally:
    """The cells of one tally, and its counts over 0."""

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

    def values_of(self, trait: str) -> Ints:
        """For each count, its value of a trait."""
        return self.traits[trait][self.cell]


class Counts:
    """All the numbered counts of a census, with what a `Ledger` is made of.

    Attributes
    ----------
    people
        The value of each count.
    heads
        The people whom each count rests on. They are fewer where a weighted row may be one person.
    sums
        A row for each sum that ties counts together, with +1 or -1 for each of them.
    """

    def __init__(self, census: Census, groups: Groups, focus: int, rows_are_places: bool) -> None:
        self._columns = _columns(groups, focus)
        kind_of_row, example = classify(*census.traits.values())
        people, heads = self._count_kinds(kind_of_row, groups, rows_are_places)
        self.people = np.zeros(0)
        self.heads = np.zeros(0)
        self._tallies: dict[frozenset[str], _Tally] = {}
        for names in sorted(census.tallies, key=sorted):
            traits = {name: census.traits[name][example] for name in names}
            self._tallies[names] = self._count(traits, people, heads, groups.tolerance)
        no_sums = sparse.csr_array((0, len(self.people)), dtype=np.int8)
        of_columns = sparse.vstack([no_sums, *self._sums_of_columns()], format="csr")
        sums = [*self._sums_of_cells(), of_columns]
        short = of_columns[np.diff(of_columns.indptr) <= FEW_GROUPS + 1]
        for change in census.changes:
            of_change = self._sums_of_change(change)
            ends = [self._tallies[frozenset([end])].number for end in (change.before, change.after)]
            sums += [of_change, _chained(short, of_change, np.concatenate(ends))]
        self.sums: sparse.csr_array = sparse.vstack(sums, format="csr")

    def has_tally_of(self, who: Who) -> bool:
        return who.trait_names in self._tallies

    def number_of(self, who: Who) -> int | None:
        """The number of these people's count. None if they are nobody, or no tally has them."""
        tally = self._tallies.get(who.trait_names)
        if tally is None or who.traits not in tally.cells_by_traits:
            return None
        cell = tally.cells_by_traits[who.traits]
        column = self._columns.everyone if who.group is None else who.group
        in_cell = slice(*np.searchsorted(tally.cell, [cell, cell + 1]))
        found = tally.number[in_cell][tally.column[in_cell] == column]
        return int(found[0]) if len(found) else None

    def _count_kinds(
        self, kind_of_row: Ints, groups: Groups, rows_are_places: bool
    ) -> tuple[sparse.csr_array, sparse.csr_array]:
        """Kinds x columns, twice: the people, and the heads that those rest on."""
        rows = sparse.csr_array((np.ones(len(kind_of_row)), (kind_of_row, groups.signature)))
        members = np.column_stack(self._columns.members)
        people = rows @ sparse.csr_array(members)
        if rows_are_places or not groups.are_areas:
            return people, people
        # A weighted row's group may be that of one respondent.
        respondents = np.minimum(members, 1)
        respondents[:, self._columns.everyone] = groups.weight
        return people, rows @ sparse.csr_array(respondents)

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
        cell = table.row[is_somebody].astype(np.intp)
        column = table.col[is_somebody].astype(np.intp)
        number = len(self.people) + np.arange(len(cell))
        self.people = np.append(self.people, table.data[is_somebody])
        self.heads = np.append(self.heads, (adding @ heads).sorted_indices()[cell, column])
        traits_of_cells = {name: values[example] for name, values in traits.items()}
        return _Tally(traits_of_cells, example, cell_of_kind, number, cell, column)

    def _sums_of_cells(self) -> Iterator[sparse.csr_array]:
        """The sums that say that a cell is its parts, in each tally with its traits and more."""
        for names, more_names in permutations(self._tallies, 2):
            if names < more_names:
                coarse = self._tallies[names]
                fine = self._tallies[more_names]
                whole_of_part = coarse.cell_of_kind[fine.example][fine.cell]
                wholes = self._terms(coarse, coarse.cell)
                yield self._equal([wholes], [self._terms(fine, whole_of_part)])

    def _sums_of_columns(self) -> Iterator[sparse.csr_array]:
        """The sums that say that, in each cell, a column is those that it splits into."""
        cells_by_tally = []
        first_cell = 0  # the cells of all tallies are numbered in one run
        for tally in self._tallies.values():
            cells_by_tally.append(first_cell + tally.cell)
            first_cell += len(tally.example)
        cell = np.concatenate(cells_by_tally)
        column = np.concatenate([tally.column for tally in self._tallies.values()])
        for whole_column, part_columns in self._columns.splits:
            wholes = np.flatnonzero(column == whole_column)
            parts = np.flatnonzero(np.isin(column, part_columns))
            yield self._equal([(cell[wholes], wholes)], [(cell[parts], parts)])

    def _sums_of_change(self, change: Change) -> sparse.csr_array:
        """The sums that say, for each value: before + those who come = after + those who go."""

        def terms(trait: str, only_movers: bool) -> Terms:
            if only_movers:
                tally = self._tallies[frozenset([trait, change.differs])]
                kept = (tally.values_of(trait) != NONE) & (tally.values_of(change.differs) == 1)
            else:
                tally = self._tallies[frozenset([trait])]
                kept = tally.values_of(trait) != NONE
            values = tally.values_of(trait)
            lines = change.lines[values] if trait == change.before else values
            return self._terms(tally, lines, kept)

        before = terms(change.before, only_movers=False)
        after = terms(change.after, only_movers=False)
        going = terms(change.before, only_movers=True)
        coming = terms(change.after, only_movers=True)
        return self._equal([before, coming], [after, going])

    def _terms(self, tally: _Tally, lines: Ints, kept: Bools | slice = slice(None)) -> Terms:
        """A tally's counts as terms. Counts with the same line and column belong to one sum."""
        keys = lines * len(self._columns.members) + tally.column
        return keys[kept], tally.number[kept]

    def _equal(self, left: list[Terms], right: list[Terms]) -> sparse.csr_array:
        """A row for each key: its counts on the left, less those on the right."""
        keys = np.concatenate([keys for keys, _ in left + right])
        numbers = np.concatenate([numbers for _, numbers in left + right])
        signs = np.full(len(keys), -1, dtype=np.int8)
        signs[: sum(len(keys) for keys, _ in left)] = 1
        row, example = classify(keys)
        places = row.astype(np.int32), numbers.astype(np.int32)  # which halves the memory
        return sparse.csr_array((signs, places), shape=(len(example), len(self.people)))


def _chained(first: sparse.csr_array, second: sparse.csr_array, links: Ints) -> sparse.csr_array:
    """The sums that a reader gets from one of each kind, by cancelling a count that both have.

    So a zone's other groups today, less one of them in the plan, leave the rest and its movers.
    Only the counts in `links` are cancelled. Each is in at most one sum of `second`.
    """
    in_first = first[:, links].tocoo()
    partners = second[:, links].T.tocsr() @ second  # for each link: its sum, with the link as +1
    chained = first[in_first.row] - partners[in_first.col].multiply(in_first.data[:, None])
    chained = sparse.csr_array(chained, dtype=np.int8)
    chained.eliminate_zeros()
    return chained


def _columns(groups: Groups, focus: int) -> _Columns:
    if not groups.are_protected:  # its one group is everyone
        return _Columns([groups.weight], everyone=0, splits=[])
    members = groups.membership.astype(float)
    everyone = len(groups.keys)
    splits = [(everyone, attribute.tolist()) for attribute in groups.by_attribute]
    columns = _Columns([*members.T, groups.weight], everyone, splits)
    _add_complements(columns, groups, members, focus)
    _add_nestings(columns, groups, members)
    return columns


def _add_complements(columns: _Columns, groups: Groups, members: Floats, focus: int) -> None:
    """Adds a column for everyone outside a group, where that is not just one other group."""
    for attribute in groups.by_attribute:
        if len(attribute) <= 2:
            continue
        for group in attribute.tolist():
            if group == focus or len(attribute) <= FEW_GROUPS:
                outside = groups.weight - members[:, group]
                rest = columns.add_rest(columns.everyone, [group], outside)
                columns.splits.append((rest, attribute[attribute != group].tolist()))


def _add_nestings(columns: _Columns, groups: Groups, members: Floats) -> None:
    """Adds a column for what is left of a group without the groups that lie wholly within it.

    Those are of another attribute, as when that one is a combination of attributes.
    """
    for outer, inner in permutations(groups.by_attribute, 2):
        inner_members = members[:, inner]
        for group in outer.tolist():
            nested = inner[(inner_members <= members[:, [group]]).all(axis=0)]
            left = members[:, group] - members[:, nested].sum(axis=1)
            if len(nested) and (left >= -groups.tolerance).all():
                columns.add_rest(group, nested.tolist(), left)
