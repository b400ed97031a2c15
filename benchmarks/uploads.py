"""The server's memory over many uploads in one tab, and after the tab is closed. Linux only."""

import re
import time
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

from benchmarks.measuring import print_table
from benchmarks.serving import chromium, serving, settle

UPLOADS = 20
ROWS = 2_000
NOTE_BYTES = 15_000  # makes a file of 30 MB that is quick to cluster
SESSION_SECONDS = 120  # Streamlit's server.disconnectedSessionTTL


def _synthetic_file(seed: int) -> bytes:
    rng = np.random.default_rng(seed)
    table = pd.DataFrame(rng.normal(size=(ROWS, 2)).round(4), columns=["x", "y"])
    table["sex"] = rng.choice(["F", "M"], ROWS)
    table["note"] = [rng.bytes(NOTE_BYTES // 2).hex() for _ in range(ROWS)]
    return table.to_csv(index=False).encode()


def _megabytes(pid: int) -> str:
    found = re.search(r"VmRSS:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())
    assert found
    return f"{int(found[1]) / 1024:,.0f}"


def uploads(after_closing: bool = False) -> None:
    """With `after_closing`, it also waits out the time for which a closed tab can reconnect."""
    print_table("The server's memory, with uploads of 30 MB", ["After", "MB"], _rows(after_closing))


def _rows(after_closing: bool) -> Iterator[tuple[str, str]]:
    with serving() as server, chromium() as browser, TemporaryDirectory() as folder:
        page = browser.new_page()
        page.goto(server.url)
        settle(page)
        yield "the first page", _megabytes(server.pid)
        for number in range(1, (1 if after_closing else UPLOADS) + 1):
            (path := Path(folder) / f"people{number}.csv").write_bytes(_synthetic_file(number))
            page.locator(".st-key-people_file input[type=file]").set_input_files(path)
            page.wait_for_selector(f'.st-key-source input[value="Your file: {path.name}"]')
            settle(page)
            if number in (1, 2) or number % 5 == 0:
                yield f"upload {number}", _megabytes(server.pid)
        if after_closing:
            page.close()
            time.sleep(SESSION_SECONDS + 5)
            yield f"{SESSION_SECONDS + 5} s with the tab closed", _megabytes(server.pid)
            page = browser.new_page()
            page.goto(server.url)
            settle(page)
            yield "the next visit", _megabytes(server.pid)
