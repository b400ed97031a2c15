"""A seeded part of `python -m benchmarks mixed-rules`, and checks of that yardstick itself."""

import numpy as np
import pytest

from benchmarks.differential.truth import Truth
from benchmarks.mixed_rules.cases import random_town
from benchmarks.mixed_rules.checks import BOUND, BROKEN, IMPOSSIBLE, REFUSED, verdict
from benchmarks.mixed_rules.program import GAP, Optimum, optimum
from kfc_core.model.result import Result
from kfc_core.model.rules.change import MostChanges

BUDGET_ALONE, NO_PLAN = 17, 13  # seeds


@pytest.mark.parametrize("seed", [2, 12, 17, 23, 28, 34])
def test_the_default_is_valid_and_near_the_optimum(seed):
    town = random_town(seed)
    found = verdict(town, optimum(town))
    assert found.faults == {}
    assert found.is_near


def test_the_integer_program_agrees_with_brute_force():
    tried = set()
    for seed in range(70):
        town = random_town(seed, most_rows=6, most_sites=5)
        best = Truth(town, 1e-9).best()
        assert optimum(town).value == pytest.approx(best, rel=GAP, abs=1e-6), seed
        if best < np.inf:
            tried.update(town.rules)
    assert len(tried) == 14  # every rule that a town can have


def test_it_catches_a_broken_rule(monkeypatch):
    monkeypatch.setattr(MostChanges, "is_on", lambda *_: False)
    town = random_town(NO_PLAN)
    assert verdict(town, optimum(town)).faults == {BROKEN: "max_changes"}


def test_it_catches_a_false_bound(monkeypatch):
    monkeypatch.setattr(Result, "objective_lower_bound", property(lambda r: r.objective * 1.001))
    town = random_town(BUDGET_ALONE)
    assert BOUND in verdict(town, optimum(town)).faults


def test_a_false_refusal_counts_as_a_miss():
    found = verdict(random_town(NO_PLAN), Optimum(1, 1))
    assert REFUSED in found.faults and not found.is_near
    assert (IMPOSSIBLE in found.faults) == found.faults[REFUSED].startswith("No plan meets")
