"""The columns that say how near two people are, and the points that they give."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from kfc_core.errors import InputError
from kfc_core.model.arrays import Bools, Floats
from kfc_core.notices import FixableError, Notice, Remedy, quoted
from kfc_core.preparing.choices import Preparation
from kfc_core.preparing.people.grouping import group_column
from kfc_core.preparing.places.coordinates import check_degrees, coordinate_notices, latitude_first
from kfc_core.preparing.scaling import CATEGORY_GAPS, scale_like
from kfc_core.reading.columns import Column
from kfc_core.reading.reader import Table

MAX_CATEGORIES = 50
MAX_CELLS = 100_000_000  # rows x categories: 0.8 GB


@dataclass(frozen=True, eq=False)
class Features:
    columns: list[Column]  # all with numbers: for categories, positions in `categories`
    categories: dict[str, list[str]]
    choices: Preparation
    notices: tuple[Notice, ...]

    @classmethod
    def read(cls, table: Table, choices: Preparation) -> Self:
        columns = list(dict.fromkeys(map(table.column, (*choices.features, *choices.categorical))))
        if not columns:
            raise InputError("Choose at least one feature: a column to measure nearness by.")
        categorical = [table.column(name) for name in choices.categorical]
        _check_categories_can_be_used(categorical, choices)
        if choices.metric == "haversine":
            columns = latitude_first(columns)
        categories = {}
        for position, column in enumerate(columns):
            if column in categorical:
                columns[position], categories[column.name] = _numbered(column, choices)
            else:
                _check_numbers(column, choices)
        if choices.metric == "haversine":
            check_degrees(columns)
        notices = [doubt for column in columns for doubt in column.doubts]
        return cls(columns, categories, choices, (*notices, *coordinate_notices(columns, choices)))

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(column.name for column in self.columns)

    @property
    def are_quantities(self) -> Bools:
        return np.array([name not in self.categories for name in self.names])

    def values(self, rows: int) -> Floats:
        """Rows of the table x features, with NaN for a gap."""
        numbers = [c.numbers for c in self.columns if c.numbers is not None]
        return np.column_stack(numbers) if numbers else np.empty((rows, 0))

    def points(self, values: Floats) -> Floats:
        """People with these values, placed so that the chosen distance applies."""
        scale = self.choices.scale_used
        if not self.categories:
            return scale_like(values, values, scale)
        parts = []
        for name, column in zip(self.names, values.T, strict=True):
            one = column[:, None]
            parts.append(
                self._corners(column) if name in self.categories else scale_like(one, one, scale)
            )
        return np.hstack(parts)

    def _corners(self, codes: Floats) -> Floats:
        """Each category is a corner of a simplex, so any two are equally far apart."""
        gap, present = CATEGORY_GAPS[self.choices.scale_used], np.unique(codes)
        corners = codes[:, None] == present
        if len(present) <= 2:
            return gap * corners[:, -1:]
        return corners * (gap / (2 if self.choices.metric == "manhattan" else np.sqrt(2)))


def could_be_categories(column: Column) -> bool:
    return 0 < column.distinct <= MAX_CATEGORIES


def _check_categories_can_be_used(columns: list[Column], choices: Preparation) -> None:
    names = quoted(column.name for column in columns)
    if columns and (choices.use_sites or choices.metric == "haversine"):
        other = "candidate sites" if choices.use_sites else "distance in km (haversine)"
        raise InputError(f"Categories ({names}) cannot be features with {other}. Remove them.")
    for column in columns:
        if not could_be_categories(column):
            raise InputError(
                f"“{column.name}” has {column.distinct:,} different values, but a feature of "
                f"categories needs 1 to {MAX_CATEGORIES}. Recode it, or choose another column."
            )
    if sum(column.distinct * len(column.text) for column in columns) > MAX_CELLS:
        raise InputError(
            f"The rows times the categories of {names} are over the limit of {MAX_CELLS:,}. "
            "Merge categories or sample the rows."
        )


def _numbered(column: Column, choices: Preparation) -> tuple[Column, list[str]]:
    as_text = replace(column, numbers=None)
    grouping = group_column(as_text, Preparation(missing_as_group=choices.missing_as_group))
    gaps = grouping.values.isna()
    numbers = np.where(gaps, np.nan, grouping.values.codes.astype(float))
    numbered = replace(column, numbers=numbers, missing=gaps, doubts=grouping.notices)
    return numbered, list(grouping.values.categories)


def _check_numbers(column: Column, choices: Preparation) -> None:
    if column.numbers is not None:
        return
    cells = column.cells(np.flatnonzero(~column.missing)[:50])
    holds = f"holds text, such as {quoted(list(dict.fromkeys(cells))[:2])}" if cells else "is empty"
    said = f"“{column.name}” {holds}, but a feature must be numbers"
    if not could_be_categories(column):
        raise InputError(f"{said}. Choose another column.")
    names = (*choices.categorical, column.name)
    raise FixableError(
        f"{said}, unless it is marked as categories. Mark it, or choose another column.",
        Remedy(
            "Treat it as categories", {"categorical": names}, f"--categorical {','.join(names)}"
        ),
    )
