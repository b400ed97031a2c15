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
    certificate: Certificate = UNPROVEN  # the lower bound on the radius
    bound_here: float | None = None  # the lower bound on the goal's figure, on the plan's centers
    bound_anywhere: float | None = None  # the same on any centers
    notes: tuple[str, ...] = ()

    @classmethod
    def of(cls, result: Result) -> Self:
        # A minimax goal's figure is the radius, whose bound is the certificate.
        is_radius = result.problem.goal.minimax
        return cls(
            lp_radius=result.lp_radius if np.isfinite(result.lp_radius) else None,
            certificate=result.certificate,
            bound_here=result.bound_here,
            bound_anywhere=None if is_radius else result.objective_lower_bound,
            notes=result.notes,
        )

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
    """A zone for each row of a table, with all that is needed to measure it as it was made."""

    zones: Ints  # for each row of the table, its zone's place in `names`; -1 for none
    names: tuple[str, ...]  # the zones' names: those that the files give their sites, or any labels
    origin: str = BROUGHT  # as in `Result`
    settings: Settings | None = None  # those under which the plan was made
    center_rows: tuple[int, ...] = ()  # the rows of the table that are centers, if rows are
    means: tuple[tuple[float, ...], ...] = ()  # the centers' positions, if they are means
    solved: Solved | None = None
    blind: "Plan | None" = None  # the plan that fairness was priced against

    @classmethod
    def of(cls, dataset: Dataset, result: Result, settings: Settings) -> Self:
        zones = np.full(len(dataset.table), -1, dtype=np.int16)
        zones[dataset.rows] = result.labels
        layout = result.layout
        center_rows = []
        means = []
        if layout.free:
            means = [tuple(position) for position in layout.positions.tolist()]
        elif not dataset.sites:
            center_rows = dataset.rows[layout.centers].tolist()
        blind = None
        if result.blind and result.problem.asks_fairness:
            # Its own bound is dropped, as nothing shows it and it may be slow to prove.
            bare = replace(result.blind, blind=None).with_certificate(About.GOAL, None)
            blind = cls.of(dataset, bare, settings)
        return cls(
            zones=zones,
            names=tuple(dataset.cluster_keys(result)),
            origin=result.origin,
            settings=settings,
            center_rows=tuple(center_rows),
            means=tuple(means),
            solved=None if result.origin else Solved.of(result),
            blind=blind,
        )

    @cached_property
    def digest(self) -> str:
        """A hash that two plans share if they give every row the same zone, by its name."""
        used = sorted({self.names[zone] for zone in np.unique(self.zones) if zone >= 0})
        places = [used.index(name) if name in used else -1 for name in self.names]
        zones = np.array([*places, -1], dtype=np.int16)[self.zones]  # zone -1 takes the last entry
        return hashlib.sha256(repr(used).encode() + zones.tobytes()).hexdigest()

    def outdated(self) -> Self:
        """The plan once its files have changed. It can be measured, but nothing stays proven."""
        return replace(self, origin=self.origin or EARLIER, solved=None, blind=None)

    def carried(self, new_rows: Ints, count: int) -> Self:
        """The plan on a new table of `count` rows. `new_rows` has each row's place there, or -1."""
        is_there = new_rows >= 0
        zones = np.full(count, -1, dtype=np.int16)
        zones[new_rows[is_there]] = self.zones[is_there]
        centers = tuple(new_rows[list(self.center_rows)].tolist())
        if -1 in centers:
            centers = ()
        return replace(self.outdated(), zones=zones, center_rows=centers, means=())

    def with_rows_in(self, rows: Ints, name: str) -> Self:
        """The plan with some rows of the table moved to a zone. If any moves, nothing is proven."""
        names = tuple(dict.fromkeys([*self.names, name]))
        zones = self.zones.copy()
        zones[rows] = names.index(name)
        if np.array_equal(zones, self.zones):
            return self
        return replace(self, zones=zones, names=names, origin=EDITED, solved=None)

    def answers(self, settings: Settings) -> bool:
        """Whether these settings ask what the plan was made for. Names and locks may differ."""
        return self.settings is not None and _question(self.settings) == _question(settings)


def _question(settings: Settings) -> Settings:
    return settings.changed(names=(), locks=(), locks_table=None)
