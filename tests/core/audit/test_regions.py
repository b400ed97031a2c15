import re
from collections import Counter
from itertools import combinations, product

import numpy as np
import pytest

from kfc_app.figures.circles import true_places
from kfc_core.audit.regions import TOO_FAR, Regions, region_sentence, telling_centers
from kfc_core.audit.shortage import find_shortage, last_shortage, shortage_sentence
from kfc_core.solve.people.radius.joiners import find_joiners
from tests.helpers import analyse, people

TABLE = people()
NAMES = "Ash", "Beech", "Cedar", "Elm", "Fir"
FEATURES = ("age", "income", "savings")


def joiners_at(result, radius):
    found = find_joiners(result.layout.distances, result.problem.groups.signature, radius)
    return found.joiner, found.in_circle


@pytest.mark.parametrize("k", [1, 2, 3, 5])
def test_each_regions_name_count_and_destinations_agree_with_a_recount(k):
    analysis = analyse(TABLE, FEATURES, ("sex",), k=k, delta=0.05)
    result, points, names = analysis.result, analysis.dataset.space.points, NAMES[:k]
    away = np.linalg.norm(points[:, None] - points[result.center_indices], axis=2)
    drawn = {*combinations(range(k), 1), *combinations(range(k), 2), telling_centers(result)}
    for centers, share in product(drawn, (0.4, 0.9, 1.001, 1.5)):
        regions = Regions(result, centers, share * result.radius, names)
        reach = [{names[c] for c in np.flatnonzero(row)} for row in away <= regions.radius]
        unnamed = set(names) - set(regions.circle_names)
        counted = 0
        for code in regions.order:
            # Who is in the region is read from its name alone.
            words = set(regions.name(code).lower().replace(",", "").split())
            named = {name for name in names if name.lower() in words}
            inside = np.array(
                [
                    own - unnamed == named and bool(own & unnamed) == ("others" in words)
                    for own in reach
                ]
            )
            counted += inside.sum()
            assert regions.sizes[code] == inside.sum()
            assert regions.counts[code].tolist() == [sum(TABLE["sex"][inside] == s) for s in "FM"]
            sent = Counter(
                names[to] if names[to] in reach[row] else TOO_FAR
                for row, to in zip(np.flatnonzero(inside), result.labels[inside], strict=True)
            )
            assert dict(regions.destinations(code, 0).iloc[:, :2].to_numpy()) == sent
            assert set(sent) <= named | (unnamed if "others" in words else set()) | {TOO_FAR}
            assert share < 1 or TOO_FAR not in sent
            total, *parts = map(int, re.findall(r"\d+", region_sentence(regions, code)))
            assert total == sum(parts) == inside.sum()
        assert counted == len(TABLE)
        radii = np.array([0.01, regions.radius, 9])
        assert regions.sizes_at(radii)[:, 1].tolist() == regions.sizes.tolist()


@pytest.mark.parametrize("metric", ["euclidean", "manhattan"])
@pytest.mark.parametrize("centers", [(2,), (0, 3)])
def test_the_picture_to_scale_keeps_every_distance_to_its_centers(metric, centers):
    result = analyse(TABLE, FEATURES, ("sex",), k=4, metric=metric).result
    middles, places = true_places(Regions(result, centers, 0.5, NAMES))
    drawn = np.linalg.norm(middles[:, None] - places, axis=2)
    assert drawn == pytest.approx(result.layout.distances[list(centers)], abs=1e-7)


def test_a_shortage_names_the_group_and_the_center():
    table = "x,g\n0,a\n0,a\n0,a\n1,b\n9,b\n9,b\n9,a\n9,a\n9,b\n"
    result = analyse(table, sites="x\n0\n9\n", delta=0.2, scale="none").result
    home = NAMES[result.layout.nearest[0]]
    said = shortage_sentence(result, *joiners_at(result, 2), 2, NAMES)
    assert f"“g: b” reach {home}. 4 people can go nowhere else" in said
    assert "at least 2 of “g: b”, but 1 can get there." in said
    assert last_shortage(result).centers == (result.layout.nearest[0],)


@pytest.mark.parametrize("k", [3, 6, 12])
def test_no_shortage_is_claimed_where_the_program_is_feasible(k):
    for seed in range(4):
        table = people(150, seed)
        result = analyse(table, FEATURES[:2], ("sex", "race"), k=k, delta=0.1).result
        assert find_shortage(result.problem, *joiners_at(result, result.lp_radius)) is None
        assert find_shortage(result.problem, *joiners_at(result, result.layout.radius))
