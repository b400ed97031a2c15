"""Takes the manual's pictures. Run `python -m benchmarks.pictures` after a page changes."""

from playwright.sync_api import Page

from benchmarks.serving import ROOT, chromium, serving, settle
from kfc_app.examples import catalogue

# The example, the page and its tab, and the window's height.
PICTURES = {
    "overview": ("town", "Overview", "", 768),
    "venn": ("town", "Venn and joiners", "", 800),
    "sites": ("clinics", "Overview", "", 1040),
    "district": ("district", "Overview", "", 1120),
    "edit": ("district", "Clusters", "Edit", 900),
}


def _open(page: Page, example: str, title: str, tab: str) -> None:
    settle(page)
    page.locator(".st-key-source input").click()
    page.get_by_role("option", name=catalogue()[example].title).click()
    settle(page)
    page.get_by_role("link", name=title, exact=True).click()
    if tab:
        page.get_by_role("tab", name=tab).click()
    settle(page)
    for _ in range(12 * title.startswith("Venn")):  # under 100%, something is in the way
        page.locator(".st-key-venn_radius").get_by_role("slider").press("ArrowLeft")
    page.locator("h1").click()
    page.wait_for_timeout(2000)
    settle(page)


if __name__ == "__main__":
    with serving() as server, chromium() as browser:
        for name, (example, title, tab, height) in PICTURES.items():
            window = browser.new_page(viewport={"width": 1366, "height": height})
            window.goto(server.url)
            _open(window, example, title, tab)
            window.screenshot(path=ROOT / "docs" / "pictures" / f"{name}.png")
            window.close()
