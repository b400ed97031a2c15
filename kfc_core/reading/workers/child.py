"""The worker's side: taking a task, and sending messages back."""

import json
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Any

Task = dict[str, Any]
LONGEST_ERROR = 200  # characters


def serve(read: Callable[[bytes, Task], None]) -> None:
    """Call `read` with the file and the task from standard input, within the task's limits."""
    task = json.loads(sys.stdin.buffer.readline())
    _limit_this_process(task["memory"], task["seconds"])
    try:
        read(sys.stdin.buffer.read(), task)
    except MemoryError:
        raise  # silence stands for this, as it does when the library aborts
    except BaseException as error:  # a Rust library's panics are not Exceptions
        send(error=str(error)[:LONGEST_ERROR] or type(error).__name__)


def send(*blocks: bytes, **message: Any) -> None:
    """Send the parent one message, with any blocks of bytes that belong to it."""
    message["lengths"] = list(map(len, blocks))
    sys.stdout.buffer.writelines([json.dumps(message).encode(), b"\n", *blocks])
    sys.stdout.buffer.flush()


def _limit_this_process(memory: int, seconds: int) -> None:
    with suppress(ImportError, ValueError, OSError):  # Windows has no limits; or they are lower
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))  # an abort must not put data on disk
        resource.setrlimit(resource.RLIMIT_CPU, (seconds, seconds))
        resource.setrlimit(resource.RLIMIT_AS, (memory, memory))
