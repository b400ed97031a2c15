"""Zones' names on the map: as many as fit, and none on top of another."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from kfc_app.figures.district import District
from kfc_app.figures.map_frame import Frame
from kfc_app.figures.naming import haloed, short_names
from kfc_core.model.arrays import Bools, Floats, Ints

LETTERS = 18
FEW = 12  # more names than this are set smaller
CROWD = 40  # with more zones than this, a name over another's mark would be taken for its name
SIDES = np.array([[0, 1], [0, -1], [1, 0], [-1, 0], [0.7, 1], [-0.7, 1], [0.7, -1], [-0.7, -1]])


def apart(frame: Frame, places: Floats, room: float) -> Bools:
    """Those places that keep `room` pixels from all that were kept before them."""
    pixels, kept = frame.pixels(places), np.isfinite(places[:, 0])
    for one in np.flatnonzero(kept):
        kept[one] = (np.hypot(*(pixels[:one][kept[:one]] - pixels[one]).T) >= room).all()
    return kept


def tags(
    district: District,
    frame: Frame,
    labels: Ints,
    places: Floats,
    names: Sequence[str],
    radii: Floats,
) -> list[dict[str, Any]]:
    """Each name goes beside its mark: over no other name, few marks, and its own zone if it can."""
    pixels, (width, height) = frame.pixels(places), frame.size
    size = (12 if len(names) <= FEW else 10) - (height < 400)
    marks, names = np.column_stack([pixels, radii, radii]), short_names(names, LETTERS)
    taken, found = marks[(radii > size / 2) | (len(names) > CROWD)], []
    rows = KDTree(frame.pixels(district.points), balanced_tree=False)
    for zone in np.flatnonzero(np.isfinite(pixels).all(axis=1) & (np.array(names) != "")):
        half = np.array([0.27 * size * len(names[zone]) + 2, 0.55 * size + 1])
        shifts = SIDES * (half + radii[zone] + 0.5)
        middles = pixels[zone] + shifts
        fits = (abs(middles) + half <= [width / 2 - 4, height / 2 - 16]).all(axis=1)
        fits &= _covered(middles, half, taken) == 0
        if not fits.any():
            continue
        astray = labels[rows.query(middles)[1]] != zone
        side = np.where(fits, 2 * _covered(middles, half, marks) + astray, np.inf).argmin()
        taken = np.vstack([taken, [*middles[side], *half]])
        (y, x), (right, up) = places[zone].tolist(), shifts[side].tolist()
        look = {"text": haloed(names[zone]), "showarrow": False, "font": {"size": size}}
        found.append(look | {"x": x, "y": y, "xshift": right, "yshift": up, "borderpad": 0})
    return found


def _covered(middles: Floats, half: Floats, boxes: Floats) -> Floats:
    """How many of the boxes (middle, then half size) each new one would overlap."""
    return (abs(middles[:, None] - boxes[:, :2]) < half + boxes[:, 2:]).all(axis=2).sum(axis=1)
