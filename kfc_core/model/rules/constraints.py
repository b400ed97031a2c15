"""The terms in which a rule tells the program for whole rows what it asks."""

import math
from dataclasses import dataclass, field

from kfc_core.model.arrays import Bools, Floats, Ints
from kfc_core.model.pieces import counted_pieces

RowName = tuple[str, int]  # the rule that made a row, and its number among that rule's rows


@dataclass(frozen=True, eq=False)
class PlanRow:
    """One linear limit on the whole plan.

    Row i adds ``weights[i]`` if it goes to a center j with ``marked[j, i]``. The sum over all rows
    must be at most `limit`. A weight may be negative. Where `marked` holds numbers, the weight is
    multiplied by them.
    """

    marked: Bools | Floats  # centers x rows
    weights: Floats  # one for each row
    limit: float


@dataclass(frozen=True, eq=False)
class ZoneRow:
    """One linear limit on each zone: the `weights` of its rows add up to at most its limit.

    A weight may be negative, and a limit infinite.
    """

    weights: Floats  # one for each row
    limits: Floats  # one for each center


@dataclass(frozen=True, eq=False)
class PieceLimit:
    """The most pieces that each zone may be in."""

    neighbours: Ints
    has_zone: Bools  # whether each row's zone of today is carried on
    most: Ints

    def holds(self, labels: Ints) -> bool:
        pieces = counted_pieces(self.neighbours, labels, self.has_zone, len(self.most))
        return bool((pieces <= self.most).all())


@dataclass(eq=False)
class Constraints:
    """What the rules ask of whole rows on given centers, beside each group's shares."""

    allowed: Bools  # centers x rows: whether that row may go there
    fewest: Floats  # people at each center
    most: Floats
    zone_rows: list[ZoneRow] = field(default_factory=list)
    plan_rows: list[PlanRow] = field(default_factory=list)
    most_border: float = math.inf  # pairs of neighbours in different zones
    pieces: PieceLimit | None = None
    # A name for each of those rows, by which it is known again on other centers.
    zone_names: list[RowName] = field(default_factory=list)
    plan_names: list[RowName] = field(default_factory=list)

    def name_new_rows(self, rule: str) -> None:
        """Name the rows that this rule has just added."""
        for names, rows in (self.zone_names, self.zone_rows), (self.plan_names, self.plan_rows):
            names += [(rule, number) for number in range(len(rows) - len(names))]
