"""Planners' files in the dashboard: what it asks, shows and frees."""

import gc
import weakref

import pandas as pd
import pytest
import shapely

from kfc_app.figures.plan_maps import plan_maps
from kfc_core.preparing.inputs import side_file_named
from tests.app.driving import analysis, click, job, ran, send, settings, start, text, upload, visit
from tests.app.nine_tracts import AREAS, CELLS, SCHOOLS, TRACTS
from tests.core.reading.forms import zipped
from tests.helpers import outside
from tests.maps import collection, geopackage, projected, shapefile


def test_providence_as_it_is_gives_its_wards_and_a_new_plan():
    folder, expected = outside("districts")
    app = send(start(), (folder / "providence_blocks.zip").read_bytes())
    found = analysis(app)
    assert len(found.dataset.rows) == expected["providence"]["areas"]
    assert (settings(app).preparing.current, len(found.dataset.zone_names)) == ("WARD", 15)
    assert found.result.objective < found.result.problem.goal.value(found.result.today)
    assert "The zones today and after" in text(app)


def test_the_layer_and_the_projection_are_asked_for_in_turn():
    metres = projected(CELLS, 28992)
    parts = shapefile(metres, AREAS, "blocks") | shapefile(metres[:1], {"a": [1]}, "county")
    app = click(send(start(), zipped(parts)), "Read “blocks”")
    assert "projected" in text(app)
    ran(app.text_input(key="crs_beside_error").set_value("EPSG:28992"))
    assert not app.error
    assert (settings(app).preparing.current, app.session_state.session.job) == ("zone", "plan")


def test_one_geopackage_serves_as_the_table_and_the_sites():
    data = geopackage(blocks=(CELLS, AREAS), schools=SCHOOLS)
    app = send(send(job("plan"), data), data, "sites_file")
    assert analysis(app).dataset.sites.seats.tolist() == [60, 60]


def test_a_doubtful_join_is_asked_about_shown_and_changed():
    ids = {"FID": list(range(9)), "tract": TRACTS}
    app = send(job("plan"), collection(CELLS, **ids))
    more = pd.DataFrame(AREAS).drop(columns="tract").assign(FID=range(9), back=range(8, -1, -1))
    assert "by chance" in text(upload(app, more, "join_file", "more.csv"))
    click(app, "Match “FID” to “FID”")
    assert analysis(app).dataset.table.column("low").numbers.tolist() == AREAS["low"]
    assert "matches 9 of 9 rows" in text(visit(app, "data"))
    ran(app.selectbox(key="match_join_other").set_value("back"))
    assert analysis(app).dataset.table.column("low").numbers.tolist() == AREAS["low"][::-1]


def test_neighbours_are_drawn_and_islands_listed():
    shapes = [*CELLS[:8], shapely.box(0.1, 50, 0.11, 50.01)]
    app = visit(send(start(), collection(shapes, **AREAS)), "data", "Neighbours")
    assert "10 pairs of areas count as neighbours" in text(app)
    assert app.dataframe[0].value["Which"].tolist() == [TRACTS[8]]
    upload(app, f"a,b\n{TRACTS[8]},{TRACTS[7]}\n", "neighbors_file")
    assert "11 pairs" in text(visit(app, "data", "Neighbours")) and not app.dataframe


@pytest.mark.parametrize("kind", ["sites", "travel", "shapes"])
def test_what_was_read_from_a_replaced_file_is_freed(kind):
    app, held = upload(job("plan"), pd.DataFrame(AREAS).assign(lat=50.01, lon=0.01)), []
    for number in range(3):
        data = {
            "sites": f"school,lat,lon\nW,50,0.0{number}\nE,50.1,0\n".encode(),
            "travel": pd.DataFrame({"id": TRACTS, "W": number + 1, "E": 2}).to_csv().encode(),
            "shapes": collection(CELLS, id=TRACTS, n=[number] * 9),
        }
        state = send(app, data[kind], f"{kind}_file").session_state.session
        table = state.study.side_table(side_file_named(kind), state.settings)
        held += [[weakref.ref(one) for one in (state.space.files[kind], table, analysis(app))]]
    del table
    gc.collect()
    # The file's bytes stay, for Undo. What was computed from them goes.
    assert [[ref() is not None for ref in refs] for refs in held] == [
        [True, n == 2, n == 2] for n in range(3)
    ]


def test_street_tiles_draw_mended_shapes():
    spike = shapely.Polygon([(0.1, 50), (0.2, 50.1), (0.1, 50)])
    shapes = [shapely.MultiPolygon([CELLS[0], spike]), spike, *CELLS[2:]]
    shapes[2] = shapely.GeometryCollection([CELLS[2], shapely.LineString([(0, 51), (1, 51)])])
    chart = plan_maps(analysis(send(start(), collection(shapes, **AREAS))), tiles=True)
    fills = [shapely.geometry.shape(t.geojson["geometry"]) for t in chart.figure.data[:2]]
    assert sum(fill.area for fill in fills) == pytest.approx(8 * CELLS[0].area)
