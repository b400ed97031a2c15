"""Improving today's plan, from a planner's own files to the report and the map file."""

import json

import pandas as pd
from playwright.sync_api import expect

from kfc_app.examples import DATA
from tests.browser import driving as user

GROUPS = ["lower income", "middle income", "higher income"]


def test_from_own_files_to_the_report(page, server, tmp_path):
    user.open_app(page, server.url)
    user.pick(page, "job", "Improve today's plan")
    expect(page.get_by_text("The zones today and after")).to_be_visible()
    user.add_file(page, "people_file", DATA / "synthetic_district.geojson")
    user.add_file(page, "sites_file", DATA / "synthetic_district_schools.csv")
    page.get_by_text("More files").click()
    user.add_file(page, "travel_file", DATA / "synthetic_district_minutes.csv")
    expect(page.get_by_text("Mean distance (minutes)")).to_be_visible()

    user.go_to(page, "Trade-offs")
    expect(page.get_by_text("Proven least").first).to_be_visible()
    user.go_to(page, "Overview")
    promise = page.get_by_text("falls from").inner_text()
    page.get_by_role("button", name="For a GIS").click()
    features = json.loads(user.download(page, "Map (GeoJSON)", tmp_path).read_text())["features"]
    plan = pd.DataFrame(feature["properties"] for feature in features)
    assert {feature["geometry"]["type"] for feature in features} == {"Polygon"}

    pupils, schools = plan[GROUPS].sum(axis=1), plan.groupby("site")[GROUPS].sum()
    moved = pupils[plan["site"] != plan["school today"]].sum()
    seats = pd.read_csv(DATA / "synthetic_district_schools.csv", index_col="school")["seats"]
    inside, outside = schools[GROUPS[0]], schools[GROUPS[1:]].sum(axis=1)
    index = (inside / inside.sum() - outside / outside.sum()).abs().sum() / 2
    assert 0.04 < moved / pupils.sum() <= 0.05
    assert (schools.sum(axis=1) <= seats).all()
    expect(page.get_by_text(f"changes the site of {moved} people")).to_be_visible()
    assert f"to {index:.3f}" in promise

    page.goto(user.download(page, "Report (HTML)", tmp_path).as_uri())
    expect(page.locator(".js-plotly-plot").first).to_be_visible()
    expect(page.locator("body")).to_contain_text(f"{index:.3f}")
    expect(page.locator("body")).to_contain_text(f"{moved} people")
