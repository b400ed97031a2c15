"""Refusals name their causes, and each remedy that they offer gives a plan."""

import json
import re
import shlex

import numpy as np
import pandas as pd
import pytest

from kfc_app.cli import main
from kfc_core import FairKMedian, FairRezoning, InputError

SITES = pd.DataFrame(
    {"name": ["Ash", "Box", "Cot", "Den", "Elm"], "x": [0, 3, 6, 9, 11], "seats": [6, 1, 5, 1, 4]}
)
PEOPLE = pd.DataFrame(
    {
        "id": [f"{number:03}" for number in range(12)],
        "x": range(12),
        "today": ["Ash"] * 3 + ["Box"] + ["Cot"] * 4 + ["Den"] + ["Elm"] * 3,
    }
)
COMMON = "cluster people.csv --features x --scale none --facilities sites.csv --id id"
REZONE = "--goal changes --current today"


@pytest.fixture
def kfc(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    SITES.to_csv("sites.csv", index=False)
    PEOPLE.assign(fixed=PEOPLE["today"]).to_csv("people.csv", index=False)

    def run(flags, status):
        found = main(shlex.split(f"{COMMON} {flags}"))
        printed = capsys.readouterr()
        assert found == status, printed.err
        return printed

    return run


def tips(printed):
    return printed.err.splitlines()[0].partition(" Try ")[2].split(" or ")


@pytest.mark.parametrize(
    ("flags", "causes", "offered"),
    [
        ("-k 3 --keep-sites Ash,Box,Den", "Box Den", ["-k 4", "--keep-sites Ash,Box"]),
        ("-k 3 --close-sites Cot,Box", "Cot", ["--close-sites Box"]),
        ("-k 3 --keep-sites Box --close-sites Cot", "Box Cot", ["-k 4", "--close-sites ''"]),
        (f"{REZONE} --close-sites Box,Ash --keep-sites Den", "Ash Box", ["--close-sites Box"]),
        (f"{REZONE} --close-any 3 --keep-sites Box", "Box", ["--close-any 2"]),
    ],
)
def test_a_lack_of_seats_names_its_causes_and_what_works(kfc, flags, causes, offered):
    flags += " --capacity seats"
    printed = kfc(flags, 2)
    assert sorted(re.findall(r"“(\w+)” with \d+ seat", printed.err)) == causes.split()
    assert tips(printed) == offered
    for tip in tips(printed):
        kfc(f"{flags} {tip}", 0)


def test_a_larger_k_is_offered_only_where_it_works(kfc):
    assert tips(kfc("-k 2 --capacity seats", 2)) == ["-k 3"]
    assert "-k" not in tips(kfc("-k 2 --capacity seats --min-size 5", 2))[0]
    # Counting finds room in three sites, but the trips need all five.
    assert "-k 4" in tips(kfc("-k 2 --capacity seats --max-distance 2", 2))


def test_python_names_the_sites_by_their_labels():
    sites = SITES.set_index("name")
    with pytest.raises(InputError, match=r"“Box” with 1 seat.*“Cot” with 5 seats"):
        FairKMedian(3).fit(
            PEOPLE[["x"]], facilities=sites[["x"]], capacity=sites["seats"],
            keep=["Box"], close=["Cot"],
        )  # fmt: skip


@pytest.mark.parametrize("rule", ["--close-sites Cot,Den", "--max-size 3"])
def test_the_file_of_locks_releases_those_in_the_way(kfc, rule):
    flags = f"{REZONE} --lock fixed {rule}"
    assert "--out-locks FILE" in kfc(flags, 2).err
    flags += " --out-locks locks.csv"
    assert "add --lock locks.csv" in kfc(flags, 2).err
    locks = pd.read_csv("locks.csv", dtype=str).set_index("id")
    released = locks["released_from"].dropna().tolist()
    assert released == (["Cot"] * 4 + ["Den"] if "close" in rule else ["Cot"])
    assert len(locks) == len(PEOPLE)
    kfc(f"{flags} --lock locks.csv --out rows.csv", 0)
    sites = pd.read_csv("rows.csv", dtype=str).set_index("id")["site"]
    staying = locks["site"].dropna()
    assert sites[staying.index].tolist() == staying.tolist()


def test_a_lock_set_by_hand_is_released_with_the_columns_lock_under_it(kfc, tmp_path):
    settings = {"lock": "fixed", "locks": [[4, "Den"]], "close_sites": ["Box", "Den"]}
    document = {"format": "kfc-settings", "version": 4, "settings": settings}
    (tmp_path / "s.json").write_text(json.dumps(document))
    kfc(f"{REZONE} --settings s.json --out-locks locks.csv", 2)
    assert pd.read_csv("locks.csv")["released_from"].count() == 2
    kfc(f"{REZONE} --settings s.json --lock locks.csv", 0)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("id\n001\n", "has one column"),
        ("id,site\n077,Ash\n", "“077”, which is no “id”"),
        ("id,site\n001,Ash\n001,Box\n", "to both “Ash” and “Box”"),
        ("today,site\nAsh,Box\n", "several rows"),
        ("row number,site\n2,Fir\n", "“001” is locked (--lock) to “Fir”"),
    ],
)
def test_a_faulty_file_of_locks_is_refused(kfc, tmp_path, text, words):
    (tmp_path / "locks.csv").write_text(text)
    assert words in kfc("--lock locks.csv", 2).err


@pytest.mark.parametrize("has_labels", [True, False])
def test_python_lists_the_locks_as_fit_takes_them(has_labels):
    people, sites = PEOPLE.set_index("id"), SITES.set_index("name")[["x"]]
    X, today, closed = people[["x"]], people["today"], ["Cot"]
    if not has_labels:
        X, today, closed = X.to_numpy(), sites.index.get_indexer(today), [2]
        sites = sites.to_numpy()
    data = {"facilities": sites, "current": today, "close": closed}
    with pytest.raises(InputError, match="release the 4 locks") as refusal:
        FairRezoning().fit(X, **data, locked=today)
    locks = refusal.value.locks
    in_the_way = people.index[4:8] if has_labels else range(4, 8)
    assert locks["released_from"].dropna().to_dict() == dict.fromkeys(in_the_way, closed[0])
    model = FairRezoning().fit(X, **data, locked=locks["site"].to_dict())
    assert np.flatnonzero(model.switched_).tolist() == [4, 5, 6, 7]


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("-k 3", "closes none. To have 3, give --close-any 2 "),
        ("-k 3 --close-sites Box", "that you name. To have 3, give --close-any 1 "),
        ("-k 2 --close-any 1", "sets their number. To have 2, give --close-any 3 "),
        ("-k 2 --capacity seats", "--close-any 3, which these rules do not allow"),
        ("-k 6", "too few sites"),
    ],
)
def test_a_k_that_has_no_effect_points_to_close_any(kfc, flags, words):
    assert words in kfc(f"{REZONE} {flags}", 0).err


def test_a_warning_offers_no_rule_that_cannot_be_met(kfc):
    flags = "--goal changes --current today --max-size 3"  # “Cot” must lose a quarter
    printed = kfc(flags, 0)
    assert "in size by over 15%" in printed.err
    assert "Try --max-size-change" not in printed.err
    kfc(f"{flags} --max-size-change 0.15", 2)
