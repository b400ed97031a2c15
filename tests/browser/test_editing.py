"""A planner's week: upload, solve, lasso, lock, improve, save, forget, open and report."""

import pytest
from playwright.sync_api import expect

from benchmarks.serving import settle
from kfc_app.examples import DATA
from tests.browser import driving as user

ZOOM = "document.querySelector('.st-key-edit_map .js-plotly-plot').layout.yaxis.range"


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


def test_from_an_upload_through_edits_and_a_project_to_the_report(page, server, tmp_path):
    user.open_app(page, server.url)
    user.add_file(page, "people_file", DATA / "synthetic_district.geojson")
    user.add_file(page, "sites_file", DATA / "synthetic_district_schools.csv")
    solved = user.assignments(page, tmp_path)
    page.get_by_role("button", name="Edit this plan").click()
    expect(page.get_by_text("Edit the plan")).to_be_visible()
    settle(page)

    page.locator(".st-key-edit_map [data-title='Zoom in']").click()
    zoom = page.evaluate(ZOOM)
    count = lasso(page, 0.5, 0.5, 0.2)
    user.press(page, "Lock")
    assert page.evaluate(ZOOM) == pytest.approx(zoom)
    expect(page.get_by_text(f"below. {count} locked")).to_be_visible()
    page.get_by_label("Pick by id").fill("1")
    page.keyboard.press("Enter")
    expect(page.get_by_text("1 area picked")).to_be_visible()
    user.press(page, "Move")
    expect(page.get_by_text("This plan was edited by hand, and breaks")).to_be_visible()
    assert (user.assignments(page, tmp_path)["site"] != solved["site"]).tolist() == [True] + [
        False
    ] * 219
    user.press(page, "Undo")
    assert user.assignments(page, tmp_path).equals(solved)

    user.press(page, "Improve around my edits")
    expect(page.get_by_text(f"below. {count} locked")).to_be_visible()
    improved = user.assignments(page, tmp_path)
    user.go_to(page, "Overview")
    expect(page.get_by_text("A project holds").last).to_be_visible()
    project = user.download(page, "Save project", tmp_path)

    user.press(page, "Forget my work")
    expect(page.get_by_text("The server has forgotten your work")).to_be_visible()
    user.add_file(page, "people_file", project)
    assert user.assignments(page, tmp_path).equals(improved)
    pupils = improved[["lower income", "middle income", "higher income"]].astype(int).sum(axis=1)
    page.goto(user.download(page, "Report (HTML)", tmp_path).as_uri())
    expect(page.locator("body")).to_contain_text(f"{count} assignments are locked")
    expect(page.locator("body")).to_contain_text(
        f"{pupils[improved['changed'] == 'True'].sum()} people"
    )
