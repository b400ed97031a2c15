import itertools

import numpy as np
import pandas as pd
import pytest
import shapely

from kfc_core import InputError
from kfc_core.preparing.neighbours.borders import find_borders
from kfc_core.preparing.neighbours.pairs import land_of
from kfc_core.preparing.neighbours.triangulation import by_triangulation
from kfc_core.study.analysis import Study
from kfc_core.study.settings import Settings
from tests.helpers import as_file, outside, read, said
from tests.maps import METRE, collection, in_metres, rook_pairs, squares


def touching(shapes):
    return find_borders(np.array(shapes)).touching.tolist()


def test_an_edge_makes_neighbours_and_a_corner_does_not():
    assert touching(squares(5)) == rook_pairs(5)


def test_slivers_and_overlaps_change_nothing():
    rng = np.random.default_rng(0)
    shaken = [
        shapely.Polygon(shapely.get_coordinates(s)[:4] + rng.uniform(-1e-5, 1e-5, (4, 2)))
        for s in squares(5)
    ]
    assert touching(shaken) == rook_pairs(5)


def test_unmatched_vertices_holes_islands_and_rows_without_a_shape():
    hole = shapely.box(0.2, 0.2, 0.4, 0.4)
    shapes = [shapely.box(0, 0, 2, 1) - hole, None, shapely.box(0.5, 1, 1.5, 2), hole]
    shapes += [shapely.box(3, 0, 4, 1), shapely.box(3.2, 0.2, 3.4, 0.4)]
    assert touching(shapes) == [[0, 2], [0, 3], [4, 5]]


@pytest.mark.parametrize("seed", range(8))
def test_against_the_length_of_each_shared_border(seed):
    """Bricks of any width and winding, some with more corners, so that few sides match."""
    rng, bricks = np.random.default_rng(seed), []
    for course in range(6):
        joints = np.cumsum(rng.integers(40, 80, 7)) * 2.0
        bricks += [(a, 100 * course, b, 100 * course + 100) for a, b in itertools.pairwise(joints)]
    flat = shapely.box(*np.transpose(bricks))
    truth = [
        [i, j] for i, j in itertools.combinations(range(36), 2) if (flat[i] & flat[j]).length >= 5
    ]
    shapes = shapely.segmentize(flat, rng.choice([7, 30, 1000], 36))
    shapes = np.where(rng.random(36) < 0.5, shapely.reverse(shapes), shapes)
    turn = np.array([[np.cos(seed), np.sin(seed)], [-np.sin(seed), np.cos(seed)]])
    assert touching(shapely.transform(shapes, lambda points: points @ turn * METRE)) == truth


def test_a_border_of_a_few_metres_joins_only_a_tiny_area():
    first, tiny = (0, 0, 400, 400), (-3, 0, 0, 3)
    assert touching(in_metres(first, (400, 398, 800, 800), tiny)) == [[0, 2]]
    assert touching(in_metres(first, (400, 390, 800, 800), tiny)) == [[0, 1], [0, 2]]


@pytest.mark.parametrize(("road", "is_bridged"), [(15, True), (45, True), (80, False)])
def test_gaps_along_roads_are_bridged_but_not_across_corners(road, is_bridged):
    corners = np.array(list(np.ndindex(4, 4))) * (300 + road)
    found = find_borders(in_metres(*np.c_[corners, corners + 300]))
    assert found.touching.tolist() == []
    assert found.bridged.tolist() == rook_pairs(4) * is_bridged


def test_a_towns_blocks_among_counties_have_their_own_slivers():
    corners = np.array(list(np.ndindex(3, 3))) * 100
    counties = [(x, 10_000, x + 30_000, 40_000) for x in range(0, 300_000, 30_000)]
    found = touching(in_metres(*np.c_[corners, corners + 100 - 1e-3], *counties))
    assert [pair for pair in found if pair[0] < 9] == rook_pairs(3)


def test_a_river_is_not_bridged_where_the_land_goes_round_it():
    found = find_borders(in_metres((0, 0, 300, 300), (330, 0, 630, 300), (0, 300, 630, 600)))
    assert (found.touching.tolist(), found.bridged.tolist()) == ([[0, 2], [1, 2]], [])


@pytest.mark.parametrize("shift", [0, 1e-6])
def test_heaped_shapes_meet_a_limit(shift):
    offsets = shift * np.arange(1_500)
    with pytest.raises(InputError, match=r"on top of one another.*limit"):
        find_borders(shapely.box(offsets, offsets, 1 + offsets, 1 + offsets))


def test_fairfax_against_its_published_neighbours():
    folder, _ = outside("districts")
    table = read((folder / "fairfax_blocks.geojson").read_bytes())
    ids = np.array(table.column("block").text.to_pylist())
    ours = set(map(frozenset, ids[find_borders(table.geometries).touching].tolist()))
    theirs = set(map(frozenset, pd.read_csv(folder / "fairfax_neighbours.csv").to_numpy().tolist()))
    assert len(ours ^ theirs) < 0.015 * len(theirs)


@pytest.mark.parametrize("seed", range(5))
def test_a_triangulation_joins_everyone_and_each_to_its_nearest(seed):
    points = np.random.default_rng(seed).random((60, 2))
    pairs = by_triangulation(points)
    apart = np.linalg.norm(points[:, None] - points, axis=2) + 9 * np.eye(60)
    assert not land_of(pairs, 60).any()
    assert all(sorted(pair) in pairs.tolist() for pair in enumerate(apart.argmin(axis=1)))


def test_points_in_a_line_or_on_one_spot():
    line = np.array([[0.0, 0], [0, 2], [0, 1], [0, 2]])
    assert not land_of(by_triangulation(line), 4).any()
    assert by_triangulation(line[:3]).tolist() == [[0, 2], [1, 2]]
    assert by_triangulation(line[:1]).shape == (0, 2)


ROW = [(x, 0, x + 300, 300) for x in (0, 300, 600, 2000)]
COLUMNS = {"block": ["B1", "B2", "B3", "B4"], "people": [5, 6, 7, 8]}
IN_ONE_PIECE = Settings().changed(weight="people", k=2, contiguous=True)


def study(shapes=ROW, listed=None, **columns):
    people = as_file(collection(in_metres(*shapes), **COLUMNS | columns), "blocks.geojson")
    return Study(people, neighbors=listed and as_file(listed, "pairs.csv"))


def test_islands_are_named_and_a_ferry_joins_them():
    assert "1 area, in 1 island, does not touch" in said(analysis := study().analyse(IN_ONE_PIECE))
    assert "“B4”" in said(analysis)
    joined = study(listed="B4,B3\n").analyse(IN_ONE_PIECE.changed(use_neighbors=True))
    assert joined.dataset.terrain.neighbours.tolist() == [[0, 1], [1, 2], [2, 3]]
    assert "island" not in said(joined)


def test_a_zone_is_dissolved_across_the_roads_within_it():
    dataset = study([(x, 0, x + 300, 300) for x in range(0, 1280, 320)]).dataset(IN_ONE_PIECE)
    zone = dataset.terrain.outlines(np.array([0, 0, 0, 1]))[0]
    assert (zone.geom_type, zone.area / METRE**2) == ("Polygon", pytest.approx(940 * 300, 1e-4))


def test_shapes_that_never_touch_cannot_be_kept_in_one_piece():
    apart = study([(x, 0, x + 300, 300) for x in range(0, 2000, 500)])
    with pytest.raises(InputError, match="No two areas touch"):
        apart.analyse(IN_ONE_PIECE)
    assert apart.analyse(IN_ONE_PIECE.changed(contiguous=False)).result.border is None


def test_an_area_with_blank_counts_stays_on_the_map():
    dataset = study(people=[5, None, 7, 8]).dataset(IN_ONE_PIECE)
    assert dataset.groups.people.tolist() == [5, 0, 7, 8]
    assert dataset.terrain.neighbours.tolist() == [[0, 1], [1, 2]]
    assert "1 of 4 rows have a blank count" in said(dataset)
    zoneless = study(people=[5, None, 7, 8], zone=["W", None, "W", "E"])
    assert zoneless.dataset(IN_ONE_PIECE.changed(current="zone")).today.labels.tolist() == [
        1,
        1,
        1,
        0,
    ]
    partly = study(low=[1, 2, None, 4]).dataset(IN_ONE_PIECE.changed(counts=(("low",),)))
    assert "leaves out the 7 people" in said(partly)


@pytest.mark.parametrize(
    "listed",
    [
        "block,neighbour\nB1,B3\nB3,B1\nB2,B4\nB2,B9\n",
        "B1,B3\nB2,B4\n",
        "focal,neighbor,weight\nB1,B3,1.0\nB3,B1,1.0\nB2,B4,1.0\n",
        "OBJECTID,src_block,nbr_block,LENGTH\n1,B1,B3,2\n2,B4,B2,1\n",
    ],
)
def test_a_list_serves_without_shapes(listed):
    people = as_file(pd.DataFrame({"n": [4, 3, 2, 1], "x": [1.5, 2, 3, 4]} | COLUMNS))
    settings = IN_ONE_PIECE.changed(features=("x",), use_neighbors=True, min_size=9)
    analysis = Study(people, neighbors=as_file(listed, "pairs.csv")).analyse(settings)
    labels = analysis.result.labels
    assert analysis.dataset.terrain.neighbours.tolist() == [[0, 2], [1, 3]]
    assert labels[0] == labels[2] != labels[1] == labels[3]
    assert ("Left out 1 pair" in said(analysis)) == ("B9" in listed)
