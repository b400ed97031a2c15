"""The one path from a table and settings to a result."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Protocol, TypeVar

import shapely

from kfc_core import progress
from kfc_core.model.goals import goal_named
from kfc_core.model.layout import check_can_hold
from kfc_core.model.problem import Problem
from kfc_core.model.result import Result
from kfc_core.notices import kept_with_errors
from kfc_core.preparing.choices import Preparation
from kfc_core.preparing.dataset import Dataset
from kfc_core.preparing.places.locate import Extras
from kfc_core.preparing.prepare import prepare
from kfc_core.reading.limits import STANDARD
from kfc_core.reading.options import ReadOptions
from kfc_core.reading.reader import File, Table, read_table
from kfc_core.solve.memory import Remember
from kfc_core.solve.pipeline import solve, without_fairness
from kfc_core.study.rules import problem_of
from kfc_core.study.settings import Settings

T = TypeVar("T")


class Memo(Protocol):
    def __call__(self, key: Hashable, make: Callable[[], T], nbytes: Callable[[T], int]) -> T: ...


def no_memo(key: Hashable, make: Callable[[], T], nbytes: Callable[[T], int]) -> T:
    return make()


@dataclass(frozen=True, eq=False)
class Analysis:
    settings: Settings
    dataset: Dataset
    result: Result  # with its `blind`

    @cached_property
    def cluster_names(self) -> list[str]:
        names = [f"Cluster {number + 1}" for number in range(self.result.problem.k)]
        if sites := self.dataset.sites:
            centers = self.result.center_indices
            return [f"{name} ({sites.names[c]})" for name, c in zip(names, centers, strict=True)]
        return names


@dataclass(frozen=True, eq=False)
class Study:
    """The data at hand. With a memo, a new delta reuses the points, centers and distances."""

    people: File
    sites: File | None = None
    memo: Memo = no_memo
    travel: File | None = None
    shapes: File | None = None

    def key(self, *parts: Any) -> Hashable:
        """A cache key that changes with the files' contents."""
        files = self.people, self.sites, self.travel, self.shapes
        return tuple(file and (file.name, file.digest) for file in files), *parts

    def table(self, settings: Settings) -> Table:
        return self._read(self.people, settings.reading)

    def site_table(self) -> Table | None:
        return self._read(self.sites, ReadOptions()) if self.sites else None

    def travel_table(self) -> Table | None:
        return self._read(self.travel, ReadOptions()) if self.travel else None

    def dataset(self, settings: Settings) -> Dataset:
        table, choices = self.table(settings), settings.preparing
        key = self.key("dataset", settings.reading, choices)
        with kept_with_errors(table.notices):
            dataset = self.memo(key, lambda: prepare(table, choices, self._extras(choices)), _size)
        if goal_named(settings.rules.goal).redraws:
            return self.memo((key, "rezoning"), dataset.for_rezoning, _size)
        return dataset

    def _extras(self, choices: Preparation) -> Extras:
        sites, travel = (
            self._read(file, ReadOptions()) if file and used else None
            for file, used in ((self.sites, choices.use_sites), (self.travel, choices.use_travel))
        )
        return Extras(sites, travel, self.shapes)

    def _read(self, file: File, options: ReadOptions) -> Table:
        key = "table", file.name, file.digest, options
        return self.memo(key, lambda: read_table(file, options), lambda table: table.nbytes)

    def analyse(self, settings: Settings) -> Analysis:
        dataset = self.dataset(settings)
        return self.memo(
            self.key("analysis", settings),
            lambda: self._analyse(dataset, settings),
            # It keeps its distances and points alive, even once their own entries are gone.
            lambda a: (
                8
                * a.result.problem.n
                * (a.result.problem.k + 3 * len(settings.preparing.features) + 6)
            ),
        )

    def _analyse(self, dataset: Dataset, settings: Settings) -> Analysis:
        with kept_with_errors(dataset.notices):
            if not (dataset.sites or goal_named(settings.rules.goal).redraws):
                dataset.omissions.check_enough_rows(settings.rules.k)
            problem = problem_of(dataset, settings.rules)
            if self.people.limits == STANDARD:  # the dashboard's pages read every distance
                check_can_hold(problem.n, problem.k)
        result = self.solve(problem, settings)
        with progress.viewing(None):  # its drafts ignore the bounds
            blind = without_fairness(
                result, settings.method, lambda: self._blind(problem, settings)
            )
        return Analysis(settings, dataset, replace(result, blind=blind))

    def solve(self, problem: Problem, settings: Settings) -> Result:
        """`problem` is that of `settings`, but for its bounds."""
        return solve(problem, settings.method, self.remember(settings))

    def remember(self, settings: Settings) -> Remember:
        """Keeps starts, which serve every bound, and the rounds of a search, so it can go on."""
        unbounded = settings.reading, settings.preparing, settings.rules.without_fairness()

        return lambda which, make: self.memo(
            self.key("start", *unbounded, settings.method.seed, which),
            make,
            lambda kept: getattr(kept, "nbytes", 0),
        )

    def _blind(self, problem: Problem, settings: Settings) -> Result:
        blind = settings.changed(rules=settings.rules.without_fairness())
        return self.memo(
            self.key("blind", blind),
            lambda: self.solve(problem.without_fairness(), blind),
            lambda result: 8 * problem.n * (problem.k + 3),
        )


def _size(dataset: Dataset) -> int:
    trips = len(dataset.rows) * len(dataset.space.candidates) if dataset.travel_unit else 0
    corners = 0 if dataset.shapes is None else shapely.get_num_coordinates(dataset.shapes).sum()
    return 3 * dataset.values.nbytes + 8 * trips + 24 * int(corners)
