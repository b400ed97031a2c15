"""A tile of the headline, and the words that set one figure beside another.

Each job chooses its own tiles; see `jobs/tiles.py`.
"""

import math
from dataclasses import dataclass

from kfc_core.notices import figure, increase, percent

UNIT_MEANINGS = {
    "percentile": "On each numeric feature, people are lined up evenly from percentile 0 to 100.",
    "rank": (
        "On each numeric feature, people are lined up evenly from 0 to 1: "
        "0.1 is 10 percentile points."
    ),
    "minmax": "Each numeric feature runs from 0 at its lowest value to 1 at its highest.",
    "standard": "Each numeric feature is measured in its own standard deviations.",
}
NO_CHANGE = 1e-9  # as a share of the earlier figure


@dataclass(frozen=True)
class Headline:
    """A tile. A report prints its value and comparison only if they say whom they rest on."""

    name: str
    value: str
    against: str  # the comparison under the value
    meaning: str


def change(after: float, before: float) -> str:
    """The change as a signed percentage, such as "+8.3%"."""
    rise = increase(after, before)
    if abs(rise) < NO_CHANGE:
        return "no change"
    if math.isinf(rise):
        return "up from 0"
    size = percent(abs(rise))
    if size.startswith("under"):
        return size
    return f"+{size}" if rise > 0 else f"−{size}"


def beside(after: float, before: float, name: str, shown: str = "") -> str:
    """A comparison that reads on from a figure: "down 8.3% from 84,631 without the floor".

    `shown` is the earlier figure as text, where `figure` would not do.
    """
    rise = increase(after, before)
    if abs(rise) < NO_CHANGE:
        return f"same as {name}"
    direction = "up" if rise > 0 else "down"
    size = "" if math.isinf(rise) else f" {percent(abs(rise))}"
    return f"{direction}{size} from {shown or figure(before)} {name}"
