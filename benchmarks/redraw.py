"""From a move of the delta slider until every chart is redrawn, timed inside the browser."""

from collections.abc import Iterator
from pathlib import Path
from statistics import median

from playwright.sync_api import Browser, Page

from benchmarks.datasets import PAPER
from benchmarks.measuring import print_table
from benchmarks.serving import LIVE_CHARTS, chromium, find_chromium, serving, settle
from kfc_core.model.goals import GOALS, Goal

MOVES = 4
PATIENCE_MS = 120_000  # for a first answer or a whole curve, which are not timed
WATCH = """selector => {
    const plots = () => [...document.querySelectorAll(selector)];
    const before = plots().map(plot => plot._fullData);
    const app = document.querySelector('[data-testid="stApp"]');
    window.redrawn = new Promise(done => document.addEventListener('keydown', () => {
        const began = performance.now();
        let ran = false, ended = null;
        const check = () => {
            const idle = app.dataset.testScriptState === 'notRunning', now = plots();
            ran ||= !idle;
            if (ran && idle) ended ??= performance.now() - began;
            const fresh = now.length === before.length
                && now.every((plot, i) => plot._fullData && plot._fullData !== before[i]);
            if (ended && fresh) requestAnimationFrame(() => done(performance.now() - began));
            // A chart that this move leaves as it was is not drawn again.
            else if (ended && performance.now() - began > ended + 5000) done(ended);
            else setTimeout(check, 10);
        };
        check();
    }, {once: true, capture: true}));
}"""


def redraw(folder: Path | None) -> None:
    if not find_chromium():
        print("\nRedraw times need Chromium, which was not found.")
        return
    with serving() as server, chromium() as browser:

        def rows() -> Iterator[list[object]]:
            for goal in GOALS.values():
                if not goal.redraws:
                    yield from _rows(browser, server.url, goal, folder)

        header = ["Data", "Goal", "Overview", "Clusters", "Venn and joiners", "Trade-offs"]
        print_table(f"A new δ in the browser: median (slowest) of {MOVES} moves", header, rows())


def _rows(browser: Browser, url: str, goal: Goal, folder: Path | None) -> Iterator[list[object]]:
    page = browser.new_page(viewport={"width": 1366, "height": 768})
    page.set_default_timeout(PATIENCE_MS)
    page.goto(f"{url}/?example=mothers&delta=0.3&goal={goal.name}")
    yield ["Mothers example, k = 10", goal.name, *_times(page)]
    if folder:
        page.get_by_role("link", name="Overview").click()
        page.locator(".st-key-people_file input").set_input_files(PAPER["census"].path(folder))
        page.get_by_text("Guessed from your file").wait_for()
        page.get_by_text("More settings").click()
        page.get_by_placeholder("type k").fill("10")
        page.keyboard.press("Enter")
        settle(page)
        page.locator(".st-key-goal input").scroll_into_view_if_needed()
        page.wait_for_timeout(500)  # scrolling would close an open menu
        page.locator(".st-key-goal input").click()
        page.get_by_role("option", name=goal.title).click()
        for _ in range(10):
            page.locator(".st-key-delta").get_by_role("slider").press("ArrowRight")
        yield ["adult.csv, sex and race, k = 10", goal.name, *_times(page)]
    page.close()


def _times(page: Page) -> Iterator[str]:
    for title in ("Overview", "Clusters", "Venn and joiners", "Trade-offs"):
        page.get_by_role("link", name=title, exact=True).click()
        if title == "Venn and joiners":  # the diagram stays as it is while lambda does
            page.get_by_role("tab", name="Flow to clusters").click()
        seconds = []
        for _ in range(MOVES):  # always to a new value, so no result is cached
            settle(page)
            page.wait_for_timeout(1000)
            page.evaluate(WATCH, LIVE_CHARTS)
            page.locator(".st-key-delta").get_by_role("slider").press("ArrowLeft")
            seconds.append(page.evaluate("window.redrawn") / 1000)
        yield f"{median(seconds):.2f} s ({max(seconds):.2f})"
