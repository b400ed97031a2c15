"""What Overview says first, against a recount from the labels."""

import re

import numpy as np
import pandas as pd
import pytest

from kfc_app.examples import catalogue
from kfc_app.figures.chart import draw
from kfc_app.figures.mixing import mixing_chart
from kfc_app.report.build import build_report
from kfc_core.audit.gist import binding_group, bounds_sentence, cost_sentence
from kfc_core.audit.lopsided import most_lopsided
from kfc_core.audit.shortage import last_shortage
from tests.app.driving import analysis, click, ran, settings, start, text, upload, visit
from tests.helpers import analyse, people


@pytest.mark.parametrize("key", catalogue())
def test_no_example_opens_with_a_warning_or_unchanged_by_fairness(key):
    app = ran(start().selectbox(key="source").set_value(key))
    assert not (app.warning or app.error)
    assert app.subheader[0].value.startswith(":green[")
    result = analysis(app).result
    then = result.today or result.baseline
    if result.layout.free:  # means all shift a little, so count those past their nearest
        is_moved = result.moved
    else:
        is_moved = then.center_indices[then.labels] != result.center_indices[result.labels]
    assert result.people[is_moved].sum() > 0.03 * result.people.sum()


def test_the_bars_and_the_cost_are_those_of_the_labels():
    town = catalogue()["town"]
    found = town.study().analyse(town.opening)
    result, income = found.result, found.dataset.table.column("income").cells(found.dataset.rows)
    away = np.linalg.norm(found.dataset.space.points[:, None] - result.cluster_centers, axis=2)
    bars = [trace for trace in mixing_chart(found, 0).figure.data if trace.type == "bar"]
    for axis, labels in (("x2", away.argmin(axis=1)), ("x3", result.labels)):
        mix = pd.crosstab(labels, np.array(income), normalize="index")
        drawn = {bar.name: list(bar.x)[1:] for bar in bars if bar.xaxis == axis}
        assert drawn == {name: pytest.approx(mix[name].tolist()) for name in mix}
    assert all(list(bar.text) == [f"{share:.0%}" for share in bar.x] for bar in bars)
    overall = np.mean(np.array(income) == "higher")
    mix = pd.crosstab(away.argmin(axis=1), np.array(income), normalize="index")["higher"]
    assert most_lopsided(result, 0, found.cluster_names).sentence == (
        f"Without fairness, “income: higher” would be {mix.max():.1%} of "
        f"{found.cluster_names[mix.idxmax()]}, against {overall:.1%} of everyone."
    )
    before, after = away.min(axis=1).max(), away[np.arange(len(away)), result.labels].max()
    said = f"Cost: the longest trip grows from {before:.3g} to {after:.3g} km."
    assert cost_sentence(result, "km") == said


def test_a_large_table_of_groups_is_pooled_and_not_dropped():
    table = people(600).assign(club=[f"club {number % 14}" for number in range(600)])
    chart = mixing_chart(analyse(table, ("age", "income"), ("club",), k=2), 0)
    bars = [bar for bar in chart.figure.data if bar.type == "bar" and bar.xaxis == "x3"]
    assert bars[-1].name == "4 more"
    assert np.sum([bar.x for bar in bars], axis=0) == pytest.approx(1)


def test_the_slider_names_the_group_that_binds_and_not_the_largest():
    # “a” is the largest, and the same in both places; only “c” is far from even.
    west, east = "a" * 50 + "b" * 32 + "c" * 18, "a" * 50 + "b" * 48 + "c" * 2
    table = pd.DataFrame({"x": [0] * 100 + [9] * 100, "g": list(west + east)})
    result = analyse(table, ("x",), ("g",), k=2, delta=0.5, scale="none").result
    assert bounds_sentence(result) == "Each cluster must be 5% to 20% “g: c”."
    loose = analyse(table, ("x",), ("g",), k=2, delta=0.9, scale="none").result
    assert cost_sentence(loose, "units").startswith("Fairness is free here")
    app = start()
    named = re.search(r"miss is largest where (“[^”]+”)", text(app))[1]
    assert named in app.sidebar.caption[0].value.replace("\\", "")


def test_the_slider_names_the_group_that_venn_says_is_in_the_way():
    results = [
        analyse(people(120, seed), ("age", "income"), ("sex", "race"), k=4, delta=0.1).result
        for seed in range(6)
    ]
    short = [(result, shortage) for result in results if (shortage := last_shortage(result))]
    assert short
    assert all(binding_group(result) == shortage.group for result, shortage in short)


@pytest.mark.parametrize("k", [14, 40])
def test_many_clusters_keep_their_names(k):
    found = analyse(people(), ("age", "income"), ("sex",), k=k, delta=0.5)
    named = mixing_chart(found, 0).figure.layout.yaxis2.ticktext
    assert list(named) == ["Everyone", *found.cluster_names]


def test_no_group_of_dots_is_drawn_wholly_over_another():
    *layers, _ = mixing_chart(analyse(people(), ("age", "income"), ("race",)), 0).before.data
    assert sorted(np.concatenate([layer.customdata for layer in layers])) == list(range(1, 301))
    assert len({layer.name for layer in layers[-3:]}) == 3
    assert sum(len(layer.x) for layer in layers[-3:]) < 60


def test_the_offer_to_share_the_cost_and_both_sliders_are_one_setting():
    app = start()
    assert "“income: lower” bears the highest cost" in text(app)
    assert settings(click(app, "Share the cost")).request.priority == 1
    visit(app, "clusters", "Who pays")
    assert app.slider(key="who_pays_priority").value == 1
    app.session_state.clusters_tab = "Who pays"  # AppTest forgets the open tab
    assert (
        ran(app.slider(key="who_pays_priority").set_value(0.5)).slider(key="priority").value == 0.5
    )
    assert settings(click(visit(app, "overview"), "Stop sharing")).request.priority == 0


def test_head_counts_as_a_protected_attribute_get_no_tick():
    rng = np.random.default_rng(0)
    total = rng.integers(200, 900, 80)
    table = pd.DataFrame({"tract": range(1000, 1080), "population": total})
    table = table.assign(poverty=rng.binomial(total, rng.uniform(0.02, 0.5, 80)))
    app = upload(
        start(), table.assign(lat=rng.uniform(41, 41.2, 80), lon=rng.uniform(-88, -87.8, 80))
    )
    app.session_state.session.update(counts=(), weight=None)
    ran(ran(app).sidebar.multiselect[0].set_value(["poverty"]))
    assert app.subheader[0].value.startswith(":orange[")
    assert app.metric[0].value == "not measured"
    assert click(visit(app, "venn"), "It is no count").success
    app.session_state.session.update(as_labels=False)
    visit(app, "overview")
    assert settings(ran(app.button(key="remedy_notice_0").click())).preparing.counts == (
        ("poverty",),
    )


def test_teams_are_one_click_and_have_a_roster():
    rng = np.random.default_rng(1)
    table = pd.DataFrame({"name": [f"Pupil {n}" for n in range(60)], "sex": list("FM" * 30)})
    app = upload(start(), table.assign(score=(score := rng.normal(60, 15, 60).round(1))))
    assert "not balanced teams" in text(app)
    apart = np.ptp(pd.Series(score).groupby(analysis(app).result.labels).mean())
    app.session_state.teams = True
    ran(app).session_state.teams = True
    labels = analysis(click(app, "Spread")).result.labels
    assert "5 teams of 12 people, evenly mixed" in build_report(analysis(app))
    assert np.ptp(pd.Series(score).groupby(labels).mean()) < apart / 4
    assert set(visit(app, "clusters", "Roster").dataframe[0].value.to_numpy().ravel()) == {
        *table["name"]
    }


def test_a_miss_is_no_alarm_only_where_it_is_slight_beside_its_cluster():
    assert start(example="town", delta="0.2").subheader[0].value.startswith(":blue[")
    app = upload(start(), people(14))
    app.session_state.session.update(delta=0.0, k=4, equal_sizes=True)
    assert 0 < analysis(ran(app)).result.max_violation < 1
    assert app.subheader[0].value.startswith(":orange[")


def test_drawing_leaves_what_charts_share_as_it_was():
    draw([], 100, legend_itemclick=False)
    assert draw([], 100).layout.legend.itemclick is None


def test_letter_grades_give_teams_that_follow_k_and_can_be_edited():
    names = [f"Pupil {n}" for n in range(12)]
    app = upload(start(), pd.DataFrame({"name": names, "grade": ["A", "B+", "C-"] * 4}))
    assert not app.error
    app.session_state.teams = True
    ran(app).session_state.teams = True
    click(app, "Spread")
    ran(app.slider(key="k").set_value(4))
    assert "4 teams of 3 people, evenly mixed" in text(app) and not app.warning
    labels = analysis(app).result.labels
    pair = [0, next(row for row in range(1, 12, 3) if labels[row] != labels[0])]
    for label, row in zip(("Swap", "With"), pair, strict=True):
        ran(next(box for box in app.selectbox if box.label == label).set_value(row))
    assert "not quite evenly mixed" in text(click(app, "Swap them"))
    assert "about clusters" in visit(app, "venn").title[0].value
