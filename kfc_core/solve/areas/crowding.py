"""Whether so many share bounds bind at once that an exact LP on whole rows would take minutes.

Prices are then estimated (smoothing.py), and whole rows aim well inside the bounds (margins.py).
"""

from kfc_core.model.arrays import Ints
from kfc_core.model.problem import Problem

FEWEST_RULES = 6  # of a zone; with fewer, even hundreds of zones make an easy LP
MOST_BROKEN = 100  # share bounds, over all zones
MOST_PRODUCTS = 20_000_000  # rows x a zone's rules², beyond which any broken bound is too many


def is_crowded(problem: Problem, labels: Ints) -> bool:
    """`labels` say where each row would go if there were no bounds."""
    weights = problem.share_rows.weights
    rules = weights.shape[1]
    if rules < FEWEST_RULES or problem.splits_rows:
        return False
    loads = problem.groups.totals(labels, problem.k) @ weights
    broken = int((loads > problem.groups.tolerance).sum())
    return broken > (0 if problem.n * rules**2 > MOST_PRODUCTS else MOST_BROKEN)
