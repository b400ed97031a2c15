"""All that is known of which rows touch, and what a planner should know of it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from kfc_core.model.arrays import Ints
from kfc_core.model.statements import public
from kfc_core.notices import Notice, counted, quoted
from kfc_core.preparing.neighbours.pairs import land_of, tidied

TRIANGULATED = Notice(
    "There are no shapes, so neighbours come from a triangulation of the rows' points. It knows "
    "nothing of rivers or borders. For true neighbours, add the areas' shapes (--shapes), or a "
    "list of neighbours (--neighbors)."
)
# The ways in which a pair is known to be neighbours. Each ends a sentence on such pairs.
TOUCHING = "share a border"
BRIDGED = "face each other across a gap"
LISTED = "are in your list"
ESTIMATED = "are estimated from the points"


@dataclass(frozen=True, eq=False)
class Graph:
    """The pairs of rows that are neighbours."""

    rows: int  # how many there are
    kinds: dict[str, Ints]  # the pairs, by how they are known
    widest_gap: float = 0  # the metres across which two areas may still count as neighbours

    @cached_property
    def pairs(self) -> Ints:
        """The pairs of every kind, each once."""
        return tidied(*np.vstack(list(self.kinds.values())).T)

    @cached_property
    def islands(self) -> list[Ints]:
        """The rows of each piece of land but the largest, the larger first."""
        land = land_of(self.pairs, self.rows)
        pieces: list[Ints] = np.split(
            np.argsort(land, kind="stable"), np.bincount(land).cumsum()[:-1]
        )
        return sorted(pieces, key=len, reverse=True)[1:]

    @property
    def bridged_gap(self) -> float:
        """The widest gap that may have been bridged, in metres; 0 if none was."""
        return self.widest_gap if self._bridged_pairs else 0.0

    @property
    def _bridged_pairs(self) -> int:
        return len(self.kinds.get(BRIDGED, ()))

    def nearest_of(self, sources: Ints) -> Ints:
        """For each row, the source that is fewest steps away; on an island with none, the first."""
        steps = sparse.csr_array((np.ones(len(self.pairs)), self.pairs.T), (self.rows, self.rows))
        _, _, nearest = dijkstra(
            steps, directed=False, indices=sources, return_predecessors=True, min_only=True
        )
        return np.where(nearest < 0, sources[0], nearest)

    def notices(self, names_of: Callable[[Ints], list[str]]) -> list[Notice]:
        """Warnings on estimated neighbours, bridged gaps and islands. `names_of` names rows."""
        if ESTIMATED in self.kinds:
            return [TRIANGULATED]
        notices = []
        if self._bridged_pairs:
            warning = (
                f"{counted(self._bridged_pairs, 'pair')} of areas that do not touch, but face each "
                f"other across up to {self.widest_gap:.0f} m as along a road, count as neighbours."
            )
            notices.append(Notice(public(warning)))
        if self.islands:
            rows = np.concatenate(self.islands)
            warning = (
                f"{counted(len(rows), 'area')}, in {counted(len(self.islands), 'island')}, "
                f"{'does' if len(rows) == 1 else 'do'} not touch the rest. The rules on one piece "
                "and on the border cannot see across the gaps. For a bridge or a ferry, add a "
                "file of Neighbours (--neighbors) with a line of the two ids that it joins."
            )
            notices.append(Notice(public(warning), f"See {quoted(names_of(rows), 6)}."))
        return notices
