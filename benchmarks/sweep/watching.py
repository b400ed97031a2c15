"""One fit in a process of its own: how long it takes, where, and how long it says nothing.

The clock is the process's CPU time, so that other work on the machine matters little.
"""

import multiprocessing
import signal
import sys
import threading
import time
import traceback
import warnings
from collections import Counter
from dataclasses import dataclass, replace
from multiprocessing.connection import Connection
from pathlib import Path

from benchmarks.sweep.cases import Corner
from kfc_core import InputError, progress

SAMPLE_EVERY = 0.1  # seconds
NO_STAGE = "(none yet)"
ENDED, REFUSED = "ended at the limit", "refused"


@dataclass(frozen=True)
class Watch:
    seconds: float = 0.0
    outcome: str = ""  # empty until the fit ends
    silence: float = 0.0  # the longest time between two reports of progress
    silent_stage: str = NO_STAGE
    busiest: tuple[str, ...] = ()  # the calls, outermost first, that hold over half of the time
    last_report: float = 0.0
    stage: str = NO_STAGE

    def at(self, seconds: float) -> "Watch":
        """This watch later, if nothing is reported meanwhile."""
        silence = seconds - self.last_report
        if silence <= self.silence:
            return replace(self, seconds=seconds)
        return replace(self, seconds=seconds, silence=silence, silent_stage=self.stage)


def watch(corner: Corner, limit: float) -> Watch:
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload([__name__])
    receiver, sender = context.Pipe(duplex=False)
    process = context.Process(target=_work, args=(corner, limit, sender))
    process.start()
    sender.close()
    latest = Watch()
    try:
        while not latest.outcome:
            latest = receiver.recv()
    except EOFError:
        process.join()
        if process.exitcode == -signal.SIGPROF:
            return replace(latest.at(limit), outcome=ENDED)
        return replace(latest, outcome=f"crashed with status {process.exitcode}")
    finally:
        process.kill()
        process.join()
    return latest


def _work(corner: Corner, limit: float, sender: Connection) -> None:
    model, data = corner.estimator(), corner.data()
    watcher = _Watcher(sender)
    signal.setitimer(signal.ITIMER_PROF, limit)  # ends the process, even inside compiled code
    watcher.start()
    try:
        with progress.watching(watcher.note), warnings.catch_warnings(action="ignore"):
            model.fit(**data)
        outcome = f"{model.objective_:.4g}, violation {model.max_violation_:.2g}"
    except InputError as refusal:
        outcome = f"{REFUSED}: {str(refusal)[:45]}…"
    watcher.finish(outcome)


class _Watcher(threading.Thread):
    """Samples the fit's calls, and sends what it knows as it goes, since it may be ended."""

    def __init__(self, sender: Connection) -> None:
        super().__init__(daemon=True)
        self.sender, self.fitting = sender, threading.get_ident()
        self.watch, self.began = Watch(), time.process_time()
        self.time_in: Counter[tuple[str, ...]] = Counter()  # milliseconds, by chain of calls
        self.done = threading.Event()

    def note(self, stage: str | None, _fraction: float | None) -> None:
        now = self._now()
        self.watch = replace(self.watch.at(now), last_report=now, stage=stage or self.watch.stage)

    def run(self) -> None:
        sampled = 0.0
        while not self.done.wait(SAMPLE_EVERY):
            calls = _calls_in_core(self.fitting)
            now = self._now()
            for depth in range(len(calls) + 1):
                self.time_in[tuple(calls[:depth])] += round(1000 * (now - sampled))
            sampled = now
            self._send("")

    def finish(self, outcome: str) -> None:
        self.done.set()
        self.join()
        self._send(outcome)

    def _now(self) -> float:
        return time.process_time() - self.began

    def _send(self, outcome: str) -> None:
        busy = (calls for calls, spent in self.time_in.items() if 2 * spent > self.time_in[()])
        busiest = max(busy, key=len, default=())
        self.sender.send(replace(self.watch.at(self._now()), outcome=outcome, busiest=busiest))


def _calls_in_core(thread: int) -> list[str]:
    """The package's functions that this thread is in, outermost first."""
    return [
        f"{Path(frame.f_code.co_filename).stem}.{frame.f_code.co_name}"
        for frame, _ in reversed(list(traceback.walk_stack(sys._current_frames()[thread])))
        if frame.f_globals.get("__name__", "").startswith("kfc_core")
    ]
