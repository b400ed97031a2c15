"""The docs' code runs, and their references are complete."""

import doctest
import re
import shlex
import shutil
from dataclasses import fields

import pytest

from kfc_app.cli import main
from kfc_core.estimators import coverage, k_center, rezoning, totals
from kfc_core.reading.options import ReadOptions
from kfc_core.saving.settings_file import load_saved
from kfc_core.study.settings import setting_names
from tests import released
from tests.helpers import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(language):
    pattern = rf"^```{language}\n(.*?)^```"
    texts = (page.read_text(encoding="utf-8") for page in PAGES)
    found = [block for text in texts for block in re.findall(pattern, text, re.S | re.M)]
    assert found
    return found


@pytest.fixture(autouse=True)
def beside_the_examples(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "data", tmp_path / "data")
    monkeypatch.chdir(tmp_path)


def test_python_sessions():
    session = doctest.DocTestParser().get_doctest("\n".join(blocks("pycon")), {}, "docs", "", 0)
    assert doctest.DocTestRunner().run(session).failed == 0
    for estimators in (k_center, totals, rezoning, coverage):
        outcome = doctest.testmod(estimators)
        assert outcome.failed == 0 < outcome.attempted


def test_commands():
    lines = "".join(blocks("sh")).replace("\\\n", " ").splitlines()
    commands = [shlex.split(line)[1:] for line in lines if line.startswith("kfc cluster")]
    assert commands
    assert [main(command) for command in commands] == [0] * len(commands)


def test_settings_files():
    for block in blocks("json"):
        assert load_saved(block.encode()).settings.preparing.features


def test_every_flag_and_setting_is_documented():
    reference = (ROOT / "docs" / "reference.md").read_text(encoding="utf-8")
    for flag in released.flags().keys() - {"-h", "--help"}:
        assert flag in reference
    settings = (ROOT / "docs" / "settings.md").read_text(encoding="utf-8")
    for name in (*setting_names(), "reading", *(field.name for field in fields(ReadOptions))):
        assert f"`{name}`" in settings


def test_links_lead_somewhere():
    for page in PAGES:
        for target in re.findall(r"\]\((?!http)([^)#]+)", page.read_text(encoding="utf-8")):
            assert (page.parent / target).exists(), (page.name, target)


def anchors(page):
    """As GitHub makes them from the headings."""
    text = re.sub(r"^```.*?^```", "", page.read_text(encoding="utf-8"), flags=re.S | re.M)
    headings = re.findall(r"^#+ (.+)", text, re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_anchors_exist():
    broken = [
        f"{page.name}: {target}#{anchor}"
        for page in PAGES
        for target, anchor in re.findall(
            r"\]\((?!http)([^)#]*)#([^)]+)\)", page.read_text(encoding="utf-8")
        )
        if anchor not in anchors(page.parent / target if target else page)
    ]
    assert not broken
