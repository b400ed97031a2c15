"""How a problem is to be solved."""

from dataclasses import dataclass
from typing import Any, ClassVar

from kfc_core.model.constants import MAX_SEARCH_ROUNDS, MAX_SEED, SEARCH_ROUNDS
from kfc_core.options.kinds import Choice, Whole
from kfc_core.options.option import Option, Section, Widget, declared

RESUMED_ROUNDS = 2

INITS = {
    "refined": "Quick and good",
    "greedy": "Farthest first (the paper's)",
    "searched": "Searched for these bounds (slow)",
    "blind": "Searched without fairness",
}
ASSIGNMENTS = {"nearest": "As near as possible", "feasible": "Anywhere fair (the paper's)"}
ROUNDINGS = {
    "auto": "Automatic",
    "exact": "Exact: no bound is missed",
    "iterative": "Careful, but not polished",
    "random": "Random (the paper's)",
}

INIT = Option(
    "init",
    Choice(INITS, first_in_menu="blind"),
    label="How centers are chosen",
    default="refined",
    title="how centers are chosen",
    section=Section.METHOD,
)
ASSIGNMENT = Option(
    "assignment",
    Choice(ASSIGNMENTS),
    label="Who goes where",
    default="nearest",
    title="who goes where",
    section=Section.METHOD,
)
ROUNDING = Option(
    "rounding",
    Choice(ROUNDINGS),
    label="Rounding",
    default="auto",
    section=Section.METHOD,
    widget=Widget("Rounding to whole people"),
)
ROUNDS = Option(
    "search_rounds",
    Whole(1, MAX_SEARCH_ROUNDS),
    label="Most rounds of the search",
    default=SEARCH_ROUNDS,
    title="the rounds of the search",
    section=None,
)
SEED = Option(
    "seed",
    Whole(0, MAX_SEED),
    label="Random start",
    help="default 0",
    default=0,
    section=Section.METHOD,
    widget=Widget(
        "Random start (seed)",
        "The same number gives the same clusters. Trade-offs shows how much it matters.",
    ),
    called="The seed",
)


class FromCenters(list[int]):
    """An `init` whose centers are only a start, and may move. A plain list of rows stays."""


@dataclass(frozen=True)
class Method:
    init: Any = declared(INIT)  # from Python, it may also be the centers' rows
    assignment: str = declared(ASSIGNMENT)
    rounding: str = declared(ROUNDING)
    seed: int = declared(SEED)
    search_rounds: int = declared(ROUNDS)  # the most that the search for whole areas takes

    is_quick: ClassVar[bool] = False
    takes_any_plan: ClassVar[bool] = False
    resumes: ClassVar[bool] = False

    def __post_init__(self) -> None:
        for option in (ASSIGNMENT, ROUNDING, SEED, ROUNDS):  # `init` is checked against a problem
            option.check(getattr(self, option.name))

    @property
    def has_given_centers(self) -> bool:
        """Whether `init` lists the centers, and does not name a way to choose them."""
        return not isinstance(self.init, str)

    def init_is(self, name: str) -> bool:
        """Whether `init` is this name. Plain `==` would not do, as it may be an array."""
        return not self.has_given_centers and self.init == name

    @property
    def searches(self) -> bool:
        """Whether centers are searched for under all the rules."""
        return self.init_is("searched")

    @property
    def refines_centers(self) -> bool:
        """Whether the user leaves it to us to find good centers for these rules."""
        return self.searches or self.init_is("refined")

    def quick(self) -> "Quick":
        return Quick(self.init, self.assignment, self.rounding, self.seed, 1)

    def probing(self) -> "Probing":
        return Probing(self.init, self.assignment, self.rounding, self.seed, 1)

    def resuming(self) -> "Resuming":
        return Resuming(self.init, self.assignment, self.rounding, self.seed, RESUMED_ROUNDS)


class Resuming(Method):
    """The search for whole areas starts from the labels that it is given, and stays near them."""

    resumes = True


class Quick(Method):
    """For work that solves many times. Whole areas get only the first round of the search.

    Its result meets every rule, but may cost a little more than the best.
    """

    is_quick = True


class Probing(Quick):
    """For asking whether there is a plan at all: the first one that is found will do."""

    takes_any_plan = True
