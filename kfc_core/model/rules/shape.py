"""The rules on the zones' shapes: a border not much longer than today's, and one piece each."""

import math
from collections.abc import Sequence

import numpy as np

from kfc_core.errors import InputError
from kfc_core.model.arrays import Ints
from kfc_core.model.clustering import Clustering
from kfc_core.model.constants import MAX_ZONED_ROWS
from kfc_core.model.instance import Instance
from kfc_core.model.layout import Layout
from kfc_core.model.limits import Scope
from kfc_core.model.pieces import border, count_pieces, counted_pieces
from kfc_core.model.rules.base import NOISE, Dial, Rule
from kfc_core.model.rules.constraints import Constraints, PieceLimit
from kfc_core.notices import FixableError, listing
from kfc_core.options.kinds import Number, Switch
from kfc_core.options.option import Option, Widget


class LongestBorder(Dial):
    option = Option(
        "max_border",
        Number(0, "a factor, such as 1.1", step=0.05),
        label="Longest border (times today's)",
        help="neighbouring pairs in different zones are at most F times today's",
        title="the longest border",
        widget=Widget(
            "Longest border (× today's)",
            "Counted in pairs of neighbouring areas in different zones. Lower it for smoother "
            "zones: at 1, the border is no longer than today's.",
            "any, or such as 1.1",
        ),
    )
    scope = Scope.SHAPE
    is_sitewise = True
    needs_today = True
    drop = "Allow any border"

    def check(self, problem: Instance) -> None:
        super().check(problem)
        if problem.limits.neighbors is None:
            raise InputError(
                "The longest border (max_border, --max-border) counts neighbouring rows in "
                "different zones. Say which rows touch (neighbors, --shapes)."
            )

    def constrain(self, problem: Instance, layout: Layout, constraints: Constraints) -> None:
        constraints.most_border = self._most_pairs(problem)

    def needed(self, clustering: Clustering) -> float:
        planned = clustering.border
        if not planned:
            return 0.0
        today = _border_today(clustering.problem)
        return planned / today if today else math.inf

    def notch(self, problem: Instance, needed: float) -> float:
        return 0.01

    def label(self, value: float) -> str:
        return f"Allow a border {value:.10g} times today's"

    def sentence(self, setting: float, unit: str) -> str:
        return f"The border between zones is at most {setting:.10g} times today's."

    def brief(self, setting: float) -> str:
        return f"border up to {setting:.10g}"

    def breach(self, clustering: Clustering, names: Sequence[str]) -> str:
        most = self._most_pairs(clustering.problem)
        return (
            f"it runs between {clustering.border:,} pairs of neighbours, and the limit is {most:,}"
        )

    def _most_pairs(self, problem: Instance) -> int:
        return math.floor(self.value(problem) * _border_today(problem) * (1 + NOISE))


class OnePiece(Rule):
    """Today's zones are often in several pieces already, so the rule is that none gains one."""

    option = Option(
        "contiguous",
        Switch(),
        label="Zones in one piece",
        help="zones in one piece",
        title="zones in one piece",
    )
    scope = Scope.SHAPE
    is_sitewise = True
    drop = "Allow split zones"
    argument = "neighbors"

    def check(self, problem: Instance) -> None:
        if problem.n > MAX_ZONED_ROWS:
            raise FixableError(
                f"Zones in one piece (neighbors, --contiguous) are drawn for up to "
                f"{MAX_ZONED_ROWS:,} rows, but there are {problem.n:,}. Add the rows up into "
                "larger areas.",
                self.remedy(False),
            )

    def constrain(self, problem: Instance, layout: Layout, constraints: Constraints) -> None:
        constraints.pieces = _piece_limit(problem, problem.home(layout))

    def holds(self, clustering: Clustering) -> bool:
        return _piece_limit(clustering.problem, clustering.home).holds(clustering.labels)

    def sentence(self, setting: bool, unit: str) -> str:
        return "Each zone is in one piece, or in no more pieces than today, detached land aside."

    def breach(self, clustering: Clustering, names: Sequence[str]) -> str:
        problem = clustering.problem
        limit = _piece_limit(problem, clustering.home)
        pieces = counted_pieces(limit.neighbours, clustering.labels, limit.has_zone, problem.k)
        clauses = []
        for zone in np.flatnonzero(pieces > limit.most).tolist():
            clause = f"“{names[zone]}” is in {pieces[zone]} pieces"
            if limit.most[zone] > 1:
                clause += f" ({limit.most[zone]} today)"
            clauses.append(clause)
        return listing(clauses)


def carries_on_today(problem: Instance, home: Ints) -> bool:
    """Whether the zones are today's, redrawn, and not drawn afresh."""
    today = problem.today
    if today is None:
        return False
    if problem.limits.against_today:
        return True
    if today.sites is None:
        return False
    sites_left_out = today.sites[today.labels[home < 0]]
    return bool(np.isin(sites_left_out, problem.limits.closed).all())


def _piece_limit(problem: Instance, home: Ints | None) -> PieceLimit:
    """Each zone may be in one piece, or in as many as today if it carries today's zone on."""
    neighbours = problem.limits.neighbors
    assert neighbours is not None
    if home is None or not carries_on_today(problem, home):
        home = np.full(problem.n, -1)
    pieces_today = count_pieces(neighbours, home + 1, problem.k + 1)[1:]
    return PieceLimit(neighbours, home >= 0, np.maximum(pieces_today, 1))


def _border_today(problem: Instance) -> int:
    assert problem.today is not None and problem.limits.neighbors is not None
    return border(problem.limits.neighbors, problem.today.labels)


LONGEST_BORDER = LongestBorder()
ONE_PIECE = OnePiece()
