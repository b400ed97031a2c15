"""Reach and its floor on the command line, recounted from the rows that it writes."""

import json
from pathlib import Path

import pandas as pd
import pytest

from kfc_app.cli import main
from kfc_app.examples import DATA
from tests.helpers import outside

GROUPS = ["in poverty", "not in poverty"]
CITY = [
    *(DATA / "synthetic_city.geojson", "--facilities", DATA / "synthetic_city_clinics.csv"),
    *("--features", "latitude,longitude", "--metric", "haversine", "-k", 4),
    *("--counts", ",".join(GROUPS)),
]


@pytest.fixture
def kfc(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(*flags, status=0):
        assert main(["cluster", *map(str, flags)]) == status
        out, err = capsys.readouterr()
        return json.loads(out, parse_constant=pytest.fail) if "--json" in flags else out + err

    return run


@pytest.mark.parametrize(
    ("flags", "floor"),
    [
        (["--goal", "coverage"], 0),
        (["--goal", "coverage", "--min-coverage", "60%"], 0.6),
        (["--goal", "coverage", "--min-coverage", "0.6", "--close-sites", "Ferry"], 0.6),
        (["--goal", "mean", "--delta", "0.9"], 0),
    ],
)
def test_any_goal_reports_reach_by_group(kfc, flags, floor):
    found = kfc(*CITY, "--within", 1, *flags, "--json", "--out", "rows.csv")
    rows = pd.read_csv("rows.csv")
    assert rows["within_reach"].tolist() == (rows["distance"] <= 1).tolist()
    shares = rows.loc[rows["within_reach"], GROUPS].sum() / rows[GROUPS].sum()
    assert found["coverage"] == pytest.approx(shares.to_dict())
    assert shares.min() >= floor
    said = kfc(*CITY, "--within", 1, *flags)
    assert all(f"{100 * share:.3g}% of “{name}”" in said for name, share in shares.items())


def test_a_group_of_nobody_is_null_and_no_reach_adds_nothing(kfc):
    Path("areas.csv").write_text("x,a,b,c\n0,5,0,1\n1,3,0,1\n9,1,0,2\n")
    flags = ["areas.csv", "--features", "x", "--scale", "none", "--counts", "a,b,c", "-k", 1]
    reach = ["--goal", "coverage", "--within", 1, "--min-coverage", "50%", "--report", "r.html"]
    found = kfc(*flags, *reach, "--json")
    assert found["coverage"] == {"a": pytest.approx(8 / 9), "b": None, "c": 0.5}
    assert "nan" not in kfc(*flags, *reach)
    assert "coverage" not in kfc(*flags, "--json", "--out", "rows.csv")
    assert "within_reach" not in pd.read_csv("rows.csv")


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ([], "--within"),
        (["--within", -1], "0 or more"),
        (["--within", 1, "--min-coverage", "120%"], "up to 100%"),
        (["--within", 1, "--min-coverage", "35.5"], "from 0 to 1"),
        (["--within", 1, "--min-coverage", "70%"], "Try --min-coverage 63.4%"),
    ],
)
def test_refusals(kfc, flags, message):
    assert message in kfc(*CITY, "--goal", "coverage", *flags, status=2)


def test_chicago_with_and_without_a_floor(kfc):
    folder, expected = outside("districts")
    flags = [folder / "chicago_tracts.csv", "--facilities", folder / "chicago_clinics.csv"]
    flags += ["--features", "lat,lon", "--metric", "haversine", "--goal", "coverage", "--json"]
    flags += ["--weight", "Pop2014", "--counts", "Pov14", "-k", 5, "--within", 3]
    for case in expected["chicago"]["people_beyond_reach"][2:]:
        found = kfc(*flags, "--min-coverage", case.get("min_coverage", 0))
        assert found["objective"] == case["people"]
        assert found["coverage"] == pytest.approx(case["reached"], abs=1e-4)


def test_a_floor_of_0_is_no_floor(kfc):
    flags = *CITY, "--goal", "mean", "--delta", "0.9", "--contiguous", "--json"
    assert kfc(*flags, "--min-coverage", 0) == kfc(*flags)
