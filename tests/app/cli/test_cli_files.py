"""From the files that planners have to the files that they pass on."""

import json

import numpy as np
import pandas as pd
import pyogrio
import pytest
import shapely

from kfc_app.cli import main
from tests.app.nine_tracts import AREAS, CELLS, LOW, SCHOOLS, TRACTS
from tests.helpers import outside
from tests.maps import collection, geopackage, projected, shapefile

REDRAW = "--goal", "changes", "--current", "zone", "--counts", "low,other", "--delta", "0.2"


@pytest.fixture
def kfc(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def run(*flags, status=0):
        assert main(["cluster", *map(str, flags)]) == status
        out, err = capsys.readouterr()
        return json.loads(out) if "--json" in flags and not status else err

    return run


def layer(path, name):
    meta, _, shapes, columns = pyogrio.raw.read(path, layer=name)
    return pd.DataFrame(dict(zip(meta["fields"], columns, strict=True))), shapely.from_wkb(shapes)


def test_a_shp_beside_its_parts_with_joined_counts_and_plan(kfc, tmp_path):
    parts = shapefile(projected(CELLS, 28992), {"tract": TRACTS}, crs="EPSG:28992")
    for name in parts.keys() - {"areas.prj"}:
        (tmp_path / name).write_bytes(parts[name])
    frame = pd.DataFrame(AREAS)[::-1]
    frame[["tract", "low", "other"]].to_csv("counts.csv", index=False)
    frame[["tract", "zone"]].to_csv("plan.csv", index=False)
    (tmp_path / "whole.geojson").write_bytes(collection(CELLS, **AREAS))
    flags = "areas.shp", "--join", "counts.csv", "--join", "plan.csv", *REDRAW
    assert "--crs" in kfc(*flags, status=2)
    got, want = (
        kfc(*flags, "--crs", "EPSG:28992", "--json"),
        kfc("whole.geojson", *REDRAW, "--json"),
    )
    assert (got["switched"], got["border"]) == (want["switched"], want["border"])
    assert [(one["what"], one["own"]["matched"]) for one in got["joins"]] == [
        ("join", 9),
        ("join2", 9),
    ]
    assert "kfc: join: More columns: “tract” of areas.shp" in kfc(*flags, "--crs", "28992")
    assert "overwritten" in kfc(*flags, "--out", "areas.dbf", status=2)


def test_one_geopackage_in_and_every_export_out(kfc, tmp_path):
    (tmp_path / "in.gpkg").write_bytes(geopackage(blocks=(CELLS, AREAS), schools=SCHOOLS))
    flags = (
        "in.gpkg",
        "--layer",
        "blocks",
        "--facilities",
        "in.gpkg",
        "--capacity",
        "seats",
        *REDRAW,
    )
    outs = "--out", "out.gpkg", "--out-zones", "zones.geojson", "--out-plan", "plan.csv"
    got = kfc(*flags, *outs, "--json")
    kfc(*flags, "--out", "out.geojson")
    areas, shapes = layer("out.gpkg", "areas")
    assert (areas["tract"].tolist(), areas["low"].tolist()) == (TRACTS, LOW)
    assert shapely.equals(shapes, CELLS).all()
    assert 10 * (areas["site"] != areas["zone"]).sum() == got["switched"] > 0
    assert layer("out.geojson", None)[0]["tract"].tolist() == TRACTS
    plan = pd.read_csv("plan.csv", dtype=str)
    assert plan.to_numpy().tolist() == areas[["tract", "site"]].to_numpy().tolist()
    for zones, outlines in (layer("out.gpkg", "zones"), layer("zones.geojson", None)):
        for zone, outline in zip(zones.itertuples(), outlines, strict=True):
            inside = areas["site"] == zone.site
            assert outline.equals(shapely.union_all(CELLS[inside]))
            assert (zone.people, zone.low) == (10 * inside.sum(), areas["low"][inside].sum())
    sites, points = layer("out.gpkg", "sites")
    assert sites["site"].tolist() == ["W", "E"]
    assert (shapely.distance(points, SCHOOLS[0]) < 1e-7).all()
    again = "out.gpkg", "--join", "plan.csv", "--counts", "low,other"
    assert kfc(*again, *REDRAW, "--current", "zone (plan)", "--json")["switched"] == 0


def test_the_two_columns_have_ids_and_not_names(kfc, tmp_path):
    areas = {"name": [f"Tract {n}" for n in range(9)], "GEOID": [f"0605{n}" for n in range(9)]}
    (tmp_path / "in.geojson").write_bytes(collection(CELLS, **areas, low=LOW))
    pd.DataFrame({"site": [*"AB"], "lat": [40, 41], "lon": 0.5}).to_csv("far.csv", index=False)
    flags = "--weight", "low", "-k", 2, "--facilities", "far.csv", "--out-plan", "plan.csv"
    assert "Every site is over 1,003 km" in kfc("in.geojson", *flags)
    assert pd.read_csv("plan.csv", dtype=str)["GEOID"].tolist() == areas["GEOID"]


def test_gaps_and_names_that_a_database_confuses_survive_a_geopackage(kfc):
    frame = {
        "lat": [1, 2, None],
        "lon": [1, 2, 3],
        "Cluster": "x",
        "geom": "y",
        "FID": [7, 7, None],
    }
    pd.DataFrame(frame).to_csv("in.csv", index=False)
    kfc("in.csv", "--features", "lat,lon", "--metric", "haversine", "-k", 1, "--out", "out.gpkg")
    rows, points = layer("out.gpkg", "areas")
    assert (rows["Cluster_"][0], rows["geom"][0], rows["FID"][1], points[2]) == ("x", "y", 7, None)
    assert np.array_equal(rows["cluster"], [1, 1, np.nan], equal_nan=True)


def test_a_district_across_the_180th_meridian_is_like_any_other(kfc, tmp_path):
    def wrapped(points):
        return np.c_[(points[:, 0] + 359.985) % 360 - 180, points[:, 1]]

    found = []
    for shapes in (CELLS, shapely.transform(CELLS, wrapped)):
        middles = shapely.get_coordinates(shapely.centroid(CELLS))
        lon, lat = (middles if shapes is CELLS else wrapped(middles)).T.tolist()
        (tmp_path / "in.geojson").write_bytes(collection(shapes, **AREAS, lon=lon, lat=lat))
        got = kfc("in.geojson", *REDRAW, "--contiguous", "--json", "--out", "out.geojson")
        found.append([got["switched"], got["current_border"], got["mean_distance"]])
    assert found[1] == pytest.approx(found[0], rel=1e-4)
    _, shapes = layer("out.geojson", None)
    assert shapely.area(shapes) == pytest.approx(shapely.area(CELLS))
    assert np.abs(shapely.get_coordinates(shapes)[:, 0]).max() == 180


def test_a_refusal_keeps_its_warnings_and_says_how_to_answer(kfc):
    pd.DataFrame({"FID": [1, 2, 3], "n": [50, 60, 70]}).to_csv("areas.csv", index=False)
    pd.DataFrame({"o": [1, 2, 3], "to": [*"ABC"], "t": 4.5}).to_csv("od.csv", index=False)
    flags = "areas.csv", "--travel", "od.csv", "--weight", "n", "-k", 2
    assert "Try --match travel:FID=o" in kfc(*flags, status=2)
    refusal = kfc(*flags, "--match", "travel:FID=o", status=2)
    assert "6 of the 9 pairs" in refusal and "kfc: join:" in refusal
    assert "must be a join" in kfc(*flags, "--match", "FID", status=2)
    assert "must be for shapes" in kfc(*flags, "--match", "trips:FID=o", status=2)


@pytest.mark.parametrize("position", range(13))
def test_reported_cases(position, monkeypatch, capsys):
    folder, cases = outside("joins")
    name, case = list(cases.items())[position]
    monkeypatch.chdir(folder / name)
    status, right = main(["cluster", *case["flags"], "--json"]), case["right"]
    out, err = capsys.readouterr()
    got = json.loads(out) if out else {"warnings": err.splitlines()}
    figures = all(
        got.get(k) == pytest.approx(v, rel=1e-3) for k, v in right.get("json", {}).items()
    )
    words = any(all(w in one for w in right.get("words", ())) for one in got["warnings"] or [""])
    assert (figures or words) if right.get("either") else (figures and words)
    assert any(word in " ".join(got["warnings"]) for word in right.get("words_any", [""]))
    assert status == right.get("exit", status)


def test_maine_from_its_list_of_neighbours(kfc):
    folder, expected = outside("districts")
    rules = expected["equal_people_in_one_piece"]["maine"]
    sizes = "--min-size", rules["min_size"], "--max-size", rules["max_size"], "-k", 2
    files = folder / "maine_counties.csv", "--neighbors", folder / "maine_neighbours.csv"
    kfc(*files, "--weight", "people", *sizes, "--contiguous", "--out-plan", "plan.csv")
    zone = pd.read_csv("plan.csv", index_col="county")["zone"]
    pairs = pd.read_csv(files[2]).to_numpy()
    piece = {county: {county} for county in zone.index}
    for a, b in pairs[zone[pairs[:, 0]].to_numpy() == zone[pairs[:, 1]].to_numpy()]:
        piece |= dict.fromkeys(both := piece[a] | piece[b], both)
    assert len(set(map(frozenset, piece.values()))) == 2
