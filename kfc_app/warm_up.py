"""Compiling the searches while the first visitor after an install reads the first screen.

It takes a quarter of a minute, in a process of its own: a thread would hold up every page.
"""

import os
import subprocess
import sys
from functools import cache
from pathlib import Path
from threading import Thread


@cache
def start() -> None:
    """Run this module as a process in the background. Only the first call does anything."""
    Thread(target=_run_process, daemon=True).start()


def _run_process() -> None:
    subprocess.call(
        [sys.executable, "-m", __name__],
        cwd=Path(__file__).parents[1],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
    )


def _compile() -> None:
    """Numba compiles what is called, so this solves one problem of each kind."""
    from kfc_core.solve.areas.annealing import sweep
    from kfc_core.solve.compiled import awaits_compiling

    if not awaits_compiling(sweep):
        return
    from kfc_app.examples import catalogue

    for key, changes in (
        ("prisoners", {"init": "blind"}),  # as an upload starts
        ("district", {"delta": 0.4, "contiguous": True, "search_rounds": 1}),
        ("clinics", {}),
        ("montreal", {}),
    ):
        example = catalogue()[key]
        example.study().analyse(example.preset.changed(**changes))


if __name__ == "__main__":
    if hasattr(os, "nice"):
        os.nice(19)  # the lowest priority, so that pages come first
    _compile()
