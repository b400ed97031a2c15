"""KFC as a scikit-learn estimator, and the baselines with the same arguments."""

import math
from numbers import Real
from typing import Any

from kfc_core.baselines import BASELINES, paper
from kfc_core.errors import InputError, check_choice
from kfc_core.estimators.base import FairClustering
from kfc_core.estimators.inputs import Data, seed_of
from kfc_core.model.bounds import Bound
from kfc_core.model.goals import RADIUS
from kfc_core.model.method import Method
from kfc_core.model.result import Result


class FairKCenter(FairClustering):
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
    init : {"refined", "greedy", "searched", "blind"} or sequence of int, default="refined"
        How centers are chosen, or their row indices (in `facilities`, if given). "refined" is
        quick, "greedy" is the paper's, and "searched" looks for the best under all the rules.
        "blind" takes the centers that "searched" finds with the bounds off, and keeps them there.
    assignment : {"nearest", "feasible"}, default="nearest"
        Least total distance within the radius, or any fair assignment, as in the paper.
    rounding : {"auto", "exact", "iterative", "random"}, default="auto"
        How the fractional assignment becomes whole people. "exact" leaves no violation.
    metric : {"euclidean", "manhattan", "haversine"}, default="euclidean"
        "haversine" takes latitude and longitude in degrees, and measures in km.
    random_state : int, RandomState or None, default=None
        One integer gives one answer.
    min_size, max_size : int, optional
        The fewest and most people in a cluster. They hold exactly. With them, the paper's factors
        of 3 and 5 do not apply; `lower_bound_` still does.
    max_distance : float, optional
        No trip is longer.
    max_detour : float, optional
        No trip is above this many times that row's trip today (see `current` in `fit`).
    max_changes : float, optional
        The most people who may change site from `current`: a count, or under 1, a share.
    max_size_change : float, optional
        Each zone's people stay within this share of today's. New and closed sites are exempt.
    max_border : float, optional
        Pairs of `neighbors` in different zones are at most this many times today's.
    exempt_displaced : bool, default=False
        A closed site's people do not count toward `max_changes` or `max_size_change`, and
        `max_detour` is measured from their nearest open site.
    priority : float in [0, 1], default=0
        A mean over people counts as ``(1 - priority)`` times everyone's plus `priority` times the
        worst-off group's. Here that shares out the trips within the smallest radius, and a
        budget of moves. A group of under 10 people is never counted as the worst.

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
        Lambda: the smallest radius with a fair fractional assignment to these centers. Where
        hundreds of share bounds bind on areas, it is a lower bound on that.
    max_violation_ : float
        The most people by which any cluster misses any bound.
    lower_bound_ : float
        No exactly fair clustering has a smaller radius.
    objective_, objective_lower_bound_ : float
        The radius and its lower bound, under the names that every estimator has.
    blind_objective_ : float
        The radius with the same settings, but no bounds and no priority.
    group_costs_ : dict
        Each group's mean distance, keyed as in `alpha`.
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

    _goal = RADIUS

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
        super().__init__(
            n_clusters,
            delta=delta,
            alpha=alpha,
            beta=beta,
            init=init,
            rounding=rounding,
            metric=metric,
            random_state=random_state,
            min_size=min_size,
            max_size=max_size,
            max_distance=max_distance,
            max_detour=max_detour,
            max_changes=max_changes,
            max_size_change=max_size_change,
            max_border=max_border,
            priority=priority,
            exempt_displaced=exempt_displaced,
        )
        self.assignment = assignment

    def _method(self, seed: int) -> Method:
        return Method(self.init, self.assignment, self.rounding, seed)

    def _unpack_more(self) -> None:
        self.lp_radius_ = self.result_.lp_radius
        self.lower_bound_ = self.result_.lower_bound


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
    problem = model._problem(Data(X, sensitive_features, facilities))
    if epsilon is None:
        return BASELINES[name](problem, seed_of(random_state))
    if name != "paper" or not isinstance(epsilon, Real) or not 0 < epsilon < math.inf:
        raise InputError(f"epsilon is {epsilon!r}, but must be above 0, and is only for 'paper'.")
    return paper.solve(problem, seed_of(random_state), epsilon)
