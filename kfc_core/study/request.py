"""What the user asks for, in the user's terms: k, the goal, the share bounds and the other rules.

`stating.py` turns a request and a dataset into a `Problem`.
"""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, replace
from typing import Any, Self

from kfc_core.errors import check_share, check_type
from kfc_core.model.constants import DEFAULT_DELTA, MAX_CLUSTERS
from kfc_core.model.goals import GOALS, RADIUS, goal_named
from kfc_core.model.limits import Limits
from kfc_core.model.locks import Setting
from kfc_core.model.priority import PRIORITY
from kfc_core.model.rules import LOCKS, SEATS, SHARES, Rule, exact_rules, limits_of
from kfc_core.model.rules.floor import WITHIN
from kfc_core.notices import listing
from kfc_core.options.kinds import Kind, Special, Switch, Text, Whole, check_pairs
from kfc_core.options.option import Option, Section, check_options, declared

# Their columns change the dataset, so `Preparation` holds them.
RULES_OF_PREPARATION = SEATS, LOCKS


class GoalName(Kind):
    """The name of one of the goals."""

    def check(self, name: str, value: Any) -> None:
        goal_named(value)

    def flag_arguments(self) -> dict[str, Any]:
        titles = "; ".join(f"{goal.name}: {goal.title}" for goal in GOALS.values())
        unbounded = listing(goal.name for goal in GOALS.values() if not goal.needs_bounds)
        return {
            "choices": tuple(GOALS),
            "help": f"{titles}. The default is {RADIUS.name}. Under {unbounded} there are no "
            "share bounds unless they are given",
        }

    def shown(self, value: str) -> str:
        return GOALS[value].title


def _check_locks(name: str, value: object) -> None:
    check_pairs(name, value, int, "a row's number and its site")


GOAL = Option("goal", GoalName(), label="Goal", default=RADIUS.name)
K = Option(
    "k",
    Whole(1, MAX_CLUSTERS),
    label="Clusters (k)",
    help="number of clusters (default 5); to close some of today's sites, see --close-any",
    default=5,
    title="k",
    section=Section.WHAT,
    flag="-k",
)
USE_DELTA = Option("use_delta", Switch(), default=True, title="bounds by δ", section=None)
ALPHA = Option(
    "alpha",
    Special(check_share, {"type": float}),
    help="largest share of any group, in place of --delta",
    default=1.0,
    title="α",
    section=Section.WHAT,
)
BETA = Option(
    "beta",
    Special(check_share, {"type": float}),
    help="smallest share of any group, in place of --delta",
    default=0.0,
    title="β",
    section=Section.WHAT,
)
GROUP_BOUNDS = Option(
    "group_bounds", Special(), default=(), title="the bounds of single groups", section=None
)
ALSO_BOUNDS = Option("also_bounds", Switch(), title="bounds on each site's shares", section=None)
FOCUS = Option(
    "focus",
    Text("a group's name", "GROUP"),
    label="Group in focus",
    help="whose dissimilarity counts (default: the first group)",
    title="the group in focus",
)
LOCKS_BY_HAND = Option("locks", Special(_check_locks), default=(), section=None)
LOCKS_TABLE = Option("locks_table", Text(), section=None)


@dataclass(frozen=True)
class GroupBound:
    """One group's own bounds. None keeps the general one."""

    column: str
    value: str
    alpha: float | None = None
    beta: float | None = None

    def __post_init__(self) -> None:
        for name in ("column", "value"):
            check_type(f"A group's {name}", getattr(self, name), (str,), "text")
        for name in ("alpha", "beta"):
            if getattr(self, name) is not None:
                check_share(f"{name} for “{self.column}: {self.value}”", getattr(self, name))


@dataclass(frozen=True)
class Request:
    """A rule's setting is ``request[rule]``, and is changed by `changed`."""

    goal: str = declared(GOAL)
    k: int = declared(K)
    use_delta: bool = declared(USE_DELTA)  # if not, alpha and beta set the bounds
    delta: float = declared(SHARES.option)
    alpha: float = declared(ALPHA)
    beta: float = declared(BETA)
    group_bounds: tuple[GroupBound, ...] = declared(GROUP_BOUNDS)
    also_bounds: bool = declared(ALSO_BOUNDS)  # whether they apply under a goal that needs none
    priority: float = declared(PRIORITY)
    focus: str | None = declared(FOCUS)
    within: float | None = declared(WITHIN)
    locks: Setting = declared(LOCKS_BY_HAND)
    locks_table: str | None = declared(LOCKS_TABLE)  # the mark of the table whose rows those count
    # The name and setting of each other rule that is set, sorted, so that equal requests are equal.
    rule_settings: tuple[tuple[str, Any], ...] = ()

    def __post_init__(self) -> None:
        check_options(self)

    def __getitem__(self, rule: Rule) -> Any:
        return dict(self.rule_settings).get(rule.name, rule.off)

    def changed(self, **values: Any) -> Self:
        """The same request with these fields and rules, by name, set to these values."""
        rule_settings = dict(self.rule_settings)
        for rule in rules_of_request():
            if rule.name in values:
                setting = values.pop(rule.name)
                rule.option.check(setting)
                rule_settings[rule.name] = setting
                if setting == rule.off:
                    del rule_settings[rule.name]
        return replace(self, **values, rule_settings=tuple(sorted(rule_settings.items())))

    def limits(self) -> Limits:
        """The limits as far as they are known without data: a column or a site is still a name."""
        return limits_of(within=self.within, **dict(self.rule_settings))

    @property
    def uses_bounds(self) -> bool:
        """Whether the share bounds apply under this goal."""
        return self.also_bounds or goal_named(self.goal).needs_bounds

    @property
    def has_void_bounds(self) -> bool:
        """Whether the share bounds allow every share, from 0 to 1."""
        return not (self.use_delta or self.group_bounds) and (self.alpha, self.beta) == (1, 0)

    def without_bounds(self) -> Self:
        return replace(
            self,
            use_delta=False,
            delta=DEFAULT_DELTA,
            alpha=1.0,
            beta=0.0,
            group_bounds=(),
            also_bounds=False,
        )

    def without_fairness(self) -> Self:
        """The same request with no share bounds, no floor and no priority."""
        return self.without_bounds().changed(min_coverage=None, priority=0.0)

    @property
    def own_bounds(self) -> dict[tuple[Hashable, Hashable], GroupBound]:
        """The bounds of single groups, by the keys that `Groups` uses."""
        return {(bound.column, bound.value): bound for bound in self.group_bounds}

    def has_own(self, side: str, keys: Iterable[tuple[Hashable, Hashable]]) -> list[bool]:
        """For each group, whether its "alpha" or "beta" is set apart from the general one."""
        own_bounds = self.own_bounds
        return [getattr(own_bounds.get(key), side, None) is not None for key in keys]

    @property
    def bounds_text(self) -> str:
        """The share bounds in a few words, such as "δ = 0.2"."""
        if not self.uses_bounds:
            return "no share bounds"
        text = f"δ = {self.delta:g}" if self.use_delta else f"α = {self.alpha:g}, β = {self.beta:g}"
        if self.group_bounds:
            text += " with per-group values"
        return text


def rules_of_request() -> list[Rule]:
    """The rules whose settings are in `Request.rule_settings`."""
    return [rule for rule in exact_rules() if rule not in RULES_OF_PREPARATION]
