"""What a program written against the second release can see.

`fixtures/released_2.json` is `describe()` at commit 13a85c5, and never changes.
"""

import io
import json
from contextlib import redirect_stdout
from pathlib import Path
from tempfile import TemporaryDirectory
from urllib.parse import parse_qsl

import pandas as pd

import kfc_core
from kfc_app.cli import main
from kfc_app.dashboard.links import from_query
from kfc_app.examples import DATA, catalogue
from kfc_core.saving.settings_file import load_saved, plain_values
from tests import released
from tests.helpers import ROOT

ESTIMATORS = ("FairKCenter", "FairKMedian", "FairKMeans", "FairRezoning")
VERSION_2 = ROOT / "tests" / "fixtures" / "settings_v2.json"
GROUPS = ["lower income", "middle income", "higher income"]
DISTRICT = [
    *(str(DATA / "synthetic_district.geojson"), "--counts", ",".join(GROUPS)),
    *("--current", "school today", "--capacity", "seats"),
    *("--facilities", str(DATA / "synthetic_district_schools.csv")),
    *("--travel", str(DATA / "synthetic_district_minutes.csv")),
]
RUNS = {
    "mean": [*released.TOWN, "--goal", "mean", "--max-size", "300"],
    "squared": [*released.TOWN, "--goal", "squared", "--equal-sizes"],
    "kept": [*released.TOWN, *released.SITES, "--capacity", "seats", "-k", "6", "--delta", "0.5"],
    "changes": [*DISTRICT, "--goal", "changes"],
    "one piece": [*DISTRICT, "--goal", "changes", "--delta", "0.4", "--contiguous"],
    "detour": [*DISTRICT, "--goal", "changes", "--delta", "0.3", "--max-detour", "2"],
    "areas by radius": [*DISTRICT, "--delta", "0.3"],
    "areas by mean": [*DISTRICT, "--goal", "mean", "--delta", "0.3"],
}
LINKS = [
    "example=district",
    "example=district&job=plan&delta=0.35&contiguous=true&max_detour=1.5",
    "example=district&use_travel=false&capacity=null&goal=mean",
    "example=montreal",
    "example=montreal&contiguous=true",
    "example=town&job=sites&goal=mean&min_size=200&max_distance=4.0",
    "example=pupils&goal=squared&equal_sizes=true&scale=percentile&init=blind",
]


def arguments():
    kinds = [getattr(kfc_core, name) for name in ESTIMATORS]
    return {
        **{kind.__name__: released.signature(kind) for kind in kinds},
        **{f"{kind.__name__}.fit": released.signature(kind.fit) for kind in kinds},
    }


def fits():
    features = json.loads((DATA / "synthetic_district.geojson").read_text())["features"]
    blocks, found = pd.DataFrame(feature["properties"] for feature in features), {}
    for name in ESTIMATORS:
        model = getattr(kfc_core, name)(delta=0.25, random_state=0).fit(
            None,
            travel=pd.read_csv(DATA / "synthetic_district_minutes.csv").drop(columns="block"),
            capacity=pd.read_csv(DATA / "synthetic_district_schools.csv")["seats"],
            group_counts=blocks[GROUPS],
            current=blocks["school today"],
        )
        fitted = [one for one in dir(model) if one.endswith("_") and not one.startswith("_")]
        found[name] = {"attributes": fitted, "objective": model.objective_}
    return found


def commands():
    with TemporaryDirectory() as folder:
        out, found = Path(folder, "out.csv"), {}
        for name, words in RUNS.items():
            with redirect_stdout(io.StringIO()) as printed:
                assert main(["cluster", *words, "--json", "--out", str(out)]) == 0
            found[name] = json.loads(printed.getvalue()) | {"out": list(pd.read_csv(out))}
    return found


def as_json(settings):
    return json.loads(json.dumps(plain_values(settings)))


def follow_link(link):
    key, settings = from_query(dict(parse_qsl(link)))
    result = catalogue()[key].study().analyse(settings).result
    return {"settings": as_json(settings), "objective": result.objective}


def saved_settings():
    saved = load_saved(VERSION_2.read_bytes())
    return {name: as_json(one) for name, one in {"": saved.settings, **saved.scenarios}.items()}


def describe():
    return {
        "names": kfc_core.__all__,
        "arguments": arguments(),
        "flags": released.flags(),
        "fits": fits(),
        "commands": commands(),
        "links": {link: follow_link(link) for link in LINKS},
        "presets": {key: as_json(example.preset) for key, example in catalogue().items()},
        "settings": saved_settings(),
    }
