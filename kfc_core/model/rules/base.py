"""What every rule does: it states its constraints, recounts a clustering, and gives its words.

docs/architecture.md shows how to add one. A rule's option and its scope are its `RuleTraits`.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, ClassVar, TypeVar

import numpy as np

from kfc_core.errors import InputError
from kfc_core.model.arrays import Bools, Floats, Ints
from kfc_core.model.clustering import Clustering
from kfc_core.model.goals import Goal
from kfc_core.model.instance import Instance
from kfc_core.model.layout import Layout
from kfc_core.model.limits import Limits, RuleTraits, Scope
from kfc_core.model.rules.constraints import Constraints
from kfc_core.model.travel import TravelSpace
from kfc_core.notices import FixableError, Remedy, head_counts, listing
from kfc_core.options.kinds import Percentage

NOISE = 1e-9  # the part of a limit that adding fractions can leave over
P = TypeVar("P", bound=Instance)


class CountError(FixableError):
    """Counting shows that there is no plan. Its remedies pass the count, but may not be enough.

    So each is solved before the user sees it. The advice is about `remedy`, and falls with it.
    """

    def __init__(
        self, fact: str, advice: str = "", remedy: Remedy | None = None, *others: Remedy | None
    ) -> None:
        super().__init__(f"{fact} {advice}".strip(), remedy)
        self.fact = fact
        self.advice = advice
        self.other_remedies = tuple(other for other in others if other)


class Rule(RuleTraits, ABC):
    """A rule on the whole plan, unless it is a `SizeRule` or a `TripRule`."""

    drop: ClassVar[str] = ""  # the button that turns it off, if not "Drop" and its title
    argument: ClassVar[str] = ""  # what the estimators call it, if not its name

    # Its value

    def value(self, problem: Instance) -> Any:
        """Its option's value; but for a column, an array of each row's cell as text."""
        return problem.limits[self]

    def is_in_force(self, problem: Instance) -> bool:
        return self.is_on_in(problem.limits)

    def at(self, problem: P, value: Any) -> P:
        """The same problem with this rule set to `value`."""
        return problem.with_limits(**{self.name: value})

    # What it asks

    def check(self, problem: Instance) -> None:
        """Refuse a problem that lacks what this rule needs, or that counting shows impossible."""
        if self.needs_today and problem.today is None:
            raise InputError(
                f"{self.title.capitalize()} ({self.name}, {self.flag}) is measured against "
                "today's plan. Give each row's site today (current, --current)."
            )

    def constrain(self, problem: Instance, layout: Layout, constraints: Constraints) -> None:
        """Add to `constraints` what this rule asks of whole rows on these centers."""

    @abstractmethod
    def holds(self, clustering: Clustering) -> bool:
        """Whether the clustering meets this rule, recounted from its labels."""

    # Its words

    @property
    def title(self) -> str:
        """What a sentence calls it."""
        return self.option.title

    @property
    def flag(self) -> str:
        return self.option.flag

    def sentence(self, setting: Any, unit: str) -> str:
        """The rule as the report states it, given its option's value and the unit of distance."""
        return f"{self.option.label}: {self.option.kind.shown(setting)}."

    def brief(self, setting: Any) -> str:
        """A few words for the sidebar's line on the rules in force."""
        return self.title

    def breach(self, clustering: Clustering, names: Sequence[str]) -> str:
        """A clause on how the clustering breaks this rule. `names` are those of its clusters."""
        return "it is not met"

    def described(self, problem: Instance) -> str:
        """What a refusal calls it, with its names in Python and on the command line."""
        return f"{self.title} ({self.argument or self.name}, {self.flag})"

    def remedy(self, value: Any) -> Remedy:
        """The offer to set this rule to `value`, which for most rules can only be `off`."""
        return Remedy(self.drop or f"Drop {self.title}", {self.name: value}, "")


class SizeRule(Rule):
    """A rule on the people at each center. It need only give `size_range`."""

    scope = Scope.SIZE
    is_sitewise = True

    @abstractmethod
    def size_range(self, limits: Limits, centers: Ints, mean_size: float) -> tuple[Any, Any]:
        """The fewest and the most people at each of these candidates: numbers, or arrays."""

    def holds(self, clustering: Clustering) -> bool:
        return not self.misfits(clustering)

    def breach(self, clustering: Clustering, names: Sequence[str]) -> str:
        clauses = []
        for cluster, limit in self.misfits(clustering).items():
            side = "most" if clustering.sizes[cluster] > limit else "least"
            held, allowed = head_counts(clustering.sizes[cluster], limit)
            clauses.append(f"“{names[cluster]}” holds {held} where it may hold at {side} {allowed}")
        return listing(clauses)

    def misfits(self, clustering: Clustering) -> dict[int, float]:
        """Each cluster that is too small or too large, with the limit that it passes."""
        problem = clustering.problem
        fewest, most = self.size_range(problem.limits, clustering.layout.centers, problem.mean_size)
        allowed = np.clip(clustering.sizes, fewest, most)
        misfits = np.flatnonzero(np.abs(clustering.sizes - allowed) > problem.groups.tolerance)
        return dict(zip(misfits.tolist(), allowed[misfits].tolist(), strict=True))


class TripRule(Rule):
    """A rule on which row may go to which site. It need only give `allowed_trips`.

    It needs sites, and does not bind a row where nobody lives.
    """

    scope = Scope.TRIP
    is_sitewise = True

    @abstractmethod
    def allowed_trips(self, problem: Instance, sites: Ints, distances: Floats) -> Bools:
        """Sites x rows: whether that row may go to that site. `distances` has the same shape."""

    def check(self, problem: Instance) -> None:
        super().check(problem)
        if problem.space.facilities is None:
            raise InputError(
                f"There are no sites for {self.described(problem)}. Add their file (--facilities) "
                "or a travel table (--travel)."
            )

    def constrain(self, problem: Instance, layout: Layout, constraints: Constraints) -> None:
        constraints.allowed &= self.allowed_trips(problem, layout.centers, layout.distances)

    def forbid_trips(self, problem: P) -> P:
        """The same problem with the other trips made infinite, so every program leaves them out."""
        if not self.is_in_force(problem):
            return problem
        space = problem.space
        distances = space.between(space.sites, space.people)
        allowed = self.allowed_trips(problem, np.arange(len(space.sites)), distances)
        table = np.where(allowed, distances, np.inf)
        return replace(
            problem, space=TravelSpace(space.points, space.facilities, space.metric, table=table)
        )

    def holds(self, clustering: Clustering) -> bool:
        layout, labels = clustering.layout, clustering.labels
        allowed = self.allowed_trips(clustering.problem, layout.centers, layout.distances)
        return bool(allowed[labels, np.arange(len(labels))][clustering.people > 0].all())


class Dial(Rule):
    """A rule whose value is a number, which a refusal can offer to loosen notch by notch."""

    goal: ClassVar[Goal | None] = None  # the goal that makes `needed` small, if there is one

    @abstractmethod
    def needed(self, clustering: Clustering) -> float:
        """The tightest value that this clustering meets."""

    @abstractmethod
    def notch(self, problem: Instance, needed: float) -> float:
        """The step that loosens it a little: positive for a maximum, negative for a minimum."""

    def holds(self, clustering: Clustering) -> bool:
        needed = self.needed(clustering)
        limit = self.value(clustering.problem)
        if self.notch(clustering.problem, needed) < 0:
            return needed >= limit * (1 - NOISE)
        return needed <= limit * (1 + NOISE) + NOISE**2

    def covering(self, clustering: Clustering) -> float:
        """The tightest value in whole notches that this clustering meets."""
        needed = self.needed(clustering)
        notch = self.notch(clustering.problem, needed)
        return self.rounded(math.ceil(needed / notch - 1e-9) * notch)

    def rounded(self, value: float) -> float:
        """A multiple of the notch, as the option holds it."""
        return float(f"{value:.10g}")

    def shown(self, value: float) -> str:
        """A value as the command line takes it."""
        if isinstance(self.option.kind, Percentage):
            return self.option.kind.shown(value)
        return f"{value:.10g}"

    def amount(self, value: float) -> str:
        """A value as a sentence gives it."""
        return self.shown(value)

    def label(self, value: float) -> str:
        """The button that sets this value."""
        return f"Set {self.title} to {self.amount(value)}"

    def breach(self, clustering: Clustering, names: Sequence[str]) -> str:
        needed = self.needed(clustering)
        limit = self.value(clustering.problem)
        if math.isinf(needed):
            return f"no limit would cover it, and yours is {self.amount(limit)}"
        covered = self.covering(clustering)
        if self.notch(clustering.problem, needed) < 0:
            return f"it has only {self.amount(covered)}, and must have {self.amount(limit)}"
        return f"it needs {self.amount(covered)}, and the limit is {self.shown(limit)}"

    def described(self, problem: Instance) -> str:
        return f"{self.title} of {self.shown(self.value(problem))} ({self.name}, {self.flag})"

    def remedy(self, value: Any) -> Remedy:
        if value is None:
            return super().remedy(value)
        return Remedy(self.label(value), {self.name: value}, f"{self.flag} {self.shown(value)}")
