import numpy as np
import pandas as pd
import pytest

from kfc_app.figures.venn import true_places
from kfc_core.audit.regions import Regions, telling_centers
from kfc_core.audit.shortage import find_shortage, shortage_sentence
from kfc_core.solve.people.radius.joiners import find_joiners
from tests.helpers import analyse, people

TABLE = people()
FEATURES = ("age", "income", "savings")


def joiners_at(result, radius):
    found = find_joiners(result.layout.distances, result.problem.groups.signature, radius)
    return found.joiner, found.reach


def test_regions_against_a_recount():
    analysis = analyse(TABLE, FEATURES, ("sex",), k=5)
    result, points = analysis.result, analysis.dataset.space.points
    centers = telling_centers(result)
    away = np.linalg.norm(points[:, None] - points[result.center_indices[list(centers)]], axis=2)
    regions, radii = Regions(result, centers, 0.6), np.array([0.1, 0.45, 0.8, 3])
    code = (away <= 0.6) @ [1, 2, 4]
    for region in range(8):
        sexes = TABLE["sex"][code == region]
        assert regions.counts[region].tolist() == [(sexes == s).sum() for s in "FM"]
        sent = regions.destinations(region, list(range(5)), 0).set_index("Sent to")["People"]
        assert sent.to_dict() == pd.Series(result.labels[code == region]).value_counts().to_dict()
    for radius, sizes in zip(radii, regions.sizes_at(radii).T, strict=True):
        assert sizes.tolist() == np.bincount((away <= radius) @ [1, 2, 4], minlength=8).tolist()


@pytest.mark.parametrize("metric", ["euclidean", "manhattan"])
@pytest.mark.parametrize("centers", [(2,), (0, 3)])
def test_the_picture_to_scale_keeps_every_distance_to_its_centers(metric, centers):
    result = analyse(TABLE, FEATURES, ("sex",), k=4, metric=metric).result
    middles, places = true_places(Regions(result, centers, 0.5))
    drawn = np.linalg.norm(middles[:, None] - places, axis=2)
    assert drawn == pytest.approx(result.layout.distances[list(centers)], abs=1e-7)


def test_a_shortage_names_the_group_and_the_center():
    table = "x,g\n0,a\n0,a\n0,a\n1,b\n9,b\n9,b\n9,a\n9,a\n9,b\n"
    result = analyse(table, sites="x\n0\n9\n", delta=0.2, scale="none").result
    home = int(result.layout.nearest[0]) + 1
    said = shortage_sentence(result, *joiners_at(result, 2), 2)
    assert f"“g: b” reach center {home}. 4 people can go nowhere else" in said
    assert "at least 2 of “g: b”; in reach: 1." in said


@pytest.mark.parametrize("k", [3, 6, 12])
def test_no_shortage_is_claimed_where_the_program_is_feasible(k):
    for seed in range(4):
        table = people(150, seed)
        result = analyse(table, FEATURES[:2], ("sex", "race"), k=k, delta=0.1).result
        assert find_shortage(result.problem, *joiners_at(result, result.lp_radius)) is None
        assert find_shortage(result.problem, *joiners_at(result, result.layout.radius))
