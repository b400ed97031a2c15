"""Neighbours where rows are only points."""

import numpy as np
from scipy.spatial import Delaunay, QhullError

from kfc_core.model.arrays import Floats, Ints, classify
from kfc_core.preparing.neighbours.pairs import tidied

# A triangle with a wider angle (150 degrees) lies along the rim, and its long side skips a point.
FLAT_COSINE = -0.866


def by_triangulation(points: Floats, degrees: bool = False) -> Ints:
    """The pairs in the Delaunay triangulation of rows x 2 points.

    With `degrees`, the points are latitude and longitude.
    """
    if degrees:
        points = points[:, ::-1] * [np.cos(np.radians(points[:, 0].mean())), 1]
    spot_of_row, row_of_spot = classify(*points.T)
    spots = points[row_of_spot] - points.mean(axis=0)
    try:
        first, second = _triangle_sides(spots)
    except QhullError:  # too few, or all in a line
        longer_axis = np.ptp(spots, axis=0).argmax()
        order = np.argsort(spots[:, longer_axis])
        first, second = order[:-1], order[1:]
    # One row stands for each spot, and the others there are its neighbours.
    return tidied(
        np.concatenate([row_of_spot[first], row_of_spot[spot_of_row]]),
        np.concatenate([row_of_spot[second], np.arange(len(points))]),
    )


def _triangle_sides(points: Floats) -> tuple[Ints, Ints]:
    """The two ends of each side, without the long sides of flat triangles."""
    mesh = Delaunay(points)
    # Each corner of each triangle in turn is the tip, and the side opposite it has the other two.
    tip, first, second = (np.roll(mesh.simplices, turn, axis=1).ravel() for turn in range(3))
    left = points[first] - points[tip]
    right = points[second] - points[tip]
    is_flat = (left * right).sum(axis=1) < FLAT_COSINE * np.hypot(*left.T) * np.hypot(*right.T)
    side = np.minimum(first, second).astype(np.int64) * len(points) + np.maximum(first, second)
    is_kept = ~np.isin(side, side[is_flat])
    # Qhull leaves out a point that all but coincides with another, and names that other.
    left_out, _, nearest = mesh.coplanar.T
    return np.concatenate([first[is_kept], left_out]), np.concatenate([second[is_kept], nearest])
