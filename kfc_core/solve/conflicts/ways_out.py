"""When no plan is found: which rule is in the way, and the nearest value that works.

Rules are loosened one at a time, and each value offered is one that was solved.
"""

import bisect
import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import reduce
from typing import Any

import numpy as np

from kfc_core.errors import InputError
from kfc_core.model.constants import MAX_CLUSTERS
from kfc_core.model.goals import CHANGES
from kfc_core.model.locks import Locks
from kfc_core.model.problem import Problem
from kfc_core.model.result import Result
from kfc_core.model.rules import (
    CLOSED_SITES,
    LEAST_COVERAGE,
    LOCKS,
    LONGEST_DISTANCE,
    MOST_CHANGES,
    RULES,
    SHARES,
    Rule,
)
from kfc_core.model.rules.base import Dial
from kfc_core.notices import Remedy, percent
from kfc_core.solve.by_coverage import highest_floor
from kfc_core.solve.conflicts.checks import check_rules
from kfc_core.solve.conflicts.trials import Trials, has_few_cells
from kfc_core.solve.people.rounding.integer_program import whole_numbers_fit

ALLOW_MISSES = Remedy("Allow misses of about one person", {"rounding": "auto"}, "--rounding auto")
THOROUGH_STEPS = 5
SEARCHED_PROBES = 4  # for one value, where each is a search of a large map
LOCK_PROBES = 12
FINEST = 100_000  # a value is found to this part of itself
WIDE = 100  # notches
MARGINS = (1.0, 1.2, 2.0)  # times the notches that a plan is known to need


@dataclass(frozen=True)
class WayOut:
    rule: str
    advice: str
    remedy: Remedy


class WaysOut:
    def __init__(self, problem: Problem, trials: Trials) -> None:
        self.problem, self.trials, self.works = problem, trials, trials.works
        self._has_few_cells = has_few_cells(problem)
        self._is_fairest = False  # whether the notch under the last delta is proven impossible

    def is_enough(self, remedy: Remedy) -> bool:
        problem, rules = self.problem, {rule.name: rule for rule in RULES}
        try:
            for name, value in remedy.changes.items():
                problem = (
                    replace(problem, k=value) if name == "k" else rules[name].at(problem, value)
                )
        except InputError:
            return False
        return self.trials.as_asked(problem) is not None

    def to_whole_people(self, near_miss: Result) -> Iterator[WayOut]:
        """Each failed exact solve is slow, so delta is found by counting, and then tried once."""
        problem, centers = self.problem, near_miss.layout.centers
        rule = "exact fairness in whole people (rounding, --rounding)"
        yield WayOut(rule, ALLOW_MISSES.label.lower(), ALLOW_MISSES)

        def fits(hundredths: int) -> bool:
            return whole_numbers_fit(SHARES.at(problem, hundredths / 100), centers)

        if fits(99) and not whole_numbers_fit(problem, centers):
            delta = (bisect.bisect_left(range(99), True, key=fits)) / 100
            if plan := self.trials.as_asked(SHARES.at(problem, delta)):
                yield self._way(SHARES, delta, plan)

    def one_at_a_time(self) -> list[WayOut]:
        found = ((rule, self._loosened(self.problem, rule)) for rule in self.problem.rules)
        return [
            self._way(rule, *loosened)
            for rule, loosened in found
            if loosened and self._holds_as_asked(rule.at(self.problem, loosened[0]))
        ]

    def more_centers(self) -> WayOut | None:
        """Where trips are forbidden, no rule may be at fault."""
        problem = self.problem
        most = min(len(problem.space.sites) - len(problem.limits.closed), MAX_CLUSTERS)
        if problem.goal.redraws or not isinstance(self.trials.method.init, str):
            return None
        for k in sorted({min(problem.k + 2**step, most) for step in range(8)} - {problem.k}):
            remedy = Remedy(f"Open {k} sites", {"k": k}, f"-k {k}")
            if self.is_enough(remedy):
                return WayOut("the number of sites (n_clusters)", f"raise k to {k}", remedy)
        return None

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
        if not self._holds_as_asked(at(values)):
            return None
        remedies = [rule.remedy(value) for rule, value in values.items()]
        changes = {name: value for one in remedies for name, value in one.changes.items()}
        label = " and ".join(_uncapitalised(one.label) for one in remedies) + self._cost(plan)
        flags = " ".join(one.flag for one in remedies) * all(one.flag for one in remedies)
        described = " with ".join(rule.described(problem) for rule in values)
        together = Remedy(label[0].upper() + label[1:], changes, flags)
        return WayOut(described, label, together)

    def _holds_as_asked(self, problem: Problem) -> bool:
        """On today's sites a quick search is the start of a full one. Other centers may differ."""
        return problem.goal.redraws or self.trials.as_asked(problem) is not None

    def _loosened(
        self, problem: Problem, rule: Rule, free: Result | None = None
    ) -> tuple[Any, Result] | None:
        """The rule's nearest value that was solved, and its plan. `free` is one without it."""
        off = rule.at(problem, rule.off)
        if rule is LONGEST_DISTANCE:
            free = self.trials.shortest(problem)
        elif rule is LEAST_COVERAGE and (plan := self._at_highest_floor(problem)):
            return plan.problem.limits.min_coverage, plan
        elif isinstance(rule, Dial) and rule.goal is CHANGES and problem.goal.redraws:
            free = self.works(replace(off, goal=CHANGES))
        if (free := free or self.trials.works_anywhere(off)) is None:
            return None
        if rule is LOCKS:
            return self._fewest_unlocked(problem, free)
        if not isinstance(rule, Dial):
            return rule.off, free
        needed = rule.needed(free if rule is LONGEST_DISTANCE else replace(free, problem=problem))
        return self._nearest(problem, rule, needed, free) if needed < math.inf else (None, free)

    def _fewest_unlocked(self, problem: Problem, free: Result) -> tuple[Locks, Result]:
        """Of the locks that a plan without any breaks, take back ever smaller batches."""
        locks = LOCKS.value(problem)
        freed = np.ones(len(locks), dtype=bool)
        unmet = LOCKS.unmet(locks, free)
        batches = [np.flatnonzero(~unmet), *np.array_split(np.flatnonzero(unmet), 2)]
        for _ in range(LOCK_PROBES):
            if not (batches := [batch for batch in batches if len(batch)]):
                break
            batch, trial = batches.pop(0), freed.copy()
            trial[batch] = False
            if trial.any() and (plan := self.works(LOCKS.at(problem, locks.without(trial)))):
                freed, free = trial, plan
            elif len(batch) > 1:
                batches += np.array_split(batch, 2)
        return locks.without(freed), free

    def _at_highest_floor(self, problem: Problem) -> Result | None:
        with suppress(InputError):
            check_rules(problem, self.trials.method)
            top = highest_floor(problem, self.trials.method)
            if 0 < top < LEAST_COVERAGE.value(problem):
                return self.works(LEAST_COVERAGE.at(problem, top))
        return None

    def _nearest(
        self, problem: Problem, dial: Dial, needed: float, free: Result
    ) -> tuple[float | None, Result] | None:
        notch = dial.notch(problem, needed)
        now = math.floor(dial.value(problem) / notch + 1e-6)
        most = max(math.ceil(needed / notch - 1e-9) - now, 1)
        tried = {0: problem}

        def value(notches: int) -> float:
            return dial.rounded((now + notches) * notch)

        def solved(notches: int, thorough: bool = False) -> Result | None:
            try:
                tried[notches] = dial.at(problem, value(notches))
            except InputError:  # beyond the dial's range
                return None
            return self.works(tried[notches], thorough)

        if dial is LONGEST_DISTANCE and not (problem.goal.redraws or problem.limits.on_whole_plan):
            # A solve with this value falls back on the same plan.
            return (
                (value(most + (value(most) < needed)), free)
                if needed > problem.longest_trip
                else None
            )
        is_dear = problem.limits.on_shape and not self._has_few_cells
        fails, works, plan, probes = 0, most, None, SEARCHED_PROBES if is_dear else math.inf
        if dial is LONGEST_DISTANCE and free.lower_bound > value(most - 1):
            fails = most - 1  # no shorter trip will do
        while works - fails > 1 + abs(now) // FINEST and probes and not (dial.goal and is_dear):
            middle = (fails + works) // 2
            if works > max(WIDE, 4 * fails):  # the value is then more likely near than far
                middle = round(math.sqrt(works * (fails + 1)))
            found = solved(middle)
            probes -= bool(found) or not self.trials.needed_no_search  # a proof needs no search
            fails, works, plan = (fails, middle, found) if found else (middle, works, plan)
        for margin in () if plan else MARGINS:
            if plan := solved(works := math.ceil(most * margin)):
                break
        if plan is None:
            plan = self.works(dial.at(problem, None)) if dial.goal else free
            return (None, plan) if plan else None
        # A quick search misses the last few notches, where plans of whole areas are rare.
        is_cheap = problem.groups.are_areas and self._has_few_cells and not problem.limits.on_shape
        for _ in range(THOROUGH_STEPS * is_cheap):
            if works == 1 or not (found := solved(works - 1, thorough=True)):
                break
            works, plan = works - 1, found
        self._is_fairest = works - 1 in tried and self.trials.is_impossible(tried[works - 1])
        return value(works) if dial in dial.at(problem, value(works)).rules else None, plan

    def _way(self, rule: Rule, value: Any, plan: Result) -> WayOut:
        remedy, cost = rule.remedy(value), self._cost(plan) * (rule is not MOST_CHANGES)
        advice = _uncapitalised(remedy.label)
        if rule is SHARES and value is not None:
            claim = (
                "that the other rules allow" if self._is_fairest else "found under the other rules"
            )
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
