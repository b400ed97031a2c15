"""Crowded programs, whose prices are estimated; and searches that are stopped."""

from threading import Event

import numpy as np
import pytest

from kfc_core import FairCoverage, FairKCenter, FairKMedian, FairRezoning, progress
from kfc_core.errors import StoppedError
from kfc_core.solve.areas import crowding
from kfc_core.solve.areas.program import Program
from kfc_core.solve.areas.relaxation import relax, relax_smoothly
from kfc_core.solve.pipeline import STOPPED


def areas(rows=240, groups=4):
    rng = np.random.default_rng(5)
    homes = rng.random((rows, 2))
    odds = np.exp((homes - 0.5) @ rng.normal(0, 1.5, (2, groups)))
    return homes, rng.multinomial(60, odds / odds.sum(axis=1, keepdims=True))


def largest_miss(labels, counts, delta):
    inside = np.array([counts[labels == zone].sum(axis=0) for zone in np.unique(labels)])
    even = inside.sum(axis=1, keepdims=True) * counts.sum(axis=0) / counts.sum()
    return np.maximum(inside - even / (1 - delta), even * (1 - delta) - inside).max()


def test_estimated_prices_prove_nearly_the_bound_of_the_exact_ones():
    homes, counts = areas()
    result = FairKMedian(6, delta=0.2, random_state=0).fit(homes, group_counts=counts).result_
    program = Program.of(result.problem, result.layout)
    exact = relax(program).bound
    assert 0.99 * exact <= relax_smoothly(program).bound <= exact * 1.001
    too_tight = program.within(result.lp_radius * 0.9)
    assert relax_smoothly(too_tight).bound == relax(too_tight).bound == np.inf


@pytest.mark.parametrize("estimator", [FairKCenter, FairKMedian])
def test_a_crowded_problem_is_exactly_fair_and_near_the_uncrowded_answer(estimator, monkeypatch):
    homes, counts = areas()
    model = estimator(6, delta=0.2, init=list(range(6)), random_state=0)
    exact = model.fit(homes, group_counts=counts).result_
    monkeypatch.setattr(crowding, "MOST_BROKEN", 0)
    crowded = model.fit(homes, group_counts=counts).result_

    assert largest_miss(crowded.labels, counts, 0.2) <= 1e-6
    assert crowded.objective <= exact.objective * 1.1
    assert exact.lp_radius * 0.97 <= crowded.lp_radius <= exact.lp_radius


def test_a_crowded_problem_keeps_a_floor_on_coverage(monkeypatch):
    homes, counts = areas()
    monkeypatch.setattr(crowding, "MOST_BROKEN", 0)
    model = FairCoverage(6, within=0.3, min_coverage=0.1, delta=0.2, random_state=0)
    model.fit(homes, group_counts=counts, facilities=homes[:9])
    is_reached = np.linalg.norm(homes - model.cluster_centers_[model.labels_], axis=1) <= 0.3
    assert (is_reached @ counts >= 0.1 * counts.sum(axis=0)).all()
    assert largest_miss(model.labels_, counts, 0.2) <= 1e-6


def stopping_at(stage):
    stop = Event()
    return stop, lambda now, _: stop.set() if now == stage else None


def test_a_stopped_search_for_centers_gives_a_fair_plan_and_says_so():
    homes, counts = areas()
    groups = counts.argmax(axis=1)
    stop, watcher = stopping_at("Searching: trying other starts")
    with progress.stoppable(stop), progress.watching(watcher):
        model = FairKCenter(6, init="searched").fit(homes, sensitive_features=groups)
    assert STOPPED in model.result_.notes
    assert largest_miss(model.labels_, np.eye(4)[groups], 0.2) < 2


def test_a_search_that_is_stopped_with_no_plan_blames_no_rule():
    homes, counts = areas()
    today = (homes[:, 0] * 4).astype(int)
    stop = Event()
    stop.set()
    with progress.stoppable(stop), pytest.raises(StoppedError, match="before it had found"):
        FairRezoning(delta=0.05, max_changes=0.01).fit(homes, group_counts=counts, current=today)
