"""The means for given clusters under a priority: those with the least shared total.

For any group weights, the best center of a cluster is its weighted mean. The weights that leave no
group above the others are found by exponentiated gradient ascent. This is the step of Fair-Lloyd
(Ghadiri, Samadi and Vempala, "Socially Fair k-Means Clustering", FAccT 2021).
"""

import numpy as np

from kfc_core.model.arrays import Floats, classify
from kfc_core.model.layout import Layout
from kfc_core.model.problem import Problem
from kfc_core.model.sharing import Sharing
from kfc_core.solve.people.assignment.flow import Flow, sum_by_class

MOST_STEPS = 200
BALANCED = 1e-6  # the share by which the worst group may stay above the weighted mean
FIRST_RATE = 10.0
STEEPEST_FALL = -3.0  # of a weight's logarithm, in one step
NEARLY_ZERO = 1e-12  # the least weight, since no step could raise one from 0


def balancing_weights(problem: Problem, layout: Layout, flow: Flow) -> Floats:
    """The group weights whose weighted means of these clusters have the least shared total."""
    assert problem.sharing
    sharing = problem.sharing.with_ties()
    squares = _Squares(problem, sharing, layout, flow)
    best = weights = sharing.even_weights
    totals = squares.totals_at(weights)
    least = totals.max()
    rate = FIRST_RATE
    for _ in range(MOST_STEPS):
        bound = weights @ totals  # no centers have a smaller shared total
        if least <= bound * (1 + BALANCED) or totals.max() <= 0:
            break
        trial = weights * np.exp(np.maximum(rate * (totals / totals.max() - 1), STEEPEST_FALL))
        trial = np.maximum(trial / trial.sum(), NEARLY_ZERO)
        trial_totals = squares.totals_at(trial)
        if trial_totals.max() < least:
            best, least = trial, trial_totals.max()
        if trial @ trial_totals > bound:
            weights, totals = trial, trial_totals
            rate *= 1.5
        else:
            rate /= 3
    return best


class _Squares:
    """The sums from which each group's total follows on any means, with no pass over the rows."""

    def __init__(self, problem: Problem, sharing: Sharing, layout: Layout, flow: Flow) -> None:
        groups = problem.groups
        # Classes of one signature each, whatever the flow's own are.
        owner, example = classify(flow.owner, groups.signature)
        parts = flow.parts[flow.owner[example]]
        stakes = sharing.stakes[groups.signature[example]]

        origin = layout.space.sites[layout.centers].mean(axis=0)  # so that squares do not cancel
        points = (problem.space.people - origin).T
        sums = sum_by_class(owner, points * groups.people, len(example))
        sizes = np.bincount(owner, groups.people)
        squares = np.einsum("ij,ij->j", points, points) * groups.people
        self._squares = np.bincount(owner, squares) @ stakes  # for each group
        self._sizes = parts.T @ (stakes * sizes[:, None])  # clusters x groups
        by_axis = [parts.T @ (stakes * axis[:, None]) for axis in sums.T]
        self._sums = np.stack(by_axis, axis=1)  # clusters x axes x groups

    def totals_at(self, group_weights: Floats) -> Floats:
        """Each group's total on the means that these weights give."""
        sizes = np.maximum(self._sizes @ group_weights, 1e-300)
        means = self._sums @ group_weights / sizes[:, None]
        across = means.ravel() @ self._sums.reshape(means.size, -1)
        return self._squares - 2 * across + (means**2).sum(axis=1) @ self._sizes
