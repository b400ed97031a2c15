import json

import shapely

from kfc_core.saving.map_files import to_geojson
from kfc_core.study.analysis import Study
from tests.helpers import as_file, said, settings_with
from tests.maps import collection, squares


def test_a_plan_is_saved_with_its_shapes_numbers_and_ids():
    clockwise = shapely.orient_polygons(squares(2)[:3], exterior_cw=True)
    shapes = as_file(collection(clockwise, tract=["a1", "a2", "a3"]), "shapes.geojson")
    table = 'tract,x,code,n,é\na1,1,007,3,""""\na2,2,8,4,b\na3,5,9,5,c\na4,,10,,\n'
    settings = settings_with(("x",), (), k=2, use_shapes=True, id="tract")
    analysis = Study(as_file(table), shapes=shapes).analyse(settings)
    assert "no shape for 1 row" in said(analysis)
    first, second, _, last = json.loads(to_geojson(analysis.dataset, analysis.result))["features"]
    cluster = analysis.result.labels[0] + 1
    assert list(first["properties"].values())[:6] == ["a1", 1, "007", 3, '"', cluster]
    assert second["properties"]["code"] == "8"
    assert [last["properties"][name] for name in ("n", "cluster", "distance")] == [None] * 3
    assert last["geometry"] is None
    outline = shapely.geometry.shape(first["geometry"])
    assert outline.equals(clockwise[0])
    assert outline.exterior.is_ccw
