"""Neighbours where rows are only points."""

import numpy as np
from scipy.spatial import Delaunay, QhullError

from kfc_core.model.arrays import Floats, Ints, classify
from kfc_core.preparing.neighbours.borders import tidied

# A triangle with a wider angle (150 degrees) lies along the rim, and its long side skips a point.
FLAT_COSINE = -0.866


def by_triangulation(points: Floats, degrees: bool = False) -> Ints:
    """Delaunay's, of rows x 2 points: latitude and longitude if `degrees`."""
    if degrees:
        points = points[:, ::-1] * [np.cos(np.radians(points[:, 0].mean())), 1]
    place, row_at = classify(*points.T)
    spots = points[row_at] - points.mean(axis=0)
    try:
        first, second = _triangle_sides(spots)
    except QhullError:  # too few, or all in a line
        order = np.argsort(spots[:, np.ptp(spots, axis=0).argmax()])
        first, second = order[:-1], order[1:]
    # Rows at one spot are joined through one of them.
    return tidied(np.r_[row_at[first], row_at[place]], np.r_[row_at[second], : len(points)])


def _triangle_sides(points: Floats) -> tuple[Ints, Ints]:
    mesh = Delaunay(points)
    tip, first, second = (np.roll(mesh.simplices, turn, axis=1).ravel() for turn in range(3))
    left, right = points[first] - points[tip], points[second] - points[tip]
    flat = (left * right).sum(axis=1) < FLAT_COSINE * np.hypot(*left.T) * np.hypot(*right.T)
    side = np.minimum(first, second).astype(np.int64) * len(points) + np.maximum(first, second)
    kept = ~np.isin(side, side[flat])
    too_close, _, nearest = mesh.coplanar.T
    return np.r_[first[kept], too_close], np.r_[second[kept], nearest]
