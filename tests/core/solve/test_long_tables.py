"""The command line works without the whole matrix of distances; the dashboard refuses instead."""

import json

import numpy as np
import pandas as pd
import pytest

from kfc_app.cli import main
from kfc_core import InputError
from kfc_core.reading.reader import File
from kfc_core.study.analysis import Study
from kfc_core.study.settings import Settings


@pytest.fixture
def table(tmp_path, monkeypatch):
    monkeypatch.setattr("kfc_core.model.layout.HELD_DISTANCES", 200_000)
    monkeypatch.setattr("kfc_core.model.layout.MAX_HELD_DISTANCES", 200_000)
    rng = np.random.default_rng(0)
    group = rng.integers(2, size=60_000)
    columns = {"x": rng.normal(size=60_000) + group, "y": rng.normal(size=60_000)}
    pd.DataFrame(columns | {"g": np.array(["a", "b"])[group]}).to_csv(
        path := tmp_path / "long.csv", index=False
    )
    return path


def test_the_command_line_needs_no_matrix(table, capsys):
    out = table.with_name("out.csv")
    flags = ["cluster", str(table), "--features", "x,y", "--protected", "g", "-k", "5"]
    assert not main([*flags, "--json", "--out", str(out)])
    assert json.loads(capsys.readouterr().out)["max_violation"] < 2
    saved = pd.read_csv(out)
    counts = pd.crosstab(saved["cluster"], pd.read_csv(table)["g"]).to_numpy()
    assert (counts > 0.8 * np.outer(counts.sum(1), counts.sum(0)) / len(saved) - 2).all()
    assert not main([*flags, "--report", str(table.with_name("report.html"))])


def test_the_dashboard_keeps_its_smaller_limit(table):
    settings = Settings().changed(features=("x", "y"), protected=("g",), k=5)
    with pytest.raises(InputError, match="60,000 rows times k = 5 is over the limit of 200,000"):
        Study(File(table.name, table.read_bytes())).analyse(settings)
