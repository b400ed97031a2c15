"""The floor, by its slider, its remedy and its curve."""

import pandas as pd
from playwright.sync_api import expect

from benchmarks.serving import settle
from tests.browser import driving as user

GROUPS = ["in poverty", "not in poverty"]


def test_from_a_refused_floor_to_one_on_the_curve(page, server, tmp_path):
    floor = page.locator(".st-key-min_coverage")
    user.open_app(page, server.url)
    user.pick(page, "job", "Choose sites")
    expect(page.get_by_role("heading", name="Who is beyond reach")).to_be_visible()
    floor.get_by_role("slider").press("End")
    page.get_by_role("button", name="Lower the floor").click()
    expect(floor).to_contain_text("63.4%")
    settle(page)
    user.go_to(page, "Trade-offs")
    dot = page.locator(".subplot.xy .trace").last.locator(".point").nth(1).bounding_box()
    user.click_at(page, dot["x"] + dot["width"] / 2, dot["y"] + dot["height"] / 2)
    expect(floor).to_contain_text("54.4%")
    settle(page)
    user.go_to(page, "Overview")
    rows = pd.read_csv(user.download(page, "Assignments (csv)", tmp_path))
    reached = rows.loc[rows["distance"] <= 1, GROUPS].sum()
    assert 0.544 <= (reached / rows[GROUPS].sum()).min() < 0.545
    expect(page.get_by_test_id("stMetricValue").first).to_have_text(f"{reached.sum():,}")
    page.goto(user.download(page, "Report (HTML)", tmp_path).as_uri())
    expect(page.locator("#people-reached-against-the-floor-0 .point").first).to_be_visible()
