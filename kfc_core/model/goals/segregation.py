"""The least dissimilarity of one group; then the fewest people moved.

With p the group's share of all N people, a zone's surplus is its people of the group minus p times
all its people. The index is the sum of the positive surpluses over N p (1 - p), so it is linear.
"""

import math
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from kfc_core.model.arrays import Floats
from kfc_core.model.goals.base import Objective
from kfc_core.model.goals.changes import Changes
from kfc_core.model.layout import Layout
from kfc_core.notices import FixableError, Remedy

if TYPE_CHECKING:
    from kfc_core.model.problem import Problem
    from kfc_core.model.result import Result

MOVE_COST = 1e-4  # of a person, in surplus people: it only chooses among equal indices


def dissimilarity(plan: "Result") -> Floats:
    """For each group, from 0 (the same mix everywhere) to 1 (apart)."""
    return index_parts(plan).sum(axis=0)


def index_parts(plan: "Result") -> Floats:
    """Clusters x groups: half of |its share of the group - its share of everyone else|.

    It is 0 for a group of nobody or everybody.
    """
    inside = np.asarray(plan.counts, dtype=float)
    outside = np.maximum(plan.sizes[:, None] - inside, 0)
    members, others = inside.sum(axis=0), outside.sum(axis=0)
    has_both = np.minimum(members, others) > 1e-9 * plan.problem.groups.population
    gaps = inside / np.where(has_both, members, 1) - outside / np.where(has_both, others, 1)
    return np.where(has_both, np.abs(gaps) / 2, 0.0)


def surplus(problem: "Problem") -> Floats:
    """What one row of each signature adds to its zone's."""
    groups = problem.groups
    return groups.membership[:, problem.focus] - groups.shares[problem.focus] * groups.weight


class Segregation(Changes):
    splits_rows = False
    needs_bounds = False

    def check(self, problem: "Problem") -> None:
        super().check(problem)
        if not problem.groups.are_protected:
            raise FixableError(
                "The goal is 'segregation', but there are no groups. Give each group's people "
                "(group_counts, --counts), or each row's group (sensitive_features, --protected).",
                Remedy("Move as few as possible instead", {"goal": "changes"}, "--goal changes"),
            )

    def objective(self, problem: "Problem", layout: Layout) -> Objective:
        assert problem.today is not None
        moves, adds = super().objective(problem, layout), surplus(problem)
        today = np.bincount(problem.today.labels, adds[problem.groups.signature]).clip(0).sum()
        costs = MOVE_COST * moves.costs
        return replace(moves, costs=costs, surplus=adds, step=0.0, reference=float(today))

    def value(self, plan: "Result") -> float:
        return float(dissimilarity(plan)[plan.problem.focus])

    def bound(self, problem: "Problem", total: float) -> float:
        groups, share = problem.groups, float(problem.groups.shares[problem.focus])
        least = total - MOVE_COST * problem.limits.most_moved(groups.population)
        return least / (groups.population * share * (1 - share)) if least > 0 < share < 1 else 0.0

    def text(self, value: float, distance_unit: str) -> str:
        return f"{value:.3f}"

    def aim(self, problem: "Problem") -> str:
        return f"so that “{problem.groups.names[problem.focus]}” is as evenly spread as possible"

    @property
    def doubt(self) -> str:
        return "Could it be less segregated?"

    def claim(self, plan: "Result", distance_unit: str) -> str:
        bound = math.floor((plan.objective_lower_bound or 0.0) * 1000) / 1000
        if not bound:
            least = 0.001 if plan.objective_lower_bound else 0
            return f"No lower bound above {least} is proven on the dissimilarity."
        return (
            f"No plan that meets these rules has a dissimilarity under {bound:.3f}; this one has "
            f"{plan.objective:.3f}."
        )


SEGREGATION = Segregation(
    "segregation",
    "Least segregation for the moves allowed",
    "Dissimilarity",
    "From 0 (even) to 1 (apart): the share of the group who would have to change site for it to "
    "be spread like the people outside the group.",
    "0 is even",
)
