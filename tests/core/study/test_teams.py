"""Teams from class lists, recounted from the labels."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest

from kfc_app.cli.summary import summary
from kfc_app.report.build import build_report
from kfc_core.audit.cautions import findings
from kfc_core.errors import InputError
from kfc_core.preparing.choices import Bands
from kfc_core.preparing.guessing.likely_scores import likely_scores
from kfc_core.preparing.teams.scores import read_score
from kfc_core.study.analysis import Study
from kfc_core.study.plans import Plan
from tests.helpers import HOSTILE, analyse, as_file, outside, read, said, settings_with

GRADES = ["F", "D", "C-", "C", "C+", "B-", "B", "B+", "A-", "A"]


def class_list(n, seed=0):
    rng = np.random.default_rng(seed)
    return pd.DataFrame(
        {
            "name": [f"Pupil {chr(65 + row % 26)}{row}" for row in range(n)],
            "sex": rng.choice(["F", "M"], n),
            "score": rng.normal(65, 14, n).round(1),
            "grade": rng.choice(GRADES, n),
            "level": rng.choice(["high", "medium", "low"], n),
        }
    )


def teams(table, scores=("score",), protected=("sex",), **settings):
    return analyse(table, scores, protected, teams=True, **settings)


def widest_gap(labels, groups):
    counts = pd.crosstab(labels, np.asarray(groups))
    return (counts.max() - counts.min()).max()


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["A", "b+", "C−", "F", "Inc"], [4, 3.3, 1.7, 0, np.nan]),
        (["High", "low", "Medium", "MED", ""], [3, 1, 2, 2, np.nan]),
        (["Above grade level", "below grade level", "On level"], [3, 1, 2]),
        (["17/20", "5 / 10", "absent"], [85, 50, np.nan]),
        (["1-", "2+", "2", "3-"], [1, 2, 2, 3]),
        (["HD", "D", "C", "C", "D", "P"], [4, 3, 2, 2, 3, 1]),
        (["A*", "C", "G"], [4.5, 2, 0]),
        ([*"CCDDFCDCDF", "P"], [2, 2, 1, 1, 0, 2, 1, 2, 1, 0, np.nan]),
        (["F", "M", "F", "F"], None),
        (["Oak", "Elm", "Ash"], None),
    ],
)
def test_scores_are_read_as_teachers_write_them(cells, values):
    table = read(pd.DataFrame({"n": range(len(cells)), "x": cells}), header_row=1)
    score = read_score(table.column("x"))
    assert score is None if values is None else np.allclose(score.values, values, equal_nan=True)


@pytest.mark.parametrize("score", ["score", "grade", "level"])
@pytest.mark.parametrize(("n", "k"), [(9, 4), (24, 4), (31, 7)])
def test_teams_are_even_in_size_groups_and_bands(n, k, score):
    table = class_list(n, seed=n)
    analysis = teams(table, (score,), k=k)
    labels = analysis.result.labels
    assert np.ptp(np.bincount(labels, minlength=k)) <= 1
    assert widest_gap(labels, table["sex"]) <= 1
    assert widest_gap(labels, analysis.dataset.attributes[score]) <= 1
    assert analysis.result.is_valid and not said(analysis)
    assert findings(analysis)[0].endswith(", evenly mixed.")


def test_two_teams_have_the_closest_averages_that_their_mix_allows():
    table = class_list(12)
    analysis = teams(table, k=2)
    groups = pd.get_dummies(table[["sex"]].assign(band=analysis.dataset.attributes["score"]))
    scores = table["score"].to_numpy()
    sides = np.array([np.isin(range(12), half) for half in combinations(range(12), 6)]) * 2 - 1
    are_even = np.abs(sides @ groups.to_numpy(int)).max(axis=1) <= 1
    found = (analysis.result.labels * 2 - 1) @ scores
    assert abs(found) == pytest.approx(np.abs(sides[are_even] @ scores).min())


def test_the_bands_follow_k():
    study = Study(as_file(class_list(24)))
    for k, sizes in ((4, [4] * 6), (8, [8] * 3), (6, [6] * 4)):
        dataset = study.dataset(settings_with(("score",), ("sex",), teams=True, k=k))
        assert dataset.attributes["score"].value_counts().tolist() == sizes


def test_nobody_is_left_out_for_a_gap():
    table = class_list(20).astype({"score": object})
    table.loc[[3, 8], "score"] = ["", "absent"]
    table.loc[5, "sex"] = ""
    analysis = teams(table, k=4)
    labels = analysis.result.labels
    assert len(labels) == 20 and labels[3] != labels[8]
    means = pd.to_numeric(table["score"], errors="coerce").groupby(labels).mean()
    words = " ".join(findings(analysis)[1])
    assert f"from {means.min():.1f} to {means.max():.1f}" in words
    assert f"Pupil D3 (Team {labels[3] + 1})" in words and "count in no average" in words
    assert "We take “absent” for no score" in words


def test_names_alone_are_drawn_by_lot_and_too_many_teams_are_refused():
    names = class_list(10)[["name"]]
    assert findings(teams(names, (), (), k=3))[0] == "3 teams of 3 or 4 people, drawn by lot."
    with pytest.raises(InputError, match="only 10 people"):
        teams(names, (), (), k=11)


def test_edited_teams_are_judged_as_they_are():
    study = Study(as_file(class_list(12)))
    settings = settings_with(("score",), ("sex",), teams=True, k=3)
    dealt = study.analyse(settings)
    moved = np.flatnonzero(dealt.result.labels == 0)[:1]
    plan = Plan.of(dealt.dataset, dealt.result, settings).with_rows_in(moved, "2")
    edited = study.analyse(settings.changed(k=6), plan)
    assert edited.dataset.groups.keys == dealt.dataset.groups.keys
    assert findings(edited)[0] == "3 teams of 3 to 5 people: their sizes are uneven."


def test_the_report_names_people_only_with_rows():
    table = class_list(24)
    table.loc[0, ["name", "score"]] = [HOSTILE[0], np.nan]
    analysis = teams(table, k=4)
    hidden, listed = (build_report(analysis, rows).split("<body>")[1] for rows in (False, True))
    assert all(f"<li>{name}</li>" in listed for name in table["name"][1:])
    assert HOSTILE[0] not in listed and "radius" not in (hidden + listed).lower()
    assert "Pupil" not in hidden and "&lt;b" not in hidden
    for average in table["score"].groupby(analysis.result.labels).mean():
        assert f"{average:.1f}" in listed and f"{average:.1f}" not in hidden


def test_the_report_takes_its_names_from_the_chosen_columns():
    table = class_list(12).assign(code=[f"c{row}" for row in range(12)])
    table.loc[0, "score"] = np.nan
    page = build_report(teams(table, k=3), with_rows=True, names_from=["code"])
    assert "<li>c1</li>" in page and "c0 (Team" in page and "Pupil" not in page


def test_a_roster_never_calls_people_by_their_scores():
    table = pd.DataFrame({"sex": list("FM" * 6), "score": np.arange(61, 73)})
    assert "<li>Row 1</li>" in build_report(teams(table, k=3), with_rows=True)


def test_an_average_of_levels_does_not_give_a_withheld_count_away():
    table = pd.DataFrame({"level": ["low"] * 50 + ["medium"] * 48 + ["high"] * 2})
    page = build_report(teams(table, ("level",), (), k=2))
    assert "1.52" not in page and "averages of “level” are withheld" in page


@pytest.mark.parametrize(
    ("choice", "title"),
    [
        ({"goal": "mean"}, "the goal"),
        ({"delta": 0.05}, "the fairness bounds"),
        ({"use_delta": False, "alpha": 0.6}, "the fairness bounds"),
        ({"priority": 0.5}, "the priority"),
        ({"max_size": 3}, "the largest size"),
        ({"current": "level"}, "today's sites"),
        ({"combine": True}, "combinations"),
    ],
)
def test_a_choice_that_teams_do_not_heed_is_named(choice, title):
    assert title in said(teams(class_list(6), k=2, **choice))


def test_bands_that_are_cut_anew_are_named():
    _, sentences = findings(teams(class_list(6), k=2, bands=(Bands("score", (60,)),)))
    assert "replace your own for “score”" in " ".join(sentences)


def test_the_json_of_teams_has_their_averages_and_no_distances():
    table = class_list(12)
    analysis = teams(table, k=3)
    fields, labels = summary(analysis), analysis.result.labels
    assert fields["team_averages"]["score"] == pytest.approx(
        [*table["score"].groupby(labels).mean()]
    )
    assert fields["team_counts"]["sex: F"] == [*(table["sex"] == "F").groupby(labels).sum()]
    assert not {"radius", "objective", "centers", "goal"} & set(fields)


def test_a_report_on_clusters_has_a_roster_too():
    analysis = analyse(class_list(24), ("score",), ("sex",))
    assert "<li>Pupil B1</li>" in build_report(analysis, with_rows=True)


def test_the_final_grade_of_a_real_gradebook_is_offered():
    folder, _ = outside("messy")
    table = read((folder / "student_por_semicolon.csv").read_bytes())
    assert likely_scores(table)[0].name == "G3"
