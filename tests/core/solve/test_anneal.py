import itertools

import numpy as np
import pytest
from kfc_core.solve.zones.anneal import Zoning, anneal
from kfc_core.solve.zones.first_plan import joined_up

from kfc_core import progress
from kfc_core.model.pieces import count_pieces
from tests.zoning import grid_neighbours, pieces_by_flooding

PAIRS = grid_neighbours(3, 3)
PLANS = np.array(list(itertools.product(range(3), repeat=9)))


def small_zoning(seed, most_pieces):
    rng = np.random.default_rng(seed)
    people = rng.integers(0, 9, (9, 2)).astype(float)
    costs = np.where(rng.random((3, 9)) < 0.1, np.inf, rng.uniform(0, 5, (3, 9)))
    share = people[:, 0].sum() / people.sum() + 0.12
    loads = np.column_stack([people[:, 0] - share * people.sum(axis=1), people.sum(axis=1)])
    return Zoning(costs, loads, np.tile([0, 0.45 * people.sum()], (3, 1)), PAIRS, most_pieces)


@pytest.mark.parametrize("seed", range(8))
def test_against_every_plan(seed):
    start = np.array([0, 0, 0, 1, 1, 1, 2, 2, 2] if seed % 2 else [0, 1, 0, 2, 1, 1, 2, 2, 2])
    zoning = small_zoning(seed, np.array(pieces_by_flooding(PAIRS, start, 3)))
    totals = zoning.costs[PLANS, np.arange(9)].sum(axis=1)
    for zone in range(3):
        totals[((zone == PLANS) @ zoning.loads > zoning.limits[zone] + 1e-9).any(axis=1)] = np.inf

    def keeps_pieces(plan):
        pieces = np.array(pieces_by_flooding(PAIRS, plan, 3))
        return ((pieces >= 1) & (pieces <= zoning.most_pieces)).all()

    best = next(plan for plan in np.argsort(totals) if keeps_pieces(PLANS[plan]))
    found = anneal(zoning, start, seed)
    if totals[best] == np.inf:
        assert found is None
    else:
        assert keeps_pieces(found)
        total = totals[found @ 3 ** np.arange(8, -1, -1)]
        assert total < np.inf
        if (
            zoning.most_pieces.max() == 1
        ):  # the walk never starts a new exclave, though that may pay
            assert total == totals[best]
        assert (anneal(zoning, start, seed) == found).all()


@pytest.mark.parametrize("seed", range(5))
def test_a_first_plan_is_in_one_piece_but_for_islands(seed):
    rng, pairs = np.random.default_rng(seed), np.vstack([grid_neighbours(5, 5), [25, 26]])
    labels = rng.integers(3, size=27)
    assert count_pieces(pairs, labels, 4).tolist() == pieces_by_flooding(pairs, labels, 4)
    joined = joined_up(labels, pairs, rng.random((4, 27)), np.r_[np.ones(25), 0, 0])
    pieces = pieces_by_flooding(pairs, joined, 4)
    assert min(pieces) == 1
    assert sum(pieces) <= 5


def test_it_can_be_cancelled():
    def cancel(stage, fraction):
        if fraction > 0.1:
            raise KeyboardInterrupt

    with progress.watching(cancel), pytest.raises(KeyboardInterrupt):
        anneal(small_zoning(0, np.ones(3, int)), np.arange(9) // 3, 0)
