"""A route is one way to solve a problem. It says which goals and rules it supports."""

from abc import ABC, abstractmethod
from collections.abc import Collection
from dataclasses import replace
from typing import ClassVar

from kfc_core.model.goal_traits import Form
from kfc_core.model.layout import Layout
from kfc_core.model.limits import Scope
from kfc_core.model.method import Method
from kfc_core.model.problem import Problem
from kfc_core.model.result import Result
from kfc_core.model.rules import CLOSED_SITES, KEPT_SITES, LONGEST_DISTANCE, SHARES, Rule
from kfc_core.solve.areas.crowding import is_crowded
from kfc_core.solve.areas.placing import tidied
from kfc_core.solve.centers.start import Start
from kfc_core.solve.reduction import Reduction
from kfc_core.solve.task import Task

# The scopes of the rules that the program for whole rows can state.
PROGRAM_SCOPES = Scope.TRIP, Scope.SIZE, Scope.WHOLE_PLAN, Scope.SHAPE


class Route(ABC):
    forms: ClassVar[Collection[Form]]  # of the goals that it solves
    scopes: ClassVar[Collection[Scope]]  # it obeys every rule of these scopes
    # It also obeys these rules, for each of which it has code of its own.
    rules: ClassVar[Collection[Rule]] = SHARES, LONGEST_DISTANCE, KEPT_SITES, CLOSED_SITES

    def obeys(self, rule: Rule) -> bool:
        return rule.scope in self.scopes or rule in self.rules

    def supports(self, problem: Problem) -> bool:
        return problem.goal.form in self.forms and all(self.obeys(rule) for rule in problem.rules)

    @abstractmethod
    def solve(self, task: Task) -> Result | None:
        """None leaves the task to the next route. `NoPlanError` ends it."""


class GeneralRoute(Route):
    """A route that takes whatever it supports, of any size, and can also keep given centers."""

    @abstractmethod
    def solve_on(
        self, reduction: Reduction, layout: Layout, method: Method, floor: float
    ) -> Result:
        """The result on these centers of the whole problem. Lambda is known to reach `floor`."""


class ReducedRoute(GeneralRoute):
    """A route that solves the reduced problem, so it supports only the rules that this keeps."""

    scopes = Scope.TRIP, Scope.SIZE

    @abstractmethod
    def solve_reduced(self, problem: Problem, method: Method, start: Start) -> Result:
        """Choose centers, and place the rows."""

    @abstractmethod
    def solve_reduced_on(
        self, problem: Problem, layout: Layout, method: Method, floor: float
    ) -> Result:
        """Place the rows at these centers."""

    def is_too_slow(self, problem: Problem, layout: Layout) -> bool:
        """Whether the exact LP that this route rests on would take minutes near these centers."""
        return problem.groups.are_areas and is_crowded(problem, layout.nearest)

    def solve(self, task: Task) -> Result | None:
        reduction = task.reduction
        if self.is_too_slow(reduction.reduced, task.start.layout):
            return None
        result = self.solve_reduced(reduction.reduced, task.reduced_method, task.start)
        return self.tidied(reduction.whole_result(result), task.method)

    def solve_on(
        self, reduction: Reduction, layout: Layout, method: Method, floor: float
    ) -> Result:
        reduced_layout = reduction.reduced_layout(layout)
        result = self.solve_reduced_on(reduction.reduced, reduced_layout, method, floor)
        return reduction.whole_result(result)

    def tidied(self, result: Result, method: Method) -> Result:
        """A result that is no worse, with a shorter border if it is known which rows touch."""
        if result.problem.limits.neighbors is None or method.is_quick:
            return result
        return replace(result, labels=tidied(result.problem, result.layout, result.labels, method))

    def guide(self, problem: Problem, method: Method, start: Start) -> Result:
        """The centers and lower bounds on which `WholePlan` builds. Its labels matter little."""
        return self.solve_reduced(problem, method.quick(), start)
