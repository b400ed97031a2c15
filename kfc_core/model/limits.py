"""The rules that a problem turns on, beside the share bounds, and the value of each.

`RuleTraits` says what a rule is. `rules/` adds what each one does.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from functools import cached_property
from typing import Any, ClassVar, Self

from kfc_core.model.arrays import Floats, Ints
from kfc_core.model.locks import Locks
from kfc_core.options.kinds import Column, Names
from kfc_core.options.option import Option


class Scope(Enum):
    """What a rule looks at. A route that supports a scope obeys every rule of that scope."""

    TRIP = auto()  # one row and one site; see `TripRule`
    SIZE = auto()  # the people at one center; see `SizeRule`
    WHOLE_PLAN = auto()  # many rows or centers at once, as linear limits; see `Rule.constrain`
    SHAPE = auto()  # which rows touch; only the search for whole rows can keep it
    BUILT_IN = auto()  # no method states it, so only a route that names the rule obeys it


class RuleTraits:
    option: ClassVar[Option]
    scope: ClassVar[Scope] = Scope.WHOLE_PLAN
    needs_today: ClassVar[bool] = False  # it is measured against today's plan
    spares_displaced: ClassVar[bool] = False  # it leaves out the rows that `Instance.exempt` marks
    # What it asks at one site does not depend on which others are open, the exemption aside.
    # Only then can a search for sites prove something of the choices that it has not tried.
    is_sitewise: ClassVar[bool] = False

    @property
    def name(self) -> str:
        return self.option.name

    @property
    def off(self) -> Any:
        """The value that turns this rule off."""
        return self.option.default

    def is_on(self, value: Any) -> bool:
        return value is not None if self.off is None else bool(value)

    def is_on_in(self, limits: "Limits") -> bool:
        return self.is_on(limits[self])

    def check_value(self, value: Any) -> None:
        """Refuse a value that a problem may not have for this rule."""
        if not isinstance(self.option.kind, Column | Names):  # a problem holds what those name
            self.option.check(value)

    def size_range(self, limits: "Limits", centers: Ints, mean_size: float) -> tuple[Any, Any]:
        """See `SizeRule`. It is asked only of a rule whose scope is a size."""
        raise NotImplementedError


@dataclass(frozen=True, eq=False)
class Limits:
    """Make one with `rules.limits_of`. Unlike the share bounds, these rules hold exactly."""

    rules: Sequence[RuleTraits]  # all that there are, on or off
    values: Mapping[str, Any] = field(default_factory=dict)  # by the name of each rule that is set
    within: float | None = None  # the longest trip that is within reach; alone, it binds nothing
    neighbors: Ints | None = None  # the pairs of rows that touch

    def __getitem__(self, rule: RuleTraits) -> Any:
        return self.values.get(rule.name, rule.off)

    def changed(self, **values: Any) -> Self:
        """The same limits with these rules, by name, set to these values."""
        by_name = {rule.name: rule for rule in self.rules}
        for name, value in values.items():
            by_name[name].check_value(value)
        return replace(self, values={**self.values, **values})

    @cached_property
    def in_force(self) -> list[RuleTraits]:
        """The rules that are on."""
        return [rule for rule in self.rules if rule.is_on_in(self)]

    @property
    def bind_anything(self) -> bool:
        return bool(self.in_force)

    @cached_property
    def size_rules(self) -> list[RuleTraits]:
        """The rules in force that limit the people at a center."""
        return [rule for rule in self.in_force if rule.scope is Scope.SIZE]

    @property
    def on_sizes(self) -> bool:
        return bool(self.size_rules)

    @cached_property
    def on_shape(self) -> bool:
        """Whether a rule limits the zones' shapes."""
        return any(rule.scope is Scope.SHAPE for rule in self.in_force)

    @property
    def on_whole_plan(self) -> bool:
        """Whether there is a rule that only a plan of whole rows can be held to."""
        return bool(self._whole_plan_rules)

    @property
    def against_today(self) -> bool:
        """Whether a rule keeps the plan as a whole near today's."""
        return any(rule.needs_today for rule in self._whole_plan_rules)

    @cached_property
    def _whole_plan_rules(self) -> list[RuleTraits]:
        return [rule for rule in self.in_force if rule.scope in (Scope.WHOLE_PLAN, Scope.SHAPE)]

    # The values below are those that the solver's own code reads. A new rule needs no line here.

    @property
    def max_distance(self) -> float | None:
        return self.values.get("max_distance")

    @property
    def min_coverage(self) -> float | None:
        """The share of each group that must be within reach."""
        return self.values.get("min_coverage")

    @property
    def equal_sizes(self) -> bool:
        return self.values.get("equal_sizes", False)

    @property
    def contiguous(self) -> bool:
        return self.values.get("contiguous", False)

    @property
    def seats(self) -> Floats | None:
        """The seats of each candidate."""
        return self.values.get("capacity")

    @property
    def keep(self) -> tuple[int, ...]:
        """The candidates that must be centers."""
        return self.values.get("keep_sites", ())

    @property
    def closed(self) -> tuple[int, ...]:
        """The candidates that may not be centers."""
        return self.values.get("close_sites", ())

    @property
    def close_any(self) -> int | None:
        """How many of today's sites the solver is to close, beside those that are `closed`."""
        return self.values.get("close_any")

    @property
    def exempts_displaced(self) -> bool:
        return self.values.get("exempt_displaced", False)

    @property
    def locked(self) -> Locks | None:
        return self.values.get("lock")

    @property
    def max_changes(self) -> float | None:
        """The budget of moves: people, or under 1, a share of everyone."""
        return self.values.get("max_changes")

    def most_moved(self, population: float) -> float:
        """The people who may change site, out of so many."""
        budget = self.max_changes
        if budget is None:
            return population
        if budget < 1:
            return budget * population
        return min(budget, population)
