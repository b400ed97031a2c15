import os
import re

import pytest
from playwright.sync_api import expect

from benchmarks.serving import chromium, find_chromium, serving

expect.set_options(timeout=60_000)
OTHER_HOSTS = re.compile(r"^https?://(?!127\.0\.0\.1:)")
# Without a graphics card, drawing spinners takes as long as the work that they wait for.
NO_ANIMATIONS = """{
    const sheet = new CSSStyleSheet();
    sheet.replaceSync(`*, ::before, ::after {
        animation-duration: 0s !important;
        animation-iteration-count: 1 !important;
        transition-duration: 0s !important;
    }`);
    document.adoptedStyleSheets.push(sheet);
}"""


@pytest.fixture(scope="module")
def browser():
    if not find_chromium():
        (pytest.fail if os.environ.get("CI") else pytest.skip)(
            "no Chromium: install it or set CHROMIUM"
        )
    with chromium() as launched:
        yield launched


@pytest.fixture(scope="session")
def server():
    with serving() as running:
        yield running


@pytest.fixture
def page(browser):
    """A page that fails the test if it asks any other host for anything."""
    context = browser.new_context(viewport={"width": 1366, "height": 900})
    context.set_default_timeout(60_000)
    context.add_init_script(NO_ANIMATIONS)
    strays = []

    def refuse(route):
        strays.append(route.request.url)
        route.abort()

    context.route(OTHER_HOSTS, refuse)
    yield context.new_page()
    context.close()
    assert strays == []
