"""Passes over many rows: in blocks that fit the CPU cache, on every core."""

import os
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from kfc_core import progress
from kfc_core.model.arrays import chunks

T = TypeVar("T")
CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else 2
THREADS = min(8, CORES)
BLOCKS_A_TASK = 8  # a few milliseconds: less is not worth handing to a thread
TASKS_A_WAVE = 32  # results wait in memory for their wave, and a cancelled fit waits for it too


def in_blocks(work: Callable[[slice], T], length: int, height: int) -> Iterator[T]:
    """`work` on column slices of a ``height x length`` matrix. Results come in order.

    The slices do not depend on the number of threads, so no result does. NumPy and SciPy release
    the interpreter's lock while they compute.
    """
    parts = list(chunks(length, height))
    tasks = [parts[start : start + BLOCKS_A_TASK] for start in range(0, len(parts), BLOCKS_A_TASK)]
    if THREADS == 1 or len(tasks) < 2:
        yield from map(work, parts)
        return
    with ThreadPoolExecutor(THREADS) as pool:
        for start in range(0, len(tasks), TASKS_A_WAVE):
            progress.report()
            wave = tasks[start : start + TASKS_A_WAVE]
            for results in pool.map(lambda task: [work(part) for part in task], wave):
                yield from results


def fill_in_blocks(work: Callable[[slice], None], length: int, height: int) -> None:
    """`in_blocks`, for work that writes its own slice of an array and returns nothing."""
    for _ in in_blocks(work, length, height):
        pass
