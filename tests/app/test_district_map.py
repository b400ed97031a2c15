from dataclasses import replace

import numpy as np
import shapely

from kfc_app.figures.district import District, district_maps
from tests.helpers import HOSTILE

LEFT = np.arange(4.0)
STRIP = District(
    np.column_stack([np.full(4, 0.5), LEFT + 0.5]),
    [*HOSTILE, "d"],
    np.array([10, 20, 30, 0.0]),
    HOSTILE[:2],
    np.array([[0.5, 0.5], [0.5, 3.5]]),
    shapely.box(LEFT, 0, LEFT + 1, 1),
)
BEFORE, AFTER = np.array([0, 0, 1, 1]), np.array([0, 1, 1, 1])


def test_exactly_the_changed_areas_are_marked_and_counted():
    chart = district_maps(STRIP, BEFORE, AFTER)
    (hatched,) = [trace for trace in chart.figure.data if trace.fillpattern.shape]
    assert shapely.Polygon(np.column_stack([hatched.x, hatched.y])).equals(STRIP.polygons[1])
    assert not any(trace.fillpattern.shape for trace in chart.before.data)
    assert "1 of 4, with 20 people" in chart.how_to_read
    assert chart.table.iloc[:, 1:].to_numpy().tolist() == [[30, 10, 0, 20], [30, 50, 20, 0]]
    dots = district_maps(replace(STRIP, polygons=None), BEFORE, AFTER).figure
    assert [list(trace.x) for trace in dots.data if trace.marker.symbol == "x"] == [[1.5]]


def test_only_street_tiles_use_a_trace_that_calls_outside():
    plain, streets = (district_maps(STRIP, BEFORE, AFTER, tiles=on).figure for on in (False, True))
    assert {trace.type for trace in plain.data} == {"scatter"}
    assert {trace.type for trace in streets.data} == {"scattermap", "choroplethmap"}
    assert (plain.layout.map.style, streets.layout.map.style) == (None, "open-street-map")


def test_names_stay_text():
    assert HOSTILE[0] not in str(district_maps(STRIP, BEFORE, AFTER).figure.to_dict())
