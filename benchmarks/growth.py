"""How fitting, reading and the trade-off curve behave on large tables."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from timeit import timeit

from benchmarks.datasets import PAPER, synthetic, synthetic_csv
from benchmarks.measuring import measure, print_table, timed
from kfc_app.examples import catalogue
from kfc_core import FairKCenter
from kfc_core.model.space import Space
from kfc_core.reading.reader import File, read_table
from kfc_core.study.analysis import Study
from kfc_core.study.sweep import Sweep

SIZES = (10_000, 100_000, 1_000_000, 2_000_000)


def fitting(limit: float) -> None:
    def rows() -> Iterator[list[object]]:
        for size in SIZES:
            alone = measure("default", partial(synthetic, size), limit, n_clusters=10)
            if alone.failure:
                yield [f"{size:,}", alone, "", "", ""]
                continue
            fit, one_pass = _fit_and_pass(size)
            times = f"{fit:.2f} s", f"{one_pass * 1000:.1f} ms", f"{fit / one_pass:.0f}"
            yield [f"{size:,}", *times, f"{alone.megabytes:.0f} MB"]

    header = ["Rows", "Default fit", "One pass of distances", "Fit ÷ pass", "Peak memory"]
    print_table(
        "Growth in rows (synthetic, 5 features, 10 signatures, k = 10, δ = 0.2)", header, rows()
    )


def _fit_and_pass(size: int) -> tuple[float, float]:
    """Timed in turns, best of seven, so that a busy moment cannot bend their ratio."""
    points, groups = synthetic(size)
    model = FairKCenter(10, random_state=0)
    jobs = (
        partial(model.fit, points, sensitive_features=groups),
        partial(Space(points).between, points[:10], points),
    )
    fits, passes = zip(*([timeit(job, number=1) for job in jobs] for _ in range(7)), strict=True)
    return min(fits), min(passes)


def reading() -> None:
    def cell(size: int, messy: bool) -> str:
        file = File("synthetic.csv", synthetic_csv(size, messy))
        seconds, table = timed(partial(read_table, file), repeat_under=10)
        assert len(table) == size
        return f"{seconds:.2f} s ({len(file.data) / 2**20:.0f} MB)"

    rows = ([f"{size:,}", cell(size, False), cell(size, True)] for size in SIZES[1:])
    print_table("Reading 15 synthetic columns", ["Rows", "Clean CSV", "Messy CSV"], rows)


def curve(folder: Path | None) -> None:
    mothers = catalogue()["mothers"]
    cases = {"Mothers example": Study(mothers.people).analyse(mothers.preset)}
    if folder:
        census = PAPER["census"]
        settings = mothers.preset.changed(features=census.features, protected=census.protected)
        cases["census, scaled by rank"] = Study(
            File("adult.csv", census.path(folder).read_bytes())
        ).analyse(settings)

    def row(name: str, sweep: Sweep) -> list[object]:
        seconds, points = timed(lambda: list(sweep.solve(sweep.values)))
        return [name, f"{sweep.analysis.result.problem.n:,}", len(points), f"{seconds:.2f} s"]

    rows = (row(name, Sweep(analysis, "delta")) for name, analysis in cases.items())
    print_table("The trade-off curve (k = 10)", ["Data", "Rows", "Points", "Time"], rows)
