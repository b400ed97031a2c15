"""Shapefiles and GeoPackages, read by pyogrio in a worker: GDAL can crash, or take all memory.

`gdal_worker.py` is that worker, and lists the messages that it sends.
"""

from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely

from kfc_core.errors import InputError
from kfc_core.reading.geo.layers import check_corners, check_layer
from kfc_core.reading.grid import Geometries
from kfc_core.reading.limits import MAX_WORKER_MEMORY, MAX_WORKER_SECONDS, MB
from kfc_core.reading.workers.parent import Batch, Message, WorkerEnded, run_worker

WORKER = "kfc_core.reading.geo.gdal_worker"
# GDAL's names for its drivers
GEOPACKAGE = "GPKG"
SHAPEFILE = "ESRI Shapefile"
CORNER_BYTES = 24  # a corner takes 16 in WKB, and its share of the headers


class ListedLayer(NamedTuple):
    """What a GeoPackage says of one of its layers."""

    name: str
    kind: str  # of its shapes, such as "MULTIPOLYGON"
    # Its projection, such as "EPSG" and "2263", and in full.
    authority: str
    code: str
    wkt: str


@dataclass(frozen=True, eq=False)
class RawLayer:
    """A layer whose text is not yet decoded."""

    names: list[bytes]
    columns: list[bytes]  # each with a zero byte between its cells
    geometries: Geometries


def listed_layers(data: bytes, file_name: str) -> list[ListedLayer]:
    """The layers of a GeoPackage."""
    facts, _ = _run(data, file_name, GEOPACKAGE, layer=None)
    return [ListedLayer(*layer) for layer in facts["layers"]]


def read_layer(data: bytes, file_name: str, driver: str, layer: str) -> RawLayer:
    _, batches = _run(data, file_name, driver, layer)
    names, (wkb, lengths), *cell_batches = batches
    columns = [b"\0".join(blocks) for blocks in zip(*cell_batches, strict=True)]
    return RawLayer(names[:-1], columns, _geometries(wkb, lengths))  # the last name is padding


def _geometries(wkb: bytes, lengths: bytes) -> Geometries:
    """The shapes that stand end to end in `wkb`. A length of 0 is a row without a shape."""
    ends = np.frombuffer(lengths, np.int64).cumsum().tolist()
    shapes = [wkb[start:end] or None for start, end in pairwise([0, *ends])]
    with np.errstate(invalid="ignore"):
        return shapely.from_wkb(np.array(shapes, dtype=object), on_invalid="fix")


def _run(
    data: bytes, file_name: str, driver: str, layer: str | None
) -> tuple[Message, list[Batch]]:
    """All that the worker says of the file, and the batches that it sends."""
    facts: Message = {}

    def on_message(message: Message) -> None:
        facts.update(message)
        if "shape" in message:
            check_layer(file_name, *message["shape"])
        if "shape_bytes" in message:
            check_corners(file_name, message["shape_bytes"] // CORNER_BYTES)
        if "error" in message:
            kind = "GeoPackage" if driver == GEOPACKAGE else "shapefile"
            raise damaged(file_name, kind, message["error"])

    try:
        batches = run_worker(WORKER, {"driver": driver, "layer": layer}, data, on_message)
    except WorkerEnded:
        raise InputError(
            f"{file_name} could not be read within the limits of {MAX_WORKER_MEMORY // MB:,} MB of "
            f"memory and {MAX_WORKER_SECONDS} s. Export only the layer and columns that you need."
        ) from None
    return facts, batches


def damaged(file_name: str, kind: str, why: str) -> InputError:
    """The error for a file that cannot be read as this kind of file."""
    # GDAL's own words may name the path of its copy in memory, which means nothing to the user.
    why = "GDAL cannot open it" if "vsimem" in why else why.rstrip(".")
    return InputError(
        f"{file_name} could not be read as a {kind} ({why}). Download or export it again."
    )
