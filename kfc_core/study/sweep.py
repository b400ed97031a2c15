"""What each step of fairness costs."""

import math
from collections.abc import Hashable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from kfc_core import progress
from kfc_core.errors import InputError
from kfc_core.model.result import Result
from kfc_core.notices import increase
from kfc_core.solve.memory import Remember
from kfc_core.solve.no_plan import NoPlanError
from kfc_core.solve.pipeline import solve_on, solve_or_none
from kfc_core.study.analysis import Analysis, Study
from kfc_core.study.request import problem_of
from kfc_core.study.settings import Settings

POINTS = 20
DELTAS = (0.95, 0.9, 0.85, 0.8, 0.75, 0.7, 0.65, 0.6, 0.55, 0.5, 0.45, 0.4, 0.35, 0.3, 0.25, 0.2,
          0.15, 0.1, 0.05, 0.0)  # fmt: skip
GRID_CLUSTERS = (2, 3, 5, 8, 12, 20)


@dataclass(frozen=True)
class Point:
    value: float
    radius: float
    lp_radius: float
    mean_distance: float
    share_moved: float
    max_violation: float
    objective: float

    @classmethod
    def of(cls, value: float, result: Result) -> Self:
        figures = result.radius, result.lp_radius, result.mean_distance
        return cls(value, *figures, result.share_moved, result.max_violation, result.objective)


@dataclass(frozen=True, eq=False)
class Sweep:
    """Varies "delta", "alpha" or "beta", and keeps the other settings."""

    analysis: Analysis
    parameter: str
    study: Study | None = None  # lends its centers, so that they are not chosen again
    stride: int = 1  # a coarser curve takes only every so many values

    @property
    def key(self) -> Hashable:
        """The same for every setting along the curve."""
        settings = self.analysis.settings.with_bound(self.parameter, 0.0).changed(names=())
        result = self.analysis.result
        searched = tuple(result.center_indices) if settings.method.searches else ()
        given = result.cluster_centers.tobytes() if result.origin else b""
        return "curve", settings, self.parameter, searched, given

    @property
    def plain(self) -> Point:
        return Point.of(math.nan, self.analysis.result.baseline)

    @property
    def current(self) -> Point | None:
        """None for a plan that no setting gave."""
        settings = self.analysis.settings
        if self.analysis.result.origin or settings.request.use_delta != (self.parameter == "delta"):
            return None
        return Point.of(settings.get(self.parameter), self.analysis.result)

    @cached_property
    def limit(self) -> float:
        """The tightest possible value: beyond it, a population share is outside its bounds."""
        if self.parameter == "delta":
            return 0.0
        groups, settings = self.analysis.dataset.groups, self.analysis.settings
        shares = groups.shares[
            [not own for own in settings.request.has_own(self.parameter, groups.keys)]
        ]
        return float(shares.max(initial=0) if self.parameter == "alpha" else shares.min(initial=1))

    @cached_property
    def values(self) -> list[float]:
        """From the loosest to the tightest possible."""
        return self._all_values()[:: -self.stride][::-1]

    def _all_values(self) -> list[float]:
        if self.parameter == "delta":
            return list(DELTAS)
        limit = self.limit * 1000
        ends = (
            (1000, math.ceil(limit - 1e-9))
            if self.parameter == "alpha"
            else (0, math.floor(limit + 1e-9))
        )
        return list(dict.fromkeys((np.linspace(*ends, POINTS).round() / 1000).tolist()))

    def solve(self, values: list[float]) -> Iterator[Point]:
        return (Point.of(value, result) for value, result in self.results(values))

    def results(self, values: list[float]) -> Iterator[tuple[float, Result]]:
        """Each as it is solved. `values` run from loose to tight, and end where no plan is found.

        A clustering that already meets the tighter bounds is kept.
        """
        settings, last = self.analysis.settings, self.analysis.result.baseline
        if settings.method.rounding == "exact":  # it can take seconds a point
            settings = settings.changed(rounding="auto")
        for value in values:
            rules = settings.with_bound(self.parameter, value).request
            last = replace(last, problem=problem_of(self.analysis.dataset, rules))
            if last.max_violation > 0 or last.broken_rules:
                found = self._best(last, settings)
                if found is None or (found.problem.groups.are_areas and found.max_violation):
                    return
                last = found
            yield value, last

    def _best(self, last: Result, settings: Settings) -> Result | None:
        """As the slider would solve it. In place of a search: the centers already found."""
        problem, method, result = last.problem, settings.method, self.analysis.result
        method = method.quick()
        found: list[Result | None] = []
        layouts = [result.layout]
        if not problem.goal.minimax:
            quick = replace(method, init="refined") if method.searches else method
            found.append(solve_or_none(problem, quick, self._remember))
            layouts = layouts if method.searches else []
        if method.searches and not result.baseline.layout.is_like(result.layout):
            layouts.append(result.baseline.layout)
        for layout in layouts:
            # On the same centers, lambda never falls as the bounds tighten.
            floor = last.lp_radius if layout.is_like(last.layout) else 0.0
            with suppress(NoPlanError):
                found.append(solve_on(problem, layout, method, floor))
        allowed = (one for one in found if one and one.radius <= problem.longest_trip)
        return min(allowed, key=lambda one: (one.objective, one.mean_distance), default=None)

    @cached_property
    def _remember(self) -> Remember:
        if self.study:
            return self.study.remember(self.analysis.settings)
        starts: dict[Hashable, Any] = {}
        return lambda key, make: starts[key] if key in starts else starts.setdefault(key, make())

    @property
    def cost_measure(self) -> str:
        """Rounding can lower a radius by chance, while lambda only rises. But it knows no floor."""
        problem = self.analysis.result.problem
        by_lambda = problem.goal.minimax and not problem.limits.min_coverage
        return "lp_radius" if by_lambda else "objective"

    def free_until(self, points: list[Point]) -> float | None:
        """The tightest of these values that leaves the goal's figure unchanged."""
        measure = self.cost_measure
        plain = self.plain.objective * (1 + 1e-12)
        free = [point.value for point in points if getattr(point, measure) <= plain]
        return free[-1] if free else None

    def fairest(self, points: list[Point], measure: str, budget: float) -> Point | None:
        """The tightest setting, to a slider's step, whose `measure` rises by at most `budget`."""

        def affordable(point: Point) -> bool:
            return increase(getattr(point, measure), getattr(self.plain, measure)) <= budget + 1e-12

        best = next(filter(affordable, reversed(points)), None)
        if best is None or best is points[-1]:
            return best
        beyond, digits = points[points.index(best) + 1].value, 2 if self.parameter == "delta" else 3
        while (middle := round((best.value + beyond) / 2, digits)) not in (best.value, beyond):
            point = next(self.solve([middle]), None)
            best, beyond = (point, beyond) if point and affordable(point) else (best, middle)
        return best


def sweep_grid(study: Study, sweep: Sweep) -> dict[int, list[Point]]:
    """A shorter sweep for each of several k, without the slow options."""
    settings, space = sweep.analysis.settings, sweep.analysis.dataset.space
    most = len(np.unique(space.sites[:20_000], axis=0))
    clusters = sorted({settings.request.k, *(k for k in GRID_CLUSTERS if k <= most)})
    values = replace(sweep, stride=3).values
    loosest = settings.quick().with_bound(sweep.parameter, values[0])
    rows = {}
    for done, k in enumerate(clusters):
        progress.report(f"Solving k = {k}", done / len(clusters))
        try:
            analysis = study.analyse(loosest.changed(k=k))
        except InputError:  # the sizes, seats or sites to keep rule this k out
            continue
        rows[k] = list(Sweep(analysis, sweep.parameter, study).solve(values))
    return rows
