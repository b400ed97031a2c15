import json

import numpy as np
import pandas as pd
import pytest
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from kfc_core import InputError
from kfc_core.preparing.places.neighbours import by_triangulation, sharing_an_edge
from kfc_core.preparing.places.shapes import read_shapes
from kfc_core.reading import geojson
from kfc_core.reading.geojson import is_geojson, read_features, read_geojson
from kfc_core.saving.geojson import plan_to_geojson
from tests.helpers import as_file, read, said


def squares(side):
    x, y = np.divmod(np.arange(side * side), side)
    return shapely.box(x / 100, 50 + y / 100, (x + 1) / 100, 50 + (y + 1) / 100)


def rook_pairs(side):
    cells = list(enumerate(np.ndindex(side, side)))
    return [
        [i, j] for i, a in cells for j, b in cells if i < j and np.abs(np.subtract(a, b)).sum() == 1
    ]


def collection(shapes, **properties):
    features = [
        {
            "type": "Feature",
            "properties": {name: cells[row] for name, cells in properties.items()},
            "geometry": shape and shapely.geometry.mapping(shape),
        }
        for row, shape in enumerate(shapes)
    ]
    return json.dumps({"type": "FeatureCollection", "features": features}).encode()


def pieces(pairs, n):
    return connected_components(coo_array((np.ones(len(pairs)), pairs.T), (n, n)))[0]


def test_an_edge_makes_neighbours_and_a_corner_does_not():
    assert sharing_an_edge(squares(5)).tolist() == rook_pairs(5)


def test_slivers_and_overlaps_change_nothing():
    rng = np.random.default_rng(0)
    shaken = [
        shapely.Polygon(shapely.get_coordinates(s)[:4] + rng.uniform(-1e-5, 1e-5, (4, 2)))
        for s in squares(5)
    ]
    assert sharing_an_edge(np.array(shaken)).tolist() == rook_pairs(5)


def test_unmatched_vertices_holes_islands_and_rows_without_a_shape():
    hole = shapely.box(0.2, 0.2, 0.4, 0.4)
    shapes = [
        shapely.box(0, 0, 2, 1) - hole,
        None,
        shapely.box(0.5, 1, 1.5, 2),
        hole,
        shapely.box(3, 0, 4, 1),
    ]
    assert sharing_an_edge(np.array(shapes)).tolist() == [[0, 2], [0, 3]]


@pytest.mark.parametrize("seed", range(5))
def test_a_triangulation_joins_everyone_and_each_to_its_nearest(seed):
    points = np.random.default_rng(seed).random((60, 2))
    pairs = by_triangulation(points)
    apart = np.linalg.norm(points[:, None] - points, axis=2) + 9 * np.eye(60)
    assert pieces(pairs, 60) == 1
    assert all(sorted(pair) in pairs.tolist() for pair in enumerate(apart.argmin(axis=1)))


def test_points_in_a_line_or_on_one_spot():
    line = np.array([[0.0, 0], [0, 2], [0, 1], [0, 2]])
    assert pieces(by_triangulation(line), 4) == 1
    assert by_triangulation(line[:3]).tolist() == [[0, 2], [1, 2]]
    assert by_triangulation(line[:1]).shape == (0, 2)


def test_properties_become_columns_with_a_point_inside_each_shape():
    horseshoe = shapely.box(0, 0, 3, 3) - shapely.box(1, 1, 2, 3)
    data = collection([horseshoe, None], id=["007", "010"], n=[1.5, None])
    grid = read_geojson(data, "a.geojson")
    assert is_geojson(data)
    assert not is_geojson(b'[{"type": "a"}]')
    assert grid.names == ["id", "n", "latitude", "longitude"]
    first, second = grid.rows([0, 1])
    assert (first[:2], second) == (["007", "1.5"], ["010", "", "", ""])
    assert horseshoe.contains(shapely.Point(float(first[3]), float(first[2])))
    assert read_geojson(collection([horseshoe], Lat=[1], lng=[2]), "a").names == ["Lat", "lng"]


def test_shapes_are_matched_by_the_ids_and_not_by_row_numbers():
    cells = squares(2)
    data = collection(cells, fid=[1, 2, 3, 4], GEOID=[40, 30, 20, 10])
    table = read("fid,tract\n1,010\n2,020\n3,030\n4,040\n")
    shapes = read_shapes(as_file(data, "a.geojson"), table)
    assert shapely.equals(shapes.polygons, cells[::-1]).all()
    assert "4 ids with other zeros" in said(shapes)


def test_spare_shapes_bare_rows_and_areas_in_parts():
    cells = squares(2)
    data = as_file(collection(cells, name=["a", "a", "b", "z"]), "a.geojson")
    shapes = read_shapes(data, read("area,n\nb,10\nc,20\na,30\n"))
    assert shapes.polygons[2].equals(cells[0] | cells[1])
    assert shapes.neighbours.tolist() == [[0, 2]]
    assert "Left out 1 shape" in said(shapes)
    assert "no shape for 1 row" in said(shapes)
    with pytest.raises(InputError, match=r"Nothing in a\.geojson matches"):
        read_shapes(data, read("area,n\np,10\nq,20\n"))


def test_a_crossed_outline_is_mended():
    found = read_features(collection([shapely.Polygon([(0, 0), (1, 1), (1, 0), (0, 1)])]), "a")
    assert found.geometries[0].area == 0.5
    assert "Mended 1 shape" in said(found)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (collection([shapely.box(5e5, 4e6, 6e5, 5e6)]), "projected.*EPSG:4326"),
        (collection([shapely.box(37, -122, 38, -121)]), "longitude before latitude"),
        (collection(squares(2))[:-9], "not valid GeoJSON"),
        (b"[" * 100_000, "not valid GeoJSON"),
        (b'{"type": "Topology"}', "TopoJSON"),
        (collection([]), "no list of features"),
        (b'{"type": "Feature", "geometry": {"type": "Polygon", "coordinates": [3]}}', "Feature 1"),
    ],
    ids=range(7),
)
def test_refusals(data, message):
    with pytest.raises(InputError, match=message):
        read_features(data, "a.geojson")


@pytest.mark.parametrize("limit", ["MAX_BYTES", "MAX_SHAPES", "MAX_VERTICES"])
def test_limits(monkeypatch, limit):
    monkeypatch.setattr(geojson, limit, 3)
    with pytest.raises(InputError, match="the limit"):
        read_features(collection(squares(2)), "a.geojson")


def test_a_plan_is_saved_with_its_shapes_numbers_and_ids():
    frame = pd.DataFrame({"id": ["1", "2"], "code": ["007", "8"], "n": ["3", ""], "é": ['"', None]})
    frame = frame.assign(cluster=pd.array([1, None], "Int64"), distance=[0.5, np.inf])
    shapes = np.array([shapely.box(0, 0, 1, 1, ccw=False), None])
    first, second = json.loads(plan_to_geojson(frame, shapes, ["id"]))["features"]
    assert list(first["properties"].values()) == ["1", "007", 3, '"', 1, 0.5]
    assert list(second["properties"].values()) == ["2", "8", None, None, None, None]
    outline = shapely.geometry.shape(first["geometry"])
    assert outline.equals(shapes[0])
    assert outline.exterior.is_ccw
    assert second["geometry"] is None
