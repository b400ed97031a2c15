"""What a program written against the third release can see.

`fixtures/released_3.json` is `describe()` at commit 733ba6f, and never changes. That commit also
saved the projects, with the flags in `SAVED`.
"""

import io
import json
from contextlib import redirect_stdout
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

import kfc_core
from kfc_app.cli import main
from kfc_app.cli.flags import build_parser
from kfc_app.examples import DATA, catalogue
from kfc_core.reading.reader import File
from kfc_core.saving.project import load_project
from kfc_core.saving.settings_file import load_saved
from tests import released, released_2
from tests.helpers import ROOT

FIXTURES = ROOT / "tests" / "fixtures"
ESTIMATORS = (*released_2.ESTIMATORS, "FairCoverage")
CITY = [
    *(str(DATA / "synthetic_city.geojson"), "--counts", "in poverty,not in poverty"),
    *("--facilities", str(DATA / "synthetic_city_clinics.csv")),
]
BOARD = [
    *(*released_2.DISTRICT, "--goal", "segregation", "--max-changes", "5%", "--contiguous"),
    *("--max-size-change", "15%", "--max-border", "1.1", "--max-detour", "1.5"),
]
REACH = [*CITY, "--goal", "coverage", "-k", "4", "--within", "1", "--min-coverage", "63%"]
RUNS = {
    "board": ["cluster", *BOARD],
    "closed": ["cluster", *released_2.DISTRICT[:5], "--goal", "changes", "--close-sites", "Maple"],
    "reach": ["cluster", *REACH],
    "audit": ["audit", *released_2.DISTRICT, "--plan", "school today", "--delta", "0.3"],
}
SAVED = {
    "project_v1_people.kfc": [*released.TOWN, "--goal", "squared"],
    "project_v1_sites.kfc": REACH,
}
# Each project, with the scenario that is asked for.
OPENED = [
    *((name, "") for name in SAVED),
    *(("project_v1.kfc", scenario) for scenario in ("", "first", "theirs.csv")),
]
LINKS = [
    "example=clinics",
    "example=clinics&job=sites&min_coverage=null&k=3&within=1.5",
    "example=district&job=plan&goal=segregation&max_changes=0.03&max_size_change=0.15",
    'example=district&job=plan&capacity=null&close_sites=["Maple"]&names=[["Hazel","North"]]',
    'example=district&job=plan&locks=[[65,"Maple"]]&delta=0.4',
    "example=pupils&merge_under=600&merge_leftover=true&as_labels=true",
]


def arguments():
    kinds = [getattr(kfc_core, name) for name in ESTIMATORS]
    return {
        **{kind.__name__: released.signature(kind) for kind in kinds},
        **{f"{kind.__name__}.fit": released.signature(kind.fit) for kind in kinds},
    }


def audit_flags():
    commands = build_parser()._subparsers._group_actions[0].choices
    return [flag for action in commands["audit"]._actions for flag in action.option_strings]


def coverage_fit():
    homes, schools = (pd.read_csv(DATA / f"synthetic_town{end}.csv") for end in ("", "_sites"))
    model = kfc_core.FairCoverage(3, within=1.5, min_coverage=0.3, random_state=0).fit(
        homes[["km east", "km north"]], sensitive_features=homes["income"], facilities=schools
    )
    fitted = [one for one in dir(model) if one.endswith("_") and not one.startswith("_")]
    return {"attributes": fitted, "objective": model.objective_}


def run(words):
    """The JSON, with the columns of both exports."""
    with TemporaryDirectory() as folder, redirect_stdout(io.StringIO()) as printed:
        out, plan = Path(folder, "out.csv"), Path(folder, "plan.csv")
        assert main([*words, "--json", "--out", str(out), "--out-plan", str(plan)]) == 0
        columns = {"out": list(pd.read_csv(out)), "out_plan": list(pd.read_csv(plan))}
    return json.loads(printed.getvalue()) | columns


def commands():
    return {name: run(words) for name, words in RUNS.items()}


def all_settings(saved):
    every = {"": saved.settings, **saved.scenarios}
    return {name: released_2.as_json(settings) for name, settings in every.items()}


def saved_settings():
    return all_settings(load_saved((FIXTURES / "settings_v3.json").read_bytes()))


def projects():
    found = {}
    for name, scenario in OPENED:
        project = load_project(File(name, (FIXTURES / name).read_bytes()))
        plan = project.scenario_plans[scenario] if scenario else project.plan
        words = ["audit", str(FIXTURES / name), *(["--scenario", scenario] if scenario else [])]
        found[f"{name} {scenario}"] = {
            "files": {part: [file.name, file.digest] for part, file in project.files.items()},
            "settings": all_settings(project.saved)[scenario],
            "sizes": pd.Series(plan.names)[plan.zones].value_counts().to_dict(),
            "figures": run(words),
        }
    return found


def describe():
    return {
        "names": kfc_core.__all__,
        "arguments": arguments(),
        "flags": released.flags(),
        "audit_flags": audit_flags(),
        "coverage_fit": coverage_fit(),
        "commands": commands(),
        "links": {link: released_2.follow_link(link) for link in LINKS},
        "presets": {key: released_2.as_json(one.preset) for key, one in catalogue().items()},
        "settings": saved_settings(),
        "projects": projects(),
    }
