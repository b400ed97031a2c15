"""The simpler problem for which centers are chosen, and the way back to the whole one.

The reduced problem has no empty areas, no closed sites and no rules on the whole plan. Its rules on
trips have become forbidden trips. It asks no more than the whole, so its lower bounds hold for it.
"""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from kfc_core.errors import InputError
from kfc_core.model.arrays import Ints
from kfc_core.model.layout import Layout
from kfc_core.model.limits import Limits, Scope
from kfc_core.model.method import FromCenters
from kfc_core.model.problem import Problem
from kfc_core.model.result import Result
from kfc_core.model.rules import LEAST_COVERAGE, LONGEST_DETOUR
from kfc_core.model.rules.base import TripRule
from kfc_core.solve.areas.program import resting_places


@dataclass(frozen=True, eq=False)
class Reduction:
    whole: Problem
    reduced: Problem
    rows: Ints | None  # the rows of the whole that are left; None if all are
    candidates: Ints | None  # the candidates of the whole that are left; None if all are

    @classmethod
    def of(cls, given: Problem) -> Self:
        # A site beyond the detour is nobody's nearest in the result, so the whole loses it too.
        whole = LONGEST_DETOUR.forbid_trips(given)
        forbidding = whole
        for rule in whole.rules:
            if isinstance(rule, TripRule) and rule is not LONGEST_DETOUR:
                forbidding = rule.forbid_trips(forbidding)
        space, groups, today = forbidding.space, whole.groups, whole.today
        limits = _on_each_center(forbidding)

        rows: Ints | None = None
        candidates: Ints | None = None
        if groups.are_areas and not groups.people.all():
            rows = np.flatnonzero(groups.people)
            if space.facilities is None:
                candidates = rows
            space = space.only(rows)
            groups = groups.only(rows)
            if today:
                today = replace(today, labels=today.labels[rows])
        leaves_out_sites = limits.closed or whole.takes_k_from_today
        if leaves_out_sites and not whole.goal.redraws:  # whose costs need all of today's sites
            candidates = whole.usable_sites
            space = space.at_sites(candidates)
            seats = None if limits.seats is None else limits.seats[candidates]
            limits = limits.changed(close_sites=(), capacity=seats)
            today = None
        kept = _places(limits.keep, candidates, whole)
        limits = limits.changed(keep_sites=tuple(kept.tolist()))
        reduced = replace(whole, space=space, groups=groups, limits=limits, today=today)
        return cls(whole, reduced, rows, candidates)

    @property
    def drops_floor(self) -> bool:
        return bool(self.whole.limits.min_coverage and not self.reduced.limits.min_coverage)

    def reduced_init(self, init: Any) -> Any:
        if self.candidates is None or isinstance(init, str):
            return init
        centers = _places(init, self.candidates, self.whole)
        return FromCenters(centers) if isinstance(init, FromCenters) else centers

    def reduced_layout(self, layout: Layout) -> Layout:
        space = self.reduced.space
        if layout.space is space or (layout.free and self.rows is None):
            return layout
        if layout.free:
            return Layout.at(space, layout.positions)
        return Layout(space, _places(layout.centers, self.candidates, self.whole))

    def whole_layout(self, layout: Layout) -> Layout:
        if self.reduced.space is self.whole.space:
            return layout
        if layout.free:
            return Layout.at(self.whole.space, layout.positions)
        centers = layout.centers if self.candidates is None else self.candidates[layout.centers]
        return Layout(self.whole.space, centers)

    def whole_result(self, result: Result) -> Result:
        """A result of the reduced problem as one of the whole, with the empty areas at rest."""
        layout = self.whole_layout(result.layout)
        labels = result.labels
        if self.rows is not None:
            labels = resting_places(self.whole, layout)
            labels[self.rows] = result.labels
        return replace(result, problem=self.whole, layout=layout, labels=labels)


def _on_each_center(problem: Problem) -> Limits:
    """The problem's limits without those on trips, on the whole plan and on shape."""
    dropped = [rule for rule in problem.rules if rule.scope not in (Scope.SIZE, Scope.BUILT_IN)]
    if problem.goal.is_about_reach:  # its choice of sites sees the floor
        dropped = [rule for rule in dropped if rule is not LEAST_COVERAGE]
    limits = problem.limits.changed(**{rule.name: rule.off for rule in dropped})
    return replace(limits, neighbors=None)


def _places(centers: Any, candidates: Ints | None, whole: Problem) -> Ints:
    """The places of these candidates of the whole among the `candidates` that are left."""
    if candidates is None:
        return np.asarray(centers, dtype=np.intp)
    if np.isin(centers, candidates).all():
        return np.searchsorted(candidates, centers)
    if whole.space.facilities is None:
        raise InputError(
            f"The rows {list(centers)} are to be centers, but without sites a center must be a "
            "row where somebody lives. Choose other rows."
        )
    raise InputError(f"init is {list(centers)}, but must name only sites that are not closed.")
