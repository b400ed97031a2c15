"""Whatever varies the settings either keeps a priority that is on, or runs without it."""

import pytest

from kfc_app.dashboard.methods import run_methods
from kfc_app.figures.cost_by_k import cost_by_k_chart
from kfc_app.jobs import job_of_result
from kfc_app.jobs.tiles import VIOLATION
from kfc_core.study.analysis import Study
from kfc_core.study.choosing_k import costs_by_k
from kfc_core.study.stability import stability
from tests.helpers import as_file, people, settings_with

STUDY = Study(as_file(people(90)))
MIXED = settings_with(("age", "income"), ("race",), k=3, delta=0.1, priority=1.0)
FAIR_COST = MIXED.changed(goal="mean", use_delta=False)


def test_the_published_methods_meet_this_app_without_its_priority():
    shared = STUDY.analyse(MIXED)
    unshared = STUDY.analyse(MIXED.changed(priority=0.0)).result
    assert shared.result.mean_distance != unshared.mean_distance
    assert next(run_methods(shared))["Mean distance"] == unshared.mean_distance


def test_seeds_are_judged_by_the_worst_off_group():
    starts = stability(STUDY, FAIR_COST)
    result = STUDY.analyse(FAIR_COST.changed(seed=starts.seeds[1])).result
    assert starts.objectives[1] == pytest.approx(result.worst_cost)
    assert starts.costs[1] == pytest.approx(result.mean_distance)


def test_a_priority_alone_is_called_neither_a_floor_nor_bounds():
    result = STUDY.analyse(FAIR_COST).result
    chart = cost_by_k_chart(list(costs_by_k(STUDY, FAIR_COST, [3])), result.problem, "km")
    assert chart.figure.data[-1].name == "With the priority"
    assert "priority of 100%" in chart.how_to_read
    assert VIOLATION not in [tile.name for tile in job_of_result(result).headlines(result, "km")]
