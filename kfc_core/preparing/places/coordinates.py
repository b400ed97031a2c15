"""Latitude and longitude, recognised by their names and their range."""

from collections.abc import Iterable, Sequence

import numpy as np

from kfc_core.errors import InputError
from kfc_core.notices import FixableError, Notice, Remedy, quoted
from kfc_core.preparing.choices import Preparation
from kfc_core.preparing.guessing.names import says, words
from kfc_core.reading.columns import Column

LATITUDE = {"lat", "latitude", "lattitude", "latitud", "latitudine", "breitengrad", "intptlat"}
LONGITUDE = {
    *("lon", "long", "lng", "longitude", "longitud", "longitudine", "längengrad", "laengengrad"),
    *("intptlon", "intptlong"),
}
MOST_DEGREES = {"latitude": 90, "longitude": 360}
IN_RANGE = 0.9  # this share of the values is enough: a few failed geocodes do not hide a coordinate
USE_KM = Remedy("Measure in km", {"metric": "haversine"}, "--metric haversine")


def find_coordinates(columns: Iterable[Column]) -> tuple[Column, Column] | None:
    """The columns of latitude and of longitude, in that order, if there are such columns.

    Of several pairs it prefers one whose names are otherwise alike, as "home_lat" and "home_lon"
    are. If the values show that the two names are swapped, it goes by the values.
    """
    in_degrees = [column for column in columns if _is_in_range(column, "longitude")]
    norths = [column for column in in_degrees if says(column, LATITUDE)]
    if not norths:
        return None
    easts = [column for column in in_degrees if says(column, LONGITUDE)]
    pairs = [(north, east) for north in norths for east in easts if _could_be_a_pair(north, east)]
    if not pairs:
        return None
    north, east = max(pairs, key=lambda pair: _other_words(pair[0]) == _other_words(pair[1]))
    return (north, east) if _is_in_range(north, "latitude") else (east, north)


def latitude_first(features: Sequence[Column]) -> list[Column]:
    """The two features in the order that distances on the globe take, whatever order they had."""
    if len(features) != 2:
        raise FixableError(
            f"Distance in km (haversine) needs 2 features, latitude and longitude, but got "
            f"{len(features)}. Choose those two, or another distance.",
            Remedy("Use straight lines", {"metric": "euclidean"}, "--metric euclidean"),
        )
    first, second = features
    if _is_in_range(first, "latitude") != _is_in_range(second, "latitude"):
        are_swapped = _is_in_range(second, "latitude")
    else:
        are_swapped = says(first, LONGITUDE) or says(second, LATITUDE)
    return [second, first] if are_swapped else [first, second]


def check_degrees(features: Sequence[Column]) -> None:
    """Refuses a latitude or a longitude that is out of range. The latitude comes first."""
    for column, (role, limit) in zip(features, MOST_DEGREES.items(), strict=True):
        assert column.numbers is not None
        beyond = np.flatnonzero(np.isfinite(column.numbers) & (np.abs(column.numbers) > limit))
        if len(beyond):
            raise InputError(
                f"“{column.name}” has {column.numbers[beyond[0]]:.10g} in row {beyond[0] + 1}, but "
                f"a {role} must be within ±{limit} degrees. Mend the cell, or mark it as a gap "
                "code. For projected coordinates, choose straight lines and no scaling."
            )


def coordinate_notices(features: Sequence[Column], choices: Preparation) -> list[Notice]:
    """A warning on coordinates that are not measured as such, or whose names are swapped."""
    names = [column.name for column in features]
    is_on_globe = choices.metric == "haversine"
    if not is_on_globe and len(features) == 2 and find_coordinates(features):
        warning = (
            f"{quoted(names)} look like latitude and longitude, but distances are not measured on "
            "the map."
        )
        return [Notice(warning, remedy=USE_KM)]
    if is_on_globe and says(features[0], LONGITUDE) and says(features[1], LATITUDE):
        warning = (
            f"“{names[1]}” goes beyond ±90, so it was read as the longitude, and “{names[0]}” as "
            "the latitude."
        )
        return [Notice(warning)]
    return []


def _could_be_a_pair(north: Column, east: Column) -> bool:
    return east is not north and (_is_in_range(north, "latitude") or _is_in_range(east, "latitude"))


def _other_words(column: Column) -> set[str]:
    return set(words(column.name)) - LATITUDE - LONGITUDE


def _is_in_range(column: Column, role: str) -> bool:
    """Whether nearly all its values could be a "latitude", or a "longitude"."""
    if column.numbers is None:
        return False
    values = column.numbers[np.isfinite(column.numbers)]
    return len(values) > 0 and (np.abs(values) <= MOST_DEGREES[role]).mean() >= IN_RANGE
