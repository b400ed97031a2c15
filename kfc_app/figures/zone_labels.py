"""Zones' names on the map: as many as fit, and none on top of another.

All is measured in pixels from the middle of the map. A box is four numbers: the x and y of its
middle, half its width and half its height.
"""

from collections.abc import Sequence

import numpy as np
from scipy.spatial import KDTree

from kfc_app.figures.chart import Style
from kfc_app.figures.district import District
from kfc_app.figures.map_frame import Frame
from kfc_app.figures.naming import haloed, short_names
from kfc_app.figures.site_marks import MARK_SIZE, SiteMark
from kfc_core.model.arrays import Bools, Floats, Ints

MOST_LETTERS = 18
FEW = 12  # more names than this are set smaller
CROWD = 40  # with more zones than this, a name over another's mark would be taken for its name
# Where a name may stand, seen from its mark. The first is the best.
SIDES = np.array([[0, 1], [0, -1], [1, 0], [-1, 0], [0.7, 1], [-0.7, 1], [0.7, -1], [-0.7, -1]])


def spaced_out(frame: Frame, places: Floats, room: float) -> Bools:
    """Which places to keep, in their order, so that each is `room` pixels from all earlier ones."""
    pixels = frame.pixels(places)
    kept = np.isfinite(places[:, 0])
    for place in np.flatnonzero(kept):
        earlier = pixels[:place][kept[:place]]
        distances = np.hypot(*(earlier - pixels[place]).T)
        kept[place] = (distances >= room).all()
    return kept


def name_tags(
    district: District,
    frame: Frame,
    labels: Ints,
    places: Floats,
    names: Sequence[str],
    radii: Floats,
    site_marks: Sequence[SiteMark] = (),
) -> list[Style]:
    """An annotation with each zone's name, beside its mark, which has a place and a radius.

    A name goes over no other name, over few marks, and over its own zone if it can. One that fits
    nowhere is left out. The captions of the sites that close or open are placed first.
    """
    names = short_names(names, MOST_LETTERS)
    font_size = _font_size(frame, len(names))
    pixels = frame.pixels(places)
    marks = np.column_stack([pixels, radii, radii])
    # No name may cover these boxes. In a crowd they are all the marks, and else the large ones.
    taken = marks if len(names) > CROWD else marks[radii > font_size / 2]
    tags, captioned = _captions(frame, site_marks)
    if tags and len(names) > CROWD:  # the captions would be lost among the names
        return tags
    taken = np.vstack([taken, captioned])
    rows = KDTree(frame.pixels(district.points), balanced_tree=False)
    for zone, name in enumerate(names):
        if not (name and np.isfinite(pixels[zone]).all()):
            continue
        half_size = _half_size(name, font_size)
        shifts = SIDES * (half_size + radii[zone] + 0.5)
        middles = pixels[zone] + shifts
        fits = _fit(frame, middles, half_size, taken)
        if not fits.any():
            continue
        _, nearest_rows = rows.query(middles)
        is_over_another_zone = labels[nearest_rows] != zone
        penalties = 2 * _overlaps(middles, half_size, marks) + is_over_another_zone
        side = np.where(fits, penalties, np.inf).argmin()
        taken = np.vstack([taken, [*middles[side], *half_size]])
        tags.append(_tag(name, font_size, places[zone], shifts[side]))
    return tags


def _captions(frame: Frame, marks: Sequence[SiteMark]) -> tuple[list[Style], Floats]:
    """The captions of the marks that have room for one, and the boxes of marks and captions."""
    font_size = 11 if frame.is_small else 13
    radius = MARK_SIZE / 2 + 3
    pixels = frame.pixels(np.reshape([mark.place for mark in marks], (-1, 2)))
    taken = np.column_stack([pixels, np.full((len(marks), 2), radius)])
    tags = []
    for mark, middle in zip(marks, pixels, strict=True):
        half_size = _half_size(mark.caption, font_size)
        shifts = SIDES * (half_size + radius + 0.5)
        fits = _fit(frame, middle + shifts, half_size, taken)
        if fits.any():
            shift = shifts[fits.argmax()]
            taken = np.vstack([taken, [*(middle + shift), *half_size]])
            tags.append(_tag(mark.caption, font_size, mark.place, shift))
    return tags, taken


def _half_size(text: str, font_size: int) -> Floats:
    return np.array([0.27 * font_size * len(text) + 2, 0.55 * font_size + 1])


def _fit(frame: Frame, middles: Floats, half_size: Floats, taken: Floats) -> Bools:
    """For a new box at each of these middles, whether it is on the map and clear of all `taken`."""
    half_map = [frame.width / 2 - 4, frame.height / 2 - 16]
    is_on_the_map = (abs(middles) + half_size <= half_map).all(axis=1)
    return is_on_the_map & (_overlaps(middles, half_size, taken) == 0)


def _font_size(frame: Frame, names: int) -> int:
    size = 12 if names <= FEW else 10
    return size - 1 if frame.is_small else size


def _overlaps(middles: Floats, half_size: Floats, boxes: Floats) -> Floats:
    """For a new box at each of these middles, how many of the `boxes` it would overlap."""
    gaps = abs(middles[:, None] - boxes[:, :2])
    return (gaps < half_size + boxes[:, 2:]).all(axis=2).sum(axis=1)


def _tag(name: str, font_size: int, place: Floats, shift: Floats) -> Style:
    latitude, longitude = place.tolist()
    right, up = shift.tolist()
    return {
        "text": haloed(name),
        "showarrow": False,
        "font": {"size": font_size},
        "x": longitude,
        "y": latitude,
        "xshift": right,
        "yshift": up,
        "borderpad": 0,
    }
