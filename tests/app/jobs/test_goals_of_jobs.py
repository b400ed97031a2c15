"""A goal that is only listed falls into a job, and works there."""

from dataclasses import replace

import pytest

from kfc_app.cli.summary import sentences, summary
from kfc_app.jobs import GROUPS, JOBS, REZONE, goals_of
from kfc_app.report.build import build_report
from kfc_core.model.goals import CHANGES, GOALS, SQUARED
from tests.app.driving import analysis, ran, start, text, upload, visit
from tests.helpers import people


def test_each_goal_belongs_to_one_job():
    assert {key: [goal.name for goal in goals_of(key)] for key in JOBS} == {
        "groups": ["radius", "mean", "squared"],
        "sites": ["coverage"],
        "plan": ["changes", "segregation"],
    }


@pytest.fixture
def cubed(monkeypatch):
    words = {"name": "cubed", "title": "Punish long trips", "measure": "Sum of cubes"}
    goal = replace(SQUARED, **words, unit_form="{}³", power=3, centers_are_means=False)
    monkeypatch.setitem(GOALS, goal.name, goal)
    return goal


def test_a_new_goal_about_distance(cubed):
    app = upload(start(), people(40))
    app.session_state.session.update(k=2)
    ran(app.selectbox(key="goal").set_value(cubed.name))
    assert app.session_state.session.job == GROUPS
    assert any(cubed.measure in tile.label for tile in app.metric)
    assert "sum of cubes" in text(visit(app, "tradeoffs"))
    for page, tab in (("compare", None), ("compare", "Goals"), ("venn", None), ("clusters", None)):
        assert not visit(app, page, tab).error
    assert cubed.measure in build_report(analysis(app))
    assert summary(analysis(app))["goal"] == cubed.name
    assert "sum of cubes" in " ".join(sentences(analysis(app)))


def test_a_new_goal_that_redraws(monkeypatch):
    goal = replace(CHANGES, name="calm", title="Keep things calm")
    monkeypatch.setitem(GOALS, goal.name, goal)
    app = upload(start(), people(40))
    app.session_state.session.update(current="region", goal=goal.name)
    ran(app)
    assert app.session_state.session.job == REZONE
    assert goal.title in app.segmented_control(key="plan_goal").options
    assert goal.measure in text(app)
    assert not app.error
    assert "A new plan for" in build_report(analysis(app))
