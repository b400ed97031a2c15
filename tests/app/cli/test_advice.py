import json
import re
import shlex

import pandas as pd
import pytest

from kfc_app.cli import main
from kfc_core.model.rules import SIZE_CHANGE
from tests.helpers import analyse
from tests.misleading import BLOCKS, PART, TOTAL, pupils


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
