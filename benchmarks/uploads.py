"""The server's memory over many uploads in one tab. Linux only."""

import re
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


def uploads() -> None:
    print_table("The server's memory, with uploads of 30 MB", ["After", "MB"], _rows())


def _rows() -> Iterator[tuple[str, str]]:
    with serving() as server, chromium() as browser, TemporaryDirectory() as folder:
        page = browser.new_page()
        page.goto(server.url)
        settle(page)
        yield "the first page", _megabytes(server.pid)
        for number in range(1, UPLOADS + 1):
            (path := Path(folder) / f"people{number}.csv").write_bytes(_synthetic_file(number))
            page.locator(".st-key-people_file input[type=file]").set_input_files(path)
            page.wait_for_selector(f'.st-key-source input[value="Your file: {path.name}"]')
            settle(page)
            if number in (1, 2) or number % 5 == 0:
                yield f"upload {number}", _megabytes(server.pid)
