"""Finding rows and sites by their labels, and saying so where labels leave a doubt."""

import sys
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from kfc_core.errors import InputError
from kfc_core.model.arrays import Ints
from kfc_core.notices import quoted

AS_GIVEN = slice(None)


def warn(message: str) -> None:
    """Warn at the user's own line, whether that calls `fit`, `fit_predict` or a Pipeline."""
    level = 1
    while sys._getframe(level).f_globals.get("__name__", "").startswith(("kfc_core.", "sklearn.")):
        level += 1
    warnings.warn(message, UserWarning, stacklevel=level + 1)


def is_default(labels: pd.Index) -> bool:
    """Whether these are an unnamed 0, 1, …, which pandas gives to whatever has no labels."""
    return labels.name is None and labels.equals(pd.RangeIndex(len(labels)))


def find(values: pd.Index, labels: pd.Index) -> Ints:
    """Where each value stands among the labels; -1 if it is not there exactly once."""
    values, labels = _comparable(values), _comparable(labels)
    once = np.flatnonzero(~labels.duplicated(keep=False))
    return np.append(once, -1)[labels[once].get_indexer(values)]  # not found is -1, the last


def _comparable(labels: pd.Index) -> pd.Index:
    """Numbers as they are, and any other labels as plain objects, which match only their equals."""
    return labels if labels.dtype.kind in "iuf" else labels.to_flat_index().astype(object)


def find_alike(values: pd.Index, labels: pd.Index) -> Ints:
    """Where each value stands, if 1 may also be "1", as it is in a file's header."""
    found = find(values, labels)
    if (found >= 0).all() or {values.dtype.kind, labels.dtype.kind} <= set("iuf"):
        return found
    return np.where(found >= 0, found, find(_as_text(values), _as_text(labels)))


def _as_text(labels: pd.Index) -> pd.Index:
    def text(label: object) -> str:
        if isinstance(label, float) and label % 1 == 0:
            return str(int(label))
        return str(label)

    return pd.Index([text(label) for label in labels])


@dataclass
class Axis:
    """The labels of the rows, or of the sites. Inputs are named as in code: ``travel.columns``."""

    owner: str  # the input that sets the order
    labels: pd.Index | None
    lender: str | None = None  # if the owner has no labels, the first input that has some

    @property
    def source(self) -> str:
        """The input whose labels these are."""
        return self.lender or self.owner

    @property
    def labellings(self) -> list[pd.Index]:
        """Its labels, if they say more than positions do."""
        return [] if self.labels is None or is_default(self.labels) else [self.labels]

    def order(self, name: str, labels: pd.Index | None) -> Ints | slice:
        """What to take from an input with these labels, so that it follows the owner."""
        known, source = self.labels, self.source
        if labels is None or (known is not None and labels.equals(known)):
            return AS_GIVEN
        order = None if known is None else _order(labels, known)
        is_moved = order is not None and bool((np.diff(order) < 0).any())
        argument, _, side = name.rpartition(".")
        if known is None or (is_default(known) and not is_moved):
            is_numbered = argument == "capacity" and pd.api.types.is_integer_dtype(labels)
            if is_numbered and not labels.is_monotonic_increasing:
                warn(
                    f"{name} has numbers out of order, but {source} has no labels, so they are "
                    "paired by position. Give the sites the same labels; or to keep them as they "
                    f"stand, pass {argument}.to_numpy()."
                )
            self.labels, self.lender = labels, name
        elif is_default(known) or is_default(labels):
            # One was sorted after the other was taken from it, or before: only the user knows.
            if is_moved:
                warn(
                    f"{name} is in another order than {source}, but one of them is the default "
                    "0, 1, …, which may mean nothing, so they are paired by position. To pair "
                    f"them by label, pass {argument}.reindex({side}={source}); to keep them as "
                    f"they stand, pass {argument}.to_numpy()."
                )
        elif order is None:
            fault = _difference(name, labels, source, known)
            if len(labels) != len(known):
                raise InputError(f"{fault}. Give both the same labels, each once.")
            warn(
                f"{fault}, so they are paired by position. To pair them by label, give both the "
                f"same labels, each once; to keep them as they stand, pass {argument}.to_numpy()."
            )
        elif is_moved:
            if self.lender:
                warn(
                    f"{name} is in another order than {source}, and is paired with it by label. "
                    f"{self.owner} has no such labels, and is taken to be in the order of "
                    f"{source}. Give it the same labels, or pass all of them in one order."
                )
            return order
        return AS_GIVEN

    def values(self, name: str, given: pd.Series) -> pd.Series:
        """A dict's values in the axis's order. Its keys must be the labels, or else positions."""
        known = pd.RangeIndex(len(given)) if self.labels is None else self.labels
        order = _order(given.index, known)
        if order is None:
            fault = _difference(name, given.index, self.source, known)
            raise InputError(
                f"{fault}. A dict needs a key for each label, or for each position if there are "
                "no labels. Mend the keys, or pass a list."
            )
        return given.iloc[order]


def _order(labels: pd.Index, known: pd.Index) -> Ints | None:
    """The place of each known label among `labels`; None unless both have the same, each once."""
    found = find_alike(known, labels)
    return found if np.array_equal(np.sort(found), np.arange(len(labels))) else None


def _difference(name: str, labels: pd.Index, source: str, known: pd.Index) -> str:
    """How the labels of two inputs differ, in words."""
    faults = [*_faults(name, labels, source, known), *_faults(source, known, name, labels)]
    return "; ".join(faults) or f"{name} and {source} have labels that differ only in type"


def _faults(name: str, labels: pd.Index, other_name: str, other_labels: pd.Index) -> Iterator[str]:
    if labels.has_duplicates:
        yield f"{name} repeats {quoted(labels[labels.duplicated()].unique())}"
    extra = labels[find_alike(labels, other_labels.unique()) < 0].unique()
    if len(extra):
        yield f"{name} has {quoted(extra)}, which {other_name} lacks"


def listed(given: Any) -> pd.Index:
    """One value, or any collection of them, as an index."""
    if isinstance(given, set | frozenset):
        given = sorted(given, key=str)
    return pd.Index(np.ravel(np.asarray(given, dtype=object)).tolist())


def places(name: str, given: Any, labellings: Sequence[pd.Index], count: int, kind: str) -> Ints:
    """The positions of the sites or rows that `given` names, all by label or all by position.

    Where both would do, a site goes by a label of the same type, and a row by position.
    """
    values = listed(given)
    by_position = find(values, pd.RangeIndex(count))
    if labellings:
        readings = ((labels, find_alike(values, labels)) for labels in labellings)
        labels, by_label = max(readings, key=lambda reading: (reading[1] >= 0).sum())
    else:
        labels, by_label = pd.RangeIndex(count), by_position
    are_labels = (by_label >= 0).all()
    if (by_position < 0).any():
        if are_labels:
            return by_label
        unknown = values[by_label < 0].unique()
        raise _not_found(name, unknown, labels if labellings else None, count, kind)

    label_wins = kind == "site" and labels.is_unique and (find(values, labels) >= 0).all()
    is_label = (by_label >= 0) | values.isin(labels[labels.duplicated()])
    doubtful = values[is_label & (by_label != by_position)].unique()
    if len(doubtful) and (are_labels or kind == "site"):
        warn(
            f"{name} has {quoted(doubtful)}: the label of one {kind}, but the position of "
            f"another. All of {name} is read as {'labels' if label_wins else 'positions'}. To "
            f"leave no doubt, give the {kind}s labels that are not numbers, or none."
        )
    return by_label if label_wins else by_position


def _not_found(
    name: str, unknown: pd.Index, labels: pd.Index | None, count: int, kind: str
) -> InputError:
    """The error for values that name no site or row, or more than one."""
    is_none = f"{name} has {quoted(unknown)}, which is no {kind}."
    if labels is None:
        return InputError(f"{is_none} A {kind} is a position from 0 to {count - 1}.")
    repeated = unknown[unknown.isin(labels)]
    if len(repeated):
        return InputError(
            f"{name} has {quoted(repeated)}, the label of more than one {kind}. Give each "
            f"{kind} its own label, or use positions from 0 to {count - 1}."
        )
    return InputError(
        f"{is_none} A {kind} is a label such as {quoted(labels[:2])}, or a position from 0 to "
        f"{count - 1}; use only one of the two."
    )
