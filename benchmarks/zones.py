"""Zones under the rules that school boards use, on real districts and at ten times their size."""

import json
import multiprocessing
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.districts import Fit, Row, shaker
from benchmarks.measuring import peak_megabytes, print_table, short
from kfc_core import FairKMedian, FairRezoning, InputError
from kfc_core.solve.drafts import viewing

SPLIT: dict[str, Any] = {"goal": "segregation", "max_detour": 1.5}
BOARD: dict[str, Any] = SPLIT | {"max_changes": 0.05, "max_size_change": 0.15, "max_border": 1.1}
STATES = (("maine", 2, 660_860, 667_501), ("alabama", 7, 679_406, 686_233))
SEEDS = 5


def zones(places: Path | None) -> None:
    """The real districts are in `places`, and in the folder "districts" beside it."""
    header = "Case", "Today", "Ours", "Our lower bound", "Moved", "Border", "First plan", "Time"
    FairRezoning(**BOARD).fit(**grid_city(20, 4))  # compiling is not timed
    if places and (folder := places.parent / "districts").exists():
        high, town = fairfax(folder, "high"), shaker(places)
        blocks = pd.read_csv(places / "shaker_blocks.csv")["block"]
        town["neighbors"] = _pairs(places / "shaker_neighbours.csv", blocks)
        both = (("Shaker Heights", town), ("Fairfax high schools", high))
        print_table("Board rules", header, (_row(name, data, **BOARD) for name, data in both))
        split = (
            _row(f"{name}, {share:.0%}", data | {"neighbors": None}, max_changes=share, **SPLIT)
            for name, data in both
            for share in (0.02, 0.05, 0.1)
        )
        print_table("Zones may split", header, split)
        fewest = (
            _row(name, data, max_border=1.0, **bounds)
            for name, data, bounds in (
                ("Fairfax high schools, δ = 0.6", high, {"delta": 0.6}),
                ("Fairfax elementary, seats only", fairfax(folder, "elementary"), {"alpha": 1}),
            )
        )
        smooth = (
            _row(f"Border {most}", high, **BOARD | {"max_border": most}) for most in (1.0, 0.9)
        )
        print_table("Fairfax, board rules with a shorter border", header, smooth)
        print_table("Fewest moves, one piece, border 1.0", header, fewest)
        print_table("Refusals", ("Case", "Time", "Offered"), _refusals(high))
        print_table("Within 0.5% of equal", ("State", "Plans", "Longest time"), _states(folder))
    with multiprocessing.get_context("forkserver").Pool(1, maxtasksperchild=1) as pool:
        cities = pool.imap(_city, (97, 307))
        print_table("Board rules, synthetic", (*header, "Peak memory"), cities)


def fairfax(folder: Path, level: str) -> Fit:
    features = json.loads((folder / "fairfax_blocks.geojson").read_text())["features"]
    blocks = pd.DataFrame(feature["properties"] for feature in features)
    schools = pd.read_csv(folder / f"fairfax_{level}_schools.csv", index_col="school")
    seconds = pd.read_csv(folder / f"fairfax_{level}_seconds.csv.gz", index_col="block")
    return {
        "X": None,
        "travel": seconds.loc[blocks["block"], schools.index].reset_index(drop=True),
        "capacity": schools["seats"].to_numpy(),
        "current": blocks[f"{level}_school"],
        "group_counts": blocks[[f"{level}_black_or_hispanic", f"{level}_other"]],
        "neighbors": _pairs(folder / "fairfax_neighbours.csv", blocks["block"]),
    }


def grid_city(side: int, schools: int = 24) -> Fit:
    """Synthetic: square blocks of uneven size, a third of them empty, at the nearest school."""
    rng, cells = np.random.default_rng(0), np.arange(side * side).reshape(side, side)
    sites = rng.random((schools, 2))
    places = np.indices((side, side)).reshape(2, -1).T / side
    people = rng.poisson(6 * rng.lognormal(0, 1, side**2)) * (rng.random(side**2) > 1 / 3)
    lean = np.sin(7 * places[:, 0]) * np.cos(5 * places[:, 1]) + rng.normal(0, 0.7, side**2)
    first = rng.binomial(people, 1 / (1 + np.exp(0.5 - 1.5 * lean)))
    today = np.linalg.norm(places[:, None] - sites, axis=2).argmin(axis=1)
    sides = (cells[:-1], cells[1:]), (cells[:, :-1], cells[:, 1:])
    return {
        "X": places,
        "facilities": sites,
        "capacity": np.ceil(np.bincount(today, people) * rng.uniform(0.98, 1.2, schools)),
        "current": today,
        "group_counts": np.column_stack([first, people - first]),
        "neighbors": np.vstack([np.column_stack([a.ravel(), b.ravel()]) for a, b in sides]),
    }


def _row(name: str, data: Fit, **rules: Any) -> Row:
    began, drafts = time.perf_counter(), []
    with viewing(lambda _: drafts.append(time.perf_counter() - began)):
        plan = FairRezoning(random_state=0, **rules).fit(**data).result_
    seconds, today = time.perf_counter() - began, plan.today
    assert today and plan.switched is not None and not plan.broken_rules
    figures = today.objective, plan.objective, plan.objective_lower_bound or 0
    border = f"{plan.border:,} ({today.border:,} today)" if plan.border else ""
    moved, first = short(float(plan.people @ plan.switched)), min(drafts, default=seconds)
    return name, *map(short, figures), moved, border, f"{first:.1f} s", f"{seconds:.1f} s"


def _city(side: int) -> Row:
    FairRezoning(**BOARD).fit(**grid_city(20, 4))
    row = _row(f"{side**2:,} blocks, 24 schools", grid_city(side), **BOARD)
    return *row, f"{peak_megabytes():,.0f} MB"


def _refusals(high: Fit) -> Iterator[Row]:
    cases: tuple[tuple[str, dict[str, Any], Fit], ...] = (
        ("Board rules, but 0.1% may move", {"max_changes": 0.001}, {}),
        ("Board rules and δ = 0.3", {"delta": 0.3}, {}),
        ("Board rules, but a border of 0.5", {"max_border": 0.5}, {}),
        ("Board rules, no seats, a school closed", {}, {"close": [0], "capacity": None}),
    )
    for name, rules, given in cases:
        began, offered = time.perf_counter(), "a plan"
        try:
            FairRezoning(random_state=0, **BOARD | rules).fit(**high | given)
        except InputError as error:
            offered = getattr(getattr(error, "remedy", None), "label", "nothing")
        yield name, f"{time.perf_counter() - began:.1f} s", offered


def _states(folder: Path) -> Iterator[Row]:
    for state, k, fewest, most in STATES:
        counties = pd.read_csv(folder / f"{state}_counties.csv")
        pairs = _pairs(folder / f"{state}_neighbours.csv", counties["county"])
        model, found, longest = (
            FairKMedian(k, min_size=fewest, max_size=most, metric="haversine"),
            0,
            0.0,
        )
        for seed in range(SEEDS):
            began = time.perf_counter()
            with suppress(InputError):
                model.set_params(random_state=seed)
                model.fit(counties[["lat", "lon"]], people=counties["people"], neighbors=pairs)
                found += not model.result_.broken_rules
            longest = max(longest, time.perf_counter() - began)
        yield state.title(), f"{found} of {SEEDS} seeds", f"{longest:.1f} s"


def _pairs(path: Path, ids: pd.Series) -> Any:
    return pd.Index(ids).get_indexer(pd.read_csv(path).to_numpy().ravel()).reshape(-1, 2)
