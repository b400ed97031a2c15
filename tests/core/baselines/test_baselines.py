import numpy as np
import pytest

from kfc_core import InputError, Result
from tests.helpers import baseline, fit
from tests.truth import random_case

SLACK = 1 + 1e-9


@pytest.mark.parametrize("seed", range(12))
def test_greedy_is_within_twice_the_plain_optimum(seed):
    case = random_case(seed, 8, 3, facilities=False)
    result = baseline("greedy", case)
    assert result.max_violation == pytest.approx(case.violation(result.labels))
    case.bounds = {"alpha": 1}
    assert result.radius <= 2 * case.optimum() * SLACK


@pytest.mark.parametrize("seed", range(12))
def test_bera(seed):
    small, large = random_case(seed, 8, 2), random_case(seed, 120, 4)
    factor = 4 if small.facilities is None else 5
    assert baseline("bera", small).radius <= factor * small.optimum() * SLACK
    result = baseline("bera", large)
    assert isinstance(result, Result)
    assert large.violation(result.labels) <= 4 * large.groups.shape[1] + 3
    assert result.lp_radius == fit(large, init="greedy").lp_radius_


@pytest.mark.parametrize("seed", range(12))
def test_ahmadian(seed):
    for n, k in ((6, 3), (100, 4)):
        case = random_case(seed, n, k, attributes=1, facilities=False)
        case.bounds = {"alpha": min(1, case.members.mean(axis=0).max() + 0.05)}
        result = baseline("ahmadian", case)
        assert case.violation(result.labels) <= 2
        assert (
            case.trips(result.center_indices, result.labels).max() <= 3 * result.lp_radius * SLACK
        )
        if n == 2 * k:  # every point is a candidate, so its proof applies, up to the grid's step
            assert result.radius <= 3 * 1.1 * case.optimum() * SLACK


@pytest.mark.parametrize("seed", range(12))
def test_bercea(seed):
    small, large = random_case(seed, 8, 2, attributes=1), random_case(seed, 40, 3, attributes=1)
    result, optimum = baseline("bercea", small), small.optimum()
    assert result.lp_radius <= optimum * SLACK
    assert result.radius <= (3 if small.facilities is None else 5) * optimum * SLACK
    assert large.violation(baseline("bercea", large).labels) < 2


@pytest.mark.parametrize(
    ("name", "n", "attributes", "bounds", "reason"),
    [
        ("ahmadian", 30, 2, {"alpha": 0.9}, "one protected attribute"),
        ("ahmadian", 30, 1, {"delta": 0.2}, "one alpha"),
        ("ahmadian", 50_000, 1, {"alpha": 0.9}, "too long"),
        ("bercea", 30, 2, {"delta": 0.2}, "one protected attribute"),
        ("bercea", 1_000, 1, {"delta": 0.2}, "1,000,000 variables"),
        ("bera", 100_000, 1, {"delta": 0.2}, "too long"),
        ("other", 30, 1, {"delta": 0.2}, "must be one of"),
    ],
)
def test_refusals_give_the_reason(name, n, attributes, bounds, reason):
    case = random_case(4, n, 4, attributes, facilities=False)
    case.bounds = bounds
    with pytest.raises(InputError, match=reason):
        baseline(name, case)


@pytest.mark.parametrize("name", ["paper", "greedy", "bera", "ahmadian", "bercea"])
def test_identical_points(name):
    case = random_case(1, 6, 1, attributes=1, facilities=False)
    case.X, case.bounds = np.zeros((6, 2)), {"alpha": 1.0}
    assert baseline(name, case).radius == 0
