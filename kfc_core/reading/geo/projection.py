"""From a file's coordinates to degrees of longitude and latitude.

pyproj is slow to load, so it is imported only for a file that needs it.
"""

import re
from typing import TYPE_CHECKING

import numpy as np
import shapely

from kfc_core.errors import InputError
from kfc_core.model.arrays import Floats
from kfc_core.notices import Notice, quoted
from kfc_core.reading.grid import Geometries

if TYPE_CHECKING:
    from pyproj import CRS

# A projection's code, such as 2263, EPSG:2263, or a URN or an address that ends in one.
CODE = re.compile(r"(?:(?:.*[:/#])?(EPSG|ESRI)(?:[:/][\d.]*)?(?:[:/]|\.xml#))?(\d{4,6})", re.I)
LONGEST_CODE = 200  # characters
CODE_AT_END_OF_WKT = re.compile(r'(?:AUTHORITY|ID)\["(EPSG|ESRI)", ?"?(\d+)"?\]\s*\]$')
# These systems of degrees differ by a metre or two, so they are used as they are.
USUAL_DEGREES = re.compile(
    r"(.*[:/])?CRS:?84|EPSG:(4326|4269|4258)"
    r'|GEOGCS\["(GCS_)?(WGS.?(19)?84|North_American_1983|NAD83)".*',
    re.IGNORECASE | re.DOTALL,
)
# PROJ would open the files that these name.
NAMES_A_FILE = re.compile(
    r"(grids?|init|file|model)\s*=|PARAMETERFILE|GEOIDMODEL|PROJ4_GRIDS", re.I
)
WGS_84 = "EPSG:4326"
MARGIN = 0.5  # the degrees by which a file may lie outside its projection's region
ASK = "Give its projection as a code, such as EPSG:2263 (--crs)."


class WhichProjectionError(InputError):
    """A file is not in degrees, and the user must say which projection it has."""


def in_degrees(
    shapes: Geometries, stated: str | None, given: str | None, file_name: str
) -> tuple[Geometries, str, list[Notice]]:
    """The shapes in degrees, the name of the projection that they were in, and any notices.

    The projection that the file has `stated` comes first. The one that the user has `given` serves
    where the file states none that can be used.
    """
    points = shapely.get_coordinates(shapes)
    if not np.isfinite(points).all():
        raise InputError(f"{file_name} has a coordinate that is no number. Export it again.")
    stated = _as_code(stated) if stated else None
    could_be_degrees = bool((np.abs(points) <= (360, 90.000001)).all())
    crs = _stated_projection(stated, could_be_degrees)
    notices = []
    if crs is None:
        if could_be_degrees:
            return shapes, "degrees", []
        if given is None:
            raise _not_degrees(points, stated, file_name)
        crs = _given_projection(given, file_name)
    elif given and not crs.equals(_look_up(_as_code(given)), ignore_axis_order=True):
        notices.append(
            Notice(
                f"{file_name} states its own projection, {quoted([crs.name])}, so "
                f"{quoted([given])} is not used for it. If its own is wrong, remove or mend that."
            )
        )

    degrees = _transformed(points, crs)
    if not (np.abs(degrees) <= (360, 90)).all():
        raise WhichProjectionError(
            f"{file_name} has points that lie outside its projection, {quoted([crs.name])}. Check "
            "the projection that it states or was given (--crs), or export it again in WGS 84."
        )
    if len(points) and _is_outside_region(degrees, crs):
        notices.append(
            Notice(
                f"In the projection {quoted([crs.name])}, {file_name} lies outside the region that "
                "it is meant for. Check the projection (--crs)."
            )
        )
    return shapely.set_coordinates(shapes.copy(), degrees), crs.name, notices


def _stated_projection(stated: str | None, could_be_degrees: bool) -> "CRS | None":
    """The file's own projection, or None if it needs no transforming or cannot be used."""
    if stated is None or USUAL_DEGREES.fullmatch(stated):
        return None
    crs = _look_up(stated)
    if crs is not None and crs.is_geographic and not could_be_degrees:
        return None
    return crs


def _given_projection(given: str, file_name: str) -> "CRS":
    crs = _look_up(_as_code(given)) if CODE.fullmatch(given.strip()) else None
    if crs is None:
        raise WhichProjectionError(
            f"The projection {quoted([given])} for {file_name} is not known. {ASK}"
        )
    return crs


def _is_outside_region(degrees: Floats, crs: "CRS") -> bool:
    """Whether the middle of the points lies outside the region that the projection is meant for."""
    if crs.area_of_use is None or crs.is_geographic:
        return False
    longitude, latitude = np.median(degrees, axis=0)
    west, south, east, north = crs.area_of_use.bounds + MARGIN * np.array([-1, -1, 1, 1])
    width = east - west
    if width <= 0:  # the region crosses the 180th meridian
        width += 360
    is_inside = (longitude - west) % 360 <= width and south <= latitude <= north
    return not is_inside


def _as_code(text: str) -> str:
    """A projection in the form "EPSG:2263" if the text gives its code, and else the text itself."""
    trimmed = text.strip()
    match = CODE.fullmatch(trimmed[:LONGEST_CODE]) or CODE_AT_END_OF_WKT.search(trimmed)
    if match is None:
        return text
    authority = match[1] or "EPSG"
    return f"{authority.upper()}:{match[2]}"


def _look_up(text: str) -> "CRS | None":
    """The projection of this code or WKT, or None unless it is one that gives places on Earth."""
    import pyproj

    pyproj.network.set_network_enabled(False)
    try:
        if code := CODE.fullmatch(text[:LONGEST_CODE]):
            crs = pyproj.CRS.from_authority(code[1], code[2])
        elif NAMES_A_FILE.search(text.replace("nadgrids=@null", "")):
            return None
        else:
            crs = pyproj.CRS.from_wkt(text)
        pyproj.Transformer.from_crs(crs, WGS_84)  # raises if it does not lead to degrees
    except pyproj.exceptions.ProjError:
        return None
    return crs if crs.is_projected or crs.is_geographic else None


def _transformed(points: Floats, crs: "CRS") -> Floats:
    import pyproj

    to_degrees = pyproj.Transformer.from_crs(crs, WGS_84, always_xy=True)
    return np.column_stack(to_degrees.transform(*points.T))


def _not_degrees(points: Floats, stated: str | None, file_name: str) -> InputError:
    """The error for points that cannot be degrees, in a file with no usable projection."""
    is_out_of_range = (np.abs(points) > (360, 90)).any(axis=1)
    x, y = points[is_out_of_range.argmax()]
    example = f"{file_name} has the point ({x:.10g}, {y:.10g})"
    if (np.abs(points) <= (90, 180)).all():
        return InputError(f"{example}, but shapes put longitude before latitude. Swap the two.")
    if stated:
        why_unknown = f"The projection that it states, {quoted([stated])}, cannot be used for them."
    else:
        why_unknown = "It does not say how."
    return WhichProjectionError(
        f"{example}, so its coordinates are projected, in metres or feet. {why_unknown} {ASK}"
    )
