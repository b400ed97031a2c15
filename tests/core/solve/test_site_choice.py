"""Sites chosen under rules on the whole plan, beside solving on every choice in turn."""

from itertools import combinations, product

import numpy as np
import pytest
from scipy.spatial.distance import cdist

from kfc_core import FairCoverage, FairKCenter, FairKMedian, FairRezoning, InputError
from kfc_core.model.method import Method
from kfc_core.solve.pipeline import solve
from kfc_core.solve.sites import descent, search

SITES, TODAY = 8, [0, 1, 2]


def town(seed, sites=SITES, open_today=TODAY, rows=60):
    rng = np.random.default_rng([seed, 28])
    homes = rng.random((rows, 2))
    travel = cdist(homes, rng.random((sites, 2)))
    people = rng.integers(5, 40, rows)
    poor = rng.binomial(people, 0.15 + 0.6 * homes[:, 0])
    return {
        "X": None,
        "travel": travel,
        "group_counts": np.column_stack([poor, people - poor]),
        "current": np.array(open_today)[travel[:, open_today].argmin(axis=1)],
    }


def sites_of(model):
    return model.center_indices_[model.labels_]


def by_choice(fit, choices):
    figures = {}
    for choice in choices:
        try:
            figures[choice] = fit(list(choice)).objective_
        except InputError:
            continue
    return figures


def at_nearest(data, choice, reach):
    """The radius, mean, people beyond reach and share moved, with everyone at the nearest site."""
    people, travel = data["group_counts"].sum(axis=1), data["travel"][:, choice]
    trips = travel.min(axis=1)
    moved = people @ (np.array(choice)[travel.argmin(axis=1)] != data["current"]) / people.sum()
    return trips.max(), people @ trips / people.sum(), people @ (trips > reach), moved


@pytest.mark.parametrize("lists_all", [True, False])
@pytest.mark.parametrize("seed", range(3))
def test_under_a_budget_no_choice_with_everyone_at_the_nearest_is_better(
    seed, lists_all, monkeypatch
):
    if not lists_all:
        monkeypatch.setattr(search, "MOST_LISTED", 0)
    data = town(seed, sites=12)
    closed = int(np.bincount(data["current"], minlength=3).argmin())
    choices = [list(some) for some in combinations(range(12), 3) if closed not in some]
    table = np.array([at_nearest(data, choice, 0.25) for choice in choices])
    budget = table[:, 3].min() + 0.1
    best = table[table[:, 3] <= budget].min(axis=0)
    people = data["group_counts"].sum(axis=1)

    rules = {"max_changes": budget, "alpha": 1, "random_state": 0}
    models = FairKCenter(3, **rules), FairKMedian(3, **rules), FairCoverage(3, within=0.25, **rules)
    for model, figure in zip(models, best, strict=False):
        model.fit(**data, close=[closed])
        assert people @ (sites_of(model) != data["current"]) <= budget * people.sum()
        assert model.objective_lower_bound_ <= model.objective_ <= figure * 1.003


@pytest.mark.parametrize("exempt", [False, True])
def test_close_any_ranks_the_choices_as_naming_each_one_does(exempt):
    data = town(1, sites=6, open_today=range(6))
    rules = {"delta": 0.45, "max_size_change": 0.3 if exempt else 1.5, "exempt_displaced": exempt}
    named = by_choice(
        lambda closed: FairRezoning(**rules, random_state=0).fit(**data, close=closed),
        combinations(range(1, 6), 2),
    )
    model = FairRezoning(**rules, close_any=2, random_state=0).fit(**data, keep=[0])

    assert len(named) > 4
    assert model.objective_ == named[tuple(model.closed_)] == min(named.values())
    assert model.objective_lower_bound_ <= model.objective_
    assert np.array_equal(model.displaced_, np.isin(data["current"], model.closed_))
    figures = [figure for _, figure in model.runners_up_]
    assert figures == pytest.approx(sorted(named.values())[1:4], rel=0.05)
    assert all(figure >= named[tuple(closed)] for closed, figure in model.runners_up_)


def test_the_displaced_are_exempt_from_the_budget_the_sizes_and_the_detour():
    data = town(2, sites=5, open_today=range(5))
    rules = {"max_changes": 0.1, "max_size_change": 0.2, "max_detour": 1.6, "close_any": 1}
    model = FairRezoning(goal="segregation", **rules, exempt_displaced=True).fit(**data)

    people, today, plan = data["group_counts"].sum(axis=1), data["current"], sites_of(model)
    counted = people * ~np.isin(today, model.closed_)
    assert 0 < counted @ (plan != today) <= 0.1 * people.sum() < people @ (plan != today)
    before, after = (np.bincount(sites, counted, 5) for sites in (today, plan))
    assert (np.abs(after - before) <= 0.2 * before + 1e-9).all()
    travel, rows = data["travel"], np.arange(len(plan))
    usual = np.where(counted > 0, travel[rows, today], travel[:, model.center_indices_].min(axis=1))
    assert (travel[rows, plan] <= 1.6 * usual + 1e-12).all()


def test_where_no_choice_meets_the_budget_that_is_proven_and_the_least_budget_is_offered():
    data = town(0)
    people = data["group_counts"].sum(axis=1)
    displaced = people[data["current"] == 0].sum() / people.sum()
    with pytest.raises(InputError, match="No plan meets") as refusal:
        FairKMedian(3, alpha=1, max_changes=displaced / 2).fit(**data, close=[0])
    assert displaced <= refusal.value.remedy.changes["max_changes"] <= displaced * 1.02
    assert {"exempt_displaced": True} in [other.changes for other in refusal.value.other_remedies]


@pytest.mark.parametrize("exempt", [False, True])
def test_one_pass_values_every_swap_as_the_cut_itself_does(exempt, monkeypatch):
    asked = []
    swap_values = descent.swap_values

    def recorded(cut, choice, is_near, old, new):
        values, steps = swap_values(cut, choice, is_near, old, new)
        asked.append((cut, choice, old, new, values))
        return values, steps

    monkeypatch.setattr(search, "MOST_LISTED", 0)
    monkeypatch.setattr(descent, "swap_values", recorded)
    model = FairKMedian(3, delta=0.4, max_changes=0.45, exempt_displaced=exempt, random_state=0)
    model.fit(**town(3))

    assert len({id(cut) for cut, *_ in asked}) > 2  # some have prices
    for cut, choice, old, new, values in asked[::7]:
        for (line, leaving), (column, joining) in product(enumerate(old), enumerate(new)):
            if not (exempt and joining in TODAY):
                swapped = choice.copy()
                swapped[[leaving, joining]] = False, True
                estimate = cut.estimate(swapped[None])
                exact = estimate.shortfalls if cut.is_ray else estimate.values
                assert values[line, column] == pytest.approx(exact[0], abs=1e-6)


def test_many_combinations_of_groups_leave_room_for_a_choice_among_many_sites():
    rng = np.random.default_rng(28)
    homes, sites = rng.random((3000, 2)), rng.random((200, 2))
    today = cdist(homes, sites[:3]).argmin(axis=1)
    data = {"sensitive_features": rng.integers(12, size=(3000, 3)), "facilities": sites}
    model = FairKMedian(3, alpha=1, max_changes=0.3, exempt_displaced=True, random_state=0)
    model.fit(homes, **data, current=today)
    assert model.objective_ < cdist(homes, sites[:3]).min(axis=1).mean()


def test_closures_see_the_share_bounds_though_centers_are_chosen_blind():
    model = FairRezoning(delta=0.45, close_any=2, random_state=0)
    result = model.fit(**town(1, sites=6, open_today=range(6))).result_
    blind = solve(result.problem, Method(init="blind"))
    assert (blind.objective, len(blind.runners_up)) == (result.objective, 3)


def test_whoever_closes_sites_with_the_fewest_moves_is_offered_no_share_bounds():
    data = town(1, sites=6, open_today=range(6))
    with pytest.raises(InputError) as refusal:
        FairRezoning(delta=0.02, max_detour=1.5, exempt_displaced=True, close_any=1).fit(**data)
    assert "--alpha 1 --beta 0" in [other.flag for other in refusal.value.other_remedies]
    assert str(refusal.value).count("--delta") == 1
