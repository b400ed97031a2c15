"""The arguments of `fit`, in whatever form they come, as the model's values."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse
from sklearn.utils import check_array, check_random_state

from kfc_core.errors import InputError, check_whole
from kfc_core.estimators.labels import find, is_default, listed, places, warn
from kfc_core.model.arrays import Floats, Ints
from kfc_core.model.constants import MAX_HELD_ROWS, MAX_SEED
from kfc_core.model.groups import Groups
from kfc_core.notices import counted

ARRAY_FORM: dict[str, Any] = {"dtype": np.float64, "order": "C", "copy": True}


@dataclass(frozen=True, eq=False)
class Data:
    """The arguments of `fit`, as given."""

    X: Any
    sensitive_features: Any = None
    facilities: Any = None
    capacity: Any = None
    keep: Any = None
    people: Any = None
    group_counts: Any = None
    travel: Any = None
    current: Any = None
    neighbors: Any = None
    close: Any = None
    locked: Any = None


def with_names(given: Any) -> Any:
    """A polars table as a pandas one with the same column names, which pandas would drop."""
    if isinstance(given, Mapping):
        return {key: with_names(part) for key, part in given.items()}
    if not (type(given).__module__.startswith("polars.") and hasattr(given, "to_pandas")):
        return given
    table = given.to_pandas()
    if table.ndim == 1:
        return table.rename(table.name or None)
    is_unnamed = list(table) == [f"column_{number}" for number in range(table.shape[1])]
    return table.set_axis(range(table.shape[1]), axis=1) if is_unnamed else table


def holds_words(given: Any) -> bool:
    """Whether this array or table has text in it, as a column of groups mostly has."""
    try:
        cells = np.asarray(given, dtype=object).flat[:100]
    except (TypeError, ValueError):  # an argument that is ignored may be anything
        return False
    return any(isinstance(cell, str) for cell in cells)


def seed_of(random_state: Any) -> int:
    if random_state is None or isinstance(random_state, np.random.RandomState):
        return int(check_random_state(random_state).randint(2**31 - 1))
    check_whole("random_state", random_state, 0, MAX_SEED)
    assert isinstance(random_state, Integral)
    return int(random_state)


def is_too_long_to_copy(X: Any) -> bool:
    """Whether X is used as it is. A copy shields `result_` from changes, but doubles memory."""
    return isinstance(X, np.ndarray) and X.ndim == 2 and len(X) > MAX_HELD_ROWS


def site_points(facilities: Any, X: Any) -> Floats:
    sites, rows = with_names(facilities), with_names(X)
    if isinstance(sites, pd.DataFrame) and isinstance(rows, pd.DataFrame):
        lacking = [name for name in rows.columns if name not in sites.columns]
        fault = f"facilities lacks the columns {lacking}. It needs every column of X"
        if not lacking:
            facilities = sites[rows.columns]
        elif (sites is facilities and rows is X) or sites.shape[1] != rows.shape[1]:
            raise InputError(f"{fault}.")
        elif not (is_default(sites.columns) or is_default(rows.columns)):  # one is from polars
            warn(f"{fault} to be paired by name, so it is paired by position. Rename its columns.")
    return check_array(facilities, ensure_all_finite=False, input_name="facilities", **ARRAY_FORM)


def travel_table(travel: Any) -> Floats:
    """Sites x rows, infinite where a cost is missing."""
    form = ARRAY_FORM | {"order": "F"}  # so that the one copy is in order once it is turned
    table = check_array(travel, ensure_all_finite=False, input_name="travel", **form).T
    if gaps := np.count_nonzero(is_missing := np.isnan(table)):
        table[is_missing] = np.inf
        warn(f"travel has no cost for {counted(int(gaps), 'pair')}, so those trips are forbidden.")
    return table


def groups_of(rows: int, sensitive_features: Any, people: Any, group_counts: Any) -> Groups:
    weights = None if people is None else numbers("people", people, rows, "rows of X")
    if group_counts is not None:
        if sensitive_features is not None:
            raise InputError("group_counts takes the place of sensitive_features. Give only one.")
        return Groups.from_counts(_count_tables(group_counts, rows), weights)
    if sensitive_features is None:
        groups = Groups.everyone(rows)
    else:
        frame = _frame("sensitive_features", sensitive_features, rows)
        groups = Groups.from_columns(dict(frame.items()))
    return groups if weights is None else groups.weighted(weights)


def numbers(name: str, given: Any, count: int, owners: str) -> Floats:
    """The argument `name` as one number for each of `count` `owners`, such as "sites"."""
    try:
        values = np.array(given, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(
            f"{name} must hold numbers, one for each of the {owners}: {error}"
        ) from error
    if values.shape not in ((count,), (count, 1)):
        raise InputError(
            f"{name} has shape {values.shape}, but needs a number for each of the {count} {owners}."
        )
    return values.ravel()


def zone_numbers(current: Any, rows: int) -> Ints:
    """Each row's zone today, counted from 0 in the order of the zones' labels."""
    frame = _frame("current", current, rows)
    zones = pd.factorize(frame.iloc[:, 0], sort=True)[0]
    if frame.shape[1] > 1 or zones.min() < 0:
        raise InputError("current needs exactly one site for each row, with no gaps. Fill them in.")
    return zones


def zone_labels(current: Any) -> pd.Index:
    """The zones' labels, in the order of `zone_numbers`. Even 0, 1, … are labels here."""
    return pd.factorize(pd.DataFrame(current).iloc[:, 0], sort=True)[1].rename("zone")


def closed_zones(close: Any, zones: pd.Index) -> tuple[int, ...]:
    """The zones that `close` names by their labels in `current`, where there are no sites."""
    found = find(listed(close), zones)
    if (found < 0).any():
        found = places("close", close, [zones], len(zones), "site")
    return tuple(found.tolist())


def neighbour_pairs(neighbors: Any, rows: int, labels: Sequence[pd.Index] = ()) -> Ints:
    """Each pair once, from pairs, a mapping of row to rows, or an adjacency matrix."""
    try:
        if isinstance(neighbors, Mapping):  # with itself, so that a lone row's key is read too
            neighbors = [
                (row, other) for row, others in neighbors.items() for other in (row, *others)
            ]
        elif sparse.issparse(neighbors) or (rows > 2 and np.shape(neighbors) == (rows, rows)):
            neighbors = np.column_stack(sparse.coo_array(neighbors).nonzero())
            labels = ()  # these are positions
        ends = np.asarray(neighbors, dtype=object) if len(neighbors) else np.empty((0, 2))
    except (TypeError, ValueError):
        ends = np.empty(0)
    if ends.shape[1:] != (2,):
        raise InputError(
            f"neighbors must be pairs of rows (labels, or positions from 0 to {rows - 1}), a "
            f"mapping from each row to its neighbours, or a {rows} x {rows} adjacency matrix."
        )
    pairs = places("neighbors", ends, labels, rows, "row").reshape(-1, 2)
    pairs = np.unique(np.sort(pairs, axis=1), axis=0)
    return pairs[pairs[:, 0] != pairs[:, 1]]


def _count_tables(given: Any, rows: int) -> dict[Hashable, pd.DataFrame]:
    several = isinstance(given, Mapping) and all(np.ndim(table) == 2 for table in given.values())
    tables = {}
    for name, table in (given if several else {"group": given}).items():
        frame = _frame("group_counts", table, rows)
        tables[name] = frame.apply(lambda c: numbers(f"group_counts[{c.name!r}]", c, rows, "rows"))
    return tables


def _frame(name: str, given: Any, rows: int) -> pd.DataFrame:
    try:
        frame = pd.DataFrame(given)
    except (TypeError, ValueError) as error:
        raise InputError(
            f"{name} is a {type(given).__name__} that does not form a table. Pass the "
            "values themselves, with a row for each row of X."
        ) from error
    if len(frame) != rows or frame.shape[1] == 0 or frame.columns.has_duplicates:
        raise InputError(
            f"{name} has shape {frame.shape}, but needs a row for each of the {rows} "
            "rows of X, and at least one column, each with its own name."
        )
    return frame
