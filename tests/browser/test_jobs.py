"""Each job, from a visitor's own file to a report."""

import json

import numpy as np
import pandas as pd
from playwright.sync_api import expect
from sklearn.metrics.pairwise import haversine_distances

from benchmarks.serving import settle
from tests.browser import driving as user
from tests.helpers import people

SITES = pd.DataFrame(
    {
        "clinic": ["Harbour", "Market", "Hill", "Station", "Common"],
        "latitude": [37.71, 37.75, 37.79, 37.72, 37.78],
        "longitude": [-122.49, -122.45, -122.41, -122.41, -122.49],
        "places": [70, 60, 110, 90, 90],
    }
)


def open_report(page, folder):
    user.go_to(page, "Overview")
    figure = page.get_by_test_id("stMetricValue").nth(1).inner_text()
    rows = pd.read_csv(user.download(page, "Assignments (csv)", folder))
    page.goto(user.download(page, "Report (HTML)", folder).as_uri())
    expect(page.locator(".js-plotly-plot").first).to_be_visible()
    expect(page.locator("body")).to_contain_text(figure)
    return rows, float(figure.replace(",", ""))


def test_group_people(page, server, tmp_path):
    user.open_app(page, server.url)
    user.upload(page, people(120))
    expect(page.get_by_text("Guessed from your file")).to_be_visible()
    user.pick(page, "features", "region")
    user.pick(page, "goal", "k-means")
    page.get_by_text("Sizes and longest trip", exact=True).click()
    page.get_by_text("Equal sizes", exact=True).click()
    expect(page.get_by_text("In force: equal sizes")).to_be_visible()
    settle(page)
    user.go_to(page, "Trade-offs")
    user.open_tab(page, "How many clusters?")
    point = page.locator(".subplot.xy .trace").last.locator(".point").nth(1).bounding_box()
    user.click_at(page, point["x"] + point["width"] / 2, point["y"] + point["height"] / 2)
    expect(page.locator(".st-key-k").get_by_role("slider")).to_have_value("3")
    rows, squares = open_report(page, tmp_path)
    assert rows["cluster"].value_counts().tolist() == [40, 40, 40]
    assert np.isclose((rows["distance"] ** 2).sum(), squares, rtol=1e-3)


def test_choose_sites(page, server, tmp_path):
    east, north = np.random.default_rng(0).uniform([-122.5, 37.7], [-122.4, 37.8], (200, 2)).T
    user.open_app(page, server.url)
    user.pick(page, "job", "Choose sites")
    user.upload(page, people(200).assign(lng=east, lat=north))
    expect(page.get_by_text("Now upload your")).to_be_visible()
    user.upload_sites(page, SITES)
    user.pick(page, "capacity", "places")
    k = page.locator(".st-key-k").get_by_role("slider")
    for key in ("Home", "ArrowRight", "ArrowRight"):
        k.press(key)
    settle(page)
    user.pick(page, "goal", "longest trip")
    user.pick(page, "keep_sites", "Harbour")
    expect(page.get_by_text("Harbour (kept)")).to_be_visible()
    rows, radius = open_report(page, tmp_path)
    sizes, sites = rows["site"].value_counts(), SITES.set_index("clinic")
    assert len(sizes) == 3
    assert "Harbour" in sizes
    assert (sizes <= sites["places"][sizes.index]).all()
    ends = rows[["lat", "lng"]], sites.loc[rows["site"], ["latitude", "longitude"]]
    trips = 6371 * haversine_distances(*map(np.radians, ends)).diagonal()
    assert np.isclose(trips.max(), radius, rtol=5e-3)


def test_the_controls_show_the_settings_in_use(page, server, tmp_path):
    k = page.locator(".st-key-k").get_by_role("slider")
    user.open_app(page, server.url)
    user.pick(page, "job", "Choose sites")
    expect(k).to_have_value("4")
    user.pick(page, "job", "Group people")
    user.upload(page, people(60))
    user.more_settings(page)
    page.get_by_placeholder("type k").fill("8")
    page.keyboard.press("Enter")
    user.pick(page, "goal", "average")
    user.upload(page, people(80).rename(columns={"age": "years"}), "other.csv")
    expect(page.get_by_text("measured on “years”")).to_be_visible()
    saved = json.loads(user.download(page, "Settings (JSON)", tmp_path).read_text())["settings"]
    assert (saved["k"], saved["delta"], saved["goal"]) == (8, 0.2, "mean")
    expect(k).to_have_value("8")
    expect(user.delta_slider(page)).to_have_value("0.2")
    expect(page.locator(".st-key-goal input")).to_have_value("Shorten the average trip")
