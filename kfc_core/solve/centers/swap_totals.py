"""What swapping one center for another would cost, with everyone at their cheapest."""

import numpy as np

from kfc_core.model.arrays import Floats
from kfc_core.model.sharing import Sharing


def swap_totals(offered: Floats, held: Floats, sharing: Sharing | None) -> Floats:
    """Offered x held centers: the total after that swap. Both tables are centers x rows."""
    nearest = held.argmin(axis=0)
    first = held.min(axis=0)
    second = np.partition(held, 1, axis=0)[1] if len(held) > 1 else np.full(len(first), np.inf)
    added = np.minimum(offered, first)
    lost = np.minimum(offered, second) - added
    if sharing is None:
        return added.sum(axis=1)[:, None] + lost @ np.eye(len(held))[nearest]
    stakes = sharing.row_stakes
    by_group = added @ stakes
    members = [nearest == old for old in range(len(held))]
    return np.column_stack(
        [(by_group + lost[:, rows] @ stakes[rows]).max(axis=1) for rows in members]
    )
