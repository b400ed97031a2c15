"""The front door: a scikit-learn estimator, and the baselines with the same arguments."""

import math
from collections.abc import Hashable, Mapping
from numbers import Integral, Real
from typing import Any, Self

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator, ClusterMixin
from sklearn.utils import check_array, check_random_state
from sklearn.utils.validation import validate_data

from kfc_core.baselines import BASELINES, paper
from kfc_core.errors import InputError, check_choice, check_whole
from kfc_core.estimators.alignment import warn_if_reordered
from kfc_core.model.arrays import Floats
from kfc_core.model.bounds import Bound, make_bounds
from kfc_core.model.groups import Groups
from kfc_core.model.method import Method
from kfc_core.model.options import MAX_SEED
from kfc_core.model.problem import Problem
from kfc_core.model.result import Result
from kfc_core.model.space import Space
from kfc_core.solve.pipeline import solve

_ARRAY_RULES: dict[str, Any] = {"dtype": np.float64, "order": "C", "copy": True}


class FairKCenter(ClusterMixin, BaseEstimator):
    """k-center clustering in which every cluster holds each group within bounds.

    X is not scaled. There is no ``predict``: whether one person may join a cluster depends on
    who else is in it.

    Parameters
    ----------
    n_clusters : int, default=5
        The number of centers. A cluster may end up empty.
    delta : float in [0, 1), optional
        A group with population share r must be between ``r * (1 - delta)`` and
        ``r / (1 - delta)`` of every cluster. It is 0.2 if no bound at all is given.
    alpha, beta : float or mapping, optional
        The largest and smallest share, in place of `delta`: one number for all groups, or a
        mapping keyed by ``(column, value)``. Groups not named get 1 and 0.
    init : {"refined", "greedy", "searched"} or sequence of int, default="refined"
        How centers are chosen, or their row indices (in `facilities`, if given).
    assignment : {"nearest", "feasible"}, default="nearest"
        Least total distance within the radius, or any fair assignment, as in the paper.
    rounding : {"auto", "exact", "iterative", "random"}, default="auto"
        How the fractional assignment becomes whole people. "exact" leaves no violation.
    metric : {"euclidean", "manhattan", "haversine"}, default="euclidean"
        "haversine" takes latitude and longitude in degrees, and measures in km.
    random_state : int, RandomState or None, default=None
        One integer gives one answer.

    Attributes
    ----------
    labels_ : ndarray of shape (n_samples,)
        Each row's cluster, an index into the centers.
    center_indices_ : ndarray of shape (n_clusters,)
        The rows of X, or of `facilities`, that are centers.
    cluster_centers_ : ndarray of shape (n_clusters, n_features)
    radius_ : float
        The largest distance to the assigned center.
    lp_radius_ : float
        Lambda: the smallest radius with a fair fractional assignment to these centers.
    max_violation_ : float
        The most people by which any cluster misses any bound.
    lower_bound_ : float
        No exactly fair clustering has a smaller radius.
    result_ : Result

    Examples
    --------
    >>> from kfc_core import FairKCenter
    >>> X = [[0], [1], [2], [3]]
    >>> model = FairKCenter(n_clusters=2, delta=0, init=[0, 3])
    >>> model.fit_predict(X, sensitive_features=["a", "a", "b", "b"]).tolist()
    [0, 1, 0, 1]
    >>> model.radius_, model.max_violation_
    (2.0, 0.0)
    """

    def __init__(
        self,
        n_clusters: int = 5,
        *,
        delta: float | None = None,
        alpha: Bound = None,
        beta: Bound = None,
        init: Any = "refined",
        assignment: str = "nearest",
        rounding: str = "auto",
        metric: str = "euclidean",
        random_state: Any = None,
    ) -> None:
        self.n_clusters = n_clusters
        self.delta = delta
        self.alpha = alpha
        self.beta = beta
        self.init = init
        self.assignment = assignment
        self.rounding = rounding
        self.metric = metric
        self.random_state = random_state

    def fit(
        self, X: Any, y: Any = None, *, sensitive_features: Any = None, facilities: Any = None
    ) -> Self:
        """Cluster the rows of X.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features)
        y : ignored
        sensitive_features : array-like of shape (n_samples,) or (n_samples, n_attributes)
            Matched to X by position. Columns without names are numbered from 0. If omitted,
            everyone is in one group, which gives plain k-center.
        facilities : array-like of shape (n_facilities, n_features), optional
            The only places where centers may stand. Matched by name if both are DataFrames.
        """
        method = Method(self.init, self.assignment, self.rounding, _seed(self.random_state))
        self.result_ = result = solve(self._problem(X, sensitive_features, facilities), method)
        self.labels_ = result.labels.copy()
        self.center_indices_ = result.center_indices.copy()
        self.cluster_centers_ = result.problem.space.candidates[result.center_indices]
        self.radius_ = result.radius
        self.lp_radius_ = result.lp_radius
        self.max_violation_ = result.max_violation
        self.lower_bound_ = result.lower_bound
        return self

    def _problem(self, X: Any, sensitive_features: Any, facilities: Any) -> Problem:
        try:
            points = validate_data(self, X, ensure_all_finite=False, **_ARRAY_RULES)
            sites = None if facilities is None else _sites(facilities, X)
        except ValueError as error:
            raise InputError(str(error)) from error
        warn_if_reordered(X, sensitive_features=sensitive_features)
        groups = Groups.from_columns(_attributes(sensitive_features, len(points)))
        bounds = make_bounds(groups, self.delta, self.alpha, self.beta)
        return Problem(Space(points, sites, self.metric), groups, bounds, self.n_clusters)


def run_baseline(
    name: str,
    X: Any,
    *,
    sensitive_features: Any,
    n_clusters: int = 5,
    delta: float | None = None,
    alpha: Bound = None,
    beta: Bound = None,
    metric: str = "euclidean",
    facilities: Any = None,
    epsilon: float | None = None,
    random_state: Any = None,
) -> Result:
    """Run a published method. Input that it does not cover or could not finish is refused.

    Parameters
    ----------
    name : {"paper", "greedy", "bera", "ahmadian", "bercea"}
        "paper" is KFC's Algorithm 1 as written; its probes are in ``Result.trace``.
    epsilon : float, optional
        For "paper": where its search stops. By default 1% of the unconstrained radius.

    The other parameters are those of `FairKCenter`.

    Examples
    --------
    >>> from kfc_core import run_baseline
    >>> X, groups = [[0], [1], [8], [9]], ["a", "a", "b", "b"]
    >>> run_baseline("greedy", X, sensitive_features=groups, n_clusters=2, alpha=0.5).max_violation
    1.0
    """
    check_choice("name", name, BASELINES)
    model = FairKCenter(n_clusters, delta=delta, alpha=alpha, beta=beta, metric=metric)
    problem = model._problem(X, sensitive_features, facilities)
    if epsilon is None:
        return BASELINES[name](problem, _seed(random_state))
    if name != "paper" or not isinstance(epsilon, Real) or not 0 < epsilon < math.inf:
        raise InputError(f"epsilon is {epsilon!r}, but must be above 0, and is only for 'paper'.")
    return paper.solve(problem, _seed(random_state), epsilon)


def _seed(random_state: Any) -> int:
    if random_state is None or isinstance(random_state, np.random.RandomState):
        return int(check_random_state(random_state).randint(2**31 - 1))
    check_whole("random_state", random_state, 0, MAX_SEED)
    assert isinstance(random_state, Integral)
    return int(random_state)


def _sites(facilities: Any, X: Any) -> Floats:
    if isinstance(facilities, pd.DataFrame) and isinstance(X, pd.DataFrame):
        if lacking := [name for name in X.columns if name not in facilities.columns]:
            raise InputError(f"facilities lacks the columns {lacking}. It needs every column of X.")
        facilities = facilities[X.columns]
    return check_array(facilities, ensure_all_finite=False, input_name="facilities", **_ARRAY_RULES)


def _attributes(given: Any, rows: int) -> Mapping[Hashable, Any]:
    if given is None:
        return {"everyone": np.zeros(rows, dtype=int)}
    try:
        frame = pd.DataFrame(given)
    except (TypeError, ValueError) as error:
        raise InputError(
            f"sensitive_features is a {type(given).__name__} that does not form a table. Pass the "
            "values themselves, with a row for each row of X."
        ) from error
    if len(frame) != rows or frame.shape[1] == 0 or frame.columns.has_duplicates:
        raise InputError(
            f"sensitive_features has shape {frame.shape}, but needs a row for each of the {rows} "
            "rows of X, and at least one column, each with its own name."
        )
    return dict(frame.items())
