"""How unlikely a row is to equal a sum of others by chance, in bits: 20 is one in a million."""

import numpy as np

from kfc_core.model.arrays import Bools, Floats, Ints

MOST_DECIMALS = 4
LARGEST = 1e15  # whole numbers are exact up to about here
MOST_SLACK = 1e-3  # as a share of a total, so that small counts must agree exactly


def in_last_digits(values: Floats) -> Floats:
    """A column as whole numbers of its last decimal place, with 0 for gaps: 1.25 becomes 125."""
    values = np.where(np.abs(values) < LARGEST, values, 0)
    for _ in range(MOST_DECIMALS):
        are_whole = np.abs(values - values.round()).max() < 1e-5
        if are_whole or np.abs(values).max() > LARGEST / 10:
            break
        values = values * 10
    return values.round()


def slack(totals: Floats | float, member_count: Ints | int) -> Floats:
    """How far a total can be from its members' sum when each was rounded."""
    return np.minimum(np.sqrt(member_count), MOST_SLACK * np.abs(totals))


def agrees(totals: Floats, sums: Floats, member_count: Ints | int) -> Bools:
    """Which totals equal their members' sums, but for rounding. A total of 0 shows nothing."""
    return (np.abs(totals - sums) <= slack(totals, member_count)) & (totals != 0)


def surprise(members: Floats, total: Floats, table: Floats) -> float:
    """The bits of evidence that the row `total` is the sum of the rows `members` of `table`.

    Each column that agrees counts for the number of values that such a sum could have had: how
    widely it varies, over the size of the steps that it can take.
    """
    sums = members.sum(axis=0)
    columns = np.flatnonzero(agrees(total, sums, len(members)))
    # The largest first, and no more than the members' deviations have dimensions.
    columns = columns[np.argsort(-np.abs(total[columns]))][: len(members) - 1]
    if not len(columns):
        return 0.0
    parts = members[:, columns]
    # A column counts for what earlier ones leave open: a copy, or a constant, for nothing.
    spread = np.abs(np.linalg.qr(parts - parts.mean(axis=0)).R.diagonal())
    all_but_largest = np.abs(parts).sum(axis=0) - np.abs(parts).max(axis=0)
    spread = np.minimum(spread, all_but_largest)
    miss = np.abs(total - sums)[columns]
    step = np.gcd.reduce(parts.astype(np.int64)) + 2 * miss
    # A value that many other rows have is no more surprising than it is rare.
    repeats = (table[:, columns] == total[columns]).sum(axis=0) - 1
    rarity = len(table) / np.maximum(repeats, 1e-99)
    return float(np.log2(np.clip(spread / step, 1, rarity)).sum())
