"""The priority to the worst-off group, against plain programs that share no code with it."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from scipy.optimize import LinearConstraint, milp, minimize
from scipy.spatial.distance import cdist
from sklearn.preprocessing import scale

from kfc_core import FairCoverage, FairKCenter, FairKMeans, FairKMedian, FairRezoning, InputError
from kfc_core.solve.lp.shared_interior import SharedPath
from kfc_core.solve.people.assignment import growing
from kfc_core.solve.people.assignment.fractional import assign
from tests.helpers import outside


def segregated(seed, n=300, shares=(0.6, 0.3, 0.1)):
    rng = np.random.default_rng(seed)
    groups = rng.choice(len(shares), n, p=shares)
    return rng.normal(size=(n, 2)) + 1.5 * rng.normal(size=(len(shares), 2))[groups], groups


def members_of(groups):
    """Rows x groups, for one attribute or several."""
    return pd.get_dummies(pd.DataFrame(groups).astype(str)).to_numpy(float)


def shared(costs, members, people, priority):
    """The blend of everyone's mean and the worst group's, for one person's cost in each row."""
    large = members[:, members.sum(axis=0) >= 10]
    worst = (costs @ large / large.sum(axis=0)).max()
    return (1 - priority) * costs @ people / people.sum() + priority * worst


def least(costs, members, people, delta, priority, allowed=True, whole=False, worst_at_most=np.inf):
    """The least blend on these centers (`costs` is centers x rows), by the full program."""
    k, n = costs.shape
    sizes = members.sum(axis=0)
    shares = sizes / people.sum()
    over = members - np.outer(people, shares / (1 - delta))
    under = np.outer(people, shares * (1 - delta)) - members
    bounds = sparse.kron(sparse.eye(k), np.hstack([over, under]).T)
    means = [(costs * group).ravel() / group.sum() for group in members.T[sizes >= 10]]
    once = sparse.kron(np.ones((1, k)), sparse.eye(n))

    def with_worst(rows, entry):
        return sparse.hstack([rows, np.full((rows.shape[0], 1), entry)])

    return milp(
        np.append((1 - priority) * (costs * people).ravel() / people.sum(), priority),
        constraints=[
            LinearConstraint(with_worst(bounds, 0), ub=0),
            LinearConstraint(with_worst(sparse.csr_array(np.array(means)), -1), ub=0),
            LinearConstraint(with_worst(once, 0), 1, 1),
        ],
        integrality=np.append(np.full(k * n, whole), 0),
        bounds=(0, np.append(np.broadcast_to(allowed, (k, n)), worst_at_most)),
    ).fun


@pytest.mark.parametrize("priority", [0.4, 1])
@pytest.mark.parametrize("by_interior", [False, True])
@pytest.mark.parametrize("attributes", [1, 2])
def test_both_lp_methods_reach_the_optimum(priority, by_interior, attributes, monkeypatch):
    monkeypatch.setattr(growing, "suits_interior", lambda *_: by_interior)
    converged = []
    solution = SharedPath.solution
    monkeypatch.setattr(SharedPath, "solution", lambda *a: converged.append(1) or solution(*a))
    X, groups = segregated(attributes)
    if attributes == 2:
        groups = np.column_stack([groups, X[:, 0] > 0])
    model = FairKMedian(4, delta=0.15, init=[0, 1, 2, 3], priority=priority)
    result = model.fit(X, sensitive_features=groups).result_

    members, people = members_of(groups), np.ones(len(X))
    best = least(cdist(X[:4], X), members, people, 0.15, priority)
    flow = assign(result.problem, result.layout, gap=1e-6).flow
    costs = (flow.parts[flow.owner] * cdist(X, X[:4])).sum(axis=1)
    assert shared(costs, members, people, priority) == pytest.approx(best, rel=1e-3)
    assert bool(converged) == by_interior
    assert 0.99 * best <= result.bound_here <= best * (1 + 1e-9)
    assert model.objective_ == pytest.approx(shared(result.distances, members, people, priority))
    assert model.objective_ <= 1.01 * best


@pytest.mark.parametrize("init", ["refined", "searched"])
def test_kfc_keeps_its_radius_and_shares_the_trips_within_it(init):
    X, groups = segregated(3, n=200)
    plain, fair = (
        FairKCenter(3, delta=0.1, init=init, priority=priority, random_state=0).fit(
            X, sensitive_features=groups
        )
        for priority in (0, 1)
    )
    assert fair.center_indices_.tolist() == plain.center_indices_.tolist()
    assert fair.radius_ <= fair.lp_radius_ == plain.lp_radius_
    trips = cdist(fair.cluster_centers_, X)
    best = least(trips, members_of(groups), np.ones(200), 0.1, 1, trips <= fair.lp_radius_)
    assert max(fair.group_costs_.values()) <= 1.01 * best < max(plain.group_costs_.values())


@pytest.mark.parametrize("rounding", ["auto", "exact"])
def test_nobody_is_made_worse_off_for_nothing(rounding):
    """The remote group is the worst off whatever happens, so the others may not wander."""
    X, groups = segregated(4, n=200, shares=(0.6, 0.4))
    X, groups = np.vstack([X, np.full((12, 2), 40.0)]), np.append(groups, [2] * 12)
    beta = {(0, 0): 0.5, (0, 1): 0.3}
    options = {"beta": beta, "init": [0, 1, 2], "rounding": rounding}
    plain, fair = (
        FairKMedian(3, priority=priority, **options).fit(X, sensitive_features=groups).result_
        for priority in (0, 1)
    )
    assert fair.worst_cost <= plain.worst_cost
    assert fair.mean_distance <= 1.01 * plain.mean_distance


def test_without_bounds_it_is_socially_fair_k_means():
    X, groups = segregated(5)
    members = members_of(groups)
    model = FairKMeans(1, alpha=1, priority=1).fit(X, sensitive_features=groups)

    def worst(center):
        return shared(((X - center) ** 2).sum(axis=1), members, np.ones(len(X)), 1)

    best = minimize(worst, X.mean(axis=0), method="Nelder-Mead", options={"fatol": 1e-9}).fun
    assert worst(model.cluster_centers_[0]) == pytest.approx(best, rel=1e-3)
    assert best < 0.9 * worst(X.mean(axis=0))
    assert model.inertia_ == pytest.approx(((X - model.cluster_centers_[0]) ** 2).sum())


@pytest.mark.filterwarnings("ignore:A group of under 10")
@pytest.mark.parametrize("seed", range(4))
def test_sites_are_chosen_for_the_worst_off_group(seed):
    X, groups = segregated(seed, n=120)
    sites = 2 * np.random.default_rng(seed).normal(size=(10, 2))
    model = FairKMedian(3, alpha=1, priority=1, init="searched", random_state=0)
    model.fit(X, sensitive_features=groups, facilities=sites)
    trips, members = cdist(sites, X), members_of(groups)
    choices = map(list, combinations(range(10), 3))
    best = min(shared(trips[chosen].min(axis=0), members, np.ones(120), 1) for chosen in choices)
    assert model.objective_ == pytest.approx(best)
    assert 0.98 * best <= model.objective_lower_bound_ <= best * (1 + 1e-9)


def district(seed, n=30):
    rng = np.random.default_rng(seed)
    X, sites = rng.random((n, 2)), np.array([[0.2, 0.3], [0.8, 0.3], [0.5, 0.8]])
    counts = rng.poisson(np.column_stack([12 * (1 - X[:, 0]) + 3, 6 * X[:, 0] ** 2 + 0.3]))
    today = cdist(sites, X).argmin(axis=0)
    return {"X": X, "facilities": sites, "group_counts": counts, "current": today}


@pytest.mark.parametrize(("seed", "priority"), [(0, 1), (1, 1), (2, 0.5)])
def test_fewest_moves_of_whole_areas_is_the_integer_optimum(seed, priority):
    data = district(seed)
    counts = data["group_counts"].astype(float)
    people = counts.sum(axis=1)
    model = FairRezoning(delta=0.2, priority=priority, random_state=0).fit(**data)
    moves = (np.arange(3)[:, None] != data["current"]).astype(float)
    best = least(moves, counts, people, 0.2, priority, whole=True)
    assert shared(model.switched_, counts, people, priority) == pytest.approx(best, rel=0.003)
    assert model.objective_lower_bound_ <= best * people.sum() * (1 + 1e-6)
    if priority == 1:
        fewest = least(moves, counts, people, 0.2, 0, whole=True, worst_at_most=best + 1e-9)
        assert model.switched_ @ people / people.sum() == pytest.approx(fewest)


def test_at_priority_1_a_budget_holds_for_every_group():
    data = district(0, n=120)
    counts = data["group_counts"]

    def shares_moved(priority):
        model = FairRezoning(
            goal="segregation", max_changes=0.05, priority=priority, random_state=0
        )
        return model.fit(**data).switched_ @ counts / counts.sum(axis=0)

    assert shares_moved(0).max() > 0.08
    assert 0.04 < shares_moved(1).max() <= 0.05


def test_a_budget_that_only_the_priority_breaks_offers_to_turn_it_off():
    data = district(0)
    fewest = FairRezoning(delta=0.2, random_state=0).fit(**data).objective_
    with pytest.raises(InputError, match="turn the priority off"):
        FairRezoning(delta=0.2, max_changes=int(fewest), priority=1, random_state=0).fit(**data)


def test_a_group_of_under_ten_is_not_the_worst_and_that_is_said():
    X, groups = segregated(6, n=100, shares=(0.5, 0.5))
    X[:9], groups[:9] = 30, 2
    with pytest.warns(UserWarning, match="under 10 people.*0: 2"):
        model = FairKMeans(1, alpha=1, priority=1).fit(X, sensitive_features=groups)
    costs = model.group_costs_
    assert model.objective_ == pytest.approx(100 * max(costs[0, 0], costs[0, 1]))
    assert costs[0, 2] > 100 * costs[0, 0]


def test_coverage_says_that_it_has_its_floor():
    X, groups = segregated(7, n=60)
    model = FairCoverage(2, within=1, random_state=0)
    labels = model.fit_predict(X, sensitive_features=groups)
    with pytest.warns(UserWarning, match="its floor.*min_coverage"):
        model.set_params(priority=1).fit(X, sensitive_features=groups)
    assert np.array_equal(model.labels_, labels)


@pytest.mark.parametrize("priority", [-0.1, 1.5, "high", None, float("nan")])
def test_a_bad_priority_is_refused(priority):
    with pytest.raises(InputError, match="priority is"):
        FairKCenter(2, priority=priority).fit([[0], [1]], sensitive_features=["a", "b"])


@pytest.mark.parametrize("seed", range(3))
def test_fewest_moves_of_single_people_misses_no_bound(seed):
    X, groups = segregated(seed, n=60)
    sites = X[:3]
    data = {"facilities": sites, "sensitive_features": groups, "current": cdist(X, sites).argmin(1)}
    assert FairRezoning(delta=0.1, rounding="iterative").fit(X, **data).max_violation_ > 0
    model = FairRezoning(delta=0.1).fit(X, **data)
    moves = (np.arange(3)[:, None] != data["current"]).astype(float)
    assert model.max_violation_ == 0
    fewest = least(moves, members_of(groups), np.ones(60), 0.1, 0, whole=True)
    assert model.objective_ == round(60 * fewest)


def test_no_race_in_the_census_is_left_above_the_prototypes_cost():
    table = pd.read_csv(outside("paper")[0] / "adult.csv", skipinitialspace=True)
    X = scale(table[["age", "final-weight", "education-num", "capital-gain", "hours-per-week"]])
    model = FairKMeans(10, delta=0.1, priority=1, random_state=0)
    labels = model.fit_predict(X, sensitive_features=table["race"])
    squares = pd.Series(((X - model.cluster_centers_[labels]) ** 2).sum(axis=1))
    assert squares.groupby(table["race"]).mean().max() <= 1.9555
    assert model.max_violation_ < 1


def few_with_no_route(seed):
    """Trips to three sites. A group of four has a route only to the first, which all prefer."""
    travel = 10 * np.random.default_rng(seed).random((40, 3)) * [0.3, 1, 1]
    travel[36:, 1:] = 999_999
    return {"X": None, "travel": travel, "sensitive_features": np.repeat([0, 1, 2], [20, 16, 4])}


@pytest.mark.filterwarnings("ignore:A group of under 10")
@pytest.mark.parametrize("people", [None, np.ones(40)])
def test_a_group_that_does_not_count_is_not_sent_just_anywhere(people):
    data = few_with_no_route(0)
    model = FairKMedian(3, alpha=1, max_size=16, priority=1, rounding="exact", random_state=0)
    model.fit(**data, people=people)
    assert model.radius_ < 10
    assert model.objective_lower_bound_ <= model.objective_


@pytest.mark.filterwarnings("ignore:A group of under 10")
def test_the_proof_of_sites_ends_where_a_huge_cost_counts_for_nothing():
    model = FairKMedian(2, alpha=0.7, priority=1, init="searched", random_state=0)
    assert 0 < model.fit(**few_with_no_route(1)).objective_lower_bound_ <= 1.05 * model.objective_


def test_zones_in_one_piece_keep_their_radius_and_centers():
    rng = np.random.default_rng(9)
    grid = np.argwhere(np.ones((7, 7))).astype(float)
    data = {
        "neighbors": np.argwhere(np.triu(cdist(grid, grid) == 1)),
        "group_counts": rng.poisson([3 + 2 * grid[:, 0], 14 - 1.4 * grid[:, 0]]).T,
        "X": grid + rng.random(grid.shape) / 2,
    }
    plain, fair = (
        FairKCenter(3, delta=0.25, priority=priority, random_state=0).fit(**data).result_
        for priority in (0, 1)
    )
    assert fair.center_indices.tolist() == plain.center_indices.tolist()
    assert fair.radius <= plain.radius
    assert fair.worst_cost <= plain.worst_cost
