"""Sentences that are easy to get wrong, each on a small case that would make it false."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from kfc_core.audit import composition, profiles, segregation, verdict
from kfc_core.audit.burden import burden_sentence, group_table
from kfc_core.audit.cautions import cautions
from kfc_core.audit.changes import why_no_rule_binds
from kfc_core.audit.placement import explain_person
from kfc_core.audit.shortage import shortage_sentence
from kfc_core.model.certificates import About, Certificate
from kfc_core.notices import figure, people_text, percent, percents, rounded_down
from kfc_core.study.analysis import Study
from tests.helpers import analyse, as_file, said, settings_with

LINE = {"x": [0, 1, 8, 9], "g": list("abab")}
PLAN = LINE | {"now": list("PPQQ")}
SITES = "name,x,seats\nP,0,1.25\nQ,9,9\nR,4,9\n"


def run(columns, **settings):
    return analyse(pd.DataFrame(columns), **{"scale": "none"} | settings)


def with_labels(result, *labels, **changes):
    return replace(result, labels=np.array(labels), **changes)


def told(result):
    return " ".join([verdict.headline(result), *verdict.verdict(result, "km")])


def claim(result, bound=None, about=About.GOAL):
    if bound is not None:
        result = result.with_certificate(about, Certificate(bound))
    return verdict.certificate_sentence(result, "km")


def test_rounding_keeps_words_true():
    assert [percent(share) for share in (0.9999, 1)] == ["over 99.9%", "100%"]
    assert percents(0.33331, 0.33334) == ("33.331%", "33.334%")
    assert people_text(0.004) == "0.004 people"
    assert people_text(2.26, math.floor) == "2.2 people"
    assert people_text(12_345_678, math.floor) == "12,345,678 people"
    assert [figure(rounded_down(v)) for v in (1.239e13, 1.239e-7)] == ["1.23e+13", "1.23e-07"]


def test_a_plan_that_misses_a_bound_is_not_called_enough():
    result = run(PLAN | {"g": list("aaab")}, current="now", goal="changes", delta=0.7).result
    result = with_labels(result, 0, 0, 1, 1)
    assert result.max_violation
    for bound in (None, 0.3):
        assert "misses the bounds" in claim(result, bound)
    assert why_no_rule_binds(result, 0) == "It is at today's site."
    nearest = run(LINE | {"g": list("aabb")}).result.unconstrained
    assert "has to" not in told(nearest)
    assert "best" not in claim(nearest, nearest.radius, About.RADIUS)


def test_small_groups_are_not_said_to_be_missing():
    analysis = run({"x": [0, 1, 2, 3, 8, 9, 10, 11], "g": list("abababab")})
    assert analysis.result.counts.all()
    assert "cluster" not in said(analysis)
    assert not any(notice.remedy for notice in analysis.dataset.notices)  # it would merge them all


def test_a_gap_is_from_the_bound_and_not_from_its_rounding():
    result = run(LINE | {"w": [1e6] * 4}, weight="w", goal="squared").result
    assert "up to 0.1% above the best" in claim(result, result.objective - 1)
    assert "no guarantee" in claim(result, 2 * result.objective)
    unproven = replace(result, certificates={})
    assert verdict.proof_sentence(unproven) == "No lower bound above 0 is proven."


@pytest.mark.parametrize(
    ("weight", "bound", "expected"),
    [
        (1e-7, 0.5e-7, "under 5e-08 people; this one moves 5e-08 people more"),
        (2.26, 2.26, "under 2.2 people: this one is the best"),
        (1e12, 1e12 + 1e-3, "under 1,000,000,000,000 people: this one is the best"),
    ],
)
def test_bounds_on_people_at_any_scale(weight, bound, expected):
    result = run(PLAN | {"w": weight}, protected=(), weight="w", current="now", goal="changes")
    assert expected in claim(with_labels(result.result, 0, 1, 1, 1), bound)


def test_fairness_is_blamed_only_for_its_own_moves():
    result = run(LINE).result
    assert "The plan moves 4 people" in told(with_labels(result, *1 - result.layout.nearest))
    tied = run({"x": [0, 0, 4.5, 9], "g": list("abab")}, sites="name,x\nP,0\nQ,9\n").result
    tied = with_labels(tied, *np.where([0, 0, 1, 0], 1 - tied.layout.nearest, tied.layout.nearest))
    assert "farther" not in told(tied)
    assert not group_table(tied)["Moved"].any()


def test_a_spared_minority_does_not_bear_the_same():
    columns = {"x": [0, 1, 9], "g": list("aba"), "w": [50, 1, 50], "now": list("PPQ")}
    result = run(columns, weight="w", current="now", goal="changes", use_delta=False).result
    assert burden_sentence(with_labels(result, 1, 0, 1), "km").startswith("“g: a” is moved most")


def test_trips_of_unknown_length_are_left_out():
    people = as_file("id,g,now\n1,a,P\n2,b,P\n3,a,Q\n4,b,Q\n")
    travel = as_file("id,P,Q\n1,,5\n2,1,5\n3,4,2\n4,4,2\n", "travel.csv")
    asked = {"id": "id", "current": "now", "use_travel": True, "use_delta": False}
    analysis = Study(people, travel=travel).analyse(settings_with((), (), goal="changes", **asked))
    assert "is known" in segregation.longer_trips_sentence(analysis.result, "min")
    assert "1.33 min longer" in burden_sentence(with_labels(analysis.result, 1, 1, 1, 1), "min")


def test_a_small_fall_in_segregation_is_a_fall():
    columns = {"x": [0, 1, 9], "g": list("abb"), "w": [1e4, 1, 1e4], "now": list("PPQ")}
    analysis = run(columns, weight="w", current="now", goal="segregation")
    assert "rises from 0.9999 to 1.0000" in told(with_labels(analysis.result, 0, 1, 1))
    assert "above 0.001" in claim(analysis.result, 0.0005)


def test_a_small_zone_may_be_unlike_the_rest():
    columns = {"x": [0, 0, 9], "g": list("aba"), "w": [1e4, 1e4, 1], "now": list("PPQ")}
    analysis = run(columns, weight="w", current="now", goal="changes", use_delta=False)
    assert "Every zone" not in segregation.drivers_sentence(analysis.dataset, analysis.result)


def test_sites_of_today_are_told_from_new_ones():
    asked = {"sites": SITES, "current": "now", "use_delta": False}
    analysis = run(PLAN, goal="changes", close_sites=("R",), **asked)
    assert not verdict.chosen_sites(analysis.dataset, analysis.result)
    analysis = run(PLAN, goal="mean", keep_sites=("P",), **asked)
    assert "uses “Q”" in verdict.chosen_sites(analysis.dataset, analysis.result)[0]
    result = run(PLAN, goal="changes", close_sites=("P",), **asked).result
    assert why_no_rule_binds(result, 0) == "Today's site closes."
    apart = PLAN | {"g": list("aabb")}
    result = run(apart, sites=SITES, current="now", goal="changes", keep_sites=("R",)).result
    assert "Today, 2 of 2 clusters" in told(result)


def test_seats_and_fractions_of_people():
    asked = {"sites": SITES, "current": "now", "use_delta": False, "capacity": "seats"}
    analysis = run(PLAN | {"w": [1.2, 1.31, 1, 1]}, weight="w", goal="changes", **asked)
    assert "at least 1.2 people must change" in said(analysis)
    assert (
        "has too little room"
        in explain_person(analysis.result, 1, analysis.cluster_names).binding[0]
    )


def test_a_cluster_over_its_bound_is_not_at_it():
    nearest = run(LINE | {"g": list("aabb")}).result.unconstrained
    crossed = with_labels(nearest, *nearest.labels[[2, 1, 2, 3]])
    assert "is past its largest" in " ".join(explain_person(crossed, 0, ["A", "B"]).binding)


def test_bounds_are_told_as_they_bind():
    columns = {"x": [*range(20), *range(100, 120)], "g": ["a"] * 20 + ["b"] * 20}
    assert "be 10% to 90%" in said(run(columns, use_delta=False, alpha=0.9))
    alike = {"x": [0, 9], "a": [5, 5], "b": [5, 5]}
    analysis = run(alike, protected=(), counts=(("a", "b"),), use_delta=False, alpha=0.9)
    assert "0% to 100%" not in said(analysis)


def test_no_cause_is_guessed_for_a_giant_cluster():
    analysis = run(LINE | {"w": [99, 1, 1, 1]}, protected=(), weight="w")
    assert said(analysis).endswith("holds 98% of all people.")


def test_only_the_suspect_rows_are_counted():
    analysis = run({"x": [*range(60), 99_999, 54_321]}, protected=(), scale="rank")
    assert "in 1 row look like codes" in said(analysis)


def test_a_shortage_of_fractions_is_not_rounded_to_people():
    result = run(LINE | {"g": list("aabb"), "w": 0.1}, weight="w", delta=0.5).result
    text = shortage_sentence(result, np.array([0, 0, 1, 1]), np.eye(2, dtype=bool), 1, "AB")
    assert "0.2 people can go nowhere else, so that cluster needs at least 0.066 of" in text


def test_tables_count_people_and_not_rows():
    columns = {"x": [0, 1, 2], "kind": list("uuv"), "g": list("aab"), "w": [1, 1, 8]}
    analysis = run(columns, features=("x", "kind"), categorical=("kind",), weight="w", k=1)
    dataset, result = analysis.dataset, analysis.result
    assert composition.profile_table(dataset, result, ["1"])["Commonest kind"][0] == "v"
    assert composition.intersection_sizes(dataset)["People"].tolist() == [8, 2]
    assert "middle" not in profiles.descriptions(dataset, result)[0]


def test_reach_with_and_without_a_floor():
    columns = {"x": [0, 9, 9], "g": list("aab"), "w": [10, 4, 2]}
    asked = {"weight": "w", "sites": SITES, "goal": "coverage", "k": 1, "within": 1}
    free, floored = run(columns, **asked), run(columns, min_coverage=0.25, **asked).result
    assert "10 people (62.5%) are within reach; “g: b” is least reached, at 0%." in told(
        free.result
    )
    assert "“g: b” is left behind" in said(free)
    assert not verdict.is_reassuring(free.result)
    assert "lifts “g: b” from 0% to 100%, and reaches 4 fewer people in all" in told(floored)
    assert burden_sentence(floored, "km").startswith("“g: a” loses most: 28.6% of its 14 people")
    plain = run(columns, protected=(), **asked).result
    assert verdict.headline(plain) == "10 people (62.5%) are within reach."
    assert verdict.is_reassuring(run(columns, **asked | {"k": 2}).result)


def covered(xs, groups, sites, **asked):
    people = as_file(pd.DataFrame({"x": xs, "g": list(groups)}))
    sites = as_file(pd.DataFrame(sites, columns=["name", "x", "seats"]), "sites.csv")
    asked = {"goal": "coverage", "within": 1, "scale": "none", "use_sites": True} | asked
    return Study(people, sites).analyse(settings_with(("x",), ("g",), **asked))


def warned(analysis):
    return " ".join(notice.text for notice in cautions(analysis))


def test_those_sent_past_a_site_within_reach_are_counted():
    case = [0, 0, 0, 5, 9], "ababa", [("P", 0, 1), ("Q", 9, 9)]
    sent = "2 people beyond reach have an open site within reach, but the rules send them elsewhere"
    assert sent in told(covered(*case, k=2, capacity="seats").result)
    assert "open site" not in told(covered(*case, k=2).result)


def test_a_floor_is_not_credited_with_what_bounds_did_nor_a_higher_one_offered():
    case = [0, 0, 0, 0, 9, 9, 20], "aaaaabb", [("P", 0, 9), ("Q", 9, 9)]
    assert "A floor" in warned(covered(*case, k=1))
    highest = covered(*case, k=1, min_coverage=0.2)
    assert "left behind" in warned(highest) and "floor" not in warned(highest)
    both = covered(*case, k=1, min_coverage=0.2, also_bounds=True).result
    assert "With neither bounds nor floor, “g: b” is at 0%; with both, at 50%" in told(both)


def test_sites_that_serve_nobody_are_named():
    found = covered([0, 0, 1, 1], "abab", [("P", 0, 9), ("Q", 50, 9), ("R", 90, 9)], k=3)
    assert "Nobody is assigned to “Q” and “R”." in warned(found)
