import gc
import weakref
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
import shapely

from kfc_app.examples import catalogue
from kfc_app.figures import composition, joiners, maps, venn
from kfc_app.figures.chart import PALETTE
from kfc_app.figures.circles import circles_chart
from kfc_app.figures.difference import difference_map, rows_that_differ
from kfc_app.figures.district import District, district_of
from kfc_app.figures.edit_map import edit_map
from kfc_app.figures.naming import short_names
from kfc_app.figures.plan_maps import plan_maps
from kfc_app.figures.scene import Scene
from kfc_app.figures.zone_colours import zone_colours
from kfc_core.audit.regions import Regions
from kfc_core.model.layout import Layout
from kfc_core.model.result import Result
from kfc_core.reading.reader import File
from kfc_core.solve.people.radius.joiners import find_joiners
from kfc_core.study.analysis import Analysis, Study
from kfc_core.study.settings import Settings
from kfc_core.study.stating import problem_of
from tests.helpers import HOSTILE, outside

EXAMPLE = catalogue()["district"]


def plan_in_force(study, settings):
    dataset = study.dataset(settings)
    return Analysis(settings, dataset, Result.of_today(problem_of(dataset, settings.request)))


def edited(analysis, rows, zone):
    labels = analysis.result.labels.copy()
    labels[rows] = zone
    return replace(analysis, result=replace(analysis.result, labels=labels))


@pytest.fixture(scope="module")
def today():
    return plan_in_force(EXAMPLE.study(), EXAMPLE.preset)


def rows_under(traces, analysis):
    """Those whose point lies in an odd number of the traces' rings."""
    inside = np.zeros(len(analysis.dataset.rows), dtype=bool)
    for points in (np.column_stack([trace.x, trace.y]) for trace in traces):
        for ring in np.split(points, np.flatnonzero(np.isnan(points[:, 0]))):
            ring = shapely.Polygon(ring[~np.isnan(ring[:, 0])])
            inside ^= shapely.contains_xy(ring, analysis.dataset.values[:, ::-1])
    return np.flatnonzero(inside).tolist()


def clashes(polygons, labels, colours):
    one, other = labels[shapely.STRtree(polygons).query(polygons, "intersects")]
    return ((one != other) & (np.array(colours)[one] == np.array(colours)[other])).sum()


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("scattered", [False, True])
def test_zones_that_touch_never_share_a_colour(seed, scattered):
    rng, cells = np.random.default_rng(seed), np.indices((30, 30)).reshape(2, -1).T
    boxes, k = shapely.box(*cells.T, *(cells + 1).T), [11, 40, 138][seed % 3]
    district = District(np.arange(900), cells[:, ::-1] + 0.5, np.ones(900), boxes, [])
    first = np.linalg.norm(cells[:, None] - 30 * rng.random((k, 2)), axis=2).argmin(axis=1)
    second, count = first.copy(), 900 if scattered else 1
    second[rng.integers(900, size=count)] = rng.integers(k, size=count)
    alone, both = (zone_colours(district, plans, k) for plans in ([first], [first, second]))
    assert clashes(boxes, first, both) == clashes(boxes, second, both) == 0
    if not scattered:
        assert set(both) <= set(PALETTE)
        assert (np.array(alone) != both).sum() <= 2


def test_138_real_zones_have_their_own_colours_and_names_that_do_not_collide():
    folder, _ = outside("districts")
    names = "fairfax_blocks.geojson", "fairfax_elementary_schools.csv"
    chosen = {"features": ("latitude", "longitude"), "metric": "haversine", "use_sites": True}
    settings = Settings().changed(**chosen, current="elementary_school", goal="mean")
    found = plan_in_force(Study(*(File(n, (folder / n).read_bytes()) for n in names)), settings)
    scene = Scene.of(edited(found, slice(0, 50), 7))
    assert scene.before.colours == scene.after.colours and len(scene.after.colours) == 138
    for zones in (scene.before, scene.after):
        assert clashes(found.dataset.geometries, zones.labels, zones.colours) == 0
    tags = [a for a in plan_maps(found).figure.layout.annotations if a.xshift is not None]
    frame = scene.frame((450, 430))
    spots = [frame.pixels(np.array([[a.y, a.x]]))[0] + [a.xshift, a.yshift] for a in tags]
    assert len(spots) > 15
    assert not any((abs(a - b) < [20, 10]).all() for a, b in combinations(spots, 2))


def test_the_editor_marks_its_rows_and_only_they_can_be_selected(today):
    rows, plan = np.arange(220), edited(today, [3], (today.result.labels[3] + 1) % 5)
    figure = edit_map(plan, np.isin(rows, [3, 90]), np.isin(rows, [3, 7, 200]), lasso=True)
    (handles,) = (trace for trace in figure.data if trace.mode != "lines")
    assert list(handles.customdata) == rows.tolist() and figure.layout.dragmode == "lasso"
    assert rows_under(figure.select_traces({"name": "picked"}), plan) == [3, 90]
    assert rows_under(figure.select_traces({"name": "locked"}), plan) == [3, 7, 200]
    row = today.dataset.table.frame(today.dataset.rows).iloc[3]
    people, zone = row.filter(like="income").astype(int).sum(), plan.result.labels[3]
    assert handles.hovertext[3] == (
        f"{row['block']}: {people} people<br><b>{plan.cluster_names[zone]}</b>"
        f"<br>Today: {row['school today']}<br>Locked"
    )


def test_rows_without_shapes_show_their_state_by_symbol():
    found = plan_in_force(EXAMPLE.study(), EXAMPLE.preset)
    bare = replace(found.dataset, terrain=replace(found.dataset.terrain, shapes=None))
    found, rows = replace(found, dataset=bare), np.arange(220)
    symbols = edit_map(found, rows == 0, rows == 1, lasso=False).data[-1].marker.symbol
    assert len(set(symbols[:3])) == 3 and len(set(symbols[2:])) == 1


def test_todays_borders_are_those_of_todays_map(today):
    plan = edited(today, slice(0, 30), 0)
    chart = plan_maps(plan, today_borders=True)
    (dotted,) = (trace for trace in chart.figure.data if trace.line.dash)
    assert any(np.array_equal(dotted.x, trace.x, equal_nan=True) for trace in chart.before.data)
    assert not any(trace.line.dash for trace in plan_maps(plan, compact=True).figure.data)


@pytest.mark.parametrize("has_sites", [True, False])
def test_plans_differ_by_their_zones_and_not_by_their_numbering(today, has_sites):
    result, order = today.result, np.array([3, 0, 4, 1])  # the third zone is closed
    moved = sorted({*np.flatnonzero(result.labels == 2).tolist(), 5, 100})
    zones = result.labels.copy()
    zones[moved] = np.where(zones[moved] == 0, 1, 0)
    layout = Layout(result.layout.space, result.center_indices[order])
    labels, problem = (zones[:, None] == order).argmax(axis=1), replace(result.problem, k=4)
    first = today if has_sites else replace(today, dataset=replace(today.dataset, sites=None))
    second = replace(first, result=replace(result, problem=problem, layout=layout, labels=labels))
    chart = difference_map(first, second, ("Today", HOSTILE[0]))
    for pair in ((first, second), (second, first)):
        if has_sites:
            assert np.flatnonzero(rows_that_differ(*pair)).tolist() == moved
    differ = np.flatnonzero(rows_that_differ(first, second)).tolist()
    people = result.people[differ].sum()
    assert people <= result.people[moved].sum()  # no pairing agrees on more
    assert f"{len(differ)} areas, with {people:,.0f} people" in chart.how_to_read
    for figure in (chart.before, chart.figure):
        assert rows_under((t for t in figure.data if t.fillpattern.shape), today) == differ
    assert chart.table["People"].sum() == people and HOSTILE[0] not in str(chart.figure.to_dict())


def test_outlines_are_kept_as_long_as_the_data():
    found = plan_in_force(EXAMPLE.study(), EXAMPLE.preset)
    district, zone = district_of(found.dataset), found.result.labels == 0
    assert district.outline(zone) is district_of(found.dataset.renamed({})).outline(zone.copy())
    kept = weakref.ref(district)
    del found, district
    gc.collect()
    gc.collect()
    assert kept() is None


def test_charts_show_names_and_keep_them_as_text(today):
    given = dict(zip(today.cluster_names, ["Riverside", *HOSTILE], strict=False))
    found = replace(today, dataset=today.dataset.renamed(given))
    result, names = found.result, found.cluster_names
    groups = result.problem.groups
    reach = find_joiners(result.layout.distances, groups.signature, result.radius)
    regions = Regions(result, (0, 1), result.radius, names)
    for chart in (
        composition.composition_chart(result, [0], names),
        composition.violation_chart(result, names),
        composition.size_chart(found),
        venn.venn_chart(regions, None, None),
        circles_chart(found.dataset, regions, None),
        venn.merging_chart(regions, 1, result.radius, "km"),
        joiners.upset_chart(reach, groups, names),
        maps.before_and_after(found),
        plan_maps(found),
    ):
        drawn = str(chart.figure.to_dict())
        assert "Riverside" in drawn and "Riverside" in chart.table.to_csv(), chart.title
        assert not any(text in drawn for text in HOSTILE if "<" in text), chart.title


def test_shortened_names_stay_apart():
    names = ["Cluster 3", "Alder", "Washington Elementary", "Washington Middle", "Thomas Jefferson"]
    assert short_names(names, 10) == ["3", "Alder", "Wash…ntary", "Wash…iddle", "Thomas Je…"]
