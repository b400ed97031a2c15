"""A request and a file come in on standard input. Lines of JSON, and blocks of bytes, go out."""

import json
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Any


def serve(read: Callable[[bytes, dict[str, Any]], None]) -> None:
    request = json.loads(sys.stdin.buffer.readline())
    _limit(request["memory"], request["seconds"])
    try:
        read(sys.stdin.buffer.read(), request)
    except MemoryError:
        raise  # silence stands for this, as it does when the library aborts
    except BaseException as error:  # a Rust library's panics are not Exceptions
        send(error=str(error)[:200] or type(error).__name__)


def send(*blocks: bytes, **message: Any) -> None:
    message["lengths"] = list(map(len, blocks))
    sys.stdout.buffer.writelines([json.dumps(message).encode(), b"\n", *blocks])
    sys.stdout.buffer.flush()


def _limit(memory: int, seconds: int) -> None:
    with suppress(ImportError, ValueError, OSError):  # not on Windows, or lower already
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))  # an abort must not put data on disk
        resource.setrlimit(resource.RLIMIT_CPU, (seconds, seconds))
        resource.setrlimit(resource.RLIMIT_AS, (memory, memory))
