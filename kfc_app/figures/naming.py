"""Clusters' names where a chart has little room."""

import re
from collections.abc import Sequence
from typing import Any

from kfc_app.figures.chart import INK, label
from kfc_core.notices import shorten


def number_of(name: str) -> str:
    """The 3 of "Cluster 3"; empty for a cluster with a name of its own."""
    return found[1] if (found := re.fullmatch(r"Cluster (\d{1,4})", name)) else ""


def or_numbered(names: Sequence[str], k: int) -> list[str]:
    return list(names) or [f"Cluster {number + 1}" for number in range(k)]


def short_names(names: Sequence[str], width: int = 200) -> list[str]:
    """Numbers for those that have no other name. Names that begin alike keep their ends."""
    starts = [number_of(name) or shorten(name, width) for name in names]
    return [
        start
        if start == name or number_of(name) or starts.count(start) == 1
        else shorten(name, width // 2) + name[-(width // 2) :].lstrip()
        for name, start in zip(names, starts, strict=True)
    ]


def fitted_names(names: Sequence[str], width: int) -> list[str]:
    """The same, but "Cluster 3" stays whole."""
    pairs = zip(names, short_names(names, width), strict=True)
    return [name if number_of(name) else short for name, short in pairs]


def haloed(name: str) -> str:
    """Legible over anything. The dashboard's style sheet turns it round on a dark page."""
    halo = "fill-opacity:1;stroke:white;stroke-width:4px;stroke-linejoin:round;paint-order:stroke"
    return f'<span style="color:{INK};font-weight:600;{halo}">{label(name)}</span>'


def disc_text(names: Sequence[str], width: int) -> dict[str, Any]:
    """For a trace of dark discs: a number goes in its disc, and a name above it."""
    pairs = list(zip(map(number_of, names), short_names(names, width), strict=True))
    return {
        "text": [number or haloed(name) for number, name in pairs],
        "textposition": ["middle center" if number else "top center" for number, _ in pairs],
    }
