import io
import json
import re
import shlex

import pandas as pd
import pytest

from kfc_app.cli import main
from kfc_app.figures.bars import burden_chart
from kfc_core.model.rules import SIZE_CHANGE
from kfc_core.preparing.guessing.suggest_areas import name_columns
from kfc_core.saving.export import frame_to_csv, roster
from tests.app.test_pages import start, text, upload, visit
from tests.core.audit.test_advice import BLOCKS, PART, TOTAL, pupils
from tests.helpers import analyse, people, read


@pytest.fixture
def cluster(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def run(table, flags):
        table.to_csv("t.csv", index=False)
        main(["cluster", "t.csv", *shlex.split(flags)])
        return capsys.readouterr()

    return run


def test_a_protected_count_gets_no_all_clear_and_its_flag_works(cluster, tmp_path):
    table = pd.DataFrame(BLOCKS | {"in poverty, 2020": PART, "people": TOTAL})
    flags = "--features x -k 2 --protected 'in poverty, 2020' --bands 'in poverty, 2020=150'"
    printed = cluster(table, f"{flags} --report r.html")
    page = (tmp_path / "r.html").read_text(encoding="utf-8").split("<body>")[1]
    for words in (printed.out + printed.err, page):
        assert "looks like a count" in words
        assert not re.findall(".{0,60}(?:within bounds|Fair clusters of)", words)
    assert "not measured" in page
    assert "looks like a count" not in cluster(table, f"{flags} --as-labels").err
    advice = printed.err.splitlines()[0].split(" Try ")[1]
    found = json.loads(cluster(table, f"{flags} {advice} --json").out)
    assert found["group_counts"]["group"]["in poverty, 2020"] == PART.sum()


def test_following_the_flags_from_a_refused_score_gives_mixed_teams(cluster):
    table = pupils(120).assign(score=lambda t: t["score"] + t["age"].round(1))
    flags = "--features score --protected score,sex -k 4 --out o.csv"
    for _ in range(2):
        flags += " " + cluster(table, flags).err.splitlines()[0].split(" Try ")[1]
    assert "score" not in cluster(table, flags).err
    teams = pd.read_csv("o.csv").groupby("cluster")["score"]
    assert teams.size().tolist() == [30] * 4
    assert teams.mean().max() - teams.mean().min() < table["score"].std() / 2


def test_a_cell_that_xlsx_cuts_is_named(cluster):
    table = pd.DataFrame({"x": range(6), "note": ["é" * 32_767, "b" * 32_768, *"cdef"]})
    assert "cuts short row 2 of “note”. The CSV" in cluster(table, "--features x --out o.xlsx").err
    assert "cuts short" not in cluster(table, "--features x --out o.csv").err


def test_a_size_change_is_refused_as_a_percentage():
    problem = analyse("x,g\n1,a\n2,b\n3,a\n4,b\n", protected=(), current="g").result.problem
    assert "size change of 15% (" in SIZE_CHANGE.described(SIZE_CHANGE.at(problem, 0.15))


def test_the_burden_chart_marks_a_handful():
    table = people(100)
    table.loc[:2, "sex"] = "X"
    chart = burden_chart(analyse(table, ("age",), ("sex",)).result, "km")
    assert chart.figure.layout.yaxis.ticktext == ("sex: F", "sex: M", "3 people in sex: X")


@pytest.mark.parametrize(
    ("header", "guessed"),
    [
        ("Last name,School name,First name", ["First name", "Last name"]),
        ("student id,student name,town", ["student name"]),
        ("a,b,c", []),
    ],
)
def test_names_are_guessed(header, guessed):
    table = read(f"{header},x\np,q,r,1\ns,t,u,2\n")
    assert [column.name for column in name_columns(table)] == guessed


def test_a_roster_has_everyone_once_and_no_formula():
    table = pd.DataFrame({"name": ["Al", "=1+1", "Cy", "", "Al"], "x": [0, 1, None, 8, 9]})
    analysis = analyse(table, protected=(), scale="none")
    data = frame_to_csv(roster(analysis.dataset, analysis.result, ["name"]))
    saved = pd.read_csv(io.BytesIO(data), keep_default_na=False, encoding="utf-8-sig")
    low, high = (f"Cluster {label + 1}" for label in analysis.result.labels[[0, 3]])
    assert saved.to_dict("list") == {
        low: ["Al (row 1)", "'=1+1"],
        high: ["Row 4", "Al (row 5)"],
        "Left out": ["Cy: no value in “x”", ""],
    }


def test_the_roster_tab():
    table = pupils(24).assign(
        name=[f"Pupil {n}" for n in range(24)], note=["a" * 40_000] + [""] * 23
    )
    app = visit(upload(start(), table), "clusters", "Roster")
    assert set(app.main.dataframe[0].value.to_numpy().flat) - {""} == set(table["name"])
    assert "cuts short row 1" in text(app)
    app.main.multiselect[0].set_value([])
    assert "Row 24" in visit(app, "clusters", "Roster").main.dataframe[0].value.to_numpy()
