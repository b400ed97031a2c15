import numpy as np
import pytest

from kfc_core import FairKCenter, FairKMeans, FairKMedian


def town(seed, with_sites):
    rng = np.random.default_rng(seed)
    points = rng.normal(size=(150, 2))
    groups = points[:, 0] + rng.normal(size=150) > 0
    return points, groups, {"facilities": rng.normal(size=(9, 2))} if with_sites else {}


@pytest.mark.parametrize("estimator", [FairKCenter, FairKMedian, FairKMeans])
@pytest.mark.parametrize("with_sites", [False, True])
def test_blind_centers_are_searched_without_bounds_and_stay_put(estimator, with_sites):
    points, groups, sites = town(1, with_sites)
    unbounded = estimator(4, init="searched", random_state=0).fit(points, **sites)
    for delta in (0.5, 0.05):
        model = estimator(4, delta=delta, init="blind", random_state=0)
        model.fit(points, sensitive_features=groups, **sites)
        assert model.cluster_centers_ == pytest.approx(unbounded.cluster_centers_)
        assert model.result_.baseline.objective == pytest.approx(unbounded.result_.objective)
        assert model.max_violation_ < 2
