"""The least dissimilarity of one group; then the fewest people moved.

With p the group's share of all N people, a zone's surplus is its people of the group minus p times
all its people. The index is the sum of the positive surpluses over N p (1 - p), so it is linear.
"""

import math
from dataclasses import replace

import numpy as np

from kfc_core.model.arrays import Floats
from kfc_core.model.clustering import Clustering
from kfc_core.model.goal_traits import Form
from kfc_core.model.goals.base import Objective
from kfc_core.model.goals.changes import Changes
from kfc_core.model.instance import Instance
from kfc_core.model.layout import Layout
from kfc_core.notices import FixableError, Remedy

MOVE_COST = 1e-4  # of moving one person, in surplus people: it only chooses among equal indices


def dissimilarity(clustering: Clustering) -> Floats:
    """Each group's index of dissimilarity, from 0 (the same mix everywhere) to 1 (apart)."""
    return index_parts(clustering).sum(axis=0)


def index_parts(clustering: Clustering) -> Floats:
    """Clusters x groups: half of |its share of the group - its share of everyone else|.

    It is 0 for a group of nobody or everybody.
    """
    inside = np.asarray(clustering.counts, dtype=float)
    outside = np.maximum(clustering.sizes[:, None] - inside, 0)
    members = inside.sum(axis=0)
    others = outside.sum(axis=0)
    has_both = np.minimum(members, others) > 1e-9 * clustering.problem.groups.population
    gaps = inside / np.where(has_both, members, 1) - outside / np.where(has_both, others, 1)
    return np.where(has_both, np.abs(gaps) / 2, 0.0)


def surplus(problem: Instance) -> Floats:
    """What one row of each signature adds to its zone's surplus."""
    groups = problem.groups
    return groups.membership[:, problem.focus] - groups.shares[problem.focus] * groups.weight


class Segregation(Changes):
    form = Form.WHOLE_ROWS
    needs_bounds = False

    def check(self, problem: Instance) -> None:
        super().check(problem)
        if not problem.groups.are_protected:
            raise FixableError(
                "The goal is 'segregation', but there are no groups. Give each group's people "
                "(group_counts, --counts), or each row's group (sensitive_features, --protected).",
                Remedy("Move as few as possible instead", {"goal": "changes"}, "--goal changes"),
            )

    def objective(self, problem: Instance, layout: Layout) -> Objective:
        assert problem.today is not None
        fewest_moves = super().objective(problem, layout)
        by_signature = surplus(problem)
        by_zone_today = np.bincount(problem.today.labels, by_signature[problem.groups.signature])
        return replace(
            fewest_moves,
            costs=MOVE_COST * fewest_moves.costs,
            surplus=by_signature,
            step=0.0,
            reference=float(by_zone_today.clip(0).sum()),
        )

    def value(self, clustering: Clustering) -> float:
        return float(dissimilarity(clustering)[clustering.problem.focus])

    def bound(self, problem: Instance, total: float) -> float:
        population = problem.groups.population
        share = float(problem.groups.shares[problem.focus])
        limits = problem.limits
        most_moved = population if limits.exempts_displaced else limits.most_moved(population)
        least_surplus = total - MOVE_COST * most_moved
        if least_surplus > 0 and 0 < share < 1:
            return least_surplus / (population * share * (1 - share))
        return 0.0

    def text(self, value: float, distance_unit: str) -> str:
        return f"{value:.3f}"

    def aim(self, problem: Instance) -> str:
        return f"so that “{problem.groups.names[problem.focus]}” is as evenly spread as possible"

    @property
    def doubt(self) -> str:
        return "Could it be less segregated?"

    def claim(self, clustering: Clustering, distance_unit: str) -> str:
        proven = clustering.objective_lower_bound or 0.0
        bound = math.floor(proven * 1000) / 1000
        if not bound:
            least = 0.001 if proven else 0
            return f"No lower bound above {least} is proven on the dissimilarity."
        return (
            f"No plan that meets these rules has a dissimilarity under {bound:.3f}; this one has "
            f"{self.value(clustering):.3f}."
        )


SEGREGATION = Segregation(
    name="segregation",
    title="Least segregation for the moves allowed",
    measure="Dissimilarity",
    meaning="From 0 (even) to 1 (apart): the share of the group who would have to change site for "
    "it to be spread like the people outside the group.",
    unit_form="0 is even",
    cost_name="share moved",
)
