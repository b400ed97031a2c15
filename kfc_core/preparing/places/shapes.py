"""The polygons of a GeoJSON file, matched to the rows of a table by their ids."""

from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from kfc_core.errors import InputError
from kfc_core.model.arrays import Ints
from kfc_core.notices import Notice, counted, listing, quoted
from kfc_core.preparing.places.ids import Ids, check_unique, id_columns, joins, no_match
from kfc_core.preparing.places.neighbours import sharing_an_edge
from kfc_core.reading.geojson import Geometries, read_features
from kfc_core.reading.reader import File, Table


@dataclass(frozen=True, eq=False)
class Shapes:
    polygons: Geometries  # one for each row of the table; None where it has none
    notices: tuple[Notice, ...]

    @cached_property
    def neighbours(self) -> Ints:
        """Pairs x 2, of rows of the table."""
        return sharing_an_edge(self.polygons)


def read_shapes(file: File, table: Table, id_column: str | None = None) -> Shapes:
    """`file` may be the one that `table` was read from. A row may have several features."""
    if file.digest == table.digest and table.geometries is not None:
        return Shapes(table.geometries, ())
    features = read_features(file.data, file.name)
    polygons = features.geometries.copy()
    polygons[shapely.get_dimensions(polygons) < 2] = None
    if shapely.is_missing(polygons).all():
        raise InputError(
            f"{file.name} holds no polygons, only points or lines. Give the areas' outlines, or "
            "leave the shapes out."
        )
    own = id_columns(table, id_column)
    properties = [Ids.from_texts(name, cells) for name, cells in features.properties.items()]
    found = joins(own, properties)
    # A few matches among counts or coordinates are chance, not ids.
    if not found or (id_column is None and 2 * found[0].found < min(len(table), len(polygons))):
        raise no_match(table, own, file.name)
    best = found[0]
    check_unique(best.own, table.name)
    matched = np.full(len(table), None, dtype=object)
    for row, polygon in zip(best.rows, polygons, strict=True):
        if row >= 0 and polygon is not None:
            matched[row] = polygon if matched[row] is None else matched[row].union(polygon)
    notices = [*features.notices, *best.notices(file.name)]
    if best.own.is_row_number and id_column is None and best.own.name != best.other.name:
        said = f"Shapes were matched by “{best.other.name}” to “{best.own.name}”, which only"
        notices.append(Notice(f"{said} numbers the rows. Check the map, or name the ids (--id)."))
    if spare := int((best.rows < 0).sum()):
        said = f"Left out {counted(spare, 'shape')} of {file.name} with no row in {table.name}."
        notices.append(Notice(said, f"See {quoted(best.unknown)}."))
    if len(bare := np.flatnonzero(shapely.is_missing(matched))):
        said = f"{file.name} has no shape for {counted(len(bare), 'row')} of {table.name}."
        notices.append(Notice(said, f"See row {listing(bare + 1)}: {quoted(best.own.at(bare))}."))
    return Shapes(matched, tuple(notices))


def united(polygons: Geometries) -> shapely.Geometry:
    """Much quicker where neighbours share their corners exactly, as census shapes do."""
    with suppress(shapely.errors.GEOSException):
        if shapely.is_valid(whole := shapely.coverage_union_all(polygons)):
            return whole
    return shapely.union_all(polygons)
