"""How unlikely a row is to equal a sum of others by chance, in bits: 20 is one in a million."""

import numpy as np

from kfc_core.model.arrays import Bools, Floats, Ints

MOST_DECIMALS = 4
LARGEST = 1e15  # whole numbers are exact up to about here
ROUNDING = 1e-3  # of a total, so that small counts must agree exactly


def in_last_digits(values: Floats) -> Floats:
    """A column as whole numbers of its last decimal place, with 0 for gaps."""
    values = np.where(np.abs(values) < LARGEST, values, 0)
    for _ in range(MOST_DECIMALS):
        if np.abs(values - values.round()).max() < 1e-5 or np.abs(values).max() > LARGEST / 10:
            break
        values = values * 10
    return values.round()


def slack(totals: Floats, members: Ints | int) -> Floats:
    """How far a total can be from its members' sum when each was rounded."""
    return np.minimum(np.sqrt(members), ROUNDING * np.abs(totals))


def agrees(totals: Floats, sums: Floats, members: Ints | int) -> Bools:
    return (np.abs(totals - sums) <= slack(totals, members)) & (totals != 0)


def surprise(members: Floats, total: Floats, table: Floats) -> float:
    """From the columns that agree: how widely such a sum varies, in steps that it can take."""
    sums = members.sum(axis=0)
    columns = np.flatnonzero(agrees(total, sums, len(members)))
    columns = columns[np.argsort(-np.abs(total[columns]))][: len(members) - 1]
    if not len(columns):
        return 0.0
    parts, miss = members[:, columns], np.abs(total - sums)[columns]
    # A column counts for what earlier ones leave open: a copy, or a constant, for nothing.
    spread = np.abs(np.linalg.qr(parts - parts.mean(axis=0)).R.diagonal())
    spread = np.minimum(spread, np.abs(parts).sum(axis=0) - np.abs(parts).max(axis=0))
    step = np.gcd.reduce(parts.astype(np.int64)) + 2 * miss
    repeats = np.maximum((table[:, columns] == total[columns]).sum(axis=0) - 1, 1e-99)
    return float(np.log2(np.clip(spread / step, 1, len(table) / repeats)).sum())
