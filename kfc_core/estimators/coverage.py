"""The estimator that puts sites within reach of the most people."""

from typing import Any

from kfc_core.estimators.base import FairClustering
from kfc_core.model.bounds import Bound
from kfc_core.model.goals import COVERAGE


class FairCoverage(FairClustering):
    """The sites that leave the fewest people beyond reach, with a floor for every group.

    This is Church and ReVelle's maximal covering model. Centers are sites, or else rows of X.
    There are no share bounds unless they are given; then they hold exactly. Other parameters are
    as in `FairKCenter`.

    Parameters
    ----------
    within : float
        A person is within reach if the trip to their own site is at most this.
    min_coverage : float in [0, 1], optional
        At least this share of every group is within reach.

    Attributes
    ----------
    labels_, center_indices_, cluster_centers_, radius_, max_violation_, result_
        As in `FairKCenter`. People beyond reach have a site too.
    objective_ : float
        The people beyond reach.
    objective_lower_bound_ : float or None
        No plan that meets every rule leaves fewer. None if nothing is proven.
    coverage_ : dict
        Each group's share within reach, keyed as in `alpha`.
    blind_objective_ : float
        The objective with no floor and no bounds.

    Examples
    --------
    >>> from kfc_core import FairCoverage
    >>> areas = {"X": [[0], [9]], "group_counts": {"a": [9, 1], "b": [1, 4]}}
    >>> FairCoverage(1, within=2).fit(**areas).coverage_
    {('group', 'a'): 0.9, ('group', 'b'): 0.2}
    """

    _goal = COVERAGE

    def __init__(
        self,
        n_clusters: int = 5,
        *,
        within: float | None = None,
        min_coverage: float | None = None,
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
        self.within = within
        self.min_coverage = min_coverage

    def _unpack_more(self) -> None:
        shares = self.result_.coverage
        assert shares is not None
        self.coverage_ = dict(zip(self.result_.problem.groups.keys, shares.tolist(), strict=True))
