"""What every rule supplies: its rows in a program, its recount on a plan, and its words."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, ClassVar

from kfc_core.model.arrays import Bools, Floats, Ints
from kfc_core.model.goals import Goal
from kfc_core.model.layout import Layout
from kfc_core.model.pieces import counted_pieces
from kfc_core.notices import FixableError, Remedy

if TYPE_CHECKING:
    from kfc_core.model.problem import Problem
    from kfc_core.model.result import Result

NOISE = 1e-9  # of a limit: what adding fractions can leave over


class CountError(FixableError):
    """Counting shows that there is no plan. Its remedy is needed, but may not be enough."""

    def __init__(self, fact: str, advice: str = "", remedy: Remedy | None = None) -> None:
        super().__init__(f"{fact} {advice}".strip(), remedy)
        self.fact = fact


@dataclass(frozen=True, eq=False)
class PlanRow:
    """``sum of weights[i] over the rows whose pair (zone[i], i) is marked <= limit``."""

    marked: Bools  # centers x rows
    weights: Floats
    limit: float


@dataclass(frozen=True, eq=False)
class PieceLimit:
    neighbours: Ints
    has_zone: Bools  # rows whose zone of today is carried on
    most: Ints  # pieces of each zone

    def holds(self, labels: Ints) -> bool:
        pieces = counted_pieces(self.neighbours, labels, self.has_zone, len(self.most))
        return bool((pieces <= self.most).all())


@dataclass(eq=False)
class Constraints:
    """What the rules ask of whole rows on given centers, beside each group's shares."""

    allowed: Bools  # centers x rows
    fewest: Floats  # people at each center
    most: Floats
    plan_rows: list[PlanRow] = field(default_factory=list)
    most_border: float = math.inf
    pieces: PieceLimit | None = None


class Rule:
    name: ClassVar[str]  # in the settings and in Python; with hyphens, its flag
    title: ClassVar[str]  # as the rule in the way
    drop: ClassVar[str]  # a button that turns it off
    off: ClassVar[Any] = None
    field: ClassVar[str] = ""  # of `Limits`, where that is not its name

    def value(self, problem: "Problem") -> Any:
        return getattr(problem.limits, self.field or self.name)

    def is_on(self, value: Any) -> bool:
        return value is not None if self.off is None else bool(value)

    def is_in_force(self, problem: "Problem") -> bool:
        return self.is_on(self.value(problem))

    def at(self, problem: "Problem", value: Any) -> "Problem":
        return problem.with_limits(**{self.field or self.name: value})

    def check(self, problem: "Problem") -> None:
        """Refuse a problem that lacks what this rule needs."""

    def size_range(self, problem: "Problem", centers: Ints) -> tuple[Any, Any]:
        """The fewest and most people at each of these candidates, in every program."""
        return 0, math.inf

    def constrain(self, problem: "Problem", layout: Layout, constraints: Constraints) -> None:
        """Whatever else it asks of whole rows."""

    def holds(self, plan: "Result") -> bool:
        raise NotImplementedError

    def breach(self, plan: "Result", names: Sequence[str]) -> str:
        """How a plan breaks it, after a colon. `names` are its clusters'."""
        raise NotImplementedError

    def sentence(self, value: Any, unit: str) -> str:
        """`value` is the setting's, as are those below."""
        raise NotImplementedError

    def brief(self, value: Any) -> str:
        raise NotImplementedError

    @property
    def flag(self) -> str:
        return "--" + self.name.replace("_", "-")

    def described(self, problem: "Problem") -> str:
        return f"{self.title} ({self.field or self.name}, {self.flag})"

    def remedy(self, value: Any) -> Remedy:
        return Remedy(self.drop, {self.name: value}, "")


class Dial(Rule):
    """A rule that can be loosened notch by notch."""

    goal: ClassVar[Goal | None] = None  # one that makes `needed` small

    def needed(self, plan: "Result") -> float:
        """The tightest value that this plan meets."""
        raise NotImplementedError

    def notch(self, problem: "Problem", needed: float) -> float:
        """What loosens it a little; negative if lower values are looser."""
        raise NotImplementedError

    def label(self, value: float) -> str:
        """A button that sets this value."""
        raise NotImplementedError

    def shown(self, value: float) -> str:
        """As the command line takes it."""
        return f"{value:.10g}"

    def rounded(self, value: float) -> float:
        return float(f"{value:.10g}")

    def holds(self, plan: "Result") -> bool:
        return self.needed(plan) <= self.value(plan.problem) * (1 + NOISE) + NOISE**2

    def breach(self, plan: "Result", names: Sequence[str]) -> str:
        needed, limit = self.needed(plan), self.value(plan.problem)
        if math.isinf(needed):
            return f"no limit would cover it, and yours is {self.amount(limit)}"
        notch = self.notch(plan.problem, needed)
        covered = self.rounded(math.ceil(needed / notch - 1e-9) * notch)
        return f"it needs {self.amount(covered)}, and the limit is {self.shown(limit)}"

    def amount(self, value: float) -> str:
        """In a sentence."""
        return self.shown(value)

    def described(self, problem: "Problem") -> str:
        return f"{self.title} of {self.shown(self.value(problem))} ({self.name}, {self.flag})"

    def remedy(self, value: Any) -> Remedy:
        if value is None:
            return super().remedy(value)
        return Remedy(self.label(value), {self.name: value}, f"{self.flag} {self.shown(value)}")
