"""Short ways to call the package."""

import json
import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from kfc_core import FairKCenter, run_baseline
from kfc_core.audit.cautions import all_notices
from kfc_core.reading.options import ReadOptions
from kfc_core.reading.reader import File, read_table
from kfc_core.study.analysis import Analysis, Study
from kfc_core.study.settings import Settings

ROOT = Path(__file__).resolve().parents[1]
OUTSIDE_DATA = Path(os.environ.get("KFC_DATA", ROOT.parent / "shared" / "data"))
HOSTILE = ["<b>x</b>", "![a](b)", "=1+1"]


def fit(case, **options):
    model = FairKCenter(case.k, metric=case.metric, **case.bounds, **{"random_state": 0} | options)
    return model.fit(case.X, sensitive_features=case.groups, facilities=case.facilities)


def baseline(name, case, **options):
    return run_baseline(
        name, case.X, sensitive_features=case.groups, n_clusters=case.k, metric=case.metric,
        facilities=case.facilities, random_state=0, **case.bounds, **options,
    )  # fmt: skip


def as_file(content, name="people.csv"):
    if isinstance(content, pd.DataFrame):
        content = content.to_csv(index=False)
    return File(name, content.encode() if isinstance(content, str) else content)


def read(content, **options):
    return read_table(as_file(content), ReadOptions(**options))


def settings_with(features, protected, **others):
    return Settings().changed(features=features, protected=protected, **others)


def analyse(content, features=("x",), protected=("g",), sites=None, **settings):
    study = Study(as_file(content), sites and as_file(sites, "sites.csv"))
    return study.analyse(
        settings_with(features, protected, **{"k": 2, "use_sites": bool(sites)} | settings)
    )


def said(thing):
    notices = all_notices(thing) if isinstance(thing, Analysis) else thing.notices
    return " ".join(map(str, notices))


def holds_all_of(written, original):
    return all(
        holds_all_of(written[name], value) if isinstance(value, dict) else written[name] == value
        for name, value in original.items()
    )


def people(n=300, seed=0):
    """A synthetic table in which income follows sex and age follows race."""
    rng = np.random.default_rng(seed)
    sex, race = rng.integers(2, size=n), rng.choice(3, n, p=[0.5, 0.3, 0.2])
    return pd.DataFrame(
        {
            "id": np.arange(n) + 1,
            "age": (rng.normal(35, 8, n) + 9 * race).round().astype(int),
            "income": (rng.normal(30_000, 7_000, n) + 12_000 * sex).round(2),
            "savings": rng.normal(0, 900, n).round(1),
            "sex": np.array(["F", "M"])[sex],
            "race": np.array(["A", "B", "C"])[race],
            "region": rng.choice(["north", "south"], n),
        }
    )


def hostile_people():
    table = people(120).rename(
        columns={"age": HOSTILE[0], "race": HOSTILE[1], "income": HOSTILE[2]}
    )
    table[HOSTILE[1]] = table[HOSTILE[1]].map(dict(zip("ABC", HOSTILE, strict=True)))
    return table


def outside(folder):
    """The description of a folder of real data that is not part of the project."""
    path = OUTSIDE_DATA / folder / "expected.json"
    if not path.exists():
        pytest.skip(f"the {folder} data is not here; set KFC_DATA to its parent folder")
    return path.parent, json.loads(path.read_text(encoding="utf-8"))
