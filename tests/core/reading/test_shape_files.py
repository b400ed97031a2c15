import sqlite3
import subprocess
import sys

import numpy as np
import pandas as pd
import pyproj
import pytest
import shapely

from kfc_core import InputError
from kfc_core.reading import formats
from kfc_core.reading.geo import geojson, layers
from kfc_core.reading.geo.layers import POINTS
from kfc_core.reading.limits import FileLimits
from kfc_core.reading.reader import read_table
from tests.core.reading.forms import zipped
from tests.helpers import ROOT, as_file, read, said
from tests.maps import collection, geopackage, projected, shapefile, squares

CELLS = squares(2)
IDS = ["007", "010", "4001.10", "Zürich"]
COLUMNS = {"id": IDS, "people": [3, 0, 12, 7], "share": [0.25, np.nan, 1.0, 0.1]}
DUTCH = "EPSG:28992"
SCHOOLS = shapely.centroid(CELLS[:2]), {"name": ["A", "B"]}


def cells(table, name):
    return table.columns[name].text.to_pylist()


def same(shapes, others):
    return (shapely.hausdorff_distance(shapes, others) < 1e-7).all()


def as_wkt(shapes, prefix=""):
    texts = [prefix + shape.wkt for shape in shapes]
    return pd.DataFrame(COLUMNS | {"the_geom": texts}).to_csv(index=False, float_format="%g")


def altered(data, script):
    database = sqlite3.connect(":memory:")
    database.deserialize(data)
    database.executescript(script)
    return database.serialize()


FORMS = {
    "zip": lambda shapes, crs: zipped(shapefile(shapes, COLUMNS, crs=crs)),
    "folders and litter": lambda shapes, crs: zipped(
        {name.upper(): d for name, d in shapefile(shapes, COLUMNS, "a/b/c.d", crs=crs).items()}
        | {"__MACOSX/a/b/._c.d.shp": b"x", "a/.DS_Store": b"x", "a/codes.csv": b"x"}
    ),
    "zip in a zip": lambda shapes, crs: zipped(
        {"in.zip": zipped(shapefile(shapes, COLUMNS, crs=crs)), "terms.txt": b"x"}
    ),
    "no index": lambda shapes, crs: zipped(
        {n: d for n, d in shapefile(shapes, COLUMNS, crs=crs).items() if n != "areas.shx"}
    ),
    "GeoPackage": lambda shapes, crs: geopackage(crs, areas=(shapes, COLUMNS)),
    "zipped GeoPackage": lambda shapes, crs: zipped(
        {"a.gpkg": geopackage(crs, areas=(shapes, COLUMNS)), "a.qml": b"x"}
    ),
    "WKT": lambda shapes, crs: as_wkt(shapes, f"SRID={crs[5:]};"),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_same_table_in_degrees(form):
    table = read(FORMS[form](projected(CELLS, DUTCH), DUTCH))
    assert cells(table, "id") == IDS
    assert cells(table, "people") == ["3", "0", "12", "7"]
    assert cells(table, "share") == ["0.25", "", "1", "0.1"]
    assert same(table.geometries, CELLS)
    assert table.column("latitude").numbers == pytest.approx([50.005, 50.015] * 2)


@pytest.mark.parametrize(
    "name", [DUTCH, "urn:ogc:def:crs:EPSG::28992", "http://www.opengis.net/def/crs/EPSG/0/28992"]
)
def test_geojson_may_state_its_projection(name):
    assert same(read(collection(projected(CELLS, DUTCH), name, id=IDS)).geometries, CELLS)


def test_a_projection_with_no_code_is_read_from_its_wkt():
    own = pyproj.CRS("+proj=tmerc +lat_0=50 +lon_0=0.3 +x_0=5000 +units=us-ft +datum=WGS84")
    for data in (
        FORMS[form](projected(CELLS, own), own.to_wkt()) for form in ("zip", "GeoPackage")
    ):
        assert same(read(data).geometries, CELLS)


def test_an_unstated_projection_is_asked_for():
    metres = projected(CELLS, DUTCH)
    parts = shapefile(metres, COLUMNS, crs=DUTCH)
    bare = zipped({name: data for name, data in parts.items() if name != "areas.prj"})
    for data in (bare, collection(metres, id=IDS), zipped(shapefile(metres, COLUMNS))):
        with pytest.raises(InputError, match=r"projected.*--crs"):
            read(data)
        assert same(read(data, crs="28992").geometries, CELLS)
    with pytest.raises(InputError, match=r"“Dutch”.*not known"):
        read(bare, crs="Dutch")
    assert same(read(collection(CELLS, id=IDS), crs=DUTCH).geometries, CELLS)


def test_a_projection_that_is_doubtful_or_not_used_is_said():
    metres = projected(CELLS, DUTCH)
    assert "outside the region" in said(read(collection(metres, DUTCH, id=IDS)))
    table = read(collection(projected(CELLS, 32631), "EPSG:32631", id=IDS), crs=DUTCH)
    assert same(table.geometries, CELLS)
    assert len(table.notices) == 1 and "is not used" in said(table)


def test_a_table_stays_usable_without_its_shapes():
    table = read(as_wkt(projected(CELLS, DUTCH)))
    assert (table.geometries, cells(table, "id")) == (None, IDS)
    assert "--crs" in str(table.unplaced)
    cut = read('id,wkt\n1,"POLYGON ((0 0, 1 0, 1 1, 0 0))"\n2,"POLYGON ((0 0, 1 0, 1"\n')
    assert "row 2" in str(cut.unplaced)


def test_projected_x_and_y_become_points():
    x, y = shapely.get_coordinates(projected(SCHOOLS[0], DUTCH)).T
    table = read(pd.DataFrame({"name": ["A", "B"], "POINT_X": x, "POINT_Y": y}), crs=DUTCH)
    assert same(table.geometries, SCHOOLS[0])


@pytest.mark.parametrize(
    ("encoding", "cpg", "name"),
    [
        ("cp1251", b"ANSI 1251", "Москва"),
        ("cp1250", b"1250\r\n", "Łódź"),
        ("iso8859-2", b"88592", "Łódź"),
        ("cp932", b"SJIS", "東京都"),
        ("utf-8", None, "Łódź"),
        ("cp1252", None, "Orléans à côté"),
    ],
)
def test_encodings(encoding, cpg, name):
    stand_in = b"x" * len(name.encode(encoding))
    parts = shapefile(CELLS[:1], {"name": [stand_in.decode()]})
    parts["areas.dbf"] = parts["areas.dbf"].replace(stand_in, name.encode(encoding))
    del parts["areas.cpg"]
    table = read(zipped(parts | ({"areas.cpg": cpg} if cpg else {})))
    assert cells(table, "name") == [name]
    assert ("guessed" in said(table)) == (encoding == "cp1252")


def test_layers_go_by_name_or_by_kind_or_are_asked_for():
    two = geopackage(schools=SCHOOLS, blocks=(CELLS, COLUMNS))
    assert "and “blocks” was read" in said(read(two))
    assert cells(read_table(as_file(two), None, POINTS), "name") == ["A", "B"]
    both = zipped(shapefile(CELLS, COLUMNS, "blocks") | shapefile(CELLS[:2], SCHOOLS[1], "wards"))
    with pytest.raises(InputError, match="the layers “blocks” and “wards”"):
        read(both)
    assert len(read(both, layer="Wards")) == 2
    with pytest.raises(InputError, match="no layer “x”"):
        read(both, layer="x")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda parts: parts.pop("areas.dbf"), "lacks “areas.dbf”"),
        (lambda parts: parts.update({"areas.shp": parts["areas.shp"][:-50]}), "cut off"),
        (lambda parts: parts.update({"areas.dbf": parts["areas.dbf"][:-50]}), "cut off"),
        (lambda parts: parts.update({"areas.shx": parts["areas.shx"][:-8]}), "3 shapes, but"),
    ],
)
def test_a_damaged_shapefile(change, message):
    change(parts := shapefile(CELLS, COLUMNS))
    with pytest.raises(InputError, match=message):
        read(zipped(parts))


def test_a_lone_part_and_a_damaged_geopackage():
    with pytest.raises(InputError, match="into one zip"):
        read(shapefile(CELLS, COLUMNS)["areas.shp"])
    with pytest.raises(InputError, match="could not be read as a GeoPackage"):
        read(geopackage(areas=(CELLS, COLUMNS))[:-30_000])


def test_an_upload_opens_no_other_file(tmp_path):
    (other := tmp_path / "other.csv").write_text("secret,WKT\nhidden,POINT (1 2)\n")
    vrt = (
        f'<OGRVRTDataSource><OGRVRTLayer name="other"><SrcDataSource>{other}</SrcDataSource>'
        "</OGRVRTLayer></OGRVRTDataSource>"
    ).encode()
    parts = shapefile(CELLS, COLUMNS)
    virtual = altered(
        geopackage(areas=(CELLS, COLUMNS)),
        "PRAGMA writable_schema = ON; UPDATE sqlite_master SET rootpage = 0, sql = "
        f"'CREATE VIRTUAL TABLE areas USING VirtualText(''{other}'', UTF-8)' WHERE name = 'areas';"
        "DELETE FROM sqlite_master WHERE type = 'trigger'",
    )
    for data in (vrt, zipped({"a.gpkg": vrt}), zipped(parts | {"areas.shp": vrt}), virtual):
        with pytest.raises(InputError) as refusal:
            read_table(as_file(data, "a.gpkg"))
        assert "hidden" not in str(refusal.value)


def test_a_projection_opens_no_other_file(tmp_path):
    (other := tmp_path / "init").write_text("<1> +proj=utm +zone=31 +datum=WGS84 <>\n")
    metres = projected(CELLS, "EPSG:32631")
    parts = shapefile(metres, COLUMNS, crs="EPSG:32631")
    wkt = parts["areas.prj"].decode()[:-1] + f',EXTENSION["PROJ4","+init={other}:1"]]'
    for data in (collection(metres, f"+init={other}:1"), zipped(parts | {"areas.prj": wkt})):
        with pytest.raises(InputError, match="cannot be used"):
            read(data)
    assert not pyproj.network.is_network_enabled()


def test_a_view_that_never_ends_is_not_run():
    endless = altered(
        geopackage(areas=(CELLS, COLUMNS)),
        "DROP TABLE areas; CREATE VIEW areas AS WITH RECURSIVE n(fid) AS "
        "(SELECT 1 UNION ALL SELECT fid + 1 FROM n) SELECT fid, NULL AS geom FROM n",
    )
    with pytest.raises(InputError, match="views and rasters are not read"):
        read(endless)


def test_the_libraries_are_loaded_only_when_needed():
    code = (
        "import sys; from kfc_app.cli import main; "
        "main(['cluster', 'data/synthetic_district.geojson', '--weight', 'lower income']); "
        "sys.exit(bool({'pyogrio', 'pyproj'} & set(sys.modules)))"
    )
    done = subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True)
    assert (done.returncode, done.stdout[:13]) == (0, b"Clustered 220")


def test_shapes_across_the_180th_meridian_stay_together():
    jumping = shapely.Polygon([(179.5, 0), (-179.5, 0), (-179.5, 1), (179.5, 1)])
    cut = shapely.MultiPolygon([shapely.box(179.5, 1, 180, 2), shapely.box(-180, 1, -179.5, 2)])
    table = read(collection([jumping, cut, shapely.box(-179.5, 0, -179, 1)], id=[1, 2, 3]))
    assert shapely.area(table.geometries).tolist() == [1, 1, 0.5]
    assert table.column("longitude").numbers.tolist() == [180, 180, 180.75]
    assert not table.notices


def test_properties_become_columns_with_a_point_inside_each_shape():
    horseshoe = shapely.box(0, 0, 3, 3) - shapely.box(1, 1, 2, 3)
    data = collection([horseshoe, None], id=["007", "010"], n=[1.25, None])
    table = read(data.replace(b"1.25", b"1.20"))
    assert not geojson.is_geojson(b'[{"type": "a"}]')
    assert list(table.columns) == ["id", "n", "latitude", "longitude"]
    first, second = table.frame(np.arange(2)).to_numpy().tolist()
    assert (first[:2], second) == (["007", "1.20"], ["010", "", "", ""])
    assert horseshoe.contains(shapely.Point(float(first[3]), float(first[2])))
    assert list(read(collection([horseshoe], Lat=[1], lng=[2])).columns) == ["Lat", "lng"]


def test_a_crossed_outline_is_mended_and_stays_a_polygon():
    crossed = shapely.Polygon([(0, 0), (1, 1), (1, 0), (0, 1)])
    with_a_line = shapely.MultiPolygon([CELLS[0], shapely.Polygon([(2, 2), (3, 3), (2, 2)])])
    table = read(collection([crossed, with_a_line], id=[1, 2]))
    assert table.geometries[0].area == 0.5
    assert table.geometries[1].equals(CELLS[0])
    assert "Mended 2 shapes" in said(table)


TANGLE = shapely.Polygon(np.random.default_rng(0).random((3_000, 2)))


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (collection([shapely.box(37, -122, 38, -121)]), "longitude before latitude"),
        (collection(CELLS)[:-9], "not valid GeoJSON"),
        (b'{"type": "Feature", "a": ' + b"[" * 100_000, "not valid GeoJSON"),
        (b'{"type": "Topology"}', "TopoJSON"),
        (collection([]), "no list of features"),
        (b'{"type": "Feature", "geometry": {"type": "Polygon", "coordinates": [3]}}', "Feature 1"),
        (
            b'{"type": "Feature", "geometry": {"type": "Polygon", "coordinates": [[3]]}}',
            "Feature 1",
        ),
        (collection([TANGLE]), "too tangled.*the limit"),
    ],
    ids=range(8),
)
def test_refusals(data, message):
    with pytest.raises(InputError, match=message):
        read(data)


@pytest.mark.parametrize("limit", ["MAX_SHAPES", "MAX_CORNERS", "MAX_LAYER_CELLS"])
def test_limits(monkeypatch, limit):
    monkeypatch.setattr(layers, limit, 3)
    for data in (collection(CELLS, id=IDS), geopackage(areas=(CELLS, COLUMNS))):
        with pytest.raises(InputError, match="the limit"):
            read(data)


def test_limits_in_bytes(monkeypatch):
    parts = shapefile(CELLS, COLUMNS)
    monkeypatch.setattr(geojson, "MAX_GEOJSON_BYTES", 3)
    monkeypatch.setattr(formats, "LAYERS", FileLimits(max(map(len, parts.values())) + 1, 1, 1, 1))
    for data in (collection(CELLS), zipped(parts)):
        with pytest.raises(InputError, match="the limit"):
            read(data)
