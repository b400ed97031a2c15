import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from sklearn.base import clone
from sklearn.utils.estimator_checks import parametrize_with_checks

from kfc_core import FairCoverage, FairKCenter, FairKMeans, FairKMedian, FairRezoning, InputError
from kfc_core.estimators.inputs import neighbour_pairs

MINUTES = pd.DataFrame({"007": [1, 2, 8, 9], "east": [9, 8, 2, 1], "new": [5, 3, 3, 5]})


@parametrize_with_checks([FairKMedian(3), FairKMeans(3), FairCoverage(3, within=1.0)])
def test_scikit_learn_checks(estimator, check):
    check(estimator)


def test_sites_go_by_their_labels_and_a_new_one_opens_if_kept():
    model = clone(FairRezoning(max_size=2)).fit(
        None, travel=MINUTES, current=["007", "007", "007", "east"], keep=["new"]
    )
    assert MINUTES.columns[model.center_indices_[model.labels_]].tolist() == [
        "007",
        "007",
        "east",
        "east",
    ]
    assert pickle.loads(pickle.dumps(model)).blind_objective_ == model.objective_ == 1
    with pytest.raises(InputError, match="“west”, which is no site"):
        model.fit(None, travel=MINUTES, current=["007", "007", "west", "east"])


def test_a_missing_trip_is_forbidden_and_counted():
    minutes = MINUTES.astype(float)
    minutes.loc[0, "007"] = np.nan
    with pytest.warns(UserWarning, match="no cost for 1 pair"):
        model = FairKMedian(3).fit(None, travel=minutes)
    assert model.objective_ == (5 + 2 + 2 + 1) / 4


def test_neighbours_come_in_any_usual_form():
    path = np.eye(4, k=1) + np.eye(4, k=-1)
    for given in (path, sparse.csr_array(path), {0: [1], 2: [1, 3]}, [(1, 0), (1, 2), (2, 3)]):
        assert neighbour_pairs(given, 4).tolist() == [[0, 1], [1, 2], [2, 3]]
    with pytest.raises(InputError, match="from 0 to 3"):
        neighbour_pairs([(0, 4)], 4)


@pytest.mark.parametrize("kind", [FairKCenter, FairKMedian, FairKMeans, FairCoverage, FairRezoning])
@pytest.mark.parametrize("method", ["fit", "fit_predict"])
def test_sample_weight_points_to_people(kind, method):
    with pytest.raises(InputError, match="people="):
        getattr(kind(), method)([[0], [1]], sample_weight=[1, 2])
    with pytest.raises(TypeError, match="weights"):
        getattr(kind(), method)([[0], [1]], weights=[1, 2])


@pytest.mark.parametrize("init", ["refined", "greedy", "searched"])
def test_a_floor_on_coverage_and_its_price(init):
    areas = {"X": [[0], [9]], "group_counts": {"a": [18, 2], "b": [1, 4]}}
    model = FairCoverage(1, within=2, init=init).fit(**areas)
    assert (model.objective_, model.coverage_) == (6, {("group", "a"): 0.9, ("group", "b"): 0.2})
    areas = {"X": [[0], [9]], "group_counts": {"a": [12, 8], "b": [1, 4]}}
    model = clone(model).set_params(min_coverage=0.4).fit(**areas)
    assert model.coverage_ == {("group", "a"): 0.4, ("group", "b"): 0.8}
    assert (model.objective_, pickle.loads(pickle.dumps(model)).blind_objective_) == (13, 12)
