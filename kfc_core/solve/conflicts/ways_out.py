"""When no plan is found: which rule is in the way, and the nearest value that works.

Rules are loosened one at a time, and each value offered is one that was solved. A quick search
is the start of a full one, so a value that it solves, a full one does too.
"""

import bisect
import math
from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass, replace
from functools import reduce
from typing import Any, TypeVar

from kfc_core import progress
from kfc_core.errors import InputError
from kfc_core.model.goals import CHANGES, RADIUS
from kfc_core.model.method import FromCenters, Method
from kfc_core.model.problem import Problem
from kfc_core.model.result import Result
from kfc_core.model.rules import CLOSED_SITES, LONGEST_DISTANCE, MOST_CHANGES, SHARES, Rule
from kfc_core.model.rules.base import Dial
from kfc_core.notices import Remedy, percent
from kfc_core.solve.memory import Remember
from kfc_core.solve.no_plan import NoPlanError
from kfc_core.solve.people.rounding.integer_program import whole_numbers_fit

T = TypeVar("T")
Attempt = Callable[[Problem, Method, Remember], Result]
ALLOW_MISSES = Remedy("Allow misses of about one person", {"rounding": "auto"}, "--rounding auto")
LOOKING = "No plan yet: looking for the rule in the way"
THOROUGH_STEPS = 5
FEW_CELLS = 5_000  # rows x k
SEARCHED_PROBES = 4  # for one value, where each is a search of a large map
WIDE = 100  # notches
MARGINS = (1.0, 1.2, 2.0)  # times the notches that a plan is known to need


@dataclass(frozen=True)
class WayOut:
    rule: str
    advice: str
    remedy: Remedy


class Trials:
    def __init__(self, problem: Problem, method: Method, attempt: Attempt) -> None:
        self.problem, self.method, self._attempt = problem, method, attempt
        self.tightest: Result | None = None
        self._last_start: dict[Hashable, Any] = {}
        self._was_proven = False  # the last failure
        self._is_small = problem.n * problem.k <= FEW_CELLS
        self.centers_are_fixed = (
            problem.goal.redraws
            or not isinstance(method.init, str)
            or len(problem.limits.keep) == problem.k
        )

    def solved(self, problem: Problem, method: Method | None = None) -> Result | None:
        progress.report(LOOKING)

        def remember(which: Hashable, make: Callable[[], T]) -> T:
            if not isinstance(which, str):  # a round of a search, which no other trial repeats
                return make()
            if (key := (which, problem.goal, problem.limits)) not in self._last_start:
                self._last_start = {key: make()}
            return self._last_start[key]

        try:
            with progress.viewing(None), progress.part(LOOKING):
                return self._attempt(problem, method or self.method, remember)
        except InputError as error:
            self._was_proven = not isinstance(error, NoPlanError) or error.proven
            return None

    def works(self, problem: Problem, thorough: bool = False) -> Result | None:
        method = replace(self.method, rounding="exact") if thorough else self.method.quick()
        if method.searches and problem.groups.are_areas:  # a search tries these centers too
            method = replace(method, init="refined")
        result = self.solved(problem, method)
        return None if result and problem.groups.are_areas and result.max_violation else result

    def shortest(self, problem: Problem) -> Result | None:
        """The smallest radius that the other rules allow."""
        init = self.method.init if self.centers_are_fixed else "searched"
        if problem.goal.redraws and problem.today:
            init = problem.today.open_sites(problem.limits.closed)
        unlimited = replace(problem.with_limits(max_distance=None), goal=RADIUS)
        is_slow = problem.limits.on_shape and not self._is_small
        return self.solved(
            unlimited, replace(self.method.quick() if is_slow else self.method, init=init)
        )

    def on_other_centers(self, problem: Problem) -> Result | None:
        if self.centers_are_fixed:
            return None
        if problem.limits.max_distance is None:
            return (
                None
                if self.method.searches
                else self.solved(problem, replace(self.method, init="searched"))
            )
        self.tightest = tight = self.shortest(problem)
        if tight is None or max(tight.radius, tight.lp_radius) > problem.reach:
            return None
        if problem.goal.minimax:
            return replace(tight, problem=problem)
        return self.solved(problem, replace(self.method, init=FromCenters(tight.center_indices)))

    def near_miss(self) -> Result | None:
        """The plan that there would be, were it not for exact rounding."""
        if self.method.rounding != "exact" or self.problem.groups.are_areas:
            return None
        return self.solved(self.problem, replace(self.method, rounding="auto"))

    def ways_to_whole_people(self, near_miss: Result) -> Iterator[WayOut]:
        """Each failed exact solve is slow, so delta is found by counting, and then tried once."""
        problem, centers = self.problem, near_miss.layout.centers
        rule = "exact fairness in whole people (rounding, --rounding)"
        yield WayOut(rule, ALLOW_MISSES.label.lower(), ALLOW_MISSES)

        def fits(hundredths: int) -> bool:
            return whole_numbers_fit(SHARES.at(problem, hundredths / 100), centers)

        if fits(99) and not whole_numbers_fit(problem, centers):
            delta = (bisect.bisect_left(range(99), True, key=fits)) / 100
            if plan := self.solved(SHARES.at(problem, delta)):
                yield self._way(SHARES, delta, plan)

    def ways_out(self) -> list[WayOut]:
        found = ((rule, self._loosened(self.problem, rule)) for rule in self.problem.rules)
        return [self._way(rule, *loosened) for rule, loosened in found if loosened]

    def several_at_once(self) -> WayOut | None:
        """Drop rules until there is a plan, take back those not needed, then tighten the rest."""
        problem = self.problem
        rules = [rule for rule in problem.rules if rule is not CLOSED_SITES]

        def at(values: dict[Rule, Any]) -> Problem:
            return reduce(lambda loose, rule: rule.at(loose, values[rule]), values, problem)

        drops = ({rule: rule.off for rule in rules[:count]} for count in range(2, len(rules) + 1))
        values, plan = next(((d, plan) for d in drops if (plan := self.works(at(d)))), ({}, None))
        if plan is None:
            return None
        for rule in list(values)[:-1]:
            rest = {other: value for other, value in values.items() if other is not rule}
            if len(rest) > 1 and (stricter := self.works(at(rest))):
                values, plan = rest, stricter
        for rule in reversed(values):
            rest = {other: value for other, value in values.items() if other is not rule}
            if isinstance(rule, Dial) and (loosened := self._loosened(at(rest), rule, plan)):
                values[rule], plan = loosened
        remedies = [rule.remedy(value) for rule, value in values.items()]
        changes = {name: value for one in remedies for name, value in one.changes.items()}
        label = " and ".join(_uncapitalised(one.label) for one in remedies) + self._cost(plan)
        flags = " ".join(one.flag for one in remedies) * all(one.flag for one in remedies)
        described = " with ".join(rule.described(problem) for rule in values)
        together = Remedy(label[0].upper() + label[1:], changes, flags)
        return WayOut(described, label, together)

    def _loosened(
        self, problem: Problem, rule: Rule, free: Result | None = None
    ) -> tuple[Any, Result] | None:
        """The rule's nearest value that was solved, and its plan. `free` is one without it."""
        off = rule.at(problem, rule.off)
        if rule is LONGEST_DISTANCE:
            free = (self.tightest if problem is self.problem else None) or self.shortest(problem)
        elif isinstance(rule, Dial) and rule.goal is CHANGES and problem.goal.redraws:
            free = self.works(replace(off, goal=CHANGES))
        if (free := free or self.works(off)) is None:
            return None
        if not isinstance(rule, Dial):
            return rule.off, free
        needed = rule.needed(free if rule is LONGEST_DISTANCE else replace(free, problem=problem))
        return self._nearest(problem, rule, needed, free) if needed < math.inf else (None, free)

    def _nearest(
        self, problem: Problem, dial: Dial, needed: float, free: Result
    ) -> tuple[float | None, Result] | None:
        notch = dial.notch(problem, needed)
        now = math.floor(dial.value(problem) / notch + 1e-6)
        most = max(math.ceil(needed / notch - 1e-9) - now, 1)

        def value(notches: int) -> float:
            return dial.rounded((now + notches) * notch)

        def solved(notches: int, thorough: bool = False) -> Result | None:
            try:
                return self.works(dial.at(problem, value(notches)), thorough)
            except InputError:  # beyond the dial's range
                return None

        if dial is LONGEST_DISTANCE and not (problem.goal.redraws or problem.limits.on_whole_plan):
            # A solve with this value finds the same centers, so there is no need to try it.
            return (value(most + (value(most) < needed)), free) if needed > problem.reach else None
        is_dear = problem.limits.on_shape and not self._is_small
        fails, works, plan, probes = 0, most, None, SEARCHED_PROBES if is_dear else math.inf
        while works - fails > 1 and probes and not (dial.goal and is_dear):
            middle = (fails + works) // 2
            if works > max(WIDE, 4 * fails):  # the value is then more likely near than far
                middle = round(math.sqrt(works * (fails + 1)))
            found = solved(middle)
            probes -= bool(found) or not self._was_proven  # a proof needs no search
            fails, works, plan = (fails, middle, found) if found else (middle, works, plan)
        for margin in () if plan else MARGINS:
            if plan := solved(works := math.ceil(most * margin)):
                break
        if plan is None:
            plan = self.works(dial.at(problem, None)) if dial.goal else free
            return (None, plan) if plan else None
        # A quick search misses the last few notches, where plans of whole areas are rare.
        is_cheap = problem.groups.are_areas and self._is_small and not problem.limits.on_shape
        for _ in range(THOROUGH_STEPS * is_cheap):
            if works == 1 or not (found := solved(works - 1, thorough=True)):
                break
            works, plan = works - 1, found
        return value(works) if dial in dial.at(problem, value(works)).rules else None, plan

    def _way(self, rule: Rule, value: Any, plan: Result) -> WayOut:
        remedy, cost = rule.remedy(value), self._cost(plan) * (rule is not MOST_CHANGES)
        advice = _uncapitalised(remedy.label)
        if rule is SHARES and value is not None:
            is_guess = self.problem.limits.on_shape
            claim = "found under the other rules" if is_guess else "that the other rules allow"
            advice = f"δ = {value:g}, the fairest {claim}"
        return WayOut(
            rule.described(self.problem), advice + cost, replace(remedy, label=remedy.label + cost)
        )

    def _cost(self, plan: Result) -> str:
        if self.problem.goal is not CHANGES or plan.problem.goal is not CHANGES:
            return ""
        return f" (moves about {percent(plan.objective / plan.problem.groups.population)})"


def _uncapitalised(label: str) -> str:
    return label[0].lower() + label[1:]
