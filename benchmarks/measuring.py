"""Running one job in a process of its own, under a time limit, and printing tables."""

import multiprocessing
import resource
import statistics
import sys
import tempfile
import time
from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

from kfc_core import FairKCenter, InputError, Result, run_baseline

OURS: dict[str, dict[str, Any]] = {
    "default": {},
    "searched": {"init": "searched"},
    "exact": {"rounding": "exact"},
    "paper's job": {"init": "greedy", "assignment": "feasible", "rounding": "random"},
}


@dataclass(frozen=True)
class Run:
    seconds: float
    radius: float = 0.0
    lp_radius: float = 0.0
    violation: float = 0.0
    lower_bound: float = 0.0
    megabytes: float = 0.0
    limited: bool = False  # exact rounding ran out of work
    failure: str = ""

    def __str__(self) -> str:
        violation = f"{self.violation:.0f}" if self.violation >= 10 else f"{self.violation:.2g}"
        return self.failure or f"{short(self.radius)} / {violation} / {self.seconds:.3g} s"


def short(value: float) -> str:
    return f"{value:,.0f}" if value >= 1000 else f"{value:.4g}"


def peak_megabytes() -> float:
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / (2**20 if sys.platform == "darwin" else 2**10)


def timed(job: Callable[[], Any], repeat_under: float = 3.0) -> tuple[float, Any]:
    """Seconds and the value: the median of three runs if a run is short."""
    times: list[float] = []
    while len(times) < 3 and not (times and times[0] > repeat_under):
        value = None  # free the last run's memory first
        began = time.perf_counter()
        value = job()
        times.append(time.perf_counter() - began)
    return statistics.median(times), value


def measure(method: str, load: Callable[[], Any], limit: float, **problem: Any) -> Run:
    """`load` gives points and groups, and is not timed. `problem` holds k and the bounds."""
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload([__name__])
    receiver, sender = context.Pipe(duplex=False)
    process = context.Process(target=_work, args=(sender, method, load, problem))
    process.start()
    sender.close()
    try:
        receiver.recv()  # the data is loaded
        return receiver.recv() if receiver.poll(limit) else Run(limit, failure=f"over {limit:g} s")
    except EOFError:
        return Run(limit, failure="crashed")
    finally:
        process.kill()
        process.join()


def _work(
    sender: Connection, method: str, load: Callable[[], Any], problem: dict[str, Any]
) -> None:
    points, groups = load()
    epsilon = problem.pop("epsilon", 0.1)

    def job() -> Result:
        if method in OURS:
            model = FairKCenter(random_state=0, **problem, **OURS[method])
            return model.fit(points, sensitive_features=groups).result_
        extra = {"epsilon": epsilon} if method == "paper" else {}
        return run_baseline(
            method, points, sensitive_features=groups, random_state=0, **problem, **extra
        )

    sender.send(None)
    try:
        seconds, result = timed(job)
    except InputError:
        sender.send(Run(0, failure="refused"))
        return
    figures = result.radius, result.lp_radius, result.max_violation, result.lower_bound
    sender.send(Run(seconds, *figures, peak_megabytes(), bool(result.notes)))


def afresh(job: Callable[[Path], str], files: dict[str, bytes]) -> str:
    """The outcome, time and memory of a new process that is given a folder with these files."""
    with (
        tempfile.TemporaryDirectory() as folder,
        ProcessPoolExecutor(1, multiprocessing.get_context("forkserver")) as fresh,
    ):
        for name, data in files.items():
            Path(folder, name).write_bytes(data)
        return fresh.submit(_outcome, job, Path(folder)).result()


def _outcome(job: Callable[[Path], str], folder: Path) -> str:
    """The memory is this process's peak plus that of its reader's worker."""
    began = time.perf_counter()
    try:
        outcome = job(folder)
    except InputError as error:
        outcome = "refused" if "limit" in str(error) else f"refused without a limit: {error}"
    seconds = time.perf_counter() - began
    used = [resource.getrusage(who) for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)]
    peak = sum(one.ru_maxrss for one in used) / (2**30 if sys.platform == "darwin" else 2**20)
    processor = sum(one.ru_utime + one.ru_stime for one in used)
    return f"{outcome}: {seconds:.1f} s ({processor:.1f} s CPU), {peak:.1f} GB"


def print_table(title: str, header: Iterable[str], rows: Iterable[Iterable[object]]) -> None:
    header = list(header)
    print(f"\n### {title}\n\n| {' | '.join(header)} |\n|{' --- |' * len(header)}", flush=True)
    for row in rows:
        print_row(row)


def print_row(row: Iterable[object]) -> None:
    print(f"| {' | '.join(map(str, row))} |", flush=True)
