"""From today's plan to the strictest delta: how many must change site for each step."""

import math
from collections.abc import Hashable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from kfc_core import progress
from kfc_core.audit.composition import evenness
from kfc_core.audit.segregation import dissimilarity
from kfc_core.audit.verdict import is_lumped
from kfc_core.errors import InputError
from kfc_core.model.result import Result
from kfc_core.study.analysis import Analysis, Study
from kfc_core.study.settings import Settings
from kfc_core.study.sweep import Sweep

STEPS = 14
NEAR = 1.1  # a sketch this far over the budget may fit it once it is solved in full
LOOSEST = 99  # deltas are in hundredths here, as on the slider


@dataclass(frozen=True)
class PlanPoint:
    delta: float
    people: float  # who change site
    share: float
    dissimilarity: tuple[float, ...]  # of each group
    mean_distance: float
    meets: float  # the strictest delta on the slider that this plan meets, or 1

    @classmethod
    def of(cls, delta: float, result: Result) -> Self:
        groups = result.problem.groups
        moved = 0 if result.switched is None else groups.people_in(result.switched)
        indices = tuple(dissimilarity(result).tolist())
        meets = math.ceil(100 * (1 - evenness(result).balance) - 1e-9) / 100
        share = moved / groups.population
        return cls(delta, moved, share, indices, result.mean_distance, min(meets, delta))


@dataclass(frozen=True, eq=False)
class PlanCurve:
    """Varies delta, and keeps the other rules. Points are sketched, so the plan that a delta
    gives can move slightly fewer; `fairest` and `strictest` are solved in full."""

    analysis: Analysis  # with a plan in force; at any bounds
    study: Study | None = None

    @classmethod
    def of(cls, study: Study, settings: Settings) -> Self:
        """Also where the settings' own bounds leave no plan."""
        unbounded = study.analyse(settings.changed(rules=settings.rules.without_bounds()))
        return cls(replace(unbounded, settings=settings), study)

    @property
    def key(self) -> Hashable:
        """The same for every setting along the curve."""
        return self.analysis.settings.with_bound("delta", 0.0)

    @cached_property
    def today(self) -> PlanPoint:
        today = self.analysis.result.today
        assert today
        point = PlanPoint.of(1, today)
        return replace(point, delta=point.meets)

    def solve(self) -> Iterator[PlanPoint]:
        """Each new plan as it is found; the last has the strictest delta that gave one."""
        first = min(round(100 * self.today.delta), LOOSEST)
        steps = np.linspace(first, 0, STEPS + 1).round().astype(int).tolist()
        works, fails = LOOSEST + 1, -1
        while works - fails > 1:
            progress.report("Solving the curve", 1 - works / (LOOSEST + 1))
            step = max(s for s in steps if s < works) if fails < 0 else (works + fails) // 2
            if (point := self._at(step)) is None:
                fails = step
            else:
                works = round(100 * point.meets)
                yield point

    def fairest(self, points: list[PlanPoint], share: float, group: int = 0) -> PlanPoint | None:
        """The lowest dissimilarity found that moves at most `share`, with delta to 0.01."""
        affordable = [point for point in points if point.share <= share + 1e-12]
        if not affordable:
            return None
        works = round(100 * affordable[-1].meets)
        fails = max((round(100 * p.delta) for p in points if p.delta < works / 100), default=works)
        while works - fails > 1:
            point = self._at(middle := (works + fails) // 2)
            if point and point.share <= share + 1e-12:
                works = round(100 * point.meets)
                affordable.append(point)
            else:
                fails = middle

        def merit(point: PlanPoint) -> tuple[float, float]:
            return point.dissimilarity[group], point.people

        best = min(affordable, key=merit)
        deltas = [best.delta]
        if (beyond := self._at(fails) if fails < works else None) and beyond.share < NEAR * share:
            deltas.append(beyond.delta)
        solved = (self._in_full(delta) for delta in deltas)
        return min((p for p in solved if p and p.share <= share + 1e-12), key=merit, default=best)

    def strictest(self, points: list[PlanPoint]) -> PlanPoint:
        """The last of `points`, as the slider gives it."""
        return self._in_full(points[-1].meets) or points[-1]

    def is_outdone(self, point: PlanPoint, points: list[PlanPoint], group: int = 0) -> bool:
        """Whether a plan that moves fewer people, today's among them, is no more segregated."""
        return any(
            other.people < point.people and other.dissimilarity[group] <= point.dissimilarity[group]
            for other in (self.today, *points)
        )

    def _in_full(self, delta: float) -> PlanPoint | None:
        settings = self.analysis.settings.with_bound("delta", delta)
        if self.study:
            with suppress(InputError):
                return PlanPoint.of(delta, self.study.analyse(settings).result)
        return None

    def _at(self, hundredths: int) -> PlanPoint | None:
        def make() -> PlanPoint | None:
            solved = Sweep(self.analysis, "delta", self.study).results([hundredths / 100])
            # Sending everyone to one site meets any delta, and is no answer.
            plans = ((delta, result) for delta, result in solved if not is_lumped(result))
            return next((PlanPoint.of(*plan) for plan in plans), None)

        if self.study is None:
            return make()
        key = self.study.key("plan point", self.key, hundredths)
        return self.study.memo(key, lambda: (make(),), lambda _: 500)[0]
