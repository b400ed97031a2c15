"""What a program written against the first release can see.

`fixtures/released_1.json` is `describe()` at commit a56c2a7, and never changes.
"""

import inspect
import io
import json
from contextlib import redirect_stdout
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

import kfc_core
from kfc_app.cli import main
from kfc_app.cli.flags import build_parser
from tests.helpers import ROOT, baseline, fit, people
from tests.truth import random_case

TOWN = [
    *(str(ROOT / "data" / "synthetic_town.csv"), "--features", "km east,km north"),
    *("--protected", "income"),
]
SITES = ["--scale", "none", "--facilities", str(ROOT / "data" / "synthetic_town_sites.csv")]
VERSION_1 = str(ROOT / "tests" / "fixtures" / "settings_v1.json")
LINKS = [
    *(f"example={key}" for key in ("town", "mortgages", "prisoners", "pupils", "mothers")),
    "example=sixteen",
    'example=pupils&k=6&scale=rank&protected=["sex"]',
    "example=town&use_sites=false&use_delta=false&alpha=0.6&init=greedy&seed=3",
    'example=town&group_bounds=[{"column":"income","value":"lower","alpha":0.4,"beta":null}]',
    'delta=0.3&metric=manhattan&reading={"decimal":"point"}',
]


def signature(function):
    listed = inspect.signature(function).parameters.values()
    return [[p.name, p.kind.name, repr(p.default)] for p in listed]


def arguments():
    functions = kfc_core.FairKCenter, kfc_core.FairKCenter.fit, kfc_core.run_baseline
    return {function.__name__: signature(function) for function in functions}


def flags():
    commands = build_parser()._subparsers._group_actions[0].choices
    return {
        flag: {"takes_value": action.nargs != 0, "choices": list(action.choices or ())}
        for action in commands["cluster"]._actions
        for flag in action.option_strings
    }


def fits():
    found = {}
    for seed in range(12):
        case = random_case(seed, 150, 4)
        for init in ("refined", "greedy", "searched"):
            model = fit(case, init=init)
            found[f"{init} {seed}"] = [model.center_indices_.tolist(), model.lp_radius_]
        for name in ("paper", "greedy", "bera") if seed < 3 else ():
            result = baseline(name, case)
            found[f"baseline {name} {seed}"] = [result.center_indices.tolist(), result.lp_radius]
    return found


def commands():
    with TemporaryDirectory() as folder:
        table, out = Path(folder, "people.csv"), Path(folder, "out.csv")
        people().to_csv(table, index=False)
        runs = {
            "town": TOWN,
            "sites": [*TOWN, *SITES, "--delta", "0.5"],
            "shares": [*TOWN, "--alpha", "0.5", "--beta", "0.1", "-k", "7", "--seed", "2"],
            "version 1": [str(table), "--settings", VERSION_1],
            "scenario": [str(table), "--settings", VERSION_1, "--scenario", "strict"],
        }
        found = {}
        for name, words in runs.items():
            with redirect_stdout(io.StringIO()) as printed:
                assert main(["cluster", *words, "--json", "--out", str(out)]) == 0
            found[name] = json.loads(printed.getvalue()) | {"out": list(pd.read_csv(out))}
    return found


def describe(follow_link):
    return {
        "names": kfc_core.__all__,
        "arguments": arguments(),
        "flags": flags(),
        "fits": fits(),
        "commands": commands(),
        "links": {link: follow_link(link) for link in LINKS},
    }
