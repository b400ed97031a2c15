import ast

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


@pytest.mark.parametrize(
    ("folder", "forbidden"),
    [
        ("kfc_core", ("streamlit", "plotly", "kfc_app", "pages", "benchmarks")),
        ("kfc_core/solve", ("kfc_core.tables", "kfc_core.audit", "kfc_core.baselines")),
        ("kfc_core/tables", ("kfc_core.solve", "kfc_core.audit", "kfc_core.study.analysis")),
        ("kfc_core/audit", ("kfc_core.solve", "kfc_core.study.analysis")),
        ("kfc_app", ("pages", "benchmarks")),
        ("kfc_app/figures", ("streamlit", "kfc_app.ui", "kfc_app.views")),
        ("kfc_app/ui", ("kfc_app.views",)),
        ("pages", ("kfc_core", "streamlit")),
    ],
)
def test_imports_point_one_way(folder, forbidden):
    assert [name for name in imports_under(folder) if name.startswith(forbidden)] == []


def test_the_public_names():
    assert {getattr(kfc_core, name).__name__ for name in kfc_core.__all__} == {
        "FairKCenter", "run_baseline", "Result", "KFCError", "InputError", "ImpossibleBoundsError",
        "SolverError",
    }  # fmt: skip
