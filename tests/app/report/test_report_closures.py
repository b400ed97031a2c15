"""What the report says first of closed sites, and of the choices that it does not list."""

import pytest

from kfc_core.notices import figure
from tests.app.dashboard.work.district import Visitor
from tests.app.reports import body
from tests.closing import closing_town, recount


def opening(analysis, **options):
    return body(analysis, **options).split("<h2>")[0]


@pytest.mark.parametrize("seed", range(3))
def test_the_displaced_come_before_the_question_unless_they_are_few(seed):
    town = closing_town(seed)
    displaced = recount(town, town.analysis.result).query("Displaced")
    today, planned = map(figure, displaced[["trip today", "trip planned"]].mean())
    assert (
        f"That displaces {len(displaced)} people. For them, the mean trip is {today} km today and "
        f"{planned} in this plan."
    ) in opening(town.analysis, min_cell=0)
    withheld = opening(town.analysis, min_cell=len(displaced) + 1)
    assert "How many are displaced is withheld" in withheld and "mean trip" not in withheld


def test_it_does_not_take_the_choices_that_it_lists_for_all_there_are():
    analysis = closing_town(0).analysis
    assert "A choice that is not listed may beat them." in body(analysis)
    visitor = Visitor()
    visitor.choose(close_any=1, keep_sites=("Oak", "Yew"), max_detour=None)
    page = body(visitor.space.on_screen())
    assert "others may be possible" in page and "choices come before" not in page
