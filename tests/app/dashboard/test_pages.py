import json
import re

import highspy
import pytest

from kfc_app.dashboard.controls.fairness import edited
from kfc_app.dashboard.views.learn import STEPS
from kfc_app.dashboard.work import value
from kfc_app.examples import catalogue
from kfc_core.errors import InputError
from kfc_core.model.groups import Groups
from kfc_core.saving.settings_file import Saved, dump_saved
from kfc_core.study.request import GroupBound
from tests.app.driving import (
    SLOW_TABS,
    click,
    ran,
    settings,
    start,
    text,
    upload,
    visit,
    walk,
)
from tests.helpers import hostile_people, people, settings_with


@pytest.mark.parametrize("example", catalogue())
def test_every_page_with_every_example(example, validated_figures):
    app = start(example=example)
    has_floor = example == "clinics"
    assert ("of every group" if has_floor else "Every cluster's mix is within bounds") in text(app)
    assert walk(app, skip=() if has_floor or example == "sixteen" else SLOW_TABS) == []


@pytest.mark.parametrize(
    ("content", "changes"),
    [
        (hostile_people(), {}),
        ("x,sex\n1,F\n", {"features": ("x",), "protected": ("sex",)}),
        ("x,y,sex\n1,1,F\n1,1,M\n1,1,F\n", {"features": ("x", "y"), "k": 1}),
        (people(60), {"features": ("age",), "k": 25, "rounding": "random"}),
        (people(60), {"metric": "manhattan", "combine": True, "use_delta": False}),
        (people(60).assign(x=range(60)), {"features": ("x", "age"), "metric": "haversine"}),
    ],
    ids=["hostile", "one row", "identical", "one feature", "manhattan", "haversine"],
)
def test_every_page_with_odd_uploads(content, changes):
    app = upload(start(), content)
    app.session_state.session.update(**changes)
    assert walk(app, skip=SLOW_TABS if len(content) > 50 else ()) == []


def test_an_upload_and_its_settings_survive_pages_errors_and_examples():
    app = upload(start(), people())
    ran(app.slider(key="delta").set_value(0.07))
    chosen = settings(app)
    assert dict(app.query_params) == {"own_file": "1"}
    visit(visit(app, "venn"), "overview")
    ran(app.selectbox(key="source").set_value("town"))
    ran(app.selectbox(key="source").set_value("upload"))
    assert settings(app) == chosen
    assert app.slider(key="delta").value == 0.07
    ran(app.segmented_control(key="use_delta").set_value(False))
    ran(app.slider(key="alpha").set_value(0.2))
    assert re.search(r"Raise alpha to at least 0\.\d\d?\.", text(app))  # a step of the slider
    assert not click(app, "Use α").error
    ran(app.slider(key="phone_alpha").set_value(0.2))
    assert not click(app, "Tie bounds").error
    assert settings(app).preparing.features == chosen.preparing.features


def test_a_solver_failure_loses_nothing(monkeypatch):
    app = upload(start(), people())
    with monkeypatch.context() as patch:
        patch.setattr(
            highspy.Highs, "getModelStatus", lambda _: highspy.HighsModelStatus.kTimeLimit
        )
        assert "does not mean that the bounds cannot be met" in text(
            ran(app.slider(key="delta").set_value(0.11))
        )
    assert not ran(app).error
    assert settings(app).request.delta == 0.11


def test_uploads_reach_no_shared_cache_and_a_changed_file_shows_anew(monkeypatch):
    app = upload(start(), people(300))
    monkeypatch.setattr(value, "EXAMPLE_CACHE", None)
    assert "of 300" in ran(app).metric[3].delta
    assert "of 200" in upload(app, people(200)).metric[3].delta


def test_an_unreadable_upload_can_be_mended_on_the_data_page():
    app = upload(start(), "x;sex,note\n1;F,a\n2;M,b\n3;F,c\n4;M,d\n")
    ran(visit(app, "data").selectbox(key="read_separator").set_value("comma"))
    assert "Separator: comma" in text(app)
    assert "is empty" in text(upload(app, " "))


def test_exact_and_searched_are_one_click_each():
    app = start(example="town", delta="0.1")
    assert "Exact rounding left the radius at" in text(click(app, "Make it exactly fair"))
    assert app.metric[0].value == "0"
    assert "The search took the radius" in text(click(app, "Search for better centers"))


def test_a_continuous_attribute_gets_bands():
    app = upload(start(), people())
    ran(app.sidebar.multiselect[0].set_value(["age"]))
    ran(app.text_input(key="bands_age").set_value("40"))
    assert app.session_state.session.study.dataset(settings(app)).groups.names == [
        "age: under 40",
        "age: 40 and over",
    ]
    assert "rising numbers" in text(ran(app.text_input(key="bands_age").set_value("old")))


def test_the_lambda_slider_changes_feasibility():
    app = visit(start(example="town"), "venn")
    for share, outcome in (
        (
            100,
            "**Possible** at λ = 2.9 km, with these centers. A fair assignment exists. Under 2.9",
        ),
        (99, "**Impossible** at λ = 2.87 km, with these centers. Too few people"),
        (95, "Too few people of “income: lower” reach Hilltop"),
        (20, "people are outside every circle"),
    ):
        assert outcome in text(ran(app.slider(key="venn_radius").set_value(share)))


def test_the_venn_can_be_mixed_by_combined_attributes():
    app = visit(start(example="pupils", combine="true"), "venn")
    assert "**Impossible**" in text(ran(app.slider(key="venn_radius").set_value(99)))


def test_the_reverse_question_and_the_grid():
    app = visit(start(example="town"), "tradeoffs")
    ran(app.number_input(key="budget").set_value(80.0))
    click(app, "Use δ")
    result = app.session_state.session.study.analyse(settings(app)).result
    assert 1.6 < result.radius / result.layout.radius <= 1.8
    assert "by number of clusters" in text(ran(app.toggle(key="grid").set_value(True)))


def test_scenarios_are_pinned_compared_and_removed():
    app = visit(start(example="sixteen"), "compare")
    ran(app.text_input(key="scenario_name").set_value("tight"))
    click(app, "Pin")
    ran(app.slider(key="alpha").set_value(1.0))
    table = app.dataframe[0].value
    assert table["Scenario"].tolist() == ["tight", "Current settings"]
    assert table["Balance"][0] > table["Balance"][1]
    assert table["Radius"][0] == 5 > table["Radius"][1]
    assert "between two scenarios" in text(app)
    assert len(click(app, "Remove").dataframe[0].value) == 1


def test_methods_run_or_say_why_not():
    app = visit(upload(start(), people(80)), "compare", "Published methods")
    app.session_state["compare_tab"] = "Published methods"  # AppTest forgets the open tab
    click(app, "Run the methods")
    rows = app.session_state.method_rows[1]
    assert ["Radius" in row for row in rows] == [True, True, True, True, False, False]
    assert "takes one protected attribute" in text(app)


def test_loading_settings():
    app = upload(start(), people())
    wanted = settings(app).changed(k=3, delta=0.33)
    upload(app, dump_saved(Saved(wanted, {"kept": wanted})), "settings_file", "s.json")
    assert (settings(app), app.slider(key="k").value) == (wanted, 3)
    assert list(app.session_state.session.space.pins) == ["kept"]
    upload(app, dump_saved(Saved(wanted.changed(features=("height",)))), "settings_file", "t.json")
    assert "no column “height”" in text(app)
    assert settings(app) == wanted


def test_candidate_sites_are_named_and_kept_out_of_the_address():
    app = start(example="town", job="sites", k="3")
    upload(app, "place,km east,km north\nMill,2,3\nFord,8,3\nHill,5,4\n", "sites_file")
    assert all(name in text(app) for name in ("Mill", "Ford", "Hill"))
    assert dict(app.query_params) == {"own_file": "1"}


def test_links():
    app = start(example="pupils", delta="0.35", protected=json.dumps(["sex"]))
    assert (settings(app).request.delta, settings(app).preparing.protected) == (0.35, ("sex",))
    assert "link could not be used" in text(start(delta="9"))


@pytest.mark.parametrize("example", ["sixteen", "town"])
def test_every_step_of_the_lesson(example, validated_figures):
    app = visit(start(), "learn")
    ran(app.segmented_control(key="lesson_example").set_value(example))
    for step in STEPS:
        ran(app.segmented_control(key="lesson_step").set_value(step))
        for slider in app.main.slider:
            ran(slider.set_value(slider.max))
        assert len(text(app)) > 200


def test_k_can_be_typed():
    app = start(example="mortgages")
    assert app.slider(key="k").max == 30
    assert settings(ran(app.text_input(key="k_typed").set_value("40"))).request.k == 40
    assert app.slider(key="k").value == 40
    assert "from 1 to 200" in text(ran(app.text_input(key="k_typed").set_value("many")))
    assert settings(app).request.k == 40


def test_settings_wait_for_their_data():
    wanted = settings_with(("age",), ("race",), k=3, delta=0.33)
    app = upload(start(), dump_saved(Saved(wanted)), "settings_file", "s.json")
    assert "waiting for their data" in text(app)
    assert settings(upload(app, people())) == wanted


def test_bounds_for_single_groups_are_typed_in_percent():
    groups = Groups.from_columns({"sex": ["F", "M"]})
    assert edited(groups.keys, {}, {1: {"From %": 25}}) == (GroupBound("sex", "M", None, 0.25),)
    with pytest.raises(InputError, match="“sex: F” is 250, but must be a percentage"):
        edited(groups.keys, {}, {0: {"To %": 250}})


def test_the_audit_does_not_open_on_a_feature():
    app = visit(start(example="mortgages"), "clusters", "Audit")
    assert app.main.selectbox[0].value == "sex"
