"""Waiting for a command's work, while showing its progress and answering Ctrl-C.

The work has a thread of its own. Python takes signals only between the steps of the main thread,
and one step of a solver can last for many seconds.
"""

import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from contextvars import copy_context
from dataclasses import dataclass, field
from typing import NoReturn, TypeVar

from kfc_app.cli.progress_line import ProgressLine
from kfc_app.cli.terminal import say
from kfc_core import progress

T = TypeVar("T")
INTERRUPTED = 130  # the status that a shell gives a command that Ctrl-C has ended
NO_PLAN_YET = "kfc: stopped before there was a plan. Nothing was written."
STOPPING = "Stopping with the best plan so far. Ctrl-C again quits at once."
TICK_SECONDS = 0.1
REPEAT_SECONDS = 0.02  # within this, two signals are one: `timeout` sends each twice


@dataclass
class Interruption:
    asked: threading.Event = field(default_factory=threading.Event)
    # The work sets this once it may have a plan. Until then, Ctrl-C does not wait for it.
    is_worth_waiting: bool = False


def wait_for(work: Callable[[Interruption], T]) -> T:
    """What the work returns or raises. It must print nothing, as the progress line is showing."""
    interruption = Interruption()
    line = ProgressLine(sys.stderr)
    outcome: Future[T] = Future()

    def run() -> None:
        try:
            with progress.watching(line.update), progress.stoppable(interruption.asked):
                outcome.set_result(work(interruption))
        except BaseException as error:  # the waiting thread raises it
            outcome.set_exception(error)

    worker = threading.Thread(target=copy_context().run, args=(run,), daemon=True)
    with _first_ctrl_c_sets(interruption.asked):
        worker.start()
        while worker.is_alive():
            worker.join(TICK_SECONDS)
            is_asked = interruption.asked.is_set()
            if is_asked and not interruption.is_worth_waiting:
                line.erase()
                _quit()
            line.draw(STOPPING if is_asked else "")
        line.erase()
    return outcome.result()


@contextmanager
def _first_ctrl_c_sets(event: threading.Event) -> Iterator[None]:
    """The second is left to the system, which ends the process whatever it is doing."""
    is_main_thread = threading.current_thread() is threading.main_thread()
    if not is_main_thread or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield  # whoever called us ignores Ctrl-C, or has a use for it
        return

    def on_first(*_: object) -> None:
        signal.signal(signal.SIGINT, lambda *_: None)
        event.set()
        time.sleep(REPEAT_SECONDS)
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    signal.signal(signal.SIGINT, on_first)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)


def _quit() -> NoReturn:
    """End the process now. Python's own exit is not safe while a thread runs a library's code."""
    say([NO_PLAN_YET], sys.stderr)
    sys.stderr.flush()
    os._exit(INTERRUPTED)
