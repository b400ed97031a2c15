"""A sweep of rows, k, groups, goals and rules within the stated limits, to find slow corners."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import count, islice
from statistics import median
from typing import Any

import numpy as np

from benchmarks.differential.cases import ESTIMATORS
from benchmarks.measuring import print_row, print_table
from benchmarks.sweep.cases import Corner
from benchmarks.sweep.watching import ENDED, REFUSED, Watch, watch
from kfc_core.model import constants

CASES = 48
CROWDED_AREAS = Corner(rows=2_000, k=100, groups=12, areas=True, delta=0.2)
# Run first and not timed, so that the compiled searches are ready.
COMPILING = Corner(rows=200, k=4, areas=True, goal="mean", init="blind", one_piece=True)
SHOWN_CALLS = 4
HEADER = "Case", "Outcome", "CPU time", "Longest silence", "In the stage", "Most time is in"


def slow_corners(limit: float) -> None:
    corners = filter(_is_within_limits, map(random_corner, count()))
    seen = _watch_each("A sweep for slow corners", islice(corners, CASES), limit)
    refused = sum(one.outcome.startswith(REFUSED) for one in seen)
    ended = sum(one.outcome == ENDED for one in seen)
    print(
        f"\nOf {len(seen)} cases, {refused} are refused and {ended} are ended at the limit. The "
        f"median takes {median(one.seconds for one in seen):.1f} s, and the longest silence is "
        f"{max(one.silence for one in seen):.1f} s."
    )


def crowded_areas(limit: float) -> None:
    corners = (replace(CROWDED_AREAS, goal=goal) for goal in ("radius", "mean", "squared"))
    _watch_each("2,000 areas, 12 groups, k = 100", corners, limit)


def _watch_each(title: str, corners: Iterable[Corner], limit: float) -> list[Watch]:
    """Prints a table as it goes."""
    watch(COMPILING, 120)
    print_table(title, HEADER, ())
    watches = []
    for corner in corners:
        seen = watch(corner, limit)
        times = f"{seen.seconds:.1f} s", f"{seen.silence:.1f} s"
        calls = " > ".join(seen.busiest[-SHOWN_CALLS:])
        print_row([f"`{corner}`", seen.outcome, *times, seen.silent_stage, calls])
        watches.append(seen)
    return watches


def random_corner(seed: int) -> Corner:
    rng = np.random.default_rng(seed)

    def pick(*choices: Any) -> Any:
        return choices[rng.integers(len(choices))]

    def sometimes(chance: float, *choices: Any) -> Any:
        return pick(*choices) if rng.random() < chance else 0

    goal, k, areas = list(ESTIMATORS)[seed % len(ESTIMATORS)], pick(5, 25, 100, 200), pick(0, 1)
    redraws = goal in ("changes", "segregation")
    sites = k if redraws else sometimes(0.5, 2 * k, 5 * k)
    one_piece = sometimes(0.3 if areas else 0.1, 1)
    has_today = redraws or (sites and sometimes(0.6, 1))
    return Corner(
        rows=pick(500, 2_000, 10_000, 50_000) if areas else pick(1_000, 10_000, 100_000),
        k=k,
        groups=pick(2, 4, 12, 40),
        attributes=1 if areas else pick(1, 1, 2),
        areas=bool(areas),
        sites=sites,
        goal=goal,
        delta=sometimes(0.4 if goal in ("segregation", "coverage") else 0.85, 0.05, 0.2, 0.5),
        exact=bool(sometimes(0.2, 1)),
        priority=sometimes(0.2, 1.0),
        one_piece=bool(one_piece),
        seats=sometimes(0.3 if sites else 0, 1.1, 1.3),
        sizes=sometimes(0.2, 0.05, 0.3),
        floor=sometimes(0.5 if goal == "coverage" else 0.1 if sites else 0, 0.4, 0.7),
        max_changes=sometimes(0.7 if has_today else 0, 0.05, 0.3),
        max_size_change=sometimes(0.2 if has_today else 0, 0.15),
        max_detour=sometimes(0.2 if has_today else 0, 2.0),
        max_border=sometimes(0.5 if has_today and one_piece else 0, 1.1),
        close=sometimes(0.2 if has_today else 0, 1),
        close_any=sometimes(0.25 if redraws else 0, 1, 3),
    )


def _is_within_limits(corner: Corner) -> bool:
    """Whether the corner keeps the limits of docs/input-files.md, with five rows to a cluster."""
    crossed = corner.groups * (corner.attributes if corner.areas else corner.attributes - 1)
    return (
        corner.rows >= 5 * corner.k
        and corner.rows * corner.k <= constants.MAX_AREA_CELLS
        and corner.groups**corner.attributes * corner.k <= constants.MAX_SIGNATURE_CELLS
        and (not corner.delta or crossed * corner.k <= constants.MAX_CROSSED_CELLS)
    )
