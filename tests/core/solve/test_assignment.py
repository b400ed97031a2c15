"""Every route to the fractional assignment, against the LP with a variable for each pair."""

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from scipy.optimize import linprog

from kfc_core import FairKCenter, FairKMeans, FairKMedian, InputError
from kfc_core.estimators.base import Data
from kfc_core.model import blocks, layout
from kfc_core.model.layout import Layout
from kfc_core.model.rules import LARGEST_SIZE, SMALLEST_SIZE
from kfc_core.solve.people.assignment import growing, lp_choice
from kfc_core.solve.people.assignment.fractional import assign
from kfc_core.solve.people.radius import opening, pricing

N, K = 150, 6


def make(seed):
    """A problem, with its group counts and costs worked out independently."""
    rng = np.random.default_rng(seed)
    first, second = rng.integers(4, size=N), rng.integers(2, size=N)
    X = rng.normal(size=(N, 2)) + rng.choice([0.5, 3]) * rng.normal(size=(4, 2))[first]
    X = (
        np.round(X) + np.arange(N)[:, None] * (np.arange(N)[:, None] < K) / 9
        if seed % 7 == 0
        else X
    )
    groups = pd.DataFrame({"a": first, "b": second} if seed % 2 else {"a": first})
    counts = np.hstack([np.eye(groups[c].max() + 1)[groups[c]] for c in groups])
    rules = [{"delta": 0}, {"delta": 0.2}, {"alpha": 0.7}][seed % 3]
    people, data = np.ones(N), Data(X, groups)
    distances = np.linalg.norm(X[:K, None] - X, axis=2)
    if seed % 5 == 1:
        people = rng.integers(1, 5000, N).astype(float)
        data = Data(X, groups, people=people)
    elif seed % 5 == 2:
        distances = np.where(rng.random((K, N)) < 0.15, np.inf, distances)
        data = Data(None, groups, travel=distances.T)
    if seed % 4 == 3:
        rules |= {"min_size": int(people.sum() / K * 0.8), "max_size": int(people.sum() / K * 1.2)}
    estimator = [FairKCenter, FairKCenter, FairKMedian, FairKMeans][seed // 3 % 4]
    problem = estimator(K, **rules)._problem(data)
    costs = distances ** (2 if estimator is FairKMeans else 1) * people
    return problem, counts * people[:, None], people, distances, costs


def rule_rows(problem, counts, people):
    """The rules of one center, as ``rows @ x <= limits``."""
    rows = [counts.T - np.outer(problem.bounds.alpha, people)]
    rows += [np.outer(problem.bounds.beta, people) - counts.T, [people, -people]]
    sizes = [problem.limits[LARGEST_SIZE] or people.sum(), -(problem.limits[SMALLEST_SIZE] or 0)]
    return np.vstack(rows) / people.mean(), np.r_[
        np.zeros(2 * counts.shape[1]), sizes
    ] / people.mean()


def least_total(problem, counts, people, allowed, costs):
    rows, limits = rule_rows(problem, counts, people)
    found = linprog(
        np.where(allowed, costs, 0).ravel(),
        sparse.kron(sparse.eye(K), rows),
        np.tile(limits, K),
        sparse.kron(np.ones((1, K)), sparse.eye(N)),
        np.ones(N),
        np.column_stack([np.zeros(K * N), allowed.ravel()]),
    )
    return found.fun if found.status == 0 else None


def take_route(monkeypatch, route):
    if "interior" in route:
        monkeypatch.setattr(lp_choice, "CROWDED_ANYWHERE", 0)
    if "stalled" in route:
        monkeypatch.setattr("kfc_core.solve.lp.interior.MOST_STEPS", 9)
    elif "interior" in route:
        monkeypatch.setattr(growing, "Simplex", None)
    if "long" in route:
        monkeypatch.setattr(growing, "LONG", 0)
        monkeypatch.setattr(growing, "SPARSE", 0)
        monkeypatch.setattr(layout, "HELD_DISTANCES", 0)
        monkeypatch.setattr(opening, "SAMPLE", 40)
        monkeypatch.setattr(pricing, "HELD_STEPS", 20)
        monkeypatch.setattr(pricing, "SAMPLE", 20)
        monkeypatch.setattr(
            blocks, "chunks", lambda length, _: (slice(i, i + 40) for i in range(0, length, 40))
        )


@pytest.mark.parametrize(
    "route", ["simplex", "interior", "long", "long interior", "stalled interior"]
)
@pytest.mark.parametrize("seed", range(12))
def test_radius_and_total_are_those_of_the_full_lp(monkeypatch, route, seed):
    take_route(monkeypatch, route)
    problem, counts, people, distances, costs = make(seed)
    found = assign(problem, Layout(problem.space, np.arange(K)))
    within = distances <= found.radius * (1 + 1e-12)
    best = least_total(problem, counts, people, within, costs)
    if problem.goal.minimax:
        nearer = distances < found.radius * (1 - 1e-12)
        assert least_total(problem, counts, people, nearer, costs) is None
    assert found.priced.bound <= best * (1 + 1e-7)
    assert best * (1 - 1e-5) <= found.priced.total <= best * 1.0021

    x = found.flow.parts[found.flow.owner].T
    rows, limits = rule_rows(problem, counts, people)
    assert x.sum(axis=0) == pytest.approx(1)
    assert (x @ rows.T <= limits + 1e-3).all()
    assert x[~within].sum() < 1e-9
    assert (x * np.where(within, costs, 0)).sum() == pytest.approx(found.priced.total)


def test_many_clusters_and_groups_keep_sizes_and_the_violation_bound():
    rng = np.random.default_rng(0)
    group = rng.integers(12, size=3000)
    X = rng.normal(size=(3000, 3)) + rng.normal(size=(12, 3))[group]
    model = FairKCenter(30, init=list(range(30)), min_size=100, max_size=100)
    labels = model.fit_predict(X, sensitive_features=group)
    counts, due = pd.crosstab(labels, group).to_numpy(), np.bincount(group) / 30
    assert (counts.sum(axis=1) == 100).all()
    assert (counts > due * 0.8 - 2).all() and (counts < due / 0.8 + 2).all()
    assert np.linalg.norm(X - X[labels], axis=1).max() <= model.lp_radius_ * (1 + 1e-12)


def long_table(rows=40_000):
    rng = np.random.default_rng(1)
    group = rng.integers(3, size=rows)
    return rng.normal(size=(rows, 2)) + 2 * rng.normal(size=(3, 2))[group], group


def test_blocks_and_threads_change_no_result(monkeypatch):
    X, group = long_table(70_000)
    model = FairKCenter(6, delta=0.1, random_state=0)
    held = model.fit(X, sensitive_features=group).result_
    monkeypatch.setattr(layout, "HELD_DISTANCES", 0)
    monkeypatch.setattr(blocks, "BLOCKS_A_TASK", 1)
    results = []
    for threads in (1, 3):
        monkeypatch.setattr(blocks, "THREADS", threads)
        results.append(model.fit(X, sensitive_features=group).result_)
        assert "distances" not in vars(results[-1].layout)
    one, three = results
    assert np.array_equal(one.labels, three.labels)
    assert np.array_equal(one.center_indices, held.center_indices)
    assert (one.lp_radius, one.lower_bound) == (held.lp_radius, held.lower_bound)
    trips = np.linalg.norm(X - one.cluster_centers[one.labels], axis=1)
    assert one.distances == pytest.approx(trips)
    assert trips.mean() == pytest.approx(held.mean_distance, rel=0.002)
    assert one.max_violation < 2


@pytest.mark.parametrize(
    "model", [FairKMeans(3), FairKCenter(3, init="searched"), FairKCenter(3, max_size=900)]
)
def test_what_needs_all_distances_is_refused_on_a_long_table(monkeypatch, model):
    monkeypatch.setattr("kfc_core.solve.conflicts.checks.MAX_HELD_ROWS", 999)
    X, group = long_table(1000)
    with pytest.raises(InputError, match=r"takes up to 999 rows.*there are 1,000 rows"):
        model.fit(X, sensitive_features=group)


def test_too_many_crossed_groups_are_refused_with_the_limit():
    rng = np.random.default_rng(0)
    with pytest.raises(InputError, match=r"50 bounded groups.*k = 100 is over the limit of 4,000"):
        FairKCenter(100).fit(
            rng.random((600, 2)), sensitive_features=rng.integers(25, size=(600, 3))
        )
