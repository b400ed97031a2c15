"""Protected groups, and signatures: the combinations of groups that people belong to."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd

from kfc_core.errors import InputError
from kfc_core.model.arrays import Bools, Floats, Ints, classify
from kfc_core.model.options import MAX_GROUPS, MAX_GROUPS_PER_COLUMN

GroupKey = tuple[Any, Any]  # column, value


def group_name(key: GroupKey) -> str:
    return f"{key[0]}: {key[1]}"


@dataclass(frozen=True, eq=False)
class Groups:
    """Each person is in one group of each attribute."""

    keys: tuple[GroupKey, ...]
    signature: Ints  # of each person
    members: Ints  # signatures x attributes: group numbers

    @classmethod
    def from_columns(cls, columns: Mapping[Any, Any]) -> Self:
        keys: list[GroupKey] = []
        numbers = []
        for name, values in columns.items():
            codes, distinct = pd.factorize(pd.Series(values), sort=True)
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
        if len(keys) > MAX_GROUPS:
            raise InputError(
                f"The protected attributes make {len(keys)} groups; the limit is {MAX_GROUPS}. "
                "Use fewer attributes or merge small groups."
            )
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
        return [group_name(key) for key in self.keys]

    @cached_property
    def signature_names(self) -> list[str]:
        return [" + ".join(str(self.keys[group][1]) for group in row) for row in self.members]

    @cached_property
    def by_attribute(self) -> list[Ints]:
        return [np.unique(column) for column in self.members.T]

    @cached_property
    def membership(self) -> Bools:
        """Signatures x groups."""
        table = np.zeros((self.signature_count, len(self.keys)), dtype=bool)
        np.put_along_axis(table, self.members, True, axis=1)
        return table

    @cached_property
    def sizes(self) -> Ints:
        return np.bincount(self.signature) @ self.membership

    @property
    def shares(self) -> Floats:
        return self.sizes / len(self.signature)

    def totals(self, labels: Ints, k: int) -> Ints:
        """Clusters x signatures: head counts."""
        cells = labels * self.signature_count + self.signature
        return np.bincount(cells, minlength=k * self.signature_count).reshape(k, -1)

    def counts(self, labels: Ints, k: int) -> Ints:
        """Clusters x groups: head counts."""
        return (self.totals(labels, k).astype(float) @ self.membership).astype(np.int64)
