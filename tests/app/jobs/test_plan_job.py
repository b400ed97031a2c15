"""The job "Improve today's plan", and areas, travel tables and shapes in the other jobs."""

import json
import re

import numpy as np
import pytest

from kfc_app.examples import DATA, catalogue
from kfc_core.reading.reader import File
from kfc_core.saving.settings_file import Saved, dump_saved
from kfc_core.study.analysis import Study
from kfc_core.study.settings import Settings
from kfc_core.study.sweeps import BudgetCurve
from tests.app.driving import (
    SITES,
    SLOW_TABS,
    TRAVEL,
    analysis,
    click,
    fewest_moves,
    job,
    ran,
    settings,
    start,
    text,
    upload,
    visit,
    walk,
)
from tests.app.ten_blocks import BLOCKS, MINUTES
from tests.helpers import outside

SEATS = "school,seats\nWest,48\nEast,48\n"


def shapes():
    features = json.loads((DATA / "synthetic_district.geojson").read_text())["features"][:10]
    named = [one | {"properties": {"id": f"0{n}"}} for n, one in enumerate(features)]
    return json.dumps({"type": "FeatureCollection", "features": named})


def titles(app):
    return [one.value for one in app.subheader]


def test_the_job_opens_on_the_district_and_comes_back_to_it_as_it_was():
    app = job("plan")
    assert settings(app).preparing == catalogue()["district"].preset.preparing
    assert {"The zones today and after", "Who changes, from where to where"} < set(titles(app))
    for other in ("sites", "groups"):
        assert ran(app.selectbox(key="job").set_value(other)).selectbox(key="job").value == other
        assert not app.error
    ran(app.selectbox(key="job").set_value("plan"))
    assert settings(app).preparing == catalogue()["district"].preset.preparing


def test_the_job_opens_on_a_boards_rules_as_far_as_the_data_allows():
    def limits(app):
        return {rule.name: value for rule, value in settings(app).limits_in_force().items()}

    near = {"max_changes": 0.05, "max_detour": 1.5, "max_size_change": 0.15}
    near["exempt_displaced"] = True
    shape = {"max_border": 1.1, "contiguous": True}
    app = job("plan")
    assert limits(app) == near | shape | {"capacity": "seats"}
    assert "“lower income” falls from 0.298 to" in text(app)
    assert "dilute a minority's vote" in text(app)
    upload(upload(app, BLOCKS), MINUTES, TRAVEL, "minutes.csv")
    assert (settings(app).request.goal, limits(app)) == ("segregation", near)
    ran(app.select_slider(key="max_changes").set_value("30%"))
    upload(app, shapes(), "shapes_file", "blocks.geojson")
    assert limits(app) == near | shape | {"max_changes": 0.3}
    assert limits(start(example="district")) == {"capacity": "seats"}  # a link keeps its meaning


def test_going_on_is_about_the_plan_on_screen():
    app = ran(job("plan").select_slider(key="max_changes").set_value("10%"))
    before = analysis(app).result.objective
    assert settings(click(app, "Go on searching")).method.search_rounds == 16
    assert analysis(app).result.objective <= before
    ran(app.select_slider(key="max_changes").set_value("2%"))
    assert settings(app).method.search_rounds == 8


def test_own_files_without_coordinates_through_every_page():
    app = upload(job("plan"), BLOCKS)
    assert "Now say where the areas are" in text(app)
    upload(upload(app, MINUTES, TRAVEL, "minutes.csv"), SEATS, SITES)
    assert "counts of “white” and “black”; today's site is “school”; seats are “seats”" in text(app)
    assert "There is no map" in text(app)
    assert walk(app) == []
    upload(visit(app, "overview"), shapes(), "shapes_file", "blocks.geojson")
    assert "The zones today and after" in titles(app)
    ran(app.selectbox(key="real_map_colour").set_value("share of black"))
    assert "larger share of “black”" in text(app)
    assert analysis(app).result.sizes.max() <= 48


def test_the_rule_in_the_way_is_named_and_the_curve_still_answers():
    app = fewest_moves(upload(upload(job("plan"), BLOCKS), MINUTES, TRAVEL, "minutes.csv"))
    ran(app.number_input(key="max_detour").set_value(1.9))
    ran(app.slider(key="delta").set_value(0.1))
    assert "the longest detour" in text(app)
    fairest = float(re.search(r"δ = ([\d.]+), the fairest", text(app))[1])
    assert "Segregation against people moved" in titles(visit(app, "tradeoffs"))
    assert not click(visit(app, "overview"), "Use δ").error
    assert settings(app).request.delta == fairest


def test_a_missing_column_is_asked_for_and_a_choice_outlasts_later_guesses():
    app = upload(
        job("plan"), BLOCKS.assign(school=[1] * 5 + [2] * 5).rename(columns={"school": "q"})
    )
    assert "Now choose **Site today**" in text(app)
    ran(app.selectbox(key="current").set_value("q"))
    upload(app, shapes(), "shapes_file", "blocks.geojson")
    assert analysis(app).dataset.zone_names == ("Zone 1", "Zone 2")
    assert "today's site is" not in text(app)


def test_saved_settings_wait_for_every_file_and_a_file_can_be_removed_later():
    files = {TRAVEL: MINUTES, SITES: SEATS}
    first = upload(job("plan"), BLOCKS)
    for key, content in files.items():
        upload(first, content, key)
    wanted = settings(ran(first.select_slider(key="max_changes").set_value("20%")))
    app = upload(upload(job("plan"), dump_saved(Saved(wanted)), "settings_file", "s.json"), BLOCKS)
    for key, content in files.items():
        upload(app, content, key)
    assert settings(app) == wanted
    for name in ("groups", "plan"):
        ran(app.selectbox(key="job").set_value(name))
    assert analysis(ran(app.button(key="remove_sites").click())).dataset.sites.table is None


def test_compare_and_the_audit_start_from_today():
    app = upload(upload(job("plan"), BLOCKS.assign(girls=BLOCKS.white // 2)), MINUTES, TRAVEL)
    today, plan = visit(fewest_moves(app), "compare").dataframe[0].value.to_dict("records")
    assert (today["Scenario"], today["Share who change site"]) == ("Today's plan", 0)
    assert today["Dissimilarity"] == pytest.approx(30 / 41 - 7 / 42)
    assert plan["Dissimilarity"] < today["Dissimilarity"]
    assert visit(app, "clusters", "Audit").main.selectbox[0].options == ["girls"]


def test_areas_in_the_first_job_are_counted_and_offered_this_one():
    areas = BLOCKS.rename(columns={"school": "current_school"}).assign(
        lat=41, lon=np.arange(10) / 99
    )
    app = upload(start(), areas)
    ran(app.slider(key="k").set_value(2))
    assert analysis(app).result.sizes.sum() == 83
    click(click(app, "These are right"), "Improve today's plan instead")
    upload(app, "school,lat,lon,seats\nWest,41,0,48\nEast,41,0.1,48", SITES)
    assert (settings(app).request.goal, settings(app).preparing.capacity) == (
        "segregation",
        "seats",
    )


def test_choosing_sites_for_weighted_rows_from_a_travel_table_alone():
    app = upload(job("sites"), BLOCKS[["block"]].assign(population=BLOCKS.white + BLOCKS.black))
    trips = MINUTES.assign(Mid=6).melt("block", var_name="site", value_name="minutes")
    upload(app, trips, TRAVEL, "trips.csv")
    found = analysis(app)
    assert (found.result.sizes.sum(), found.result.radius, found.dataset.unit) == (83, 6, "minutes")
    assert walk(app, skip=SLOW_TABS[2:]) == []


def test_the_curve_against_every_possible_plan():
    people, trips = (File("t.csv", t.to_csv(index=False).encode()) for t in (BLOCKS, MINUTES))
    chosen = {"counts": (("white", "black"),), "current": "school", "use_travel": True}
    study, asked = Study(people, travel=trips), Settings().changed(goal="changes", **chosen)
    curve = BudgetCurve(study.dataset(asked), asked)
    counts = BLOCKS[["white", "black"]].to_numpy()
    east = (np.arange(1024)[:, None] >> np.arange(10)) & 1
    moved = (east != (BLOCKS.school == "East").to_numpy()) @ counts.sum(axis=1)
    index = np.abs(np.diff(east @ counts / counts.sum(axis=0)))[:, 0]
    points = list(curve.solve())
    assert curve.today.dissimilarity == pytest.approx(30 / 41 - 7 / 42)
    assert points[-1].dissimilarity < 0.1
    for point in points:
        best = index[moved <= point.value * 83].min()
        assert point.share_switched <= point.value
        assert point.bound <= best + 1e-9
        assert best - 1e-9 <= point.dissimilarity <= best + 0.01


def test_published_optima_are_reached_on_the_guessed_columns():
    folder, _ = outside("places")

    def add(app, key, name):
        return upload(app, (folder / name).read_text(), key, name)

    app = add(add(job("plan"), "people_file", "shaker_blocks.csv"), SITES, "shaker_schools.csv")
    fewest_moves(app)
    assert (app.metric[1].value, app.metric[0].delta[-11:]) == ("57", "0.199 today")
    app = add(add(job("sites"), "people_file", "sf_tracts.csv"), SITES, "sf_sites.csv")
    add(app, TRAVEL, "sf_road_metres.csv")
    ran(app.slider(key="k").set_value(4))
    assert ran(app.number_input(key="within").set_value(5000)).metric[1].value == "79,866"
    assert ran(app.selectbox(key="goal").set_value("radius")).metric[1].value == "7,403"
    assert ran(app.selectbox(key="goal").set_value("mean")).metric[1].value == "2,982"
