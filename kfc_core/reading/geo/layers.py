"""What every format of shapes gives: a layer, which is chosen, checked and made a grid."""

import math
import re
from collections.abc import Collection
from dataclasses import dataclass, field

import pyarrow as pa
import shapely

from kfc_core.errors import InputError
from kfc_core.notices import Notice, quoted
from kfc_core.reading.geo.outlines import SIMPLIFY, inner_points, mended, none_for_empty
from kfc_core.reading.geo.projection import in_degrees
from kfc_core.reading.grid import Geometries, Grid
from kfc_core.reading.limits import MAX_CORNERS, MAX_LAYER_CELLS, MAX_SHAPES, STANDARD

# Names of columns that already hold degrees, such as the US Census Bureau's INTPTLAT20.
LATITUDE = re.compile(r"(intpt|centroid[ _]?)?lat(itude)?(\d\d)?", re.IGNORECASE)
LONGITUDE = re.compile(r"(intpt|centroid[ _]?)?(lon|lng|long|longitude)(\d\d)?", re.IGNORECASE)
OUR_LAYERS = {"areas", "zones", "sites"}  # those of a GeoPackage that this program wrote
# The kinds of layer that may be wanted, as patterns for the name of their type of shape.
POLYGONS = "polygon|surface"
POINTS = "point"


class WhichLayerError(InputError):
    """A file has several layers, and the user must choose one."""

    layers: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Layer:
    format: str  # its name for the user
    columns: dict[str, pa.Array]  # as text, with a cell for each shape
    geometries: Geometries  # in the file's own coordinates
    crs: str | None  # the projection that the file states
    notices: list[Notice] = field(default_factory=list)
    name: str = ""
    all_layers: tuple[str, ...] = ()  # the names of all the file's layers

    def as_grid(self, file_name: str, given_crs: str | None) -> Grid:
        """The layer as a grid, with its shapes in degrees and mended.

        Unless it has columns of latitude and longitude, it gains those of a point in each shape.
        """
        check_layer(file_name, len(self.geometries))
        check_corners(file_name, int(shapely.get_num_coordinates(self.geometries).sum()))
        shapes = none_for_empty(self.geometries)
        shapes, projection, projection_notices = in_degrees(shapes, self.crs, given_crs, file_name)
        shapes, mending_notices = mended(shapes, file_name)

        is_one_of_several = len(self.all_layers) > 1
        detected = {"Format": self.format}
        if is_one_of_several:
            detected["Layer"] = self.name
        detected["Projection"] = projection
        columns = self.columns
        if not _has_degrees(columns):
            columns = _with_inner_points(columns, shapes)
            detected["Latitude and longitude"] = "of a point inside each shape"
        return Grid(
            list(columns.values()),
            detected,
            self.notices + projection_notices + mending_notices,
            names=list(columns),
            geometries=shapes,
            layers=self.all_layers if is_one_of_several else (),
        )


def _has_degrees(names: Collection[str]) -> bool:
    return any(map(LATITUDE.fullmatch, names)) and any(map(LONGITUDE.fullmatch, names))


def _with_inner_points(columns: dict[str, pa.Array], shapes: Geometries) -> dict[str, pa.Array]:
    """The columns, and two more for the latitude and longitude of a point inside each shape."""
    columns = dict(columns)
    longitudes, latitudes = inner_points(shapes).T
    for name, degrees in (("latitude", latitudes), ("longitude", longitudes)):
        while name in columns:
            name += " of shape"
        cells = ["" if math.isnan(value) else f"{value:.7f}" for value in degrees.tolist()]
        columns[name] = pa.array(cells, pa.string())
    return columns


def choose_layer(
    file_name: str, kinds: dict[str, str], named: str | None, wanted: str
) -> tuple[str, list[Notice]]:
    """The only layer, the one that the user `named`, or the only one of the `wanted` kind.

    `kinds` has each layer's type of shape, by the layer's name.
    """
    if len(kinds) == 1:
        return next(iter(kinds)), []
    fitting = _fitting_layers(kinds, named, wanted)
    listed = f"the layers {quoted(kinds, 10)}"
    if len(fitting) != 1:
        if named is None:
            error = WhichLayerError(f"{file_name} has {listed}. Choose one")
        else:
            error = WhichLayerError(
                f"{file_name} has no layer {quoted([named])}. It has {listed}. Choose one"
            )
        error.layers = tuple(kinds)
        raise error
    if named:
        return fitting[0], []
    notice = Notice(
        f"{file_name} has {listed}, and {quoted(fitting)} was read. To read another, set it (Data "
        "page, or --layer)."
    )
    return fitting[0], [notice]


def _fitting_layers(kinds: dict[str, str], named: str | None, wanted: str) -> list[str]:
    if named is not None:
        return [layer for layer in kinds if layer.casefold() == named.casefold()]
    if wanted == POLYGONS and "areas" in kinds and kinds.keys() <= OUR_LAYERS:
        return ["areas"]
    return [layer for layer, kind in kinds.items() if re.search(wanted, kind)]


def check_layer(file_name: str, shapes: int, columns: int = 0) -> None:
    """Refuse a layer with no shapes, or with too many shapes or cells."""
    if shapes < 1:
        raise InputError(f"{file_name} has no features. Export it again, with one for each area.")
    if shapes > MAX_SHAPES:
        raise InputError(
            f"{file_name} has {shapes:,} shapes; the limit is {MAX_SHAPES:,}. Keep only the "
            "district, or use larger areas."
        )
    STANDARD.check_shape(0, columns)
    if shapes * columns > MAX_LAYER_CELLS:
        raise InputError(
            f"{file_name} has {shapes:,} shapes with {columns:,} columns; the limit is "
            f"{MAX_LAYER_CELLS:,} cells. Keep only the columns you need."
        )


def check_corners(file_name: str, at_least: int) -> None:
    """Refuse a layer whose shapes are known to have too many corners in all."""
    if at_least > MAX_CORNERS:
        raise InputError(
            f"{file_name} is over the limit of {MAX_CORNERS:,} corner points. {SIMPLIFY}"
        )
