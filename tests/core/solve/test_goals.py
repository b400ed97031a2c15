"""Every goal under sizes, seats, kept sites and a longest distance, against integer programs."""

import itertools

import numpy as np
import pytest

from kfc_core import FairKCenter, FairKMeans, FairKMedian, FairRezoning, InputError
from tests.truth import random_case

ESTIMATORS = {"radius": FairKCenter, "mean": FairKMedian, "squared": FairKMeans}
N, K = 36, 3


def ruled_case(seed, facilities=None):
    case, rng = random_case(seed, N, K, facilities=facilities), np.random.default_rng(seed)
    case.bounds = {"delta": float(rng.choice([0.3, 0.5]))}
    sizes = [{"min_size": 9}, {"max_size": 14}, {"min_size": 8, "max_size": 15}, {}][seed % 4]
    data = {}
    if case.facilities is not None:
        data = {"capacity": rng.integers(12, 22, K + 3), "keep": [int(rng.integers(K + 3))]}
    return case, sizes, data


def fitted(goal, case, limits, data, **options):
    model = ESTIMATORS[goal](
        K, metric=case.metric, random_state=0, **case.bounds, **limits, **options
    )
    return model.fit(case.X, sensitive_features=case.groups, facilities=case.facilities, **data)


def size_range(limits, data, centers):
    seats = data["capacity"][list(centers)] if "capacity" in data else np.inf
    return limits.get("min_size", 0), np.minimum(seats, limits.get("max_size", np.inf))


def distances_of(case, model):
    return type(case)(case.X, case.groups, K, {}, model.cluster_centers_, case.metric).distances()


def serves_within(radius, case, distances, sizes, whole=True):
    free = np.where(distances <= radius, 0.0, np.inf)
    return np.isfinite(free).any(axis=1).all() and case.least_cost(free, *sizes, whole) == 0


def site_choices(data):
    return [c for c in itertools.combinations(range(K + 3), K) if data["keep"][0] in c]


def best_on(goal, case, distances, sizes, whole=True):
    if goal != "radius":
        return case.least_cost(distances / N if goal == "mean" else distances**2, *sizes, whole)
    radii = np.unique(distances)
    low, high = 0, len(radii)
    while low < high:
        middle = (low + high) // 2
        works = serves_within(radii[middle], case, distances, sizes, whole)
        low, high = (low, middle) if works else (middle + 1, high)
    return radii[low] if low < len(radii) else None


def recount(goal, trips):
    return {"radius": trips.max(), "mean": trips.mean(), "squared": (trips**2).sum()}[goal]


@pytest.mark.parametrize("goal", ESTIMATORS)
@pytest.mark.parametrize("rounding", ["auto", "iterative", "exact"])
@pytest.mark.parametrize("seed", [0, 1, 2, 3, 6])
def test_limits_hold_and_the_assignment_is_within_one_percent(goal, rounding, seed):
    case, limits, data = ruled_case(seed)
    try:
        model = fitted(goal, case, limits, data, rounding=rounding)
    except InputError:
        assert rounding == "exact"
        assert (
            case.least_cost(np.zeros((N, K)), limits.get("min_size", 0), limits["max_size"]) is None
        )
        return
    distances, sizes = distances_of(case, model), size_range(limits, data, model.center_indices_)
    counted = np.bincount(model.labels_, minlength=K)
    assert (counted >= sizes[0]).all() and (counted <= sizes[1]).all()
    assert set(data.get("keep", [])) <= set(model.center_indices_)
    assert model.objective_ == pytest.approx(recount(goal, distances[np.arange(N), model.labels_]))
    assert model.max_violation_ == pytest.approx(case.violation(model.labels_))
    assert model.blind_objective_ <= model.objective_
    if rounding == "exact":
        assert model.max_violation_ == 0
    if rounding != "iterative" and (best := best_on(goal, case, distances, sizes)) is not None:
        assert model.objective_ <= 1.01 * best
        if goal == "radius":
            assert best / 3 <= model.objective_lower_bound_ <= best * (1 + 1e-9)
        else:
            assert model.objective_lower_bound_ is None  # only a search of the sites proves one
            assert 0.9 * best <= model.result_.bound_here <= best * (1 + 1e-6)


@pytest.mark.parametrize("seed", [0, 1, 2, 3, 6])
def test_the_bound_on_the_radius_holds_for_other_centers(seed):
    """Every choice of sites is tried. Where any person may be a center, a search's choice is."""
    case, limits, data = ruled_case(seed)
    shorter = fitted("radius", case, limits, data).objective_lower_bound_ * (1 - 1e-9)
    if case.facilities is None:
        choices = [fitted("radius", case, limits, data, init="searched").center_indices_]
    else:
        choices = site_choices(data)
    for centers in choices:
        sizes = size_range(limits, data, centers)
        assert not serves_within(shorter, case, case.distances(centers), sizes)


@pytest.mark.parametrize("goal", ESTIMATORS)
@pytest.mark.parametrize("seed", range(3))
def test_a_search_finds_the_best_sites_and_its_bound_holds(goal, seed):
    case, limits, data = ruled_case(seed, facilities=True)
    model = fitted(goal, case, limits, data, init="searched")
    choices = site_choices(data)
    values = [
        best_on(goal, case, case.distances(c), size_range(limits, data, c), False) for c in choices
    ]
    best = min(value for value in values if value is not None)
    centers = model.center_indices_
    here = best_on(goal, case, case.distances(centers), size_range(limits, data, centers), False)
    assert here <= 1.01 * best
    assert 0 < model.objective_lower_bound_ <= best * (1 + 1e-6)


@pytest.mark.parametrize("goal", ESTIMATORS)
@pytest.mark.parametrize("seed", [0, 1, 3])
def test_the_price_is_against_the_same_settings_with_the_bounds_off(goal, seed):
    case, limits, data = ruled_case(seed)
    model = fitted(goal, case, limits, data, init="searched")
    case.bounds = {"alpha": 1.0}
    blind = fitted(goal, case, limits, data, init="searched")
    own = best_on(
        goal, case, distances_of(case, model), size_range(limits, data, model.center_indices_)
    )
    assert model.blind_objective_ == pytest.approx(min(blind.objective_, own), rel=0.003)


@pytest.mark.parametrize("goal", ESTIMATORS)
@pytest.mark.parametrize("seed", range(4))
def test_a_longest_distance_holds_and_the_nearest_one_offered_works(goal, seed):
    case, limits, data = ruled_case(seed)
    with pytest.raises(InputError, match=r"In the way: .*longest distance") as refusal:
        fitted(goal, case, limits | {"max_distance": 0.01}, data)
    offered = refusal.value.remedy.changes
    model = fitted(goal, case, limits | offered, data)
    assert distances_of(case, model)[np.arange(N), model.labels_].max() <= offered["max_distance"]


@pytest.mark.parametrize("goal", ESTIMATORS)
@pytest.mark.parametrize("seed", range(2))
def test_equal_sizes_with_two_attributes(goal, seed):
    case = random_case(seed, 200, 5, attributes=2, facilities=False)
    case.bounds = {"delta": 0.2}
    model = ESTIMATORS[goal](5, delta=0.2, min_size=40, max_size=40, random_state=0)
    labels = model.fit_predict(case.X, sensitive_features=case.groups)
    assert np.bincount(labels).tolist() == [40] * 5
    assert case.violation(labels) < 1


@pytest.mark.parametrize(
    ("limits", "data", "message"),
    [
        ({"min_size": 13}, {}, "Lower it to 12"),
        ({"max_size": 11}, {}, "Raise it to 12"),
        ({"max_size": 0}, {}, "max_size is 0"),
        ({"max_size": 20, "rounding": "random"}, {}, "dice"),
        ({}, {"capacity": [10] * 6}, "Add at least 6 seats, or raise k to 4"),
        ({}, {"capacity": [10] * 5}, "each of the 6 sites"),
        ({}, {"capacity": [-1] * 6}, "capacity is -1"),
        ({}, {"keep": [0, 1, 2, 3]}, "Raise k to 4"),
        ({}, {"keep": [9]}, "“9”, which is no site"),
        ({"max_detour": 1.5}, {}, "today"),
    ],
)
@pytest.mark.parametrize("goal", ESTIMATORS)
def test_rules_that_cannot_be_met_name_the_value_that_can(goal, limits, data, message):
    with pytest.raises(InputError, match=message):
        fitted(goal, random_case(0, N, K, facilities=True), limits, data)


@pytest.mark.parametrize("seed", range(8))
def test_fewest_changes_among_individuals(seed):
    case, limits, _ = ruled_case(seed, facilities=True)
    case.facilities = case.facilities[:K]
    current = np.arange(N) % K if seed % 2 else np.argsort(np.argsort(case.X[:, 0])) // (N // K)
    best = case.least_cost((current[:, None] != np.arange(K)) * 1.0, *size_range(limits, {}, []))
    model = FairRezoning(rounding="exact", metric=case.metric, **case.bounds, **limits)
    data = {"sensitive_features": case.groups, "facilities": case.facilities, "current": current}
    if best is None:
        with pytest.raises(InputError, match="In the way"):
            model.fit(case.X, **data)
        return
    labels = model.fit_predict(case.X, **data)
    assert case.violation(labels) == 0
    assert model.objective_ == (labels != current).sum() == round(best)
    assert model.objective_lower_bound_ <= best + 1e-6


@pytest.mark.parametrize(
    ("rare", "delta", "message"),
    [(2, 0.5, "which has only 2"), (19, 0.06, "δ = 0.12, the fairest")],
)
def test_exact_rounding_that_counting_rules_out_offers_the_way_back(rare, delta, message):
    # The other 17 in three clusters of 12 leave one with 5, and 5 / 12 is 0.882 of 17 / 36.
    model = FairKMeans(K, delta=delta, min_size=12, rounding="exact", random_state=0)
    with pytest.raises(InputError, match=message) as refusal:
        model.fit(random_case(1, N, K).X, sensitive_features=np.arange(N) < rare)
    assert refusal.value.remedy.changes == {"rounding": "auto"}
