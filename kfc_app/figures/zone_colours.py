"""Colours for zones, such that two which touch never share one."""

import colorsys
from collections.abc import Sequence
from itertools import count

import numpy as np

from kfc_app.figures.chart import PALETTE
from kfc_app.figures.district import District
from kfc_core.model.arrays import Ints


def zone_colours(district: District, plans: Sequence[Ints], zones: int) -> list[str]:
    """One colour a zone, for all the plans. Each plan changes only the colours that clash in it,
    so an edit to the last leaves the others be."""
    chosen = np.arange(zones) % len(PALETTE)
    touch = np.zeros((zones, zones), dtype=bool)
    for labels in plans if zones > len(PALETTE) else ():
        one, other = labels[district.touching].T
        touch[one, other] = touch[other, one] = one != other
        for zone in reversed(range(zones)):
            taken = set(chosen[touch[zone]].tolist())
            if chosen[zone] not in taken:
                continue
            free = [shade for shade in range(len(PALETTE)) if shade not in taken]
            free = free or [next(shade for shade in count() if shade not in taken)]
            # The colour rarest among its neighbours' neighbours is least likely to clash next.
            near = chosen[touch[touch[zone]].any(axis=0)].tolist()
            chosen[zone] = min(free, key=near.count)
    return [_shade(index) for index in chosen.tolist()]


def _shade(index: int) -> str:
    """Past the palette, hues a golden angle apart."""
    if index < len(PALETTE):
        return PALETTE[index]
    parts = colorsys.hls_to_rgb(index * 0.381966 % 1, 0.35 + 0.1 * (index % 3), 0.7)
    return f"#{bytes(round(255 * part) for part in parts).hex()}"
