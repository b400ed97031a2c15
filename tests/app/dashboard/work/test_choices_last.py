"""Each way in which work was once lost, as actions on the work."""

import numpy as np
import pytest

from kfc_app.dashboard.work import editing, files, pinning, sources
from kfc_app.dashboard.work.choosing import discard_set_aside
from kfc_app.dashboard.work.history import MOST_STEPS, History
from kfc_app.dashboard.work.pins import pinned_now
from kfc_app.dashboard.work.projects import project_of
from kfc_app.dashboard.work.value import EXAMPLE_CACHE
from kfc_core.errors import InputError
from kfc_core.model.rules import CLOSED_SITES, KEPT_SITES, LEAST_COVERAGE
from kfc_core.preparing.choices import Match
from kfc_core.saving.project import dump_project, load_project
from kfc_core.saving.settings_file import Saved, dump_saved
from tests.app.dashboard.work.district import (
    BLOCKS,
    SCHOOLS,
    SITES,
    TABLES,
    TRAVEL,
    Visitor,
    locks_by_block,
    zones_by_block,
)
from tests.helpers import ROOT, as_file


def planner():
    """With a site closed, B1 and B2 moved to Oak and locked, and that plan pinned."""
    visitor = Visitor("plan")
    visitor.choose(close_sites=("Ash",), max_changes=0.5, max_size_change=None, max_detour=None)
    visitor.do(editing.give(np.array([0, 1]), "Oak"))
    visitor.do(pinning.pin_on_screen("mine"))
    return visitor


def shown(visitor):
    return zones_by_block(visitor.space.on_screen())


def test_the_settings_stay_as_they_were_while_a_file_has_an_error():
    visitor = planner()
    before = visitor.settings.request
    visitor.do(files.set_file("sites", as_file(SCHOOLS[1:], "without Elm.csv")))
    with pytest.raises(InputError, match="Elm"):
        visitor.space.on_screen()
    assert visitor.settings.request == before and before.goal == "segregation"


def test_corrected_sites_stay_in_use_in_another_job_and_in_its_pins():
    visitor = Visitor("groups")
    visitor.choose(k=2, delta=0.8, use_sites=True)
    visitor.do(pinning.pin_on_screen("on sites"))
    assert visitor.do(files.set_file("sites", SITES["one number corrected"])) == ""
    assert visitor.settings.preparing.use_sites
    assert pinned_now(visitor.space, visitor.space.pins["on sites"]).settings.preparing.use_sites


def test_what_was_set_aside_is_named_again_when_it_is_replaced():
    visitor = planner()
    visitor.do(files.set_file("sites", SITES["without Ash"]))
    assert "what was set aside: closing “Ash”" in visitor.choose(close_sites=("Yew",))
    visitor.undo()
    visitor.do(files.add_table(TABLES["reordered, without B1, with B8"]))
    said = visitor.do(editing.give(np.array([2]), "Elm"))
    assert "what was set aside: 1 lock (“B1” to “Oak”)" in said
    visitor.do(files.add_table(TABLES["another district"]))
    assert "your edited plan" in visitor.do(editing.give(np.array([2]), "Elm"))


def test_a_project_of_an_unreadable_table_holds_no_locks_for_other_rows():
    visitor = planner()
    edited = shown(visitor)
    assert "the table cannot be read" in visitor.do(files.add_table(TABLES["unreadable"]))
    project, left_out = project_of(visitor.space)
    assert (project.plan, project.saved.settings.request.locks) == (None, ())
    assert "your edited plan" in left_out
    visitor.do(files.add_table(TABLES["first"]))
    assert (shown(visitor), len(visitor.settings.request.locks)) == (edited, 2)


def test_a_project_that_was_just_saved_takes_the_place_of_nothing():
    visitor = planner()
    visitor.do(files.add_table(as_file(BLOCKS[::-1], "reversed.csv")))
    assert visitor.do(files.add_table(visitor.project())) == ""


def test_a_pin_that_was_removed_cannot_be_opened():
    visitor = planner()
    visitor.do(pinning.remove_pin("mine"))
    with pytest.raises(InputError, match="no longer pinned"):
        visitor.do(pinning.open_pin("mine"))


def test_a_plan_that_is_brought_onto_an_example_stays_out_of_the_shared_cache():
    visitor = Visitor(history=History(sources.first_work()))
    visitor.choose(use_sites=False)
    zones = "".join(f"{home},Secret {home % 2}\n" for home in range(1, 1201))
    visitor.do(pinning.bring_file(as_file(f"home id,zone\n{zones}")))
    assert "Secret" in repr(visitor.space.cache._entries)
    assert "Secret" not in repr(EXAMPLE_CACHE._entries)


def test_what_is_set_aside_can_be_discarded():
    visitor = planner()
    edited = shown(visitor)
    visitor.do(files.set_file("sites", SITES["without Ash"]))
    assert "closing “Ash”" in visitor.do(discard_set_aside())
    visitor.do(files.set_file("sites", SITES["first"]))
    assert (visitor.settings.request[CLOSED_SITES], shown(visitor)) == ((), edited)
    assert locks_by_block(visitor.space, visitor.settings) == {"B1": "Oak", "B2": "Oak"}


def test_a_count_under_a_new_name_loses_nobody():
    visitor = planner()
    visitor.choose(counts=(("low income", "high income"),))
    renamed = as_file(BLOCKS.rename(columns={"low income": "poor"}), "renamed.csv")
    said = visitor.do(files.add_table(renamed))
    assert "no column “low income”: the count" in said and "none" not in said
    everyone = BLOCKS[["low income", "high income"]].sum(axis=None)
    assert visitor.space.on_screen().result.people.sum() == everyone


def test_todays_plan_under_numbers_is_paired_with_the_sites_and_another_is_refused():
    def numbered(zones):
        return pinning.bring_file(as_file(BLOCKS[["block"]].assign(zone=zones), "theirs.csv"))

    visitor = planner()
    with pytest.raises(InputError, match="must be one of the sites"):
        visitor.do(numbered([1, 2, 1, 2, 1, 2, 3]))
    visitor.do(numbered([3, 3, 1, 1, 2, 2, 3]))
    assert "“3” for “Elm”" in visitor.news
    visitor.do(pinning.open_pin("theirs.csv"))
    assert list(shown(visitor).values()) == [*BLOCKS["school"][:6], "Elm"]


@pytest.mark.parametrize(("saved", "opened"), [(25, 25), (0, None)])
def test_a_project_keeps_a_stricter_least_count_for_its_reports(saved, opened):
    visitor = planner()
    project = project_of(visitor.space)[0].with_min_cell(saved)
    visitor.do(files.add_table(as_file(dump_project(project), "work.kfc")))
    assert visitor.history.work.view.get("min_cell") == opened


def test_the_same_file_again_is_no_action():
    visitor = planner()
    before = visitor.history
    visitor.do(files.set_file("sites", as_file(SITES["first"].data, "a copy.csv")))
    visitor.do(files.add_table(as_file(BLOCKS, "blocks.csv")))
    assert visitor.history is before


def test_corrected_sites_keep_the_choices_the_plan_the_pin_and_undo():
    visitor = Visitor("plan")
    visitor.choose(max_changes=0.5, max_size_change=None, max_detour=None, close_sites=("Ash",))
    visitor.do(pinning.pin_on_screen("solved"))
    solved, steps = shown(visitor), len(visitor.history.past)
    assert visitor.do(files.set_file("sites", SITES["one number corrected"])) == ""
    assert visitor.settings.request[CLOSED_SITES] == ("Ash",)
    assert len(visitor.history.past) == steps + 1
    now = pinned_now(visitor.space, visitor.space.pins["solved"])
    measured = visitor.space.study.analyse(now.settings, now.plan)
    assert (zones_by_block(measured), now.has_new_files) == (solved, True)
    assert (measured.result.origin, measured.result.objective_lower_bound) == ("earlier", None)
    assert measured.dataset.sites.seats[1] == 91


def test_a_site_that_is_gone_is_named_and_its_choices_return_with_it():
    visitor = planner()
    visitor.choose(names=(("Ash", "New"), ("Elm", "Elm Street")))
    said = visitor.do(files.set_file("sites", SITES["without Ash"]))
    assert "no such site: closing “Ash” and the name “New” for “Ash”" in said
    assert visitor.settings.names == (("Elm", "Elm Street"),)
    assert visitor.do(files.set_file("sites", SITES["first"])) == ""
    assert visitor.settings.request[CLOSED_SITES] == ("Ash",)
    assert "In force again: closing “Ash”" in visitor.news


def test_plans_and_locks_follow_their_blocks_into_a_reordered_table():
    visitor = planner()
    before = shown(visitor)
    said = visitor.do(files.add_table(TABLES["reordered, without B1, with B8"]))
    assert "the table has no such row: 1 lock (“B1” to “Oak”)" in said
    assert locks_by_block(visitor.space, visitor.settings) == {"B2": "Oak"}
    del before["B1"]
    assert shown(visitor) == before | {"B8": "Elm"}  # as it is today
    assert "made without 1 row" in str(visitor.space.on_screen().dataset.notices)
    assert set(visitor.space.files) == {"people", "sites"}


def test_another_district_takes_no_lock_and_no_plan_and_a_project_says_what_it_lacks():
    visitor = planner()
    before, said = shown(visitor), visitor.do(files.add_table(TABLES["another district"]))
    assert "2 locks" in said and "your edited plan" in said
    assert (visitor.settings.request.locks, visitor.space.plan) == ((), None)
    with pytest.raises(InputError, match="other rows"):
        visitor.do(pinning.open_pin("mine"))
    left_out = " ".join(project_of(visitor.space)[1])
    assert "the scenario “mine”" in left_out and "your edited plan" in left_out
    visitor.do(files.add_table(TABLES["first"]))
    assert shown(visitor) == before


def test_a_corrected_table_keeps_the_kept_sites_and_their_file():
    visitor = Visitor("sites")
    visitor.choose(k=2, keep_sites=("Oak",))
    for version in ("one number corrected", "unreadable", "first"):
        assert visitor.do(files.add_table(TABLES[version])) == ""
    assert (visitor.settings.request[KEPT_SITES], visitor.space.job) == (("Oak",), "sites")
    assert visitor.space.study.sites is SITES["first"]


def test_a_travel_table_keeps_the_floor_and_ignored_seats_and_names_the_reach():
    visitor = Visitor("sites")
    assert visitor.settings.preparing.capacity == "seats"
    visitor.choose(k=2, within=1.25, min_coverage=0.3, capacity=None)
    said = visitor.do(files.set_file("travel", TRAVEL["first"]))
    assert "now in minutes, not original units: the reach (1.25 original units)" in said
    assert (visitor.settings.request[LEAST_COVERAGE], visitor.settings.preparing.capacity) == (
        0.3,
        None,
    )
    assert visitor.settings.request.within >= 4  # the shortest trip of the table
    visitor.do(files.set_file("sites", SITES["one number corrected"]))
    visitor.do(files.set_file("travel", None))
    assert (visitor.settings.request.within, visitor.settings.preparing.capacity) == (1.25, None)


def test_a_guessed_reach_stays_put_under_k():
    visitor = Visitor("sites")
    reach = visitor.settings.request.within
    visitor.choose(k=1)
    assert visitor.settings.request.within == reach > 0


def test_a_brought_plan_is_measured_against_the_locks_and_opening_it_keeps_them():
    visitor = planner()
    visitor.do(pinning.bring_column("proposal"))
    now = pinned_now(visitor.space, visitor.space.pins["proposal"])
    broken = visitor.space.study.analyse(now.settings, now.plan).result.broken_rules
    assert "lock" in [rule.name for rule in broken]
    assert visitor.do(pinning.open_pin("proposal")) == ""  # the edited plan is pinned
    assert locks_by_block(visitor.space, visitor.settings) == {"B1": "Oak", "B2": "Oak"}
    assert list(shown(visitor).values()) == BLOCKS["proposal"].tolist()


def test_opening_a_pin_names_what_it_replaces():
    visitor = planner()
    visitor.choose(delta=0.77)
    visitor.do(editing.give(np.array([6]), "Yew"))
    said = visitor.do(pinning.open_pin("mine"))
    assert all(words in said for words in ("your edited plan", "“B7” to “Yew”", "δ (0.77)"))


def test_the_header_row_and_back_keeps_a_code_for_no_value():
    visitor = Visitor("groups")
    visitor.choose(missing=("x=99",), features=("x",))
    before = visitor.settings
    assert "the code “x=99” for no value" in visitor.choose(header_row=3)
    visitor.choose(header_row=None)
    assert visitor.settings == before


def test_how_a_file_is_read_and_joined_lasts_while_its_layout_does():
    visitor = Visitor("plan")
    visitor.do(files.set_file("travel", TRAVEL["first"]))
    visitor.choose(separator="comma", matches=(Match("travel", "block", "block"),))
    assert visitor.do(files.set_file("travel", TRAVEL["one number corrected"])) == ""
    assert visitor.do(files.add_table(TABLES["one number corrected"])) == ""
    said = visitor.do(files.add_table(as_file("age;sex\n1;F\n2;M\n3;F\n")))
    assert "the separator (“comma”)" in said and "joining by “block”" in said
    assert list(visitor.space.study.table(visitor.settings).columns) == ["age", "sex"]


def test_a_project_holds_every_job_and_opening_one_names_what_it_replaces():
    visitor = planner()
    edited = shown(visitor)
    visitor.do(sources.switch_job("groups"))
    visitor.choose(k=2, delta=0.8)
    again = Visitor("sites")
    again.choose(keep_sites=("Oak",))
    assert "keeping “Oak” open" in again.do(files.add_table(visitor.project()))
    assert (again.space.job, again.settings) == ("groups", visitor.settings)
    again.do(sources.switch_job("plan"))
    assert (shown(again), again.settings.request[CLOSED_SITES]) == (edited, ("Ash",))


@pytest.mark.parametrize(
    "name", ["project_v1", "project_v1_people", "project_v1_sites", "project_v2"]
)
def test_saved_projects_open_with_their_settings_and_plans(name):
    file = as_file((ROOT / "tests" / "fixtures" / f"{name}.kfc").read_bytes(), "work.kfc")
    visitor, saved = Visitor(), load_project(file)
    visitor.do(files.add_table(file))
    again, left_out = project_of(visitor.space)
    assert left_out == []
    unmarked = {"locks_table": None}  # the first format did not say which table its locks were of
    assert again.saved.settings.changed(**unmarked) == saved.saved.settings.changed(**unmarked)
    neutral = unmarked | {"names": ()}  # a scenario shows the names on screen
    for scenario, settings in saved.saved.scenarios.items():
        if saved.scenario_plans[scenario].origin != "brought":  # that goes by the rules on screen
            assert again.saved.scenarios[scenario].changed(**neutral) == settings.changed(**neutral)
    assert {n: p.digest for n, p in again.plans.items()} == {
        n: p.digest for n, p in saved.plans.items()
    }
    assert {n: one.settings for n, one in again.other_jobs.items()} == {
        n: one.settings for n, one in saved.other_jobs.items()
    }
    assert {n: f.digest for n, f in again.files.items()} == {
        n: f.digest for n, f in saved.files.items()
    }
    assert (name == "project_v2") == bool(saved.other_jobs)


def test_loaded_settings_name_the_locks_that_they_replace_and_keep_the_edit():
    visitor = planner()
    edited = shown(visitor)
    saved = dump_saved(Saved(visitor.settings.changed(locks=(), locks_table=None)))
    assert "2 locks" in visitor.do(files.load_settings(as_file(saved, "s.json")))
    assert shown(visitor) == edited


def test_an_improved_plan_gives_way_to_new_settings_with_a_word_but_not_to_new_files():
    visitor = planner()
    better = visitor.space.study.improve(visitor.settings, visitor.space.plan)
    visitor.do(editing.use_improved(better))
    improved = shown(visitor)
    assert visitor.do(files.set_file("sites", SITES["one number corrected"])) == ""
    assert (shown(visitor), visitor.space.plan.origin) == (improved, "earlier")
    visitor.undo()
    assert "solved for other settings: the plan that you improved" in visitor.choose(seed=5)
    visitor.do(files.set_file("sites", SITES["one number corrected"]))
    assert visitor.space.plan is None


def test_a_goal_of_another_job_leaves_this_job_as_it_was():
    visitor = planner()
    before = visitor.settings
    visitor.choose(goal="mean", k=3)
    assert (visitor.space.job, visitor.settings) == ("sites", before.changed(goal="mean", k=3))
    visitor.do(sources.switch_job("plan"))
    assert visitor.settings == before


def test_an_example_is_come_back_to_after_a_look_at_another_job():
    visitor = Visitor()
    visitor.do(sources.show_source("sixteen"))
    visitor.choose(k=2)
    for job, source in (("sites", "clinics"), ("groups", "sixteen")):
        visitor.do(sources.switch_job(job))
        assert visitor.history.work.source == source
    assert visitor.settings.request.k == 2


def test_a_hundred_steps_can_be_undone_and_done_again():
    visitor = Visitor("groups")
    for seed in range(1, 121):
        visitor.choose(seed=seed)
    for _ in range(MOST_STEPS + 5):
        visitor.undo()
    assert visitor.settings.method.seed == 20
    assert visitor.history.redone().redone().work.space.settings.method.seed == 22
