"""`searched` against every choice of sites, and against set cover by integer programming."""

import itertools
from bisect import bisect_left

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, milp
from scipy.spatial.distance import cdist

from kfc_core import FairKCenter, InputError
from kfc_core.solve.centers import hardest
from kfc_core.solve.proof import few_sites

ROWS, SITES, K = 14, 6, 3


def works(travel, counts, delta, fewest, most, radius, whole):
    """A variable for each row and site; `counts` is rows x groups."""
    rows, sites = np.nonzero(travel <= radius)
    if len(set(rows)) < len(travel):
        return False
    people, share = counts.sum(axis=1, keepdims=True), counts.sum(axis=0) / counts.sum()
    rules = np.hstack(
        [counts - people * share / (1 - delta), people * share * (1 - delta) - counts]
    )
    at = sites == np.arange(travel.shape[1])[:, None]
    constraints = [
        LinearConstraint(np.vstack([rules[rows].T * here for here in at]), ub=1e-9),
        LinearConstraint(rows == np.arange(len(travel))[:, None], 1, 1),
        LinearConstraint(at * people[rows, 0], fewest, most),
    ]
    return milp(np.zeros(len(rows)), constraints=constraints, integrality=whole).status == 0


def best_radius(travel, counts, delta, fewest, seats, keep, whole):
    radii = np.unique(travel[travel < np.inf])
    best = len(radii)
    for choice in map(list, itertools.combinations(range(SITES), K)):

        def fits(radius, choice=choice):
            return works(travel[:, choice], counts, delta, fewest, seats[choice], radius, whole)

        if set(keep) <= set(choice) and best and fits(radii[best - 1]):
            best = bisect_left(radii[:best], True, key=fits)
    return radii[best] if best < len(radii) else None


@pytest.mark.parametrize("rows_are", ["split", "whole", "weighted"])
@pytest.mark.parametrize("seed", range(6))
def test_few_sites_give_the_proven_optimum_on_any_travel_table(rows_are, seed):
    rng = np.random.default_rng(seed)
    group, delta = rng.permutation(ROWS) % 2, float(rng.choice([0.15, 0.3]))
    travel = rng.random((ROWS, SITES)) + 0.5 * (group[:, None] == np.arange(SITES) % 2)
    travel[rng.random(travel.shape) < 0.1] = np.inf
    people = rng.integers(1, 9, ROWS) if rows_are == "weighted" else np.ones(ROWS, dtype=int)
    fewest, keep = int(people.sum() // 4 * (seed % 2)), [seed] if seed % 3 == 0 else []
    seats = np.ceil(people.sum() * rng.uniform(0.3, 0.6 if seed < 4 else 3, SITES))
    counts = np.eye(2)[group] * people[:, None]
    best = best_radius(travel, counts, delta, fewest, seats, keep, rows_are != "split")
    rounding = "auto" if rows_are == "split" else "exact"
    model = FairKCenter(
        K, delta=delta, init="searched", rounding=rounding, min_size=fewest, random_state=0
    )
    data = {"travel": travel, "capacity": seats, "keep": keep, "sensitive_features": group}
    data |= {"people": people} if rows_are == "weighted" else {}
    if best is None:
        with pytest.raises(InputError):
            model.fit(None, **data)
        return
    model.fit(None, **data)
    assert (model.lp_radius_ if rows_are == "split" else model.radius_) == best
    assert model.lower_bound_ == pytest.approx(best)
    assert set(keep) <= set(model.center_indices_)


def test_the_bound_holds_when_the_work_runs_out(monkeypatch):
    rng = np.random.default_rng(0)
    points, sites = rng.random((200, 2)), rng.random((20, 2))
    data = {"sensitive_features": (points[:, 0] * 3).astype(int), "facilities": sites}
    model = FairKCenter(5, delta=0.3, init="searched", random_state=0)
    best = model.fit(points, **data).lp_radius_
    assert model.lower_bound_ == pytest.approx(best)
    monkeypatch.setattr(few_sites, "WORK", 2 * few_sites.PROPOSAL_WORK)
    assert model.fit(points, **data).lower_bound_ <= best <= model.lp_radius_


def set_cover_optimum(distances, k, keep=()):
    def fits(radius):
        covered = LinearConstraint(distances <= radius, lb=1)
        kept = np.isin(np.arange(distances.shape[1]), keep)
        found = milp(np.ones(len(kept)), constraints=covered, integrality=1, bounds=(kept, 1))
        return found.status == 0 and found.fun < k + 0.5

    radii = np.unique(distances)
    return radii[bisect_left(radii, True, key=fits)]


@pytest.mark.parametrize("seed", range(6))
def test_covering_finds_the_optimum_and_bounds_it(seed):
    points = np.random.default_rng(seed).random((150, 2))
    points = np.unique((points * 25).round(), axis=0) if seed % 2 else points
    k, keep = 4 + 2 * seed, [3, 7][: seed % 3]
    best = set_cover_optimum(cdist(points, points), k, keep)
    model = FairKCenter(k, init="searched", random_state=0).fit(points, keep=keep)
    assert best * 0.95 <= model.lower_bound_ <= best * (1 + 1e-12)
    assert model.radius_ == pytest.approx(best)
    assert len(set(model.center_indices_)) == k and set(keep) <= set(model.center_indices_)


@pytest.mark.parametrize("seed", range(3))
def test_a_sample_of_the_candidates_proves_nothing_false(seed, monkeypatch):
    monkeypatch.setattr(hardest, "MOST_CANDIDATES", 60)
    monkeypatch.setattr(hardest, "WATCHED", 30)
    points = np.random.default_rng(seed).random((150, 2))
    best = set_cover_optimum(cdist(points, points), 5)
    model = FairKCenter(5, init="searched", random_state=0).fit(points)
    assert model.lower_bound_ <= best * (1 + 1e-12) <= model.radius_ * (1 + 1e-9)
