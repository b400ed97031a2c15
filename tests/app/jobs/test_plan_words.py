"""What the jobs with sites and plans say, checked against a recount."""

import numpy as np
import pandas as pd
import pytest
import shapely

from kfc_app.cli.summary import summary
from kfc_app.figures.plan_maps import plan_maps
from kfc_app.jobs import JOBS, REZONE
from kfc_core.audit.before import same_clusters_before
from kfc_core.audit.closures import sites_sentence
from kfc_core.audit.compactness import polsby_popper
from kfc_core.audit.placement import explain_person
from kfc_core.audit.plan_cautions import plan_cautions
from kfc_core.audit.segregation import drivers_sentence, longer_trips_sentence, zone_table
from kfc_core.errors import InputError
from kfc_core.notices import FixableError, percent
from kfc_core.reading.reader import File
from kfc_core.saving.export import assignments
from kfc_core.study.analysis import Study
from kfc_core.study.settings import Settings
from tests.app.driving import (
    SITES,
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
)
from tests.app.ten_blocks import BLOCKS, MINUTES

PEOPLE = (BLOCKS.white + BLOCKS.black).to_numpy()
IN_A_ROW = BLOCKS.assign(lat=41, lon=np.arange(10) / 99)
SCHOOLS = pd.DataFrame({"school": ["West", "East"], "lat": 41, "lon": [0, 9 / 99], "seats": 60})
CLINICS = pd.DataFrame(
    {
        "CLINIC_ID": ["001", "002", "003"],
        "CLINIC_NAME": ["Mill", "Ford", ""],
        "ANNUAL_CAPACITY": [50, 50, 50],
    }
)
TRIPS = (
    MINUTES.assign(Mid=6)
    .set_axis(["block", *CLINICS.CLINIC_ID], axis=1)
    .melt("block", var_name="CLINIC_ID", value_name="minutes")
)


def file(table):
    return None if table is None else File("t.csv", table.to_csv(index=False).encode())


def solved(people=BLOCKS, sites=None, travel=MINUTES, **chosen):
    usual = {"counts": (("white", "black"),), "current": "school", "goal": "changes"}
    files = {"use_sites": sites is not None, "use_travel": travel is not None}
    if travel is None:
        files |= {"features": ("lat", "lon"), "metric": "haversine"}
    study = Study(file(people), file(sites), travel=file(travel))
    return study.analyse(Settings().changed(**usual | files | chosen))


def warning(found, words):
    return next((one for one in plan_cautions(found) if words in one.text), None)


def test_each_way_out_says_how_many_it_moves():
    rules = {"max_detour": 1.9, "delta": 0.1}
    with pytest.raises(FixableError) as refusal:
        solved(**rules)
    remedies = [refusal.value.remedy, *refusal.value.other_remedies]
    assert len(remedies) == 2
    for remedy in remedies:
        moved = PEOPLE[solved(**rules | dict(remedy.changes)).result.switched].sum()
        assert remedy.label.endswith(f"(moves about {percent(moved / PEOPLE.sum())})")


def test_overview_leads_to_the_curve():
    app = upload(upload(job("plan"), BLOCKS), MINUTES, TRAVEL, "minutes.csv")
    assert "other budgets" in app.get("page_link")[0].proto.label


def test_the_zones_that_drive_the_index_and_the_trips_that_grow():
    found = solved(goal="segregation", max_changes=0.2, focus="black")
    plan = assignments(found.dataset, found.result)
    zones = BLOCKS.groupby(plan.site)[["white", "black"]].sum()
    table = zone_table(found.dataset, found.result).set_index("Zone").loc[zones.index]
    parts = (zones.white / 41 - zones.black / 42).abs() / 2
    assert table["Part of the index"].tolist() == pytest.approx(parts.tolist(), abs=1e-4)
    assert table["People today"].to_dict() == {"East": 46, "West": 37}
    shares = zones.black / zones.sum(axis=1)
    said = drivers_sentence(found.dataset, found.result)
    assert any(f"{percent(share)} of “{zone}”" in said for zone, share in shares.items())
    minutes = MINUTES.set_index("block").stack()
    then, now = (
        minutes[list(zip(BLOCKS.block, s, strict=True))].to_numpy()
        for s in (BLOCKS.school, plan.site)
    )
    said = longer_trips_sentence(found.result, "minutes")
    assert f"grows for {PEOPLE[now > then].sum()} people" in said
    assert (
        f"is {percent(BLOCKS.black[now > then].sum() / PEOPLE[now > then].sum())} of those" in said
    )


def test_a_changed_size_and_a_longer_border_are_warned_of_with_their_flags():
    found = solved(IN_A_ROW, SCHOOLS, None, delta=0.1, max_border=9)
    assert warning(found, f"from 1 to {np.count_nonzero(np.diff(found.result.labels))} pairs")
    assert "(--max-border)" in warning(found, "ragged").text
    found = solved(IN_A_ROW, SCHOOLS.assign(seats=[60, 30]), None, capacity="seats", delta=0.9)
    notice = warning(found, "in size by over 15%")
    assert f"“West” goes from 37 to {found.result.sizes[0]:g} people" in notice.text
    assert notice.remedy.flag == "--max-size-change 0.15"
    assert not plan_cautions(solved(IN_A_ROW, SCHOOLS, None, delta=0.9, contiguous=True))


def test_polsby_popper_of_a_square_and_a_strip():
    cells = np.array([shapely.box(x, y, x + 1e-3, y + 1e-3) for x in (0, 1e-3) for y in (0, 1e-3)])
    assert polsby_popper(np.array([shapely.union_all(cells), None])) == pytest.approx(np.pi / 4)
    assert polsby_popper(cells[::2] | cells[1::2]) == pytest.approx(4 * np.pi * 2 / 36)


def test_the_map_does_not_give_moved_a_second_meaning():
    sites = SCHOOLS.assign(seats=[30, 60])
    found = solved(IN_A_ROW, sites, None, goal="mean", current=None, capacity="seats", k=2)
    assert found.result.baseline.people_moved
    assert "has another site than without fairness" in plan_maps(found).how_to_read


def test_sites_keep_their_names_beside_a_travel_tables_ids():
    for kept in (("Ford", "003"), ("002", "003")):
        found = solved(BLOCKS, CLINICS, TRIPS, goal="mean", current=None, k=2, keep_sites=kept)
        assert found.dataset.sites.names == ["Mill", "Ford", "003"]
        said, rows = summary(found), assignments(found.dataset, found.result)
        pairs = {("002", "Ford"), ("003", "003")}
        assert set(zip(said["centers"], said["center_names"], strict=True)) == pairs
        assert set(zip(rows.site, rows.site_name, strict=True)) == pairs


def test_todays_site_is_exported_like_the_new_one():
    found = solved(BLOCKS.replace({"West": "Mill", "East": "Ford"}), CLINICS, TRIPS, delta=0.5)
    rows = assignments(found.dataset, found.result)
    assert rows.site_today.tolist() == ["001"] * 5 + ["002"] * 5
    assert (rows.site != rows.site_today).tolist() == rows.changed.tolist()


def test_seats_are_guessed_for_chosen_sites_and_stay_off_once_cleared():
    app = upload(upload(job("sites"), BLOCKS), CLINICS, SITES)
    assert settings(app).preparing.capacity == "ANNUAL_CAPACITY"
    keys = [box.key for box in app.sidebar.selectbox]
    assert keys.index("capacity") < keys.index("weight")
    upload(ran(app.selectbox(key="capacity").set_value(None)), TRIPS, TRAVEL)
    assert settings(app).preparing.capacity is None


def test_a_site_over_its_seats_today_is_named():
    tight = solved(sites=SCHOOLS.assign(seats=[60, 40]), capacity="seats", delta=0.9)
    said = warning(tight, "Today,").text
    assert "“East” has 46 people for 40 seats. So at least 6 people must" in said
    assert not warning(solved(sites=SCHOOLS, capacity="seats", delta=0.9), "Today,")


@pytest.mark.parametrize("words", ["times as far", "pieces"])
def test_long_detours_and_split_zones_are_warned_of_with_a_remedy(words):
    found = solved(IN_A_ROW, SCHOOLS, None, delta=0.1)
    labels, along = found.result.labels, np.arange(10)
    far = np.abs(along - 9 * labels) > 3.001 * np.minimum(along, 9 - along)
    runs = labels[np.r_[True, np.diff(labels) != 0]]
    counts = {"times as far": f"sends {PEOPLE[far].sum()} people"}
    notice = warning(found, words)
    assert counts.get(words, f"in {np.bincount(runs).max()} pieces (1 today)") in notice.text
    assert not warning(solved(IN_A_ROW, SCHOOLS, None, delta=0.7, **notice.remedy.changes), words)


def test_dissimilarity_compares_with_those_outside_the_group():
    assert "outside the group" in JOBS[REZONE].tiles(solved(delta=0.5))[0].meaning


def test_an_area_is_looked_up_by_its_id_and_told_why_it_moves():
    app = fewest_moves(upload(upload(job("plan"), BLOCKS), MINUTES, TRAVEL, "minutes.csv"))
    result, names = analysis(app).result, analysis(app).cluster_names
    for row in np.flatnonzero(result.switched):
        assert "allowed share" in explain_person(result, row, names).binding[0]
    visit(app, "clusters", "Look up a row")
    for typed, said in ((f"0{row}", f"0{row} changes from"), ("10", "09 "), ("x", "No row has")):
        app.session_state["clusters_tab"] = "Look up a row"
        assert said in text(ran(app.main.text_input[0].set_value(typed)))


def test_a_longer_trip_is_offered_in_its_unit():
    app = start(example="town", delta="0.1", max_distance="2")
    label = next(button.label for button in app.button if button.label.startswith("Allow trips"))
    assert label.endswith(analysis(click(app, "Allow trips")).dataset.unit)


@pytest.mark.parametrize("limit", [{"max_size": 20}, {"min_size": 60}])
def test_k_is_no_remedy_where_todays_sites_set_it(limit):
    with pytest.raises(
        InputError, match=r"^(?!.*\bk\b).*This works: \w+ the \w+ size to \d+[^;]*$"
    ):
        solved(**limit)


def test_every_missing_pair_is_named_when_they_are_few():
    found = solved(sites=CLINICS, travel=TRIPS.drop([1, 2, 13]), goal="mean", current=None, k=3)
    said = " ".join(map(str, found.dataset.notices))
    assert "to “001” from “01” and “02”; to “002” from “03”." in said


def test_a_closed_site_is_named_and_before_is_still_today():
    people = IN_A_ROW.assign(school=["West"] * 3 + ["Mid"] * 4 + ["East"] * 3)
    sites = pd.DataFrame(
        {"school": ["West", "Mid", "East", "Far"], "lat": 41, "lon": [0, 0.05, 0.09, 1]}
    )
    found = solved(people, sites, None, delta=0.99, close_sites=("Mid",), keep_sites=("Far",))
    assert sites_sentence(found.dataset, found.result) == "The plan closes “Mid”, and opens “Far”."
    before = same_clusters_before(found.result)
    assert (before.name, before.result.sizes.tolist()) == ("today", [28, 28, 0])
    assert warning(found, "“Far” opens with only 0 people")
