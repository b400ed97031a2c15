"""A curve that starts from a solved analysis, and solves each point much as the page would."""

from collections.abc import Hashable
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import Any

from kfc_core.model.problem import Problem
from kfc_core.model.result import Result
from kfc_core.solve.memory import Remember
from kfc_core.solve.no_plan import NoPlanError
from kfc_core.solve.pipeline import solve_on, solve_or_none
from kfc_core.study.analysis import Analysis, Study
from kfc_core.study.curve import Curve


class ResultCurve(Curve):
    """Its `result` is the one on screen, whose centers spare it a search for them."""

    def __init__(self, analysis: Analysis, study: Study | None = None) -> None:
        super().__init__(analysis.dataset, analysis.settings, study)
        self.result = analysis.result

    @property
    def is_solved_in_full(self) -> bool:
        """Whether each point is the very result that adopting its value gives.

        If not, a full solve would search, and take too long to repeat for every point.
        """
        has_slow_steps = self.settings != self.settings.quick()
        return self.result.problem.splits_rows and not (has_slow_steps or self.result.origin)

    @property
    def key(self) -> Hashable:
        """The cache key, with the centers where they do not follow from the settings alone."""
        searched = tuple(self.result.center_indices) if self.settings.method.searches else ()
        given = self.result.cluster_centers.tobytes() if self.result.origin else b""
        return super().key, searched, given

    def solve_in_full(self, problem: Problem) -> Result | None:
        return solve_or_none(problem, self.settings.method, self._remember)

    def solve_quickly(self, problem: Problem, looser: Result | None = None) -> Result | None:
        """Solve as the slider would, but try the centers already found in place of a search.

        `looser` is a result under looser bounds, if one is known.
        """
        method = self.settings.method
        if method.rounding == "exact":  # it can take seconds a point
            method = replace(method, rounding="auto")
        method = method.quick()
        candidates: list[Result | None] = []
        layouts = []
        if not problem.goal.minimax:  # a total's best centers move with the setting
            unsearched = replace(method, init="refined") if method.searches else method
            candidates.append(solve_or_none(problem, unsearched, self._remember))
        if problem.goal.minimax or method.searches:
            layouts.append(self.result.layout)
        if method.searches and not self.result.baseline.layout.is_like(self.result.layout):
            layouts.append(self.result.baseline.layout)
        for layout in layouts:
            # On the same centers, lambda never falls as the bounds tighten.
            least_radius = looser.lp_radius if looser and layout.is_like(looser.layout) else 0.0
            with suppress(NoPlanError):
                candidates.append(solve_on(problem, layout, method, least_radius))
        results = [found for found in candidates if found]
        return min(results, key=lambda found: (found.objective, found.mean_distance), default=None)

    @cached_property
    def _remember(self) -> Remember:
        """Keeps the starting centers from one point to the next."""
        if self.study:
            return self.study.remember(self.settings)
        starts: dict[Hashable, Any] = {}
        return lambda key, make: starts[key] if key in starts else starts.setdefault(key, make())
