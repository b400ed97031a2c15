"""Inputs are paired with X by position. This warns where their pandas index says otherwise."""

import warnings
from typing import Any

import pandas as pd


def warn_if_reordered(X: Any, owner: str = "X", /, **per_row: Any) -> None:
    """Each named input has a row for each row of X, or is a dict of such inputs, or is None."""
    if not isinstance(X, pd.Series | pd.DataFrame):
        return
    for name, given in per_row.items():
        parts = given.values() if isinstance(given, dict) else [given]
        if any(_is_reordered(part, X.index) for part in parts):
            warnings.warn(
                f"The index of {name} is in another order than the index of {owner}, but rows "
                f"are paired by position. To pair them by index, pass {name}.loc[{owner}.index]; "
                f"to keep them as they stand, pass {name}.to_numpy().",
                UserWarning,
                stacklevel=4,
            )


def _is_reordered(given: Any, index: pd.Index) -> bool:
    """Whether the same labels stand in other places. A fresh index on one side says nothing."""
    if not isinstance(given, pd.Series | pd.DataFrame) or len(given) != len(index):
        return False
    if given.index.nlevels != index.nlevels or given.index.equals(index):
        return False
    return bool(given.index.isin(index).all() and index.isin(given.index).all())
