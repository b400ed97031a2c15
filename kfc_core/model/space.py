"""Points, candidate centers and the distances between them."""

from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np
import scipy

from kfc_core.errors import InputError, check_choice
from kfc_core.model.arrays import Floats, Ints
from kfc_core.model.constants import MAX_MAGNITUDE, MAX_ROWS

EARTH_RADIUS_KM = 6371.0088
METRICS = {
    "euclidean": "Straight line (Euclidean)",
    "manhattan": "City blocks (Manhattan)",
    "haversine": "Latitude, longitude (km)",
}


@dataclass(frozen=True, eq=False)
class Space:
    """People, and the places where centers may stand: facilities, or else the people."""

    points: Floats
    facilities: Floats | None = None
    metric: str = "euclidean"
    is_metric: ClassVar[bool] = True  # the triangle inequality holds, and every trip is possible

    def __post_init__(self) -> None:
        check_choice("metric", self.metric, METRICS)
        _check_coordinates("X", self.points, self.metric)
        if self.facilities is not None:
            _check_coordinates("facilities", self.facilities, self.metric)
            if self.facilities.shape[1] != self.points.shape[1]:
                raise InputError(
                    f"facilities has {self.facilities.shape[1]} columns, but must have the same "
                    f"{self.points.shape[1]} features as X."
                )

    @property
    def candidates(self) -> Floats:
        return self.points if self.facilities is None else self.facilities

    @cached_property
    def people(self) -> Floats:
        """The points, in the coordinates that `between` takes."""
        return self._embed(self.points)

    @cached_property
    def sites(self) -> Floats:
        """The candidates, in the coordinates that `between` takes."""
        return self.people if self.facilities is None else self._embed(self.facilities)

    @cached_property
    def nearest_site(self) -> Ints:
        """Each row's nearest candidate."""
        if self.facilities is None:
            return np.arange(len(self.points))
        norm = 1 if self.metric == "manhattan" else 2
        return scipy.spatial.KDTree(self.sites).query(self.people, p=norm)[1]

    def between(self, first: Floats, second: Floats) -> Floats:
        """Distances from each row of `first` to each row of `second`."""
        name = "cityblock" if self.metric == "manhattan" else "euclidean"
        distances = scipy.spatial.distance.cdist(np.atleast_2d(first), second, name)
        if self.metric == "haversine":
            return 2 * EARTH_RADIUS_KM * np.arcsin(np.minimum(distances / 2, 1))
        return distances

    def only(self, rows: Ints) -> "Space":
        """The space of only these people."""
        return Space(self.points[rows], self.facilities, self.metric)

    def at_sites(self, sites: Ints) -> "Space":
        """The same people, with only these candidates."""
        return self.with_facilities(self.candidates[sites])

    def with_facilities(self, facilities: Floats) -> "Space":
        """The same people with other facilities. The people are not checked or embedded again."""
        other = Space(self.points[:1], facilities, self.metric)
        vars(other).update(points=self.points, people=self.people)
        return other

    def coordinates(self, embedded: Floats) -> Floats:
        """The user's coordinates of points that are in those of `people`, or of their means."""
        if self.metric != "haversine":
            return embedded
        x, y, z = embedded.T
        return np.degrees(np.column_stack([np.arctan2(z, np.hypot(x, y)), np.arctan2(y, x)]))

    def _embed(self, coordinates: Floats) -> Floats:
        if self.metric != "haversine":
            return np.ascontiguousarray(coordinates)
        # On the unit sphere a chord gives the great-circle distance.
        latitude, longitude = np.radians(coordinates).T
        ring = np.cos(latitude)
        return np.column_stack(
            [ring * np.cos(longitude), ring * np.sin(longitude), np.sin(latitude)]
        )


def check_magnitude(name: str, values: Floats) -> None:
    if not (values.min() >= -MAX_MAGNITUDE and values.max() <= MAX_MAGNITUDE):
        row, column = np.argwhere(~(np.abs(values) <= MAX_MAGNITUDE))[0]
        raise InputError(
            f"{name} has {values[row, column]} in row {row}, column {column}. Values must not be "
            f"NaN, inf or beyond ±{MAX_MAGNITUDE:g}. Drop the row or rescale the column."
        )


def _check_coordinates(name: str, values: Floats, metric: str) -> None:
    if len(values) > MAX_ROWS:
        raise InputError(f"{name} has {len(values):,} rows; the limit is {MAX_ROWS:,}. Sample it.")
    check_magnitude(name, values)
    if metric != "haversine":
        return
    if values.shape[1] != 2:
        raise InputError(
            f"Haversine distance needs 2 features, latitude then longitude, but got "
            f"{values.shape[1]}. Choose those two, or another distance."
        )
    for column, (word, limit) in enumerate([("latitude", 90), ("longitude", 360)]):
        worst = values[np.abs(values[:, column]).argmax(), column]
        if abs(worst) > limit:
            raise InputError(
                f"A {word} is {worst:g}, but must be within ±{limit} degrees. Give latitude "
                "first and longitude second, or choose another distance."
            )
