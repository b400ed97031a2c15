import itertools
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from kfc_core import FairCoverage, FairKCenter, FairKMeans, FairKMedian, FairRezoning, InputError
from kfc_core.model.pieces import count_pieces
from kfc_core.solve.resuming import resume

GOALS = {
    "radius": lambda **rules: FairKCenter(2, init="searched", **rules),
    "mean": lambda **rules: FairKMedian(2, init="searched", **rules),
    "squared": lambda **rules: FairKMeans(2, init="searched", **rules),
    "coverage": lambda **rules: FairCoverage(2, within=3, init="searched", **rules),
    "changes": lambda **rules: FairRezoning(**rules),
    "segregation": lambda **rules: FairRezoning(goal="segregation", **rules),
}


def figure(goal, site_of_row, travel, counts, today):
    people = counts.sum(axis=1)
    trips = travel[np.arange(len(people)), site_of_row]
    shares = np.array([counts[site_of_row == site].sum(axis=0) for site in range(3)]) / counts.sum(
        0
    )
    return {
        "radius": trips[people > 0].max(),
        "mean": trips @ people / people.sum(),
        "squared": trips**2 @ people,
        "coverage": people[trips > 3].sum(),
        "changes": people[site_of_row != today].sum(),
        "segregation": np.abs(shares[:, 0] - shares[:, 1]).sum() / 2,
    }[goal]


@pytest.mark.parametrize("goal", GOALS)
@pytest.mark.parametrize("seed", range(4))
def test_the_best_plan_that_keeps_the_locks(goal, seed):
    rng = np.random.default_rng(seed)
    travel, counts = rng.uniform(1, 9, (7, 3)), rng.integers(1, 6, (7, 2))
    counts[6], today = 0, np.array([0, 0, 1, 1, 2, 2, 2])
    locks = {0: int(travel[0].argmax()), 6: int(rng.integers(3))}
    model = GOALS[goal](delta=0.99, random_state=0).fit(
        None, travel=travel, group_counts=pd.DataFrame(counts), current=today, locked=locks
    )
    found = model.center_indices_[model.labels_]
    plans = (np.array(plan) for plan in itertools.product(range(3), repeat=7))
    best = min(
        figure(goal, plan, travel, counts, today)
        for plan in plans
        if all(plan[row] == site for row, site in locks.items())
        if goal in ("changes", "segregation") or len(set(plan)) <= 2
    )
    assert [found[row] for row in locks] == list(locks.values())
    assert figure(goal, found, travel, counts, today) == pytest.approx(best, rel=0.02)
    assert model.objective_ == pytest.approx(figure(goal, found, travel, counts, today))
    assert 0.98 * best <= model.objective_lower_bound_ <= best + 1e-9
    assert np.isfinite(model.result_.today.distances).all()


@pytest.mark.parametrize("estimator", [FairKCenter, FairKMedian, FairKMeans])
def test_single_people_are_locked_by_the_sites_labels(estimator):
    rng = np.random.default_rng(0)
    points, sex = pd.DataFrame(rng.random((200, 2))), rng.integers(2, size=200)
    sites = pd.DataFrame([[0, 0], [1, 1], [0, 1], [5, 5]], [*"ABCD"])
    locked = pd.Series([None] * 197 + ["D", "", "A"])
    model = estimator(3, delta=0.3, random_state=0)
    model.fit(points, sensitive_features=sex, facilities=sites, locked=locked[::-1].sort_index())
    assert sites.index[model.center_indices_[model.labels_[[197, 199]]]].tolist() == ["D", "A"]
    assert model.blind_objective_ >= np.hypot(4, 4) * (estimator is FairKCenter)


def test_without_sites_a_lock_names_a_zone_of_today():
    points, zones = np.arange(8.0)[:, None], [*"WWWWEEEE"]
    labels = FairKMedian(2).fit(points, current=zones, locked={0: "E"}).labels_
    assert labels[0] == labels[7] != labels[1]
    with pytest.raises(InputError, match="Give facilities, travel or current"):
        FairKMedian(2).fit(points, locked={0: "E"})


def town(side=8):
    x, y = np.divmod(np.arange(side * side), side)
    pairs = [(a, b) for a, b in itertools.combinations(range(side * side), 2)
             if abs(x[a] - x[b]) + abs(y[a] - y[b]) == 1]  # fmt: skip
    return np.c_[x, y], {
        "group_counts": {"low": 9 - x, "other": 1 + x},
        "current": 1 * (x >= side // 2),
        "facilities": [[1, 3], [side - 2, 3]],
        "neighbors": pairs,
    }


def test_a_lock_far_from_its_zone_gets_a_corridor():
    points, data = town()
    model = FairRezoning(goal="segregation", max_changes=0.15, random_state=0)
    labels = model.fit(points, **data, locked={63: 0, 0: 1}).labels_
    assert labels[[63, 0]].tolist() == [0, 1]
    assert count_pieces(np.array(data["neighbors"]), labels, 2).tolist() == [1, 1]


@pytest.mark.parametrize(
    ("rules", "more", "why"),
    [
        ({"max_detour": 1.5}, {}, "the longest detour"),
        ({"max_distance": 5}, {}, "the longest distance"),
        ({"max_changes": 5}, {}, "the budget of moves"),
        ({}, {"close": [0]}, "the sites to close"),
        ({}, {"capacity": [5, 1000]}, "seats"),
    ],
)
def test_a_lock_that_one_rule_forbids_is_named(rules, more, why):
    points, data = town()
    with pytest.raises(InputError, match=f"1 lock .*“row 63” to “site 0” .*{why}"):
        FairRezoning(delta=0.9, **rules).fit(points, **data, **more, locked={63: 0, 60: 1})


def test_among_many_locks_the_one_in_the_way_is_named():
    points, data = town()
    model = FairRezoning(goal="segregation", max_changes=25, random_state=0)
    with pytest.raises(InputError, match=r"the locks.*drop the lock of “row 63” to “site 0”[;.]"):
        model.fit(points, **data, locked={63: 0, 32: 0, 0: 0, 1: 0, 50: 1})


def test_resuming_mends_an_edit_and_keeps_its_lock():
    points, data = town()
    model = FairRezoning(goal="segregation", max_changes=0.1, random_state=0)
    solved = model.fit(points, **data, locked={47: 0}).result_
    edited = np.array(data["current"])
    edited[[47, 7]] = 0, 1  # two islands, of which the first is locked
    found = resume(solved.problem, replace(solved, labels=edited), model._fitted_method)
    assert (found.labels[47], found.notes, found.broken_rules) == (0, (), [])
    assert found.objective_lower_bound <= found.objective < solved.today.objective
    again = resume(solved.problem, solved, model._fitted_method)
    assert again.objective <= solved.objective + 1e-12
