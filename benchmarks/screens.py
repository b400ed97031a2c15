"""Every page and tab in Chromium, at two sizes, light and dark: text that is hard to read."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import product
from pathlib import Path
from typing import Any

from playwright.sync_api import Page

from benchmarks.measuring import print_table
from benchmarks.serving import chromium, find_chromium, serving, settle
from kfc_app.dashboard.shell.navigation import PAGES
from kfc_app.examples import catalogue

SIZES = (1366, 768), (1920, 1080)
EXAMPLES = "town", "clinics", "district"  # one for each job
FAULTS = "faint", "cut", "overlapping", "unreachable"
PATIENCE_MS = 120_000


def look(page: Page) -> dict[str, Any]:
    return page.evaluate(Path(__file__).with_name("screen.js").read_text(encoding="utf-8"))


def screens() -> None:
    if not find_chromium():
        print("\nLooking at the pages needs Chromium, which was not found.")
        return
    rows: list[list[object]] = []
    places = defaultdict(list)
    with serving() as server, chromium() as browser:
        for (width, height), theme in product(SIZES, ("light", "dark")):
            page = browser.new_page(viewport={"width": width, "height": height})
            page.emulate_media(color_scheme="dark" if theme == "dark" else "light")
            page.set_default_timeout(PATIENCE_MS)
            page.goto(server.url)
            settle(page)
            page.wait_for_selector(".barlayer .point")
            first, seen = look(page), [(name, look(page)) for name in _views(page)]
            for (name, found), fault in product(seen, FAULTS):
                for text in found[fault]:
                    places[f"{fault}: {text[:60]}"].append(f"{name}, {width}, {theme}")
            counts = (sum(len(found[fault]) for _, found in seen) for fault in FAULTS)
            start = len(first["words"]), first["controls"], first["folds"]
            rows.append([f"{width} x {height}, {theme}", *start, len(seen), *counts])
            page.close()
    header = ["Screen", "First: words", "controls", "folds", "Views", *map(str.capitalize, FAULTS)]
    print_table("What the pages show", header, rows)
    for fault, where in places.items():
        print(f"- {fault} [{len(where)} times, first in {where[0]}]")


def _views(page: Page) -> Iterator[str]:
    """Opens each in turn."""
    for key in EXAMPLES:
        page.locator(".st-key-source input").click()
        page.get_by_role("option", name=catalogue()[key].title).click()
        for title in PAGES.values():
            if title == "Learn" and key != EXAMPLES[0]:  # it has its own data
                continue
            page.get_by_role("link", name=title, exact=True).click()
            settle(page)
            yield f"{key}: {title}"
            tabs = page.locator("[role=tab], .st-key-lesson_step [role=radio]")
            for position in range(1, tabs.count()):
                tabs.nth(position).click()
                settle(page)
                yield f"{key}: {title}: {tabs.nth(position).inner_text()}"
