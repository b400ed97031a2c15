"""The benchmarks of sites under rules and of slow corners measure what they say."""

from dataclasses import replace

import numpy as np

from benchmarks.site_rules import Place, budgets, floors
from benchmarks.sweep import random_corner
from benchmarks.sweep.cases import Corner
from benchmarks.sweep.watching import Watch
from kfc_core.model.rules.change import MostChanges
from kfc_core.model.rules.floor import LeastCoverage

HOMES, SITES = np.array([0, 1, 2, 3, 9]), np.array([4.5, 1.5, 9])
STREET = Place("A street", abs(HOMES[:, None] - SITES), np.full((5, 1), 10.0), (0,), 1.5)


def test_the_printed_words_give_the_same_corner():
    for corner in map(random_corner, range(60)):
        assert Corner.parse(str(corner).split()) == corner


def test_a_silence_belongs_to_the_stage_that_was_last_reported():
    first = Watch(stage="Centers").at(2)
    second = replace(first, last_report=2, stage="Rounding")
    assert (second.at(3).silence, second.at(3).silent_stage) == (2, "Centers")
    assert (second.at(7).silence, second.at(7).silent_stage) == (5, "Rounding")


def test_the_best_choice_of_sites_has_a_ratio_of_one():
    assert {trial.ratio for trial in (*budgets(STREET), *floors(STREET))} == {1}


def test_a_choice_of_sites_that_breaks_its_rule_is_no_success(monkeypatch):
    for rule in (MostChanges, LeastCoverage):
        monkeypatch.setattr(rule, "is_on", lambda *_: False)
    assert np.inf in [trial.ratio for trial in budgets(STREET)]
    assert np.inf in [trial.ratio for trial in floors(STREET)]
