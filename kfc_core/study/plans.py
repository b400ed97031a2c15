"""A plan as a value of its own: to edit, to pin, to save, and to measure again without solving."""

import hashlib
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from kfc_core.model.arrays import Ints
from kfc_core.model.certificates import UNPROVEN, About, Certificate
from kfc_core.model.result import BROUGHT, EARLIER, EDITED, Result
from kfc_core.preparing.dataset import Dataset
from kfc_core.study.settings import Settings


@dataclass(frozen=True, eq=False)
class Solved:
    """What the solver said of a plan. It holds only under the plan's own settings."""

    lp_radius: float | None = None
    certificate: Certificate = UNPROVEN
    bound_here: float | None = None
    bound_anywhere: float | None = None
    notes: tuple[str, ...] = ()

    @property
    def certificates(self) -> dict[About, Certificate]:
        """The three bounds, as a `Result` holds them. The fields are those of a saved project."""
        certificates = {About.RADIUS: self.certificate}
        if self.bound_here is not None:
            certificates[About.GOAL_HERE] = Certificate(self.bound_here)
        if self.bound_anywhere is not None:
            certificates[About.GOAL] = Certificate(self.bound_anywhere)
        return certificates


@dataclass(frozen=True, eq=False)
class Plan:
    zones: Ints  # for each row of the table, a place in `names`; -1 for none
    names: tuple[str, ...]  # of sites as their files have them, or else any labels
    origin: str = BROUGHT  # as in `Result`
    settings: Settings | None = None  # under which it was made
    center_rows: tuple[int, ...] = ()  # of the table, where centers are rows
    means: tuple[tuple[float, ...], ...] = ()  # where they are means
    solved: Solved | None = None
    blind: "Plan | None" = None  # what fairness was priced against

    @classmethod
    def of(cls, dataset: Dataset, result: Result, settings: Settings) -> Self:
        zones = np.full(len(dataset.table), -1, dtype=np.int16)
        zones[dataset.rows] = result.labels
        layout, is_on_rows = result.layout, not (dataset.sites or result.layout.free)
        solved = Solved(
            result.lp_radius if np.isfinite(result.lp_radius) else None,
            result.certificate,
            result.bound_here,
            None if result.problem.goal.minimax else result.objective_lower_bound,
            result.notes,
        )
        blind = result.blind if result.problem.asks_fairness else None
        return cls(
            zones,
            tuple(dataset.cluster_keys(result)),
            result.origin,
            settings,
            tuple(dataset.rows[layout.centers].tolist()) if is_on_rows else (),
            tuple(map(tuple, layout.positions.tolist())) if layout.free else (),
            None if result.origin else solved,
            cls.of(dataset, replace(blind, blind=None).with_certificate(About.GOAL, None), settings)
            if blind
            else None,
        )

    @cached_property
    def digest(self) -> str:
        """The same for two plans that give every row the same zone, whatever else they hold."""
        used = sorted({self.names[zone] for zone in np.unique(self.zones) if zone >= 0})
        places = [used.index(name) if name in used else -1 for name in self.names]
        zones = np.array([*places, -1], dtype=np.int16)[self.zones]
        return hashlib.sha256(repr(used).encode() + zones.tobytes()).hexdigest()

    def outdated(self) -> Self:
        """For other files than it was made for. It can be measured, but nothing stays proven."""
        return replace(self, origin=self.origin or EARLIER, solved=None, blind=None)

    def carried(self, new_rows: Ints, count: int) -> Self:
        """On a table of `count` rows, where each of its own is at `new_rows`, or -1 if gone."""
        zones, is_there = np.full(count, -1, dtype=np.int16), new_rows >= 0
        zones[new_rows[is_there]] = self.zones[is_there]
        centers = tuple(new_rows[list(self.center_rows)].tolist())
        if -1 in centers:
            centers = ()
        return replace(self.outdated(), zones=zones, center_rows=centers, means=())

    def with_rows_in(self, rows: Ints, name: str) -> Self:
        """`rows` are the table's. Nothing that was proven holds any more."""
        names = tuple(dict.fromkeys([*self.names, name]))
        zones = self.zones.copy()
        zones[rows] = names.index(name)
        if np.array_equal(zones, self.zones):
            return self
        return replace(self, zones=zones, names=names, origin=EDITED, solved=None)

    def answers(self, settings: Settings) -> bool:
        """Whether these settings ask what it was made for. Names and locks may differ."""
        aside = {"names": (), "locks": (), "locks_table": None}
        return self.settings is not None and self.settings.changed(**aside) == settings.changed(
            **aside
        )
