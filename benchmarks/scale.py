"""Many clusters and groups, and many rows; perhaps beside another checkout, in the same run."""

import json
import os
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from statistics import geometric_mean
from typing import Any

from benchmarks.measuring import print_row, print_table

HERE = Path(__file__).resolve().parents[1]
CROWDED = ((100, 4), (50, 8), (25, 50))
CORNERS = ((100, [200]), (200, [15, 15]))  # `most_groups` has 200 x 200
LONGEST = 900  # seconds
Figures = dict[str, float]


def fit(checkout: Path, data: dict[str, Any], **settings: Any) -> Figures:
    script = HERE / "benchmarks" / "one_fit.py"
    done = subprocess.run(
        [sys.executable, "-P", script, json.dumps(data), json.dumps(settings)],
        env=os.environ | {"PYTHONPATH": str(checkout)},
        stdout=subprocess.PIPE,
        timeout=LONGEST,
        check=True,
    )
    return json.loads(done.stdout)


def _fit_crowded(checkout: Path, k: int, groups: list[int]) -> Figures:
    data = {"rows": 20_000, "features": 4, "groups": groups, "spread": 1.0}
    return fit(checkout, data, n_clusters=k, delta=0.2, init=list(range(k)))


def crowded(other: Path | None) -> None:
    gains = []

    def rows() -> Iterator[list[object]]:
        for k, groups in CROWDED:
            ours = _fit_crowded(HERE, k, [groups])
            row: list[object] = [f"{k} × {groups}", _time(ours), f"{ours['violation']:.3g}"]
            if other:
                theirs = _fit_crowded(other, k, [groups])
                gains.append(theirs["seconds"] / ours["seconds"])
                same = "same" if ours["lambda"] == theirs["lambda"] else "differs"
                change = f"{ours['mean'] / theirs['mean'] - 1:+.2%}"
                missed = f"{theirs['violation']:.3g}"
                row += [_time(theirs), f"{gains[-1]:.0f}×", same, change, missed]
            yield row

    beside = ["Other checkout", "Faster by", "λ", "Mean distance", "Its violation"] if other else []
    header = ["k × groups", "Time (CPU)", "Violation", *beside]
    print_table("Many clusters and groups", header, rows())
    if gains:
        print(f"\nGeometric mean: {geometric_mean(gains):.0f}×")


def corners() -> None:
    def row(k: int, groups: list[int]) -> list[object]:
        ours = _fit_crowded(HERE, k, groups)
        name = f"{k} × {' and '.join(map(str, groups))}"
        return [name, _time(ours), _memory(ours), f"{ours['violation']:.2g}"]

    header = ["k × groups", "Time (CPU)", "Peak memory", "Violation"]
    print_table("The most clusters and groups", header, (row(*corner) for corner in CORNERS))


def most_groups(other: Path | None) -> None:
    def row(name: str, one: Figures) -> list[object]:
        return [name, _time(one), _memory(one), f"{one['mean']:.4g}", f"{one['violation']:.3g}"]

    header = ["Checkout", "Time (CPU)", "Peak memory", "Mean distance", "Violation"]
    ours = _fit_crowded(HERE, 200, [200])
    print_table("200 clusters and 200 groups", header, [row("This", ours)])
    if other:
        theirs = _fit_crowded(other, 200, [200])
        print_row(row("The other", theirs))
        print(f"\nThis one is {theirs['seconds'] / ours['seconds']:.1f} times as fast.")


def growth(other: Path | None) -> None:
    def row(rows: int) -> Iterator[object]:
        yield f"{rows:,}"
        data = {"rows": rows, "features": 5, "groups": [2, 5], "spread": 0.6}
        for checkout in filter(None, (HERE, other)):
            one = fit(checkout, data, n_clusters=10)
            yield from (_time(one), f"{one['passes']:.0f}", _memory(one))

    header = ["Time (CPU)", "Passes", "Peak memory"]
    header += [f"Other: {name.lower()}" for name in header] if other else []
    sizes = 10_000, 100_000, 1_000_000
    print_table("Growth in rows (k = 10, δ = 0.2)", ["Rows", *header], map(row, sizes))


def millions() -> None:
    def row(rows: int) -> list[object]:
        data = {"rows": rows, "features": 5, "groups": [3], "spread": 1.0}
        one = fit(HERE, data, n_clusters=32, delta=0.1)
        ratio = f"{one['peak'] / one['points']:.1f}"
        return [f"{rows:,}", _time(one), _memory(one), ratio, f"{one['violation']:.2g}"]

    header = ["Rows", "Time (CPU)", "Peak memory", "÷ the points", "Violation"]
    print_table("Millions of rows (k = 32, δ = 0.1)", header, map(row, (1_600_000, 16_000_000)))


def _time(one: Figures) -> str:
    return f"{one['seconds']:.3g} s ({one['cpu']:.3g})"


def _memory(one: Figures) -> str:
    return f"{one['peak'] / 2**20:,.0f} MB"
