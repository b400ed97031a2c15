from itertools import combinations

import numpy as np
import pytest

from kfc_core.study.analysis import Study
from kfc_core.study.choosing_k import CostAtK, bend, costs_by_k, numbers_to_try
from kfc_core.study.stability import pairs_kept, stability
from tests.helpers import as_file, people, settings_with

STUDY = Study(as_file(people(60)))
SETTINGS = settings_with(("age", "income"), ("sex",), k=4)


def test_each_k_is_priced_against_the_bounds_off_or_refused():
    settings = SETTINGS.changed(max_size=25)
    refused, cost = costs_by_k(STUDY, settings, [2, 3])
    assert "25" in refused.why_not
    fair = STUDY.analyse(settings.changed(k=3)).result
    blind = STUDY.analyse(settings.changed(k=3, use_delta=False)).result
    assert (cost.fair, cost.largest) == (fair.radius, np.bincount(fair.labels).max())
    assert cost.blind <= min(blind.radius, cost.fair)


def test_the_bend_is_where_the_fall_ends():
    assert bend([CostAtK(k, max(10 - 2 * k, 2)) for k in range(2, 9)]) == 4
    assert bend([CostAtK(k, 10 - k) for k in range(2, 9)]) is None


def test_no_more_clusters_are_tried_than_there_are_places():
    study = Study(as_file("x,g\n" + "1,a\n2,b\n3,a\n4,b\n" * 3))
    assert numbers_to_try(study, settings_with(("x",), ("g",), k=1)) == [1, 2, 3, 4]


def test_stability_against_a_count_of_every_pair():
    found = stability(STUDY, SETTINGS)
    now, *others = (STUDY.analyse(SETTINGS.changed(seed=seed)).result for seed in found.seeds)
    pairs = [(a, b) for a, b in combinations(range(60), 2) if now.labels[a] == now.labels[b]]
    stays = [[one.labels[a] == one.labels[b] for a, b in pairs] for one in others]
    assert found.together == pytest.approx(np.mean(stays))
    assert found.together_by_seed == pytest.approx(np.mean(stays, axis=1))
    assert found.costs.tolist() == [one.radius for one in (now, *others)]
    assert found.by_chance < found.together < 1


def test_a_row_of_many_people_counts_as_all_of_them():
    labels, other, counts = np.array([0, 0, 1]), np.array([0, 1, 1]), np.array([3, 2, 4])
    one_by_one = pairs_kept(labels.repeat(counts), other.repeat(counts), np.ones(9), 2)
    assert pairs_kept(labels, other, counts, 2).tolist() == one_by_one.tolist() == [4, 6]
