"""The floor's curve and the reach by group, against every choice of sites."""

from itertools import combinations, islice

import numpy as np
import pandas as pd
import pytest

from kfc_app.jobs.sites.curve import FloorTradeOff, unbeaten
from kfc_core.audit.within_reach import reach_sentences, reach_table
from kfc_core.solve import by_coverage
from kfc_core.study.analysis import Study
from kfc_core.study.settings import Settings
from kfc_core.study.sweeps import BoundCurve, FloorCurve
from kfc_core.study.usual_reach import usual_reach
from tests.helpers import as_file

ASKED = Settings().changed(
    features=("x", "y"), counts=(("a", "b"),), scale="none", use_sites=True,
    goal="coverage", k=3, within=2.5,
)  # fmt: skip


def town(seed, scale=1):
    """A study, its counts, and its trips as sites x areas."""
    rng = np.random.default_rng(seed)
    homes, sites = (scale * rng.uniform(0, 10, (count, 2)).round(2) for count in (60, 12))
    east = homes[:, 0] / scale
    counts = rng.poisson(np.column_stack([1 + east**2 / 10, 60 - 5 * east]))
    people = pd.DataFrame(homes, columns=["x", "y"]).assign(a=counts[:, 0], b=counts[:, 1])
    places = pd.DataFrame(sites, columns=["x", "y"]).assign(name=list("ABCDEFGHIJKL"))
    trips = np.linalg.norm(sites[:, None] - homes, axis=2)
    return Study(as_file(people), as_file(places, "sites.csv")), counts, trips


@pytest.mark.parametrize("full_pairs", [0, by_coverage.FULL_PAIRS], ids=["quick", "full"])
@pytest.mark.parametrize("seed", range(3))
def test_the_curve_against_every_choice_of_sites(seed, full_pairs, monkeypatch):
    monkeypatch.setattr(by_coverage, "FULL_PAIRS", full_pairs)
    study, counts, trips = town(seed)
    choices = np.array(list(combinations(range(12), 3)))
    reached = (trips[choices].min(axis=1) <= 2.5) @ counts
    totals, least = reached.sum(axis=1), (reached / counts.sum(axis=0)).min(axis=1)
    curve = FloorCurve(study.dataset(ASKED), ASKED)
    own = study.analyse(ASKED.changed(min_coverage=curve.highest)).result
    trade_off = FloorTradeOff(curve)
    points = trade_off.drawn(list(curve.solve()), own).points
    plans = unbeaten(points)
    assert plans[0].people_reached == totals.max()
    assert plans[-1].floor_met == curve.highest == np.floor(1000 * least.max()) / 1000
    assert (np.diff([plan.people_reached for plan in plans]) < 0).all()
    for plan in plans:
        assert plan.people_reached in totals[least >= plan.floor_met]
        assert np.dot(plan.coverage, counts.sum(axis=0)) == pytest.approx(plan.people_reached)
    for floor in np.linspace(0, curve.highest, 50):
        assert trade_off.proven_most(points, floor) >= totals[least >= floor].max()


def test_reach_and_trips_by_group_are_a_recount():
    study, counts, trips = town(0)
    floor = FloorCurve(study.dataset(ASKED), ASKED).highest
    result = study.analyse(ASKED.changed(min_coverage=floor)).result
    table, said = reach_table(result, "km"), reach_sentences(result, "km")
    plans = {"in this plan": result, "without the floor": result.baseline}
    for (name, plan), sentence in zip(plans.items(), said, strict=True):
        own = trips[plan.center_indices[plan.labels], np.arange(60)]
        shares, means = (values @ counts / counts.sum(axis=0) for values in (own <= 2.5, own))
        assert table[f"Share within reach {name}"].tolist() == pytest.approx(shares)
        assert table[f"Mean trip {name} (km)"].tolist() == pytest.approx(means)
        assert f"{counts[own <= 2.5].sum():,} of {counts.sum():,} people" in sentence


def test_the_curve_of_another_goal_keeps_the_floor():
    study, _, _ = town(0)
    asked = ASKED.changed(goal="mean", delta=0.95)
    floor = round(study.analyse(asked).result.coverage.min() + 0.002, 3)
    curve = BoundCurve(study.analyse(asked.changed(min_coverage=floor)), "delta", study)
    points = list(islice(curve.solve(), 2))
    assert points
    assert all(min(point.coverage) >= floor for point in points)


@pytest.mark.parametrize("scale", [0.001, 1, 1000])
def test_the_usual_reach_is_round_and_leaves_a_choice(scale):
    study, _, _ = town(0, scale)
    within = usual_reach(study.dataset(ASKED), 3)
    result = study.analyse(ASKED.changed(within=within)).result
    assert within == float(f"{within:.2g}")
    assert 0.1 < result.objective / result.people.sum() < 0.6
