"""What the pages do and say about work that is kept, lost, brought back or forgotten."""

import json
import re

import numpy as np
import pytest

from kfc_app.dashboard.shell import connections, downloads, visits
from kfc_app.dashboard.work.keeper import EXPIRED
from kfc_core.model.rules import CLOSED_SITES
from tests.app.dashboard.work.district import BLOCKS, SITES, TABLES
from tests.app.driving import click, ran, send, settings, start, text, upload, visit
from tests.helpers import people


@pytest.fixture
def reload(monkeypatch):
    """A new session with the cookie that a page has written, at its address or at another."""

    def reloaded(app, address=None):
        script = next(one.proto.body for one in app.get("html") if "kfcState" in one.proto.body)
        cookie = json.loads(re.search(r"kfcState = (.*);", script)[1])["cookie"].partition("=")[2]
        with monkeypatch.context() as patch:
            patch.setattr(visits, "_cookie", lambda: cookie)
            return start(**dict(app.query_params) if address is None else address)

    return reloaded


def planner():
    app = send(
        ran(start().selectbox(key="job").set_value("plan")), TABLES["first"].data, name="b.csv"
    )
    send(app, SITES["first"].data, "sites_file", "schools.csv")
    app.session_state.session.update(close_sites=("Ash",))
    return ran(app)


def test_a_loss_is_named_until_the_next_action_and_its_button_undoes_it():
    app = send(planner(), SITES["without Ash"].data, "sites_file", "fewer.csv")
    assert "Set aside, as there is no such site: closing “Ash”." in text(visit(app, "data"))
    assert "A project will not keep what is set aside: closing “Ash”" in text(app)
    ran(app.button(key="undo_loss").click())
    assert (settings(app).request[CLOSED_SITES], "Set aside" in text(app)) == (("Ash",), False)
    assert settings(ran(app.button(key="redo").click())).request[CLOSED_SITES] == ()


def test_the_first_screen_has_no_undo_until_there_is_a_step():
    app = start()
    assert not {"undo", "redo", "forget"} & {button.key for button in app.button}
    ran(ran(app.slider(key="delta").set_value(0.3)).button(key="undo").click())
    assert app.slider(key="delta").value == 0.12


def test_a_reload_or_the_bare_address_brings_the_work_back_and_no_other_browser(reload):
    app = planner()
    for address in (None, {}):
        again = reload(app, address)
        assert (settings(again), again.selectbox(key="job").value) == (settings(app), "plan")
    assert settings(ran(again.button(key="undo").click())).request[CLOSED_SITES] == ()
    stranger = start(**dict(app.query_params))
    assert "only in the browser that uploaded them" in text(stranger)
    assert "upload" not in stranger.session_state.session.work.workspaces


def test_a_link_shows_what_it_says_and_offers_the_earlier_work(reload):
    app = planner()
    linked = reload(app, {"example": "sixteen", "k": "2"})
    assert (settings(linked).request.k, linked.selectbox(key="source").value) == (2, "sixteen")
    assert settings(click(linked, "Open it")) == settings(app)


def test_an_older_tab_offers_the_work_that_was_changed_last(reload, keeper, monkeypatch):
    first = planner()
    monkeypatch.setattr(keeper, "_is_open", lambda _: True)
    monkeypatch.setattr(connections, "this_tab", lambda: "second")
    second = reload(first)
    second.session_state.session.update(close_sites=())
    assert settings(reload(first, {})).request[CLOSED_SITES] == ()
    older = reload(first)
    assert settings(older).request[CLOSED_SITES] == ("Ash",)
    assert settings(click(older, "Open it")).request[CLOSED_SITES] == ()
    assert "This took the place of closing “Ash”" in text(older)
    assert settings(ran(older.button(key="undo").click())).request[CLOSED_SITES] == ("Ash",)


def test_after_a_restart_the_page_says_so_once(reload, keeper, monkeypatch):
    app, slider_only = planner(), ran(start().slider(key="delta").set_value(0.3))
    monkeypatch.setattr(keeper, "_visits", [])
    monkeypatch.setattr(visits, "THIS_START", "0" * 8)
    assert "The server has been restarted" in text(again := reload(app))
    assert "restarted" not in text(reload(again))
    assert "restarted" not in text(again := reload(slider_only))  # its link holds everything
    assert settings(again).request.delta == 0.3


def test_work_whose_time_is_up_is_said_to_be_gone(reload, keeper, monkeypatch):
    app = planner()
    monkeypatch.setattr(keeper, "_clock", lambda: 1e12)
    keeper.sweep()
    assert EXPIRED in text(reload(app))


def test_one_button_forgets_the_work(reload):
    app = planner()
    address = dict(app.query_params)
    assert "has forgotten your work" in text(click(app, "Forget my work"))
    assert not {"undo", "forget"} & {button.key for button in app.button}
    assert "upload" not in reload(app, address).session_state.session.work.workspaces


def test_the_budget_outlasts_other_pages_and_goes_into_the_link():
    app = visit(start(example="town"), "tradeoffs")
    ran(app.number_input(key="budget").set_value(80.0))
    ran(app.selectbox(key="budget_of").set_value("mean_distance"))
    visit(visit(app, "overview"), "tradeoffs")
    for one in (app, visit(start(**dict(app.query_params)), "tradeoffs")):
        assert one.number_input(key="budget").value == 80
        assert one.selectbox(key="budget_of").value == "mean_distance"
    assert "must be a number" in text(start(budget="much"))
    assert visit(start(budget="-3"), "tradeoffs").number_input(key="budget").value == 5


def test_the_reports_least_cell_is_the_visitors(monkeypatch):
    asked = []
    monkeypatch.setattr(downloads, "download_button", lambda _, data, *a, **k: asked.append(data))
    app = upload(start(), people(60))
    ran(app.number_input(key="min_cell").set_value(25))
    visit(visit(app, "data"), "overview")
    cells = [one.args[3] for one in asked if one.func is downloads.build_report]
    assert (cells[-3:], app.number_input(key="min_cell").value) == ([10, 25, 25], 25)


def test_a_renumbered_plan_is_noticed_and_paired():
    wards = np.array([1, 1, 2, 2, 3, 3, 2])
    table = BLOCKS.drop(columns=["school", "proposal"]).assign(ward=wards, theirs=wards % 3 + 1)
    app = visit(upload(ran(start().selectbox(key="job").set_value("plan")), table), "compare")
    app.session_state.session.update(current="ward", counts=(("low income", "high income"),))
    ran(ran(app).selectbox(key="plan_column").set_value("theirs"))
    assert "100% of people count as moved" in text(app)
    lines = click(app, "Pair the zones").dataframe[0].value.set_index("Scenario")
    assert lines["Share who change site"][["theirs", "theirs, paired"]].tolist() == [1, 0]
    assert "count as moved" not in text(app)
