"""A GeoPackage: an SQLite database with a table for each layer."""

from kfc_core.errors import InputError
from kfc_core.reading.geo.gdal import listed_layers, read_layer
from kfc_core.reading.geo.layers import Layer, choose_layer
from kfc_core.reading.limits import LAYERS
from kfc_core.reading.options import ReadOptions
from kfc_core.reading.workers.parent import cells_in

SQLITE = b"SQLite format 3\x00"


def is_geopackage(data: bytes) -> bool:
    return data.startswith(SQLITE) and b"gpkg_geometry_columns" in data


def read_geopackage(data: bytes, name: str, options: ReadOptions, wanted: str) -> Layer:
    LAYERS.check_file(name, len(data))
    layers = {layer: about for layer, *about in listed_layers(data, name)}
    if not layers:
        raise InputError(
            f"{name} has no layer of shapes; views and rasters are not read. Export the layer that "
            "you need to a new GeoPackage."
        )
    kinds = {layer: about[0].lower() for layer, about in layers.items()}
    chosen, notices = choose_layer(name, kinds, options.layer, wanted)
    _, authority, code, wkt = layers[chosen]
    crs = f"{authority}:{code}" if authority.upper() in ("EPSG", "ESRI") else wkt
    raw = read_layer(data, name, "GPKG", chosen)
    columns = {n.decode(): cells_in(c) for n, c in zip(raw.names, raw.columns, strict=True)}
    stated = None if crs == "None" or "undefined" in crs[:40].lower() else crs
    return Layer("GeoPackage", columns, raw.geometries, stated, notices, chosen, tuple(layers))
