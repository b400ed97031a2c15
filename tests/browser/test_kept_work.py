"""A planner closes a school, edits the plan, and then does whatever might lose that work."""

import re
import time

import pandas as pd
import pytest
from playwright.sync_api import expect

from benchmarks.serving import FROM_CHECKOUT, serving, settle
from kfc_app.examples import DATA
from kfc_core.model.rules import CLOSED_SITES
from kfc_core.reading.reader import File
from kfc_core.saving.project import load_project
from tests.browser import driving as user

SCHOOLS = pd.read_csv(DATA / "synthetic_district_schools.csv")
SESSION_SECONDS = 1  # for which Streamlit waits for a lost connection; usually two minutes


@pytest.fixture(scope="module")
def server():
    wait = "--server.disconnectedSessionTTL", str(SESSION_SECONDS)
    with serving((*FROM_CHECKOUT, *wait)) as running:
        yield running


class Line:
    """The page's connection to the server, which can be cut."""

    def __init__(self, page):
        self.page, self.is_cut, self.ends = page, False, []
        page.route_web_socket(re.compile("_stcore/stream"), self.connect)

    def connect(self, socket):
        if self.is_cut:
            socket.close()
        else:
            self.ends = [socket, socket.connect_to_server()]

    def cut(self):
        self.is_cut = True
        for end in self.ends:
            end.close()
        expect(self.page.locator("[data-test-connection-state=CONNECTED]")).to_have_count(0)

    def mend(self):
        self.is_cut = False
        expect(self.page.locator("[data-test-connection-state=CONNECTED]")).to_have_count(1)
        settle(self.page)


def close_maple(page, url):
    user.open_app(page, url)
    user.add_file(page, "people_file", DATA / "synthetic_district.geojson")
    user.add_file(page, "sites_file", DATA / "synthetic_district_schools.csv")
    user.pick(page, "close_sites", "Maple")
    page.get_by_role("button", name="Ignore seats").click()  # what closing it takes
    expect(page.get_by_role("button", name="Edit this plan")).to_be_visible()
    settle(page)


def move_an_area(page, area):
    user.press(page, "Edit this plan")
    page.get_by_label("Pick by id").fill(area)
    page.keyboard.press("Enter")
    expect(page.get_by_text("1 area picked")).to_be_visible()
    settle(page)
    user.pick(page, "edit_zone", "Alder")
    user.press(page, "Move")
    user.go_to(page, "Overview")


def zones(page, folder):
    return user.assignments(page, folder)["site"].tolist()


def saved(page, folder):
    path = user.download(page, "Save project", folder)
    return load_project(File(path.name, path.read_bytes()))


def test_editing_new_files_and_another_job_keep_the_work(page, server, tmp_path):
    close_maple(page, server.url)
    solved = zones(page, tmp_path)
    assert "Maple" not in solved and "Alder" not in solved[:2]
    move_an_area(page, "1")
    edited = ["Alder", *solved[1:]]
    assert zones(page, tmp_path) == edited

    user.go_to(page, "Compare")
    user.open_tab(page, "Scenarios")
    page.get_by_label("Name", exact=True).fill("Mine")
    user.press(page, "Pin current settings")
    SCHOOLS.replace({"seats": {500: 520}}).to_csv(tmp_path / "corrected.csv", index=False)
    user.add_file(page, "sites_file", tmp_path / "corrected.csv")
    expect(page.get_by_text("It is the same plan, measured again")).to_be_visible()
    user.go_to(page, "Overview")
    assert zones(page, tmp_path) == edited

    user.pick(page, "job", "Group people")
    user.pick(page, "job", "Improve today's plan")
    assert zones(page, tmp_path) == edited
    project = saved(page, tmp_path)
    rules, pinned = project.saved.settings.request, project.scenario_plans["Mine"]
    assert (rules[CLOSED_SITES], rules.locks) == (("Maple",), ((1, "Alder"),))
    assert pinned.digest == project.plan.digest

    for _ in ("back", "to the other job", "the corrected file", "the pin", "the move"):
        user.press(page, "Undo")
    expect(page.get_by_role("button", name="Remove synthetic_district_schools")).to_be_visible()
    assert zones(page, tmp_path) == solved

    user.add_file(page, "people_file", tmp_path / "kfc-project.kfc")
    move_an_area(page, "2")
    assert zones(page, tmp_path) == ["Alder", "Alder", *solved[2:]]


def test_the_work_comes_back_to_this_browser_and_to_no_other(page, browser, server, tmp_path):
    line = Line(page)
    close_maple(page, server.url)
    move_an_area(page, "1")
    edited = zones(page, tmp_path)

    page.reload()
    settle(page)
    assert zones(page, tmp_path) == edited

    line.cut()
    time.sleep(SESSION_SECONDS + 1)
    user.open_app(stranger := browser.new_page(), page.url)
    expect(stranger.get_by_text("only in the browser that uploaded them")).to_be_visible()
    assert not re.search("synthetic_district|Maple", stranger.content())
    stranger.close()  # Streamlit drops an expired session when another one closes
    line.mend()
    assert saved(page, tmp_path).saved.settings.request[CLOSED_SITES] == ("Maple",)
    assert zones(page, tmp_path) == edited

    user.open_app(second_tab := page.context.new_page(), page.url)
    expect(second_tab.locator(".st-key-source input")).to_have_value(re.compile("Your file"))
    user.press(page, "Forget my work")
    expect(second_tab.get_by_text("The server has forgotten your work")).to_be_visible()
    page.go_back()
    page.reload()
    settle(page)
    assert not re.search("synthetic_district|Maple", page.content())


def test_after_a_restart_the_page_says_what_happened(page):
    with serving() as first:
        user.open_app(page, first.url)
        user.add_file(page, "people_file", DATA / "synthetic_district.geojson")
    with serving(port=first.port):
        expect(page.get_by_text("The server has been restarted")).to_be_visible()
        expect(page.locator(".st-key-source input")).not_to_have_value(re.compile("Your file"))
