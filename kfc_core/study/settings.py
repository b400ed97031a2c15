"""Every choice that decides a result, as four small values: one for each stage.

Files, links, flags and widgets name a setting alone, and `Settings` finds the part that holds it.
"""

from dataclasses import dataclass, field, fields, replace
from typing import Any, Self

from kfc_core.model.goals import goal_named
from kfc_core.model.method import INIT, Method
from kfc_core.model.rules import LOCKS, Rule, exact_rules
from kfc_core.options.kinds import Special, check_pairs
from kfc_core.options.option import Option, declared, options_of
from kfc_core.preparing.choices import Preparation
from kfc_core.reading.options import ReadOptions
from kfc_core.study.request import Request, rules_of_request

# The part of `Settings` that has each of these fields.
PART_OF = {
    entry.name: part
    for part, kind in (("preparing", Preparation), ("request", Request), ("method", Method))
    for entry in fields(kind)
    if entry.name != "rule_settings"
}


def _check_zone_names(name: str, value: object) -> None:
    check_pairs(name, value, str, "a zone and its new name")


ZONE_NAMES = Option(
    "names", Special(_check_zone_names), default=(), title="the zones' names", section=None
)


@dataclass(frozen=True)
class Settings:
    reading: ReadOptions = field(default_factory=ReadOptions)
    preparing: Preparation = field(default_factory=Preparation)
    request: Request = field(default_factory=Request)
    method: Method = field(default_factory=Method)
    names: tuple[tuple[str, str], ...] = declared(ZONE_NAMES)  # a zone's own, and the user's for it

    def __post_init__(self) -> None:
        INIT.check(self.method.init)  # only Python may list the centers
        ZONE_NAMES.check(self.names)

    def get(self, name: str) -> Any:
        """The setting of this name."""
        if name in PART_OF:
            return getattr(getattr(self, PART_OF[name]), name)
        for rule in rules_of_request():
            if rule.name == name:
                return self.request[rule]
        return getattr(self, name)

    def changed(self, **changes: Any) -> Self:
        """The same settings with these, by name, set to these values. A name may be a part's."""
        parts = {name: value for name, value in changes.items() if name in WHOLE_PARTS}
        by_part: dict[str, dict[str, Any]] = {}
        for name, value in changes.items():
            if name not in WHOLE_PARTS:
                by_part.setdefault(PART_OF.get(name, "request"), {})[name] = value
        for part, values in by_part.items():
            if part == "request":
                parts[part] = self.request.changed(**values)
            else:
                parts[part] = replace(getattr(self, part), **values)
        return replace(self, **parts)

    def limits_in_force(self) -> dict[Rule, Any]:
        """Each rule but the share bounds that is on, with its setting."""
        in_force = {}
        for rule in exact_rules():
            setting = self._locks() if rule is LOCKS else self.get(rule.name)
            if rule.is_on(setting):
                in_force[rule] = setting
        return in_force

    def _locks(self) -> tuple[str | None, int] | None:
        """The column of locks and the number of rows locked by hand, if there is either."""
        column = self.preparing.lock
        by_hand = sum(1 for _, site in self.request.locks if site)
        return (column, by_hand) if column or by_hand else None

    def quick(self) -> Self:
        """The same settings without the choices that take seconds, for charts that solve often."""
        if goal_named(self.request.goal).is_about_reach:
            return self.changed(method=self.method.quick())
        init, rounding = self.method.init, self.method.rounding
        return self.changed(
            init="refined" if self.method.searches else init,
            rounding="auto" if rounding == "exact" else rounding,
        )

    def with_bound(self, parameter: str, value: float) -> Self:
        """The same settings with delta, alpha or beta changed, and that kind of bound in force."""
        return self.changed(
            **{parameter: value},
            use_delta=parameter == "delta",
            also_bounds=not goal_named(self.request.goal).needs_bounds,
        )


WHOLE_PARTS = {entry.name for entry in fields(Settings)}


def setting_names() -> list[str]:
    """The name of every setting but the reader's, which are saved together as "reading"."""
    return [*PART_OF, *(rule.name for rule in rules_of_request()), ZONE_NAMES.name]


def all_options() -> list[Option]:
    """Every option, in the order in which `--help` lists them."""
    options = [
        *options_of(Request),
        *(rule.option for rule in exact_rules()),
        *options_of(Preparation),
        *options_of(Method),
        *options_of(ReadOptions),
        ZONE_NAMES,
    ]
    return list(dict.fromkeys(options))  # `Preparation` holds two of the rules' options


def option_named(name: str) -> Option | None:
    return next((option for option in all_options() if option.name == name), None)
