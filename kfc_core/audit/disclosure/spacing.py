"""Which points of a curve a report may draw.

Each point is another result, of which only some counts are kept. Nothing tells which people two
results have in common, so two counts that are a few people apart are taken to differ in just those.
Equal counts may hide a swap of a few people, so there the figures must be equal too.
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
        self._with_figures: list[tuple[Floats, Floats]] = []

    def add(self, counts: Sequence[float], is_shown: bool, figures: Sequence[float] = ()) -> None:
        """Records a result that the rest of the report tells of, with its counts or without."""
        point = np.array(counts, dtype=float)
        if figures:
            self._with_figures.append((point, np.array(figures)))
        if is_shown:
            self._shown.append(point)
        else:
            self._withheld.append(point)

    def admits(self, counts: Sequence[float], figures: Sequence[float] = ()) -> bool:
        """Whether a result with these counts may be drawn. If so, later ones keep clear of it.

        Any `figures` go with the counts: everyone's first, and then each group's.
        """
        point = np.array(counts, dtype=float)
        if any(_are_same(point, other) for other in self._withheld):
            return False
        if figures and self._may_be_a_swap(point, np.array(figures)):
            return False
        if any(_are_same(point, other) for other in self._shown):
            self.add(counts, True, figures)
            return True
        gaps = np.abs(np.array(self._shown + self._withheld) - point).round(6)
        if any(map(self._gate.is_few, gaps.ravel())):
            return False
        self.add(counts, True, figures)
        return True

    def _may_be_a_swap(self, point: Floats, figures: Floats) -> bool:
        """Whether some figure differs from another result's, while its count is the same."""
        for other, other_figures in self._with_figures:
            is_same_count = np.isclose(point, other, rtol=1e-12, atol=1e-6)
            is_same_count[0] = is_same_count.all()  # if a group's differs, so does who is counted
            is_same_figure = np.isclose(figures, other_figures, rtol=1e-9, atol=0, equal_nan=True)
            if (is_same_count & ~is_same_figure).any():
                return True
        return False


def _are_same(point: Floats, other: Floats) -> bool:
    return np.allclose(point, other, rtol=1e-12, atol=1e-6)
