"""Colours for zones, such that two which touch never share one.

Colours go by number. The first numbers are the palette's, and there are as many more as needed.
"""

import colorsys
from collections.abc import Sequence
from itertools import count

import numpy as np

from kfc_app.figures.chart import PALETTE
from kfc_app.figures.district import District
from kfc_core.model.arrays import Bools, Ints

ALIKE = {0: 7, 7: 0, 2: 8, 8: 2, 3: 9, 9: 3}  # the palette's two blues, greens and pinks
GOLDEN_ANGLE = 0.381966  # of a turn; hues this far apart never repeat


def zone_colours(district: District, labelings: Sequence[Ints], zones: int) -> list[str]:
    """One colour for each zone, which suits all of these ways of putting the rows into zones.

    Each labeling changes only the colours that clash in it, so an edit to the last one leaves the
    other colours as they were.
    """
    if zones <= len(PALETTE):
        return list(PALETTE[:zones])
    numbers = np.arange(zones) % len(PALETTE)
    touch = np.zeros((zones, zones), dtype=bool)  # in any labeling so far
    for position, labels in enumerate(labelings):
        zone, neighbour = labels[district.touching].T
        touch[zone, neighbour] = touch[neighbour, zone] = zone != neighbour
        _mend_clashes(numbers, touch, alike_clash=position == 0)
    return [_colour(number) for number in numbers.tolist()]


def _mend_clashes(numbers: Ints, touch: Bools, alike_clash: bool) -> None:
    """Gives a new colour, in `numbers`, to each zone that has a neighbour's.

    With `alike_clash`, a colour that only looks like a neighbour's is a clash too.
    """
    for zone in reversed(range(len(numbers))):
        taken = set(numbers[touch[zone]].tolist())
        alike = {ALIKE.get(number, number) for number in taken}
        clashing = taken | alike if alike_clash else taken
        if numbers[zone] in clashing:
            two_steps_away = touch[touch[zone]].any(axis=0)
            numbers[zone] = _best_free_colour(taken, alike, numbers[two_steps_away].tolist())


def _best_free_colour(taken: set[int], alike: set[int], nearby: list[int]) -> int:
    """A colour that is not taken, and if possible not alike either.

    `nearby` are the colours of the neighbours' neighbours. The rarest is least likely to clash.
    """
    free = [number for number in range(len(PALETTE)) if number not in taken]
    if not free:
        return next(number for number in count() if number not in taken)
    return min(free, key=lambda number: (number in alike, nearby.count(number)))


def _colour(number: int) -> str:
    """A colour of the palette, or past its end, hues a golden angle apart."""
    if number < len(PALETTE):
        return PALETTE[number]
    hue = number * GOLDEN_ANGLE % 1
    lightness = 0.35 + 0.1 * (number % 3)
    parts = colorsys.hls_to_rgb(hue, lightness, 0.7)
    return f"#{bytes(round(255 * part) for part in parts).hex()}"
