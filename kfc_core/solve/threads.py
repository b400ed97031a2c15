"""One limit on BLAS's threads, shared by every solve in the process."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from functools import cache
from threading import Lock

from threadpoolctl import ThreadpoolController

_lock = Lock()  # guards the next two
_shared_limit = ExitStack()
_solves_inside = 0


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """Limit BLAS to one thread.

    The limit holds for the whole process, so the first solve to enter sets it and the last to leave
    lifts it.
    """
    global _solves_inside
    with _lock:
        if not _solves_inside:
            _shared_limit.enter_context(_limit_by_a_keeper())
        _solves_inside += 1
    try:
        with _blas().limit(limits=1):  # for builds on OpenMP, where each thread has its own limit
            yield
    finally:
        with _lock:
            _solves_inside -= 1
            if not _solves_inside:
                _shared_limit.close()


@contextmanager
def _limit_by_a_keeper() -> Iterator[None]:
    """Set and lift the limit from a thread that is kept for that purpose.

    In threadpoolctl 3.8, only the thread that set a limit can lift it.
    """
    with ThreadPoolExecutor(1) as keeper:
        limit = ExitStack()
        try:
            keeper.submit(lambda: limit.enter_context(_blas().limit(limits=1))).result()
            yield
        finally:
            keeper.submit(limit.close).result()


@cache
def _blas() -> ThreadpoolController:
    return ThreadpoolController().select(user_api="blas")
