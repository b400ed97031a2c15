"""A trade-off curve: what the result would be at each value of one setting.

The other settings stay as they are. `sweeps.py` says which setting each job's curve sweeps.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass
from typing import Any, Self, TypeVar

import numpy as np

from kfc_core import progress
from kfc_core.model.goals import CHANGES, COVERAGE, SEGREGATION
from kfc_core.model.problem import Problem
from kfc_core.model.result import Result
from kfc_core.model.rules import LEAST_COVERAGE
from kfc_core.preparing.dataset import Dataset
from kfc_core.solve.memory import forget
from kfc_core.solve.pipeline import solve_or_none
from kfc_core.study.analysis import Study
from kfc_core.study.settings import Settings
from kfc_core.study.stating import problem_of

T = TypeVar("T")
STAGE = "Solving the curve"
POINT_BYTES = 2_000


@dataclass(frozen=True, eq=False)
class Point:
    """The figures of one result. Unlike the result itself, they are small enough to keep."""

    value: float  # of the swept setting; NaN for a result that is not on the curve, such as today's
    objective: float  # the goal's figure over everyone alike, whatever the priority
    bound: float | None  # no result at this value has a smaller objective
    radius: float
    mean_distance: float
    max_violation: float
    dissimilarity: float  # of the group in focus
    share_moved: float  # of everyone: those who are not at their nearest center
    people_switched: float  # those whose site is not today's
    share_switched: float
    people_exempt: float  # those of them who are displaced, and do not count toward a budget
    closed_sites: tuple[int, ...]
    people_reached: float  # everyone, where there is no reach
    coverage: tuple[float, ...]  # each group's share within reach
    floor_met: float  # the highest floor on those shares that the result meets
    # Who bears the goal's cost: see `Result`.
    mean_cost: float
    group_costs: tuple[float, ...]
    worst_group: int | None
    worst_cost: float
    moved_by_group: tuple[float, ...]  # from today's site, or with no such plan, from the nearest

    @classmethod
    def of(cls, result: Result, value: float = math.nan, bound: float | None = None) -> Self:
        """The caller gives the bound, as proving one can take longer than solving."""
        everyone = result.problem.groups.population
        people_switched = CHANGES.value(result)
        coverage: tuple[float, ...] = ()
        floor_met = 0.0
        if result.coverage is not None:
            coverage = tuple(result.coverage.tolist())
            floor_asked = result.problem.limits.min_coverage or 0.0
            floor_met = max(floor_asked, LEAST_COVERAGE.highest_met(result))
        is_moved = result.moved if result.switched is None else result.switched
        _, moved_by_group = result.problem.groups.counts(is_moved.astype(np.intp), 2)
        exempt = result.problem.exempt(result.center_indices)
        return cls(
            value=value,
            objective=result.plain_objective,
            bound=bound,
            radius=result.radius,
            mean_distance=result.mean_distance,
            max_violation=result.max_violation,
            dissimilarity=SEGREGATION.value(result),
            share_moved=result.share_moved,
            people_switched=people_switched,
            share_switched=people_switched / everyone,
            people_exempt=result.problem.groups.people_in(exempt),
            closed_sites=tuple(result.closed_sites.tolist()),
            people_reached=everyone - COVERAGE.value(result),
            coverage=coverage,
            floor_met=floor_met,
            mean_cost=result.mean_cost,
            group_costs=tuple(result.group_costs.tolist()),
            worst_group=result.worst_group,
            worst_cost=result.worst_cost,
            moved_by_group=tuple(moved_by_group.tolist()),
        )


@dataclass(frozen=True, eq=False)
class Step:
    """What came of trying one value."""

    value: float
    point: Point | None  # None if no result was found
    result: Result | None = None  # only where the next step starts from it


class Curve(ABC):
    """Subclasses say which setting is swept, and over which values."""

    setting: str  # the name of the setting that is swept
    usual_length: int  # about how many values are tried, for the progress bar
    # The changes of settings that adopt a value. It is no method, so that a front end can keep it
    # for a later click without keeping the data.
    changes_at: Callable[[float], dict[str, Any]]

    def __init__(self, dataset: Dataset, settings: Settings, study: Study | None = None) -> None:
        self.dataset = dataset
        self.settings = settings
        self.study = study  # its cache keeps what was solved

    @abstractmethod
    def next_value(self, last: Step | None) -> float | None:
        """The value to try first, or after this step. None ends the curve."""

    def settings_at(self, value: float) -> Settings:
        """The settings by which the curve's point at this value is solved."""
        return self.settings.changed(names=(), **self.changes_at(value))

    def problem_at(self, value: float) -> Problem:
        return problem_of(self.dataset, self.settings_at(value).request)

    @property
    def key(self) -> Hashable:
        """A cache key that stays the same when a point of the curve is adopted."""
        return "curve", self.setting, self.settings_at(0.0)

    def solve(self) -> Iterator[Point]:
        """Each point, as soon as it is solved."""
        step: Step | None = None
        length = 1 / self.usual_length
        done = 0.0
        while (value := self.next_value(step)) is not None:
            with progress.part(STAGE, done, length):
                progress.report()
                step = self.step_at(value, step)
            if step.point:
                yield step.point
            done = min(done + length, 1 - length)

    def step_at(self, value: float, last: Step | None = None) -> Step:
        """Try one value with a quick search, so a full solve there is at least as good."""
        settings = self.settings_at(value)

        def solve_point() -> Point | None:
            result = solve_or_none(self.problem_at(value), settings.method.quick(), forget)
            return Point.of(result, value, result.objective_lower_bound) if result else None

        return Step(value, self._kept(("curve point", self.setting, settings), solve_point))

    def _kept(self, key: Hashable, make: Callable[[], T]) -> T:
        if self.study is None:
            return make()
        return self.study.memo(self.study.key(key), make, lambda _: POINT_BYTES)
