import numpy as np
import pandas as pd
import pytest

from kfc_core import FairKCenter
from kfc_core.baselines.literal import build_literal_lp
from kfc_core.solve.people.radius.joiners import find_joiners
from tests.helpers import baseline, fit, outside
from tests.truth import random_case


@pytest.mark.parametrize("seed", range(40))
def test_lambda_and_distance_match_a_per_person_lp(seed):
    case = random_case(seed, 90, 2 + seed % 5)
    model = fit(case, init=("greedy", "refined")[seed % 2], rounding="iterative")
    centers, radius = model.center_indices_, model.lp_radius_
    distances = case.distances(centers)
    least = case.lp_distance(centers, radius)
    assert least is not None
    assert np.isclose(distances, radius, rtol=1e-9).any()
    assert case.lp_distance(centers, distances[distances < radius * (1 - 1e-8)].max()) is None
    assert case.trips(centers, model.labels_).sum() <= 1.01 * least


@pytest.mark.parametrize("seed", range(6))
def test_the_default_stays_within_one_percent_of_the_lp(seed):
    case = random_case(seed, 500, 5)
    model = fit(case)
    least = case.lp_distance(model.center_indices_, model.lp_radius_)
    assert case.trips(model.center_indices_, model.labels_).sum() <= 1.01 * least


@pytest.mark.parametrize("seed", range(12))
def test_the_two_routes_agree(seed):
    case = random_case(seed, 60, 4)
    fast, literal = fit(case, init="greedy"), baseline("paper", case, epsilon=0.01)
    assert literal.center_indices.tolist() == fast.center_indices_.tolist()
    assert fast.lp_radius_ <= literal.lp_radius <= fast.lp_radius_ + 0.01
    assert literal.radius <= literal.lp_radius
    for probe in literal.trace:
        assert (probe.outcome == "feasible") == (probe.radius >= fast.lp_radius_)


@pytest.mark.parametrize("seed", range(15))
def test_the_lemmas_bound_the_size_of_the_lp(seed):
    case = random_case(seed, 70, 2 + seed % 4)
    result = fit(case).result_
    problem, k, n = result.problem, case.k, 70
    signatures, groups = len(case.groups.drop_duplicates()), case.members.shape[1]
    joiners = find_joiners(result.layout.distances, problem.groups.signature, result.lp_radius)
    reach = case.distances(result.center_indices) <= result.lp_radius * (1 + 1e-12)
    assert len(joiners.in_circle) == len(np.unique(reach, axis=0)) <= min(2**k - 1, n)
    assert (joiners.in_circle[joiners.joiner] == reach).all()
    lp = build_literal_lp(problem, joiners)
    most = min(2 ** (k - 1) * k * signatures, n * k)
    assert len(lp.model.variables()) == joiners.variables <= most
    # The paper counts a two-sided fairness row once, and x >= 0 as a constraint.
    rows = {row.name.removeprefix("max_").removeprefix("min_") for row in lp.model.constraints()}
    assert len(rows) + joiners.variables <= k * groups + min(2**k * signatures, n * k) + most


def test_more_than_64_centers():
    case = random_case(1, 260, 70, attributes=1)
    model = fit(case)
    distances = case.distances(model.center_indices_)
    assert case.lp_distance(model.center_indices_, model.lp_radius_) is not None
    below = distances[distances < model.lp_radius_ * (1 - 1e-8)].max()
    assert case.lp_distance(model.center_indices_, below) is None
    joiners = find_joiners(distances.T, np.zeros(260, dtype=int), 0.8)
    assert (joiners.in_circle[joiners.joiner] == (distances <= 0.8)).all()


@pytest.mark.parametrize("name", ["reuters", "victorian", "4area", "bank", "census", "creditcard"])
def test_published_radii_on_the_given_centers(name):
    folder, expected = outside("paper")
    spec = expected[name]
    table = pd.read_csv(folder / spec["file"], sep=spec["separator"])
    for case in spec["cases"]:
        model = FairKCenter(spec["k"], alpha=case["alpha"], init=spec["greedy_centers_from_row_0"])
        model.fit(table[spec["features"]], sensitive_features=table[spec["protected"]])
        assert model.lp_radius_ == pytest.approx(case["radius_on_these_centers"], rel=1e-8)
        assert model.max_violation_ < 1
