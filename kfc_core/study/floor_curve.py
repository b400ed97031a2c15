"""How many people can be within reach, for each floor on every group's share."""

import math
from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self, TypeVar

from kfc_core import progress
from kfc_core.model.result import Result
from kfc_core.model.rules.floor import LEAST_COVERAGE, NOTCHES
from kfc_core.preparing.dataset import Dataset
from kfc_core.solve.by_coverage import highest_floor
from kfc_core.solve.memory import forget
from kfc_core.solve.pipeline import solve_or_none
from kfc_core.study.analysis import Study
from kfc_core.study.request import problem_of
from kfc_core.study.settings import Settings

T = TypeVar("T")
STRIDES = 10  # over the whole curve, where plans lie close together


@dataclass(frozen=True)
class FloorPoint:
    asked: float  # the floor that it was solved for
    floor: float  # the highest that it meets
    reached: float  # people
    coverage: tuple[float, ...]  # each group's share within reach
    bound: float | None  # no plan that meets `asked` and the other rules reaches more

    @classmethod
    def of(cls, plan: Result) -> Self:
        assert plan.coverage is not None
        everyone, beyond = plan.problem.groups.population, plan.objective_lower_bound
        asked = plan.problem.limits.min_coverage or 0.0
        return cls(
            asked,
            max(asked, LEAST_COVERAGE.highest_met(plan)),
            everyone - plan.objective,
            tuple(plan.coverage.tolist()),
            everyone - beyond if beyond else None,
        )


@dataclass(frozen=True, eq=False)
class FloorCurve:
    """Keeps the other rules."""

    dataset: Dataset
    settings: Settings  # with the coverage goal
    study: Study | None = None  # keeps the two ends, which the slider needs too

    @property
    def key(self) -> Hashable:
        """The same for every setting along the curve."""
        return "floor curve", self.settings.changed(min_coverage=None, names=())

    @cached_property
    def first(self) -> FloorPoint | None:
        """With no floor. None if the other rules leave no plan."""
        return self._kept("first floor", lambda: self._point(None))

    @cached_property
    def highest(self) -> float:
        """The highest floor found. Rules on shape or moves may allow only less."""
        problem = problem_of(self.dataset, self.settings.request)
        method = self.settings.method.quick()
        found = self._kept("highest floor", lambda: highest_floor(problem, method))
        return max(found, self.first.floor if self.first else 0.0)

    def solve(self) -> Iterator[FloorPoint]:
        """Each floor is above all that the last plan met, until one gives no plan."""
        if (point := self.first) is None:
            return
        yield point
        low, high = round(NOTCHES * point.floor), round(NOTCHES * self.highest)
        stride = math.ceil((high - low) / STRIDES)
        while (met := round(NOTCHES * point.floor)) < high:
            # After a plan that went far beyond its floor, the very next one is worth a solve.
            step = 1 if met - NOTCHES * point.asked >= stride else stride
            with progress.part("Solving the curve", (met - low) / (high - low), 0.0):
                point = self._point(min(met + step, high) / NOTCHES)
            if point is None:
                return
            yield point

    def _kept(self, what: str, make: Callable[[], T]) -> T:
        if self.study is None:
            return make()
        return self.study.memo(self.study.key(what, self.key), make, lambda _: 1_000)

    def _point(self, floor: float | None) -> FloorPoint | None:
        problem = problem_of(self.dataset, self.settings.changed(min_coverage=floor).request)
        plan = solve_or_none(problem, self.settings.method.quick(), forget)
        return FloorPoint.of(plan) if plan else None


def points_of(result: Result) -> list[FloorPoint]:
    """What a full solve adds to its curve: itself first, then its plan without the floor."""
    if result.origin:  # it may break the rules that the curve keeps
        return []
    points = [FloorPoint.of(result)]
    if result.problem.asks_fairness and not result.problem.has_bounds:
        blind = replace(result.baseline, problem=result.problem.without_fairness())
        # It may be this very result, whose bound holds only under the floor.
        points.append(replace(FloorPoint.of(blind), bound=None))
    return points


def best_plans(points: Iterable[FloorPoint]) -> list[FloorPoint]:
    """By floor, without those that another beats: a plan also serves every lower floor."""
    best: list[FloorPoint] = []
    for point in sorted(points, key=lambda point: (point.floor, point.reached), reverse=True):
        if not best or point.reached > best[-1].reached:
            best.append(point)
    return best[::-1]


def proven_most(points: Iterable[FloorPoint], floor: float) -> float | None:
    """No plan that meets this floor reaches more people: a lower floor's bound holds here too."""
    return min((p.bound for p in points if p.bound is not None and p.asked <= floor), default=None)
