import json
import re

import numpy as np
import pandas as pd
import pytest

from kfc_app.cli import main
from tests.helpers import ROOT

MINUTES = ROOT / "data/synthetic_district_minutes.csv"
GROUPS = ["lower income", "middle income", "higher income"]
CLOSE_ONE = [
    "cluster", str(ROOT / "data/synthetic_district.geojson"), "--current", "school today",
    "--counts", ",".join(GROUPS), "--travel", str(MINUTES), "--goal", "changes", "--delta", "0.5",
    "--close-any", "1",
]  # fmt: skip


def test_the_displaced_and_the_next_best_agree_with_a_recount(tmp_path, capsys):
    assert main([*CLOSE_ONE, "--json", "--out", str(tmp_path / "rows.csv")]) == 0
    found = json.loads(capsys.readouterr().out)
    rows = pd.read_csv(tmp_path / "rows.csv")
    minutes = pd.read_csv(MINUTES, index_col=0).loc[rows["block"]]
    today = minutes.to_numpy()[
        np.arange(len(rows)), minutes.columns.get_indexer(rows["site_today"])
    ]
    (closed,) = set(rows["site_today"]) - set(rows["site"])
    assert (found["closed_sites"], found["opened_sites"]) == ([closed], [])

    is_displaced = rows["site_today"] == closed
    for kind, moves in (("displaced", is_displaced), ("others", rows["changed"] & ~is_displaced)):
        assert found["movers"][kind]["people"] == rows.loc[moves, GROUPS].sum().sum()
        for group in GROUPS:
            people, said = rows[group] * moves, found["movers"][kind]["groups"][group]
            assert said["people"] == people.sum()
            assert said["longer_trips"] == people[rows["distance"] > today].sum()
            if people.sum():
                assert said["mean_trip_today"] == pytest.approx(np.average(today, weights=people))

    choices = [found, *found["runners_up"]]
    assert len({choice["closed_sites"][0] for choice in choices}) == 4
    for choice in choices:
        theirs = rows.loc[rows["site_today"].isin(choice["closed_sites"]), GROUPS].sum().sum()
        assert found["objective"] <= choice["objective"]
        assert choice["displaced"] == theirs

    assert main(CLOSE_ONE) == 0
    text = capsys.readouterr().out
    assert text.startswith(f"The plan closes “{closed}”.\n")
    assert "A choice that is not listed may beat them." in text
    assert re.findall(r"\n  \d\. “(\w+)”", text) == [one["closed_sites"][0] for one in choices]
    assert f"“lower income”: {rows.loc[is_displaced, 'lower income'].sum()} people" in text


def test_the_advice_takes_up_a_next_best_choice_under_any_goal(capsys):
    flags = [*CLOSE_ONE, "--goal", "mean", "--delta", "0.9"]
    assert main(flags) == 0
    text = capsys.readouterr().out
    [second], [flag] = re.findall(r"\n  2\. “(\w+)”", text), re.findall(r"with (--.*)\.", text)
    assert main([*flags, "--close-sites", second, *flag.split(), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["closed_sites"] == [second]


def test_it_says_where_the_kept_sites_leave_no_choice(capsys):
    assert main([*CLOSE_ONE, "--json"]) == 0
    others = json.loads(capsys.readouterr().out)["centers"]
    assert main([*CLOSE_ONE, "--keep-sites", ",".join(others)]) == 0
    text = capsys.readouterr().out
    assert text.splitlines()[1].startswith("There was no choice") and "No other choice" not in text
