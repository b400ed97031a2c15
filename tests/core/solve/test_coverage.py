"""Sites that reach people, against every choice of sites and against a plain integer program."""

from itertools import combinations

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.spatial.distance import cdist

from benchmarks.districts import san_francisco
from benchmarks.sites import chicago
from kfc_core import FairCoverage, FairKCenter, FairKMedian, InputError
from kfc_core.model.method import Method
from kfc_core.solve import by_coverage
from kfc_core.solve.centers.coverage import choosing
from kfc_core.solve.pipeline import solve
from tests.helpers import outside
from tests.zoning import grid_neighbours

WITHIN = 0.25


def town(seed, n=120, sites=16):
    """The second group is the smaller, and lives in the east."""
    rng = np.random.default_rng(seed)
    X, places = rng.random((n, 2)), rng.random((sites, 2))
    counts = rng.poisson(np.column_stack([40 * (1 - X[:, 0]), 12 * X[:, 0] ** 3]))
    return {"X": X, "facilities": places, "group_counts": counts}, cdist(X, places)


def every_choice(data, trips, k):
    choices = np.array(list(combinations(range(trips.shape[1]), k)))
    reached = (trips[:, choices].min(axis=2) <= WITHIN).T @ data["group_counts"]
    sizes = data["group_counts"].sum(axis=0)
    return choices, (sizes - reached).sum(axis=1), (reached / sizes).min(axis=1)


def recount(model, data, trips):
    is_near = trips[np.arange(len(trips)), model.center_indices_[model.labels_]] <= WITHIN
    counts = data["group_counts"]
    return counts[~is_near].sum(), is_near @ counts / counts.sum(axis=0)


@pytest.mark.parametrize("seed", range(8))
def test_the_best_sites_for_a_floor_are_found_and_proven(seed):
    data, trips = town(seed)
    choices, beyond, least = every_choice(data, trips, 4)
    is_allowed = (choices == 0).any(axis=1) & (choices != 1).all(axis=1)
    top = least[is_allowed].max()
    for floor in (None, (least[np.where(is_allowed, beyond, np.inf).argmin()] + top) / 2, top):
        model = FairCoverage(4, within=WITHIN, min_coverage=floor, random_state=0)
        model.fit(**data, keep=[0], close=[1])
        left, shares = recount(model, data, trips)
        assert left == model.objective_ == beyond[is_allowed & (least >= (floor or 0))].min()
        assert model.objective_lower_bound_ == left
        assert list(model.coverage_.values()) == pytest.approx(shares)
        assert model.blind_objective_ == beyond[is_allowed].min()
    with pytest.raises(InputError, match="No plan meets") as refused:
        model.set_params(min_coverage=top + 0.002).fit(**data, keep=[0], close=[1])
    assert refused.value.remedy.changes == {"min_coverage": np.floor(top * 1000) / 1000}


@pytest.mark.parametrize("seed", range(3))
def test_annealing_alone_finds_them_and_the_lp_alone_bounds_them(seed, monkeypatch):
    monkeypatch.setattr(choosing, "_branch", lambda _, best, *__, **___: best)
    data, trips = town(seed)
    _, beyond, least = every_choice(data, trips, 4)
    floor = least.max() - 0.02
    model = FairCoverage(4, within=WITHIN, min_coverage=floor, random_state=0).fit(**data)
    assert 0 < model.objective_lower_bound_ <= model.objective_ == beyond[least >= floor].min()


def fewest_beyond(data, trips, k, seats):
    n, sites = trips.shape
    people, each = data["group_counts"].sum(axis=1), sparse.eye_array(sites)
    rows = [
        LinearConstraint(sparse.kron(sparse.eye_array(n, n + 1), np.ones((1, sites))), 1, 1),
        LinearConstraint(
            sparse.hstack([sparse.kron(people[None], each), -sparse.diags_array(seats * 1.0)]), ub=0
        ),
        LinearConstraint(np.r_[np.zeros(n * sites), np.ones(sites)][None], k, k),
    ]
    costs = np.r_[((trips > WITHIN) * people[:, None]).ravel(), np.zeros(sites)]
    return round(milp(costs, constraints=rows, integrality=1, bounds=Bounds(0, 1)).fun)


@pytest.mark.parametrize("is_large", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_sites_are_chosen_with_their_seats_in_view(seed, is_large, monkeypatch):
    if is_large:
        monkeypatch.setattr(by_coverage, "best_sites", lambda *_, **__: (None, None))
    data, trips = town(seed, 40, 8)
    # The sites that reach the most have the fewest seats.
    everyone, near = data["group_counts"].sum(), (trips <= WITHIN).T @ data["group_counts"]
    seats = np.where(near.sum(axis=1) > np.median(near.sum(axis=1)), everyone // 10, everyone)
    model = FairCoverage(3, within=WITHIN, random_state=0).fit(**data, capacity=seats)
    best = fewest_beyond(data, trips, 3, seats)
    assert best > FairCoverage(3, within=WITHIN).fit(**data).objective_
    assert (model.result_.sizes <= seats[model.center_indices_]).all()
    # A large problem's sites are chosen for fractions of rows, which here are few and large.
    assert (
        model.objective_lower_bound_
        <= best
        <= recount(model, data, trips)[0]
        <= best * (1.05 if is_large else 1)
    )


def test_single_people_meet_share_bounds_exactly_and_sites_may_be_their_homes():
    rng = np.random.default_rng(0)
    X = rng.random((300, 2))
    groups = X[:, 0] + rng.normal(0, 0.2, 300) > 0.6
    model = FairCoverage(4, within=WITHIN, delta=0.2, min_coverage=0.5, random_state=0)
    model.fit(X, sensitive_features=groups)
    is_near = np.linalg.norm(X - model.cluster_centers_[model.labels_], axis=1) <= WITHIN
    shares = np.bincount(model.labels_, groups) / np.bincount(model.labels_)
    assert model.objective_ == (~is_near).sum()
    assert min(is_near[groups].mean(), is_near[~groups].mean()) >= 0.5
    assert (np.abs(np.log(shares / groups.mean())) <= -np.log(0.8) + 1e-9).all()


def test_a_sample_of_the_candidates_proves_nothing(monkeypatch):
    monkeypatch.setattr(choosing, "MOST_SAMPLED", 20)
    model = FairCoverage(3, within=WITHIN, random_state=0).fit(town(0)[0]["X"])
    assert model.objective_ > model.objective_lower_bound_ == 0


@pytest.mark.parametrize("estimator", [FairKCenter, FairKMedian])
def test_the_floor_holds_under_another_goal(estimator):
    data, trips = town(1)
    floor = every_choice(data, trips, 4)[2].max() - 0.01

    class Floored(estimator):
        def _our_parameters(self):
            return super()._our_parameters() | {"within": WITHIN, "min_coverage": floor}

    plain = estimator(4, alpha=1, random_state=0).fit(**data)
    assert recount(plain, data, trips)[1].min() < floor
    assert recount(Floored(4, alpha=1, random_state=0).fit(**data), data, trips)[1].min() >= floor


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "nothing says how far is within reach"),
        ({"within": -1}, "within is -1, but must be 0 or more"),
        ({"within": 1, "min_coverage": 35}, "min_coverage is 35, but must be a share"),
    ],
)
def test_bad_values_are_named(options, message):
    with pytest.raises(InputError, match=message):
        FairCoverage(2, **options).fit(**town(0)[0])


def test_the_optima_of_chicago_and_san_francisco_are_proven():
    folder, known = outside("districts")
    for data, cases in (
        (chicago(folder)[0], known["chicago"]["people_beyond_reach"]),
        (san_francisco(outside("places")[0]), known["san_francisco_people_beyond_reach"]),
    ):
        for case in cases:
            model = FairCoverage(case["k"], within=case["within"], metric="haversine")
            model.set_params(min_coverage=case.get("min_coverage"), init="searched").fit(**data)
            assert model.objective_ == model.objective_lower_bound_ == case["people"]


def test_chicagos_fifteen_clinics_are_chosen_for_their_seats():
    data, seats = chicago(outside("districts")[0])
    model = FairKCenter(15, alpha=1, metric="haversine", random_state=0).fit(**data, capacity=seats)
    assert model.radius_ == pytest.approx(11.968, rel=0.02)
    assert (np.bincount(model.labels_, data["people"]) <= seats[model.center_indices_]).all()


@pytest.mark.parametrize("seed", range(3))
def test_a_quick_search_sees_seats_and_its_highest_floor_can_be_had(seed):
    data, trips = town(seed)
    near = (trips <= WITHIN).T @ data["group_counts"].sum(axis=1)
    seats = np.where(near > np.median(near), near // 3, data["group_counts"].sum())
    model = FairCoverage(4, within=WITHIN, random_state=0).fit(**data, capacity=seats)
    problem = model.result_.problem
    assert solve(problem, Method().quick()).objective <= 1.01 * model.objective_lower_bound_
    top = by_coverage.highest_floor(problem, Method())
    model.set_params(min_coverage=top).fit(**data, capacity=seats)
    assert recount(model, data, trips)[1].min() >= top > 0.3


def test_zones_already_in_one_piece_keep_the_nearest_site():
    X = np.argwhere(np.ones((8, 8))) * 1.0
    model = FairCoverage(3, within=2, random_state=0).fit(X, neighbors=grid_neighbours(8, 8))
    assert model.result_.distances == pytest.approx(cdist(model.cluster_centers_, X).min(axis=0))


@pytest.mark.parametrize("seed", range(3))
def test_a_floor_that_is_met_anyway_costs_nothing_with_seats(seed):
    data, trips = town(seed, 200, 24)
    near = (trips <= WITHIN).T @ data["group_counts"].sum(axis=1)
    data["capacity"] = np.where(near > np.median(near), near // 3, data["group_counts"].sum())
    free = FairCoverage(5, within=WITHIN, random_state=0).fit(**data)
    floor = recount(free, data, trips)[1].min() - 0.01
    floored = FairCoverage(5, within=WITHIN, min_coverage=floor, random_state=0).fit(**data)
    assert floored.objective_ <= 1.005 * free.objective_
