"""The one path from a table and settings to a result."""

import math
from dataclasses import dataclass, replace
from functools import cached_property, partial

import shapely

from kfc_core.errors import StoppedError
from kfc_core.model.goals import goal_named
from kfc_core.model.layout import check_can_hold
from kfc_core.model.problem import Problem
from kfc_core.model.result import Result
from kfc_core.notices import kept_with_errors
from kfc_core.preparing.dataset import Dataset
from kfc_core.preparing.prepare import prepare
from kfc_core.preparing.teams.class_list import prepare_teams
from kfc_core.reading.limits import STANDARD
from kfc_core.solve.blind import without_fairness
from kfc_core.solve.drafts import viewing
from kfc_core.solve.memory import Remember
from kfc_core.solve.no_plan import NoPlanError
from kfc_core.solve.pipeline import lambda_of, solve
from kfc_core.solve.resuming import resume
from kfc_core.study.files import StudyFiles
from kfc_core.study.measuring import measured
from kfc_core.study.plans import Plan
from kfc_core.study.settings import Settings
from kfc_core.study.stating import problem_of
from kfc_core.study.teams import make_teams


@dataclass(frozen=True, eq=False)
class Analysis:
    """A result, with the settings and the dataset that it came from."""

    settings: Settings
    dataset: Dataset
    result: Result  # its `blind`, the result without fairness, is filled in
    is_of_given_plan: bool = False  # nothing was solved, even if the solver once made that plan

    @cached_property
    def cluster_names(self) -> list[str]:
        return self.dataset.cluster_names(self.result)


class Study(StudyFiles):
    """The user's files, and all that is computed from them.

    With a memo, each stage is cached: a new delta reuses the points, centers and distances.
    """

    def dataset(self, settings: Settings) -> Dataset:
        """The rows in use, with their points, groups and sites, under the user's names."""
        table = self.table(settings)
        choices = settings.preparing
        teams = settings.request.k if choices.teams else 0  # their bands follow k

        def prepared() -> Dataset:
            if teams:
                return prepare_teams(table, choices, teams)
            return prepare(table, choices, self.side_tables(settings))

        key = self.key("dataset", settings.reading, choices, teams)
        with kept_with_errors(table.notices):
            dataset = self.memo(key, prepared, _dataset_bytes)
        redraws = goal_named(settings.request.goal).redraws
        # A lock names a site, so with locks today's zones must serve as sites too.
        needs_zones = bool(redraws or choices.lock or settings.request.locks)
        if needs_zones:
            for_rezoning = partial(dataset.for_rezoning, redraws)
            dataset = self.memo((key, redraws), for_rezoning, _dataset_bytes)
        renamed = partial(dataset.renamed, dict(settings.names))
        return self.memo((key, redraws, needs_zones, settings.names), renamed, _dataset_bytes)

    def analyse(self, settings: Settings, plan: Plan | None = None) -> Analysis:
        """Solves these settings. Given a `plan`, it measures that instead, and solves nothing."""
        if plan and settings.preparing.teams:  # the bands must suit the teams that it has
            settings = settings.changed(k=len(plan.names))
        dataset = self.dataset(settings)
        if plan:
            with kept_with_errors([*dataset.joins, *dataset.notices]):
                return self.memo(
                    self.key("measured", settings, plan),
                    lambda: _measured(dataset, settings, plan),
                    _analysis_bytes,
                )
        key = self.key("analysis", settings.changed(names=()))  # a new name needs no new solve
        solved = self.memo(key, lambda: self._solved(dataset, settings), _analysis_bytes)
        if solved.settings == settings:
            return solved
        return Analysis(settings, dataset, solved.result)

    def with_lambda(self, analysis: Analysis) -> Analysis:
        """The analysis with its λ, which only a full solve finds without being asked."""
        result = analysis.result
        if not math.isnan(result.lp_radius):
            return analysis
        key = self.key(
            "lambda", analysis.settings, result.layout.positions.tobytes(), *result.layout.centers
        )
        lp_radius = self.memo(key, lambda: lambda_of(result), lambda _: 8)
        return replace(analysis, result=replace(result, lp_radius=lp_radius))

    def improve(self, settings: Settings, plan: Plan) -> Plan:
        """The plan that the solver reaches from this one, within the rules and the locks."""
        dataset = self.dataset(settings)
        start = self.analyse(settings, plan).result
        return Plan.of(dataset, self._solved(dataset, settings, start).result, settings)

    def solve(self, problem: Problem, settings: Settings) -> Result:
        """Solves a problem that may differ from that of `settings` only in its share bounds."""
        return solve(problem, settings.method, self.remember(settings))

    def remember(self, settings: Settings) -> Remember:
        """The solver's cache for these settings.

        It keeps the starts, which serve every bound, and the rounds of a search, so that a longer
        search goes on from where a shorter one ended.
        """
        fairness_off = settings.reading, settings.preparing, settings.request.without_fairness()

        return lambda which, make: self.memo(
            self.key("start", *fairness_off, settings.method.seed, which),
            make,
            lambda kept: getattr(kept, "nbytes", 0),
        )

    def _solved(
        self, dataset: Dataset, settings: Settings, start: Result | None = None
    ) -> Analysis:
        """Solves afresh, or from `start`. An error carries the warnings that may explain it."""
        if dataset.are_teams:
            teams = make_teams(dataset, settings.request.k, settings.method.seed)
            return Analysis(settings, dataset, teams)
        notices = [*dataset.joins, *dataset.notices]
        if dataset.wrong_question:
            notices.insert(0, dataset.wrong_question)
        with kept_with_errors(notices):
            problem = self._problem(dataset, settings)
            if problem.limits.on_shape:
                notices += dataset.terrain.graph.notices(dataset.row_names)
            if start:
                result = resume(problem, start, settings.method)
            else:
                result = self.solve(problem, settings)
        with viewing(None):  # the drafts of this solve ignore the bounds, so none is shown
            blind = without_fairness(
                result, settings.method, lambda: self._blind(problem, settings)
            )
        return Analysis(settings, dataset, replace(result, blind=blind))

    def _problem(self, dataset: Dataset, settings: Settings) -> Problem:
        """The problem to solve, unless it has too few rows or is too large to show."""
        if not (dataset.sites or goal_named(settings.request.goal).redraws):
            dataset.omissions.check_enough_rows(settings.request.k)
        problem = problem_of(dataset, settings.request)
        if self.people.limits == STANDARD:  # the dashboard's pages read every distance
            check_can_hold(problem.n, problem.k)
        return problem

    def _blind(self, problem: Problem, settings: Settings) -> Result:
        """The result without fairness, which is the same for every bound."""
        blind_settings = settings.changed(request=settings.request.without_fairness(), names=())
        try:
            return self.memo(
                self.key("blind", blind_settings),
                lambda: self.solve(problem.without_fairness(), blind_settings),
                lambda result: 8 * problem.n * (problem.k + 3),
            )
        except StoppedError:  # the fair plan is at hand, and must not be lost for want of this
            raise NoPlanError from None


def _measured(dataset: Dataset, settings: Settings, plan: Plan) -> Analysis:
    """The analysis of a given plan, whose own number of clusters takes the place of k."""
    dataset, result = measured(dataset, settings, plan)
    k = settings.request.k if result.problem.goal.redraws else result.problem.k
    return Analysis(settings.changed(k=k), dataset, result, is_of_given_plan=True)


def _analysis_bytes(analysis: Analysis) -> int:
    """An analysis keeps its distances and points alive, even once the cache has dropped them."""
    problem = analysis.result.problem
    return 8 * problem.n * (problem.k + 3 * len(analysis.dataset.features) + 6)


def _dataset_bytes(dataset: Dataset) -> int:
    size = 3 * dataset.values.nbytes
    if dataset.travel_unit:
        size += 8 * len(dataset.rows) * len(dataset.space.candidates)
    if dataset.terrain.shapes is not None:
        size += 24 * int(shapely.get_num_coordinates(dataset.terrain.shapes).sum())
    return size
