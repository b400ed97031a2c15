"""How ragged the zones are, beside today's."""

import numpy as np
import shapely

from kfc_core.model.statements import public
from kfc_core.notices import counted
from kfc_core.preparing.neighbours.borders import metres_a_degree
from kfc_core.reading.grid import Geometries
from kfc_core.study.analysis import Analysis


def polsby_popper(zones: Geometries) -> float:
    """The mean over zones of 4 pi area / perimeter squared: 1 for a circle, near 0 for a thread."""
    zones = zones[~shapely.is_missing(zones)]
    scale = metres_a_degree(zones)
    flat = shapely.transform(zones, lambda points: points * scale)
    return float(np.mean(4 * np.pi * shapely.area(flat) / shapely.length(flat) ** 2))


def shape_sentences(analysis: Analysis) -> list[str]:
    """None where neighbours are not known."""
    result, dataset = analysis.result, analysis.dataset
    if result.border is None:
        return []
    today, rows = result.today, "areas" if analysis.dataset.groups.are_areas else "rows"
    said = [
        f"The zones' border runs between {counted(result.border, 'pair')} of neighbouring {rows}"
    ]
    said[0] += f" ({today.border:,} today)." if today else "."
    if dataset.geometries is not None:
        score = f"{polsby_popper(dataset.terrain.outlines(result.labels)):.2f}"
        score += (
            f" ({polsby_popper(dataset.terrain.outlines(today.labels)):.2f} today)" if today else ""
        )
        said.append(
            f"The zones' mean compactness is {score} by Polsby-Popper, where a circle is 1."
        )
    return [public(sentence) for sentence in said]
