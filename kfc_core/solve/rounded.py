"""What every kind of rounding returns."""

from dataclasses import dataclass

from kfc_core.model.arrays import Ints


@dataclass(frozen=True, eq=False)
class Rounded:
    labels: Ints
    bound: float | None = (
        None  # a lower bound on the total, if rounding proved more than the LP did
    )
    notes: tuple[str, ...] = ()
