"""Whole areas, travel tables and zones in one piece, against every plan or a plain program."""

import itertools
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from benchmarks.districts import synthetic, yardstick
from kfc_core import FairKCenter, FairKMeans, FairKMedian, FairRezoning, InputError, progress
from tests.helpers import ROOT
from tests.zoning import grid_neighbours, pieces_by_flooding

ROWS, SITES = np.arange(9), 3
PLANS = np.array(list(itertools.product(range(SITES), repeat=len(ROWS))))
PAIRS = grid_neighbours(3, 3)
KINDS = [FairKCenter, FairKMedian, FairKMeans, FairRezoning]


def tiny(seed):
    """Nine areas, one empty; fractions, no metric, missing pairs and seats, by turns."""
    rng = np.random.default_rng(seed)
    counts = rng.integers(0, 9, (9, 2)) * (rng.uniform(0.5, 1.5, (9, 2)) if seed % 2 else 1.0)
    counts[rng.integers(9)] = 0
    today, travel = ROWS // 3, rng.uniform(1, 9, (9, SITES)).round(1)
    travel[(rng.random((9, SITES)) < 0.15) & (today[:, None] != np.arange(SITES))] = np.inf
    seats = np.full(SITES, counts.sum() * (0.45 if seed % 3 else 1))
    return {"travel": travel, "group_counts": counts, "capacity": seats, "current": today}


def scores(kind, data, delta, plans):
    """The goal's figure for each plan; infinite if it breaks a rule."""
    counts, people = data["group_counts"], data["group_counts"].sum(axis=1)
    trips = np.where(people > 0, data["travel"][ROWS, plans], 0)
    allowed, shares = np.isfinite(trips).all(axis=1), counts.sum(axis=0) / people.sum()
    for site in range(SITES):
        inside = (plans == site) @ counts
        size = inside.sum(axis=1, keepdims=True)
        allowed &= size[:, 0] <= data["capacity"][site] + 1e-9
        allowed &= (inside <= size * shares / (1 - delta) + 1e-9).all(axis=1)
        allowed &= (inside >= size * shares * (1 - delta) - 1e-9).all(axis=1)
    trips = np.where(allowed[:, None], trips, 0)
    figures = {
        FairKCenter: trips.max(axis=1),
        FairKMedian: trips @ people / people.sum(),
        FairKMeans: trips**2 @ people,
        FairRezoning: (plans != data["current"]) @ people,
    }
    return np.where(allowed, figures[kind], np.inf)


def estimator(kind, **options):
    clusters = {} if kind is FairRezoning else {"n_clusters": SITES}
    return kind(**clusters, random_state=0, **options)


def sites_of(model):
    return model.center_indices_[model.labels_]


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(8))
def test_the_best_of_every_plan_or_a_refusal(kind, seed):
    data, delta = tiny(seed), (0.25, 0.1, 0.03, 0.15)[seed % 4]
    every, model = scores(kind, data, delta, PLANS), estimator(kind, delta=delta)
    if every.min() == np.inf:
        with pytest.raises(InputError, match="No plan"):
            model.fit(None, **data)
        return
    plan = sites_of(model.fit(None, **data))
    assert scores(kind, data, delta, plan[None])[0] == pytest.approx(model.objective_)
    assert model.objective_ == pytest.approx(every.min(), rel=0.003)
    assert model.objective_lower_bound_ <= every.min() + 1e-6
    empty = data["group_counts"].sum(axis=1) == 0
    assert (plan == data["current"])[empty].all()
    if kind is FairRezoning:
        means = scores(FairKMedian, data, delta, PLANS)[every <= every.min() + 1e-9]
        assert model.result_.mean_distance == pytest.approx(means.min())


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(4))
def test_zones_in_one_piece_meet_every_rule_and_the_bound_holds(kind, seed):
    data = tiny(seed)
    every = scores(kind, data, 0.25, PLANS)
    in_order = np.argsort(every)[: np.isfinite(every).sum()]
    whole = [p for p in in_order if max(pieces_by_flooding(PAIRS, PLANS[p], SITES)) == 1]
    model = estimator(kind, delta=0.25)
    if not whole:
        with pytest.raises(InputError, match="No plan"):
            model.fit(None, **data, neighbors=PAIRS)
        return
    plan = sites_of(model.fit(None, **data, neighbors=PAIRS))
    assert max(pieces_by_flooding(PAIRS, plan, SITES)) == 1
    assert scores(kind, data, 0.25, plan[None])[0] == pytest.approx(model.objective_)
    assert model.objective_lower_bound_ <= every[whole[0]] + 1e-6
    # The search leaves each site an area, and the one that it stands in if it has that today.
    homes = data["travel"].argmin(axis=0)
    homes = homes[data["current"][homes] == np.arange(SITES)]
    sought = [
        p
        for p in whole
        if len(set(PLANS[p])) == SITES and (PLANS[p] == data["current"])[homes].all()
    ]
    assert model.objective_ <= 1.003 * every[sought].min(initial=np.inf)


@pytest.mark.parametrize("seed", [1, 2, 5])
def test_a_refusal_names_the_fairest_delta(seed):
    data = tiny(seed)
    possible = (d for d in range(100) if scores(FairRezoning, data, d / 100, PLANS).min() < np.inf)
    with pytest.raises(InputError, match="--delta") as refusal:
        FairRezoning(delta=0).fit(None, **data)
    assert refusal.value.remedy.changes["delta"] == next(possible) / 100


@pytest.mark.parametrize(
    ("blocks", "schools", "groups", "delta"), [(700, 6, 2, 0.2), (500, 8, 3, 0.3)]
)
def test_a_district_is_within_2_percent_of_the_whole_program(blocks, schools, groups, delta):
    data = synthetic(blocks, schools, 1, groups)
    model = FairRezoning(delta=delta, max_detour=2.5).fit(**data)
    best = yardstick(data, delta, 2.5, seconds=600).total
    assert 0 < model.objective_lower_bound_ <= round(best) <= model.objective_ <= 1.02 * best
    assert model.max_violation_ == 0


def test_zones_are_as_good_as_the_nearer_neighbour_program():
    data = synthetic(80, 3, 2, contiguous=True)
    model = FairRezoning(delta=0.15, random_state=0).fit(**data)
    assert pieces_by_flooding(data["neighbors"], model.labels_, 3) == [1, 1, 1]
    assert 0 < model.objective_ <= 1.02 * yardstick(data, 0.15, None, seconds=600).total < np.inf


@pytest.mark.parametrize("kind", [FairKCenter, FairKMedian, FairKMeans])
@pytest.mark.parametrize("weighted", [True, False])
def test_zones_in_one_piece_without_sites(kind, weighted):
    rng, pairs = np.random.default_rng(0), grid_neighbours(8, 8)
    X = np.array(list(np.ndindex(8, 8)), dtype=float)
    group = X[:, 0] + rng.normal(0, 1.5, 64) > 3.5
    people = rng.integers(0, 5, 64) * 0.7 if weighted else np.ones(64)
    model = kind(3, delta=0.2, min_size=5, random_state=0)
    model.fit(X, sensitive_features=group, people=people if weighted else None, neighbors=pairs)
    assert pieces_by_flooding(pairs, model.labels_, 3) == [1, 1, 1]
    shares = np.bincount(model.labels_, people * group) / np.bincount(model.labels_, people)
    overall = people @ group / people.sum()
    assert 0.8 * overall - 1e-9 <= shares.min() <= shares.max() <= overall / 0.8 + 1e-9
    bound = model.objective_lower_bound_ or model.result_.bound_here
    assert 0 < bound <= model.objective_ + 1e-9


def street(counts, today, **more):
    X, pairs = np.arange(len(today))[:, None], [(i, i + 1) for i in range(len(today) - 1)]
    return {
        "X": X,
        "group_counts": pd.DataFrame(counts),
        "current": today,
        "neighbors": pairs,
    } | more


def test_an_empty_area_moves_only_to_keep_a_zone_whole():
    counts = [(4, 0), (0, 0), (0, 0), (0, 4), (0, 0), (2, 2)]
    data = street(counts, [0, 0, 1, 1, 1, 1], facilities=[[0], [5]])
    assert FairRezoning(delta=0).fit(**data).labels_.tolist() == [0, 0, 0, 0, 1, 1]
    split = FairRezoning(delta=0).fit(**data | {"neighbors": None})
    assert split.labels_.tolist() == [0, 0, 1, 0, 1, 1]


def test_a_zone_that_is_split_today_may_stay_so():
    model = FairRezoning(delta=0).fit(**street([(1, 1)] * 3, [0, 1, 0], facilities=[[0], [1]]))
    assert model.objective_ == 0
    assert "in several pieces, as it is today" in model.result_.notes[0]


def test_a_site_can_close_and_another_open():
    today, sites = [0, 0, 1, 1, 1, 1], [[0], [3], [5]]
    data = street([(1, 1)] * 6, today, facilities=sites, capacity=[6, 0, 6], keep=[2])
    assert FairRezoning().fit(**data).labels_.tolist() == [0, 0, 0, 2, 2, 2]


@pytest.mark.parametrize(("contiguous", "stage"), [(False, "Placing"), (True, "Drawing")])
def test_progress_is_reported_and_can_cancel(contiguous, stage):
    def cancel(now, fraction):
        if (now or "").startswith(stage) and fraction:
            raise KeyboardInterrupt

    with progress.watching(cancel), pytest.raises(KeyboardInterrupt):
        FairRezoning(delta=0.1).fit(**synthetic(500, 8, 1, contiguous=contiguous))


def test_a_small_district_compiles_nothing():
    code = (
        "import sys; from kfc_core import FairRezoning as F;"
        "F(delta=0).fit([[0], [1], [2]], current=[0, 0, 1], group_counts=[[2, 0], [1, 1], [0, 2]]);"
        "assert 'numba' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", code], cwd=ROOT, check=True)
