"""The paper's Table 2 and its three sweeps."""

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from statistics import geometric_mean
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
                load = partial(data.load, folder)
                runs[name, alpha] = found = {
                    method: measure(method, load, limit, n_clusters=K, alpha=alpha)
                    for method in OURS
                }
                bound = short(found["searched"].lower_bound)
                yield [f"{name} {alpha:g}", short(published), bound, *found.values()]

    print_table("Table 2", ["Data, α", "Published radius", "Lower bound", *OURS], rows())
    if any(run.failure for found in runs.values() for run in found.values()):
        print("\nNo summary: one of the runs did not end. Raise --limit.")
        return
    header = ["Data", "α", "Default ÷ published", "`searched` ÷ published"]
    header += ["`searched` ÷ its lower bound", "`searched`, slowest"]
    print_table("Table 2 by data set", header, (_summary(name, runs) for name in PAPER))


def _summary(name: str, runs: dict[tuple[str, float], dict[str, Run]]) -> list[str]:
    published = PAPER[name].radii
    searched = [runs[name, alpha]["searched"] for alpha in published]

    def against_published(method: str) -> str:
        # Lambda counts too, so that rounding a far person away cannot pass for a smaller radius.
        found = ((runs[name, alpha][method], radius) for alpha, radius in published.items())
        return span([max(run.radius, run.lp_radius) / radius for run, radius in found], 2)

    return [
        name,
        ", ".join(f"{alpha:g}" for alpha in published),
        against_published("default"),
        against_published("searched"),
        span([run.radius / run.lower_bound for run in searched], 3),
        f"{max(run.seconds for run in searched):.1f} s",
    ]


def span(values: list[float], digits: int) -> str:
    return " to ".join(dict.fromkeys(f"{end:.{digits}f}" for end in (min(values), max(values))))


def against_literal(folder: Path, limit: float) -> None:
    """A literal run that is cut off counts as the limit, which understates the ratio."""
    ratios = []
    for data in PAPER.values():
        for alpha in data.radii:
            literal, fast = (
                measure(method, partial(data.load, folder), limit, n_clusters=K, alpha=alpha)
                for method in ("paper", "paper's job")
            )
            ratios.append(literal.seconds / fast.seconds)
    print_table(
        "The paper's job on the fast route",
        ["Against", "Times faster, geometric mean", "At least"],
        [["Our literal Algorithm 1", f"{geometric_mean(ratios):.0f}", f"{min(ratios):.0f}"]],
    )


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


def _ours_and_others(load: Callable[[], Any], limit: float, **problem: Any) -> list[Run]:
    return [measure(method, load, limit, **problem) for method in ("default", *OTHERS)]


def baselines(folder: Path, limit: float) -> None:
    """Rows of Table 2 that most baselines accept, and samples small enough for all."""

    def rows() -> Iterator[list[object]]:
        for name, alpha in (("reuters", 0.2), ("victorian", 0.1), ("bank", 0.8)):
            runs = _ours_and_others(
                partial(PAPER[name].load, folder), limit, n_clusters=K, alpha=alpha
            )
            yield [f"{name} {alpha:g}", *runs]
        for name, alpha in (("victorian", 0.1), ("4area", 0.45)):
            runs = _ours_and_others(
                partial(_sample, folder, name), limit, n_clusters=5, alpha=alpha
            )
            yield [f"{SAMPLE_ROWS} of {name} {alpha:g}", *runs]

    print_table("The published methods", ["Data, α", "default", *OTHER_TITLES], rows())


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
