import ast
import subprocess
import sys
from graphlib import TopologicalSorter

import pytest

import kfc_core
from tests.helpers import ROOT


def imports_under(folder):
    found = set()
    for path in (ROOT / folder).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                found |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                found |= {f"{node.module}.{alias.name}" for alias in node.names}
    assert found
    return found


# Each may import only what stands before it.
CORE = [
    "options",
    "model",
    "solve",
    "baselines",
    "estimators",
    "reading",
    "preparing",
    "study",
    "audit",
    "saving",
]
APP = ["figures", "report", "cli", "dashboard"]


def later(package, order):
    return [
        (f"{package.replace('.', '/')}/{name}", tuple(f"{package}.{n}" for n in order[place + 1 :]))
        for place, name in enumerate(order[:-1])
    ]


@pytest.mark.parametrize(
    ("folder", "forbidden"),
    [
        *later("kfc_core", CORE),
        *later("kfc_app", APP),
        ("kfc_core", ("streamlit", "plotly", "kfc_app", "pages", "benchmarks")),
        (
            "kfc_core/reading",
            ("kfc_core.solve", "kfc_core.model.problem", "kfc_core.model.constants"),
        ),
        ("kfc_core/preparing", ("kfc_core.solve",)),
        ("kfc_core/audit", ("kfc_core.solve",)),
        ("kfc_app", ("pages", "benchmarks")),
        ("kfc_app/figures", ("streamlit", "kfc_app.jobs")),
        (
            "kfc_app/dashboard/work",
            ("streamlit", *(f"kfc_app.dashboard.{one}" for one in ("shell", "controls", "views"))),
        ),
        ("kfc_app/dashboard/shell", ("kfc_app.dashboard.views", "kfc_app.dashboard.controls")),
        ("kfc_app/dashboard/controls", ("kfc_app.dashboard.views",)),
        ("pages", ("kfc_core", "streamlit")),
    ],
)
def test_imports_point_one_way(folder, forbidden):
    assert [name for name in imports_under(folder) if name.startswith(forbidden)] == []


def test_the_core_holds_only_its_stages():
    found = {path.stem for path in (ROOT / "kfc_core").iterdir() if not path.name.startswith("_")}
    assert found == {*CORE, "errors", "notices", "progress", "py"}


def test_only_one_folder_knows_highs():
    sources = (ROOT / "kfc_core").rglob("*.py")
    knowing = {p.parent.name for p in sources if "import highspy" in p.read_text(encoding="utf-8")}
    assert knowing == {"lp"}


def test_the_public_names():
    assert {getattr(kfc_core, name).__name__ for name in kfc_core.__all__} == {
        "FairKCenter", "run_baseline", "Result", "KFCError", "InputError", "ImpossibleBoundsError",
        "SolverError", "FairKMedian", "FairKMeans", "FairRezoning", "FairCoverage",
    }  # fmt: skip


def test_no_test_file_is_imported():
    """What tests share belongs in a module that holds no tests."""
    imported = [name.split(".") for name in imports_under("tests") if name.startswith("tests.")]
    assert [parts for parts in imported if any(part.startswith("test_") for part in parts)] == []


def is_widgets(path):
    return path.name.endswith("controls.py")


@pytest.mark.parametrize(
    "path",
    sorted((ROOT / "kfc_app/jobs").rglob("*.py")),
    ids=lambda path: f"{path.parent.name}/{path.name}",
)
def test_a_job_keeps_its_widgets_apart(path):
    """They stand between the shared controls and the pages. The rest stands under the report."""
    forbidden = ["kfc_app.report", "kfc_app.cli"]
    if is_widgets(path):
        forbidden += [f"kfc_app.dashboard.{name}" for name in ("views", "sidebar", "job_controls")]
    else:
        forbidden += ["streamlit", "kfc_app.dashboard", "kfc_app.examples"]
    tree = ast.parse(path.read_text(encoding="utf-8"))
    imported = [node.names[0].name for node in ast.walk(tree) if isinstance(node, ast.Import)]
    imported += [
        f"{node.module}.{alias.name}"
        for node in ast.walk(tree)
        if isinstance(node, ast.ImportFrom)
        for alias in node.names
    ]
    assert [name for name in imported if name.startswith(tuple(forbidden))] == []
    assert is_widgets(path) or not any("controls" in name for name in imported)


@pytest.mark.parametrize(
    "folder", ["report", "cli", "dashboard/work", "dashboard/shell", "dashboard/controls"]
)
def test_only_the_sidebar_and_the_pages_use_a_jobs_widgets(folder):
    imported = imports_under(f"kfc_app/{folder}")
    assert [n for n in imported if n.startswith("kfc_app.jobs") and "controls" in n] == []
    assert not any(name.startswith("kfc_app.dashboard.job_controls") for name in imported)


@pytest.mark.parametrize(
    ("module", "heavy"),
    [("kfc_app.cli.cluster", {"streamlit", "plotly"}), ("kfc_app.report.build", {"streamlit"})],
)
def test_a_front_end_loads_no_other(module, heavy):
    code = f"import sys, {module}; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True).split()
    assert not heavy & set(loaded)


def test_no_modules_import_each_other():
    """Imports inside functions and for type checking count too."""
    modules = {
        ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
        for package in ("kfc_core", "kfc_app")
        for path in (ROOT / package).rglob("*.py")
    }
    graph = {}
    for module, path in modules.items():
        graph[module] = set()
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module in modules:
                for alias in node.names:
                    submodule = f"{node.module}.{alias.name}"
                    graph[module].add(submodule if submodule in modules else node.module)
    TopologicalSorter(graph).prepare()  # raises CycleError
