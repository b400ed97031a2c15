"""Areas where nobody lives count for nothing, so they are set aside and placed at the end."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from kfc_core.errors import InputError
from kfc_core.model.arrays import Ints
from kfc_core.model.layout import Layout
from kfc_core.model.method import FromCenters
from kfc_core.model.problem import Problem
from kfc_core.model.result import Result


@dataclass(frozen=True, eq=False)
class Inhabited:
    whole: Problem
    problem: Problem
    rows: Ints | None  # None if no row is empty

    @classmethod
    def of(cls, whole: Problem) -> Self:
        if not whole.groups.are_areas or whole.groups.people.all():
            return cls(whole, whole, None)
        rows, today = np.flatnonzero(whole.groups.people), whole.today
        keep = cls(whole, whole, rows)._candidates(whole.limits.keep)
        part = replace(
            whole,
            space=whole.space.only(rows),
            groups=whole.groups.only(rows),
            limits=replace(whole.limits, keep=tuple(keep.tolist()), neighbors=None),
            today=today and replace(today, labels=today.labels[rows]),
        )
        return cls(whole, part, rows)

    def init(self, init: Any) -> Any:
        unchanged = self.rows is None or isinstance(init, str) or self._has_sites
        if unchanged:
            return init
        rows = self._candidates(init)
        return FromCenters(rows) if isinstance(init, FromCenters) else rows

    def layout(self, layout: Layout) -> Layout:
        if self.rows is None and (layout.free or layout.space is self.problem.space):
            return layout
        if layout.free:
            return Layout.at(self.problem.space, layout.positions)
        return Layout(self.problem.space, self._candidates(layout.centers))

    def whole_layout(self, layout: Layout) -> Layout:
        if self.rows is None:
            return layout
        if layout.free:
            return Layout.at(self.whole.space, layout.positions)
        centers = layout.centers if self._has_sites else self.rows[layout.centers]
        return Layout(self.whole.space, centers)

    def places_when_empty(self, layout: Layout) -> Ints:
        """An empty row keeps today's site if that is a center, and else takes the nearest."""
        if self.whole.today is None or self.whole.today.sites is None:
            return layout.nearest.copy()
        same = ~self.whole.changes(layout.centers)
        return np.where(same.any(axis=0), same.argmax(axis=0), layout.nearest)

    def with_empty_rows(self, result: Result) -> Result:
        if self.rows is None:
            return result
        layout = self.whole_layout(result.layout)
        labels = self.places_when_empty(layout)
        labels[self.rows] = result.labels
        return replace(result, problem=self.whole, layout=layout, labels=labels)

    @property
    def _has_sites(self) -> bool:
        return self.whole.space.facilities is not None

    def _candidates(self, chosen: Any) -> Ints:
        if self.rows is None or self._has_sites:
            return np.asarray(chosen, dtype=np.intp)
        if not np.isin(chosen, self.rows).all():
            raise InputError(
                f"The rows {list(chosen)} are to be centers, but without sites a center must be a "
                "row where somebody lives. Choose other rows."
            )
        return np.searchsorted(self.rows, chosen)
