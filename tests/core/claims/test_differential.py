"""A seeded part of `python -m benchmarks differential`."""

import pytest

from benchmarks.differential.cases import random_case
from benchmarks.differential.checks import FALSE, findings
from kfc_core.model.result import Result
from kfc_core.model.rules.seats import Seats


@pytest.mark.parametrize("first", range(0, 150, 50))
def test_no_claim_is_false_and_no_plan_is_missed(first):
    found = {seed: findings(seed) for seed in range(first, first + 50)}
    assert {seed: one for seed, one in found.items() if len(one) > 1} == {}
    assert {one[0][0] for one in found.values()} == {"plan", "refusal"}


def test_no_claim_is_false_on_the_routes_of_large_problems():
    found = [one for seed in range(25) for one in findings(seed, enumerates=False)]
    assert [what for kind, what in found if kind == FALSE] == []


def test_it_catches_a_false_bound(monkeypatch):
    lying = property(lambda plan: plan.objective * 1.001 + 1e-6)
    monkeypatch.setattr(Result, "objective_lower_bound", lying)
    assert any("the bound is" in what for seed in range(10) for _, what in findings(seed))


def test_it_catches_a_broken_rule(monkeypatch):
    monkeypatch.setattr(Seats, "is_on", lambda *_: False)
    seated = [seed for seed in range(80) if "capacity" in random_case(seed).data]
    assert any("breaks capacity" in what for seed in seated for _, what in findings(seed))
