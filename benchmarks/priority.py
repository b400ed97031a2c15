"""The priority to the worst-off group: what it reaches, and how long it takes."""

import statistics
import time
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd
from sklearn.base import clone
from sklearn.preprocessing import scale

from benchmarks import districts
from benchmarks.datasets import PAPER, synthetic
from benchmarks.measuring import print_table, short, timed
from benchmarks.serving import ROOT, chromium, find_chromium, serving, settle
from kfc_core import FairKCenter, FairKMeans, FairKMedian, FairRezoning, Result

SLIDER_MOVES = 8
HEADER = "Case", "Worst group at 0", "at 1", "Everyone at 0", "at 1", "Violation", "Time", "÷ at 0"


@dataclass(frozen=True)
class Case:
    name: str
    model: Any
    data: dict[str, Any]  # the arguments of `fit`
    prototype: float | None = None  # the worst group's cost that a plain prototype reaches

    def timed_at(self, priority: float) -> tuple[float, Result]:
        model = clone(self.model).set_params(priority=priority, random_state=0)
        with warnings.catch_warnings(action="ignore", category=UserWarning):  # on small groups
            seconds, _ = timed(partial(model.fit, **self.data))
        return seconds, model.result_


def priority(folder: Path | None) -> None:
    cases = [*(_census(folder) if folder else ()), *_town()]
    print_table("Against the prototype", [*HEADER, "÷ prototype"], map(_row, cases))
    others = [*(_other_data(folder) if folder else ()), *_districts()]
    print_table("Other data and goals", HEADER, map(_row, others))
    header = "Goal", "100,000 rows", "÷ at 0", "1,000,000 rows", "÷ at 0", "÷ 100,000 rows"
    print_table("Growth at priority 1", header, map(_growth, (FairKCenter, FairKMeans)))
    if find_chromium():
        print_table("The town in a browser", ["Slider", "Median", "Slowest"], _sliders())


def _row(case: Case) -> list[str]:
    seconds_before, before = case.timed_at(0)
    seconds, after = case.timed_at(1)
    costs = before.worst_cost, after.worst_cost, before.mean_cost, after.mean_cost
    row = [case.name, *map(short, costs), f"{after.max_violation:.2g}"]
    row += [f"{seconds:.2g} s", f"{seconds / seconds_before:.1f}"]
    if case.prototype:
        row.append(f"{after.worst_cost / case.prototype:.4f}")
    return row


def _census(folder: Path) -> Iterator[Case]:
    for attribute, unbounded, bounded in (("race", 1.6236, 1.9555), ("sex", 1.6618, 1.7749)):
        data = _z_scores(folder, "census", (attribute,))
        yield Case(f"census by {attribute}, no bounds", FairKMeans(10, alpha=1), data, unbounded)
        yield Case(f"census by {attribute}, δ = 0.1", FairKMeans(10, delta=0.1), data, bounded)


def _town() -> Iterator[Case]:
    homes = pd.read_csv(ROOT / "data" / "synthetic_town.csv")
    data = {
        "X": homes[["km east", "km north"]],
        "sensitive_features": homes["income"],
        "facilities": pd.read_csv(ROOT / "data" / "synthetic_town_sites.csv"),
    }
    for delta, prototype in ((0.12, 1.914), (0.3, 1.516)):
        yield Case(f"the town, δ = {delta}", FairKCenter(5, delta=delta), data, prototype)


def _other_data(folder: Path) -> Iterator[Case]:
    goals = {"radius": FairKCenter, "mean": FairKMedian, "k-means": FairKMeans}
    for name in PAPER:
        data = _z_scores(folder, name)
        for goal, estimator in goals.items():
            yield Case(f"{name}, {goal}", estimator(10, delta=0.2), data)


def _z_scores(folder: Path, name: str, protected: tuple[str, ...] = ()) -> dict[str, Any]:
    points, groups = PAPER[name].load(folder, protected)
    return {"X": scale(points), "sensitive_features": groups}


def _districts() -> Iterator[Case]:
    for shape, contiguous in (("", False), (", in one piece", True)):
        data = districts.synthetic(1000, 6, contiguous=contiguous)
        budget = FairRezoning(goal="segregation", max_changes=0.05)
        yield Case(f"1,000 blocks, fewest moves{shape}", FairRezoning(delta=0.2), data)
        yield Case(f"1,000 blocks, a budget of 5%{shape}", budget, data)
        yield Case(f"1,000 blocks, mean{shape}", FairKMedian(6, delta=0.3), data)


def _growth(estimator: Any) -> list[str]:
    row = [estimator.__name__]
    times = []
    for rows in (100_000, 1_000_000):
        points, groups = synthetic(rows)
        case = Case("", estimator(10, delta=0.2), {"X": points, "sensitive_features": groups})
        seconds_before, _ = case.timed_at(0)
        seconds, _ = case.timed_at(1)
        row += [f"{seconds:.2g} s", f"{seconds / seconds_before:.1f}"]
        times.append(seconds)
    return [*row, f"{times[1] / times[0]:.1f}"]


def _sliders() -> Iterator[list[str]]:
    """From a key press on a slider until the page is drawn again, each time for a new value."""
    places = {
        "The priority, on Who pays": ("/clusters?priority=1", "Who pays", "who_pays_priority"),
        "δ at priority 1, on Overview": ("/?priority=1&delta=0.3", "", "delta"),
    }
    with serving() as server, chromium() as browser:
        for name, (address, tab, key) in places.items():
            page = browser.new_page(viewport={"width": 1366, "height": 768})
            page.goto(server.url + address)
            settle(page)
            if tab:
                page.get_by_role("tab", name=tab).click()
                settle(page)
            slider = page.locator(f".st-key-{key}").get_by_role("slider")
            times = []
            for _ in range(SLIDER_MOVES):
                began = time.perf_counter()
                slider.press("ArrowLeft")
                page.wait_for_selector("[data-test-script-state=running]")
                page.wait_for_selector("[data-test-script-state=notRunning]")
                times.append(time.perf_counter() - began)
                settle(page)
            page.close()
            yield [name, f"{statistics.median(times):.2f} s", f"{max(times):.2f} s"]
