import numpy as np
import pytest

from kfc_core import FairKCenter
from kfc_core.solve.people.assignment.flow import Flow
from kfc_core.solve.people.assignment.fractional import assign
from kfc_core.solve.people.rounding import exact, repair
from kfc_core.solve.people.rounding.iterative import round_iteratively, round_randomly
from tests.helpers import fit
from tests.truth import Case, random_case


def test_random_rounding_matches_the_lp_on_average():
    result = fit(random_case(2, 120, 4)).result_
    groups, flow = result.problem.groups, assign(result.problem, result.layout).flow
    assert (np.abs(flow.amounts - flow.amounts.round()) > 0.01).any()
    rng = np.random.default_rng(0)
    draws = np.array([groups.counts(round_randomly(flow, rng), 4) for _ in range(3000)])
    expected = flow.amounts.T @ groups.membership[flow.signature]
    assert (np.abs(draws.mean(0) - expected) <= 4.5 * draws.std(0) / np.sqrt(3000) + 1e-6).all()


@pytest.mark.parametrize("attributes", [1, 2, 3, 4])
@pytest.mark.parametrize("seed", range(6))
def test_iterative_rounding_keeps_its_bound(seed, attributes):
    case = random_case(seed, 150, 5, attributes)
    case.bounds, limit = {"delta": 0.0}, 2 if attributes == 1 else 4 * attributes + 3
    model = fit(case, rounding="iterative")
    assert case.violation(model.labels_) < limit
    # The hardest input: everyone is split among all centers.
    result, weights = model.result_, np.random.default_rng(seed).dirichlet(np.ones(5))
    groups = result.problem.groups
    flow = Flow(np.arange(150), groups.signature, np.tile(weights, (150, 1)))
    assert case.violation(round_iteratively(flow, groups.members, result.layout.distances)) < limit


@pytest.mark.parametrize("pool", [50_000, 40])
@pytest.mark.parametrize("seed", range(10))
def test_auto_improves_on_iterative_within_lambda(seed, pool, monkeypatch):
    monkeypatch.setattr(repair, "POOL", pool)
    case = random_case(seed, 300, 6)
    auto, iterative = fit(case), fit(case, rounding="iterative")
    assert case.violation(auto.labels_) <= case.violation(iterative.labels_) + 1e-9
    assert case.violation(auto.labels_) < 1
    assert auto.radius_ <= auto.lp_radius_ == iterative.lp_radius_


@pytest.mark.parametrize("seed", range(40))
def test_exact_raises_the_radius_only_as_far_as_needed(seed):
    case = random_case(seed, 9, 3)
    model = fit(case, rounding="exact")
    assert case.violation(model.labels_) == 0 == model.max_violation_
    assert model.radius_ == pytest.approx(case.best_radius_on(model.center_indices_))
    assert model.result_.notes == ()


@pytest.mark.parametrize("seed", range(6))
def test_exact_on_larger_problems(seed):
    case = random_case(seed, 300, 5)
    model = fit(case, rounding="exact")
    assert case.violation(model.labels_) == 0
    assert model.lower_bound_ <= model.radius_


def test_exact_says_when_its_work_runs_out(monkeypatch):
    for limit in ("MAX_PROBES", "INTEGER_WORK"):
        monkeypatch.setattr(exact, limit, 0)
    cut_short = 0
    for seed in range(30):
        case = random_case(seed, 9, 3)
        model = fit(case, rounding="exact")
        assert case.violation(model.labels_) == 0
        if model.radius_ > case.best_radius_on(model.center_indices_) * (1 + 1e-9):
            assert model.result_.notes == (exact.LIMIT_NOTE,)
            cut_short += 1
    assert cut_short


def test_exact_merges_clusters_when_a_rare_group_demands_it():
    rng = np.random.default_rng(0)
    X, rare = rng.normal(size=(600, 2)), np.arange(600) < 3
    model = FairKCenter(6, delta=0.3, rounding="exact", random_state=0).fit(
        X, sensitive_features=rare
    )
    assert model.max_violation_ == 0
    assert len(set(model.labels_[rare])) == len(set(model.labels_)) > 1


@pytest.mark.parametrize("seed", range(60))
def test_any_accepted_problem_passes_its_own_recount(seed):
    rng = np.random.default_rng(seed)
    case: Case = random_case(seed, int(rng.integers(4, 70)), int(rng.integers(1, 5)))
    if case.metric != "haversine" and case.facilities is None:
        case.X = case.X * 10.0 ** rng.choice([-15, 0, 15])
    options = {
        "init": rng.choice(["greedy", "refined", "searched"]),
        "assignment": rng.choice(["nearest", "feasible"]),
        "rounding": rng.choice(["auto", "exact", "iterative", "random"]),
    }
    model = fit(case, **options)
    trips = case.trips(model.center_indices_, model.labels_)
    assert model.radius_ == pytest.approx(trips.max(), rel=1e-9, abs=0)
    assert model.max_violation_ == pytest.approx(case.violation(model.labels_))
    assert model.result_.sizes.sum() == len(case.X)
    assert fit(case, **options).labels_.tolist() == model.labels_.tolist()
