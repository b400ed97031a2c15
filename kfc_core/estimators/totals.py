"""The estimators that add trips up."""

from kfc_core.estimators.base import FairClustering
from kfc_core.model.goals import MEAN, SQUARED


class FairKMedian(FairClustering):
    """Fair clusters with a small mean distance. Centers are rows of X, or sites.

    The parameters are those of `FairKCenter`, without `assignment`. The centers come from a local
    search, so no factor of the optimum is promised. What is proven is in the attributes.

    Attributes
    ----------
    labels_, center_indices_, cluster_centers_, radius_, max_violation_, group_costs_, result_
        As in `FairKCenter`.
    objective_ : float
        The mean distance, over people; with a `priority`, the blend that it sets.
    objective_lower_bound_ : float or None
        No clustering that meets every rule exactly does better, on any centers. None if that is
        not proven: it takes ``init="searched"`` and few candidates, or exactly k sites.
    blind_objective_ : float
        The objective with the same settings, but no bounds and no priority.

    Examples
    --------
    >>> from kfc_core import FairKMedian
    >>> X, groups = [[0], [1], [8], [9]], ["a", "a", "b", "b"]
    >>> model = FairKMedian(n_clusters=2, delta=0, random_state=0).fit(X, sensitive_features=groups)
    >>> model.max_violation_, model.blind_objective_
    (0.0, 0.5)
    """

    _goal = MEAN


class FairKMeans(FairClustering):
    """Fair clusters with a small sum of squared distances. Centers are means, or sites.

    The parameters are those of `FairKCenter`, without `assignment`. Rows given as `init` are where
    the means start. As with k-means, the answer is a local optimum.

    Attributes
    ----------
    labels_, cluster_centers_, radius_, max_violation_, result_
        As in `FairKCenter`.
    center_indices_ : ndarray
        The sites that are centers; empty where centers are means.
    inertia_ : float
        The sum of squared distances, over people.
    objective_ : float
        The same; with a `priority`, the number of people times the blend of means that it sets.
    group_costs_ : dict
        Each group's mean squared distance.
    objective_lower_bound_, blind_objective_
        As in `FairKMedian`. No bound is proven for means.

    Examples
    --------
    >>> from kfc_core import FairKMeans
    >>> model = FairKMeans(n_clusters=2, max_size=2, random_state=0).fit([[0], [1], [2], [9]])
    >>> model.inertia_
    25.0
    """

    _goal = SQUARED

    def _unpack_more(self) -> None:
        self.inertia_ = self.result_.plain_objective
