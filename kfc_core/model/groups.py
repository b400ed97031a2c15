"""Protected groups, and signatures: the combinations of groups that people belong to."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from kfc_core.errors import InputError
from kfc_core.model.arrays import FEW_KEYS, Bools, Floats, Ints, Numbers, chunks, classify
from kfc_core.model.constants import (
    HANDFUL,
    MAX_GROUPS,
    MAX_GROUPS_PER_COLUMN,
    MAX_PEOPLE,
    PEOPLE_TOLERANCE,
)
from kfc_core.notices import FixableError, Remedy, quoted

if TYPE_CHECKING:
    import pandas as pd

GroupKey = tuple[Any, Any]  # column, value
EVERYONE = "everyone", 0
COUNTED = "group"  # the attribute of count columns, whose own names say enough
OTHERS = "everyone else"
COUNT_NOISE = 1e-9  # the part of a row's people that adding fractions can leave over


def group_name(key: GroupKey) -> str:
    return "everyone" if key == EVERYONE else f"{key[0]}: {key[1]}"


def tolerance_of(population: float) -> float:
    """The people by which a rule may be missed through floating-point noise alone."""
    return max(min(PEOPLE_TOLERANCE, 1e-8 * population), 1e-14 * population)


def check_people(name: str, values: Floats, somebody: bool = False) -> None:
    """Refuse values that are no numbers of people; with `somebody`, also values that are all 0."""
    valid = (values >= 0) & (values <= MAX_PEOPLE)
    if not valid.all():
        row = int(valid.argmin())
        raise InputError(
            f"{name} is {values[row]:g} in row {row}, but must be a number of people from 0 to "
            f"{MAX_PEOPLE:,}. Mend or drop the row."
        )
    if somebody and not values.any():
        raise InputError(f"{name} is 0 in every row, but somebody must live somewhere.")


def _check_group_count(keys: list[GroupKey]) -> None:
    if len(keys) > MAX_GROUPS:
        raise InputError(
            f"The protected attributes make {len(keys)} groups; the limit is {MAX_GROUPS}. "
            "Use fewer attributes or merge small groups."
        )


@dataclass(frozen=True, eq=False)
class Groups:
    """Each person is in one group of each attribute.

    Where a row stands for many people (an area), each row is a signature of its own.
    """

    keys: tuple[GroupKey, ...]
    signature: Ints  # each row's: the number of its combination of groups
    members: Ints  # signatures x attributes: group numbers; for an area, its largest groups
    area_counts: Floats | None = None  # areas x groups: people
    area_people: Floats | None = None  # the people in each area; None where rows are single people

    @classmethod
    def everyone(cls, rows: int) -> Self:
        """The one group that there is when no attribute is protected."""
        return cls((EVERYONE,), np.zeros(rows, dtype=np.intp), np.zeros((1, 1), dtype=np.intp))

    @classmethod
    def from_counts(
        cls, tables: Mapping[Any, "pd.DataFrame"], people: Floats | None = None
    ) -> Self:
        """Areas, from a table for each attribute that has a column of people for each group.

        Without `people`, an area has as many as its largest sum of counts.
        """
        counts = {name: table.to_numpy(float) for name, table in tables.items()}
        for name, values in counts.items():
            for title, column in zip(tables[name], values.T, strict=True):
                check_people(f"The count {title!r}", column)
        sums = {name: values.sum(axis=1) for name, values in counts.items()}
        if people is None:
            people = np.max(list(sums.values()), axis=0)
        check_people("people", people, somebody=True)
        keys: list[GroupKey] = []
        blocks, largest = [], []
        for name, values in counts.items():
            titles = list(tables[name])
            rest = people - sums[name]
            noise = COUNT_NOISE * people
            if (rest < -noise).any():
                row = int((rest < -noise).argmax())
                raise InputError(
                    f"The counts {titles} add up to {sums[name][row]:g} in row {row}, which has "
                    f"only {people[row]:g} people. Mend the row, or leave out overlapping counts."
                )
            if (rest > noise).any():
                titles.append(OTHERS)
                values = np.column_stack([values, np.maximum(rest, 0)])
            largest.append(len(keys) + values.argmax(axis=1))
            keys += [(name, title) for title in titles]
            blocks.append(values)
        _check_group_count(keys)
        rows = np.arange(len(people))
        return cls(tuple(keys), rows, np.column_stack(largest), np.hstack(blocks), people)

    def weighted(self, people: Floats) -> Self:
        """The same rows as areas of so many people, who are all in their row's groups."""
        check_people("people", people, somebody=True)
        counts = self.membership[self.signature] * people[:, None]
        rows = np.arange(len(people))
        return type(self)(self.keys, rows, self.members[self.signature], counts, people)

    def only(self, rows: Ints) -> Self:
        """The groups of only these areas."""
        counts, people = self.membership[rows], self.people[rows]
        return type(self)(self.keys, np.arange(len(rows)), self.members[rows], counts, people)

    @classmethod
    def from_columns(cls, columns: Mapping[Any, Any]) -> Self:
        """For each attribute, a column that gives each person's group."""
        import pandas as pd  # see the package's docstring

        keys: list[GroupKey] = []
        numbers = []
        for name, values in columns.items():
            codes, distinct = pd.factorize(pd.Series(values), sort=True, size_hint=FEW_KEYS)
            if codes.min() < 0:
                raise InputError(
                    f"Protected attribute {name!r} has no value in row {codes.argmin()}. Everyone "
                    "needs a group: drop the row, or fill the gap with a label such as 'missing'."
                )
            if len(distinct) > MAX_GROUPS_PER_COLUMN:
                raise InputError(
                    f"Protected attribute {name!r} has {len(distinct):,} different values; the "
                    f"limit is {MAX_GROUPS_PER_COLUMN}. Merge them into broader groups or bands."
                )
            numbers.append(codes + len(keys))
            keys += [(name, value) for value in distinct.tolist()]
        _check_group_count(keys)
        signature, example = classify(*numbers)
        return cls(tuple(keys), signature, np.column_stack([codes[example] for codes in numbers]))

    @property
    def overlap(self) -> int:
        """The paper's Δ: how many groups a person is in."""
        return self.members.shape[1]

    @property
    def signature_count(self) -> int:
        return len(self.members)

    @cached_property
    def names(self) -> list[str]:
        return [
            str(key[1]) if self.are_areas and key[0] == COUNTED else group_name(key)
            for key in self.keys
        ]

    @cached_property
    def signature_names(self) -> list[str]:
        return [" + ".join(str(self.keys[group][1]) for group in row) for row in self.members]

    @cached_property
    def by_attribute(self) -> list[Ints]:
        """For each attribute, the numbers of its groups."""
        columns = [column for column, _ in self.keys]
        return [
            np.flatnonzero([column == attribute for column in columns])
            for attribute in dict.fromkeys(columns)
        ]

    @property
    def are_protected(self) -> bool:
        """Whether any attribute was chosen."""
        return self.keys != (EVERYONE,)

    @property
    def are_areas(self) -> bool:
        """Whether rows stand for many people."""
        return self.area_people is not None

    @cached_property
    def weight(self) -> Floats:
        """The people in one row of each signature."""
        return np.ones(self.signature_count) if self.area_people is None else self.area_people

    @cached_property
    def people(self) -> Floats:
        """The people in each row."""
        return self.weight if self.are_areas else np.broadcast_to(1.0, len(self.signature))

    @cached_property
    def population(self) -> float:
        return float(self.weight.sum()) if self.are_areas else len(self.signature)

    @property
    def typical(self) -> float:
        """The people in a mean row: the unit of the linear programs."""
        return self.population / len(self.signature)

    @cached_property
    def are_whole(self) -> bool:
        """Whether every row has a whole number of people."""
        return not (self.weight % 1).any()

    @cached_property
    def tolerance(self) -> float:
        return tolerance_of(self.population)

    @cached_property
    def membership(self) -> Numbers:
        """Signatures x groups: the people of each group in one row. True or false for a person."""
        if self.area_counts is not None:
            return self.area_counts
        table = np.zeros((self.signature_count, len(self.keys)), dtype=bool)
        np.put_along_axis(table, self.members, True, axis=1)
        return table

    @cached_property
    def signature_rows(self) -> Ints:
        """How many rows have each signature."""
        return np.bincount(self.signature)

    @cached_property
    def sizes(self) -> Numbers:
        """The people of each group."""
        return self.signature_rows @ self.membership

    @property
    def shares(self) -> Floats:
        """Each group's share of everyone."""
        return self.sizes / self.population

    @cached_property
    def can_be_worst(self) -> Bools:
        """Whether each group has enough people to count as the worst off."""
        return np.asarray(self.sizes >= HANDFUL - self.tolerance)

    @property
    def attribute_names(self) -> list[str]:
        """The name of each attribute. A set of count columns is named by its first."""
        firsts = (self.keys[groups[0]] for groups in self.by_attribute)
        return [
            f"{value}…" if str(name).startswith(COUNTED) and self.are_areas else str(name)
            for name, value in firsts
        ]

    def attribute_of(self, group: int) -> int:
        return next(number for number, groups in enumerate(self.by_attribute) if group in groups)

    def people_in(self, rows: Bools) -> float:
        return float(self.weight @ rows) if self.are_areas else int(np.count_nonzero(rows))

    def means(self, values: Floats | Bools) -> Floats:
        """For each group, the mean over its people of their row's value; NaN if it has nobody."""
        sums = np.bincount(self.signature, values, self.signature_count)
        is_unbounded = np.isinf(sums)  # a forbidden trip, which counts only for those who make it
        totals = np.where(is_unbounded, 0.0, sums) @ self.membership
        totals[(self.membership[is_unbounded] > 0).any(axis=0)] = np.inf
        return totals / np.where(self.sizes > 0, self.sizes, np.nan)

    def mean_of_everyone(self, values: Floats | Bools) -> float:
        """The mean over all people of their row's value."""
        if not self.are_areas:
            return float(values.mean())
        lived_in = self.people > 0
        return float(self.people[lived_in] @ values[lived_in]) / self.population

    def totals(self, labels: Ints, k: int) -> Ints:
        """Clusters x signatures: how many rows of that signature are in that cluster."""
        width = self.signature_count
        totals = np.zeros(k * width, np.intp)
        for part in chunks(len(labels), 1):
            totals += np.bincount(labels[part] * width + self.signature[part], minlength=k * width)
        return totals.reshape(k, -1)

    def cluster_sizes(self, labels: Ints, k: int) -> Numbers:
        """The people in each cluster; whole numbers unless rows are areas."""
        return np.bincount(labels, self.area_people, minlength=k)

    def counts(self, labels: Ints, k: int) -> Numbers:
        """Clusters x groups: people."""
        if self.area_counts is not None:
            return np.column_stack([np.bincount(labels, group, k) for group in self.area_counts.T])
        return (self.totals(labels, k).astype(float) @ self.membership).astype(np.int64)

    def number_of(self, group: Any) -> int:
        """The number of the group that has this name, (column, value) key, or value alone."""
        values = [value for _, value in self.keys]
        spellings: list[list[Any]] = [self.names, list(self.keys), values, list(map(str, values))]
        for known in spellings:
            if isinstance(group, Hashable) and known.count(group) == 1:
                return known.index(group)
        raise FixableError(
            f"The group in focus (focus, --focus) is {group!r}, but must name exactly one group: "
            f"{quoted(self.names, 8)}.",
            Remedy("Use the first group", {"focus": None}, ""),
        )
