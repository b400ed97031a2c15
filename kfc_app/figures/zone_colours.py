"""Colours for zones, such that two which touch never share one."""

import colorsys
from collections.abc import Sequence
from itertools import count

import numpy as np

from kfc_app.figures.chart import PALETTE
from kfc_app.figures.district import District
from kfc_core.model.arrays import Ints

ALIKE = {0: 7, 7: 0, 2: 8, 8: 2, 3: 9, 9: 3}  # the palette's two blues, greens and pinks


def zone_colours(district: District, plans: Sequence[Ints], zones: int) -> list[str]:
    """One colour a zone, for all the plans. Each plan changes only the colours that clash in it,
    so an edit to the last leaves the others be."""
    chosen = np.arange(zones) % len(PALETTE)
    touch = np.zeros((zones, zones), dtype=bool)
    for position, labels in enumerate(plans if zones > len(PALETTE) else ()):
        one, other = labels[district.touching].T
        touch[one, other] = touch[other, one] = one != other
        for zone in reversed(range(zones)):
            taken = set(chosen[touch[zone]].tolist())
            alike = {ALIKE.get(shade, shade) for shade in taken}
            if chosen[zone] not in (taken if position else taken | alike):
                continue
            free = [shade for shade in range(len(PALETTE)) if shade not in taken]
            free = free or [next(shade for shade in count() if shade not in taken)]
            # The colour rarest among its neighbours' neighbours is least likely to clash next.
            near = chosen[touch[touch[zone]].any(axis=0)].tolist()
            chosen[zone] = min((shade in alike, near.count(shade), shade) for shade in free)[-1]
    return [_shade(index) for index in chosen.tolist()]


def _shade(index: int) -> str:
    """Past the palette, hues a golden angle apart."""
    if index < len(PALETTE):
        return PALETTE[index]
    parts = colorsys.hls_to_rgb(index * 0.381966 % 1, 0.35 + 0.1 * (index % 3), 0.7)
    return f"#{bytes(round(255 * part) for part in parts).hex()}"
