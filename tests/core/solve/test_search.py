"""The search on maps too large to list every plan: what it keeps, and that it can be resumed."""

import numpy as np
import pytest

from kfc_core import FairKMedian, FairRezoning
from kfc_core.model.method import Method
from kfc_core.solve.areas.first_labels import joined_up
from kfc_core.solve.drafts import viewing
from kfc_core.solve.pipeline import solve
from tests.zoning import grid_neighbours, pieces_by_flooding

SIDE = 18
PAIRS, PLACES = grid_neighbours(SIDE, SIDE), np.array(list(np.ndindex(SIDE, SIDE)), dtype=float)
BOARD = {"max_changes": 0.08, "max_size_change": 0.15, "max_border": 1.2, "max_detour": 3}


def town(seed):
    """Four quarters, a third of the blocks empty, and two exclaves today."""
    rng, today = np.random.default_rng(seed), (PLACES // (SIDE / 2) @ [2, 1]).astype(int)
    today[[2 * SIDE + 2, 15 * SIDE + 6]] = 3, 1
    people = rng.poisson(8, SIDE**2) * (rng.random(SIDE**2) > 1 / 3)
    first = rng.binomial(
        people, np.clip(PLACES.sum(axis=1) / 34 + rng.normal(0, 0.2, SIDE**2), 0, 1)
    )
    counts = np.column_stack([first, people - first])
    sites = [[4, 4], [4, 13], [13, 4], [13, 13]]
    return {
        "X": PLACES,
        "facilities": sites,
        "current": today,
        "group_counts": counts,
        "neighbors": PAIRS,
    }


def border(labels):
    return (labels[PAIRS[:, 0]] != labels[PAIRS[:, 1]]).sum()


@pytest.mark.parametrize("seed", range(3))
def test_board_rules_hold_and_no_empty_area_moves_for_nothing(seed):
    data = town(seed)
    model = FairRezoning(goal="segregation", random_state=seed, **BOARD).fit(**data)
    plan, today, people = model.labels_, data["current"], data["group_counts"].sum(axis=1)
    most = pieces_by_flooding(PAIRS, today, 4)
    assert people @ (plan != today) <= 0.08 * people.sum()
    assert np.abs(np.bincount(plan, people) / np.bincount(today, people) - 1).max() <= 0.15 + 1e-12
    assert border(plan) <= 1.2 * border(today)
    assert np.less_equal(pieces_by_flooding(PAIRS, plan, 4), most).all()
    assert model.objective_lower_bound_ <= model.objective_ < 0.85 * model.result_.today.objective
    # Joining the areas that stay into one would merge every piece that has one of them.
    for zone in range(4):
        stay = np.flatnonzero((plan == zone) & (today == zone))
        tied = np.vstack([PAIRS, np.column_stack([stay[:-1], stay[1:]])])
        assert pieces_by_flooding(tied, plan, 4)[zone] == 1
    for row in np.flatnonzero((plan != today) & (people == 0)):
        back = np.where(np.arange(len(plan)) == row, today, plan)
        splits = np.greater(pieces_by_flooding(PAIRS, back, 4), pieces_by_flooding(PAIRS, plan, 4))
        assert splits.any() or border(back) > border(plan)


def test_a_shorter_search_ends_on_a_longer_ones_draft_and_kept_rounds_are_not_run_again():
    problem = FairRezoning(goal="segregation", **BOARD).fit(**town(0)).result_.problem
    drafts, kept, made = [], {}, []

    def remember(key, make):
        if key not in kept:
            kept[key] = make()
            made.append(key)
        return kept[key]

    with viewing(drafts.append):
        full = solve(problem, Method(search_rounds=5))
    assert [draft.rounds for draft in drafts] == [1, 2, 3, 4, 5]
    assert (solve(problem, Method(search_rounds=2), remember).labels == drafts[1].labels).all()
    made.clear()
    assert (solve(problem, Method(search_rounds=5), remember).labels == full.labels).all()
    assert len(made) == 3


@pytest.mark.parametrize("seed", range(3))
def test_nearly_equal_zones_from_nothing(seed):
    rng, pairs = np.random.default_rng(seed), grid_neighbours(7, 8)
    people = rng.lognormal(10, 0.9, 56).round()
    low, high = (round(people.sum() / 4 * factor) for factor in (0.995, 1.005))
    model = FairKMedian(4, min_size=low, max_size=high, random_state=seed)
    model.fit(list(np.ndindex(7, 8)), people=people, neighbors=pairs)
    sizes = np.bincount(model.labels_, people)
    assert low <= sizes.min() <= sizes.max() <= high
    assert pieces_by_flooding(pairs, model.labels_, 4) == [1] * 4


@pytest.mark.parametrize("seed", range(5))
def test_a_first_plan_is_in_one_piece_but_for_islands(seed):
    rng, pairs = np.random.default_rng(seed), np.vstack([grid_neighbours(5, 5), [25, 26]])
    joined = joined_up(
        rng.integers(3, size=27), pairs, rng.random((4, 27)), np.r_[np.ones(25), 0, 0]
    )
    pieces = pieces_by_flooding(pairs, joined, 4)
    assert min(pieces) == 1
    assert sum(pieces) <= 5
