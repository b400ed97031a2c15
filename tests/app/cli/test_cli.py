import json
import subprocess
import sys

import pandas as pd
import pytest

from kfc_app.cli import main
from kfc_core import FairKCenter, __version__
from tests.helpers import HOSTILE, ROOT, hostile_people, people

COLUMNS = ["--features", "age,income", "--protected", "sex,race"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    table = people()
    table.loc[4, "income"] = None
    table.to_csv("people.csv", index=False)
    return tmp_path


@pytest.fixture
def cluster(capsys):
    def run(*flags, file="people.csv"):
        assert main(["cluster", file, *flags, "--json"]) == 0
        return json.loads(capsys.readouterr().out)

    return run


def test_json_and_out_agree_with_the_estimator(cluster):
    flags = [
        *COLUMNS,
        "-k",
        "3",
        "--delta",
        "0.1",
        "--scale",
        "none",
        "--seed",
        "4",
        "--out",
        "out.csv",
    ]
    found, used = cluster(*flags), pd.read_csv("people.csv").dropna()
    model = FairKCenter(3, delta=0.1, random_state=4)
    model.fit(used[["age", "income"]], sensitive_features=used[["sex", "race"]])
    out = pd.read_csv("out.csv")
    assert out["cluster"].isna().tolist() == [row == 4 for row in range(300)]
    assert (out["cluster"].dropna() - 1).tolist() == model.labels_.tolist()
    assert (found["rows_read"], found["rows_used"], found["radius"]) == (300, 299, model.radius_)
    assert found["feature_means"] == pytest.approx(used[["age", "income"]].mean().to_dict())
    assert found["group_counts"]["race"] == used["race"].value_counts().to_dict()
    assert "Left out 1 of 300" in found["warnings"][0]
    assert cluster(*flags) == found


def test_saved_settings_repeat_a_run_and_flags_override_them(cluster):
    first = cluster(*COLUMNS, "--alpha", "0.6", "--bands", "age=40", "--save-settings", "s.json")
    assert cluster("--settings", "s.json") == first
    assert len(cluster("--settings", "s.json", "-k", "2")["cluster_sizes"]) == 2
    fixture = str(ROOT / "tests" / "fixtures" / "settings_v1.json")
    assert cluster("--settings", fixture, "--scenario", "strict") != cluster("--settings", fixture)


def test_facilities_are_named(cluster, folder):
    (folder / "sites.csv").write_text("name,income,age\nLow,25000,30\nHigh,45000,50\n")
    found = cluster(*COLUMNS, "-k", "2", "--facilities", "sites.csv", "--out", "out.xlsx")
    assert (
        sorted(found["centers"])
        == sorted(pd.read_excel("out.xlsx", engine="openpyxl")["site"].dropna().unique())
        == ["High", "Low"]
    )


def test_sentences(capsys):
    assert main(["cluster", "people.csv", *COLUMNS]) == 0
    printed = capsys.readouterr()
    assert "No fair clustering has a radius under" in printed.out
    assert printed.err.startswith("kfc: warning: Left out")


def test_the_report_keeps_text_as_text_and_rows_to_itself(cluster, folder):
    table = hostile_people().assign(region=[f"secret{n}" for n in range(120)])
    table.to_csv("odd.csv", index=False)
    flags = [
        "--features",
        f"{HOSTILE[0]},{HOSTILE[2]}",
        "--protected",
        HOSTILE[1],
        "--report",
        "r.html",
    ]
    cluster(*flags, file="odd.csv")
    page = (folder / "r.html").read_text(encoding="utf-8").split("<body>")[1]
    for part in ("Verdict", "Who pays", "Certificate", "SHA-256", "seed 0", __version__, "Caveats"):
        assert part in page
    assert "&lt;b&gt;x&lt;/b&gt;" in page
    for absent in ("<b>x</b>", "secret", "set by row", "before-and-after-fairness"):
        assert absent not in page
    cluster(*flags, "--report-rows", file="odd.csv")
    assert "secret7" in (folder / "r.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["none.csv", *COLUMNS], "Cannot read none.csv"),
        (["people.csv"], 'Try --features "age,income,savings"'),
        (["people.csv", "--features", "height", "--protected", "sex"], "no column “height”"),
        (["people.csv", "--features", "age", "--protected", "income"], "Try --bands income="),
        (["people.csv", *COLUMNS, "--alpha", "0.3"], "Raise alpha to at least"),
        (["people.csv", *COLUMNS, "--alpha", "0.9", "--delta", "0.1"], "one kind of bound"),
        (["people.csv", *COLUMNS, "--out", "people.csv"], "would be overwritten"),
        (["people.csv", *COLUMNS, "--out", "no/out.csv"], "does not exist"),
        (["people.csv", *COLUMNS, "--settings", "people.csv"], "not valid JSON"),
        (["people.csv", *COLUMNS, "--encoding", "klingon"], "not a known encoding"),
        (["people.csv", *COLUMNS, "--scenario", "x"], "no scenario"),
    ],
)
def test_bad_input_is_one_message_and_status_2(flags, message, capsys):
    assert main(["cluster", *flags]) == 2
    printed = capsys.readouterr()
    error, *others = printed.err.splitlines()
    assert (printed.out, error[:11]) == ("", "kfc: error:")
    assert message in error
    # Only bounds are refused after the rows are prepared, and so with the row that was left out.
    expected = ["kfc: warning: Left out 1 of 300 rows: 1 with no value in “income”."]
    assert others == (expected if "Raise alpha" in message else [])


@pytest.mark.parametrize("flag", ["--help", "--version"])
def test_help_loads_nothing_heavy(flag):
    command = [sys.executable, "-X", "importtime", "-m", "kfc_app.cli", flag]
    done = subprocess.run(command, capture_output=True, text=True, cwd=ROOT, check=True)
    assert "kfc" in done.stdout
    assert "numpy" not in done.stderr


def test_a_commands_help_lists_the_rules_without_the_slow_libraries():
    command = [sys.executable, "-X", "importtime", "-m", "kfc_app.cli", "cluster", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, cwd=ROOT, check=True)
    assert "--max-border F" in done.stdout
    for library in ("pandas", "scipy.sparse", "scipy.spatial", "scipy.optimize", "pyarrow"):
        assert library not in done.stderr
