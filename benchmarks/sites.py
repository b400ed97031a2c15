"""Choosing sites: coverage, tight seats and the p-median, beside spopt and FasterPAM."""

import multiprocessing
from collections.abc import Iterator
from functools import partial
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pulp
from scipy.spatial.distance import cdist

from benchmarks.districts import Fit, san_francisco
from benchmarks.measuring import peak_megabytes, print_table, short, timed
from kfc_core import FairCoverage, FairKCenter, FairKMedian
from kfc_core.model.arrays import Floats

ABSENT = "not installed"
SEEDS = range(5)
Row = list[str]


def chicago(folder: Path) -> tuple[Fit, Floats]:
    tracts, clinics = (pd.read_csv(folder / f"chicago_{one}.csv") for one in ("tracts", "clinics"))
    data = {"X": tracts[["lat", "lon"]], "facilities": clinics[["lat", "lon"]]}
    data |= {"people": tracts["Pop2014"], "group_counts": tracts[["Pov14"]]}
    return data, clinics["capacity"].to_numpy()


def coverage(places: Path | None) -> None:
    """The real cities are in `places`, and in the folder "districts" beside it."""
    header: tuple[str, ...]
    if places and (folder := places.parent / "districts").exists():
        (city, seats), bay = chicago(folder), san_francisco(places)
        cases: list[Any] = [(10, 3), (20, 2), (5, 3), (5, 3, 0.355)]
        cases = [("Chicago", city, *case) for case in cases]
        cases += [("San Francisco", bay, *case) for case in ((4, 5000), (3, 3000))]
        header = "Case", "Beyond reach", "Our bound", "Time", "spopt", "Its time"
        print_table("Coverage, searched", header, (_beside_spopt(*case) for case in cases))
        header = "Centers", "Radius over five seeds", "Our bound", "Longest time"
        print_table("Chicago, 15 clinics with seats", header, _seated(city, seats))
    header = "Sites", "Reach", "Beyond reach", "Over its bound", "Time", "Peak memory"
    with multiprocessing.get_context("forkserver").Pool(1, maxtasksperchild=1) as pool:
        rows = pool.imap(_region, ((10, 8), (20, 5), (20, 10), (50, 5), (100, 5)))
        print_table("Coverage of 20,000 synthetic areas from 1,000 sites", header, rows)


def _beside_spopt(name: str, data: Fit, k: int, within: float, floor: float | None = None) -> Row:
    model = FairCoverage(k, within=within, min_coverage=floor, metric="haversine", init="searched")
    seconds, _ = timed(partial(model.set_params(random_state=0).fit, **data))
    row = [f"{name}, k = {k}, within {within:,}" + f", floor {floor}" * bool(floor)]
    row += [short(model.objective_), short(model.objective_lower_bound_ or 0), f"{seconds:.2f} s"]
    if floor or not find_spec("spopt"):
        return [*row, "has no floor" if floor else ABSENT, ""]
    space, people = model.result_.problem.space, model.result_.people
    costs, mclp = space.between(space.sites, space.people).T, import_module("spopt.locate").MCLP

    def solve() -> Any:
        stated = mclp.from_cost_matrix(costs, people, within, k)
        return stated.solve(pulp.HiGHS(msg=False), results=False)

    seconds, solved = timed(solve)
    return [*row, short(people.sum() - solved.problem.objective.value()), f"{seconds:.2f} s"]


def _seated(city: Fit, seats: Floats) -> Iterator[Row]:
    for init in ("refined", "searched"):
        clinics = partial(FairKCenter, 15, alpha=1, init=init, metric="haversine")
        runs = [
            timed(partial(clinics(random_state=s).fit, **city, capacity=seats), 0) for s in SEEDS
        ]
        radii = [model.radius_ for _, model in runs]
        figures = f"{min(radii):.3f} to {max(radii):.3f} km", f"{runs[0][1].lower_bound_:.3f}"
        yield [init, *figures, f"{max(seconds for seconds, _ in runs):.1f} s"]


def _region(case: tuple[int, float]) -> Row:
    """100 by 100, with 70% of areas and sites in 30 towns."""
    rng = np.random.default_rng(0)
    towns = 100 * rng.random((30, 2))

    def places(count: int) -> Floats:
        in_town = towns[rng.integers(30, size=count)] + rng.normal(0, 5, (count, 2))
        return np.where(rng.random((count, 1)) < 0.7, in_town, 100 * rng.random((count, 2)))

    data = {
        "X": places(20_000),
        "facilities": places(1_000),
        "people": rng.integers(1, 500, 20_000),
    }
    model = FairCoverage(case[0], within=case[1], random_state=0)
    seconds, _ = timed(partial(model.fit, **data), 0)
    return [
        *map(str, case),
        f"{model.objective_ / data['people'].sum():.1%}",
        f"{model.objective_ / (model.objective_lower_bound_ or np.nan) - 1:.2%}",
        f"{seconds:.1f} s",
        f"{peak_megabytes():.0f} MB",
    ]


def medians() -> None:
    if not find_spec("kmedoids"):
        print(f"\nThe p-median needs the package kmedoids, which is {ABSENT}.")
        return
    header = "k", "Our total ÷ FasterPAM's", "Our time", "Its time", "Ratio"
    title = "The p-median on 900 points, searched, from one matrix; over five seeds"
    print_table(title, header, map(_beside_faster_pam, (5, 10, 30, 90)))


def _beside_faster_pam(k: int) -> Row:
    ratios, ours, theirs = [], [], []
    for seed in SEEDS:
        points = np.random.default_rng(seed).random((900, 2))
        matrix, fasterpam = cdist(points, points), import_module("kmedoids").fasterpam
        its_time, peer = timed(partial(fasterpam, matrix, k, random_state=seed))
        model = FairKMedian(k, init="searched", random_state=seed)
        ours.append(timed(partial(model.fit, None, travel=matrix))[0])
        ratios.append(900 * model.objective_ / peer.loss)
        theirs.append(its_time)
    times = (f"{1000 * np.mean(seconds):.0f} ms" for seconds in (ours, theirs))
    return [
        str(k),
        f"{min(ratios):.4f} to {max(ratios):.4f}",
        *times,
        f"{sum(ours) / sum(theirs):.1f}",
    ]
