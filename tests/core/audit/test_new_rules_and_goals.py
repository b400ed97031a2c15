"""A rule or a goal that is only listed gets true sentences, with no word of it in `audit/`."""

from dataclasses import replace

import numpy as np
import pytest

from kfc_core.audit.changes import why_no_rule_binds
from kfc_core.audit.verdict import headline, verdict
from kfc_core.model.goals import MEAN
from kfc_core.model.rules import RULES
from kfc_core.model.rules.base import TripRule
from kfc_core.options.kinds import Number
from kfc_core.options.option import Option
from tests.helpers import analyse

PEOPLE = "x,g,now\n0,a,A\n1,a,A\n2,a,A\n8,b,B\n9,b,B\n10,b,B\n"
SITES = "name,x\nA,1\nB,9\n"


class Barred(TripRule):
    option = Option("barred", Number(0, "a row"), label="Barred row", help="", title="the bar")

    def allowed_trips(self, problem, sites, distances):
        allowed = np.ones(distances.shape, dtype=bool)
        allowed[sites == 0, int(self.value(problem))] = False
        return allowed


def with_a_barred_row(result, row, monkeypatch):
    rule = Barred()
    monkeypatch.setattr("kfc_core.model.problem.RULES", [*RULES, rule])
    limits = replace(result.problem.limits, rules=[*result.problem.limits.rules, rule])
    problem = replace(result.problem, limits=limits.changed(barred=row))
    barred = replace(result, problem=problem)
    assert rule in problem.rules and rule.holds(barred)
    return barred


@pytest.mark.parametrize(
    ("is_barred", "cause"), [(False, "Fairness moves"), (True, "The rules move")]
)
def test_fairness_is_not_blamed_for_what_a_new_rule_may_do(is_barred, cause, monkeypatch):
    result = analyse(PEOPLE, sites=SITES, delta=0.4).result
    if is_barred:
        at_second_site = np.flatnonzero(result.center_indices[result.labels] == 1)
        result = with_a_barred_row(result, int(at_second_site[0]), monkeypatch)
    assert verdict(result, "km")[-1].startswith(cause)


def test_a_move_that_a_new_rule_needs_is_not_called_needless(monkeypatch):
    result = analyse(PEOPLE, sites=SITES, delta=0.4, goal="changes", current="now").result
    row = int(np.flatnonzero(result.switched & (result.home == 0))[0])
    assert why_no_rule_binds(result, row).endswith("a plan with fewer may exist.")
    barred = with_a_barred_row(result, row, monkeypatch)
    assert why_no_rule_binds(barred, row).endswith("Another rule may.")


def test_a_goal_that_needs_no_bounds_is_not_told_of_its_bounds():
    class Unbounded(type(MEAN)):
        needs_bounds = False

    result = analyse(PEOPLE, goal="mean", use_delta=False).result
    assert headline(result).startswith("These bounds rule nothing out")
    goal = Unbounded("unbounded", "Unbounded", "Mean distance", "")
    result = replace(result, problem=replace(result.problem, goal=goal))
    assert headline(result) == "No bound limits the clusters' mix of groups."
