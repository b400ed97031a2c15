"""A ledger with every count of a census, for everyone and for each group, and the sums of them."""

from dataclasses import dataclass
from itertools import permutations

import numpy as np
from scipy import sparse

from kfc_core.audit.disclosure.census import Census
from kfc_core.audit.disclosure.ledger import Ledger
from kfc_core.model.arrays import Floats, Ints, classify
from kfc_core.model.groups import Groups

Traits = frozenset[tuple[str, int]]
ALL = -1  # the column of all people; a group's has the group's number
FEW_GROUPS = 8  # in an attribute with more, only the group in focus has its complement guarded


@dataclass(eq=False)
class _Columns:
    """The groups, then sets of people that a reader gets by taking groups from one another."""

    members: list[Floats]  # for each column: its people in one row of each signature
    splits: list[tuple[int, list[int]]]  # a column, and those that add up to it

    def add_rest(self, whole: int, parts: list[int], members: Floats) -> int:
        self.members.append(members)
        self.splits.append((whole, [*parts, len(self.members) - 1]))
        return len(self.members) - 1


def ledger_of(
    census: Census, groups: Groups, focus: int, least: int, rows_are_places: bool
) -> Ledger:
    """Its keys are pairs: some traits with their values, and a column."""
    ledger, columns = Ledger(least, groups.tolerance), _columns(groups, focus)
    # Rows that are alike in every trait are counted once, which keeps a long table quick.
    kind, example = classify(*census.traits.values())
    values = {name: rows[example] for name, rows in census.traits.items()}
    rows = sparse.csr_array((np.ones(len(kind)), (kind, groups.signature)))
    members = np.column_stack([*columns.members, groups.weight])  # so `ALL` is the last
    people = heads = rows @ members
    if groups.are_areas and not rows_are_places:  # each row's group may be one respondent's
        heads = np.column_stack([rows @ np.minimum(members[:, :ALL], 1), people[:, ALL]])
    cells = {
        tally: _enter(ledger, {name: values[name] for name in tally}, people, heads)
        for tally in census.tallies
    }
    for coarse, fine in permutations(cells, 2):
        if coarse < fine:
            _tie_tallies(ledger, coarse, cells[fine])
    for tally in cells.values():
        for traits in tally:
            for whole, parts in columns.splits:
                ledger.tie([(traits, whole)], [(traits, part) for part in parts])
    _tie_changes(ledger, census, [ALL, *range(len(columns.members))])
    return ledger


def _columns(groups: Groups, focus: int) -> _Columns:
    if not groups.are_protected:
        return _Columns([], [])
    members, attributes = groups.membership.astype(float), groups.by_attribute
    columns = _Columns(list(members.T), [(ALL, own.tolist()) for own in attributes])
    for own in map(np.ndarray.tolist, attributes):
        for group in own:
            if len(own) > 2 and (group == focus or len(own) <= FEW_GROUPS):
                rest = columns.add_rest(ALL, [group], groups.weight - members[:, group])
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


def _enter(
    ledger: Ledger, values: dict[str, Ints], people: Floats, heads: Floats
) -> dict[Traits, list[int]]:
    """Enters the counts of one tally. Returns each of its cells, with the columns that it fills."""
    cell, example = classify(np.zeros(len(people), dtype=np.intp), *values.values())
    adding = sparse.csr_array((np.ones(len(cell)), (cell, np.arange(len(cell)))))
    filled = {}
    for kind, counts, resting in zip(example, adding @ people, adding @ heads, strict=True):
        traits = frozenset((name, int(value[kind])) for name, value in values.items())
        filled[traits] = [*np.flatnonzero(counts[:ALL]).tolist(), ALL]
        for column in filled[traits]:
            ledger.enter((traits, column), float(counts[column]), float(resting[column]))
    return filled


def _tie_tallies(ledger: Ledger, coarse: frozenset[str], fine: dict[Traits, list[int]]) -> None:
    wholes = {traits: frozenset(one for one in traits if one[0] in coarse) for traits in fine}
    ledger.tie_parts(
        ((traits, column), (wholes[traits], column))
        for traits, filled in fine.items()
        for column in filled
    )


def _tie_changes(ledger: Ledger, census: Census, columns: list[int]) -> None:
    for change in census.changes:
        for old, new in change.pairs:
            before, after = frozenset([(change.before, old)]), frozenset([(change.after, new)])
            going, coming = (side | {(change.differs, 1)} for side in (before, after))
            for column in columns:
                ledger.tie([(before, column), (coming, column)], [(after, column), (going, column)])
