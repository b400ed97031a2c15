"""Who bears the cost, and what a priority did, on plans whose costs are known by hand."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from kfc_app.figures.group_costs import group_cost_chart
from kfc_core.audit.burden import burden_sentence
from kfc_core.audit.disclosure.gate import OPEN
from kfc_core.audit.disclosure.spacing import Spacing
from kfc_core.audit.giving_up import payer_sentence
from kfc_core.audit.sharing import bearer, no_bearer_sentence, too_small_sentence
from kfc_core.audit.worst_off import priority_effect, standing
from tests.helpers import analyse

SITES = "name,x\nWest,0\nEast,10\n"


def plan(*lots, **settings):
    """Each lot is a group, its people, their place, and their site: 0 at x = 0, or 1 at x = 10."""
    rows = [(group, x, site) for group, count, x, site in lots for _ in range(count)]
    table = pd.DataFrame(rows, columns=["g", "x", "site"])
    settings = {"goal": "mean", "scale": "none", "delta": 0.9} | settings
    solved = analyse(table[["g", "x"]], sites=SITES, **settings).result
    labels = np.argsort(solved.center_indices)[table["site"]]
    return replace(solved, labels=labels)


def test_a_group_that_is_sent_far_bears_the_cost():
    found = bearer(plan(("a", 10, 1, 1), ("b", 30, 1, 0)), "km")
    assert found.can_be_relieved
    assert found.sentence == (
        "“g: a” bears the highest cost: a mean trip of 9 km, against 3 for everyone. Without "
        "fairness, those would be 1 and 1."
    )


def test_no_group_is_singled_out_by_a_slight_lead_or_a_handful():
    assert bearer(plan(("a", 20, 1.05, 0), ("b", 20, 1, 0)), "km") is None
    result = plan(("a", 9, 1, 1), ("b", 30, 1, 0))
    assert bearer(result, "km") is None
    assert "leaving out the groups that are too small" in no_bearer_sentence(result)
    assert too_small_sentence(result).endswith("under 10 people: “g: a”.")
    assert group_cost_chart(result, "km").figure.layout.yaxis.ticktext[1] == "(small) g: a"


def test_the_highest_cost_is_told_from_the_largest_rise():
    # “a” lives far from any site, and no priority can help it; it is “b” that is moved.
    found = bearer(plan(("a", 10, -20, 0), ("b", 10, 2, 1), ("c", 20, 1, 0)), "km")
    assert found.sentence.startswith("“g: a” is worst off in any case")
    assert "rises most for “g: b”, from 2 without fairness to 8 km" in found.sentence
    assert not found.can_be_relieved

    found = bearer(plan(("a", 10, -6, 0), ("b", 10, 4, 1)), "km")
    assert (found.group, found.can_be_relieved) == (1, False)


def test_a_handful_does_not_top_the_list_of_whose_trips_grow():
    lots = ("a", 3, 1, 1), ("b", 10, 2, 1), ("c", 20, 1, 0)
    sentence = burden_sentence(plan(*lots), "km")
    assert sentence.startswith("Trips grow most for “g: b”")
    assert sentence.endswith("This leaves out groups of under 10 people.")


def test_an_edited_plan_gets_no_offer():
    edited = replace(plan(("a", 10, 1, 1), ("b", 30, 1, 0)), origin="edited")
    assert not bearer(edited, "km").can_be_relieved


def test_the_priority_is_set_against_none():
    without = plan(("a", 10, 1, 1), ("b", 30, 1, 0))
    shared = plan(("a", 5, 1, 1), ("a", 5, 1, 0), ("b", 12, 1, 1), ("b", 18, 1, 0), priority=1.0)
    assert priority_effect(shared, without, "km") == (
        "With a priority of 100%, the worst-off group's mean trip falls from 9 to 5 km (“g: a”). "
        "Everyone's rises from 3 to 4.4 km."
    )
    assert priority_effect(shared, shared, "km").startswith("A priority of 100% changes no")
    drawn = {bar.name: list(bar.x) for bar in group_cost_chart(shared, "km", without).figure.data}
    assert drawn["With no priority"] == pytest.approx([3, 9, 1])
    assert drawn["Now"] == pytest.approx([4.4, 5, 4.2])


def test_the_group_that_gives_up_most_is_named_if_one_does():
    without = plan(("a", 10, 1, 1), ("b", 30, 1, 0))
    shared = plan(("a", 10, 1, 0), ("b", 12, 1, 1), ("b", 18, 1, 0), priority=1.0)
    sentence = payer_sentence(shared, without, "km")
    assert (
        sentence == "“g: b” gives up most for the priority: its mean trip rises from 1 to 4.2 km."
    )
    assert sentence.instead == "“g: b” gives up most for the priority."  # all that a report gets
    assert sentence.instead.people == (12,)
    near, far = (plan(("a", 10, 1, site), ("b", 30, 1, site)) for site in (0, 1))
    assert payer_sentence(far, near, "km") == payer_sentence(near, far, "km") == ""


def test_a_ranking_says_that_it_leaves_out_a_handful():
    result = plan(("a", 4, -50, 0), ("b", 10, 1, 1), ("c", 30, 1, 0))
    for sentence in (standing(result, "km"), bearer(result, "km").sentence):
        assert sentence.startswith("Among groups of at least 10 people, “g: b”")


def test_equal_counts_with_other_costs_are_not_one_plan():
    spacing = Spacing(OPEN, [200, 100, 100])
    spacing.add([60, 30, 30], True, [2.0, 1.0, 3.0])
    assert spacing.admits([60, 30, 30], [2.0, 1.0, 3.0])
    assert not spacing.admits([60, 30, 30], [2.1, 1.2, 3.0])
    assert not spacing.admits([80, 30, 50], [2.6, 1.2, 4.0])
    assert spacing.admits([80, 30, 50], [2.5, 1.0, 4.0])
