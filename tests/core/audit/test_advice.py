"""Each remedy is applied, and what it gives is recounted from the table."""

import numpy as np
import pandas as pd
import pytest

from kfc_core.audit.burden import burden_sentence
from kfc_core.audit.cautions import all_notices, cautions, wrong_question
from kfc_core.notices import FixableError
from kfc_core.preparing.choices import Bands, Preparation
from kfc_core.preparing.guessing.likely_counts import likely_counts_notice
from kfc_core.preparing.people.bands import suggested_bands
from kfc_core.study.analysis import Study
from tests.helpers import analyse, as_file, outside, people, read, said
from tests.misleading import BLOCKS, PART, SMALL, TOTAL, pupils


def mended(table, analysis, remedy):
    return Study(as_file(table)).analyse(analysis.settings.changed(**remedy.changes))


def remedy_of(analysis, words):
    return next(notice.remedy for notice in all_notices(analysis) if words in notice.text)


def sizes(analysis):
    return dict(zip(analysis.dataset.groups.names, analysis.dataset.groups.sizes, strict=True))


@pytest.mark.parametrize(
    ("columns", "groups"),
    [
        ({"white": PART, "nonwhite": TOTAL - PART}, ["white", "nonwhite"]),
        ({"Pov14": PART, "Pop2014": TOTAL}, ["Pov14", "everyone else"]),
        ({"yes": PART, "nay": TOTAL - PART, "votes": TOTAL}, ["yes", "nay"]),
        (
            {"high_black": PART, "middle_other": PART // 2, "high_other": TOTAL - PART},
            ["high_black", "high_other"],
        ),
    ],
)
def test_a_count_that_is_protected_is_noticed_and_then_counted(columns, groups):
    table, name = pd.DataFrame(BLOCKS | columns), groups[0]
    analysis = analyse(table, protected=(name,), bands=(Bands(name, (150,)),))
    notice = wrong_question(analysis)
    assert cautions(analysis)[0] is notice
    counted = mended(table, analysis, notice.remedy)
    assert sizes(counted) == dict(zip(groups, [PART.sum(), (TOTAL - PART).sum()], strict=True))
    assert wrong_question(counted) is None


def test_a_count_with_too_many_values_is_offered_as_a_count_before_bands():
    table = pd.DataFrame({"x": 1, "white": np.arange(600) // 2, "black": np.arange(600) % 7})
    with pytest.raises(FixableError, match="looks like a count") as refusal:
        analyse(table, protected=("white",))
    assert refusal.value.remedy.flag == "--protected '' --counts white,black"


@pytest.mark.parametrize(
    "columns",
    [
        {"boys": SMALL[0], "girls": SMALL[1]},
        {"children": SMALL[0], "adults": SMALL[1], "people": SMALL.sum(axis=0)},
        {"oral": PART, "written": TOTAL - PART, "total": TOTAL},
        {"income": PART, "town population": TOTAL * 9},
        {"community": np.arange(80) % 20 + 1, "population": TOTAL} | BLOCKS,
        {"white": PART % 100, "nonwhite": 100 - PART % 100} | BLOCKS,
    ],
)
def test_other_numbers_are_not_taken_for_counts(columns):
    table = read(pd.DataFrame(columns))
    assert likely_counts_notice(table.column(next(iter(columns))), table, Preparation()) is None


@pytest.mark.parametrize(
    ("folder", "name", "counts"),
    [
        ("places", "shaker_blocks.csv", ["white", "nonwhite"]),
        ("districts", "chicago_tracts.csv", ["Pop2014", "Pov14"]),
        ("paper", "bank.csv", []),
        ("messy", "titanic.csv", []),
        ("messy", "student_por_semicolon.csv", []),
    ],
)
def test_counts_in_real_files(folder, name, counts):
    table = read((outside(folder)[0] / name).read_bytes())
    columns = table.columns.values()
    assert [c.name for c in columns if likely_counts_notice(c, table, Preparation())] == counts


def test_one_tiny_group_joins_the_next_and_other_attributes_stay():
    table = people()
    table.loc[:1, "sex"] = "X"
    analysis = analyse(table, ("age",), ("sex", "race"))
    merged = mended(table, analysis, remedy_of(analysis, "“X” (2 people)"))
    large, small = table["sex"].value_counts().iloc[:2].items()
    races = {f"race: {race}": size for race, size in table["race"].value_counts().items()}
    expected = {f"sex: {large[0]}": large[1], f"sex: {small[0]} or other": small[1] + 2}
    assert sizes(merged) == expected | races
    assert "Very small" not in said(merged)
    assert sizes(analyse(table, ("age",), ("sex",), merge_under=10))["sex: Other"] == 2


@pytest.mark.parametrize("groups", ["a" * 6 + "b" * 6 + "c" * 4, "a" * 30 + "b"])
def test_no_merge_is_offered_that_would_not_help(groups):
    analysis = analyse(pd.DataFrame({"x": range(len(groups)), "g": list(groups)}))
    assert remedy_of(analysis, "Very small") is None


def test_a_tiny_count_is_merged_into_everyone_else():
    few = (np.arange(80) < 3).astype(int)
    table = pd.DataFrame(BLOCKS | {"a": TOTAL - PART - few, "b": PART, "c": few, "all": TOTAL})
    analysis = analyse(table, protected=(), counts=(("a", "b", "c"),), weight="all")
    merged = mended(table, analysis, remedy_of(analysis, "“c” (3 people)"))
    assert sizes(merged) == {"a": table["a"].sum(), "everyone else": PART.sum() + 3}


@pytest.mark.parametrize("few", [2, 20])
@pytest.mark.parametrize(
    "asked", [{"k": 2}, {"k": 1, "goal": "coverage", "within": 1, "min_coverage": 0.2}]
)
def test_who_pays_says_when_a_group_is_a_handful(few, asked):
    columns = {"x": [0, 9, 9, 0], "g": list("aabb"), "w": np.array([0.75, 0.25, 0.1, 0]) * few}
    table = pd.DataFrame(columns)
    result = analyse(table, weight="w", sites="name,x\nP,0\nQ,9\n", scale="none", **asked).result
    sentence = burden_sentence(result, "km")
    named = table.groupby("g")["w"].sum()[sentence.split("“g: ")[1][0]]
    assert ("too few to show a pattern" in sentence) == (named < 10)


def test_a_lone_feature_in_bands_is_offered_the_spreading():
    analysis = analyse(pupils(24), ("score",), ("score",), bands=(Bands("score", (68,)),))
    assert remedy_of(analysis, "the only feature").flag == "--teams --features score"


def test_ties_leave_no_tiny_band():
    scores = [*range(14), *[20] * 20, 21, 21, *[30] * 12]
    cuts = suggested_bands(read(pd.DataFrame({"x": scores})).column("x")).cuts
    assert np.bincount(np.digitize(scores, cuts)).min() >= 5


@pytest.mark.parametrize("rows", [1, 2, 3, 8])
def test_a_code_draws_one_warning(rows):
    table = people(100)
    table.loc[: rows - 1, "age"] = 999
    (notice,) = all_notices(analyse(table, ("age", "income"), ("sex",), k=5))
    assert "999" in str(notice)
