"""The table of zones, against a recount from the files alone."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from kfc_core.audit.burden import group_table
from kfc_core.audit.disclosure.cells import shown_of_zones
from kfc_core.audit.disclosure.gate import Guard
from kfc_core.audit.segregation import zone_table
from kfc_core.study.analysis import Study
from kfc_core.study.plans import Plan
from tests.helpers import analyse, as_file, people, settings_with

SITES = pd.DataFrame({"name": list("ABCD"), "x": [1.0, 4, 6, 9], "seats": [900, 800, 700, 600]})


def recount(areas, zones):
    heads = areas.a + areas.b
    trips = (areas.x - SITES.set_index("name").x[zones].to_numpy()).abs()
    sums = pd.DataFrame({"n": heads, "a": areas.a, "b": areas.b, "t": heads * trips})
    sums = sums.groupby(zones).sum().reindex(SITES.name, fill_value=0)
    return {
        "People": sums.n,
        "Share in the group": sums.a / sums.n,
        "Part of the index": (sums.a / sums.a.sum() - sums.b / sums.b.sum()).abs() / 2,
        "Mean trip": sums.t / sums.n,
    }


@pytest.mark.parametrize("closed", [(), ("B",)])
@pytest.mark.parametrize("seed", range(3))
def test_a_random_plan_beside_todays(seed, closed):
    rng = np.random.default_rng(seed)
    areas = pd.DataFrame(rng.integers(0, 9, (60, 2)), columns=["a", "b"])
    areas = areas.assign(x=rng.uniform(0, 10, 60).round(2), now=rng.choice(SITES.name, 60))
    names = tuple(name for name in SITES.name if name not in closed)
    plan = Plan(rng.integers(len(names), size=60), names)
    rules = {"current": "now", "goal": "changes", "capacity": "seats", "close_sites": closed}
    settings = settings_with(
        ("x",), (), counts=(("a", "b"),), scale="none", use_sites=True, **rules
    )
    found = Study(as_file(areas), as_file(SITES, "sites.csv")).analyse(settings, plan)

    table = zone_table(found.dataset, found.result).set_index("Zone").loc[SITES.name]
    today, after = areas.now.to_numpy(), np.array(names)[plan.zones]
    by_group = group_table(found.result).iloc[0]
    for when, zones in ((" today", today), ("", after)):
        expected = recount(areas, zones)
        for name, values in expected.items():
            np.testing.assert_allclose(table[name + when], values, atol=1e-4)
        assert by_group["Dissimilarity" + when] == pytest.approx(
            expected["Part of the index"].sum()
        )
    moved = (areas.a + areas.b) * (today != after)
    for way, zones in (("in", after), ("out", today)):
        assert table[f"Moved {way}"].tolist() == [moved[zones == name].sum() for name in SITES.name]
    assert table.Seats.dropna().to_dict() == SITES.set_index("name").seats[list(names)].to_dict()


def test_without_today_it_is_set_beside_the_plan_without_fairness():
    found = analyse(people(), ("age", "income"), ("sex",), k=4, delta=0.02)
    table, result = zone_table(found.dataset, found.result), found.result
    before = np.bincount(result.layout.nearest)
    assert table["People without fairness"].tolist() == before.tolist()
    assert (before + table["Moved in"] - table["Moved out"]).tolist() == result.sizes.tolist()
    assert table["Moved in"].sum() == (result.labels != result.layout.nearest).sum() > 0
    assert "Moved in" not in zone_table(found.dataset, result.unconstrained)


def test_a_zone_of_few_people_is_withheld_with_the_one_that_would_give_it_away():
    found = analyse(people(), ("age",), ("sex",))
    lone = replace(found.result, labels=1 * (np.arange(300) < 4))
    table = zone_table(found.dataset, lone)
    assert table["People"].tolist() == [296, 4]
    for least, is_shown in ((4, True), (5, False)):
        shown = shown_of_zones(lone, table, Guard(replace(found, result=lone), least))
        assert shown[["People", "Mean trip"]].eq(is_shown).all(axis=None)
    assert not shown["Share in the group"].any()
