"""A head start for the LP from the prices of a similar problem, such as the last centers'."""

import numpy as np

from kfc_core.model.arrays import Floats, chunks, classify, first_true, rule_out
from kfc_core.model.layout import Layout
from kfc_core.model.problem import Problem
from kfc_core.solve.lp.growing import Classes

BAND_ENDS = (0.005, 0.02, 0.06, 0.15)  # shares of everyone, from the most nearly tied


def classes_at_prices(problem: Problem, layout: Layout, prices: Floats, radius: float) -> Classes:
    """Everyone starts at their best center. The nearly tied are banded, and offered the next."""
    costs, signature, k, n = problem.costs(layout), problem.groups.signature, problem.k, problem.n
    home, other, margin = np.empty(n, np.intp), np.empty(n, np.intp), np.empty(n)
    for part in chunks(n, k):
        cost = prices.take(signature[part], axis=1) + costs[:, part]
        rule_out(cost, layout.distances[:, part] > radius)
        best = cost.min(axis=0)
        home[part] = first_true(cost == best)
        cost[home[part], np.arange(len(best))] = np.inf
        second = cost.min(axis=0)
        other[part], margin[part] = first_true(cost == second), second - best
    possible = margin < 1e299
    ends = np.quantile(np.where(possible, margin, 1e299)[:: 1 + n // 5000], BAND_ENDS)
    band = np.searchsorted(ends, margin)
    decided = (band == len(ends)) | ~possible
    other[decided], band[decided] = home[decided], 0
    owner, example = classify(((signature * k + home) * k + other) * len(ends) + band)
    return Classes(owner, signature[example], home[example], other[example])
