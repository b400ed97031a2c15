"""How a problem is to be solved."""

from dataclasses import dataclass
from typing import Any, ClassVar

from kfc_core.errors import check_choice, check_whole
from kfc_core.model.constants import (
    ASSIGNMENTS,
    MAX_SEARCH_ROUNDS,
    MAX_SEED,
    ROUNDINGS,
    SEARCH_ROUNDS,
)

RESUMED_ROUNDS = 2


class FromCenters(list[int]):
    """As an `init`: centers to start from, which may then move. A plain list of rows stays."""


@dataclass(frozen=True)
class Method:
    init: Any = "refined"
    assignment: str = "nearest"
    rounding: str = "auto"
    seed: int = 0
    search_rounds: int = SEARCH_ROUNDS  # the most, for whole areas
    is_quick: ClassVar[bool] = False
    resumes: ClassVar[bool] = False

    def __post_init__(self) -> None:
        check_choice("assignment", self.assignment, ASSIGNMENTS)
        check_choice("rounding", self.rounding, ROUNDINGS)
        check_whole("The seed", self.seed, 0, MAX_SEED)
        check_whole("search_rounds", self.search_rounds, 1, MAX_SEARCH_ROUNDS)

    def init_is(self, name: str) -> bool:
        """`init` may also be an array of rows."""
        return isinstance(self.init, str) and self.init == name

    @property
    def searches(self) -> bool:
        return self.init_is("searched")

    def quick(self) -> "Quick":
        return Quick(self.init, self.assignment, self.rounding, self.seed, 1)

    def resuming(self) -> "Resuming":
        return Resuming(self.init, self.assignment, self.rounding, self.seed, RESUMED_ROUNDS)


class Resuming(Method):
    """The search for whole areas starts from the plan that it is given, and stays near it."""

    resumes = True


class Quick(Method):
    """For work that solves many times. Whole areas get only the first round of the search.

    A plan that it finds meets every rule, but may cost a little more than the best.
    """

    is_quick = True
