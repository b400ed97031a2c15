"""Every choice that decides a result, as four small values: one for each stage."""

from dataclasses import dataclass, field, fields, replace
from typing import Any, Self

from kfc_core.errors import check_choice
from kfc_core.model.constants import INITS
from kfc_core.model.goals import COVERAGE, goal_named
from kfc_core.model.method import Method
from kfc_core.model.rules import LOCKS, RULES, SHARES, Rule
from kfc_core.preparing.choices import Preparation, check_pairs
from kfc_core.preparing.guessing.suggest import suggest
from kfc_core.reading.options import ReadOptions
from kfc_core.reading.reader import Table
from kfc_core.study.request import Request

# Files, links, flags and widgets name a setting alone; this finds the part that holds it.
PART_OF = {
    entry.name: part
    for part, kind in (("preparing", Preparation), ("request", Request), ("method", Method))
    for entry in fields(kind)
}
NAMES = (*PART_OF, "reading", "names")


@dataclass(frozen=True)
class Settings:
    reading: ReadOptions = field(default_factory=ReadOptions)
    preparing: Preparation = field(default_factory=Preparation)
    request: Request = field(default_factory=Request)
    method: Method = field(default_factory=Method)
    names: tuple[tuple[str, str], ...] = ()  # a site's or cluster's own, and the user's for it

    def __post_init__(self) -> None:
        check_choice("init", self.method.init, INITS)
        check_pairs("names", self.names, str, "a zone and its new name")

    def get(self, name: str) -> Any:
        return getattr(getattr(self, PART_OF[name]) if name in PART_OF else self, name)

    def changed(self, **changes: Any) -> Self:
        parts = {name: value for name, value in changes.items() if name not in PART_OF}
        for part in {PART_OF[name] for name in changes.keys() - parts.keys()}:
            own = {name: value for name, value in changes.items() if PART_OF.get(name) == part}
            parts[part] = replace(getattr(self, part), **own)
        return replace(self, **parts)

    def limits_in_force(self) -> dict[Rule, Any]:
        """Each rule but the share bounds that is on, with its value."""
        values = {rule: self.get(rule.name) for rule in RULES if rule is not SHARES}
        locks = self.preparing.lock, sum(bool(site) for _, site in self.request.locks)
        values[LOCKS] = any(locks) and locks
        return {rule: value for rule, value in values.items() if rule.is_on(value)}

    def quick(self) -> Self:
        """Without the options that take seconds, for charts that solve many times."""
        if self.request.goal == COVERAGE.name:
            return self.changed(method=self.method.quick())
        init, rounding = self.method.init, self.method.rounding
        return self.changed(
            init="refined" if self.method.searches else init,
            rounding="auto" if rounding == "exact" else rounding,
        )

    def with_bound(self, parameter: str, value: float) -> Self:
        """With delta, alpha or beta changed, and that kind of bound in force."""
        return self.changed(
            **{parameter: value},
            use_delta=parameter == "delta",
            also_bounds=not goal_named(self.request.goal).needs_bounds,
        )


def suggest_settings(table: Table) -> Settings:
    choices, k = suggest(table)
    return Settings(preparing=choices, request=Request(k))
