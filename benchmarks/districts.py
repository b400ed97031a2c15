"""Districts of whole areas, each beside a published optimum or a plain integer program."""

import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.measuring import print_table, short
from benchmarks.zoning_programs import Solved, best_plan, nearer_neighbours
from data.generate import district
from kfc_core import FairKCenter, FairKMedian, FairRezoning, InputError
from kfc_core.preparing.neighbours.borders import find_borders

Row = tuple[str, ...]
Fit = dict[str, Any]
SHAKER = ((0.3, None), (0.2, None), (0.1, None), (0.2, 1.5), (0.1, 1.5))
# Seed, blocks, schools, groups, how uneven the blocks are, delta and the longest detour.
LARGE = (
    (0, 1000, 6, 2, 0, 0.2, None),
    (1, 2000, 12, 3, 1.2, 0.2, None),
    (11, 2000, 25, 2, 1.5, 0.4, None),
    (2, 3000, 20, 3, 0, 0.1, None),
    (3, 3000, 10, 2, 1.5, 0.3, 2.5),
    (4, 4000, 8, 5, 0.8, 0.15, None),
    (5, 5000, 30, 2, 0.5, 0.3, 3),
)
SMALL_ZONED = ((1, 0.2), (1, 0.08), (2, 0.2), (2, 0.08))  # seed and delta


def districts(folder: Path | None, limit: float) -> None:
    header = "Case", "Ours", "Our lower bound", "Time", "Yardstick"
    FairRezoning(delta=0.1).fit(**synthetic(1000, 6))  # compiling is not timed
    FairRezoning(delta=0.1).fit(**synthetic(60, 3, contiguous=True))
    if folder and (folder / "shaker_blocks.csv").exists():
        print_table("Real districts", header, [*_shaker(folder, limit), *_san_francisco(folder)])
    print_table("Synthetic districts, against the whole program", header, _large(limit))
    print_table("In one piece, against the nearer-neighbour program", header, _zoned(limit))
    print_table("At scale, and a refusal", header, _at_scale())


def synthetic(
    blocks: int,
    schools: int,
    seed: int = 0,
    groups: int = 3,
    uneven: float = 0,
    contiguous: bool = False,
) -> Fit:
    """`uneven` spreads the blocks' sizes, as towers and parks do, and empties a third of them."""
    made, rng = district(blocks, schools, seed), np.random.default_rng(seed)
    today, seats = made.blocks["school today"], made.schools["seats"].to_numpy()
    counts = made.blocks.filter(like=" income").to_numpy()
    if uneven:
        sizes = rng.lognormal(0, uneven, blocks) * (rng.random(blocks) > 1 / 3)
        counts = rng.poisson(counts * sizes[:, None])
        pupils = pd.Series(counts.sum(axis=1)).groupby(today).sum()
        seats = np.ceil(1.1 * pupils[made.schools["school"]].to_numpy())
    if groups == 2:
        counts = np.column_stack([counts[:, 0], counts[:, 1:].sum(axis=1)])
    for large in range(groups - 3):  # a small group is a tenth of a large one
        small = rng.binomial(counts[:, large], 0.1)
        counts = np.column_stack([counts, small])
        counts[:, large] -= small
    return {
        "X": None,
        "travel": made.minutes.iloc[:, 1:],
        "capacity": seats,
        "current": today,
        "group_counts": pd.DataFrame(counts),
        "neighbors": find_borders(made.polygons).touching if contiguous else None,
    }


def yardstick(data: Fit, delta: float, detour: float | None, seconds: float) -> Solved:
    """The fewest changes."""
    trips, counts = data["travel"].to_numpy(), data["group_counts"].to_numpy(float)
    today, people = data["travel"].columns.get_indexer(data["current"]), counts.sum(axis=1)
    costs = people[:, None] * (np.arange(trips.shape[1]) != today[:, None])
    if detour:
        longest = detour * trips[np.arange(len(trips)), today] * (1 + 1e-12)
        costs[(trips > longest[:, None]) & (people > 0)[:, None]] = np.inf
    pairs = data.get("neighbors")
    nearer = None if pairs is None else nearer_neighbours(pairs, trips)
    return best_plan(costs, counts, delta, np.asarray(data["capacity"]), nearer, seconds)


def san_francisco(folder: Path) -> Fit:
    roads = pd.read_csv(folder / "sf_road_metres.csv")
    travel = roads.pivot(index="DestinationName", columns="name", values="distance")
    return {"X": None, "travel": travel, "people": roads.groupby("DestinationName").demand.first()}


def shaker(folder: Path) -> Fit:
    blocks = pd.read_csv(folder / "shaker_blocks.csv")
    schools = pd.read_csv(folder / "shaker_schools.csv", index_col="school")
    (north, east), (to_north, to_east) = (
        np.radians(table[["lat", "lon"]].to_numpy()).T for table in (blocks, schools)
    )
    half = np.sin((north[:, None] - to_north) / 2) ** 2
    half += np.outer(np.cos(north), np.cos(to_north)) * np.sin((east[:, None] - to_east) / 2) ** 2
    return {
        "X": None,
        "travel": pd.DataFrame(2 * 6371 * np.arcsin(np.sqrt(half)), columns=schools.index),
        "capacity": schools["seats"],
        "current": blocks["current_school"],
        "group_counts": blocks[["white", "nonwhite"]],
    }


def _shaker(folder: Path, limit: float) -> Iterator[Row]:
    data = shaker(folder)
    for delta, detour in SHAKER:
        yield _rezoned("Shaker Heights", data, delta, detour, limit)


def _san_francisco(folder: Path) -> Iterator[Row]:
    data = san_francisco(folder)
    for kind, goal, best in ((FairKCenter, "radius", 7403.0638), (FairKMedian, "mean", 2982.1269)):
        model = kind(4, init="searched", random_state=0)
        yield f"San Francisco by road, {goal}", *_fitted(model, data), f"{short(best)} (spopt)"


def _large(limit: float) -> Iterator[Row]:
    for seed, blocks, schools, groups, uneven, delta, detour in LARGE:
        name = f"{blocks:,} blocks, {schools} schools, {groups} groups" + ", uneven" * bool(uneven)
        yield _rezoned(name, synthetic(blocks, schools, seed, groups, uneven), delta, detour, limit)


def _zoned(limit: float) -> Iterator[Row]:
    for seed, delta in SMALL_ZONED:
        data = synthetic(200, 4, seed, contiguous=True)
        yield _rezoned(f"200 blocks, 4 schools, seed {seed}", data, delta, None, limit)


def _at_scale() -> Iterator[Row]:
    zoned, split = synthetic(2000, 5, 1, contiguous=True), synthetic(10_000, 50, 1)
    for name, model, data in (
        ("2,000 blocks, 5 zones in one piece", FairRezoning(), zoned),
        ("10,000 blocks, 50 schools", FairRezoning(), split),
        ("The same, mean trip", FairKMedian(50), split),
        ("The same, radius", FairKCenter(50), split),
        ("The same, with a detour of 1.1", FairRezoning(max_detour=1.1), split),
    ):
        yield f"{name}, δ = 0.15", *_fitted(model.set_params(delta=0.15, random_state=0), data), ""


def _rezoned(name: str, data: Fit, delta: float, detour: float | None, limit: float) -> Row:
    ours = _fitted(FairRezoning(delta=delta, max_detour=detour, random_state=0), data)
    began, best = time.process_time(), yardstick(data, delta, detour, limit)
    proof = "" if best.bound > best.total - 1 else f", bound {short(np.ceil(best.bound))}"
    found = "no plan" if best.total == np.inf else f"{short(best.total)}{proof}"
    name += f", δ = {delta}" + (f", detour {detour}" if detour else "")
    return name, *ours, f"{found} in {time.process_time() - began:.1f} s"


def _fitted(model: Any, data: Fit) -> Row:
    began = time.process_time()
    try:
        model.fit(**data)
    except InputError:
        return "refused", "", f"{time.process_time() - began:.1f} s"
    seconds = time.process_time() - began
    missed = f" (violation {model.max_violation_:.2g})" if model.max_violation_ else ""
    return short(model.objective_) + missed, short(model.objective_lower_bound_), f"{seconds:.1f} s"
