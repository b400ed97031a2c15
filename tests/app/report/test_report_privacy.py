"""The ways in which a report could expose a person, one by one. Each shows with --min-cell 0."""

import re
from dataclasses import replace
from itertools import combinations

import numpy as np
import pandas as pd
import pytest

from kfc_app.cli import main
from kfc_app.report.build import build_report
from kfc_core.errors import InputError
from kfc_core.model.statements import about, private, public
from kfc_core.notices import Notice
from tests.helpers import analyse, people
from tests.published import MARK, number, read_report
from tests.towns import SCHOOLS, town_of

PLACES = SCHOOLS.set_index("school")


def persons_in(*blocks):
    """Each block is its school today, its proposed school, and its poor, middle and rich pupils."""
    persons = []
    for count, (today, proposed, *pupils) in enumerate(blocks):
        lat, lon = PLACES.loc[today, ["lat", "lon"]] + 0.001 * (count + 1)
        for income in np.repeat(["poor", "middle", "rich"], pupils):
            persons.append((f"blk{count:03}", lat, lon, today, proposed, income))
    return pd.DataFrame(persons, columns=["block", "lat", "lon", "today", "proposed", "income"])


STAYING = [(school, school, 40, 30 + more, 0) for more, school in enumerate(PLACES.index[:3])] * 2
MOVING = [("Ash", "Beech", 11, 12, 0), ("Ash", "Beech", 13, 14, 0)]


def audited(*blocks, kind="counts", **settings):
    settings = {"current": "today", "goal": "changes", "focus": "poor"} | settings
    return town_of(persons_in(*STAYING, *blocks), kind, brought=True, **settings).analysis


def both(analysis):
    """The report as it is by default, and with nothing withheld."""
    return read_report(build_report(analysis)), read_report(build_report(analysis, min_cell=0))


def line(page, first, name):
    return next(one for table in page.tables for one in table if one.get(first) == name)


@pytest.mark.parametrize("kind", ["people", "counts"])
def test_a_group_of_one_person(kind):
    page, bare = both(audited(*MOVING, ("Ash", "Beech", 0, 0, 1), kind=kind))
    assert re.search(r"\b1 person", bare.text)
    assert not re.search(r"\b1 person|100% of its|rich” is moved most", page.text)
    prefix = "income: " if kind == "people" else ""
    for group in ("rich", "middle"):  # everyone less the other two groups would give the one
        assert set(list(line(page, "Group", prefix + group).values())[1:]) == {MARK}
    assert line(page, "Group", f"{prefix}poor")["People"] == "264"
    assert "plan for 477 people" in page.text


def test_a_zone_of_one_pupil():
    page, bare = both(audited(*MOVING, ("Elm", "Elm", 1, 0, 0)))
    assert line(bare, "Zone", "Elm")["Share in the group/plan"] == "100%"
    assert "blk008: 1 person" in bare.source
    assert set(list(line(page, "Zone", "Elm").values())[1:]) == {MARK}
    assert "blk008" not in page.source
    sizes = [number(one["People/plan"]) for one in page.tables[0]]
    assert sizes.count(None) == 2
    assert "† Withheld: it rests on fewer than 10 people" in page.text


def test_a_flow_of_one_area():
    def bars(page):
        *traces, totals = page.charts["Who changes, from where to where"][0]["data"]
        way = traces[0]["hovertext"].index("Beech → Cherry")
        drawn = {trace["name"]: trace["x"][way] for trace in traces}
        return {name: x for name, x in drawn.items() if x and not np.isnan(x)}, totals["x"][way]

    page, bare = both(audited(*MOVING, ("Beech", "Cherry", 17, 19, 0)))
    assert bars(bare) == ({"poor": 17, "middle": 19}, 36)
    assert bars(page) == ({f"Groups withheld{MARK}": 36}, 36)


def test_where_few_move_neither_their_number_nor_the_change_in_the_index_shows():
    page, bare = both(audited(("Ash", "Beech", 3, 0, 0), goal="segregation"))
    assert re.search(r"(falls|rises) from .* changes the site of 3 people", bare.text)
    assert not re.search(r"(falls|rises|up|down)[^.]* from 0\.|\b3 people", page.text)
    for zone in ("Ash", "Beech"):
        assert line(page, "Zone", zone)["People/today"] == MARK
        assert line(page, "Zone", zone)["People/plan"] == line(bare, "Zone", zone)["People/plan"]
    assert line(page, "Zone", "Cherry") == line(bare, "Zone", "Cherry")


def test_a_rule_that_a_few_people_break_is_still_reported_as_broken():
    page, bare = both(audited(*MOVING, ("Elm", "Elm", 1, 1, 0), min_size=20))
    assert "“Elm” holds 2 where" in bare.text
    assert "Broken: Each cluster has at least 20 people." in page.text
    assert "The smallest size: not met" in page.text
    assert "holds 2" not in page.text


def test_locks_are_left_out_of_the_text_and_of_the_settings():
    page, bare = both(audited(*MOVING, locks=((7, "Cherry"),)))
    assert "“blk006” to “Cherry”" in bare.text and bare.settings["locks"] == [[7, "Cherry"]]
    assert "to “Cherry”" not in page.text and page.settings["locks"] == []
    assert "Broken: 1 assignment is locked" in page.text
    assert "They leave out the locks" in page.text


def test_the_middle_of_a_zone_of_one_is_not_drawn_as_its_site():
    analysis = audited(("Elm", "Elm", 1, 0, 0), kind="people", sites=False)
    home = analysis.dataset.values[-1, 0]
    page, bare = (
        one.charts["Where the clusters lie"][0]["data"][-1]["y"] for one in both(analysis)
    )
    assert np.isclose(bare, home, rtol=0, atol=1e-9).any()
    assert not np.isclose(page, home, rtol=0, atol=1e-9).any()


def test_one_respondent_with_a_large_weight_is_one_person():
    table = people(120).assign(weight=50.0)
    table.loc[0, "race"] = "D"
    analysis = analyse(table, ("age",), ("race",), weight="weight", use_delta=False, goal="mean")
    page, bare = both(analysis)
    assert line(bare, "Group", "race: D")["People"] == "50"
    assert line(page, "Group", "race: D")["People"] == MARK


def test_the_mean_of_a_feature_with_two_values_is_a_share():
    table = people(120).assign(ill=lambda t: 1 * (t.index < 2))
    page, bare = both(analyse(table, ("age", "ill"), (), scale="none"))
    means = [[one["Mean ill"] for one in p.table("Mean ill")] for p in (bare, page)]
    assert [MARK if float(mean) else mean for mean in means[0]] == means[1] != means[0]


def test_people_whose_groups_are_columns_of_0_and_1_are_not_mapped_as_areas():
    persons = persons_in(*STAYING, *MOVING)
    persons["block"] = [f"pupil{number}" for number in persons.index]
    town = town_of(persons, "counts", brought=True, current="today", goal="changes")
    page = read_report(build_report(town.analysis))
    assert "Where the clusters lie" in page.charts
    assert "The zones today and after" not in page.charts


def test_a_small_miss_in_a_large_zone_is_shown():
    blocks = [("Ash", "Ash", 60, 40, 0), ("Beech", "Beech", 40, 60, 0)]
    town = town_of(persons_in(*blocks), "counts", brought=True, use_delta=False, alpha=0.57)
    assert "miss a bound, by up to 3 people" in read_report(build_report(town.analysis)).text


@pytest.mark.parametrize(
    ("pupils", "said"), [(30, "and 6.6% do."), (3, f"and fewer{MARK} people count as moved.")]
)
def test_a_renumbered_plan_is_noticed_without_counting_a_few(pupils, said):
    persons = persons_in(*STAYING, ("Ash", "Beech", pupils, 0, 0))
    persons["proposed"] = persons["proposed"].replace({"Ash": "Beech", "Beech": "Ash"})
    town = town_of(persons, "counts", brought=True, current="today", goal="changes")
    text = read_report(build_report(town.analysis)).text
    assert "Keep in mind The plan looks like today's with other numbers" in text and said in text


def test_a_plans_own_names_for_zones_are_told_even_if_rows_have_such_ids():
    persons = persons_in(*STAYING)
    persons["proposed"] = persons["proposed"].replace({"Ash": "blk001"})
    town = town_of(persons, "counts", brought=True, sites=False, current="today", goal="changes")
    assert "we take “blk001” for “Ash”" in read_report(build_report(town.analysis)).text


def test_a_warning_keeps_whom_it_rests_on_when_its_file_is_named(plain_audit):
    notices = [Notice(public("Skipped 2 rows.")), Notice(private("3 are odd.", "Some are odd."))]
    dataset = plain_audit.dataset.with_notices(plain_audit.dataset.table.named(notices))
    text = read_report(build_report(replace(plain_audit, dataset=dataset))).text
    assert "people.csv: Skipped 2 rows. people.csv: Some are odd." in text


def test_a_few_rows_left_out_follow_from_no_total():
    table = people(120).astype({"age": object})
    table.loc[:1, "age"] = ""
    page, bare = both(analyse(table, ("age",), ("sex",), use_delta=False))
    assert "Left out 2 of 120 rows" in bare.text
    assert f"Left out some{MARK} rows, with no value in “age”" in page.text
    assert "118 people" in page.text and not re.search(r"(?<![\w.])120\b", page.text)


@pytest.mark.parametrize(
    ("text", "is_shown"),
    [
        ("The file is not UTF-8, and “age 5” was read as cp1252.", True),
        ("It moves 40 people.", False),
        ("“blk003” has no zone.", False),
        ("“Row 4” has no zone.", False),
        (about("It moves 40 people.", people=[40]), True),
        (about("It moves 4 people.", people=[4]), False),
        (about("It moves 470 people.", people=[470]), False),  # of 476
    ],
)
def test_a_new_warning_is_withheld_unless_it_is_known_to_be_safe(text, is_shown, plain_audit):
    dataset = plain_audit.dataset.with_notices([Notice(text)])
    page = read_report(build_report(replace(plain_audit, dataset=dataset)))
    assert (text in page.text) is is_shown
    assert ("1 warning is withheld" in page.text) is not is_shown


@pytest.fixture(scope="module")
def plain_audit():
    return audited(*MOVING)


def test_the_points_of_a_curve_are_not_a_few_people_apart():
    def gaps(page):
        traces = page.charts["What each step of fairness costs"][0]["data"]
        moved = {round(200 * y) for trace in traces if trace["xaxis"] == "x3" for y in trace["y"]}
        return [abs(one - other) for one, other in combinations(moved | {0}, 2)]

    page, bare = both(analyse(people(200), ("age", "income"), ("sex",), k=3))
    assert min(gaps(bare)) < 10 <= min(gaps(page))


def test_with_rows_nothing_is_withheld_and_the_report_says_so():
    analysis = audited(("Elm", "Elm", 1, 0, 0))
    page = read_report(build_report(analysis, with_rows=True, min_cell=50))
    assert MARK not in page.source
    assert "lists individual areas, and withholds nothing" in page.text.split("The question")[0]


def test_with_under_ten_people_in_all_no_figure_is_left():
    page = read_report(build_report(analyse(people(8), ("age",), ("sex",), use_delta=False)))
    assert not re.search(r"\b8 (people|rows)", page.text)
    figures = [
        cell for table in page.tables[:-1] for one in table for cell in list(one.values())[1:]
    ]
    assert set(figures) == {MARK}


@pytest.mark.parametrize("value", [-1, 2.5, True, None])
def test_a_bad_least_count_is_refused(value, plain_audit):
    with pytest.raises(InputError, match="min_cell is"):
        build_report(plain_audit, min_cell=value)


def test_the_flag(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    persons_in(*STAYING, ("Elm", "Elm", 6, 6, 0)).to_csv("t.csv", index=False)
    asked = ["audit", "t.csv", "--features", "lat,lon", "--plan", "today", "--report", "r.html"]

    def run(*flags):
        assert main([*asked, *flags]) == 0
        page = read_report((tmp_path / "r.html").read_text(encoding="utf-8"))
        size = next(
            cell for title, cell in line(page, "Cluster", "Elm").items() if "People" in title
        )
        return size, capsys.readouterr()

    size, said = run()
    assert size == "12"
    assert run("--min-cell", "13") == (MARK, said)
    size, said = run("--min-cell", "13", "--report-rows")
    assert size == "12" and "--min-cell has no effect" in said.err
    run("--min-cell", "13", "--save-project", "t.kfc")
    asked = ["audit", "t.kfc", "--report", "r.html"]
    assert run()[0] == MARK


@pytest.mark.parametrize("value", ["-1", "2.5", "ten", "", "9" * 30])
def test_a_bad_flag_is_refused_before_any_file_is_read(value, capsys):
    with pytest.raises(SystemExit, match="2"):
        main(["cluster", "absent.csv", "--min-cell", value])
    assert "--min-cell: " in (said := capsys.readouterr().err) and "whole number of people" in said
