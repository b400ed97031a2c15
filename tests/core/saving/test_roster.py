"""The roster: who is in each cluster, by name."""

import io

import pandas as pd
import pytest

from kfc_core.preparing.guessing.row_names import name_columns
from kfc_core.saving.export import frame_to_csv, roster
from tests.helpers import analyse, read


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
