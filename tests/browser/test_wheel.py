"""The installed product, away from the checkout. .ci/run installs it and sets KFC_INSTALLED."""

import json
import os
import subprocess
from pathlib import Path

import pytest
from playwright.sync_api import expect

from benchmarks.serving import serving
from kfc_app.dashboard.shell.navigation import PAGES
from kfc_app.examples import catalogue
from tests.browser import driving as user
from tests.helpers import people

ENVIRONMENT = Path(os.environ.get("KFC_INSTALLED", ""))
KFC = str(ENVIRONMENT / "bin" / "kfc")
pytestmark = pytest.mark.skipif(
    "KFC_INSTALLED" not in os.environ, reason="KFC_INSTALLED is not set"
)


def test_only_our_two_packages_are_added():
    (record,) = ENVIRONMENT.glob("lib/*/site-packages/kfc_fair*.dist-info/RECORD")
    paths = [line.split(",")[0] for line in record.read_text().splitlines()]
    assert {path.split("/")[0] for path in paths} == {
        "..",
        "kfc_core",
        "kfc_app",
        record.parent.name,
    }
    assert "kfc_core/py.typed" in paths


def test_cluster(tmp_path):
    people().to_csv(tmp_path / "p.csv", index=False)
    command = [
        KFC,
        "cluster",
        "p.csv",
        "--features",
        "age",
        "--protected",
        "sex",
        "--json",
        "--report",
        "r.html",
    ]
    assert json.loads(subprocess.check_output(command, cwd=tmp_path))["rows_used"] == 300


def test_the_dashboard_serves_every_page_and_example_with_its_theme(page, tmp_path):
    with serving([KFC, "dashboard"], tmp_path) as server:
        for example in catalogue():
            user.open_app(page, f"{server.url}/?example={example}")
            verdict = "is least reached" if example == "clinics" else "is within bounds"
            expect(page.get_by_role("heading", name=verdict)).to_be_visible()
        expect(page.get_by_test_id("stBaseButton-primary").first).to_have_css(
            "background-color", "rgb(0, 92, 148)"
        )
        titles = set()
        for title in PAGES.values():
            user.go_to(page, title)
            titles.add(page.locator("h1").inner_text())
        assert len(titles) == len(PAGES)
