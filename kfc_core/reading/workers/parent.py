"""Starting a worker, and hearing it out."""

import json
import os
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from kfc_core import progress
from kfc_core.reading.limits import MAX_WORKER_MEMORY, MAX_WORKER_SECONDS, STANDARD

Message = dict[str, Any]


class Ended(Exception):
    """The worker stopped without a word, as it does when memory runs out."""


def run_worker(
    module: str, request: Message, data: bytes, hear: Callable[[Message], None]
) -> list[list[bytes]]:
    """The blocks of each message that has any, up to the one that says "done"."""
    # -P: a script in the working folder, such as the user's own json.py, must not be imported.
    start = f"import sys; sys.path.insert(0, sys.argv[1]); import {module} as w; w.main()"
    command = [sys.executable, "-P", "-c", start, str(Path(__file__).parents[3])]
    request = request | {"memory": MAX_WORKER_MEMORY, "seconds": MAX_WORKER_SECONDS}
    env = os.environ | {"OPENBLAS_NUM_THREADS": "1"}  # each thread's buffer counts as memory
    pipe, size = subprocess.PIPE, 0
    batches: list[list[bytes]] = []
    with subprocess.Popen(command, -1, None, pipe, pipe, subprocess.DEVNULL, env=env) as worker:
        assert worker.stdin and worker.stdout
        try:
            with suppress(OSError), worker.stdin:  # if it has ended, its silence tells
                worker.stdin.write(json.dumps(request).encode() + b"\n")
                worker.stdin.write(data)
            while (line := worker.stdout.readline()).endswith(b"\n"):
                progress.report()
                hear(message := json.loads(line))
                if "done" in message:
                    return batches
                if lengths := message["lengths"]:
                    STANDARD.check_text(size := size + sum(lengths))
                    batches.append([worker.stdout.read(length) for length in lengths])
            raise Ended
        finally:
            worker.kill()


def cells_in(block: bytes) -> pa.Array:
    """Workers send a column as UTF-8, with a zero byte between cells."""
    return pc.split_pattern(pa.array([block], pa.string()), "\0").values
