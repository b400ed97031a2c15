"""The paper's Table 2 and its three sweeps."""

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from statistics import geometric_mean, median
from typing import Any

from benchmarks.datasets import PAPER
from benchmarks.measuring import OURS, Run, measure, print_table, short

K = 25
SAMPLE_ROWS = 150
OTHERS = ("paper", "greedy", "bera", "ahmadian", "bercea")
OTHER_TITLES = ("paper-literal", "greedy", "Bera", "Ahmadian", "Bercea")
BANK_ATTRIBUTES = ("marital", "default", "housing", "loan", "contact", "y", "job")


def table_2(folder: Path, limit: float) -> None:
    runs: dict[tuple[str, float], dict[str, Run]] = {}

    def rows() -> Iterator[list[object]]:
        for name, data in PAPER.items():
            for alpha, published in data.radii.items():
                run = partial(
                    measure, load=partial(data.load, folder), limit=limit, n_clusters=K, alpha=alpha
                )
                runs[name, alpha] = found = {method: run(method) for method in (*OURS, *OTHERS)}
                searched = found["searched"]
                ratio = searched.failure or f"{searched.radius / searched.lower_bound:.3f}"
                yield [
                    f"{name} {alpha:g}",
                    short(published),
                    searched,
                    ratio,
                    found["default"],
                    found["exact"],
                ]

    header = ["Data, α", "Published radius", "searched", "÷ lower bound", "default", "exact"]
    print_table("Table 2: ours", header, rows())
    print_table(
        "Table 2: the paper's method and the baselines",
        ["Data, α", "paper's job, fast route", *OTHER_TITLES],
        (
            [f"{name} {alpha:g}", *(found[m] for m in ("paper's job", *OTHERS))]
            for (name, alpha), found in runs.items()
        ),
    )
    print_table("Table 2: targets", ["Measure", "Result"], _targets(runs))


def _targets(runs: dict[tuple[str, float], dict[str, Run]]) -> Iterator[tuple[str, str]]:
    if any(found[method].failure for found in runs.values() for method in OURS):
        yield "Not computed", "one of our runs did not end; raise --limit"
        return
    # Lambda counts too, so that rounding a far person away cannot pass for a smaller radius.
    radii = [
        max(f["searched"].radius, f["searched"].lp_radius) / PAPER[n].radii[a]
        for (n, a), f in runs.items()
    ]
    yield "`searched` radius ÷ published", f"at most {max(radii):.4f}; median {median(radii):.3f}"
    for method in ("default", "exact"):
        yield (
            f"Largest violation, {method}",
            f"{max(f[method].violation for f in runs.values()):.2g}",
        )
    gaps = [found["searched"].radius / found["searched"].lower_bound for found in runs.values()]
    yield "`searched` radius ÷ lower bound", f"median {median(gaps):.3f}; at most {max(gaps):.3f}"
    job = {row: found["paper's job"].seconds for row, found in runs.items()}
    authors = [
        PAPER[n].seconds[a] / seconds for (n, a), seconds in job.items() if a in PAPER[n].seconds
    ]
    literal = [runs[row]["paper"].seconds / seconds for row, seconds in job.items()]
    cut = sum(bool(found["paper"].failure) for found in runs.values())
    for against, ratios in (
        ("the authors' code", authors),
        (f"paper-literal ({cut} cut off at the limit)", literal),
    ):
        speed = f"geometric mean {geometric_mean(ratios):.0f}×; least {min(ratios):.0f}×"
        yield f"Speed against {against}, {len(ratios)} rows", speed


def exact_under_delta(folder: Path, limit: float) -> None:
    def rows() -> Iterator[list[object]]:
        for name in ("bank", "census", "creditcard", "4area"):
            for delta in (0.1, 0.2):
                run = partial(
                    measure,
                    load=partial(PAPER[name].load, folder),
                    limit=limit,
                    n_clusters=K,
                    delta=delta,
                )
                default, exact = run("default"), run("exact")
                yield [
                    f"{name} {delta}",
                    short(default.lp_radius),
                    default,
                    exact,
                    "no" if exact.limited else "yes",
                ]

    print_table(
        "Exact rounding under δ", ["Data, δ", "λ", "default", "exact", "Proven smallest"], rows()
    )
    census = measure(
        "default", partial(PAPER["census"].load, folder), limit, n_clusters=10, delta=0.2
    )
    print(f"\nDefault fit, census, k = 10, δ = 0.2: {census}", flush=True)


def _ours_and_others(load: Callable[[], Any], limit: float, **problem: Any) -> list[Run]:
    return [measure(method, load, limit, **problem) for method in ("default", *OTHERS)]


def small_sample(folder: Path, limit: float) -> None:
    """Few enough rows for every baseline to run."""

    def row(name: str, alpha: float) -> list[object]:
        load = partial(_sample, folder, name)
        return [f"{name} {alpha:g}", *_ours_and_others(load, limit, n_clusters=5, alpha=alpha)]

    rows = (row(name, alpha) for name, alpha in (("victorian", 0.1), ("4area", 0.45)))
    header = ["Data, α", "default", *OTHER_TITLES]
    print_table(f"A random {SAMPLE_ROWS} rows (k = 5)", header, rows)


def _sample(folder: Path, name: str) -> tuple[Any, Any]:
    points, groups = PAPER[name].load(folder)
    groups = groups.sample(SAMPLE_ROWS, random_state=0)
    return points[groups.index], groups


def sweeps(folder: Path, limit: float) -> None:
    def row(label: str, name: str, protected: tuple[str, ...] = (), **problem: Any) -> list[object]:
        load = partial(PAPER[name].load, folder, protected)
        return [label, *_ours_and_others(load, limit, **problem)]

    header = ["default", *OTHER_TITLES]
    print_table(
        "Sweep of k (α = 0.5)",
        ["Data, k", *header],
        (
            row(f"{name} {k}", name, n_clusters=k, alpha=0.5)
            for name in ("reuters", "victorian")
            for k in (5, 15, 40)
        ),
    )
    print_table(
        "Sweep of δ (reuters, k = 10)",
        ["δ", *header],
        (row(str(delta), "reuters", n_clusters=10, delta=delta) for delta in (0.2, 0.4, 0.6, 0.8)),
    )
    print_table(
        "Sweep of protected attributes (bank, k = 10, δ = 0.2, ε = 0.5)",
        ["Attributes", *header],
        (
            row(str(n), "bank", BANK_ATTRIBUTES[:n], n_clusters=10, delta=0.2, epsilon=0.5)
            for n in range(1, 8)
        ),
    )
