import dataclasses
import pickle

import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import estimator_checks_generator

from kfc_core import FairKCenter, ImpossibleBoundsError, InputError
from tests.helpers import people

TABLE = people()
X, GROUPS = TABLE[["age", "savings"]], TABLE[["sex", "race"]]


def labels(X=X, groups=GROUPS, **options):
    return (
        FairKCenter(3, random_state=0, **options).fit_predict(X, sensitive_features=groups).tolist()
    )


@pytest.mark.parametrize(
    ("estimator", "check"),
    list(estimator_checks_generator(FairKCenter(n_clusters=2))),
    ids=lambda value: getattr(value, "func", type(value)).__name__,
)
def test_scikit_learn_conventions(estimator, check):
    check(estimator)


def test_frames_arrays_and_lists_agree():
    assert labels() == labels(X.to_numpy(), GROUPS.to_numpy())
    assert labels() == labels(X.to_numpy().tolist(), GROUPS.to_numpy().tolist())
    assert labels(groups=TABLE["sex"]) == labels(groups=list(TABLE["sex"]))
    assert labels() == labels(delta=0.2)


def test_names_pickle_clone_and_pipeline():
    model = FairKCenter(3, random_state=0).fit(X, sensitive_features=GROUPS)
    assert list(model.feature_names_in_) == ["age", "savings"]
    assert (model.cluster_centers_ == X.to_numpy()[model.center_indices_]).all()
    copy = pickle.loads(pickle.dumps(model))
    assert (copy.result_.radius, copy.labels_.tolist()) == (model.radius_, model.labels_.tolist())
    pipeline = make_pipeline(StandardScaler(), clone(model))
    piped = pipeline.fit_predict(X, fairkcenter__sensitive_features=GROUPS)
    assert piped.tolist() == labels(StandardScaler().fit_transform(X))


def test_bounds_for_single_groups():
    found = np.array(
        labels(X[["age"]], alpha={("race", "C"): 0.3}, beta={("race", "A"): 0.4}, rounding="exact")
    )
    shares = pd.crosstab(found, TABLE["race"], normalize="index")
    assert shares["C"].max() <= 0.3
    assert shares["A"].min() >= 0.4


def test_facilities_are_matched_by_name():
    sites = pd.DataFrame(
        {"name": list("abcd"), "savings": [0, 500, -500, 9], "age": [30, 40, 50, 60]}
    )
    model = FairKCenter(3, random_state=0).fit(X, sensitive_features=GROUPS, facilities=sites)
    assert (
        model.cluster_centers_ == sites[["age", "savings"]].to_numpy()[model.center_indices_]
    ).all()
    with pytest.raises(InputError, match="lacks the columns"):
        model.fit(X, sensitive_features=GROUPS, facilities=sites[["age"]])


def test_a_result_is_frozen_and_recounts_from_its_labels():
    result = FairKCenter(3, random_state=0).fit(X, sensitive_features=GROUPS).result_
    with pytest.raises(ValueError, match="read-only"):
        result.labels[0] = 1
    merged = dataclasses.replace(result, labels=np.zeros(len(X), dtype=int))
    assert merged.max_violation == 0
    assert merged.radius == pytest.approx(
        np.linalg.norm(X - X.iloc[result.center_indices[0]], axis=1).max()
    )


@pytest.mark.parametrize(
    ("bounds", "message"),
    [
        ({"alpha": 0.5}, r"“0: a” is 66.67%.*at least 0.6667"),
        ({"beta": 0.4}, r"“0: b” is 33.33%.*at most 0.3333"),
    ],
)
def test_impossible_bounds_name_the_group_and_a_bound_that_works(bounds, message):
    points, groups = [[0], [1], [2]], ["a", "a", "b"]
    with pytest.raises(ImpossibleBoundsError, match=message):
        FairKCenter(2, **bounds).fit(points, sensitive_features=groups)
    assert (
        FairKCenter(2, alpha=0.6667, beta=0.3333).fit(points, sensitive_features=groups).lp_radius_
        >= 1
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"delta": 1}, "delta is 1"),
        ({"delta": float("nan")}, "delta is nan"),
        ({"delta": 0.1, "alpha": 0.9}, "one or the other"),
        ({"alpha": 60}, "alpha is 60"),
        ({"alpha": {("sex", "X"): 0.5}}, "not in the data"),
        ({"n_clusters": 0}, "is 0"),
        ({"n_clusters": 2.5}, "whole number"),
        ({"init": "best"}, "init is 'best'"),
        ({"init": [0, 0, 1, 2, 3]}, "different row indices"),
        ({"init": [0, 1, 2, 3, 999]}, "from 0 to 299"),
        ({"rounding": "up"}, "rounding is 'up'"),
        ({"metric": "haversine"}, "longitude"),
        ({"random_state": -1}, "random_state is -1"),
    ],
)
def test_bad_parameters(options, message):
    with pytest.raises(InputError, match=message):
        FairKCenter(**options).fit(X, sensitive_features=GROUPS)


@pytest.mark.parametrize(
    ("points", "groups", "message"),
    [
        ([[0], [np.inf]], ["a", "b"], "inf in row 1"),
        ([[0], [1e200]], ["a", "b"], "rescale"),
        ([[0], [1]], ["a", None], "no value in row 1"),
        ([[0], [1]], ["a"], "a row for each of the 2"),
        ([[0], [1]], "sex", "does not form a table"),
        ([[1], [1]], ["a", "b"], "only 1 distinct"),
        ([["x"], ["y"]], ["a", "b"], "could not convert"),
    ],
)
def test_bad_data(points, groups, message):
    with pytest.raises(InputError, match=message):
        FairKCenter(2).fit(points, sensitive_features=groups)


def test_haversine_is_in_kilometres():
    equator = FairKCenter(1, metric="haversine").fit([[0, 179.5], [0, -179.5]])
    assert equator.radius_ == pytest.approx(111.195, abs=0.001)
