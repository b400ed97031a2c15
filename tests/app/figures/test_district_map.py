import numpy as np
import pandas as pd
import pytest
import shapely

from kfc_app.examples import catalogue
from kfc_app.figures.plan_changes import changes_chart
from kfc_app.figures.plan_maps import plan_maps
from kfc_core.audit.changes import changed_rows
from kfc_core.reading.reader import File
from kfc_core.study.analysis import Study
from kfc_core.study.settings import Settings
from tests.helpers import HOSTILE


@pytest.fixture(scope="module")
def district():
    example = catalogue()["district"]
    return example.study().analyse(example.preset)


def hatched_area(figure):
    total = 0
    for trace in (trace for trace in figure.data if trace.fillpattern.shape):
        points = np.column_stack([trace.x, trace.y])
        for ring in np.split(points, np.flatnonzero(np.isnan(points[:, 0]))):
            ring = shapely.LinearRing(ring[~np.isnan(ring[:, 0])])
            total += shapely.Polygon(ring).area * (1 if ring.is_ccw else -1)
    return total


def test_exactly_the_changed_areas_are_marked_listed_and_counted(district):
    table, chart = district.dataset.table.frame(district.dataset.rows), plan_maps(district)
    schools = np.array(district.dataset.sites.names)[district.result.center_indices]
    table["new"] = schools[district.result.labels]
    table["pupils"] = table.filter(like="income").astype(int).sum(axis=1)
    changed = table[table["new"] != table["school today"]]
    shapes = district.dataset.geometries[changed.index]
    assert hatched_area(chart.figure) == pytest.approx(shapely.area(shapes).sum(), rel=0.01)
    assert hatched_area(chart.before) == 0
    assert f"{len(changed)} areas, with {changed.pupils.sum()} people" in chart.how_to_read
    assert chart.table["People today"].tolist() == list(table.groupby("school today").pupils.sum())
    assert sorted(changed_rows(district)["Area"]) == changed["block"].tolist()
    ways = changes_chart(district).table.set_index(["From", "To"])["People"]
    assert ways.to_dict() == changed.groupby(["school today", "new"]).pupils.sum().to_dict()


@pytest.mark.parametrize("group", [None, 0])
def test_only_street_tiles_use_a_trace_that_calls_outside(district, group):
    plain, streets = (plan_maps(district, group, tiles).figure for tiles in (False, True))
    assert {trace.type for trace in plain.data} == {"scatter"}
    assert {trace.type for trace in streets.data} == {"scattermap", "choroplethmap"}
    assert (plain.layout.map.style, streets.layout.map.style) == (None, "open-street-map")
    assert not any(trace.text for trace in streets.data)  # fonts come from another server


def test_points_are_crossed_where_a_site_closes_and_names_stay_text():
    east = [0, 0.01, 0.02, 0.03]
    areas = pd.DataFrame({"name": [*HOSTILE, "d"], "lat": 1, "lon": east, "n": [10, 20, 5, 30]})
    areas["now"] = [HOSTILE[0], HOSTILE[0], "B", "C"]
    sites = pd.DataFrame({"site": [HOSTILE[0], "B", "C"], "lat": 1, "lon": [0.005, 0.022, 0.03]})
    files = (File("t.csv", one.to_csv(index=False).encode()) for one in (areas, sites))
    chosen = {"features": ("lat", "lon"), "metric": "haversine", "weight": "n", "current": "now"}
    settings = Settings().changed(**chosen, use_sites=True, goal="mean", k=2, init="searched")
    chart = plan_maps(Study(*files).analyse(settings))
    assert [list(t.x) for t in chart.figure.data if t.marker.symbol == "x"] == [[0.02]]
    assert chart.table.iloc[-1].tolist() == ["B", 5, 5, 0, 0]
    assert HOSTILE[0] not in str([chart.figure.to_dict(), chart.before.to_dict()])
