"""The server's memory under a long history, and under abandoned visits. Linux only."""

import re
import time
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
from playwright.sync_api import Browser, Page

from benchmarks.measuring import print_table
from benchmarks.serving import Server, chromium, serving, settle
from kfc_app.dashboard.shell.visits import SWEEP_SECONDS
from kfc_app.dashboard.work.history import MOST_STEPS
from kfc_app.dashboard.work.keeper import CACHE_SECONDS

ROWS = 2_000
NOTE_BYTES = 15_000  # makes a file of 30 MB that is quick to cluster
STEPS_PER_UPLOAD = 5
VISITS = 20, 40, 60  # the first fit under the server's cap, and the others do not


def kept_work() -> None:
    for title, rows in (("one tab", _long_history), ("abandoned visits", _abandoned_visits)):
        with serving() as server, chromium() as browser:
            print_table(f"The server's memory: {title}", ["After", "MB"], rows(server, browser))


def _long_history(server: Server, browser: Browser) -> Iterator[tuple[str, str]]:
    page = _open(server, browser)
    yield "the first page", _megabytes(server)
    for step in range(2 * MOST_STEPS):
        if step % STEPS_PER_UPLOAD == 0:
            _upload(page, step)
        else:
            key = "ArrowRight" if step % 2 else "ArrowLeft"
            page.locator(".st-key-delta").get_by_role("slider").press(key)
            page.wait_for_timeout(300)
            settle(page)
        if step + 1 in (1, MOST_STEPS // 2, MOST_STEPS, 2 * MOST_STEPS):
            yield f"step {step + 1}", _megabytes(server)


def _abandoned_visits(server: Server, browser: Browser) -> Iterator[tuple[str, str]]:
    for visit in range(1, max(VISITS) + 1):
        page = _open(server, browser)
        if visit == 1:
            yield "the first page", _megabytes(server)
        _upload(page, visit)
        page.close()
        if visit in VISITS:
            yield f"visit {visit}", _megabytes(server)
            time.sleep(CACHE_SECONDS + 2 * SWEEP_SECONDS)
            yield f"visit {visit}, once its cache has gone", _megabytes(server)


def _open(server: Server, browser: Browser) -> Page:
    """Each page has cookies of its own, and so is a new visitor."""
    page = browser.new_page()
    page.goto(server.url)
    settle(page)
    return page


def _upload(page: Page, seed: int) -> None:
    with TemporaryDirectory() as folder:
        (path := Path(folder) / f"people{seed}.csv").write_bytes(_synthetic_file(seed))
        page.locator(".st-key-people_file input[type=file]").set_input_files(path)
        page.wait_for_selector(f'.st-key-source input[value="Your file: {path.name}"]')
        settle(page)


def _synthetic_file(seed: int) -> bytes:
    rng = np.random.default_rng(seed)
    table = pd.DataFrame(rng.normal(size=(ROWS, 2)).round(4), columns=["x", "y"])
    table["sex"] = rng.choice(["F", "M"], ROWS)
    table["note"] = [rng.bytes(NOTE_BYTES // 2).hex() for _ in range(ROWS)]
    return table.to_csv(index=False).encode()


def _megabytes(server: Server) -> str:
    found = re.search(r"VmRSS:\s*(\d+)", Path(f"/proc/{server.pid}/status").read_text())
    assert found
    return f"{int(found[1]) / 1024:,.0f}"
