"""What is said of closed sites, held against a recount of the persons."""

from dataclasses import replace

import numpy as np
import pytest

from kfc_core.audit import closures, next_best, worst_off
from kfc_core.audit.cautions import all_notices, findings
from kfc_core.notices import percent
from tests.closing import closing_town, recount, three_schools


@pytest.mark.parametrize("seed", range(3))
def test_the_tables_agree_with_a_recount(seed):
    town = closing_town(seed)
    dataset, result = town.analysis.dataset, town.analysis.result
    persons = recount(town, result)
    for kind, group, people, share, longer, *trips in closures.movers_table(result, "km").values:
        members = persons
        if group != "Everyone":
            members = persons[persons["income"] == group.rpartition(": ")[2]]
        moved = members[members[kind]]
        assert (people, longer) == (len(moved), moved["longer"].sum())
        assert share == pytest.approx(len(moved) / len(members))
        means = moved[["trip today", "trip planned"]].mean().tolist()
        assert trips == pytest.approx(means, rel=1e-4, nan_ok=True)

    lines = next_best.choices_table(dataset, result).to_dict("records")
    for line, plan in zip(lines, [result, *result.runners_up], strict=True):
        persons = recount(town, plan)
        assert [line["Closes"]] == persons["today"][persons["Displaced"]].unique().tolist()
        counts = persons[["Displaced", "Others who move", "longer"]].sum().tolist()
        titles = "Displaced", "Others who move", "People with a longer trip"
        assert [line[title] for title in titles] == counts
        by_group = persons.groupby("income")["Displaced"].agg(["mean", "size"]).query("size >= 10")
        most = by_group["mean"].idxmax()
        share, size = by_group.loc[most]
        cell = f"{most} ({percent(share)} of its {size:.0f} people)"
        assert line["Group displaced most"].endswith(cell)


def test_a_closure_that_falls_on_one_group_is_a_warning():
    found = three_schools(close_sites=("Mid",))
    assert closures.sites_sentence(found.dataset, found.result) == "The plan closes “Mid”."
    assert "The closure displaces 50 people; nobody else moves." in " ".join(findings(found)[1])
    assert closures.displaced_in_brief(found.result, "km") == (
        "That displaces 50 people. For them, the mean trip is 0 km today and 4 in this plan."
    )
    assert closures.displaced_sentences(found.result, "km") == [
        "For the displaced, the mean trip is 0 km today and 4 in this plan.",
        "“poor” is displaced most: 42.9% of its 70 people, against 11.1% of everyone else.",
    ]
    assert (
        "The closure falls more on “poor” than on others: that group is 60% of the displaced, but "
        "28% of everyone."
    ) in map(str, all_notices(found))


def test_an_even_closure_is_none():
    result = three_schools(poor_at_mid=10, close_sites=("Mid",)).result
    assert closures.uneven_closures(result) is None
    assert closures.most_displaced(result) is None


def test_nothing_is_said_where_nothing_closes():
    found = three_schools()
    assert closures.sites_sentence(found.dataset, found.result) == ""
    assert closures.displaced_sentences(found.result, "km") == []
    assert closures.displaced_in_brief(found.result, "km") == ""


def test_a_name_with_a_comma_stays_apart_from_the_next():
    names = ["Franklin, Jr. & Sr.", "Adams"]
    assert closures.site_list(names).split("; ") == names


@pytest.mark.parametrize(
    ("rules", "ending"),
    [
        ({}, "others may be possible."),
        ({"keep_sites": ("New",)}, "others may be possible."),  # it was never one to close
        ({"keep_sites": ("West",)}, "narrowed by the sites that must stay open."),
        ({"locks": ((1, "West"),)}, "narrowed by the locks."),
    ],
)
def test_where_no_other_choice_is_listed_the_note_says_what_narrows_it(rules, ending):
    result = replace(three_schools(close_any=1, **rules).result, runners_up=())
    assert next_best.no_choices_note(result).endswith(ending)


@pytest.mark.parametrize(
    ("rules", "reason"),
    [
        ({"keep_sites": ("West", "New")}, ""),
        ({"keep_sites": ("West",), "locks": ((1, "West"),)}, ""),
        ({"keep_sites": ("West", "East")}, "sites must stay open, so only this one can close."),
        ({"locks": ((1, "West"), (3, "East"))}, "locks keep all the other sites open, so"),
        ({"keep_sites": ("West",), "locks": ((3, "East"),)}, "or have people locked to them"),
        ({"keep_sites": ("West",), "close_sites": ("East",)}, "so only these can close."),
    ],
)
def test_it_is_said_where_the_rules_leave_no_choice(rules, reason):
    sentence = next_best.only_choice_sentence(three_schools(close_any=1, **rules).result)
    assert reason in sentence and bool(sentence) == bool(reason)


def test_sites_that_are_chosen_afresh_are_set_against_todays():
    found = three_schools(goal="mean", k=3, keep_sites=("New",))
    sentence = closures.sites_sentence(found.dataset, found.result)
    assert sentence == "The plan closes “Mid”, and opens “New”."
    assert np.array_equal(found.result.displaced, [False, True, False])


def test_a_priority_is_held_against_the_moves_that_the_budget_counts():
    asked = {"goal": "segregation", "max_changes": 0.5, "priority": 1.0, "exempt_displaced": True}
    town = closing_town(1, **asked)
    persons = recount(town, town.analysis.result)
    by_group = persons.groupby("income")["Others who move"].agg(["mean", "size"])
    most = percent(by_group.query("size >= 10")["mean"].max())
    said = worst_off.sentences(town.analysis.result, "km")[-1]
    assert "does not count the displaced" in said and f"no group has more than {most} " in said


def test_a_rule_says_that_it_exempts_the_displaced():
    rules = {"max_detour": 1.5, "max_size_change": 0.1, "exempt_displaced": True}
    found = three_schools(close_sites=("Mid",), **rules)
    said = " ".join([*findings(found)[1], *map(str, all_notices(found))])
    assert "today's, or for the displaced, 1.5 times that to their nearest open site." in said
    assert "Not counting the displaced, no zone in use today" in said
    assert "“West” goes from 100 to 150 people. That counts the displaced" in said
    assert "displaced" not in " ".join(findings(three_schools(**rules))[1])
