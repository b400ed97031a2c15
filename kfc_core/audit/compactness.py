"""How ragged the zones are, beside today's."""

import numpy as np
import shapely

from kfc_core.model.result import Result
from kfc_core.model.statements import public
from kfc_core.notices import counted
from kfc_core.preparing.dataset import Dataset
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
    """The length of the zones' border, if neighbours are known, and their compactness too."""
    dataset, result = analysis.dataset, analysis.result
    if result.border is None:
        return []
    rows = "areas" if dataset.groups.are_areas else "rows"
    border = f"{counted(result.border, 'pair')} of neighbouring {rows}"
    if result.today:
        border += f" ({result.today.border:,} today)"
    sentences: list[str] = [public(f"The zones' border runs between {border}.")]
    if dataset.geometries is not None:
        sentences.append(_compactness_sentence(dataset, result))
    return sentences


def _compactness_sentence(dataset: Dataset, result: Result) -> str:
    score = f"{polsby_popper(dataset.terrain.outlines(result.labels)):.2f}"
    if result.today:
        score += f" ({polsby_popper(dataset.terrain.outlines(result.today.labels)):.2f} today)"
    return public(f"The zones' mean compactness is {score} by Polsby-Popper, where a circle is 1.")
