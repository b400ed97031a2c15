"""The estimator that changes a plan in force as little as possible."""

from typing import Any

from kfc_core.estimators.base import FairClustering
from kfc_core.model.bounds import Bound
from kfc_core.model.goal import CHANGES
from kfc_core.model.method import Method
from kfc_core.model.today import Today


class FairRezoning(FairClustering):
    """The fair plan that moves the fewest people from today's site; then, the least distance.

    `fit` needs `current`. The centers are today's sites, and any that `keep` adds. Without sites,
    each zone's center is the middle of its people. The parameters are as in `FairKCenter`.

    Attributes
    ----------
    labels_, center_indices_, cluster_centers_, radius_, max_violation_, result_
        As in `FairKCenter`. Each row's new site is ``center_indices_[labels_]``.
    switched_ : ndarray of shape (n_samples,)
        Whether each row's site changes.
    objective_ : float
        The people whose site changes.
    objective_lower_bound_ : float
        No plan that meets every rule exactly moves fewer.
    blind_objective_ : float
        The people whom the other rules move, with the bounds off.

    Examples
    --------
    >>> from kfc_core import FairRezoning
    >>> model = FairRezoning(delta=0).fit(
    ...     [[0], [1], [2], [3]],
    ...     facilities=[[0], [3]],
    ...     current=[0, 0, 1, 1],
    ...     group_counts={"a": [10, 2, 0, 0], "b": [8, 0, 2, 0]},
    ... )
    >>> model.labels_.tolist(), model.objective_
    ([0, 0, 0, 1], 2.0)
    """

    _goal = CHANGES

    def __init__(
        self,
        *,
        delta: float | None = None,
        alpha: Bound = None,
        beta: Bound = None,
        rounding: str = "auto",
        metric: str = "euclidean",
        random_state: Any = None,
        min_size: int | None = None,
        max_size: int | None = None,
        max_distance: float | None = None,
        max_detour: float | None = None,
    ) -> None:
        self.delta = delta
        self.alpha = alpha
        self.beta = beta
        self.rounding = rounding
        self.metric = metric
        self.random_state = random_state
        self.min_size = min_size
        self.max_size = max_size
        self.max_distance = max_distance
        self.max_detour = max_detour

    def _method(self, seed: int) -> Method:
        return Method(rounding=self.rounding, seed=seed)

    def _clusters(self, today: Today | None) -> int:
        return today.zones if today else 1  # solving refuses a problem without a plan

    def _unpack_more(self) -> None:
        self.switched_ = self.result_.switched
