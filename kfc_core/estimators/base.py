"""What the estimators share: `fit` states a problem, solves it and unpacks the result."""

from dataclasses import dataclass
from typing import Any, Self

from sklearn.base import BaseEstimator, ClusterMixin
from sklearn.utils.validation import validate_data

from kfc_core.errors import InputError
from kfc_core.estimators import inputs
from kfc_core.estimators.alignment import warn_if_reordered
from kfc_core.model.bounds import Bound, Bounds, make_bounds
from kfc_core.model.goals import Goal
from kfc_core.model.groups import Groups
from kfc_core.model.limits import Limits
from kfc_core.model.method import Method
from kfc_core.model.problem import Problem
from kfc_core.model.space import Space
from kfc_core.model.today import Today, sites_in_zones
from kfc_core.model.travel import TravelSpace
from kfc_core.solve.pipeline import solve, without_fairness


@dataclass(frozen=True, eq=False)
class Data:
    """The arguments of `fit`, as given."""

    X: Any
    sensitive_features: Any = None
    facilities: Any = None
    capacity: Any = None
    keep: Any = None
    people: Any = None
    group_counts: Any = None
    travel: Any = None
    current: Any = None
    neighbors: Any = None
    close: Any = None


class FairClustering(ClusterMixin, BaseEstimator):
    _goal: Goal

    def __init__(
        self,
        n_clusters: int = 5,
        *,
        delta: float | None = None,
        alpha: Bound = None,
        beta: Bound = None,
        init: Any = "refined",
        rounding: str = "auto",
        metric: str = "euclidean",
        random_state: Any = None,
        min_size: int | None = None,
        max_size: int | None = None,
        max_distance: float | None = None,
        max_detour: float | None = None,
        max_changes: float | None = None,
        max_size_change: float | None = None,
        max_border: float | None = None,
    ) -> None:
        self.n_clusters = n_clusters
        self.delta = delta
        self.alpha = alpha
        self.beta = beta
        self.init = init
        self.rounding = rounding
        self.metric = metric
        self.random_state = random_state
        self.min_size = min_size
        self.max_size = max_size
        self.max_distance = max_distance
        self.max_detour = max_detour
        self.max_changes = max_changes
        self.max_size_change = max_size_change
        self.max_border = max_border

    def fit(
        self,
        X: Any,
        y: Any = None,
        *,
        sensitive_features: Any = None,
        facilities: Any = None,
        capacity: Any = None,
        keep: Any = None,
        people: Any = None,
        group_counts: Any = None,
        travel: Any = None,
        current: Any = None,
        neighbors: Any = None,
        close: Any = None,
    ) -> Self:
        """Cluster the rows of X. Whatever has a value for each row is matched to X by position.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features)
            May be None if `travel` is given.
        y : ignored
        sensitive_features : array-like of shape (n_samples,) or (n_samples, n_attributes)
            Columns without names are numbered from 0. If omitted, there are no fairness bounds.
        facilities : array-like of shape (n_sites, n_features), optional
            The only places where centers may stand. Matched by name if both are DataFrames.
        capacity : array-like of shape (n_sites,), optional
            The seats of each site.
        keep : sequence, optional
            Sites that must be centers: labels of `facilities` or `travel`, else positions.
        people : array-like of shape (n_samples,), optional
            How many people each row stands for. A row is never split.
        group_counts : DataFrame of shape (n_samples, n_groups), or a dict of them, optional
            The people of each group in each row, in place of `sensitive_features`. Groups are
            keyed ``("group", column)``, or by the dict's key and the column.
        travel : array-like of shape (n_samples, n_sites), optional
            Costs in place of distances. NaN or inf forbids a trip.
        current : array-like of shape (n_samples,), optional
            Each row's site today, named as in `keep`; without sites, any labels.
        neighbors : pairs of row positions, mapping or adjacency matrix, optional
            Rows that touch. If given, every zone must be in one piece.
        close : sequence, optional
            Sites that may not be used, named as in `keep`.
        """
        data = Data(
            X, sensitive_features, facilities, capacity, keep,
            people, group_counts, travel, current, neighbors, close,
        )  # fmt: skip
        method = self._method(inputs.seed_of(self.random_state))
        self.result_ = result = solve(self._problem(data), method)
        self._fitted_method = method
        self._blind: list[float] = []  # filled on first use
        self.labels_ = result.labels.copy()
        self.center_indices_ = result.center_indices.copy()
        self.cluster_centers_ = result.cluster_centers
        self.objective_ = result.objective
        self.radius_ = result.radius
        self.max_violation_ = result.max_violation
        self._unpack_more()
        return self

    @property
    def objective_lower_bound_(self) -> float | None:
        """No plan that meets every rule exactly does better. It may be proven on first use."""
        return self.result_.objective_lower_bound

    @property
    def blind_objective_(self) -> float:
        """The objective with the same settings and the bounds off. Solved when first asked for."""
        result, method = self.result_, self._fitted_method
        if not self._blind:
            unbounded = result.problem.without_fairness()
            blind = without_fairness(result, method, lambda: solve(unbounded, method))
            self._blind.append(blind.objective)
        return self._blind[0]

    def _unpack_more(self) -> None:
        """Set the attributes that only this estimator has."""

    def _own_limits(self) -> dict[str, Any]:
        """The fields of `Limits` that only this estimator sets."""
        return {}

    def _method(self, seed: int) -> Method:
        return Method(self.init, rounding=self.rounding, seed=seed)

    def _problem(self, data: Data) -> Problem:
        space = self._space(data)
        rows, sites = len(space.points), len(space.candidates)
        per_row = ("sensitive_features", "people", "group_counts", "travel", "current")
        warn_if_reordered(data.X, **{name: getattr(data, name) for name in per_row})
        warn_if_reordered(data.facilities, "facilities", capacity=data.capacity)
        groups = inputs.groups_of(rows, data.sensitive_features, data.people, data.group_counts)
        goal, labels, seats = (
            self._chosen_goal(),
            inputs.site_labels(data.facilities, data.travel),
            None,
        )
        are_zones = goal.redraws and space.facilities is None and data.current is not None
        keep, closed = (
            () if given is None else tuple(inputs.site_numbers(name, given, labels, sites).tolist())
            for name, given in (("keep", data.keep), ("close", None if are_zones else data.close))
        )
        today = None if data.current is None else Today(inputs.zone_numbers(data.current, rows))
        if today and space.facilities is not None:
            site_of_row = inputs.site_numbers("current", data.current, labels, sites)
            today = Today.at_sites(site_of_row, keep if goal.redraws else ())
        elif today and goal.redraws:
            space, today = sites_in_zones(space, today, groups.people)
            if data.close is not None:
                closed = inputs.closed_zones(data.close, data.current)
        if data.capacity is not None:
            if space.facilities is None:
                raise InputError("capacity is the seats of sites. Give facilities or travel too.")
            seats = inputs.numbers("capacity", data.capacity, len(space.candidates), "sites")
        pairs = None if data.neighbors is None else inputs.neighbour_pairs(data.neighbors, rows)
        limits = Limits(
            min_size=self.min_size,
            max_size=self.max_size,
            max_distance=self.max_distance,
            max_detour=self.max_detour,
            max_changes=self.max_changes,
            max_size_change=self.max_size_change,
            max_border=self.max_border,
            contiguous=pairs is not None,
            seats=seats,
            keep=keep,
            closed=tuple(dict.fromkeys(closed)),
            neighbors=pairs,
            **self._own_limits(),
        )
        given = self.delta, self.alpha, self.beta
        is_bounded = goal.needs_bounds or any(bound is not None for bound in given)
        bounds = make_bounds(groups, *given) if is_bounded else Bounds.off(groups)
        k, focus = 1 if goal.redraws else self.n_clusters, self._focus(groups)
        return Problem(space, groups, bounds, k, goal, limits, today, focus).on_todays_sites()

    def _chosen_goal(self) -> Goal:
        return self._goal

    def _focus(self, groups: Groups) -> int:
        return 0

    def _space(self, data: Data) -> Space:
        points = sites = None
        try:
            table = None if data.travel is None else inputs.travel_table(data.travel)
            if data.X is not None or table is None:
                rules = inputs.ARRAY_RULES | {"copy": not inputs.is_too_long_to_copy(data.X)}
                points = validate_data(self, data.X, ensure_all_finite=False, **rules)
                if data.facilities is not None:
                    sites = inputs.site_points(data.facilities, data.X)
        except ValueError as error:
            raise InputError(str(error)) from error
        if table is not None:
            return TravelSpace.of(table, points, sites, self.metric)
        assert points is not None
        return Space(points, sites, self.metric)
