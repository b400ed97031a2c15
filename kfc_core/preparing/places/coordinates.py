"""Latitude and longitude, recognised by their names and their range."""

from collections.abc import Iterable, Sequence

import numpy as np

from kfc_core.errors import InputError
from kfc_core.notices import FixableError, Notice, Remedy, quoted
from kfc_core.preparing.choices import Preparation
from kfc_core.preparing.guessing.names import words
from kfc_core.reading.columns import Column

LATITUDE = {"lat", "latitude", "lattitude", "latitud", "latitudine", "breitengrad", "intptlat"}
LONGITUDE = {
    *("lon", "long", "lng", "longitude", "longitud", "longitudine", "längengrad", "laengengrad"),
    *("intptlon", "intptlong"),
}
DEGREES = {"latitude": 90, "longitude": 360}
IN_RANGE = 0.9  # of the values: a few failed geocodes do not hide a coordinate
USE_KM = Remedy("Measure in km", {"metric": "haversine"}, "--metric haversine")


def find_coordinates(columns: Iterable[Column]) -> tuple[Column, Column] | None:
    """Latitude, then longitude. Of several, a pair whose names are otherwise alike."""
    degrees = [column for column in columns if _fits(column, "longitude")]
    pairs = [
        (north, east)
        for north in degrees
        if _is_named(north, LATITUDE)
        for east in degrees
        if _is_named(east, LONGITUDE) and east is not north
        if _fits(north, "latitude") or _fits(east, "latitude")
    ]
    if not pairs:
        return None
    north, east = max(pairs, key=lambda pair: _other_words(pair[0]) == _other_words(pair[1]))
    return (north, east) if _fits(north, "latitude") else (east, north)


def latitude_first(features: Sequence[Column]) -> list[Column]:
    """The two features in the order that distances on the globe take, whatever order they had."""
    if len(features) != 2:
        raise FixableError(
            f"Distance in km (haversine) needs 2 features, latitude and longitude, but got "
            f"{len(features)}. Choose those two, or another distance.",
            Remedy("Use straight lines", {"metric": "euclidean"}, "--metric euclidean"),
        )
    first, second = features
    if _fits(first, "latitude") != _fits(second, "latitude"):
        swapped = _fits(second, "latitude")
    else:
        swapped = _is_named(first, LONGITUDE) or _is_named(second, LATITUDE)
    return [second, first] if swapped else [first, second]


def check_degrees(features: Sequence[Column]) -> None:
    for column, (role, limit) in zip(features, DEGREES.items(), strict=True):
        assert column.numbers is not None
        beyond = np.flatnonzero(np.isfinite(column.numbers) & (np.abs(column.numbers) > limit))
        if len(beyond):
            raise InputError(
                f"“{column.name}” has {column.numbers[beyond[0]]:.10g} in row {beyond[0] + 1}, but "
                f"a {role} must be within ±{limit} degrees. Mend the cell, or mark it as a gap "
                "code. For projected coordinates, choose straight lines and no scaling."
            )


def coordinate_notices(features: Sequence[Column], choices: Preparation) -> list[Notice]:
    names = [column.name for column in features]
    if choices.metric != "haversine":
        if len(features) == 2 and find_coordinates(features):
            said = "look like latitude and longitude, but distances are not measured on the map."
            return [Notice(f"{quoted(names)} {said}", "", USE_KM)]
    elif _is_named(features[0], LONGITUDE) and _is_named(features[1], LATITUDE):
        said = f"“{names[1]}” goes beyond ±90, so it was read as the longitude, and"
        return [Notice(f"{said} “{names[0]}” as the latitude.")]
    return []


def _is_named(column: Column, names: set[str]) -> bool:
    return bool(names & set(words(column.name)))


def _other_words(column: Column) -> set[str]:
    return set(words(column.name)) - LATITUDE - LONGITUDE


def _fits(column: Column, role: str) -> bool:
    if column.numbers is None:
        return False
    values = column.numbers[np.isfinite(column.numbers)]
    return len(values) > 0 and (np.abs(values) <= DEGREES[role]).mean() >= IN_RANGE
