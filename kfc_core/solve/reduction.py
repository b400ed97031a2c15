"""What centers are chosen for: the problem without empty areas, closed sites and the rules on the
whole plan, and with locks as forbidden trips. Its lower bounds hold for the whole."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from kfc_core.errors import InputError
from kfc_core.model.arrays import Ints
from kfc_core.model.goals import COVERAGE
from kfc_core.model.layout import Layout
from kfc_core.model.method import FromCenters
from kfc_core.model.problem import Problem
from kfc_core.model.result import Result
from kfc_core.model.rules import LOCKS, LONGEST_DETOUR
from kfc_core.solve.areas.program import resting_places


@dataclass(frozen=True, eq=False)
class Reduction:
    whole: Problem
    problem: Problem
    rows: Ints | None  # those that are left; None if all are
    candidates: Ints | None  # likewise

    @classmethod
    def of(cls, given: Problem) -> Self:
        whole = LONGEST_DETOUR.forbid_trips(given)
        locked = LOCKS.forbid_trips(whole)
        space, groups, today = locked.space, whole.groups, whole.today
        limits = replace(locked.limits.of_each_center(), max_detour=None, closed=())
        limits = limits if whole.goal is COVERAGE else replace(limits, min_coverage=None)
        rows = candidates = None
        if groups.are_areas and not groups.people.all():
            rows = np.flatnonzero(groups.people)
            candidates = rows if space.facilities is None else None
            space, groups = space.only(rows), groups.only(rows)
            today = today and replace(today, labels=today.labels[rows])
        if (
            whole.limits.closed and not whole.goal.redraws
        ):  # else today's open sites are the centers
            candidates = np.setdiff1d(np.arange(len(space.sites)), whole.limits.closed)
            seats = None if limits.seats is None else limits.seats[candidates]
            space, limits, today = space.at_sites(candidates), replace(limits, seats=seats), None
        elif whole.limits.closed:
            limits = replace(limits, closed=whole.limits.closed)
        keep = cls(whole, whole, rows, candidates)._numbers(limits.keep)
        limits = replace(limits, keep=tuple(keep.tolist()))
        part = replace(whole, space=space, groups=groups, limits=limits, today=today)
        return cls(whole, part, rows, candidates)

    @property
    def drops_floor(self) -> bool:
        return bool(self.whole.limits.min_coverage and not self.problem.limits.min_coverage)

    def init(self, init: Any) -> Any:
        if self.candidates is None or isinstance(init, str):
            return init
        numbers = self._numbers(init)
        return FromCenters(numbers) if isinstance(init, FromCenters) else numbers

    def layout(self, layout: Layout) -> Layout:
        space = self.problem.space
        if layout.space is space or (layout.free and self.rows is None):
            return layout
        if layout.free:
            return Layout.at(space, layout.positions)
        return Layout(space, self._numbers(layout.centers))

    def whole_layout(self, layout: Layout) -> Layout:
        if self.problem.space is self.whole.space:
            return layout
        if layout.free:
            return Layout.at(self.whole.space, layout.positions)
        centers = layout.centers if self.candidates is None else self.candidates[layout.centers]
        return Layout(self.whole.space, centers)

    def whole_result(self, result: Result) -> Result:
        layout, labels = self.whole_layout(result.layout), result.labels
        if self.rows is not None:
            labels = resting_places(self.whole, layout)
            labels[self.rows] = result.labels
        return replace(result, problem=self.whole, layout=layout, labels=labels)

    def _numbers(self, chosen: Any) -> Ints:
        if self.candidates is None:
            return np.asarray(chosen, dtype=np.intp)
        if np.isin(chosen, self.candidates).all():
            return np.searchsorted(self.candidates, chosen)
        if self.whole.space.facilities is None:
            raise InputError(
                f"The rows {list(chosen)} are to be centers, but without sites a center must be a "
                "row where somebody lives. Choose other rows."
            )
        raise InputError(f"init is {list(chosen)}, but must name only sites that are not closed.")
