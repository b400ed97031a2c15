"""How reading and the trade-off curve behave on large tables."""

from functools import partial
from pathlib import Path

from benchmarks.datasets import PAPER, synthetic_csv
from benchmarks.measuring import print_table, timed
from kfc_app.examples import catalogue
from kfc_core.reading.reader import File, read_table
from kfc_core.study.analysis import Study
from kfc_core.study.sweeps import BoundCurve

SIZES = (100_000, 1_000_000, 2_000_000)


def reading() -> None:
    def cell(size: int, messy: bool) -> str:
        file = File("synthetic.csv", synthetic_csv(size, messy))
        seconds, table = timed(partial(read_table, file), repeat_under=10)
        assert len(table) == size
        return f"{seconds:.2f} s ({len(file.data) / 2**20:.0f} MB)"

    rows = ([f"{size:,}", cell(size, False), cell(size, True)] for size in SIZES)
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

    def row(name: str, swept: BoundCurve) -> list[object]:
        seconds, points = timed(lambda: list(swept.solve()))
        return [name, f"{swept.result.problem.n:,}", len(points), f"{seconds:.2f} s"]

    rows = (row(name, BoundCurve(analysis, "delta")) for name, analysis in cases.items())
    print_table("The trade-off curve (k = 10)", ["Data", "Rows", "Points", "Time"], rows)
