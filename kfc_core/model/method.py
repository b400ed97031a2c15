"""How a problem is to be solved."""

from dataclasses import dataclass
from typing import Any

from kfc_core.errors import check_choice, check_whole
from kfc_core.model.options import ASSIGNMENTS, MAX_SEED, ROUNDINGS


class FromCenters(list[int]):
    """As an `init`: centers to start from, which may then move. A plain list of rows stays."""


@dataclass(frozen=True)
class Method:
    init: Any = "refined"
    assignment: str = "nearest"
    rounding: str = "auto"
    seed: int = 0

    def __post_init__(self) -> None:
        check_choice("assignment", self.assignment, ASSIGNMENTS)
        check_choice("rounding", self.rounding, ROUNDINGS)
        check_whole("The seed", self.seed, 0, MAX_SEED)

    def init_is(self, name: str) -> bool:
        """`init` may also be an array of rows."""
        return isinstance(self.init, str) and self.init == name

    @property
    def searches(self) -> bool:
        return self.init_is("searched")
