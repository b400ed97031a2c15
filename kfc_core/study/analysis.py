"""The one path from a table and settings to a result."""

import math
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, Protocol, TypeVar

import shapely

from kfc_core import progress
from kfc_core.errors import InputError
from kfc_core.model.goals import goal_named
from kfc_core.model.layout import check_can_hold
from kfc_core.model.problem import Problem
from kfc_core.model.result import Result
from kfc_core.notices import FixableError, Remedy, kept_with_errors
from kfc_core.preparing.choices import join_name
from kfc_core.preparing.dataset import Dataset
from kfc_core.preparing.joining.more_columns import with_columns_of
from kfc_core.preparing.places.locate import Extras
from kfc_core.preparing.prepare import prepare
from kfc_core.preparing.travel.matrix import MAX_WIDE_CELLS
from kfc_core.reading.geo.layers import POINTS, POLYGONS, WhichLayerError
from kfc_core.reading.limits import STANDARD, FileLimits
from kfc_core.reading.options import ReadOptions
from kfc_core.reading.reader import File, Table, read_table
from kfc_core.solve.memory import Remember
from kfc_core.solve.pipeline import lambda_of, solve, without_fairness
from kfc_core.solve.resuming import resume
from kfc_core.study.measuring import measured
from kfc_core.study.plans import Plan
from kfc_core.study.request import problem_of
from kfc_core.study.settings import Settings

T = TypeVar("T")
OF_OTHER_FILES: dict[str, Any] = {"shapes_layer": None, "sites_layer": None}
MOST_LAYERS_OFFERED = 30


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
        return self.dataset.cluster_names(self.result)


@dataclass(frozen=True, eq=False)
class Study:
    """The data at hand. With a memo, a new delta reuses the points, centers and distances."""

    people: File
    sites: File | None = None
    memo: Memo = no_memo
    travel: File | None = None
    shapes: File | None = None
    neighbors: File | None = None
    joined: tuple[File, ...] = ()  # each brings more columns

    def key(self, *parts: Any) -> Hashable:
        """A cache key that changes with the files' contents."""
        files = self.people, self.sites, self.travel, self.shapes, self.neighbors, *self.joined
        return tuple(file and (file.name, file.digest) for file in files), *parts

    def own_table(self, settings: Settings) -> Table:
        """Before any columns are joined to it."""
        with _asking_for("layer", settings.reading):
            return self._read(self.people, replace(settings.reading, **OF_OTHER_FILES))

    def table(self, settings: Settings) -> Table:
        table, choices = self.own_table(settings), settings.preparing

        def joined(table: Table = table) -> Table:
            for position, file in enumerate(self.joined):
                other = self.joined_table(file, settings)
                table = with_columns_of(other, table, join_name(position), choices)
            return table

        key = self.key("joined", settings.reading, choices.id, choices.matches)
        return self.memo(key, joined, lambda table: table.nbytes) if self.joined else table

    def site_table(self, settings: Settings) -> Table | None:
        return self._layer(self.sites, "sites_layer", POINTS, settings)

    def shapes_table(self, settings: Settings) -> Table | None:
        return self._layer(self.shapes, "shapes_layer", POLYGONS, settings)

    def travel_table(self) -> Table | None:
        if self.travel is None:
            return None
        limits = replace(self.travel.limits, matrix_cells=MAX_WIDE_CELLS)
        return self._read(self.travel, ReadOptions(), limits=limits)

    def neighbors_table(self) -> Table | None:
        return self._read(self.neighbors, _for_a_list(self.neighbors)) if self.neighbors else None

    def joined_table(self, file: File, settings: Settings) -> Table:
        return self._read(file, ReadOptions(crs=settings.reading.crs))

    def dataset(self, settings: Settings) -> Dataset:
        table, choices = self.table(settings), settings.preparing
        key = self.key("dataset", settings.reading, choices)
        with kept_with_errors(table.notices):
            dataset = self.memo(key, lambda: prepare(table, choices, self._extras(settings)), _size)
        redraws = goal_named(settings.request.goal).redraws
        if are_zones := bool(redraws or choices.lock or settings.request.locks):  # locks need sites
            dataset = self.memo((key, redraws), partial(dataset.for_rezoning, redraws), _size)
        named = key, redraws, are_zones, settings.names
        return self.memo(named, partial(dataset.renamed, dict(settings.names)), _size)

    def _extras(self, settings: Settings) -> Extras:
        choices = settings.preparing
        return Extras(
            self.site_table(settings) if choices.use_sites else None,
            self.travel_table() if choices.use_travel else None,
            self.shapes_table(settings) if choices.use_shapes else None,
            self.neighbors_table() if choices.use_neighbors else None,
        )

    def _layer(
        self, file: File | None, option: str, wanted: str, settings: Settings
    ) -> Table | None:
        if file is None:
            return None
        reading = settings.reading
        layer = getattr(reading, option)
        if layer is None and reading.layer and not self.own_table(settings).layers:
            layer = reading.layer
        with _asking_for(option, reading):
            return self._read(file, ReadOptions(layer=layer, crs=reading.crs), wanted)

    def _read(
        self,
        file: File,
        options: ReadOptions,
        wanted: str = POLYGONS,
        limits: FileLimits | None = None,
    ) -> Table:
        def read() -> Table | InputError:
            try:
                return read_table(replace(file, limits=limits) if limits else file, options, wanted)
            except InputError as error:
                return copy(error)  # without its traceback, which holds the data

        # A refusal is kept too: each page asks for a table several times.
        key = "table", (file.name, file.digest), options, wanted, limits
        found = self.memo(key, read, lambda table: getattr(table, "nbytes", 0))
        if isinstance(found, InputError):
            raise copy(found)
        return found

    def analyse(self, settings: Settings, plan: Plan | None = None) -> Analysis:
        """With a `plan`, that is measured, and nothing is solved."""
        dataset = self.dataset(settings)
        if plan:
            with kept_with_errors([*dataset.joins, *dataset.notices]):
                return self.memo(
                    self.key("measured", settings, plan),
                    lambda: _measured(dataset, settings, plan),
                    _held,
                )
        key = self.key("analysis", settings.changed(names=()))
        solved = self.memo(key, lambda: self._analyse(dataset, settings), _held)
        return solved if solved.settings == settings else Analysis(settings, dataset, solved.result)

    def with_lambda(self, analysis: Analysis) -> Analysis:
        """Only a full solve finds it unasked."""
        result = analysis.result
        if not math.isnan(result.lp_radius):
            return analysis
        key = self.key(
            "lambda", analysis.settings, result.layout.positions.tobytes(), *result.layout.centers
        )
        found = self.memo(key, lambda: lambda_of(result), lambda _: 8)
        return replace(analysis, result=replace(result, lp_radius=found))

    def improve(self, settings: Settings, plan: Plan) -> Plan:
        """Solved again from this plan, within the rules and the locks."""
        dataset, start = self.dataset(settings), self.analyse(settings, plan).result
        return Plan.of(dataset, self._analyse(dataset, settings, start).result, settings)

    def _analyse(
        self, dataset: Dataset, settings: Settings, start: Result | None = None
    ) -> Analysis:
        notices = [*filter(None, [dataset.wrong_question]), *dataset.joins, *dataset.notices]
        with kept_with_errors(notices):
            if not (dataset.sites or goal_named(settings.request.goal).redraws):
                dataset.omissions.check_enough_rows(settings.request.k)
            problem = problem_of(dataset, settings.request)
            if self.people.limits == STANDARD:  # the dashboard's pages read every distance
                check_can_hold(problem.n, problem.k)
            if problem.limits.on_shape:
                notices += dataset.terrain.graph.notices(dataset.row_names)
            result = (
                resume(problem, start, settings.method) if start else self.solve(problem, settings)
            )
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
        unbounded = settings.reading, settings.preparing, settings.request.without_fairness()

        return lambda which, make: self.memo(
            self.key("start", *unbounded, settings.method.seed, which),
            make,
            lambda kept: getattr(kept, "nbytes", 0),
        )

    def _blind(self, problem: Problem, settings: Settings) -> Result:
        blind = settings.changed(request=settings.request.without_fairness(), names=())
        return self.memo(
            self.key("blind", blind),
            lambda: self.solve(problem.without_fairness(), blind),
            lambda result: 8 * problem.n * (problem.k + 3),
        )


def _for_a_list(file: File) -> ReadOptions:
    """One bridge is a file of one line, which is then no header."""
    is_one_line = len(file.data) < 1_000 and len(file.data.strip().splitlines()) == 1
    return ReadOptions(header_row=0 if is_one_line else None)


@contextmanager
def _asking_for(option: str, reading: ReadOptions) -> Iterator[None]:
    """The reader knows a file's layers, but not which setting chooses among them."""
    try:
        yield
    except WhichLayerError as error:
        asked = FixableError(f"{error} (--{option.replace('_', '-')}).")
        asked.other_remedies = tuple(
            Remedy(f"Read “{layer}”", {"reading": reading.changed(option, layer)}, "")
            for layer in error.layers[:MOST_LAYERS_OFFERED]
        )
        raise asked from None


def _measured(dataset: Dataset, settings: Settings, plan: Plan) -> Analysis:
    """A plan has its own number of clusters."""
    dataset, result = measured(dataset, settings, plan)
    k = settings.request.k if result.problem.goal.redraws else result.problem.k
    return Analysis(settings.changed(k=k), dataset, result)


def _held(analysis: Analysis) -> int:
    """It keeps its distances and points alive, even once their own entries are gone."""
    problem = analysis.result.problem
    return 8 * problem.n * (problem.k + 3 * len(analysis.dataset.features) + 6)


def _size(dataset: Dataset) -> int:
    trips = len(dataset.rows) * len(dataset.space.candidates) if dataset.travel_unit else 0
    corners = (
        0
        if dataset.terrain.shapes is None
        else shapely.get_num_coordinates(dataset.terrain.shapes).sum()
    )
    return 3 * dataset.values.nbytes + 8 * trips + 24 * int(corners)
