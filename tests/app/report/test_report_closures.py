"""What the report says first of closed sites, and of the choices that it does not list."""

from dataclasses import replace

import pytest

from kfc_app.dashboard.work import files
from kfc_app.dashboard.work.history import History
from kfc_app.dashboard.work.projects import project_of
from kfc_app.dashboard.work.sources import first_work
from kfc_core.notices import figure
from kfc_core.reading.reader import File
from kfc_core.saving.project import dump_project
from kfc_core.study.plans import Plan
from tests.app.dashboard.work.district import Visitor
from tests.app.reports import body
from tests.closing import closing_town, recount, three_schools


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
    analysis = three_schools(close_any=1)
    page = body(replace(analysis, result=replace(analysis.result, runners_up=())))
    assert "others may be possible" in page and "choices come before" not in page


def test_it_opens_by_saying_that_the_rules_left_no_choice():
    analysis = three_schools(close_any=1, keep_sites=("West", "East"))
    assert "so only this one can close." in opening(analysis)
    assert "next best choices" not in body(analysis)


def test_a_reopened_project_says_why_it_lists_no_choices():
    visitor = Visitor()
    visitor.choose(close_any=1, max_detour=None)
    solved = visitor.space.on_screen()
    assert "Solve afresh" not in body(solved)
    project, _ = project_of(visitor.space)
    plan = Plan.of(solved.dataset, solved.result, solved.settings)
    reopened = Visitor(history=History(first_work()))
    reopened.do(files.add_table(File("work.kfc", dump_project(replace(project, plan=plan)))))
    page = body(reopened.space.on_screen())
    assert "come with a fresh solve" in page and "Solve afresh" in page


def test_the_opening_says_on_whom_the_closure_falls_unless_they_are_few():
    analysis = three_schools(close_sites=("Mid",))  # 30 of the 50 displaced, and 70 of all 250
    finding = "more on “poor” than on others: that group is 60% of the displaced, but 28% of"
    assert finding in opening(analysis)
    withheld = opening(analysis, min_cell=31)
    assert "falls more on one group" in withheld and "poor" not in withheld.split("</h1>")[1]
    assert "more on" not in opening(three_schools(poor_at_mid=10, close_sites=("Mid",)))
