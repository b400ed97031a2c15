"""The priority in the report and the verdict, held against a recount from the labels."""

import pytest

from kfc_app.report import curve
from kfc_app.report.build import build_report
from kfc_core.audit import verdict, worst_off
from kfc_core.audit.cautions import findings
from kfc_core.notices import figure
from tests.helpers import analyse, people, said
from tests.published import MARK, number, read_report

TABLE = people(120)
NO_BOUNDS = {"use_delta": False, "alpha": 1.0, "beta": 0.0}


@pytest.fixture(autouse=True)
def no_curves(monkeypatch):
    monkeypatch.setattr(curve, "LITTLE_WORK", 0)


def solved(table=TABLE, **settings):
    return analyse(table, ("age", "income"), ("race",), k=3, **{"priority": 1.0} | settings)


@pytest.mark.parametrize(("goal", "power"), [("radius", 1), ("squared", 2)])
def test_the_table_and_the_verdict_give_each_groups_cost(goal, power):
    analysis = solved(goal=goal, delta=0.1)
    page = read_report(build_report(analysis, min_cell=0))
    assert "Priority to the worst-off group: 100%" in page.text
    lines = page.table("Group", "In this plan")
    result = analysis.result
    for title, plan in (("In this plan", result), ("Without fairness", result.blind)):
        costs = TABLE.assign(cost=plan.distances**power)
        means = costs.groupby("race")["cost"].mean()
        expected = [*means, costs["cost"].mean()]
        assert [number(line[title]) for line in lines] == pytest.approx(expected, rel=0.005)
        assert f": {figure(means.max())} " in page.text


def test_a_small_groups_cost_is_withheld_with_one_more():
    table = TABLE.assign(race=TABLE["race"].mask(TABLE.index < 4, "D"))
    page = read_report(build_report(solved(table)))
    assert "Merging small groups may bring" in page.text
    lines = page.table("Group", "In this plan")
    hidden = [line["Group"] for line in lines if line["In this plan"] == MARK]
    assert "race: D" in hidden and len(hidden) > 1 and "Everyone" not in hidden


@pytest.mark.parametrize("goal", ["radius", "mean", "squared"])
def test_a_priority_alone_is_a_kind_of_fairness(goal):
    analysis = solved(goal=goal, **NO_BOUNDS)
    headline, details = findings(analysis)
    assert headline.startswith("The worst-off group's mean") and "without the priority" in headline
    assert "No bound limits the clusters' mix of groups." in details
    assert "bounds" not in said(analysis)
    assert verdict.is_reassuring(analysis.result) == ("lower" in headline)
    assert verdict.is_neutral(analysis.result) == ("the same" in headline)


def test_the_headline_gives_the_change_in_the_worst_cost():
    result = solved(goal="mean", delta=0.1).result
    now, then = (
        TABLE.assign(trip=plan.distances).groupby("race")["trip"].mean().max()
        for plan in (result, result.blind)
    )
    printed = worst_off.finding(result).split(" is ")[1].split()
    assert number(printed[0]) == pytest.approx(abs(now / then - 1), abs=0.0006)
    assert printed[1] == ("higher" if now > then else "lower")
