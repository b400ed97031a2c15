"""Editing, naming, bringing and saving a plan in the dashboard."""

import numpy as np
import pandas as pd
import pytest

from kfc_app.dashboard.views.zones import _change
from kfc_app.dashboard.work.projects import project_of
from kfc_app.report.build import build_report
from kfc_core.saving.export import assignments
from kfc_core.saving.project import Project, dump_project
from kfc_core.saving.settings_file import Saved, dump_saved
from kfc_core.study import analysis as solving
from tests.app.driving import (
    SITES,
    TRAVEL,
    click,
    job,
    ran,
    send,
    settings,
    start,
    text,
    upload,
    visit,
)
from tests.app.ten_blocks import BLOCKS, MINUTES
from tests.helpers import HOSTILE, people


def shown(app):
    state = app.session_state.session
    return state.study.analyse(state.settings, state.plan)


def sites_of(found):
    return np.array(found.cluster_names)[found.result.labels]


def act(app, ids, button, zone=None):
    ran(visit(app, "clusters", "Edit").text_input(key="edit_find").set_value(ids))
    app.session_state["clusters_tab"] = "Edit"
    if zone:
        app.selectbox(key="edit_zone").set_value(zone)
    ran(app.button(key=f"edit_{button}").click())
    return visit(app, "clusters", "Edit")


def test_an_edit_drops_the_proofs_and_undo_brings_them_back():
    app = job("plan")
    solved = shown(app)
    edited = shown(act(app, "00001, 2", "Move", "Alder"))
    assert np.flatnonzero(sites_of(edited) != sites_of(solved)).tolist() == [0, 1]
    assert settings(app).request.locks == ((1, "Alder"), (2, "Alder"))
    assert "edited by hand, and breaks" in text(app) and "“Alder” is in 2 pieces" in text(app)
    assert edited.result.objective_lower_bound is None
    assert "nothing is proven" in text(visit(app, "overview"))
    click(visit(app, "clusters", "Edit"), "Undo")
    assert shown(app).result is solved.result


def test_locking_solves_nothing_and_unlocking_drops_what_was_proven_with_it(monkeypatch):
    app = job("plan")
    solved = shown(app).result
    with monkeypatch.context() as patch:
        patch.setattr(solving, "solve", None)
        locked = shown(act(app, "5", "Lock")).result
    assert (locked.origin, locked.objective_lower_bound) == ("", solved.objective_lower_bound)
    improved = shown(click(app, "Improve around my edits")).result
    assert improved.labels[4] == solved.labels[4] and improved.objective <= solved.objective
    assert improved.objective_lower_bound and not improved.broken_rules
    freed = shown(act(app, "5", "Unlock")).result
    assert (freed.origin, freed.objective_lower_bound) == ("earlier", None)


def test_so_does_unlocking_what_a_column_locked():
    app = upload(upload(job("plan"), BLOCKS.assign(hold=["West"] + [""] * 9)), MINUTES, TRAVEL)
    app.session_state.session.update(lock="hold")
    assert shown(app).result.objective_lower_bound
    assert shown(act(app, "00", "Unlock")).result.objective_lower_bound is None


def test_a_lock_that_cannot_be_met_is_named_and_the_edit_stays():
    app = click(act(job("plan"), "1", "Move", "Alder"), "Improve around my edits")
    assert "“00001” to “Alder” breaks the longest detour" in text(app)
    assert sites_of(shown(app))[0] == "Alder"


@pytest.mark.parametrize("name", ["groups", "sites", "plan"])
def test_every_page_takes_an_edited_plan(name):
    app = job(name) if name != "groups" else start()
    found = shown(app)
    other = found.dataset.cluster_keys(found.result)[found.result.labels[0] - 1]
    assert shown(act(app, "1", "Move", other)).result.origin == "edited"
    for page in ("overview", "venn", "tradeoffs", "compare"):
        assert all("lock cannot be met" in error.value for error in visit(app, page).error)
    for tab in ("Composition", "Sizes and profiles", "Who pays", "Look up a row", "Audit"):
        assert not visit(app, "clusters", tab).error


def test_a_name_is_used_everywhere_and_solves_nothing(monkeypatch):
    app = job("plan")
    solved, state = shown(app), app.session_state.session
    monkeypatch.setattr("kfc_app.dashboard.views.zones.session", lambda: state)
    monkeypatch.setattr(solving, "solve", None)
    _change("Alder", {"Name": HOSTILE[0]}, ["Birch"])
    _change("Cedar", {"Name": "birch"}, ["Birch"])
    assert (settings(app).names, "Another zone" in state.message) == (
        (("Alder", HOSTILE[0]),),
        True,
    )
    found = shown(app)
    rows = assignments(found.dataset, found.result)
    assert found.result is solved.result
    assert set(rows["site_name"][rows["site"] == "Alder"]) == {HOSTILE[0]}
    report = build_report(found).rpartition("</head>")[2]
    assert "&lt;b&gt;x&lt;/b&gt;" in report and "Alder" not in report


def test_a_plan_is_brought_by_its_column_or_its_file():
    table = people(90).assign(team=lambda t: np.where(t.age > 40, "Old", "Young"))
    app = visit(upload(start(), table), "compare")
    ran(app.selectbox(key="plan_column").set_value("team"))
    theirs = pd.DataFrame({"id": table.id, "zone": table.id % 3})[::-1]
    upload(app, theirs, "plan_file", "theirs.csv")
    lines = app.dataframe[0].value.set_index("Scenario")
    assert lines["Plan"].tolist() == ["brought", "brought", "solved"]
    assert lines["Clusters"].tolist()[:2] == [2, 3]
    assert "has 2 clusters, but the plan on screen has" in text(app)
    ran(next(box for box in app.selectbox if box.label == "Pinned").set_value("team"))
    click(app, "Open")
    assert sites_of(shown(app)).tolist() == table.team.tolist()
    assert settings(app).request.k == 2 and not visit(app, "tradeoffs").error


def test_two_plans_of_one_name_each_keep_their_file():
    table = people(90)
    app = visit(upload(start(), table), "compare")
    for zones in (2, 3):
        upload(app, pd.DataFrame({"id": table.id, "zone": table.id % zones}), "plan_file", "a.csv")

    def saved_files():
        return set(project_of(app.session_state.session.space)[0].files)

    assert saved_files() == {"people", "plan a.csv", "plan a.csv (2)"}
    click(app, "Remove")
    assert saved_files() == {"people", "plan a.csv"}


def test_a_project_opens_as_it_was_saved(monkeypatch):
    app = act(job("plan"), "1", "Move", "Alder")
    state, before = app.session_state.session, shown(app)
    data = dump_project(Project(state.space.all_files, Saved(state.settings), state.plan))
    again = start()
    monkeypatch.setattr(solving, "solve", None)
    send(again, data, name="work.kfc")
    assert (sites_of(shown(again)) == sites_of(before)).all()
    assert settings(again) == state.settings and "edited by hand" in text(again)
    assert "cut off" in text(send(again, data[:500], name="other.kfc"))


def test_unsaved_work_outlives_a_damaged_project():
    app = act(upload(upload(job("plan"), BLOCKS), MINUTES, TRAVEL), "00", "Move", "East")
    before = sites_of(shown(app))
    assert "cut off or damaged" in text(send(app, b"PK", name="cut.kfc"))
    assert (sites_of(shown(app)) == before).all() and before[0] == "East"


@pytest.mark.parametrize("name", ["sites", "plan"])
def test_closing_a_site_under_an_edited_plan_is_a_broken_rule(name):
    app = job(name)
    app.session_state.session.update(capacity="seats" if name == "plan" else None)
    keys = shown(app).dataset.cluster_keys(shown(app).result)
    act(app, "1,50,100", "Move", keys[0]).session_state.session.update(close_sites=(keys[1],))
    assert f"still sends rows to “{keys[1]}”" in text(visit(app, "clusters", "Edit"))


def test_loaded_settings_offer_the_boxes_that_they_need():
    app = upload(upload(job("plan"), BLOCKS), MINUTES, TRAVEL, "minutes.csv")
    saved = dump_saved(Saved(settings(upload(app, "school,x\nWest,1\nEast,2\n", SITES))))
    again = upload(upload(start(), BLOCKS), saved, "settings_file", "settings.json")
    upload(again, MINUTES, "travel_awaited", "minutes.csv")
    upload(again, "school,x\nWest,1\nEast,2\n", "sites_awaited", "sites.csv")
    assert settings(again) == settings(app) and not again.error
