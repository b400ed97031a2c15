import re

import numpy as np
import pandas as pd
import pytest

from kfc_core.audit import composition, unprotected, verdict
from kfc_core.audit.burden import burden_sentence, group_table
from kfc_core.audit.placement import explain_person
from kfc_core.preparing.people.attributes import combinations
from kfc_core.study.affording import curves_by_k, fairest
from kfc_core.study.analysis import Study
from kfc_core.study.request import GroupBound
from kfc_core.study.sweeps import BoundCurve
from tests.helpers import analyse, as_file, people, said, settings_with

TABLE = people()
STUDY = Study(as_file(TABLE))
SETTINGS = settings_with(("age", "income"), ("sex", "race"), k=4)
ANALYSIS = STUDY.analyse(SETTINGS)
RESULT = ANALYSIS.result


def test_burden_against_a_recount():
    points = ANALYSIS.dataset.space.points
    distances = np.linalg.norm(points[:, None] - points[RESULT.center_indices], axis=2)
    extra = pd.Series(distances[np.arange(300), RESULT.labels] - distances.min(axis=1))
    table = group_table(RESULT).set_index("Group")
    for column in SETTINGS.preparing.protected:
        for value, own in extra.groupby(TABLE[column]):
            row = table.loc[f"{column}: {value}"]
            found = row[["Share moved", "Mean extra distance", "Worst extra distance"]].tolist()
            assert found == pytest.approx([(own > 1e-12).mean(), own.mean(), own.max()])
    assert burden_sentence(RESULT, "").startswith(
        f"Trips grow most for “{table['Mean extra distance'].idxmax()}”"
    )


def test_evenness_profile_and_audit_against_a_recount():
    shares = pd.concat(
        [pd.crosstab(RESULT.labels, TABLE[c], normalize="index") for c in ("sex", "race")], axis=1
    )
    overall = pd.concat([TABLE[c].value_counts(normalize=True) for c in ("sex", "race")])
    found = composition.evenness(RESULT)
    assert found.departure == pytest.approx((shares - overall).abs().max(axis=None))
    assert found.balance == pytest.approx(
        np.minimum(shares / overall, overall / shares).min(axis=None)
    )
    profile = composition.profile_table(ANALYSIS.dataset, RESULT, ANALYSIS.cluster_names)
    assert profile["Mean income"].tolist() == pytest.approx(
        TABLE.groupby(RESULT.labels)["income"].mean().tolist()
    )
    both = combinations(list(ANALYSIS.dataset.attributes.values()))
    audit = unprotected.audit_table(RESULT, "both", both, 0.2).set_index("Group")
    pairs = pd.crosstab(RESULT.labels, TABLE["sex"] + " + " + TABLE["race"], normalize="index")
    assert audit["Share highest after"].tolist() == pytest.approx(pairs.max().tolist())
    assert "id" not in unprotected.auditable_columns(ANALYSIS.dataset)


def test_bounding_combinations_holds_each_one():
    result = STUDY.analyse(SETTINGS.changed(combine=True, rounding="exact")).result
    pairs = TABLE["sex"] + TABLE["race"]
    ratio = pd.crosstab(result.labels, pairs, normalize="index") / pairs.value_counts(
        normalize=True
    )
    assert 0.8 - 1e-9 <= ratio.min(axis=None) <= ratio.max(axis=None) <= 1.25 + 1e-9


def test_a_moved_person_is_told_the_binding_bound():
    analysis = analyse("x,g\n0,a\n1,a\n2,b\n3,b\n", use_delta=False, alpha=0.5, scale="none")
    person = int(analysis.result.moved.argmax())
    place = explain_person(analysis.result, person, analysis.cluster_names)
    assert place.nearest != place.assigned
    assert place.within_radius.tolist() == [0, 1]
    assert place.binding[0] == (
        f"Cluster {place.nearest + 1} is at its largest allowed share of "
        f"“g: {'aabb'[person]}” (50%)."
    )


def test_the_verdict_and_certificate_quote_the_result():
    assert f"moves {RESULT.moved.sum()} people" in " ".join(verdict.verdict(RESULT, "km"))
    quoted = float(verdict.certificate_sentence(RESULT, "km").split("under ")[1].split()[0])
    assert 0.99 * RESULT.lower_bound <= quoted <= RESULT.lower_bound
    assert f"row {RESULT.distances.argmax() + 1}," in verdict.radius_sentence(
        ANALYSIS.dataset, RESULT
    )


@pytest.mark.parametrize("parameter", ["delta", "alpha", "beta"])
def test_a_sweep_equals_separate_fits(parameter):
    curve = BoundCurve(ANALYSIS, parameter)
    points = list(curve.solve())
    assert len(points) == 20
    for point in points[::3]:
        alone = STUDY.analyse(SETTINGS.with_bound(parameter, point.value)).result
        assert (point.radius, point.mean_distance) == (alone.radius, alone.mean_distance)


def test_the_fairest_affordable_setting():
    def radius(delta):
        return STUDY.analyse(SETTINGS.changed(delta=delta)).result.radius

    curve = BoundCurve(ANALYSIS, "delta")
    points = list(curve.solve())
    best = fairest(curve, points, "objective", 0.2).value
    assert radius(best) <= 1.2 * RESULT.layout.radius < radius(round(best - 0.01, 2))
    grid = curves_by_k(STUDY, curve)
    assert grid[4][-1].radius == radius(0.0)


def test_slanted_bounds_are_flagged():
    slanted = SETTINGS.changed(group_bounds=(GroupBound("race", "C", alpha=1.0, beta=0.0),))
    assert "“race: C” be 3.3% to 38.1%" in said(STUDY.analyse(slanted))
    assert "misused" not in said(ANALYSIS)
    tightened = SETTINGS.changed(delta=0.7, group_bounds=(GroupBound("race", "C", None, 0.15),))
    assert "misused" not in said(STUDY.analyse(tightened))


def test_a_narrow_miss_does_not_read_as_the_bound_itself():
    groups = np.repeat(list("abab"), [1501, 1499, 1499, 1501])
    table = pd.DataFrame({"x": np.repeat([0, 1], 3000), "g": groups})
    sentences = verdict.verdict(analyse(table, delta=0.0).result, "km")
    assert re.search(r"is (50\.03|49\.97)% .* \(allowed: at \w+ 50\.00%\)", " ".join(sentences))
