"""The report on paper."""

import re

import pytest
from playwright.sync_api import expect

from kfc_app.cache import Cache
from kfc_app.examples import catalogue
from kfc_app.report.build import build_report


def pages(page, paper):
    return len(re.findall(rb"/Type\s*/Page\b", page.pdf(format=paper)))


@pytest.mark.parametrize("key", ["district", "clinics", "town"])
def test_two_pages_are_enough_and_the_appendix_starts_its_own(page, tmp_path, key):
    example, path = catalogue()[key], tmp_path / "report.html"
    study = example.study(Cache(10**8, 100))
    path.write_text(build_report(study.analyse(example.preset), study=study), encoding="utf-8")
    page.goto(path.as_uri())
    expect(page.locator(".js-plotly-plot").first).to_be_visible()
    assert pages(page, "Letter") <= 6
    page.add_style_tag(content="#appendix ~ * { display: none }")
    assert [pages(page, paper) for paper in ("A4", "Letter")] == [3, 3]
    page.add_style_tag(content="#appendix { display: none }")
    assert [pages(page, paper) for paper in ("A4", "Letter")] == [2, 2]
