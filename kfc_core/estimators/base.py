"""What the estimators share: `fit` states a problem, solves it and unpacks the result."""

from collections.abc import Callable
from contextlib import suppress
from copy import copy
from functools import wraps
from inspect import signature
from typing import Any, ParamSpec, Self, TypeVar

from sklearn.base import BaseEstimator, ClusterMixin
from sklearn.utils.validation import validate_data

from kfc_core.errors import ImpossibleBoundsError, InputError
from kfc_core.estimators import inputs
from kfc_core.estimators.alignment import aligned
from kfc_core.estimators.inputs import Data
from kfc_core.estimators.labels import warn
from kfc_core.estimators.locking import listing_locks
from kfc_core.estimators.places import Places
from kfc_core.model.arrays import Ints
from kfc_core.model.bounds import Bound, Bounds, make_bounds
from kfc_core.model.goals import Goal
from kfc_core.model.groups import Groups
from kfc_core.model.method import Method
from kfc_core.model.priority import priority_caution
from kfc_core.model.problem import Problem
from kfc_core.model.rules import exact_rules, limits_of
from kfc_core.model.site_names import SiteNames
from kfc_core.model.space import Space
from kfc_core.model.travel import TravelSpace
from kfc_core.solve.blind import without_fairness
from kfc_core.solve.pipeline import solve

P = ParamSpec("P")
R = TypeVar("R")
SOLVED_ON_FIRST_USE = frozenset({"blind_objective_", "objective_lower_bound_"})
NO_BOUND = {"delta": None, "alpha": 1, "beta": 0}  # the values that rule nothing out


def _refusing_sample_weight(fit: Callable[P, R]) -> Callable[P, R]:
    """Refuses `sample_weight`. In the signature, scikit-learn would take it for support."""

    @wraps(fit)
    def checked(*args: P.args, **kwargs: P.kwargs) -> R:
        if "sample_weight" in kwargs:
            raise InputError(
                "fit takes no sample_weight: a row's weight here is its number of people, which "
                "also counts towards shares, sizes and seats. Pass it as people=... instead."
            )
        return fit(*args, **kwargs)

    return checked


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
        priority: float = 0.0,
        exempt_displaced: bool = False,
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
        self.priority = priority
        self.exempt_displaced = exempt_displaced

    @_refusing_sample_weight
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
        locked: Any = None,
    ) -> Self:
        """Cluster the rows of X.

        Inputs that carry the same labels are paired by label, and others by position, with a
        warning if their labels disagree. Results follow the order of X and of `facilities`, or
        where one is not given, that of `travel`.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features)
            May be None if `travel` is given.
        y : ignored
            It is not for the groups, which go in `sensitive_features`.
        sensitive_features : array-like of shape (n_samples,) or (n_samples, n_attributes)
            Columns without names are numbered from 0. If omitted, there are no fairness bounds.
        facilities : array-like of shape (n_sites, n_features), optional
            The only places where centers may stand. Matched by name if both are DataFrames.
        capacity : array-like of shape (n_sites,) or dict, optional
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
        neighbors : pairs of rows, mapping or adjacency matrix, optional
            Rows that touch, by position or label. If given, every zone must be in one piece.
        close : sequence, optional
            Sites that may not be used, named as in `keep`.
        locked : array-like of shape (n_samples,) or dict, optional
            The site that each row must go to, named as in `current`; None, NaN or "" for a row
            that is free. Without sites, the centers are then the middles of today's zones.
        """
        data = Data(
            X, sensitive_features, facilities, capacity, keep,
            people, group_counts, travel, current, neighbors, close, locked,
        )  # fmt: skip
        method = self._method(inputs.seed_of(self.random_state))
        problem = self._problem(data)
        if sensitive_features is None and group_counts is None:
            self._warn_of_no_groups(y)
        if caution := priority_caution(problem):
            warn(caution)
        with listing_locks(problem.limits.locked):
            self.result_ = result = solve(problem, method)
        self._fitted_method = method
        self._blind: list[float] = []  # filled on first use
        self.labels_ = result.labels.copy()
        self.center_indices_ = result.center_indices.copy()
        self.cluster_centers_ = result.cluster_centers
        self.objective_ = result.objective
        self.group_costs_ = dict(zip(problem.groups.keys, result.group_costs.tolist(), strict=True))
        self.radius_ = result.radius
        self.max_violation_ = result.max_violation
        self._unpack_more()
        return self

    def fit_predict(self, X: Any, y: Any = None, **kwargs: Any) -> Ints:
        """The `labels_` of `fit`. scikit-learn's own would drop `y`, and so the warning on it."""
        return self.fit(X, y, **kwargs).labels_

    @property
    def objective_lower_bound_(self) -> float | None:
        """No plan that meets every rule exactly does better. It may be proven on first use."""
        return self.result_.objective_lower_bound

    @property
    def blind_objective_(self) -> float:
        """The objective with no bounds, no floor and no priority. Solved when first asked for."""
        result, method = self.result_, self._fitted_method
        if not self._blind:
            unbounded = result.problem.without_fairness()
            blind = without_fairness(result, method, lambda: solve(unbounded, method))
            self._blind.append(blind.plain_objective)
        return self._blind[0]

    def __dir__(self) -> list[str]:
        """The attributes that can be read. scikit-learn's own list would solve to find out."""
        names = set(object.__dir__(self)) - SOLVED_ON_FIRST_USE
        lists_all = hasattr(self, "result_") and not hasattr(self, "_is_on_show")
        unsolved = SOLVED_ON_FIRST_USE if lists_all else ()
        return [*(name for name in names if hasattr(self, name)), *unsolved]

    def _get_fitted_attr_html(self, doc_link: str = "") -> Any:
        """A notebook's table, which reads all that `dir` lists, of a copy that lists less."""
        shown = copy(self)
        shown._is_on_show = True
        return BaseEstimator._get_fitted_attr_html(shown, doc_link)

    def _warn_of_no_groups(self, y: Any) -> None:
        """Warn if bounds were set, or if the default ones seem to be meant for the labels in y."""
        given = [name for name in NO_BOUND if getattr(self, name) is not None]
        if any(getattr(self, name) != NO_BOUND[name] for name in given):
            fault = f"{' and '.join(given)} {'is' if len(given) == 1 else 'are'} set, but fit"
        elif not given and self._chosen_goal().needs_bounds and inputs.holds_words(y):
            fault = "fit"
        else:
            return
        ignored = "" if y is None else " Its second argument, y, is ignored."
        warn(
            f"{fault} got no groups, so no share bound applies.{ignored} Name the groups: "
            "fit(X, sensitive_features=groups), or in a Pipeline, step__sensitive_features=groups."
        )

    def _unpack_more(self) -> None:
        """Set the attributes that only this estimator has."""

    def _method(self, seed: int) -> Method:
        return Method(self.init, rounding=self.rounding, seed=seed)

    def _problem(self, data: Data) -> Problem:
        data, row_axis, site_axis = aligned(data)
        space = self._space(data)
        goal = self._chosen_goal()
        groups, bounds, focus = self._fairness(data, len(space.points))
        places = Places.of(data, space, groups, row_axis, site_axis, goal.redraws)
        locks = places.locks(data.locked)
        seats = places.seats(data.capacity)
        neighbours = places.neighbours(data.neighbors)

        # A parameter with the name of a rule sets that rule.
        parameters = self._our_parameters()
        numbers = {
            rule.name: parameters[rule.name] for rule in exact_rules() if rule.name in parameters
        }
        limits = limits_of(
            **numbers,
            lock=locks,
            capacity=seats,
            keep_sites=places.keep,
            close_sites=places.closed,
            contiguous=neighbours is not None,
            neighbors=neighbours,
            within=parameters.get("within"),
        )
        k = 1 if goal.redraws else self.n_clusters  # `on_todays_sites` then counts them
        names = SiteNames(places.labels[0].tolist() if places.labels else ())
        problem = Problem(
            places.space, groups, bounds, k, goal, limits, places.today, focus, self.priority, names
        )
        return problem.on_todays_sites()

    def _our_parameters(self) -> dict[str, Any]:
        """The parameters of this package's estimator. A user's subclass may add or hide some."""
        ours = next(cls for cls in type(self).__mro__ if cls.__module__.startswith("kfc_core."))
        return {name: getattr(self, name) for name in signature(ours).parameters}

    def _fairness(self, data: Data, rows: int) -> tuple[Groups, Bounds, int]:
        """The groups, their bounds, and the number of the group in focus."""
        given = self.delta, self.alpha, self.beta
        is_bounded = self._chosen_goal().needs_bounds or any(bound is not None for bound in given)

        def read(features: Any, counts: Any) -> tuple[Groups, Bounds, int]:
            groups = inputs.groups_of(rows, features, data.people, counts)
            try:
                bounds = make_bounds(groups, *given) if is_bounded else Bounds.off(groups)
            except ImpossibleBoundsError:
                if features is not None or counts is not None:
                    raise
                bounds = Bounds.off(groups)  # alpha has no groups to bound, and `fit` says so
            return groups, bounds, self._focus(groups)

        tables = data.sensitive_features, data.group_counts
        try:
            return read(*map(inputs.with_names, tables))
        except InputError:
            with suppress(InputError):  # bounds and focus may also number polars columns
                return read(*tables)
            raise

    def _chosen_goal(self) -> Goal:
        return self._goal

    def _focus(self, groups: Groups) -> int:
        return 0

    def _space(self, data: Data) -> Space:
        points = sites = None
        try:
            table = None if data.travel is None else inputs.travel_table(data.travel)
            if data.X is not None or table is None:
                form = inputs.ARRAY_FORM | {"copy": not inputs.is_too_long_to_copy(data.X)}
                points = validate_data(self, data.X, ensure_all_finite=False, **form)
                if data.facilities is not None:
                    sites = inputs.site_points(data.facilities, data.X)
        except ValueError as error:
            raise InputError(str(error)) from error
        if table is not None:
            return TravelSpace.of(table, points, sites, self.metric)
        assert points is not None
        return Space(points, sites, self.metric)
