"""Small problems whose right answers come from brute force, on both kinds of route."""

import pickle
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import cdist

from kfc_core import FairKCenter, FairKMeans, FairKMedian, FairRezoning, InputError
from kfc_core.model.certificates import About, Deferred
from kfc_core.solve.areas import enumeration

pytestmark = pytest.mark.filterwarnings("ignore:travel has no cost")
NAN = np.nan


@pytest.fixture(params=["enumerated", "searched"])
def route(request, monkeypatch):
    if request.param == "searched":
        monkeypatch.setattr(enumeration, "MOST_ROWS", 0)


def fit(model, X=None, **data):
    return model.set_params(random_state=data.pop("seed", 0)).fit(X, **data)


def refusal(model, X=None, **data):
    with pytest.raises(InputError) as caught:
        fit(model, X, **data)
    return caught.value


def test_one_huge_cost_proves_nothing_false(route):
    travel = [[2, 11, 17], [18, 19, 4], [14, 8, 7], [17, 1, 999999]]
    model = fit(
        FairKMeans(3, delta=0.5), travel=travel, people=[7, 8, 8, 5], sensitive_features=[0, 1] * 2
    )
    assert model.objective_ == 1372
    assert model.objective_lower_bound_ == pytest.approx(1372, rel=0.002)


@pytest.mark.parametrize(("no_route", "unit"), [(1e6, 1), (NAN, 1e-6), (1e12, 1e6)])
def test_sites_are_bounded_in_any_units(no_route, unit):
    trips = np.array([[NAN, 2, 4], [1, NAN, 1], [1, NAN, 4], [4, 2, 2], [NAN, 4, 1]])
    model = fit(FairKMeans(2, init="searched"), travel=np.nan_to_num(trips, nan=no_route) * unit)
    assert model.objective_ / unit**2 == pytest.approx(23)
    assert model.objective_lower_bound_ / unit**2 == pytest.approx(23)


def test_billions_of_people_get_the_plan_of_a_few(route):
    rng = np.random.default_rng(0)
    X, counts, sites = rng.random((8, 2)), rng.integers(1, 9, (8, 2)), rng.random((3, 2))
    few, many = (
        fit(FairKMedian(3, delta=0.1), X, group_counts=counts * times, facilities=sites)
        for times in (1, 1e9)
    )
    assert (many.objective_, many.max_violation_) == (pytest.approx(few.objective_), 0)


def test_sites_are_chosen_for_whole_rows(route):
    travel = [[4, 0, 1, 1, 4, 0], [3, 2, 4, 0, 2, 6], [4, 4, 6, 2, 1, 3]]
    seats = [12, 12, 13, 11, 12, 14]
    model = fit(FairKMedian(2, init="searched"), travel=travel, people=[6, 7, 7], capacity=seats)
    assert model.objective_ == pytest.approx(1.05)


def test_sites_are_chosen_for_whole_rows_under_bounds(route):
    travel = [
        [5, 5, 3, 1, 4, 1], [4, 3, 1, 2, 5, 4], [5, 5, 3, 1, 3, 5],
        [4, 4, 2, 4, 0, 4], [3, 4, 0, 3, 2, 6],
    ]  # fmt: skip
    data = {"people": [8, 2, 5, 6, 7], "capacity": [7, 18, 17, 12, 11, 9], "travel": travel}
    model = fit(FairKMeans(2, delta=0.5), sensitive_features=[0, 1, 0, 1, 0], **data)
    assert (model.objective_, model.max_violation_) == (343, 0)


def test_zones_in_one_piece_may_trade_their_land():
    data = {"people": [6, 3, 4], "group_counts": {"g": [2, 2, 0]}, "current": [0, 1, 0]}
    model = fit(FairRezoning(alpha=0.79), [[2, 4], [5, 3], [3, 2]], neighbors=[], **data)
    assert (model.objective_, model.labels_.tolist()) == (9, [1, 0, 0])


def test_the_distance_offered_for_means_works(route):
    X = [[3.312894, 5.286992], [3.599817, 3.187679], [5.153965, 0.067429]]
    counts = {"a": np.array([[3], [3], [1]]), "b": np.array([[5], [3], [3]])}
    model, data = FairKMeans(2, metric="manhattan"), {"people": [7, 7, 5], "group_counts": counts}
    offered = refusal(model.set_params(max_distance=3.9), X, **data).other_remedies[0].changes
    assert fit(model.set_params(**offered), X, **data).radius_ <= offered["max_distance"]


def test_means_only_start_at_init(route):
    assert fit(FairKMeans(2, init=[0, 1], max_distance=3), [[0], [1], [10], [11]]).objective_ == 1


def test_a_size_from_counting_is_not_offered_unless_it_works(route):
    error = refusal(FairKMedian(2, max_size=5), [[0], [1], [2]], people=[5, 5, 5])
    assert error.remedy.changes == {"max_size": 10}
    assert "need at least 8" in str(error)


def test_with_the_bounds_off_as_offered_there_is_a_plan(route):
    travel = [[2.66, 5.14, 2.69, 3.98], [3.88, 3.93, 1.38, 2.73], [2.14, 1.32, 4.54, 0.03]]
    data = {"people": [5, 3, 4], "sensitive_features": [1, 1, 0], "neighbors": [(1, 2)]}
    model = FairKCenter(2, max_distance=3.5, init="searched", delta=0.5)
    assert "turn the bounds off" in str(refusal(model, travel=travel, **data))
    assert fit(model.set_params(delta=None, alpha=1), travel=travel, **data).radius_ <= 2.73


def test_no_rule_is_blamed_for_poor_first_centers(route):
    travel = [[5, 1], [6, 4], [3, 5], [NAN, 1]]
    error = refusal(FairKMedian(1, init="greedy"), seed=5, travel=travel, keep=[0])
    assert error.remedy.changes == {"keep_sites": ()}


def test_more_sites_are_offered_where_no_rule_is_at_fault():
    error = refusal(FairKMedian(1), travel=[[1, NAN, 2], [NAN, 1, NAN]])
    assert error.remedy.changes == {"k": 2}


def test_a_proof_on_given_centers_says_so():
    error = refusal(FairKMedian(1, init=[0], max_distance=3), [[0], [2], [4]])
    assert str(error).startswith("No plan on these centers meets")


@pytest.mark.parametrize("seed", range(4))
def test_swaps_find_the_best_medoids_and_the_bound_waits_to_be_asked_for(seed):
    rng = np.random.default_rng(seed)
    X, people = rng.random((700, 2)), rng.integers(1, 9, 700)
    trips = cdist(sites := rng.random((24, 2)), X)
    choices = ([0, *rest] for rest in combinations(range(1, 24), 3))
    kept = min(trips[sites].min(axis=0) @ people for sites in choices) / people.sum()
    best = min(trips[[*s]].min(axis=0) @ people for s in combinations(range(24), 3)) / people.sum()
    data = {"facilities": sites, "people": people}
    assert fit(FairKMedian(4), X, keep=[0], **data).objective_ == pytest.approx(kept)
    model = pickle.loads(pickle.dumps(fit(FairKMedian(3, init="searched"), X, **data)))
    assert isinstance(model.result_.certificates[About.GOAL], Deferred)
    assert model.objective_ == pytest.approx(best)
    assert best * 0.99 <= model.objective_lower_bound_ <= best * (1 + 1e-9)


def test_many_centers_on_few_rows_are_not_enumerated():
    rng = np.random.default_rng(0)
    model = fit(
        FairKMedian(100), rng.random((3, 2)), people=[3, 1, 2], facilities=rng.random((100, 2))
    )
    assert not enumeration.is_small(model.result_.problem)


def test_sites_may_be_a_set_and_seats_out_of_order_are_named():
    sites = pd.DataFrame({"x": [0, 9]})
    assert fit(FairKMedian(1), [[0], [1]], facilities=sites, keep={1}).center_indices_ == [1]
    with pytest.warns(UserWarning, match="numbers out of order"):
        fit(FairKMedian(2), [[0], [1]], facilities=sites, capacity=pd.Series([2, 1], [2, 1]))
