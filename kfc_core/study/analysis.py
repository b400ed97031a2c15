"""The one path from a table and settings to a result."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Protocol, TypeVar

import numpy as np

from kfc_core.audit.cautions import cautions
from kfc_core.model.bounds import Bounds, delta_bounds, make_bounds
from kfc_core.model.groups import Groups, group_name
from kfc_core.model.problem import Problem
from kfc_core.model.result import Result
from kfc_core.notices import FixableError, Notice, Remedy, quoted
from kfc_core.preparing.dataset import Dataset, prepare
from kfc_core.reading.reader import File, Table, read_table
from kfc_core.solve.centers.start import make_start
from kfc_core.solve.pipeline import Method, solve
from kfc_core.study.settings import ReadOptions, Settings

T = TypeVar("T")


class Memo(Protocol):
    def __call__(self, key: Hashable, make: Callable[[], T], nbytes: Callable[[T], int]) -> T: ...


def no_memo(key: Hashable, make: Callable[[], T], nbytes: Callable[[T], int]) -> T:
    return make()


@dataclass(frozen=True, eq=False)
class Analysis:
    settings: Settings
    dataset: Dataset
    result: Result

    @cached_property
    def notices(self) -> list[Notice]:
        return [*self.dataset.notices, *cautions(self.dataset, self.result, self.settings)]

    @cached_property
    def cluster_names(self) -> list[str]:
        names = [f"Cluster {number + 1}" for number in range(self.settings.k)]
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

    def key(self, *parts: Any) -> Hashable:
        """A cache key that changes with the files' contents."""
        files = filter(None, (self.people, self.sites))
        return tuple((file.name, file.digest) for file in files), *parts

    def table(self, settings: Settings) -> Table:
        return self._read(self.people, settings.reading)

    def dataset(self, settings: Settings) -> Dataset:
        table = self.table(settings)
        sites = self._read(self.sites, ReadOptions()) if self.sites and settings.use_sites else None
        return self.memo(
            self.key("dataset", settings.data_choices),
            lambda: prepare(table, settings, sites),
            lambda dataset: 3 * dataset.values.nbytes,
        )

    def _read(self, file: File, options: ReadOptions) -> Table:
        key = "table", file.name, file.digest, options
        return self.memo(key, lambda: read_table(file, options), lambda table: table.nbytes)

    def analyse(self, settings: Settings) -> Analysis:
        dataset = self.dataset(settings)
        return self.memo(
            self.key("analysis", settings),
            lambda: self._analyse(dataset, settings),
            # It keeps its distances and points alive, even once their own entries are gone.
            lambda a: 8 * a.result.problem.n * (settings.k + 3 * len(settings.features) + 6),
        )

    def _analyse(self, dataset: Dataset, settings: Settings) -> Analysis:
        problem = problem_of(dataset, settings)
        init = "greedy" if settings.init == "greedy" else "refined"
        start = self.memo(
            self.key("start", settings.data_choices, settings.k, init, settings.seed),
            lambda: make_start(problem, init, settings.seed),
            lambda made: made.layout.distances.nbytes,
        )
        return Analysis(settings, dataset, solve(problem, method_of(settings), start))


def method_of(settings: Settings) -> Method:
    return Method(settings.init, settings.assignment, settings.rounding, settings.seed)


def problem_of(dataset: Dataset, settings: Settings) -> Problem:
    return Problem(dataset.space, dataset.groups, bounds_of(dataset.groups, settings), settings.k)


def general_bounds(groups: Groups, settings: Settings) -> Bounds:
    """What the sliders alone ask for, possible or not."""
    if settings.use_delta:
        return delta_bounds(groups, settings.delta)
    return Bounds(*(np.full(len(groups.keys), float(v)) for v in (settings.alpha, settings.beta)))


def bounds_of(groups: Groups, settings: Settings) -> Bounds:
    general = general_bounds(groups, settings)
    alpha = dict(zip(groups.keys, general.alpha, strict=True))
    beta = dict(zip(groups.keys, general.beta, strict=True))
    for own in settings.group_bounds:
        key = own.column, own.value
        if key not in alpha:
            rest = tuple(b for b in settings.group_bounds if (b.column, b.value) in alpha)
            raise FixableError(
                f"There are bounds for “{group_name(key)}”, but no such group is in use. The "
                f"groups are {quoted(groups.names, 8)}. Remove those bounds.",
                Remedy("Remove them", {"group_bounds": rest}, ""),
            )
        alpha[key] = alpha[key] if own.alpha is None else own.alpha
        beta[key] = beta[key] if own.beta is None else own.beta
    return make_bounds(groups, alpha=alpha, beta=beta)


def with_bound(settings: Settings, parameter: str, value: float) -> Settings:
    """The settings with delta, alpha or beta changed, and that kind of bound in force."""
    changes: dict[str, Any] = {parameter: value, "use_delta": parameter == "delta"}
    return replace(settings, **changes)
