"""What a curve can sweep: a share bound, the priority, the floor or the budget of moves."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from kfc_core.model.goals import SEGREGATION
from kfc_core.model.problem import Problem
from kfc_core.model.result import Result
from kfc_core.model.rules.floor import NOTCHES
from kfc_core.solve.by_coverage import highest_floor
from kfc_core.study.analysis import Analysis, Study
from kfc_core.study.curve import Curve, Point, Step
from kfc_core.study.result_curve import ResultCurve
from kfc_core.study.settings import Settings
from kfc_core.study.stating import problem_of

BOUND_POINTS = 20
DELTAS = tuple(percent / 100 for percent in range(95, -1, -5))
# A little priority already multiplies the weight of a small group, so the low values are closer.
PRIORITIES = (0.0, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.8, 1.0)
FLOOR_STRIDES = 10  # over the whole curve, where its results lie close together
BUDGETS = (0.01, 0.02, 0.03, 0.05, 0.075, 0.1, 0.15, 0.2, 0.3, 0.5)
LARGE_BUDGET = 0.1
UNSPENT = 0.6  # a result that uses under this part of a large budget is held back by other rules


class BoundCurve(ResultCurve):
    """Sweeps "delta", "alpha" or "beta" from loose to tight, until no result is found."""

    def __init__(
        self, analysis: Analysis, setting: str, study: Study | None = None, stride: int = 1
    ) -> None:
        """With a `stride`, only every so many values are tried, ending on the tightest."""
        super().__init__(analysis, study)
        self.setting = setting
        self.values = self._every_value()[::-stride][::-1]
        self.usual_length = len(self.values)
        self.changes_at = partial(_bound_changes, self.settings, setting)

    @cached_property
    def tightest(self) -> float:
        """The tightest possible value: beyond it, a population share is outside its bounds."""
        if self.setting == "delta":
            return 0.0
        groups = self.dataset.groups
        has_own_bound = np.array(self.settings.request.has_own(self.setting, groups.keys))
        shares = groups.shares[~has_own_bound]
        return float(shares.max(initial=0) if self.setting == "alpha" else shares.min(initial=1))

    def _every_value(self) -> list[float]:
        if self.setting == "delta":
            return list(DELTAS)
        if self.setting == "alpha":
            ends = 1000, math.ceil(self.tightest * 1000 - 1e-9)
        else:
            ends = 0, math.floor(self.tightest * 1000 + 1e-9)
        thousandths = np.linspace(*ends, BOUND_POINTS).round()
        return list(dict.fromkeys((thousandths / 1000).tolist()))

    def next_value(self, last: Step | None) -> float | None:
        if last and last.point is None:  # tighter bounds would give none either
            return None
        return _following(self.values, last)

    def step_at(self, value: float, last: Step | None = None) -> Step:
        problem = self.problem_at(value)
        if self.is_solved_in_full:
            result = self.solve_in_full(problem)
        else:
            result = self._tightened(problem, last)
        if result is None or (problem.groups.are_areas and result.max_violation):
            return Step(value, None)
        return Step(value, Point.of(result, value), result)

    def _tightened(self, problem: Problem, last: Step | None) -> Result | None:
        """The last step's clustering if it already meets the tighter bounds, or else a new one."""
        looser = last.result if last else None
        if looser is None and problem.has_priority:  # which the result without fairness ignores
            return self.solve_quickly(problem)
        looser = looser or self.result.baseline
        kept = replace(looser, problem=problem)
        if kept.max_violation > 0 or kept.broken_rules:
            return self.solve_quickly(problem, looser)
        return kept


class PriorityCurve(ResultCurve):
    """Sweeps the priority to the worst-off group, from none to all."""

    setting = "priority"
    usual_length = len(PRIORITIES)

    def next_value(self, last: Step | None) -> float | None:
        return _following(PRIORITIES, last)

    def step_at(self, value: float, last: Step | None = None) -> Step:
        solve = self.solve_in_full if self.is_solved_in_full else self.solve_quickly
        result = solve(self.problem_at(value))
        return Step(value, Point.of(result, value) if result else None)

    def best_known(self, found: list[Point], current: Point | None) -> list[Point]:
        """For each value, the best for it of all these plans, if each had only a quick search."""
        if self.is_solved_in_full:
            return found
        known = [*found, current] if current else found
        best = []
        for point in found:
            valid = [other for other in known if self._may_stand_for(other, point)]
            chosen = min([point, *valid], key=partial(self._rank, point.value))
            best.append(replace(chosen, value=point.value))
        return best

    def _may_stand_for(self, other: Point, point: Point) -> bool:
        """Whether another plan will do at this point's priority. All are set against that at 0."""
        if point.value == 0 or other.max_violation > point.max_violation:
            return False
        has_budget = self.result.problem.limits.max_changes is not None
        return other.value >= point.value or not has_budget

    def _rank(self, priority: float, point: Point) -> tuple[float, ...]:
        """A key by which the better plan for this priority sorts first."""
        goal = self.result.problem.goal
        blend = (1 - priority) * point.mean_cost + priority * point.worst_cost
        figure = point.objective if goal.minimax or not goal.averages_cost else blend
        return figure, blend, point.mean_cost

    @staticmethod
    def changes_at(value: float) -> dict[str, Any]:
        return {"priority": value}


class FloorCurve(Curve):
    """Sweeps the floor on each group's share within reach, under the coverage goal."""

    setting = "min_coverage"
    usual_length = FLOOR_STRIDES + 1

    @cached_property
    def first(self) -> Point | None:
        """The point with no floor. None if the other rules leave no result."""
        return super().step_at(0.0).point

    @cached_property
    def highest(self) -> float:
        """The highest floor found. Rules on shapes or moves may allow only less."""
        problem = problem_of(self.dataset, self.settings.request)
        method = self.settings.method.quick()
        found = self._kept(("highest floor", self.key), lambda: highest_floor(problem, method))
        return max(found, self.first.floor_met if self.first else 0.0)

    def step_at(self, value: float, last: Step | None = None) -> Step:
        if value == 0:
            return Step(value, self.first)
        return super().step_at(value, last)

    def next_value(self, last: Step | None) -> float | None:
        """Each floor is above all that the last result met, until one gives no result."""
        if last is None:
            return 0.0
        if last.point is None or self.first is None:
            return None
        # In notches of the slider.
        low = round(NOTCHES * self.first.floor_met)
        high = round(NOTCHES * self.highest)
        met = round(NOTCHES * last.point.floor_met)
        if met >= high:
            return None
        stride = math.ceil((high - low) / FLOOR_STRIDES)
        if met - NOTCHES * last.value >= stride:
            stride = 1  # that result went far beyond its floor, so the very next one is worth a try
        return min(met + stride, high) / NOTCHES

    @staticmethod
    def changes_at(value: float) -> dict[str, Any]:
        return {"min_coverage": value or None}


class BudgetCurve(Curve):
    """Sweeps the budget of moves, and finds the least segregation within each."""

    setting = "max_changes"
    usual_length = len(BUDGETS)

    @cached_property
    def today(self) -> Point:
        result = Result.of_today(self.problem_at(0.0))
        assert result
        return Point.of(result)

    def next_value(self, last: Step | None) -> float | None:
        """Every budget is tried, until a larger one would be of no use."""
        if last and last.point and last.value >= LARGE_BUDGET:
            priority = self.settings.request.priority
            spent = (1 - priority) * last.point.mean_cost + priority * last.point.worst_cost
            spent -= last.point.people_exempt / self.dataset.groups.population
            if spent < UNSPENT * last.value:
                return None
        return _following(BUDGETS, last)

    @staticmethod
    def changes_at(value: float) -> dict[str, Any]:
        return {"goal": SEGREGATION.name, "max_changes": value}

    def settings_at(self, value: float) -> Settings:
        """Share bounds stay only if they were asked for on top of the least segregation."""
        request = self.settings.request
        if not (request.also_bounds and request.goal == SEGREGATION.name):
            request = request.without_bounds()
        settings = self.settings.changed(request=request)
        return settings.changed(search_rounds=1, names=(), **self.changes_at(value))


def _bound_changes(settings: Settings, setting: str, value: float) -> dict[str, Any]:
    """The bound's new value, and the settings that put that kind of bound in force."""
    bounded = settings.with_bound(setting, value)
    return {name: bounded.get(name) for name in (setting, "use_delta", "also_bounds")}


def _following(values: Sequence[float], last: Step | None) -> float | None:
    """The value after that of the last step, or the first."""
    position = values.index(last.value) + 1 if last else 0
    return values[position] if position < len(values) else None
