"""What every goal supplies: its objective, its figure on a plan, its route and its words."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

from kfc_core.model.arrays import Floats
from kfc_core.model.layout import Layout
from kfc_core.model.statements import WITHHELD, about
from kfc_core.notices import people_text

if TYPE_CHECKING:
    from kfc_core.model.problem import Problem
    from kfc_core.model.result import Result

SOLVER_GAP = 2e-6  # an integer program stops this close to its bound


@dataclass(frozen=True, eq=False)
class Objective:
    """Of whole rows: ``sum of costs[zone[i], i] + sum over zones of max(0, sum of surplus)``."""

    costs: Floats  # centers x rows
    surplus: Floats | None = None  # what one row of each signature adds
    ties: Floats | None = None  # centers x rows: decides among equal totals
    step: float = 0.0  # the least by which two totals differ, if that is known
    reference: float = 0.0  # a gap to the bound is a share of the bound's distance from this


@dataclass(frozen=True)
class Goal:
    name: str
    title: str  # as a choice in a menu
    measure: str  # the figure's name
    meaning: str
    unit_form: str = "{}"
    power: int = 1  # of the distance
    centers_are_means: bool = False  # unless there are sites

    minimax: ClassVar[bool] = False  # the worst trip counts; the total only breaks ties
    redraws: ClassVar[bool] = False  # today's plan, whose sites then stay
    splits_rows: ClassVar[bool] = True  # the paper's LP can state it
    needs_bounds: ClassVar[bool] = True  # else there are none unless they are given
    follows_distance: ClassVar[bool] = True  # a trip's cost is `costs` of its length

    def __reduce__(self) -> tuple[Any, ...]:
        """Goals are told apart by identity, which a pickle must keep."""
        from kfc_core.model.goals import goal_named

        return goal_named, (self.name,)

    def check(self, problem: "Problem") -> None:
        """Refuse a problem that lacks what this goal needs."""

    def costs(self, distances: Floats) -> Floats:
        """What one person's trip adds to the total."""
        return distances if self.power == 1 else distances**self.power

    def person_costs(self, problem: "Problem", layout: Layout) -> Floats:
        """Centers x rows, for the paper's LP."""
        return self.costs(layout.finite_distances)

    def objective(self, problem: "Problem", layout: Layout) -> Objective:
        return Objective(problem.costs(layout))

    def value(self, plan: "Result") -> float:
        raise NotImplementedError

    def bound(self, problem: "Problem", total: float) -> float:
        """A lower bound on the figure, from one on the total of `objective`."""
        return max(total, 0.0)

    def fractional_bound(self, problem: "Problem", total: float) -> float:
        """The same, from one on the total of `person_costs`."""
        return self.bound(problem, total)

    def unit_suffix(self, distance_unit: str) -> str:
        """After the figure's name, which already says so if it counts people."""
        return "" if self.unit_form == "people" else f" ({self.unit(distance_unit)})"

    def unit(self, distance_unit: str) -> str:
        return self.unit_form.format(distance_unit)

    def text(self, value: float, distance_unit: str) -> str:
        raise NotImplementedError

    def aim(self, problem: "Problem") -> str:
        """Ends the question that a report answers."""
        return f"with the {self.measure.lower()} as small as possible"

    @property
    def doubt(self) -> str:
        """The question that `claim` answers."""
        return f"Could the {self.measure.lower()} be smaller?"

    def claim(self, plan: "Result", distance_unit: str) -> str:
        """What is proven about the figure, and no more."""
        raise NotImplementedError

    def _people_claim(self, plan: "Result", none: str, verb: str) -> str:
        """Where the figure is people. `none` has a place for the bound."""
        bound, value = plan.objective_lower_bound or 0.0, plan.objective
        if not plan.problem.groups.are_whole:
            is_least = value <= bound * (1 + SOLVER_GAP)
        else:
            bound = math.ceil(bound - max(1e-6, plan.problem.groups.tolerance))
            is_least = value <= bound
        none = "No plan that meets these rules " + none.format(people_text(bound, math.floor))
        unknown = f"The bound proven is {WITHHELD}."
        if is_least:
            best = "misses the bounds" if plan.max_violation else "is the best possible"
            return about(f"{none}: this one {best}.", people=(bound,), instead=unknown)
        return about(
            f"{none}; this one {verb} {people_text(value - bound, math.ceil)} more.",
            people=(bound, value - bound),
            instead=about(f"{none}.", people=(bound,), instead=unknown),
        )

    def proof(self, plan: "Result") -> str:
        if not (plan.objective_lower_bound or plan.bound_here):
            return "No lower bound above 0 is proven."
        said = (
            "The proof covers every such plan. It is the bound of a linear or integer program, or "
            "in a small problem a trial of them all."
        )
        if plan.problem.limits.on_shape:
            said += " A bound leaves out the zones' shapes, so the true gap may be smaller."
        return said
