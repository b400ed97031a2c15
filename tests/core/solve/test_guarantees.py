import numpy as np
import pytest

from kfc_core.model.space import Space
from kfc_core.solve.centers import greedy as centers
from kfc_core.solve.centers import hardest
from kfc_core.solve.centers.greedy import greedy_centers, refine
from kfc_core.solve.proof import few_sites
from tests.helpers import fit
from tests.truth import random_case

SLACK = 1 + 1e-9


@pytest.mark.parametrize("seed", range(60))
def test_approximation_and_lower_bound_against_brute_force(seed):
    case = random_case(seed, 8, 2 + seed % 2)
    optimum, factor = case.optimum(), 3 if case.facilities is None else 5
    for init in ("greedy", "refined", "searched"):
        model = fit(case, init=init, random_state=seed)
        assert model.radius_ <= model.lp_radius_ <= factor * optimum * SLACK
        assert 0 < model.lower_bound_ <= optimum * SLACK


@pytest.mark.parametrize("seed", range(25))
def test_witness_and_cover_bounds_hold_on_their_own(seed, monkeypatch):
    monkeypatch.setattr("kfc_core.solve.proof.certificate.FEW_SITES", 0)
    monkeypatch.setattr("kfc_core.solve.proof.certificate.WITNESS_CANDIDATES", 3)
    monkeypatch.setattr(few_sites, "MOST_SITES", 0)
    monkeypatch.setattr(hardest, "OPENING_WORK", 40)
    case = random_case(100 + seed, 9, 2)
    assert fit(case, init="searched").lower_bound_ <= case.optimum() * SLACK


@pytest.mark.parametrize("seed", range(12))
def test_searched_is_never_worse(seed):
    case = random_case(seed, 150, 5)
    searched = fit(case, init="searched")
    for init in ("greedy", "refined"):
        other = fit(case, init=init)
        assert searched.lp_radius_ <= other.lp_radius_
        assert searched.radius_ <= other.radius_
    assert len(set(searched.center_indices_)) == 5


def test_the_search_finds_better_centers_and_a_better_bound():
    cases = [random_case(seed, 400, 6, facilities=False) for seed in range(6)]
    pairs = [(fit(case, init="searched"), fit(case)) for case in cases]
    assert all(new.lower_bound_ >= old.lower_bound_ for new, old in pairs)
    assert np.mean([new.lp_radius_ / old.lp_radius_ for new, old in pairs]) < 0.95
    assert np.mean([new.lower_bound_ / old.lower_bound_ for new, old in pairs]) > 1.05


@pytest.mark.parametrize("sample_rows", [40_000, 200])
def test_refining_never_raises_the_plain_radius(sample_rows, monkeypatch):
    monkeypatch.setattr(centers, "SAMPLE_ROWS", sample_rows)
    ratios = []
    for seed in range(8):
        case = random_case(seed, 1500, 4)
        greedy = greedy_centers(Space(case.X, case.facilities, case.metric), 4, 0).layout
        before, after = (case.distances(c.centers).min(1).max() for c in (greedy, refine(greedy)))
        assert after < before or (case.facilities is not None and after == before), seed
        ratios.append(after / before)
    assert np.mean(ratios) < 0.95


def test_greedy_opens_the_facility_nearest_the_farthest_person():
    people, sites = np.array([[0.0], [1], [10]]), np.array([[-100.0], [0.5], [9], [200]])
    assert greedy_centers(Space(people, sites), 2, 0).layout.centers.tolist() == [1, 2]
