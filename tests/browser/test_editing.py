"""A planner's week: upload, solve, lasso, lock, improve, save, reload, open and report."""

import pandas as pd
import pytest
from playwright.sync_api import expect

from benchmarks.serving import settle
from tests.browser import driving as user
from tests.browser.test_plan import add

ZOOM = "document.querySelector('.st-key-edit_map .js-plotly-plot').layout.yaxis.range"


def press(page, name):
    page.get_by_role("button", name=name, exact=True).last.click()
    page.wait_for_timeout(300)
    settle(page)


def lasso(page, across, down, size=0.06):
    """A square around this part of the map's width and height."""
    area = page.locator(".st-key-edit_map .nsewdrag")
    area.scroll_into_view_if_needed()
    box = area.bounding_box()
    corners = [(-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -0.8)]
    for number, (x, y) in enumerate(corners):
        side = size * box["height"]
        middle = box["x"] + across * box["width"], box["y"] + down * box["height"]
        page.mouse.move(middle[0] + x * side, middle[1] + y * side, steps=4)
        if not number:
            page.mouse.down()
    page.mouse.up()
    expect(page.get_by_text("areas picked")).to_be_visible()
    settle(page)
    return int(page.get_by_text("areas picked").inner_text().split()[0])


def plan(page, folder):
    return pd.read_csv(user.download(page, "Assignments (csv)", folder), dtype=str)


def test_from_an_upload_through_edits_and_a_reload_to_the_report(page, server, tmp_path):
    user.open_app(page, server.url)
    add(page, "people_file", "synthetic_district.geojson")
    add(page, "sites_file", "synthetic_district_schools.csv")
    solved = plan(page, tmp_path)
    page.get_by_role("button", name="Edit this plan").click()
    expect(page.get_by_text("Edit the plan")).to_be_visible()
    settle(page)

    page.locator(".st-key-edit_map [data-title='Zoom in']").click()
    zoom = page.evaluate(ZOOM)
    count = lasso(page, 0.5, 0.5, 0.2)
    press(page, "Lock")
    assert page.evaluate(ZOOM) == pytest.approx(zoom)
    expect(page.get_by_text(f"below. {count} locked")).to_be_visible()
    page.get_by_label("Pick by id").fill("1")
    page.keyboard.press("Enter")
    expect(page.get_by_text("1 area picked")).to_be_visible()
    press(page, "Move")
    expect(page.get_by_text("This plan was edited by hand, and breaks")).to_be_visible()
    assert (plan(page, tmp_path)["site"] != solved["site"]).tolist() == [True] + [False] * 219
    press(page, "Undo")
    assert plan(page, tmp_path).equals(solved)

    press(page, "Improve around my edits")
    expect(page.get_by_text(f"below. {count} locked")).to_be_visible()
    improved = plan(page, tmp_path)
    user.go_to(page, "Overview")
    expect(page.get_by_text("A project holds").last).to_be_visible()
    asked = []
    page.on("dialog", lambda dialog: (asked.append(dialog.type), dialog.dismiss()))
    page.evaluate("setTimeout(() => location.reload())")
    page.wait_for_timeout(1_000)
    assert asked == ["beforeunload"]
    project = user.download(page, "Save project", tmp_path)

    page.reload()
    settle(page)
    expect(page.get_by_text("Uploaded files are not kept")).to_be_visible()
    add(page, "people_file", project)
    assert plan(page, tmp_path).equals(improved)
    assert asked == ["beforeunload"]
    pupils = improved[["lower income", "middle income", "higher income"]].astype(int).sum(axis=1)
    page.goto(user.download(page, "Report (HTML)", tmp_path).as_uri())
    expect(page.locator("body")).to_contain_text(f"{count} assignments are locked")
    expect(page.locator("body")).to_contain_text(
        f"{pupils[improved['changed'] == 'True'].sum()} people"
    )
