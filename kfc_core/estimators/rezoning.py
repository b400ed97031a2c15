"""The estimator that redraws a plan in force."""

from typing import Any

from kfc_core.errors import check_choice
from kfc_core.estimators.base import FairClustering
from kfc_core.model.bounds import Bound
from kfc_core.model.goals import GOALS, Goal
from kfc_core.model.groups import Groups
from kfc_core.model.method import Method


class FairRezoning(FairClustering):
    """Today's plan, redrawn for the fewest moves or for the least segregation.

    `fit` needs `current`. The centers are today's sites, and any that `keep` adds. Without sites,
    each zone's center is the middle of its people. Other parameters are as in `FairKCenter`.

    Parameters
    ----------
    goal : {"changes", "segregation"}, default="changes"
        The fewest people moved; or the least dissimilarity, and then the fewest moved, which
        usually goes with `max_changes`. "segregation" has no share bounds unless they are given.
    focus : group name or (column, value), optional
        The group whose dissimilarity counts; by default the first.
    close_any : int, optional
        The solver chooses so many of today's sites to close, beside those of `close`, and none of
        `keep`.

    Attributes
    ----------
    labels_, center_indices_, cluster_centers_, radius_, max_violation_, result_
        As in `FairKCenter`. Each row's new site is ``center_indices_[labels_]``.
    switched_ : ndarray of shape (n_samples,)
        Whether each row's site changes.
    displaced_ : ndarray of shape (n_samples,)
        Whether each row's site of today is closed.
    closed_ : ndarray
        The positions of today's sites that close.
    runners_up_ : list of (ndarray, float)
        With `close_any`: `closed_` and `objective_` of up to three next best choices.
    objective_ : float
        The people whose site changes, or the dissimilarity. With a `priority`, the first is the
        number of people times the blend of shares moved that it sets.
    group_costs_ : dict
        The share of each group whose site changes.
    objective_lower_bound_ : float
        No plan that meets every rule exactly does better.
    blind_objective_ : float
        The objective with no bounds and no priority.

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
        max_changes: float | None = None,
        max_size_change: float | None = None,
        max_border: float | None = None,
        priority: float = 0.0,
        exempt_displaced: bool = False,
        close_any: int | None = None,
        goal: str = "changes",
        focus: Any = None,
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
        self.max_changes = max_changes
        self.max_size_change = max_size_change
        self.max_border = max_border
        self.priority = priority
        self.exempt_displaced = exempt_displaced
        self.close_any = close_any
        self.goal = goal
        self.focus = focus

    def _method(self, seed: int) -> Method:
        return Method(rounding=self.rounding, seed=seed)

    def _chosen_goal(self) -> Goal:
        check_choice("goal", self.goal, [name for name, goal in GOALS.items() if goal.redraws])
        return GOALS[self.goal]

    def _focus(self, groups: Groups) -> int:
        return 0 if self.focus is None else groups.number_of(self.focus)

    def _unpack_more(self) -> None:
        result = self.result_
        self.switched_ = result.switched
        self.displaced_ = result.displaced
        self.closed_ = result.closed_sites
        self.runners_up_ = [(other.closed_sites, other.objective) for other in result.runners_up]
