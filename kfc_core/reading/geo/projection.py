"""From a file's coordinates to degrees of longitude and latitude."""

import re
from typing import Any

import numpy as np
import shapely

from kfc_core.errors import InputError
from kfc_core.model.arrays import Floats
from kfc_core.notices import Notice, quoted
from kfc_core.reading.grid import Geometries

CODE = re.compile(r"(?:(?:.*[:/#])?(EPSG|ESRI)(?:[:/][\d.]*)?(?:[:/]|\.xml#))?(\d{4,6})", re.I)
OWN_CODE = re.compile(r'(?:AUTHORITY|ID)\["(EPSG|ESRI)", ?"?(\d+)"?\]\s*\]$')
# These differ by a metre or two, so they are used as they are, without loading pyproj.
DEGREES = re.compile(
    r"(.*[:/])?CRS:?84|EPSG:(4326|4269|4258)"
    r'|GEOGCS\["(GCS_)?(WGS.?(19)?84|North_American_1983|NAD83)".*',
    re.IGNORECASE | re.DOTALL,
)
# PROJ would open the files that these name.
NAMES_A_FILE = re.compile(
    r"(grids?|init|file|model)\s*=|PARAMETERFILE|GEOIDMODEL|PROJ4_GRIDS", re.I
)
MARGIN = 0.5  # degrees
ASK = "Give its projection as a code, such as EPSG:2263 (--crs)."


class WhichProjectionError(InputError):
    pass


def in_degrees(
    shapes: Geometries, stated: str | None, given: str | None, file: str
) -> tuple[Geometries, str, list[Notice]]:
    """With the projection's name. `given` serves where the file's own word does not."""
    points = shapely.get_coordinates(shapes)
    if not np.isfinite(points).all():
        raise InputError(f"{file} has a coordinate that is no number. Export it again.")
    stated = _as_code(stated) if stated else None
    crs = None if stated is None or DEGREES.fullmatch(stated) else _known(stated)
    are_degrees = (np.abs(points) <= (360, 90.000001)).all()
    notices = []
    if crs is None or (crs.is_geographic and not are_degrees):
        if are_degrees:
            return shapes, "degrees", []
        if given is None:
            raise _not_degrees(points, stated, file)
        if not CODE.fullmatch(given.strip()) or (crs := _known(_as_code(given))) is None:
            raise WhichProjectionError(
                f"The projection {quoted([given])} for {file} is not known. {ASK}"
            )
    elif given and not crs.equals(_known(_as_code(given)), ignore_axis_order=True):
        said = (
            f"{file} states its own projection, {quoted([crs.name])}, so {quoted([given])} is not"
        )
        notices.append(Notice(f"{said} used for it. If its own is wrong, remove or mend that."))
    degrees = _transformed(points, crs)
    if not (np.abs(degrees) <= (360, 90)).all():
        raise WhichProjectionError(
            f"{file} has points that lie outside its projection, {quoted([crs.name])}. Check the "
            "projection that it states or was given (--crs), or export it again in WGS 84."
        )
    if len(points) and _is_astray(degrees, crs):
        said = f"In the projection {quoted([crs.name])}, {file} lies outside the region that it is"
        notices.append(Notice(f"{said} meant for. Check the projection (--crs)."))
    return shapely.set_coordinates(shapes.copy(), degrees), crs.name, notices


def _is_astray(degrees: Floats, crs: Any) -> bool:
    if crs.area_of_use is None or crs.is_geographic:
        return False
    longitude, latitude = np.median(degrees, axis=0)
    west, south, east, north = crs.area_of_use.bounds + MARGIN * np.array([-1, -1, 1, 1])
    is_across = (longitude - west) % 360 > (east - west if east > west else east - west + 360)
    return bool(is_across or not south <= latitude <= north)


def _as_code(text: str) -> str:
    found = CODE.fullmatch(text.strip()[:200]) or OWN_CODE.search(text.strip())
    return f"{(found[1] or 'EPSG').upper()}:{found[2]}" if found else text


def _known(text: str) -> Any:
    """A projection on the globe, from its code or its WKT; or None."""
    import pyproj

    pyproj.network.set_network_enabled(False)
    try:
        if found := CODE.fullmatch(text[:200]):
            crs = pyproj.CRS.from_authority(found[1], found[2])
        elif NAMES_A_FILE.search(text.replace("nadgrids=@null", "")):
            return None
        else:
            crs = pyproj.CRS.from_wkt(text)
        pyproj.Transformer.from_crs(crs, "EPSG:4326")
    except pyproj.exceptions.ProjError:
        return None
    return crs if crs.is_projected or crs.is_geographic else None


def _transformed(points: Floats, crs: Any) -> Floats:
    import pyproj

    to_degrees = pyproj.Transformer.from_crs(crs, "EPSG:4326", always_xy=True)
    return np.column_stack(to_degrees.transform(*points.T))


def _not_degrees(points: Floats, stated: str | None, file: str) -> InputError:
    x, y = points[(np.abs(points) > (360, 90)).any(axis=1).argmax()]
    found = f"{file} has the point ({x:.10g}, {y:.10g})"
    if (np.abs(points) <= (90, 180)).all():
        return InputError(f"{found}, but shapes put longitude before latitude. Swap the two.")
    says = f"The projection that it states, {quoted([stated])}, cannot be used for them."
    return WhichProjectionError(
        f"{found}, so its coordinates are projected, in metres or feet. "
        f"{says if stated else 'It does not say how.'} {ASK}"
    )
