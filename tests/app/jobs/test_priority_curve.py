"""The curve of who pays, against a recount of the plans that its points adopt."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pandas as pd
import pytest

from kfc_app.figures.chart import group_colour
from kfc_app.figures.curve import MISSES
from kfc_app.figures.priority_curve import TITLE
from kfc_app.jobs.priority_curve import PriorityTradeOff
from kfc_app.report.build import build_report
from kfc_core.notices import figure
from kfc_core.study.analysis import Study
from kfc_core.study.sweeps import PRIORITIES, BoundCurve, PriorityCurve
from tests.app.driving import start, text, visit
from tests.helpers import as_file, people, settings_with
from tests.published import read_report


def town(sizes, **changes):
    """Each group lives around a place of its own, so mixing them has a cost."""
    rng = np.random.default_rng(0)
    group = np.repeat(np.arange(len(sizes)), sizes)
    places = rng.normal(size=(len(group), 2)) + 3 * rng.normal(size=(len(sizes), 2))[group]
    table = pd.DataFrame(places, columns=["x", "y"]).assign(g=[f"g{one:02}" for one in group])
    settings = settings_with(("x", "y"), ("g",), scale="none", k=3, **changes)
    return table, Study(as_file(table)), settings


def drawn_for(study, settings, values=None):
    analysis = study.analyse(settings)
    trade_off = PriorityTradeOff(PriorityCurve(analysis, study))
    found = [trade_off.curve.step_at(value).point for value in values or PRIORITIES]
    drawn = trade_off.drawn(found, analysis.result)
    return trade_off, drawn, trade_off.chart(drawn, found)


def recount(table, result, power):
    trips = np.linalg.norm(table[["x", "y"]] - result.cluster_centers[result.labels], axis=1)
    costs = pd.Series(trips**power)
    return costs.mean(), costs.groupby(table["g"]).mean()


@pytest.mark.parametrize(("goal", "power"), [("radius", 1), ("squared", 2)])
def test_each_mark_is_the_plan_that_a_click_on_it_gives(goal, power):
    table, study, settings = town([70, 25, 15, 4], goal=goal, delta=0.4, priority=0.35)
    trade_off, drawn, chart = drawn_for(study, settings, [0.0, 0.1, 1.0])
    traces = {trace.name: trace for trace in chart.figure.data if trace.customdata}
    recounts = {}
    for name in traces.keys() & {"Plans found", MISSES}:
        marks = traces[name]
        for x, y, custom in zip(marks.x, marks.y, marks.customdata, strict=True):
            value = trade_off.value_clicked({"customdata": custom})
            result = study.analyse(settings.changed(**trade_off.curve.changes_at(value))).result
            everyone, groups = recounts[value] = recount(table, result, power)
            assert (x, y) == pytest.approx((everyone, groups[:3].max()))
            assert (name == MISSES) == (result.max_violation > 0)
    assert sorted(recounts) == [0, 0.1, 0.35, 1] and drawn.current.value == 0.35

    for group, name in enumerate(["g: g00", "g: g01", "g: g02", "g: g03 (under 10 people)"]):
        line = traces[name]
        assert line.y == pytest.approx([recounts[value][1].iloc[group] for value in line.x])
        assert line.line.color == group_colour(trade_off.groups, group)
    for everyone, groups in (recounts[0], recounts[1]):
        assert figure(everyone) in trade_off.summary(drawn)
        assert figure(groups[:3].max()) in trade_off.summary(drawn)


def test_the_sentence_follows_the_points_whichever_way_they_go():
    _, study, settings = town([30, 20], goal="mean")
    trade_off, drawn, _ = drawn_for(study, settings, [0.0])

    def summary(*costs):
        points = [
            replace(
                drawn.current, value=value, mean_cost=mean, worst_cost=worst,
                group_costs=(mean - 1, worst), worst_group=1,
            )
            for value, (mean, worst) in zip([0, 0.5, 1], costs, strict=True)
        ]  # fmt: skip
        return trade_off.summary(replace(drawn, points=points))

    assert "next to no difference" in summary((2, 3), (2, 3), (2.0001, 3))
    usual = summary((2, 4), (2.2, 3.5), (2.5, 3))
    assert "falls from 4 to 3 original units (−25%), and everyone's rises from 2 to 2.5" in usual
    assert "“g: g00” gives up most" in usual and "does best" not in usual
    dipping = summary((2, 4), (2.2, 3), (2, 4))
    assert "stays at" not in dipping and "does best at 50%, with 3 original" in dipping
    assert "group's mean trip rises from 4 to 4.4" in summary((2, 4), (2, 4), (2, 4.4))


def test_of_fifty_groups_the_worst_off_are_named_and_the_smallest_left_out():
    _, study, settings = town([10] * 45 + [2] * 5, use_delta=False)
    trade_off, drawn, chart = drawn_for(study, settings, [0.0, 1.0])
    legend = [trace.name for trace in chart.figure.data if trace.showlegend]
    assert len(legend) <= 12 and "38 other groups" in legend
    assert all(trade_off.groups.names[point.worst_group] in legend for point in drawn.points)
    assert "and is not drawn" in chart.how_to_read


@pytest.mark.parametrize("rounding", ["auto", "exact"])
def test_the_curve_of_delta_keeps_the_priority_from_its_first_point(rounding):
    table, study, settings = town([60, 20], goal="squared", priority=1.0, rounding=rounding)
    point = BoundCurve(study.analyse(settings), "alpha", study).step_at(1.0).point
    everyone, groups = recount(table, study.analyse(settings.with_bound("alpha", 1.0)).result, 2)
    assert (point.objective, point.worst_cost) == pytest.approx((80 * everyone, groups.max()))


def test_the_report_draws_only_plans_that_are_not_a_few_people_apart():
    table = people(2000).rename(columns={"race": "g"})
    study = Study(as_file(table))
    settings = settings_with(("age", "income"), ("g",), k=3, delta=0.05, priority=1.0)
    traces = read_report(build_report(study.analyse(settings))).charts[TITLE][0]["data"]
    shown = next(trace["x"] for trace in traces if trace["name"] == "Everyone")
    assert 1 < len(shown) < len(PRIORITIES)
    results = [study.analyse(settings.changed(priority=value)).result for value in shown]
    moved = [pd.Series(result.moved).groupby(table["g"]).sum() for result in results]
    for one, other in combinations(moved, 2):
        assert not (one - other).abs().between(1, 9).any()


def test_the_report_has_no_curve_of_who_pays_where_a_group_is_few():
    _, study, settings = town([30, 20, 4], priority=0.5, use_delta=False)
    page = read_report(build_report(study.analyse(settings)))
    assert TITLE not in page.charts and "who pays at other priorities is withheld" in page.text


def test_the_tab_says_why_coverage_has_no_curve():
    assert "with its floor" in text(visit(start(example="clinics"), "tradeoffs", "Who pays?"))


def test_no_point_of_a_quick_curve_is_beaten_by_a_plan_that_it_knows():
    _, study, settings = town([70, 25, 15], goal="mean", delta=0.4, rounding="exact")
    curve = PriorityCurve(study.analyse(settings), study)
    some = curve.step_at(0.0).point

    def point(value, mean_cost, worst_cost):
        return replace(some, value=value, mean_cost=mean_cost, worst_cost=worst_cost)

    found = [point(0.0, 1.0, 3.0), point(0.8, 1.6, 2.5), point(1.0, 1.5, 2.0)]
    best = curve.best_known(found, current=point(0.5, 1.1, 2.05))
    assert [(one.value, one.worst_cost) for one in best] == [(0, 3), (0.8, 2.05), (1, 2)]


@pytest.mark.parametrize(
    ("sizes", "changes"),
    [([30, 15, 12], {"delta": 0.1, "init": "searched"}), ([70, 25, 15], {"rounding": "exact"})],
)
def test_a_quick_curve_is_drawn_and_starts_from_its_own_plan_with_no_priority(sizes, changes):
    _, study, settings = town(sizes, priority=1.0, **changes)
    trade_off, drawn, chart = drawn_for(study, settings, [0.0, 0.5, 1.0])
    assert chart is not None
    assert drawn.points[0].worst_cost == trade_off.curve.step_at(0.0).point.worst_cost
