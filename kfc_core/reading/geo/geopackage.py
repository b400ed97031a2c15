"""A GeoPackage: an SQLite database with a table for each layer."""

from kfc_core.errors import InputError
from kfc_core.reading.geo.gdal import GEOPACKAGE, ListedLayer, listed_layers, read_layer
from kfc_core.reading.geo.layers import Layer, choose_layer
from kfc_core.reading.limits import LAYERS
from kfc_core.reading.options import ReadOptions
from kfc_core.reading.workers.parent import cells_in

SQLITE = b"SQLite format 3\x00"


def is_geopackage(data: bytes) -> bool:
    return data.startswith(SQLITE) and b"gpkg_geometry_columns" in data


def read_geopackage(data: bytes, file_name: str, options: ReadOptions, wanted: str) -> Layer:
    LAYERS.check_file(file_name, len(data))
    layers = {layer.name: layer for layer in listed_layers(data, file_name)}
    if not layers:
        raise InputError(
            f"{file_name} has no layer of shapes; views and rasters are not read. Export the layer "
            "that you need to a new GeoPackage."
        )
    kinds = {name: layer.kind.lower() for name, layer in layers.items()}
    chosen, notices = choose_layer(file_name, kinds, options.layer, wanted)
    raw = read_layer(data, file_name, GEOPACKAGE, chosen)
    columns = {
        name.decode(): cells_in(cells) for name, cells in zip(raw.names, raw.columns, strict=True)
    }
    crs = _stated_projection(layers[chosen])
    return Layer("GeoPackage", columns, raw.geometries, crs, notices, chosen, tuple(layers))


def _stated_projection(layer: ListedLayer) -> str | None:
    """The layer's projection as a code, or else as WKT. None if the file leaves it undefined."""
    if layer.authority.upper() in ("EPSG", "ESRI"):
        crs = f"{layer.authority}:{layer.code}"
    else:
        crs = layer.wkt
    is_undefined = crs == "None" or "undefined" in crs[:40].lower()  # "None" was a NULL
    return None if is_undefined else crs
