"""Reading shapes and finding neighbours: beside geopandas and libpysal, and at the limits.

All files are synthetic. The peers are measured if they are installed.
"""

import io
import json
import sqlite3
import tempfile
import zipfile
from collections.abc import Callable, Iterator
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pandas as pd
import shapely
from pyogrio.raw import write

from benchmarks.measuring import afresh, print_table, timed
from kfc_app.cli.files import load
from kfc_core.preparing.neighbours.borders import find_borders
from kfc_core.reading.grid import Geometries
from kfc_core.reading.limits import MB
from kfc_core.reading.reader import read_table
from kfc_core.study.analysis import Study
from kfc_core.study.settings import Settings

BLOCK = 0.002  # degrees; about 200 m
Files = dict[str, bytes]  # by the part that each plays in a study


def blocks(count: int) -> Geometries:
    """Voronoi cells with wavy borders of about 25 corners, which neighbours share exactly."""
    side = BLOCK * count**0.5
    points = shapely.multipoints(np.random.default_rng(0).random((count, 2)) * side)
    cells = shapely.get_parts(shapely.voronoi_polygons(points)) & shapely.box(0, 0, side, side)
    cells = shapely.segmentize(cells, BLOCK / 5.5)

    def bent(corners: np.ndarray) -> np.ndarray:
        corners = corners.round(9)
        return (corners + BLOCK / 200 * np.sin(corners[:, ::-1] * 20 / BLOCK) + [-93, 41]).round(7)

    return shapely.transform(cells, bent)


def _write(path: Path, shapes: Geometries) -> Path:
    counts = np.random.default_rng(0).poisson(12, (6, len(shapes)))
    ids = np.array([f"19{number:013}" for number in range(len(shapes))], dtype=object)
    names = ["GEOID", *(f"group_{number}" for number in range(6))]
    write(
        path,
        shapely.to_wkb(shapes),
        [ids, *counts],
        names,
        geometry_type="Polygon",
        crs="EPSG:4326",
    )
    return path


def shapes() -> None:
    header = [
        "Polygons",
        "Ours: read + neighbours",
        "geopandas + Rook",
        "Ratio",
        "Pairs: ours / Rook",
    ]
    print_table("Reading shapes and finding neighbours", header, _ordinary())
    rows = ([name, *_measure(make())] for name, make in AT_THE_LIMITS.items())
    print_table("Shapes and joins at the limits", ["Files", "Size", "Outcome"], rows)


def _ordinary() -> Iterator[list[str]]:
    for count in (10_000, 100_000):
        cells = blocks(count)
        apart = shapely.buffer(cells, -BLOCK / 40, join_style="mitre")
        cases = dict.fromkeys(("shp", "gpkg", "geojson"), cells)
        for kind, drawn in (cases | {"gpkg, roads left out": apart}).items():
            with tempfile.TemporaryDirectory() as folder:
                path = _write(Path(folder, f"blocks.{kind.partition(',')[0]}"), drawn)
                yield [f"{count:,}, {kind}", *_beside_the_peers(path)]


def _beside_the_peers(path: Path) -> list[str]:
    reading, table = timed(lambda: read_table(load(str(path))))
    finding, found = timed(lambda: find_borders(table.geometries))
    ours, pairs = f"{reading:.2f} + {finding:.2f} s", len(found.touching) + len(found.bridged)
    if not (find_spec("geopandas") and find_spec("libpysal")):
        return [ours, "not installed", "", f"{pairs:,}"]
    import geopandas
    from libpysal.weights import Rook

    theirs, frame = timed(lambda: geopandas.read_file(path))
    rook, weights = timed(
        lambda: Rook.from_dataframe(frame, use_index=False, silence_warnings=True)
    )
    ratio = (reading + finding) / (theirs + rook)
    return [
        ours,
        f"{theirs:.2f} + {rook:.2f} s",
        f"{ratio:.2f}",
        f"{pairs:,} / {weights.nonzero // 2:,}",
    ]


def _geojson(shapes: Geometries) -> Files:
    features = [
        {"type": "Feature", "properties": {"people": 5}, "geometry": json.loads(text)}
        for text in shapely.to_geojson(shapes)
    ]
    return {"people": json.dumps({"type": "FeatureCollection", "features": features}).encode()}


def _squares(spread: float) -> Files:
    x, y = (spread * np.random.default_rng(0).random((2, 15_000))).round(6)
    return _geojson(shapely.box(x, y, x + 0.01, y + 0.01))


def _ring(points: np.ndarray) -> Files:
    return _geojson(shapely.polygons(points.round(7)[None]))


def _star() -> Files:
    """Valid, but each side's box overlaps a quarter of the others."""
    turn = np.linspace(0, 2 * np.pi, 1_000_000, endpoint=False)
    return _ring(np.c_[np.cos(turn), np.sin(turn)] * np.tile([9, 1], 500_000)[:, None])


def _wide_travel() -> Files:
    ids = [f"B{number}" for number in range(45_000)]
    header = "block," + ",".join(f"S{number}" for number in range(1_998))
    lines = (header, *(one + ",7" * 1_998 for one in ids))
    people = pd.DataFrame({"block": ids, "people": 5}).to_csv(index=False)
    return {"people": people.encode(), "travel": "\n".join(lines).encode()}


def _many_columns(rows: int = 50_000) -> Files:
    rng = np.random.default_rng(0)

    def table(letter: str) -> pd.DataFrame:
        frame = pd.DataFrame({f"{letter}{n}": rng.permutation(rows) for n in range(148)})
        return frame.assign(**{f"place {letter}": [f"K{n}" for n in rng.permutation(rows)]})

    people = table("a").assign(people=5, lat=rng.random(rows), lon=rng.random(rows))
    return {"people": people.to_csv(index=False).encode(), "join": table("b").to_csv().encode()}


def _swelling_zip(suffix: str, padded: str) -> Files:
    with tempfile.TemporaryDirectory() as folder:
        _write(Path(folder, f"a.{suffix}"), blocks(9))
        with zipfile.ZipFile(held := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
            for part in Path(folder).iterdir():
                with archive.open(part.name, "w", force_zip64=True) as stream:
                    stream.write(part.read_bytes())
                    stream.writelines([bytes(MB)] * 4_096 * (part.suffix == padded))
    return {"people": held.getvalue()}


def _swelling_default() -> Files:
    """A column's default is stored once, and read for every row."""
    with tempfile.TemporaryDirectory() as folder:
        database = sqlite3.connect(path := _write(Path(folder, "a.gpkg"), blocks(10_000)))
        database.execute(f"ALTER TABLE a ADD COLUMN note TEXT DEFAULT '{'x' * 900_000}'")
        database.close()
        return {"people": path.read_bytes()}


AT_THE_LIMITS: dict[str, Callable[[], Files]] = {
    "15,000 squares, all alike": lambda: _squares(0),
    "15,000 squares, all overlapping": lambda: _squares(0.005),
    "15,000 squares, each over 20 others": lambda: _squares(0.55),
    "A travel table of 45,000 by 1,999": _wide_travel,
    "Two tables of 150 columns and 50,000 rows": _many_columns,
    "A zipped shapefile of 4 GB": lambda: _swelling_zip("shp", ".dbf"),
    "A zipped GeoPackage of 4 GB": lambda: _swelling_zip("gpkg", ".gpkg"),
    "A GeoPackage whose cells hold 9 GB": _swelling_default,
    "A ring of a million crossing points": lambda: _ring(
        np.random.default_rng(0).random((10**6, 2))
    ),
    "A star of a million points": _star,
}


def _measure(files: Files) -> list[str]:
    return [f"{sum(map(len, files.values())) / MB:.1f} MB", afresh(_prepare, files)]


def _prepare(folder: Path) -> str:
    """Up to the neighbours."""
    files = {path.name: load(str(path)) for path in folder.iterdir()}
    joined = (files["join"],) if "join" in files else ()
    study = Study(files["people"], travel=files.get("travel"), joined=joined)
    dataset = study.dataset(Settings().changed(weight="people", use_travel="travel" in files))
    return f"read, {len(dataset.terrain.graph.pairs):,} pairs"
