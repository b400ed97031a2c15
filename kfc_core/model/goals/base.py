"""What every goal does: it gives the costs to minimise, its figure on a clustering, its words.

Its name and its form, which decides the routes that can solve it, are its `GoalTraits`.
"""

import math
from dataclasses import dataclass
from typing import Any

from kfc_core.model.arrays import Floats
from kfc_core.model.clustering import Clustering
from kfc_core.model.goal_traits import GoalTraits
from kfc_core.model.instance import Instance
from kfc_core.model.layout import Layout
from kfc_core.model.priority import shared_mean
from kfc_core.model.sharing import Sharing
from kfc_core.model.statements import WITHHELD, about
from kfc_core.notices import figure, increase, people_text, percent

SOLVER_GAP = 2e-6  # an integer program stops this close to its bound

_MADE: dict[str, "Goal"] = {}  # by name, for unpickling


@dataclass(frozen=True, eq=False)
class Objective:
    """What the program for whole rows makes small:

    ``sum of costs[zone[i], i] + sum over zones of max(0, sum of its rows' surplus)``.
    """

    costs: Floats  # centers x rows
    surplus: Floats | None = None  # what one row of each signature adds
    ties: Floats | None = None  # centers x rows: decides among equal totals
    step: float = 0.0  # the least by which two totals differ, if that is known
    reference: float = 0.0  # a gap to the bound is a share of the bound's distance from this
    sharing: Sharing | None = None  # under a priority, its shared total takes the first sum's place

    def total(self, costs: Floats) -> float:
        """The first term, from what each row costs where it is."""
        return self.sharing.total(costs) if self.sharing else costs.sum()


@dataclass(frozen=True)
class Goal(GoalTraits):
    def __post_init__(self) -> None:
        _MADE.setdefault(self.name, self)

    def __reduce__(self) -> tuple[Any, ...]:
        """Goals are told apart by identity, which a pickle must keep."""
        return _made, (self.name,)

    def check(self, problem: Instance) -> None:
        """Refuse a problem that lacks what this goal needs."""

    # What the solver makes small

    def person_costs(self, problem: Instance, layout: Layout) -> Floats:
        """Centers x rows: what one person of that row adds to the total, in the paper's LP."""
        return self.costs(layout.finite_distances)

    def row_costs(self, problem: Instance, layout: Layout) -> Floats:
        """Centers x rows: what all the people of that row add to the total."""
        costs = self.person_costs(problem, layout)
        return costs * problem.groups.people if problem.groups.are_areas else costs

    def objective(self, problem: Instance, layout: Layout) -> Objective:
        """What the program for whole rows makes small."""
        return Objective(self.row_costs(problem, layout))

    # Its figure

    def value(self, clustering: Clustering) -> float:
        """The goal's figure, recounted from the labels."""
        raise NotImplementedError

    def costs_borne(self, clustering: Clustering) -> Floats:
        """What one person of each row bears, recounted from the labels."""
        return self.costs(clustering.distances)

    def shared_value(self, clustering: Clustering) -> float:
        """What is made small: `value`, but with the mean cost counted as the priority says."""
        problem = clustering.problem
        if self.minimax or not problem.shares_cost:
            return self.value(clustering)
        mean = shared_mean(problem, self.costs_borne(clustering))
        return self.bound(problem, mean * problem.groups.population)

    def bound(self, problem: Instance, total: float) -> float:
        """A lower bound on the figure, from one on the total of `objective`."""
        return max(total, 0.0)

    def fractional_bound(self, problem: Instance, total: float) -> float:
        """A lower bound on the figure, from one on the total of `person_costs`."""
        return self.bound(problem, total)

    # Its words

    def unit(self, distance_unit: str) -> str:
        return self.unit_form.format(distance_unit)

    def unit_suffix(self, distance_unit: str) -> str:
        """The unit in brackets, to follow `measure`. A count of people needs none."""
        return "" if self.counts_people else f" ({self.unit(distance_unit)})"

    def text(self, value: float, distance_unit: str) -> str:
        """A value of the figure, with its unit."""
        raise NotImplementedError

    def cost_unit(self, distance_unit: str) -> str:
        """The unit of a group's cost."""
        return "share of the group" if self._cost_is_share else self.unit(distance_unit)

    def cost_text(self, cost: float, distance_unit: str) -> str:
        """A group's cost, with its unit."""
        if self._cost_is_share:
            return percent(cost)
        return f"{figure(cost)} {self.unit(distance_unit)}"

    @property
    def _cost_is_share(self) -> bool:
        """Whether a person's cost is 0 or 1, so that a group's is a share of its people."""
        return not self.follows_distance

    def aim(self, problem: Instance) -> str:
        """The clause that ends the question which a report answers."""
        return f"with the {self.measure.lower()} as small as possible"

    @property
    def doubt(self) -> str:
        """The question that `claim` answers."""
        return f"Could the {self.measure.lower()} be smaller?"

    def claim(self, clustering: Clustering, distance_unit: str) -> str:
        """A sentence on what is proven about the figure, and no more."""
        raise NotImplementedError

    def proof(self, clustering: Clustering) -> str:
        """A sentence or two on why `claim` is true."""
        if not (clustering.objective_lower_bound or clustering.bound_here):
            return "No lower bound above 0 is proven."
        proof = (
            "The proof covers every such plan. It is the bound of a linear or integer program, or "
            "in a small problem a trial of them all."
        )
        if clustering.problem.limits.on_shape:
            proof += " A bound leaves out the zones' shapes, so the true gap may be smaller."
        return proof

    def _claim_under_priority(self, clustering: Clustering) -> str:
        """`claim` where the bound is on `shared_value`, a figure that no page shows."""
        priority = clustering.problem.priority
        subject = f"the worst-off group's {self.cost_name}"
        if priority < 1:
            subject = (
                f"the {self.cost_name}, counted {percent(priority)} for the worst-off group and "
                f"{percent(1 - priority)} for everyone"
            )
        value, bound = self.shared_value(clustering), clustering.objective_lower_bound
        opening, caveat = "No", ""
        if bound is None:
            bound = clustering.bound_here
            opening = "On these centers, no"
            caveat = " Other centers may do better: nothing is proven about them."
        if value and not bound:
            return f"No lower bound above 0 was found on {subject}."
        gap = increase(value, bound) if value and bound else 0.0
        margin = "" if gap < SOLVER_GAP else f" by over {percent(math.ceil(gap * 1000) / 1000)}"
        if clustering.max_violation:
            caveat = f" This one misses the bounds.{caveat}"
        return f"{opening} plan that meets these rules does better{margin} on {subject}.{caveat}"

    def _claim_on_people(self, clustering: Clustering, predicate: str, verb: str) -> str:
        """`claim` for a figure that counts people. `predicate` has a place for the bound."""
        groups = clustering.problem.groups
        value = self.value(clustering)
        bound = clustering.objective_lower_bound or 0.0
        if groups.are_whole:
            bound = math.ceil(bound - max(1e-6, groups.tolerance))
            is_least = value <= bound
        else:
            is_least = value <= bound * (1 + SOLVER_GAP)
        claim = "No plan that meets these rules " + predicate.format(people_text(bound, math.floor))
        withheld = f"The bound proven is {WITHHELD}."
        if is_least:
            verdict = "misses the bounds" if clustering.max_violation else "is the best possible"
            return about(f"{claim}: this one {verdict}.", people=(bound,), instead=withheld)
        return about(
            f"{claim}; this one {verb} {people_text(value - bound, math.ceil)} more.",
            people=(bound, value - bound),
            instead=about(f"{claim}.", people=(bound,), instead=withheld),
        )


def step_in_people(problem: Instance) -> float:
    """The least by which two counts of people differ: 1, or 0 if rows hold fractions of people."""
    return 1.0 if problem.groups.are_whole else 0.0


def _made(name: str) -> Goal:
    return _MADE[name]
