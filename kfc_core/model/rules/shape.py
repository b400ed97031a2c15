"""The rules on the zones' shapes: a border not much longer than today's, and one piece each."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from kfc_core.errors import InputError
from kfc_core.model.arrays import Ints
from kfc_core.model.constants import MAX_ZONED_ROWS
from kfc_core.model.layout import Layout
from kfc_core.model.pieces import border, count_pieces, counted_pieces
from kfc_core.model.rules.base import NOISE, Constraints, PieceLimit, Rule
from kfc_core.model.rules.change import AgainstToday
from kfc_core.notices import FixableError, listing

if TYPE_CHECKING:
    from kfc_core.model.problem import Problem
    from kfc_core.model.result import Result


class LongestBorder(AgainstToday):
    name, title, drop = "max_border", "the longest border", "Allow any border"

    def check(self, problem: "Problem") -> None:
        super().check(problem)
        if problem.limits.neighbors is None:
            raise InputError(
                "The longest border (max_border, --max-border) counts neighbouring rows in "
                "different zones. Say which rows touch (neighbors, --shapes)."
            )

    def constrain(self, problem: "Problem", layout: Layout, constraints: Constraints) -> None:
        constraints.most_border = math.floor(self.value(problem) * _today(problem) * (1 + NOISE))

    def needed(self, plan: "Result") -> float:
        today = _today(plan.problem)
        return 0.0 if not plan.border else plan.border / today if today else math.inf

    def notch(self, problem: "Problem", needed: float) -> float:
        return 0.01

    def breach(self, plan: "Result", names: Sequence[str]) -> str:
        most = math.floor(self.value(plan.problem) * _today(plan.problem) * (1 + NOISE))
        return f"it runs between {plan.border:,} pairs of neighbours, and the limit is {most:,}"

    def label(self, value: float) -> str:
        return f"Allow a border {value:.10g} times today's"

    def sentence(self, value: float, unit: str) -> str:
        return f"The border between zones is at most {value:.10g} times today's."

    def brief(self, value: float) -> str:
        return f"border up to {value:.10g}"


class OnePiece(Rule):
    """Today's zones are often in several pieces already, so the rule is that none gains one."""

    name, title, drop, off = "contiguous", "zones in one piece", "Allow split zones", False

    def check(self, problem: "Problem") -> None:
        if problem.n > MAX_ZONED_ROWS:
            raise FixableError(
                f"Zones in one piece (neighbors, --contiguous) are drawn for up to "
                f"{MAX_ZONED_ROWS:,} rows, but there are {problem.n:,}. Add the rows up into "
                "larger areas.",
                self.remedy(False),
            )

    def constrain(self, problem: "Problem", layout: Layout, constraints: Constraints) -> None:
        constraints.pieces = _piece_limit(problem, problem.home(layout))

    def holds(self, plan: "Result") -> bool:
        return _piece_limit(plan.problem, plan.home).holds(plan.labels)

    def breach(self, plan: "Result", names: Sequence[str]) -> str:
        limit = _piece_limit(plan.problem, plan.home)
        pieces = counted_pieces(limit.neighbours, plan.labels, limit.has_zone, plan.problem.k)
        return listing(
            f"“{names[zone]}” is in {pieces[zone]} pieces"
            + f" ({limit.most[zone]} today)" * bool(limit.most[zone] > 1)
            for zone in np.flatnonzero(pieces > limit.most).tolist()
        )

    def described(self, problem: "Problem") -> str:
        return f"{self.title} (neighbors, --contiguous)"

    def sentence(self, value: bool, unit: str) -> str:
        return "Each zone is in one piece, or in no more pieces than today, detached land aside."

    def brief(self, value: bool) -> str:
        return self.title


def carries_on_today(problem: "Problem", home: Ints) -> bool:
    """Whether the zones are today's, redrawn, and not drawn afresh."""
    today, limits = problem.today, problem.limits
    if today is None or (today.sites is None and not limits.against_today):
        return False
    if limits.against_today or today.sites is None:
        return True
    return bool(np.isin(today.sites[today.labels[home < 0]], limits.closed).all())


def _piece_limit(problem: "Problem", home: Ints | None) -> PieceLimit:
    """Land that touches no other, and has no zone to keep, may go whole to any zone."""
    neighbours, k = problem.limits.neighbors, problem.k
    assert neighbours is not None
    if home is None or not carries_on_today(problem, home):
        home = np.full(problem.n, -1)
    most = np.maximum(count_pieces(neighbours, home + 1, k + 1)[1:], 1)
    return PieceLimit(neighbours, home >= 0, most)


def _today(problem: "Problem") -> int:
    assert problem.today is not None and problem.limits.neighbors is not None
    return border(problem.limits.neighbors, problem.today.labels)


LONGEST_BORDER, ONE_PIECE = LongestBorder(), OnePiece()
