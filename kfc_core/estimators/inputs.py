"""The arguments of `fit`, in whatever form they come, as the model's values."""

import warnings
from collections.abc import Hashable, Mapping
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse
from sklearn.utils import check_array, check_random_state

from kfc_core.errors import InputError, check_whole
from kfc_core.model.arrays import Floats, Ints
from kfc_core.model.groups import Groups
from kfc_core.model.options import MAX_HELD_ROWS, MAX_SEED
from kfc_core.notices import counted, quoted

ARRAY_RULES: dict[str, Any] = {"dtype": np.float64, "order": "C", "copy": True}


def seed_of(random_state: Any) -> int:
    if random_state is None or isinstance(random_state, np.random.RandomState):
        return int(check_random_state(random_state).randint(2**31 - 1))
    check_whole("random_state", random_state, 0, MAX_SEED)
    assert isinstance(random_state, Integral)
    return int(random_state)


def is_too_long_to_copy(X: Any) -> bool:
    """A copy shields `result_` from later changes to X, but doubles the memory."""
    return isinstance(X, np.ndarray) and X.ndim == 2 and len(X) > MAX_HELD_ROWS


def site_points(facilities: Any, X: Any) -> Floats:
    if isinstance(facilities, pd.DataFrame) and isinstance(X, pd.DataFrame):
        if lacking := [name for name in X.columns if name not in facilities.columns]:
            raise InputError(f"facilities lacks the columns {lacking}. It needs every column of X.")
        facilities = facilities[X.columns]
    return check_array(facilities, ensure_all_finite=False, input_name="facilities", **ARRAY_RULES)


def travel_table(travel: Any) -> Floats:
    """Sites x rows, infinite where a cost is missing."""
    table = check_array(travel, ensure_all_finite=False, input_name="travel", **ARRAY_RULES)
    if gaps := int(np.isnan(table).sum()):
        said = f"travel has no cost for {counted(gaps, 'pair')}, so those trips are forbidden."
        warnings.warn(said, UserWarning, stacklevel=5)
    return np.ascontiguousarray(np.where(np.isnan(table), np.inf, table).T)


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


def site_labels(facilities: Any, travel: Any) -> pd.Index | None:
    """The sites' own names, if they came with any."""
    names = travel.columns if isinstance(travel, pd.DataFrame) else None
    if isinstance(facilities, pd.DataFrame) and not isinstance(facilities.index, pd.RangeIndex):
        names = facilities.index
    return names if names is not None and names.is_unique else None


def site_numbers(name: str, given: Any, labels: pd.Index | None, count: int) -> Ints:
    """Sites given by label or, failing that, by position."""
    values = pd.Index(np.ravel(np.asarray(given, dtype=object)).tolist())
    by_position = pd.RangeIndex(count).get_indexer(values)
    by_label = by_position if labels is None else labels.get_indexer(values)
    for found in (by_label, by_position):
        if (found >= 0).all():
            return found
    known = "" if labels is None else f"a label such as {quoted(labels[:2])}, or "
    raise InputError(
        f"{name} has {quoted(values[by_label < 0].unique())}, which is no site. A site is {known}"
        f"a position from 0 to {count - 1}."
    )


def zone_numbers(current: Any, rows: int) -> Ints:
    frame = _frame("current", current, rows)
    zones = pd.factorize(frame.iloc[:, 0], sort=True)[0]
    if frame.shape[1] > 1 or zones.min() < 0:
        raise InputError("current needs exactly one site for each row, with no gaps. Fill them in.")
    return zones


def closed_zones(close: Any, current: Any) -> tuple[int, ...]:
    """Without sites, `close` names zones by their labels in `current`."""
    names = pd.factorize(pd.DataFrame(current).iloc[:, 0], sort=True)[1]
    return tuple(site_numbers("close", close, names, len(names)).tolist())


def neighbour_pairs(neighbors: Any, rows: int) -> Ints:
    """Each pair once, from pairs, a mapping of row to rows, or an adjacency matrix."""
    if isinstance(neighbors, Mapping):
        neighbors = [(row, other) for row, others in neighbors.items() for other in others]
    try:
        if sparse.issparse(neighbors) or (rows > 2 and np.shape(neighbors) == (rows, rows)):
            neighbors = np.column_stack(sparse.coo_array(neighbors).nonzero())
        pairs = np.asarray(neighbors) if len(neighbors) else np.empty((0, 2), dtype=np.intp)
    except (TypeError, ValueError):
        pairs = np.empty(0)
    if pairs.shape[1:] != (2,) or not np.isin(pairs, np.arange(rows)).all():
        raise InputError(
            f"neighbors must be pairs of row positions from 0 to {rows - 1}, a mapping from each "
            f"position to its neighbours, or a {rows} x {rows} adjacency matrix."
        )
    pairs = np.unique(np.sort(pairs.astype(np.intp), axis=1), axis=0)
    return pairs[pairs[:, 0] != pairs[:, 1]]


def _count_tables(given: Any, rows: int) -> dict[Hashable, pd.DataFrame]:
    if isinstance(given, list | tuple) and given and isinstance(given[0], pd.DataFrame):
        given = dict(enumerate(given))
    several = isinstance(given, Mapping) and all(np.ndim(one) == 2 for one in given.values())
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
