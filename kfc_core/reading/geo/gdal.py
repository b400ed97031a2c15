"""Shapefiles and GeoPackages, read by pyogrio in a worker: GDAL can crash, or take all memory."""

from dataclasses import dataclass

import numpy as np
import shapely

from kfc_core.errors import InputError
from kfc_core.reading.geo.layers import check_corners, check_layer
from kfc_core.reading.grid import Geometries
from kfc_core.reading.limits import MAX_WORKER_MEMORY, MAX_WORKER_SECONDS, MB
from kfc_core.reading.workers.parent import Ended, Message, run_worker

WORKER = "kfc_core.reading.geo.gdal_worker"
CORNER_BYTES = 24  # 16 in WKB, and its share of the headers


@dataclass(frozen=True, eq=False)
class RawLayer:
    names: list[bytes]
    columns: list[bytes]  # a zero byte between cells
    geometries: Geometries


def listed_layers(data: bytes, name: str) -> list[list[str]]:
    """Of a GeoPackage: name, kind of shape, and its projection's authority, code and WKT."""
    return _ask(data, name, "GPKG", None)[0]["layers"]


def read_layer(data: bytes, name: str, driver: str, layer: str) -> RawLayer:
    names, (wkb, lengths), *batches = _ask(data, name, driver, layer)[1]
    ends = np.frombuffer(lengths, np.int64).cumsum().tolist()
    shapes = [wkb[start:end] or None for start, end in zip([0, *ends], ends, strict=False)]
    with np.errstate(invalid="ignore"):
        geometries = shapely.from_wkb(np.array(shapes, dtype=object), on_invalid="fix")
    columns = [b"\0".join(parts) for parts in zip(*batches, strict=True)]
    return RawLayer(names[:-1], columns, geometries)


def _ask(
    data: bytes, name: str, driver: str, layer: str | None
) -> tuple[Message, list[list[bytes]]]:
    facts: Message = {}

    def hear(message: Message) -> None:
        facts.update(message)
        if "shape" in message:
            check_layer(name, *message["shape"])
        check_corners(name, message.get("shape_bytes", 0) // CORNER_BYTES)
        if "error" in message:
            raise damaged(name, "GeoPackage" if driver == "GPKG" else "shapefile", message["error"])

    try:
        return facts, run_worker(WORKER, {"driver": driver, "layer": layer}, data, hear)
    except Ended:
        raise InputError(
            f"{name} could not be read within the limits of {MAX_WORKER_MEMORY // MB:,} MB of "
            f"memory and {MAX_WORKER_SECONDS} s. Export only the layer and columns that you need."
        ) from None


def damaged(name: str, kind: str, why: str) -> InputError:
    why = "GDAL cannot open it" if "vsimem" in why else why.rstrip(".")
    return InputError(f"{name} could not be read as a {kind} ({why}). Download or export it again.")
