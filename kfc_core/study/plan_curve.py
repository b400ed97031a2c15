"""How much less segregated today's plan can be, for each budget of moves."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Self

from kfc_core import progress
from kfc_core.model.goals import CHANGES, SEGREGATION
from kfc_core.model.goals.segregation import dissimilarity
from kfc_core.model.result import Result
from kfc_core.preparing.dataset import Dataset
from kfc_core.solve.memory import forget
from kfc_core.solve.pipeline import solve_or_none
from kfc_core.study.analysis import Study
from kfc_core.study.request import problem_of
from kfc_core.study.settings import Settings

BUDGETS = (0.01, 0.02, 0.03, 0.05, 0.075, 0.1, 0.15, 0.2, 0.3, 0.5)
UNSPENT = 0.6  # a plan that uses under this part of its budget is held back by other rules


@dataclass(frozen=True)
class PlanPoint:
    people: float  # who change site
    share: float
    dissimilarity: float
    mean_distance: float
    budget: float | None = None
    bound: float | None = None  # no plan within the budget and the other rules is under it

    @classmethod
    def of(cls, plan: Result, budget: float | None = None) -> Self:
        moved, problem = CHANGES.value(plan), plan.problem
        index = float(dissimilarity(plan)[problem.focus])
        bound = None if budget is None else plan.objective_lower_bound
        return cls(
            moved, moved / problem.groups.population, index, plan.mean_distance, budget, bound
        )


@dataclass(frozen=True, eq=False)
class PlanCurve:
    """Keeps the other rules. Each point is a quick search, so a full one is at least as good."""

    dataset: Dataset  # with groups, and today's plan at its sites
    settings: Settings
    study: Study | None = None

    @property
    def key(self) -> Hashable:
        """The same for every setting along the curve."""
        return "plan curve", self._at(0.0)

    @cached_property
    def today(self) -> PlanPoint:
        today = Result.of_today(problem_of(self.dataset, self._at(0.0).request))
        assert today
        return PlanPoint.of(today)

    def solve(self) -> Iterator[PlanPoint]:
        """A point for each budget that gives a plan, until more is of no use."""
        for done, budget in enumerate(BUDGETS):
            with progress.part("Solving the curve", done / len(BUDGETS), 1 / len(BUDGETS)):
                point = self._point(budget)
            if point:
                yield point
                if point.share < UNSPENT * budget and budget >= 0.1:
                    return

    def _at(self, budget: float) -> Settings:
        rules = self.settings.request
        rules = (
            rules
            if rules.also_bounds and rules.goal == SEGREGATION.name
            else rules.without_bounds()
        )
        return self.settings.changed(request=rules).changed(
            goal=SEGREGATION.name, max_changes=budget, search_rounds=1, names=()
        )

    def _point(self, budget: float) -> PlanPoint | None:
        settings = self._at(budget)

        def make() -> PlanPoint | None:
            plan = solve_or_none(
                problem_of(self.dataset, settings.request), settings.method.quick(), forget
            )
            return PlanPoint.of(plan, budget) if plan else None

        if self.study is None:
            return make()
        return self.study.memo(self.study.key("plan point", settings), make, lambda _: 500)
