"""The segregation goal and the rules against today's plan, beside every possible plan."""

import itertools

import numpy as np
import pandas as pd
import pytest

from kfc_app.examples import catalogue
from kfc_core import FairKCenter, FairKMedian, FairRezoning, InputError
from kfc_core.notices import FixableError
from kfc_core.solve.areas.search import Search
from tests.helpers import outside
from tests.zoning import grid_neighbours, pieces_by_flooding

ROWS, PAIRS = np.arange(9), grid_neighbours(3, 3)
PLANS = np.array(list(itertools.product(range(3), repeat=9)))
TODAY = ROWS // 3
PIECES = np.array([pieces_by_flooding(PAIRS, plan, 3) for plan in PLANS])


def district(seed):
    rng = np.random.default_rng(seed)
    counts = rng.integers(0, 9, (9, 2)) * (rng.uniform(0.5, 1.5, (9, 2)) if seed % 2 else 1.0)
    counts[:3, 0] += 4
    counts[rng.integers(3, 9)] = 0
    travel = rng.uniform(2, 9, (9, 3)).round(1)
    travel[[1, 4, 7], [0, 1, 2]] = 1  # each site stands in the middle of its zone
    return {"X": None, "travel": travel, "group_counts": counts, "current": TODAY}


def recount(data, plans, close=(), neighbors=None, **rules):
    """Each figure of each plan, and whether it meets the rules."""
    counts, people = data["group_counts"], data["group_counts"].sum(axis=1)
    inside = np.stack([(plans == site) @ counts for site in range(3)], axis=1)
    trips = np.where(people > 0, data["travel"][ROWS, plans], 0)
    figures = {
        "segregation": np.abs(np.diff(inside / counts.sum(axis=0))).sum(axis=(1, 2)) / 2,
        "changes": (plans != TODAY) @ people,
        "mean": trips @ people / people.sum(),
        "radius": trips.max(axis=1),
        "border": (plans[:, PAIRS[:, 0]] != plans[:, PAIRS[:, 1]]).sum(axis=1),
    }
    most = rules.get("max_changes")
    most = np.inf if most is None else most * people.sum() if most < 1 else most
    growth = np.delete(np.abs(inside.sum(axis=2) / np.bincount(TODAY, people) - 1), close, axis=1)
    limit = {name: np.inf if rules.get(name) is None else rules[name] for name in LIMITS}
    is_met = (figures["changes"] <= most + 1e-9) & ~np.isin(plans, close).any(axis=1)
    is_met &= growth.max(axis=1) <= limit["max_size_change"] + 1e-9
    is_met &= figures["border"] <= 6 * limit["max_border"] + 1e-9
    is_met &= (trips <= limit["max_detour"] * data["travel"][ROWS, TODAY] + 1e-9).all(axis=1)
    if neighbors is not None:
        is_met &= PIECES[plans @ 3 ** ROWS[::-1]].max(axis=1) == 1
    return figures, is_met


LIMITS = "max_size_change", "max_border", "max_detour"
RULES = [
    {"max_changes": 0.2},
    {"max_changes": 25, "max_size_change": 0.3},
    {"max_changes": 0.6, "max_detour": 2.5, "max_size_change": 0.1},
    {"max_changes": 0.3, "neighbors": PAIRS},
    {"max_size_change": 0.4, "max_border": 1.2, "neighbors": PAIRS},
    {"max_changes": 0.55, "close": [1]},
    {"close": [2], "max_border": 0.7, "neighbors": PAIRS},
]


def fitted(goal, data, rules):
    rules = dict(rules)
    given = {name: rules.pop(name) for name in ("close", "neighbors") if name in rules}
    if goal in ("segregation", "changes"):
        model = FairRezoning(goal=goal, **({"alpha": 1} if goal == "changes" else {}))
    else:
        kind = FairKMedian if goal == "mean" else FairKCenter
        model = kind(3 - len(given.get("close", ())), alpha=1)
    model.set_params(random_state=0, **rules).fit(**data, **given)
    return model, model.center_indices_[model.labels_]


@pytest.mark.parametrize("goal", ["segregation", "changes", "mean", "radius"])
@pytest.mark.parametrize("rules", RULES, ids=lambda rules: "-".join(rules))
@pytest.mark.parametrize("seed", range(3))
def test_the_best_of_every_plan(goal, rules, seed):
    data = district(seed)
    every, is_met = recount(data, PLANS, **rules)
    model, plan = fitted(goal, data, rules)
    figures, holds = recount(data, plan[None], **rules)
    assert holds[0]
    assert model.objective_ == pytest.approx(figures[goal][0])
    assert model.objective_lower_bound_ <= every[goal][is_met].min() + 1e-7
    if "neighbors" in rules:  # a site keeps the area that it stands in
        stay = np.setdiff1d([0, 1, 2], rules.get("close", ()))
        is_met &= (PLANS[:, 3 * stay + 1] == stay).all(axis=1)
    assert model.objective_ <= every[goal][is_met].min() * 1.003 + 1e-3 * (goal == "segregation")


@pytest.mark.parametrize("seed", range(4))
def test_among_equal_plans_the_fewest_moves_and_then_the_shortest_border(seed):
    data, rules = district(2 * seed), {"max_changes": 0.4, "neighbors": PAIRS}
    every, is_met = recount(data, PLANS, **rules)
    figures = recount(data, fitted("segregation", data, rules)[1][None])[0]
    is_met &= (PLANS[:, [1, 4, 7]] == [0, 1, 2]).all(axis=1)
    for name in ("segregation", "changes", "border"):
        assert figures[name][0] == pytest.approx(every[name][is_met].min())
        is_met &= every[name] <= figures[name][0] + 1e-9


@pytest.mark.parametrize("goal", ["segregation", "changes"])
def test_a_budget_that_is_too_small_is_raised_to_the_least_that_works(goal):
    data = district(0)
    least = data["group_counts"][TODAY == 1].sum()
    with pytest.raises(FixableError, match="In the way: the budget of moves of 3") as refusal:
        fitted(goal, data, {"max_changes": 3, "close": [1]})
    assert refusal.value.remedy.changes == {"max_changes": least}


def test_where_no_single_rule_is_enough_several_are_loosened_at_once():
    data, rules = district(0), {"max_changes": 0.05, "max_size_change": 0.05, "close": [1]}
    with pytest.raises(FixableError, match="of people move and let sizes change") as refusal:
        fitted("segregation", data, rules)
    changes = dict(refusal.value.remedy.changes)
    assert changes.keys() == {"max_changes", "max_size_change"}
    plan = fitted("segregation", data, rules | changes)[1]
    assert recount(data, plan[None], **rules | changes)[1][0]


def test_bounds_are_off_unless_given_and_the_focus_chooses_the_group():
    counts = pd.DataFrame({"a": [9, 1, 1, 1], "b": [1, 1, 9, 1], "c": [3, 6, 3, 0]})
    data = {"X": [[0], [1], [2], [3]], "current": [0, 0, 1, 1], "group_counts": counts}
    model = FairRezoning(goal="segregation", max_changes=0, focus="b").fit(**data)
    assert (model.objective_, model.max_violation_) == (pytest.approx(10 / 12 - 5 / 24), 0)
    with pytest.raises(InputError, match="fairness bounds"):
        model.set_params(delta=0.2).fit(**data)


def test_individuals_can_be_desegregated_and_a_zone_without_a_site_closed():
    X, today = np.arange(8)[:, None], list("wwwweeee")
    data = {"X": X, "current": today, "sensitive_features": list("aaaabbbb")}
    model = FairRezoning(goal="segregation", max_changes=2).fit(**data)
    assert (model.objective_, model.switched_.sum()) == (0.5, 2)
    assert FairRezoning().fit(**data, close=["w"]).switched_.tolist() == [True] * 4 + [False] * 4


@pytest.mark.parametrize(
    ("options", "given", "message"),
    [
        ({"max_changes": -1}, {}, "max_changes is -1, but must be 0 or more"),
        ({"max_changes": "5%"}, {}, "max_changes is '5%'"),
        ({"max_size_change": np.nan}, {}, "max_size_change is nan"),
        ({"max_border": 1.1}, {}, "Say which rows touch"),
        ({"goal": "mean"}, {}, "changes, segregation"),
        ({"focus": "x"}, {}, "must name exactly one group"),
        ({}, {"close": [5]}, "close has “5”, which is no site"),
        ({}, {"close": [0, 1, 2]}, "leaves 0"),
        ({}, {"close": [1], "keep": [1]}, "both to be kept"),
        ({"goal": "segregation"}, {"group_counts": None}, "there are no groups"),
    ],
)
def test_bad_values(options, given, message):
    with pytest.raises(InputError, match=message):
        FairRezoning(**options).fit(**district(0) | given)


def test_a_budget_needs_a_plan():
    with pytest.raises(InputError, match="measured against today's plan"):
        FairKMedian(2, max_changes=0.1).fit([[0], [1], [2]])


@pytest.mark.parametrize(
    ("state", "k", "sizes"), [("maine", 2, (660860, 667501)), ("alabama", 7, (679406, 686233))]
)
def test_districts_of_nearly_equal_people_from_nothing(state, k, sizes):
    folder, _ = outside("districts")
    counties, pairs = (pd.read_csv(folder / f"{state}_{n}.csv") for n in ("counties", "neighbours"))
    pairs = pd.Index(counties.iloc[:, 0]).get_indexer(pairs.to_numpy().ravel()).reshape(-1, 2)
    model = FairKMedian(k, min_size=sizes[0], max_size=sizes[1], metric="haversine", random_state=0)
    model.fit(counties[["lat", "lon"]], people=counties["people"], neighbors=pairs)
    people = np.bincount(model.labels_, counties["people"])
    assert sizes[0] <= people.min() <= people.max() <= sizes[1]
    assert pieces_by_flooding(pairs, model.labels_, k) == [1] * k


def test_a_budget_that_must_cover_everyone_is_dropped_and_not_read_as_one_person():
    data = {
        "facilities": [[0], [3]],
        "current": [0, 0, 0, 1],
        "people": [6, 6, 2, 0],
        "close": [0, 0],
    }
    with pytest.raises(FixableError) as refusal:
        FairRezoning(max_changes=0.05).fit([[0], [1], [2], [3]], **data)
    assert refusal.value.remedy.changes == {"max_changes": None}


@pytest.mark.parametrize("seed", range(20))
def test_zones_that_are_only_labels_keep_their_sizes_as_the_result_pairs_them(seed):
    rng, today = np.random.default_rng(seed), np.arange(8) % 2
    X, people = rng.random((8, 2)), rng.integers(1, 9, 8)
    model = FairKMedian(2, max_size_change=0.15, max_changes=0.3, random_state=0)
    labels = model.fit(X, people=people, current=today).labels_
    zones = min((labels, 1 - labels), key=lambda plan: people @ (plan != today))
    assert people @ (zones != today) <= 0.3 * people.sum()
    assert np.abs(np.bincount(zones, people) / np.bincount(today, people) - 1).max() <= 0.15 + 1e-9


def test_a_zone_that_gains_detached_land_is_not_said_to_be_split_today():
    data = {"current": [0, 0, 1, 1], "people": [1] * 4, "neighbors": [(0, 1), (2, 3)], "close": [1]}
    notes = FairRezoning().fit([[0], [1], [5], [6]], **data).result_.notes
    assert notes == ("1 zone is in several pieces, since some areas touch no others.",)


def test_a_rule_against_today_never_lets_a_broken_plan_through():
    X, apart = np.r_[np.arange(10), 100 + np.arange(10)][:, None], np.arange(20) // 10
    with pytest.raises(InputError, match="No plan"):
        FairKMedian(2, max_distance=20, max_changes=0.6).fit(
            X, sensitive_features=apart, current=apart
        )
    travel = np.array([[7, 3, 0], [0, 3, 1], [5, 0, 2], [0, 3, 0], [0, 4, 0]], dtype=float)
    travel[travel == 0] = np.inf
    for seed in range(10):
        with pytest.raises(InputError, match="No plan"):
            FairKMedian(2, max_size_change=0.5, random_state=seed).fit(
                None, travel=travel, current=[0, 1, 0, 0, 1], people=[5, 4, 1, 5, 2]
            )


def test_a_search_that_has_converged_ends_early_on_what_a_longer_one_finds(monkeypatch):
    example, rounds, cool = catalogue()["district"], [], Search.cool
    monkeypatch.setattr(Search, "cool", lambda *given: rounds.append(given[2]) or cool(*given))
    asked = example.preset.changed(goal="segregation", max_changes=0.075, contiguous=True)
    asked = asked.changed(max_size_change=0.15, max_detour=1.5, max_border=1.1)
    usual = example.study().analyse(asked).result.objective
    assert max(rounds) < 7
    assert example.study().analyse(asked.changed(search_rounds=9)).result.objective == usual
    assert max(rounds) == 8
