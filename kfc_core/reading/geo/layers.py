"""What every format of shapes gives: a layer, which is chosen, checked and made a grid."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa
import shapely

from kfc_core.errors import InputError
from kfc_core.notices import Notice, quoted
from kfc_core.reading.geo.outlines import SIMPLIFY, inner_points, mended
from kfc_core.reading.geo.projection import in_degrees
from kfc_core.reading.grid import Geometries, Grid
from kfc_core.reading.limits import MAX_CORNERS, MAX_LAYER_CELLS, MAX_SHAPES, STANDARD

LATITUDE = re.compile(r"(intpt|centroid[ _]?)?lat(itude)?(\d\d)?", re.IGNORECASE)
LONGITUDE = re.compile(r"(intpt|centroid[ _]?)?(lon|lng|long|longitude)(\d\d)?", re.IGNORECASE)
OUR_LAYERS = {"areas", "zones", "sites"}
POLYGONS, POINTS = "polygon|surface", "point"  # the kinds of layer that may be wanted


class WhichLayerError(InputError):
    layers: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Layer:
    format: str
    columns: dict[str, pa.Array]  # as text, with a cell for each shape
    geometries: Geometries  # as the file has them
    crs: str | None  # as the file states it
    notices: list[Notice] = field(default_factory=list)
    name: str = ""
    among: tuple[str, ...] = ()  # all the file's layers

    def placed(self, file: str, crs: str | None) -> Grid:
        """In degrees, with a point inside each shape as two columns, unless the table has one."""
        check_layer(file, len(self.geometries), 0)
        check_corners(file, int(shapely.get_num_coordinates(self.geometries).sum()))
        shapes = np.where(shapely.is_empty(self.geometries), np.array(None), self.geometries)
        shapes, projection, doubts = in_degrees(shapes, self.crs, crs, file)
        shapes, notices = mended(shapes, file)
        columns, layers = dict(self.columns), self.among if len(self.among) > 1 else ()
        detected = {"Format": self.format} | ({"Layer": self.name} if layers else {})
        detected["Projection"] = projection
        if not _has_degrees(columns):
            longitude, latitude = inner_points(shapes).T
            for name, values in (("latitude", latitude), ("longitude", longitude)):
                while name in columns:
                    name += " of shape"
                cells = [f"{value:.7f}" if value == value else "" for value in values.tolist()]
                columns[name] = pa.array(cells, pa.string())
            detected["Latitude and longitude"] = "of a point inside each shape"
        grid = Grid(
            [*columns.values()], detected, self.notices + doubts + notices, names=[*columns]
        )
        grid.geometries, grid.layers = shapes, layers
        return grid


def _has_degrees(names: Iterable[str]) -> bool:
    return all(any(map(words.fullmatch, names)) for words in (LATITUDE, LONGITUDE))


def choose_layer(
    file: str, kinds: dict[str, str], named: str | None, wanted: str
) -> tuple[str, list[Notice]]:
    """The only layer, the one named, or the only one of the wanted kind."""
    if len(kinds) == 1:
        return next(iter(kinds)), []
    if named is None and wanted == POLYGONS and "areas" in kinds and kinds.keys() <= OUR_LAYERS:
        fitting = ["areas"]
    elif named is None:
        fitting = [layer for layer, kind in kinds.items() if re.search(wanted, kind)]
    else:
        fitting = [layer for layer in kinds if layer.casefold() == named.casefold()]
    if len(fitting) != 1:
        lacks = "" if named is None else f" no layer {quoted([named])}. It has"
        error = WhichLayerError(f"{file} has{lacks} the layers {quoted(kinds, 10)}. Choose one")
        error.layers = tuple(kinds)
        raise error
    said = f"{file} has the layers {quoted(kinds, 10)}, and {quoted(fitting)} was read."
    return fitting[0], [] if named else [
        Notice(f"{said} To read another, set it (Data page, or --layer).")
    ]


def check_layer(file: str, shapes: int, columns: int) -> None:
    if shapes < 1:
        raise InputError(f"{file} has no features. Export it again, with one for each area.")
    if shapes > MAX_SHAPES:
        raise InputError(
            f"{file} has {shapes:,} shapes; the limit is {MAX_SHAPES:,}. Keep only the district, "
            "or use larger areas."
        )
    STANDARD.check_shape(0, columns)
    if shapes * columns > MAX_LAYER_CELLS:
        raise InputError(
            f"{file} has {shapes:,} shapes with {columns:,} columns; the limit is "
            f"{MAX_LAYER_CELLS:,} cells. Keep only the columns you need."
        )


def check_corners(file: str, at_least: int) -> None:
    if at_least > MAX_CORNERS:
        raise InputError(f"{file} is over the limit of {MAX_CORNERS:,} corner points. {SIMPLIFY}")
