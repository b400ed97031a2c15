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
    """The feature columns, checked and all as numbers."""

    columns: list[Column]  # a categorical one holds positions in its list of `categories`
    categories: dict[str, list[str]]  # by the name of each categorical feature
    choices: Preparation
    notices: tuple[Notice, ...]

    @classmethod
    def read(cls, table: Table, choices: Preparation) -> Self:
        names = (*choices.features, *choices.categorical)
        columns = list(dict.fromkeys(table.column(name) for name in names))
        if not columns:
            raise InputError("Choose at least one feature: a column to measure nearness by.")
        categorical = [table.column(name) for name in choices.categorical]
        _check_categories_can_be_used(categorical, choices)
        if choices.metric == "haversine":
            columns = latitude_first(columns)
        categories = {}
        for position, column in enumerate(columns):
            if column in categorical:
                numbered, its_categories = _numbered(column, choices)
                columns[position] = numbered
                categories[column.name] = its_categories
            else:
                _check_numbers(column, choices)
        if choices.metric == "haversine":
            check_degrees(columns)
        notices = [doubt for column in columns for doubt in column.doubts]
        notices += coordinate_notices(columns, choices)
        return cls(columns, categories, choices, tuple(notices))

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(column.name for column in self.columns)

    @property
    def quantities(self) -> list[Column]:
        """The features that are not categories."""
        return [column for column in self.columns if column.name not in self.categories]

    @property
    def are_quantities(self) -> Bools:
        return np.array([name not in self.categories for name in self.names])

    def values(self, row_count: int) -> Floats:
        """Rows of the table x features, with NaN for a gap."""
        numbers = [column.numbers for column in self.columns if column.numbers is not None]
        return np.column_stack(numbers) if numbers else np.empty((row_count, 0))

    def points(self, values: Floats) -> Floats:
        """The points of people with these values, placed so that the chosen distance applies."""
        scale = self.choices.scale_used
        if not self.categories:
            return scale_like(values, values, scale)
        axes = []
        for name, feature in zip(self.names, values.T, strict=True):
            if name in self.categories:
                axes.append(self._corners(feature))
            else:
                as_column = feature[:, None]
                axes.append(scale_like(as_column, as_column, scale))
        return np.hstack(axes)

    def _corners(self, codes: Floats) -> Floats:
        """Puts each category at a corner of a simplex, so that any two are equally far apart."""
        gap = CATEGORY_GAPS[self.choices.scale_used]
        present = np.unique(codes)
        corners = codes[:, None] == present
        if len(present) <= 2:  # one axis is enough
            return gap * corners[:, -1:]
        between_unit_corners = 2 if self.choices.metric == "manhattan" else np.sqrt(2)
        return corners * (gap / between_unit_corners)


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
    """A categorical column with each category's position as its number, and the categories."""
    as_text = replace(column, numbers=None)
    grouping = group_column(as_text, Preparation(missing_as_group=choices.missing_as_group))
    gaps = grouping.values.isna()
    numbers = np.where(gaps, np.nan, grouping.values.codes.astype(float))
    numbered = replace(column, numbers=numbers, missing=gaps, doubts=grouping.notices)
    return numbered, list(grouping.values.categories)


def _check_numbers(column: Column, choices: Preparation) -> None:
    """Refuses a feature that holds text, and offers to take it as categories if it could be."""
    if column.numbers is not None:
        return
    cells = column.cells(np.flatnonzero(~column.missing)[:50])
    examples = list(dict.fromkeys(cells))[:2]
    holds = f"holds text, such as {quoted(examples)}" if examples else "is empty"
    complaint = f"“{column.name}” {holds}, but a feature must be numbers"
    if not could_be_categories(column):
        raise InputError(f"{complaint}. Choose another column.")
    names = (*choices.categorical, column.name)
    raise FixableError(
        f"{complaint}, unless it is marked as categories. Mark it, or choose another column.",
        Remedy(
            "Treat it as categories", {"categorical": names}, f"--categorical {','.join(names)}"
        ),
    )
