"""What the command line writes is whole, is checked before solving, and reads back."""

import json
import os
import subprocess
import sys
import threading
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from kfc_app.cli import main
from kfc_core.reading.reader import File
from kfc_core.saving import project as projects
from kfc_core.study import analysis
from tests import released, released_2, released_3
from tests.helpers import ROOT, outside, people
from tests.maps import collection, squares

PEOPLE = "people.csv", "--features", "age,income", "--protected", "race", "-k", 3
OUTPUTS = {
    "--out": "rows.csv",
    "--out-plan": "plan.csv",
    "--report": "report.html",
    "--save-settings": "settings.json",
    "--save-project": "work.kfc",
}
EVERY_OUTPUT = [word for pair in OUTPUTS.items() for word in pair]
TODAY = np.repeat([0, 0, 1, 1, 2, 2], 6)
BLOCKS = "blocks.geojson", "--counts", "low,other", "--current", "school", "--goal", "changes"
ODD_NAMES = [
    ("-North", "=1+1", "+A"),
    ("n/a", "NA", "null"),
    ("Total", "*", "-"),
    ("@home", "'-North", 'say "a", b'),
    ("007", "7", "-666666666"),
]
linux_only = pytest.mark.skipif(sys.platform != "linux", reason="needs pipes and size limits")


@pytest.fixture
def kfc(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    people(90).to_csv("people.csv", index=False)

    def run(*flags, status=0):
        assert main([*map(str, flags)]) == status
        out, err = capsys.readouterr()
        return json.loads(out) if "--json" in flags and not status else out + err

    return run


def blocks(zones=("Elm", "Oak", "Yew"), ids="B{}", **columns):
    low = np.random.default_rng(0).integers(1, 9, 36) + 6 * (TODAY == 0)
    table = {"block": list(map(ids.format, range(36))), "low": low.tolist(), "other": [6] * 36}
    school = np.array(zones)[TODAY].tolist()
    Path("blocks.geojson").write_bytes(collection(squares(6), **table, school=school, **columns))
    return low + 6


def folder():
    return {path.name: path.read_bytes() for path in Path().iterdir() if path.is_file()}


@linux_only
def test_a_disk_that_fills_up_changes_no_file(kfc):
    kfc("cluster", *PEOPLE, *EVERY_OUTPUT)
    before = folder()
    assert len(before["rows.csv"]) < 50_000 < len(before["report.html"])
    limited = (
        "import resource, sys; from kfc_app.cli import main; "
        "resource.setrlimit(resource.RLIMIT_FSIZE, (50_000, 50_000)); sys.exit(main())"
    )
    words = [sys.executable, "-B", "-c", limited, "cluster", *PEOPLE, "-k", 4, *EVERY_OUTPUT]
    done = subprocess.run(
        list(map(str, words)), capture_output=True, text=True, env={"PYTHONPATH": str(ROOT)}
    )
    assert (done.returncode, "Cannot write report.html" in done.stderr) == (2, True)
    assert folder() == before


@pytest.mark.parametrize("flag", OUTPUTS)
@pytest.mark.parametrize("name", ["a folder", "nowhere/x.csv", "x" * 300, "people.csv/x.csv"])
def test_every_path_is_checked_before_solving(kfc, monkeypatch, flag, name):
    Path("a folder").mkdir()
    monkeypatch.setattr(analysis, "solve", None)
    assert "Cannot write" in kfc("cluster", *PEOPLE, *EVERY_OUTPUT, flag, name, status=2)
    assert list(folder()) == ["people.csv"]


@pytest.mark.parametrize("flag", ["--out", "--out-zones"])
def test_no_geopackage_is_written_beside_a_log_of_edits(kfc, monkeypatch, flag):
    blocks()
    kfc("cluster", *BLOCKS, flag, "plan.gpkg")
    Path("plan.gpkg-wal").write_bytes(b"edits")
    before = folder()
    monkeypatch.setattr(analysis, "solve", None)
    assert "plan.gpkg-wal lies beside it" in kfc("cluster", *BLOCKS, flag, "plan.gpkg", status=2)
    assert folder() == before


@linux_only
def test_a_pipe_that_is_closed_early_costs_no_other_file(kfc):
    people(20_000).to_csv("people.csv", index=False)  # more than a pipe holds
    os.mkfifo("pipe")
    threading.Thread(target=lambda: Path("pipe").open().close(), daemon=True).start()
    kfc("cluster", *PEOPLE, "--out", "pipe", "--out-plan", "plan.csv")
    assert len(pd.read_csv("plan.csv")) == 20_000


@linux_only
def test_a_link_a_private_file_and_a_pipe_stay_what_they_are(kfc):
    Path("real.csv").touch(mode=0o600)
    Path("link.csv").symlink_to("real.csv")
    os.mkfifo("pipe")
    piped = []
    reader = threading.Thread(target=lambda: piped.append(pd.read_csv("pipe")), daemon=True)
    reader.start()
    kfc("cluster", *PEOPLE, "--out", "link.csv", "--out-plan", "pipe")
    reader.join(30)
    assert Path("link.csv").is_symlink() and Path("real.csv").stat().st_mode & 0o777 == 0o600
    assert pd.read_csv("real.csv")["cluster"].tolist() == piped[0]["zone"].tolist()


@pytest.mark.parametrize(
    "asked",
    [
        [*released.TOWN, "--goal", "mean"],
        [*released.TOWN[:3], "--goal", "squared"],
        [*released.TOWN[:3], *released.SITES],
        [*released_2.DISTRICT, "--goal", "segregation", "--max-changes", "3%"],
        [*released_2.DISTRICT, "--goal", "changes", "--delta", "0.4"],
        [*released_3.CITY, "--goal", "coverage", "--within", "1"],
        released_3.REACH,
    ],
    ids=["mean", "no groups", "sites", "segregation", "changes", "coverage", "floor"],
)
def test_a_project_reopens_to_the_same_figures(kfc, monkeypatch, asked):
    first = kfc("cluster", *asked, "--save-project", "work.kfc", "--json")
    monkeypatch.setattr(analysis, "solve", None)
    for _ in range(2):
        assert kfc("cluster", "work.kfc", "--save-project", "work.kfc", "--json") == first


def test_saving_names_the_plan_that_it_replaces(kfc):
    assert "replaces" not in kfc("cluster", *PEOPLE, "--save-project", "work.kfc")
    assert "replaces" not in kfc("cluster", *PEOPLE, "--save-project", "work.kfc")
    for asked in (("work.kfc", "-k", 4), PEOPLE):
        said = kfc("cluster", *asked, "--save-project", "work.kfc")
        assert "replaces the earlier work.kfc, and does not keep its plan" in said


def test_new_files_keep_every_pinned_plan_and_it_is_measured_again(kfc):
    Path("work.kfc").write_bytes((ROOT / "tests" / "fixtures" / "project_v1.kfc").read_bytes())
    then = kfc("audit", "work.kfc", "--scenario", "first", "--json")
    sites = projects.load_project(File("a.kfc", Path("work.kfc").read_bytes())).files["sites"]
    Path("sites.csv").write_bytes(sites.data + b"\n")
    said = kfc("audit", "work.kfc", "--facilities", "sites.csv", "--save-project", "work.kfc")
    assert "does not keep" not in said
    now = kfc("cluster", "work.kfc", "--scenario", "first", "--json")
    assert (now["origin"], now["objective_lower_bound"]) == ("earlier", None)
    assert (now["cluster_sizes"], now["objective"]) == (then["cluster_sizes"], then["objective"])


def test_saving_warns_of_a_project_that_is_too_large_to_open(kfc, monkeypatch):
    assert "opens at most" not in kfc("cluster", *PEOPLE, "--save-project", "work.kfc")
    small = replace(projects.STANDARD, file_bytes=Path("people.csv").stat().st_size)
    monkeypatch.setattr(projects, "STANDARD", small)
    assert "only the command `kfc` will open it" in kfc("cluster", *PEOPLE, "--save-project", "a")
    monkeypatch.setattr(projects, "LARGE", small)
    assert "neither will open it" in kfc("cluster", *PEOPLE, "--save-project", "b")


def reads_back(kfc, asked, files=("plan.csv", "all.csv", "all.xlsx", "all.gpkg")):
    for name in files:
        flag = "--out-plan" if name == "plan.csv" else "--out"
        solved = kfc("cluster", *asked, flag, name, "--json")
        audited = kfc("audit", *asked, "--plan", name, "--json")
        for figure in ("switched", "cluster_sizes", "centers", "radius"):
            assert audited[figure] == solved[figure], name
    assert solved["switched"]


@pytest.mark.parametrize("has_sites", [False, True])
@pytest.mark.parametrize("names", ODD_NAMES)
def test_zones_with_odd_new_names_read_back(kfc, names, has_sites):
    blocks()
    values = {"names": list(zip(("Elm", "Oak", "Yew"), names, strict=True))}
    saved = {"format": "kfc-settings", "version": 3, "settings": values}
    Path("names.json").write_text(json.dumps(saved))
    Path("sites.csv").write_text("school,lat,lon\nElm,50,0.01\nOak,50.03,0.01\nYew,50.05,0.01\n")
    sites = ["--facilities", "sites.csv"] if has_sites else []
    reads_back(kfc, [*BLOCKS, "--delta", 0.1, "--settings", "names.json", *sites], ["plan.csv"])


def test_zones_and_ids_that_a_spreadsheet_would_run_read_back(kfc):
    blocks(zones=ODD_NAMES[0], ids="+A{}")
    Path("sites.csv").write_text("school,lat,lon\n-North,50,0\n=1+1,50.03,0\n+A,50.05,0\n")
    reads_back(kfc, [*BLOCKS, "--delta", 0.1, "--facilities", "sites.csv"])
    assert "'+A0,'" in Path("plan.csv").read_text()


def test_a_gap_is_a_zone_only_where_people_live_and_it_is_said(kfc):
    everyone = blocks(theirs=np.array(["n/a", "Oak", "Yew"])[TODAY])
    got = kfc("audit", *BLOCKS, "--plan", "theirs", "--json")
    assert (got["switched"], sum(got["cluster_sizes"])) == (0, everyone.sum())
    assert "“n/a” was taken for the name of a zone" in " ".join(got["warnings"])


@pytest.mark.parametrize("ids", [{}, {"pupil id": [f"P{max(row, 1)}" for row in range(90)]}])
@pytest.mark.parametrize("flag", ["--out-plan", "--out"])
def test_a_table_with_no_ids_or_a_repeated_one_reads_its_plan_back(kfc, flag, ids):
    table = people(90).drop(columns=["id", "savings"]).round(-3).assign(age=people(90).age, **ids)
    table.to_csv("people.csv", index=False)
    solved = kfc("cluster", *PEOPLE, flag, "plan.csv", "--json")
    audited = kfc("audit", *PEOPLE, "--plan", "plan.csv", "--out", "again.csv", "--json")
    assert audited["cluster_sizes"] == solved["cluster_sizes"]
    assert "taken in their order" in " ".join(audited["warnings"])
    pd.read_csv("plan.csv")[::-1].to_csv("plan.csv", index=False)
    assert "taken in their order" not in kfc("audit", *PEOPLE, "--plan", "plan.csv", status=2)


@pytest.mark.parametrize("numbers", [(2, 3, 1), (2, 1, 3), (2, 3, 4)])
def test_todays_plan_under_other_numbers_is_noticed_and_paired(kfc, numbers):
    zones = np.r_[2, TODAY[1:]]
    everyone = blocks(
        (1, 2, 3), theirs=np.array(numbers)[zones].tolist(), same=(zones + 1).tolist()
    )
    as_named = kfc("audit", *BLOCKS, "--plan", "theirs", "--json")
    assert as_named["switched"] > everyone.sum() / 2
    share = f"and {everyone[0] / everyone.sum():.1%} do"
    assert [one for one in as_named["warnings"] if "--pair-zones" in one and share in one]
    paired = kfc("audit", *BLOCKS, "--plan", "theirs", "--pair-zones", "--json")
    assert paired["switched"] == everyone[0]
    assert "--pair-zones" not in kfc("audit", *BLOCKS, "--plan", "same")
    assert "No zones were paired" in kfc("audit", *BLOCKS, "--plan", "same", "--pair-zones")


def test_providences_wards_renumbered(kfc):
    path = outside("districts")[0] / "providence_blocks.zip"
    asked = path, "--weight", "TOTPOP", "--current", "WARD", "--goal", "changes"
    kfc("cluster", *asked, "--out-plan", "plan.csv")
    plan = pd.read_csv("plan.csv", dtype=str)
    plan.assign(zone=plan["zone"].astype(float).astype(int) % 15 + 1).to_csv("p.csv", index=False)
    as_named = kfc("audit", *asked, "--plan", "p.csv", "--json")
    assert as_named["switched"] == as_named["people"]
    assert kfc("audit", *asked, "--plan", "p.csv", "--pair-zones", "--json")["switched"] == 0
