"""Clusters' names where a chart has little room."""

import re
from collections.abc import Sequence

from kfc_app.figures.chart import INK, Style, label
from kfc_core.notices import shorten


def number_of(name: str) -> str:
    """The 3 of "Cluster 3"; empty for a cluster with a name of its own."""
    match = re.fullmatch(r"Cluster (\d{1,4})", name)
    return match[1] if match else ""


def or_numbered(names: Sequence[str], k: int) -> list[str]:
    """These names, or "Cluster 1" to "Cluster k" if there are none."""
    return list(names) or [f"Cluster {number + 1}" for number in range(k)]


def are_numbered(names: Sequence[str]) -> bool:
    """Whether the names are just "Cluster 1", "Cluster 2" and so on."""
    return list(names) == or_numbered((), len(names))


def short_names(names: Sequence[str], width: int = 200) -> list[str]:
    """The names cut to about `width` letters, with "Cluster 3" cut to "3".

    Names that would then look the same lose their middles instead of their ends.
    """
    starts = [number_of(name) or shorten(name, width) for name in names]
    half = width // 2
    shortened = []
    for name, start in zip(names, starts, strict=True):
        lost_its_end = start != name and not number_of(name)
        if lost_its_end and starts.count(start) > 1:
            shortened.append(shorten(name, half) + name[-half:].lstrip())
        else:
            shortened.append(start)
    return shortened


def fitted_names(names: Sequence[str], width: int) -> list[str]:
    """The names as `short_names` cuts them, except that "Cluster 3" stays whole."""
    pairs = zip(names, short_names(names, width), strict=True)
    return [name if number_of(name) else short for name, short in pairs]


def haloed(name: str) -> str:
    """A name in dark letters with a white rim, which is legible over anything.

    On a dark page, the dashboard's style sheet swaps the two colours.
    """
    halo = "fill-opacity:1;stroke:white;stroke-width:4px;stroke-linejoin:round;paint-order:stroke"
    return f'<span style="color:{INK};font-weight:600;{halo}">{label(name)}</span>'


def disc_text(names: Sequence[str], width: int) -> Style:
    """The text of a trace of dark discs: a number goes in its disc, and a name above it."""
    texts = []
    positions = []
    for name, short in zip(names, short_names(names, width), strict=True):
        if number := number_of(name):
            texts.append(number)
            positions.append("middle center")
        else:
            texts.append(haloed(short))
            positions.append("top center")
    return {"text": texts, "textposition": positions}
