"""Which points of a curve a report may draw.

Each point is another result, of which only some counts are kept. Nothing tells which people two
results have in common, so two counts that are a few people apart are taken to differ in just those.
"""

from collections.abc import Sequence

import numpy as np

from kfc_core.audit.disclosure.gate import Gate
from kfc_core.model.arrays import Floats


class Spacing:
    """The counts of the results that a report has so far. Each has one for each of `totals`."""

    def __init__(self, gate: Gate, totals: Sequence[float]) -> None:
        self._gate = gate
        self._shown: list[Floats] = [np.zeros(len(totals)), np.array(totals, dtype=float)]
        self._withheld: list[Floats] = []

    def add(self, counts: Sequence[float], is_shown: bool) -> None:
        """Records a result that the rest of the report tells of, with its counts or without."""
        point = np.array(counts, dtype=float)
        if is_shown:
            self._shown.append(point)
        else:
            self._withheld.append(point)

    def admits(self, counts: Sequence[float]) -> bool:
        """Whether a result with these counts may be drawn. If so, later ones keep clear of it."""
        point = np.array(counts, dtype=float)
        if any(_are_same(point, other) for other in self._withheld):
            return False
        if any(_are_same(point, other) for other in self._shown):
            return True
        gaps = np.abs(np.array(self._shown + self._withheld) - point).round(6)
        if any(map(self._gate.is_few, gaps.ravel())):
            return False
        self._shown.append(point)
        return True


def _are_same(point: Floats, other: Floats) -> bool:
    return np.allclose(point, other, rtol=1e-12, atol=1e-6)
