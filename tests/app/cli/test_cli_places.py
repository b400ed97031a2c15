"""Areas, today's plan, travel tables and shapes on the command line, recounted from its files."""

import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import shapely

from kfc_app.cli import main
from tests.helpers import OUTSIDE_DATA, ROOT
from tests.zoning import pieces_by_flooding

PLACES = OUTSIDE_DATA / "places"
needs_places = pytest.mark.skipif(not PLACES.is_dir(), reason="the real districts are not here")
INCOMES = ["lower income", "middle income", "higher income"]
DISTRICT = [
    "synthetic_district.geojson",
    "--counts",
    ",".join(INCOMES),
    "--current",
    "school today",
]
FILES = {
    "areas.csv": "area,x,all,a,b,now\n007,0,10,8,2,N\n010,1,0,0,0,N\n020,2,4.5,4,0.5,N\n"
    "030,3,6,1,4,S\n040,4,9,2,7,S\n",
    "sites.csv": "site,x,seats\nN,0,20\nS,4,20\nW,9,20\n",
    "long.csv": "from,to,minutes\n007,N,1\n007,S,9\n010,N,1\n020,N,7\n020,S,2\n030,N,3\n030,S,4\n"
    "040,S,1\n",
}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for path in (ROOT / "data").glob("synthetic_district*"):
        shutil.copy(path, tmp_path)
    for name, text in FILES.items():
        Path(name).write_text(text)


@pytest.fixture
def cluster(capsys):
    def run(*flags):
        assert main(["cluster", *map(str, flags), "--json"]) == 0, capsys.readouterr().err
        return json.loads(capsys.readouterr().out)

    return run


def dissimilarity(table, by, group, groups):
    inside = table.groupby(by)[group].sum()
    outside = table.groupby(by)[groups].sum().sum(axis=1) - inside
    return (inside / inside.sum() - outside / outside.sum()).abs().sum() / 2


@needs_places
@pytest.mark.parametrize("case", range(5))
def test_shaker_heights(cluster, case):
    expected = json.loads((PLACES / "expected.json").read_text())["shaker"]
    rules, groups = expected["fewest_switches"][case], ["white", "nonwhite"]
    said = cluster(
        PLACES / "shaker_blocks.csv", "--features", "lat,lon", "--metric", "haversine",
        "--counts", "white,nonwhite", "--current", "current_school", "--goal", "changes",
        "--facilities", PLACES / "shaker_schools.csv", "--capacity", "seats", "--out", "out.csv",
        "--delta", rules["delta"], *(["--max-detour", rules["max_detour"]] if case > 2 else []),
    )  # fmt: skip
    out = pd.read_csv("out.csv")
    assert (out.changed == (out.site != out.current_school)).all()
    assert out[out.changed][groups].sum().sum() == said["switched"] == rules["switched"]
    assert (said["max_violation"], said["people"]) == (0, expected["pupils"])
    seats = pd.read_csv(PLACES / "shaker_schools.csv", index_col="school").seats
    assert (out.groupby("site")[groups].sum().sum(axis=1) <= seats).all()
    assert round(said["current_dissimilarity"], 4) == expected["today"]["dissimilarity"]
    assert said["dissimilarity"] == pytest.approx(dissimilarity(out, "site", "white", groups))


@needs_places
@pytest.mark.parametrize("goal", ["radius", "mean"])
def test_san_francisco_by_road(cluster, goal):
    said = cluster(
        PLACES / "sf_tracts.csv", "--travel", PLACES / "sf_road_metres.csv", "--weight", "POP2000",
        "-k", 4, "--init", "searched", "--goal", goal,
    )  # fmt: skip
    best = json.loads((PLACES / "expected.json").read_text())["sf"][goal]
    assert said["objective"] == pytest.approx(best, abs=1e-3)


def test_a_geojson_table_is_rezoned_in_one_piece_and_saved_as_one(cluster):
    flags = ["--goal", "changes", "--delta", 0.4, "--contiguous", "--out", "plan.geojson"]
    files = ["--facilities", "synthetic_district_schools.csv"]
    files += ["--travel", "synthetic_district_minutes.csv"]
    said = cluster(*DISTRICT, *files, *flags, "--capacity", "seats", "--save-settings", "s.json")
    features = json.loads(Path("plan.geojson").read_text())["features"]
    out = pd.DataFrame([feature["properties"] for feature in features])
    shapes = np.array([shapely.geometry.shape(feature["geometry"]) for feature in features])
    pairs = np.argwhere(shapely.length(shapely.intersection(shapes[:, None], shapes)) > 0)
    assert pieces_by_flooding(pairs[pairs[:, 0] < pairs[:, 1]], out.cluster - 1, 5) == [1] * 5
    assert (out.block[0], list(out.site_today)) == ("00001", list(out["school today"]))
    assert 0 < said["objective_lower_bound"] <= said["switched"] == said["objective"]
    assert said["switched"] == out[out.site != out.site_today][INCOMES].sum().sum()
    assert cluster(DISTRICT[0], *files, "--settings", "s.json") == said


@pytest.mark.parametrize("goal", ["radius", "mean", "squared", "changes"])
def test_todays_plan_without_sites(cluster, capsys, goal):
    said = cluster(*DISTRICT, "--goal", goal, "-k", 4, "--delta", 0.4, "--out", "out.csv")
    out = pd.read_csv("out.csv")
    assert len(said["centers"]) == (5 if goal == "changes" else 4)
    assert said["switched"] == out[out.changed][INCOMES].sum().sum() > 0
    for key, by in (("dissimilarity", "cluster"), ("current_dissimilarity", "school today")):
        assert said[key] == pytest.approx(dissimilarity(out, by, INCOMES[0], INCOMES))
    assert main(["cluster", *DISTRICT, "--goal", goal, "--delta", "0.4"]) == 0
    assert "\nFrom " in capsys.readouterr().out


def test_a_long_table_with_missing_pairs_needs_no_features(cluster):
    flags = "--weight all --counts a,b --alpha 1 --goal mean -k 2 --current now --out out.csv"
    said = cluster("areas.csv", "--travel", "long.csv", *flags.split())
    out = pd.read_csv("out.csv", dtype={"area": str})
    assert dict(zip(out.area, out.site, strict=True)) == {
        "007": "N", "010": "N", "020": "S", "030": "N", "040": "S",
    }  # fmt: skip
    assert said["objective"] == pytest.approx((10 + 4.5 * 2 + 6 * 3 + 9) / 29.5)
    assert said["group_counts"] == {"group": {"a": 15, "b": 13.5, "everyone else": 1}}
    assert said["switched"] == 10.5
    assert "no cost for 2 of the 10 pairs" in " ".join(said["warnings"])


def test_warnings_of_triangulation_unused_sites_and_people_left_out(cluster):
    Path("gaps.csv").write_text("x,y,n,now\n0,0,5,N\n1,1,5,N\n4,0,5,S\n3,,70,S\n2,2,,S\n")
    Path("sites.csv").write_text("site,x,y\nN,0,0\nS,4,0\nW,9,9\n")
    flags = "--features x,y --weight n --current now --facilities sites.csv --goal changes"
    warnings = " ".join(cluster("gaps.csv", *flags.split(), "--contiguous")["warnings"])
    for words in ("triangulation", "Nobody goes to “W”", "no value in “n”", "at least 70 people"):
        assert words in warnings


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--features x --weight a --counts a,b", "In row 1, “a” and “b” count 10 people"),
        ("--features x --weight now", "must count people"),
        ("--features x --counts a,b --protected now", "given twice"),
        ("--features x --goal changes", "--current"),
        ("--features x --current area --facilities sites.csv", "“007”"),
        ("--features x --current now --max-detour 2 -k 2", "--max-detour"),
        ("--features x --contiguous -k 2", "--shapes"),
        ("--features x -k 2 --out plan.geojson", "places on the globe"),
        ("--features x --travel-cost minutes", "--travel"),
        ("--travel long.csv --id code", "no column “code”"),
        ("--travel long.csv --capacity seats", "--facilities"),
        ("--travel long.csv --out long.csv", "would be overwritten"),
        ("--shapes synthetic_district.geojson --out synthetic_district.geojson", "overwritten"),
        (
            "--features x --scale none --counts a,b --current now --facilities sites.csv "
            "--goal changes --max-detour 1 --delta 0.1",
            "--max-detour",
        ),
    ],
)
def test_refusals(capsys, flags, message):
    assert main(["cluster", "areas.csv", *flags.split()]) == 2
    assert message in capsys.readouterr().err
    assert Path("long.csv").read_text() == FILES["long.csv"]


def test_a_negative_count_and_a_row_without_trips_are_named(capsys):
    Path("areas.csv").write_text(
        FILES["areas.csv"].replace(",1,4,S", ",-1,4,S") + "050,5,1,1,0,S\n"
    )
    assert main(["cluster", "areas.csv", "--features", "x", "--counts", "a,b"]) == 2
    assert "“-1” in row 4" in capsys.readouterr().err
    assert main(["cluster", "areas.csv", "--travel", "long.csv", "-k", "2"]) == 2
    assert "row 6 (“050”)" in capsys.readouterr().err


def test_a_boards_rules_recounted_from_the_map(cluster):
    flags = "--goal segregation --max-changes 4% --max-size-change 10% --max-border 1.05"
    flags += " --contiguous --out plan.geojson --report plan.html --focus"
    said = cluster(*DISTRICT, *flags.split(), INCOMES[2])
    features = json.loads(Path("plan.geojson").read_text())["features"]
    out = pd.DataFrame([feature["properties"] for feature in features])
    shapes = np.array([shapely.geometry.shape(feature["geometry"]) for feature in features])
    touch = shapely.length(shapely.intersection(shapes[:, None], shapes)) > 0
    for key, zones in (("border", out.site), ("current_border", out.site_today)):
        assert said[key] == (touch & (zones.to_numpy()[:, None] != zones.to_numpy())).sum() / 2
    assert said["border"] <= 1.05 * said["current_border"]
    people = out[INCOMES].sum(axis=1)
    assert 0 < people[out.changed].sum() == said["switched"] <= 0.04 * people.sum()
    growth = people.groupby(out.site).sum() / people.groupby(out.site_today).sum()
    assert growth.between(0.9, 1.1).all()
    index = dissimilarity(out, "site", INCOMES[2], INCOMES)
    assert said["objective"] == said["dissimilarity"] == pytest.approx(index)
    assert said["objective_lower_bound"] <= index < said["current_dissimilarity"]
    report = Path("plan.html").read_text()
    for words in ("No more than 4% of people", "Polsby-Popper", "Which zones drive"):
        assert words in report


def test_a_closed_site_and_bounds_that_are_given(cluster):
    flags = "--features x --counts a,b --weight all --current now --facilities sites.csv --goal"
    asked = ["areas.csv", *flags.split(), "segregation"]
    said = cluster(*asked, "--close-sites", "N", "--keep-sites", "W", "--max-changes", "100%")
    assert (said["centers"], "border" in said) == (["S", "W"], False)
    assert said["switched"] >= 14.5
    assert cluster(*asked, "--max-changes", 0)["switched"] == 0
    assert main(["cluster", *asked, "--max-changes", "0", "--delta", "0.1"]) == 2


@pytest.mark.parametrize(
    ("flag", "value", "message"),
    [
        ("--max-changes", "many", "such as 300 or 5%"),
        ("--max-changes", "150%", "up to 100%"),
        ("--max-size-change", "nan", "such as 0.15 or 15%"),
        ("--close-sites", "Nowhere", "is to be closed (--close-sites), but is not a site"),
        ("--focus", "nobody", "must name exactly one group"),
    ],
)
def test_bad_values_of_a_boards_rules(capsys, flag, value, message):
    assert main(["cluster", *DISTRICT, "--goal", "segregation", flag, value]) == 2
    assert message in capsys.readouterr().err


def test_zones_that_are_numbers_beside_an_empty_area(cluster):
    Path("wards.csv").write_text(FILES["areas.csv"].replace(",N", ",10").replace(",S", ",9"))
    flags = "--features x --weight all --current now --goal mean -k 2 --max-changes 0"
    assert cluster("wards.csv", *flags.split())["switched"] == 0
