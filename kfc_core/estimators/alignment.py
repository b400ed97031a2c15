"""Putting the labelled arguments of `fit` in the order of the rows and of the sites."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import pandas as pd
from scipy import sparse

from kfc_core.errors import InputError
from kfc_core.estimators.inputs import Data, with_names
from kfc_core.estimators.labels import Axis, is_default

PER_ROW = ("people", "group_counts", "sensitive_features", "current")


def aligned(data: Data) -> tuple[Data, Axis, Axis]:
    """The same data, now to be read by position; then the labels of its rows and of its sites."""
    travel = with_names(data.travel)
    travel_columns = travel.columns if isinstance(travel, pd.DataFrame) else None
    if data.X is None:
        rows = Axis("travel.index", _index(data.travel))
    else:
        rows = Axis("X.index", _index(data.X))
    if data.facilities is None:
        sites = Axis("travel.columns", travel_columns)
    else:
        sites = Axis("facilities.index", _index(data.facilities))
    if travel_columns is not None:
        row_order = rows.order("travel.index", _index(data.travel))
        travel = travel.iloc[row_order, sites.order("travel.columns", travel_columns)]
    per_row = {name: along(rows, name, getattr(data, name)) for name in PER_ROW}
    return replace(data, travel=travel, **per_row), rows, sites


def along(axis: Axis, name: str, given: Any) -> Any:
    """An input with a value for each row or site, in the axis's order."""
    if _is_keyed(given):
        return axis.values(name, pd.Series(dict(given))).reset_index(drop=True)
    return _parts_along(axis, name, given)


def adjacency(rows: Axis, neighbors: Any, count: int) -> Any:
    """A labelled adjacency table, in the order of the rows. Other forms come back as they are."""
    table = with_names(neighbors)
    if not isinstance(table, pd.DataFrame) or table.shape != (count, count):
        return neighbors
    if count == 2 and (is_default(table.columns) or set(table.columns) != set(table.index)):
        return neighbors  # two pairs
    # Its columns follow its own rows first, so that one labelled side is enough.
    table_rows = Axis("neighbors.index", _index(neighbors))
    table = table.iloc[:, table_rows.order("neighbors.columns", table.columns)]
    order = rows.order(table_rows.source, table_rows.labels)
    try:
        return sparse.coo_array(table.iloc[order, order].to_numpy(float, na_value=0))
    except (TypeError, ValueError) as error:
        raise InputError(f"neighbors must hold 1 where rows touch, else 0: {error}") from error


def site_labels(data: Data, count: int) -> list[pd.Index]:
    """What `keep`, `close` and `current` may call the sites of aligned data."""
    found = _index(data.facilities), getattr(data.travel, "columns", None)
    return [
        labels
        for labels in found
        if isinstance(labels, pd.Index) and len(labels) == count and not is_default(labels)
    ]


def _parts_along(axis: Axis, name: str, given: Any) -> Any:
    """`along`, for an input that may be several columns or tables, each with its own labels."""
    if isinstance(given, list | tuple) and given and isinstance(given[0], pd.DataFrame):
        given = dict(enumerate(given))
    if _is_keyed(given):
        given = pd.Series(dict(given))
    if isinstance(given, Mapping):
        return {
            key: _parts_along(axis, f"{name}[{key!r}]", part)
            for key, part in _as_one_table(given).items()
        }
    index = _index(given)
    if index is None:
        return given
    return given.iloc[axis.order(f"{name}.index", index)].reset_index(drop=True)


def _as_one_table(columns: Mapping[Any, Any]) -> Mapping[Any, Any]:
    """The columns, lined up as a DataFrame would line them up.

    If one has the default index, those with the same numbers in another order are sorted.
    """
    series = {key: column for key, column in columns.items() if isinstance(column, pd.Series)}
    if not any(is_default(column.index) for column in series.values()):
        return columns
    lined_up = dict(columns)
    for key, column in series.items():
        if column.index.dtype.kind == "i" and is_default(column.index.sort_values()):
            lined_up[key] = column.sort_index()
    return lined_up


def _is_keyed(given: Any) -> bool:
    """Whether it is a dict of one value for each label, and not of columns or tables."""
    return isinstance(given, Mapping) and all(map(pd.api.types.is_scalar, given.values()))


def _index(given: Any) -> pd.Index | None:
    return given.index if isinstance(given, pd.Series | pd.DataFrame) else None
