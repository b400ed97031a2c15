"""The parent's side: starting a worker, and taking its messages until it is done."""

import json
import os
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

import pyarrow as pa
import pyarrow.compute as pc

from kfc_core import progress
from kfc_core.reading.limits import MAX_WORKER_MEMORY, MAX_WORKER_SECONDS, STANDARD

Message = dict[str, Any]
Batch = list[bytes]  # the blocks of bytes that come with one message


class WorkerEnded(Exception):
    """The worker stopped without a word, as it does when memory runs out."""


def run_worker(
    module: str, task: Message, data: bytes, on_message: Callable[[Message], None]
) -> list[Batch]:
    """Run `main` of this module on a file, and return the batches that it sends.

    `on_message` sees every message as it arrives, and can stop the worker by raising.
    """
    task = task | {"memory": MAX_WORKER_MEMORY, "seconds": MAX_WORKER_SECONDS}
    with _start(module) as worker:
        assert worker.stdin and worker.stdout
        try:
            with suppress(OSError), worker.stdin:  # if it has ended, its silence tells
                worker.stdin.write(json.dumps(task).encode() + b"\n")
                worker.stdin.write(data)
            return _receive(worker.stdout, on_message)
        finally:
            worker.kill()


def _start(module: str) -> subprocess.Popen[bytes]:
    script = f"import sys; sys.path.insert(0, sys.argv[1]); import {module} as w; w.main()"
    folder_of_package = Path(__file__).parents[3]
    return subprocess.Popen(
        # -P: a script in the working folder, such as the user's own json.py, must not be imported.
        [sys.executable, "-P", "-c", script, str(folder_of_package)],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},  # each thread's buffer counts as memory
    )


def _receive(output: IO[bytes], on_message: Callable[[Message], None]) -> list[Batch]:
    batches: list[Batch] = []
    received_bytes = 0
    for line in output:
        if not line.endswith(b"\n"):  # the worker ended in the middle of it
            break
        progress.report()
        message = json.loads(line)
        on_message(message)
        if "done" in message:
            return batches
        if lengths := message["lengths"]:
            received_bytes += sum(lengths)
            STANDARD.check_text(received_bytes)
            batches.append([output.read(length) for length in lengths])
    raise WorkerEnded


def cells_in(block: bytes) -> pa.Array:
    """The cells of a column as a worker sends it: in UTF-8, with a zero byte between cells."""
    return pc.split_pattern(pa.array([block], pa.string()), "\0").values
