"""The first move of a slider after installing, beside later moves."""

import asyncio
from collections.abc import Iterator
from statistics import median
from tempfile import TemporaryDirectory

from benchmarks.load import pupil
from benchmarks.measuring import print_table
from benchmarks.serving import FROM_CHECKOUT, serving
from kfc_app.examples import catalogue

LATER_MOVES = 5
PAUSE = 2.0  # mean seconds before a move


def first_move() -> None:
    header = ["Example", "Opening", "First move", f"Next {LATER_MOVES}: median", "Slowest", "Ratio"]
    print_table("A new server with no compiled code, for each example", header, _rows())


def _rows() -> Iterator[list[object]]:
    for key in catalogue():
        with (
            TemporaryDirectory() as empty,
            serving(("env", f"NUMBA_CACHE_DIR={empty}", *FROM_CHECKOUT)) as server,
        ):
            answers = asyncio.run(pupil(server.url, key, 0, 1 + LATER_MOVES, PAUSE))
        opening, first, *later = (answer.seconds for answer in answers)
        times = opening, first, median(later), max(later)
        yield [key, *(f"{one:.2f} s" for one in times), f"{first / median(later):.1f}"]
