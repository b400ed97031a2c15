"""What a user does in the browser."""

import pandas as pd
from playwright.sync_api import expect

from benchmarks.serving import LIVE_CHARTS, settle


def open_app(page, url):
    page.goto(url)
    settle(page)


def go_to(page, title):
    page.get_by_role("link", name=title, exact=True).click()
    settle(page)
    expect(page.get_by_test_id("stException")).to_have_count(0)


def open_tab(page, title):
    page.get_by_role("tab", name=title).click()
    settle(page)
    expect(page.get_by_test_id("stException")).to_have_count(0)


def upload(page, table, name="people.csv"):
    file = {"name": name, "mimeType": "text/csv", "buffer": table.to_csv(index=False).encode()}
    page.locator(".st-key-people_file input[type=file]").set_input_files(file)
    expect(page.locator(".st-key-source input")).to_have_value(f"Your file: {name}")
    settle(page)


def upload_sites(page, table, name="sites.csv"):
    file = {"name": name, "mimeType": "text/csv", "buffer": table.to_csv(index=False).encode()}
    page.locator("[class*=st-key-sites_file] input[type=file]").set_input_files(file)
    expect(page.get_by_text(f"sites from {name}")).to_be_visible()
    settle(page)


def add_file(page, key, path):
    """Any box empties itself when the server has taken its file."""
    box = page.locator(f".st-key-{key}")
    taken = box.locator("[class*=st-key-]").first.get_attribute("class")
    box.locator("input[type=file]").set_input_files(path)
    expect(box.locator(f"[class='{taken}']")).to_have_count(0)
    settle(page)


def press(page, name):
    page.get_by_role("button", name=name, exact=True).last.click()
    page.wait_for_timeout(300)
    settle(page)


def assignments(page, folder):
    return pd.read_csv(download(page, "Assignments (csv)", folder), dtype=str)


def choose(page, label, names):
    box = page.get_by_test_id("stMultiSelect").filter(has_text=label)
    box.scroll_into_view_if_needed()
    box.get_by_role("button", name="Clear all").click()
    settle(page)
    for name in names:
        box.get_by_role("combobox").fill(name)
        page.get_by_role("option", name=name, exact=True).click()
        settle(page)
    page.keyboard.press("Escape")


def more_settings(page):
    fold = page.locator("summary").filter(has_text="More settings")
    if fold.count() and not fold.evaluate("summary => summary.parentElement.open"):
        fold.click()
        settle(page)


def pick(page, key, words):
    """In a menu of the sidebar. Scrolling would close an open menu, so it comes first."""
    box = page.locator(f"[class*=st-key-{key}] input").first
    if not box.is_visible():
        more_settings(page)
    box.scroll_into_view_if_needed()
    page.wait_for_timeout(300)
    box.click()
    page.get_by_role("option", name=words).first.click()
    page.locator("h1").click()  # closes a menu of several choices
    settle(page)


def delta_slider(page):
    return page.locator(".st-key-delta").get_by_role("slider")


def nudge_delta(page, steps):
    for _ in range(abs(steps)):
        delta_slider(page).press("ArrowRight" if steps > 0 else "ArrowLeft")
    page.wait_for_timeout(400)
    settle(page)


def download(page, label, folder):
    with page.expect_download() as started:
        page.get_by_role("button", name=label).last.click()
    path = folder / started.value.suggested_filename
    started.value.save_as(path)
    return path


def chart_states(page):
    """What each chart that depends on the bounds has drawn."""
    return page.evaluate(
        """selector => [...document.querySelectorAll(selector)].map(
            plot => JSON.stringify([plot.data, plot.layout?.shapes]))""",
        LIVE_CHARTS,
    )


def click_at(page, x, y):
    """Plotly takes a click only on a point that the pointer has rested on."""
    page.mouse.move(x, y, steps=3)
    page.wait_for_timeout(300)
    page.mouse.click(x, y)
