"""Measuring any plan, locking rows, and keeping the work in a project."""

import io
import json
import re
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from kfc_app.cli import main
from kfc_core import InputError
from kfc_core.reading.limits import FileLimits
from kfc_core.reading.reader import File
from kfc_core.saving.project import CONTENTS, load_project
from kfc_core.study import analysis
from tests.helpers import ROOT, people
from tests.maps import collection, rook_pairs, squares

SIDE, SITES = 5, np.array(["Elm", "Oak", "Yew"])
PAIRS, TODAY = np.array(rook_pairs(SIDE)), np.repeat([0, 0, 1, 2, 2], SIDE)
FILES = "blocks.geojson", "--facilities", "sites.csv", "--travel", "od.csv", "--capacity", "seats"
ASKED = *FILES, "--counts", "low,other", "--current", "school", "--goal", "segregation"
RULES = "--max-changes", "20%", "--max-size-change", "0.25", "--max-detour", "1.8"
RULES += "--max-border", "1.5", "--contiguous", "--delta", "0.25", "--max-distance", "8.5"


@pytest.fixture
def kfc(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def run(*flags, status=0):
        assert main([*map(str, flags)]) == status
        out, err = capsys.readouterr()
        return json.loads(out) if "--json" in flags and not status else out + err

    return run


def district(seed=0, **columns):
    rng = np.random.default_rng(seed)
    counts, trips = rng.integers(1, 9, (SIDE**2, 2)), rng.uniform(4, 9, (SIDE**2, 3)).round(2)
    trips[np.arange(SIDE**2), TODAY] = 4.5
    seats = np.bincount(TODAY, counts.sum(axis=1)) + 12
    ids = [f"B{row}" for row in range(SIDE**2)]
    table = {"block": ids, "low": counts[:, 0].tolist(), "other": counts[:, 1].tolist()}
    shapes = collection(squares(SIDE), **table, school=SITES[TODAY], **columns)
    Path("blocks.geojson").write_bytes(shapes)
    pd.DataFrame({"school": SITES, "seats": seats}).to_csv("sites.csv", index=False)
    pd.DataFrame(trips, pd.Index(ids, name="block"), SITES).to_csv("od.csv")
    return counts, trips, seats


def pieces(plan, zone):
    piece = {row: {row} for row in np.flatnonzero(plan == zone)}
    for a, b in PAIRS[(plan[PAIRS] == zone).all(axis=1)]:
        piece |= dict.fromkeys(both := piece[a] | piece[b], both)
    return len(set(map(frozenset, piece.values())))


@pytest.mark.parametrize("seed", range(12))
def test_an_audit_is_a_recount(kfc, seed):
    rng = np.random.default_rng(seed)
    plan = np.where(rng.random(SIDE**2) < seed / 25, rng.integers(3, size=SIDE**2), TODAY)
    counts, trips, seats = district(seed, proposed=SITES[plan])
    got = kfc("audit", *ASKED, *RULES, "--plan", "proposed", "--json")
    everyone, own = counts.sum(axis=1), trips[np.arange(SIDE**2), plan]
    inside = np.array([counts[plan == zone].sum(axis=0) for zone in range(3)])
    sizes, today = inside.sum(axis=1), np.bincount(TODAY, everyone)
    overall, border = counts.sum(axis=0) / counts.sum(), np.ptp(plan[PAIRS], axis=1).astype(bool)
    misses = inside - inside.clip(np.outer(sizes, overall * 0.75), np.outer(sizes, overall / 0.75))
    figures = {
        "objective": np.abs(np.subtract(*(inside / counts.sum(axis=0)).T)).sum() / 2,
        "switched": everyone[plan != TODAY].sum(),
        "cluster_sizes": sizes.tolist(),
        "radius": own.max(),
        "mean_distance": own @ everyone / everyone.sum(),
        "border": border.sum(),
        "max_violation": np.abs(misses).max(),
    }
    broken = {
        "delta": figures["max_violation"] > 1e-9,
        "max-changes": figures["switched"] > 0.2 * everyone.sum(),
        "max-distance": own.max() > 8.5,
        "max-detour": own.max() > 1.8 * 4.5,
        "max-size-change": (np.abs(sizes / today - 1) > 0.25).any(),
        "max-border": border.sum() > 1.5 * 2 * SIDE,
        "capacity": (sizes > seats).any(),
        "contiguous": any(pieces(plan, zone) > 1 for zone in range(3)),
    }
    assert {name: got[name] for name in figures} == {
        n: pytest.approx(v) for n, v in figures.items()
    }
    assert set(got["broken_rules"]) == {flag for flag, is_so in broken.items() if is_so}
    assert (got["objective_lower_bound"], got["lp_radius"]) == (None, None)
    said = kfc("audit", *ASKED, *RULES, "--plan", "proposed")
    verdicts = {0: "meets every rule.", 1: "breaks 1 rule."}
    count = sum(broken.values())
    verdict = verdicts.get(count, f"breaks {count} rules.")
    assert re.findall(r"meets every rule\.|breaks \d+ rules?\.", said) == [verdict]
    assert ("The seats: “" in said) == broken["capacity"]
    assert "nothing is proven" in said and "No trip is over" not in said


def test_our_own_plan_audits_to_its_own_figures(kfc):
    district()
    solved = kfc("cluster", *ASKED, *RULES, "--out-plan", "plan.csv", "--out", "all.csv", "--json")
    for plan in ("plan.csv", "all.csv"):
        audited = kfc("audit", *ASKED, *RULES, "--plan", plan, "--json")
        assert audited["broken_rules"] == []
        for name in ("objective", "switched", "cluster_sizes", "centers", "border", "radius"):
            assert audited[name] == solved[name]


def test_clusters_that_somebody_already_has(kfc):
    table = people(90).assign(team=lambda t: np.where(t.age > 40, "Old hands", "Juniors"))
    table.to_csv("people.csv", index=False)
    asked = "people.csv", "--features", "age,income", "--protected", "race", "--plan", "team"
    got = kfc("audit", *asked, "--alpha", "0.6", "--json", "--out", "out.csv", "--report", "r.html")
    inside = pd.crosstab(table.team, table.race)
    assert got["cluster_sizes"] == inside.sum(axis=1).tolist()
    assert got["max_violation"] == pytest.approx(
        inside.sub(0.6 * inside.sum(axis=1), 0).max(axis=None)
    )
    assert got["broken_rules"] == ["alpha"]
    assert pd.read_csv("out.csv")["cluster_name"].tolist() == table.team.tolist()


def test_a_plan_may_have_its_own_names_and_more_zones(kfc):
    district(other_plan=[*"x" * 10, *"y" * 5, *"z" * 9, "w"])
    asked = "blocks.geojson", *ASKED[len(FILES) :], "--plan", "other_plan", "--json"
    got = kfc("audit", *asked)
    assert (got["centers"], got["switched"]) == ([*SITES, "w"], got["cluster_sizes"][3])
    assert "“x” for “Elm”" in " ".join(got["warnings"])


@pytest.mark.parametrize("today", [(), ("--current", "theirs")])
def test_a_slip_in_a_zones_name_is_named(kfc, today):
    district(theirs=["elm.", *SITES[TODAY][1:]])
    said = kfc("audit", "blocks.geojson", "--counts", "low,other", "--plan", "theirs", *today)
    assert "look alike" in said and "“Elm”" in said and "“elm.”" in said


def test_plans_that_do_not_fit_or_have_no_route(kfc):
    district(blank=["", *SITES[TODAY[1:]]], unknown=["Ash", *SITES[TODAY[1:]]])
    assert "no zone to 1 row with people: “B0”" in kfc("audit", *ASKED, "--plan", "blank", status=2)
    assert "“Ash”" in kfc("audit", *ASKED, "--plan", "unknown", status=2)
    assert "needs a plan" in kfc("audit", *ASKED, status=2)
    district(far=["Yew", *SITES[TODAY[1:]]])
    pd.read_csv("od.csv").mask(lambda t: (t.index == 0)[:, None] & (t.columns == "Yew")).to_csv(
        "od.csv"
    )
    got = kfc("audit", *ASKED[:5], *ASKED[7:], "--plan", "far", "--json", "--report", "r.html")
    assert (got["broken_rules"], got["radius"], got["mean_distance"]) == (["travel"], None, None)


@pytest.mark.parametrize("goal", ["radius", "mean", "changes", "segregation"])
def test_a_column_of_locks(kfc, goal):
    district(keep=["yew", *[""] * 23, "Yew"], typo=["Yes", *[""] * 24])
    asked = *ASKED, "--goal", goal, "-k", 3, "--delta", 0.9
    kfc("cluster", *asked, "--lock", "keep", "--out-plan", "plan.csv")
    assert pd.read_csv("plan.csv")["zone"][[0, 24]].tolist() == ["Yew", "Yew"]
    assert "“B0” is locked (--lock) to “Yes”" in kfc("cluster", *asked, "--lock", "typo", status=2)
    audited = kfc("audit", *asked, "--lock", "keep", "--plan", "school", "--json")
    assert audited["broken_rules"] == ["lock"]


def saved(kfc):
    district()
    return kfc("cluster", *ASKED, *RULES, "--save-project", "work.kfc", "--json")


def no_solving(*_):
    raise AssertionError("it solved")


def test_a_project_shows_the_same_plan_without_solving(kfc, monkeypatch, tmp_path):
    first = saved(kfc)
    for name in ("blocks.geojson", "sites.csv", "od.csv"):
        (tmp_path / name).unlink()
    looser = kfc("cluster", "work.kfc", "--max-changes", "40%", "--json")
    assert looser["objective"] <= first["objective"]
    monkeypatch.setattr(analysis, "solve", no_solving)
    assert kfc("cluster", "work.kfc", "--json", "--save-project", "work.kfc") == first
    assert kfc("audit", "work.kfc", "--json") == first | {"origin": "solved", "broken_rules": []}
    stricter = kfc("audit", "work.kfc", "--max-changes", 1, "--json")
    assert stricter["origin"] == "earlier"
    assert (stricter["broken_rules"], stricter["objective_lower_bound"]) == (["max-changes"], None)


@pytest.mark.parametrize("goal", ["radius", "squared"])
def test_so_does_one_of_single_people(kfc, monkeypatch, goal):
    people(90).to_csv("people.csv", index=False)
    asked = "people.csv", "--features", "age,income", "--protected", "race", "--goal", goal
    first = kfc("cluster", *asked, "--save-project", "work.kfc", "--json")
    monkeypatch.setattr(analysis, "solve", no_solving)
    assert kfc("cluster", "work.kfc", "--json") == first


def test_a_plan_that_somebody_made_is_not_lost_to_a_new_one(kfc):
    district(theirs=SITES[np.roll(TODAY, 1)])
    first = kfc("audit", *ASKED, "--plan", "theirs", "--save-project", "work.kfc", "--json")
    assert "keeps it, as a scenario" in kfc(
        "cluster", "work.kfc", "--seed", 1, "--save-project", "work.kfc"
    )
    assert kfc("cluster", "work.kfc", "--scenario", "Set aside", "--json") == first


def test_locks_and_names_of_a_settings_file_must_fit(kfc):
    district()
    misfits = {
        "another table": {"locks": [[1, "Oak"]], "locks_table": "0" * 12},
        "another zone has or had": {"names": [["Elm", "Oak"], ["Oak", "Elm"]]},
    }
    for message, values in misfits.items():
        Path("s.json").write_text(
            json.dumps({"format": "kfc-settings", "version": 3, "settings": values})
        )
        assert message in kfc("cluster", *ASKED, "--settings", "s.json", status=2)


def test_todays_plan_audited_against_itself_changes_nothing(kfc):
    district()
    said = kfc(
        "audit",
        "blocks.geojson",
        "--counts",
        "low,other",
        "--current",
        "school",
        "--plan",
        "school",
    )
    assert "Nobody changes site" in said and "Nobody's trip grows" in said


def test_numbered_sites_keep_their_exports(kfc):
    district(ward=(TODAY + 1).tolist())
    asked = "blocks.geojson", "--counts", "low,other", "--current", "ward", "--goal", "changes"
    assert "Zone 1: " in kfc("cluster", *asked, "--out", "out.csv")
    assert "site_name" not in (rows := pd.read_csv("out.csv"))
    assert set(rows["site"]) == set(rows["site_today"]) == {1, 2, 3}


def repacked(data, change):
    with (
        zipfile.ZipFile(io.BytesIO(data)) as old,
        zipfile.ZipFile(held := io.BytesIO(), "w") as new,
    ):
        new.comment = old.comment
        for name in old.namelist():
            new.writestr(name, change(name, old.read(name)))
    return held.getvalue()


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda data: data[: len(data) // 2], "cut off or damaged"),
        (lambda data: data[:900] + b"x" * 9 + data[909:], "cut off or damaged"),
        (lambda data: b"block,low\n", "no project of this program"),
        (lambda data: repacked(data, lambda _, d: d.replace(b'"low": 7', b'"low": 9')), "altered"),
        (lambda data: repacked(data, lambda _, d: d.replace(b'"notes"', b'"Notes"')), "altered"),
        (
            lambda data: repacked(
                data,
                lambda n, d: d.replace(b'"version": 2', b'"version": 3') if n == CONTENTS else d,
            ),
            "version 3.*Upgrade",
        ),
    ],
)
def test_a_spoiled_project(kfc, spoil, message):
    saved(kfc)
    with pytest.raises(InputError, match=message):
        load_project(File("work.kfc", spoil(Path("work.kfc").read_bytes())))


def test_the_limits_apply_inside_a_project(kfc):
    saved(kfc)
    with pytest.raises(InputError, match="unpacks to more than the limit"):
        load_project(
            File("a.kfc", Path("work.kfc").read_bytes(), limits=FileLimits(5_000, 1, 1, 1))
        )


def test_a_failed_save_leaves_the_old_project(kfc, monkeypatch, tmp_path):
    saved(kfc)
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}

    def disk_is_full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("os.fsync", disk_is_full)
    assert "No space" in kfc(
        "cluster", "work.kfc", "--seed", 1, "--save-project", "work.kfc", status=2
    )
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_a_version_1_project_opens_whole(kfc, monkeypatch):
    monkeypatch.setattr(analysis, "solve", no_solving)
    path = ROOT / "tests" / "fixtures" / "project_v1.kfc"
    expected = json.loads(path.with_suffix(".json").read_text(encoding="utf-8"))
    for scenario, figures in expected.items():
        got = kfc("audit", path, "--json", *(["--scenario", scenario] if scenario else []))
        assert got["objective"] == pytest.approx(figures.pop("objective"))
        assert {name: got[name] for name in figures} == figures
    project = load_project(File(path.name, path.read_bytes()))
    assert project.saved.settings.names == (("Elm", "Elm Street"),)
    assert project.saved.settings.request.locks == ((1, "Oak"),)
    assert set(project.files) == {"people", "sites", "travel", "plan theirs.csv"}
