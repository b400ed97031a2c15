"""When no plan is found: which rule is in the way, and the nearest value that works.

Rules are loosened one at a time, and each value offered is one that was solved.
"""

import bisect
import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from kfc_core.errors import InputError
from kfc_core.model.constants import MAX_CLUSTERS
from kfc_core.model.goals import CHANGES
from kfc_core.model.locks import Locks
from kfc_core.model.priority import NO_PRIORITY
from kfc_core.model.problem import Problem
from kfc_core.model.result import Result
from kfc_core.model.rules import (
    CLOSE_ANY,
    CLOSED_SITES,
    EXEMPT_DISPLACED,
    LEAST_COVERAGE,
    LOCKS,
    LONGEST_DISTANCE,
    MOST_CHANGES,
    RULES,
    SHARES,
    Rule,
)
from kfc_core.model.rules.base import Dial
from kfc_core.model.rules.sites import opening
from kfc_core.notices import Remedy, listing, percent
from kfc_core.solve.by_coverage import highest_floor
from kfc_core.solve.conflicts.checks import check_rules
from kfc_core.solve.conflicts.nearest_value import NearestValue
from kfc_core.solve.conflicts.trials import Trials, is_large_redrawing
from kfc_core.solve.people.rounding.integer_program import whole_numbers_fit

ALLOW_MISSES = Remedy("Allow misses of about one person", {"rounding": "auto"}, "--rounding auto")
THE_PRIORITY = "the priority, which shares the budget among the groups (priority, --priority)"
COUNTING_THE_DISPLACED = "counting the displaced (exempt_displaced, --exempt-displaced)"
THE_K = "the number of sites (n_clusters)"
LOCK_PROBES = 12
CLOSING = CLOSED_SITES, CLOSE_ANY  # whoever asks to close sites is not helped by "close none"

Values = dict[Rule, Any]  # a looser value for each of some rules


@dataclass(frozen=True)
class WayOut:
    rule: str  # the rule in the way, in words
    advice: str  # the remedy, as a clause of the refusal
    remedy: Remedy


class WaysOut:
    def __init__(self, problem: Problem, trials: Trials) -> None:
        self.problem = problem
        self.trials = trials
        self._is_fairest = False  # whether the notch under the last delta is proven impossible

    def is_enough(self, remedy: Remedy) -> bool:
        """Whether there is a plan after this remedy, which may change k and rules."""
        problem = self.problem
        rules = {rule.name: rule for rule in RULES}
        try:
            for name, value in remedy.changes.items():
                if name == "k":
                    problem = replace(problem, k=value)
                else:
                    problem = rules[name].at(problem, value)
        except InputError:
            return False
        if problem.limits.on_whole_plan:  # a solve that finds nothing falls back on this probe
            return self.trials.works(problem) is not None
        return self.trials.as_asked(problem) is not None

    def to_whole_people(self, near_miss: Result) -> Iterator[WayOut]:
        """The ways out where only exact rounding fails: other rounding, or a looser delta.

        Each failed exact solve is slow, so delta is found by counting, and then tried once.
        """
        problem, centers = self.problem, near_miss.layout.centers
        rule = "exact fairness in whole people (rounding, --rounding)"
        yield WayOut(rule, ALLOW_MISSES.label.lower(), ALLOW_MISSES)

        def fits(hundredths: int) -> bool:
            return whole_numbers_fit(SHARES.at(problem, hundredths / 100), centers)

        if fits(99) and not whole_numbers_fit(problem, centers):
            delta = bisect.bisect_left(range(99), True, key=fits) / 100
            if result := self.trials.as_asked(SHARES.at(problem, delta)):
                yield self._way(SHARES, delta, result)

    def one_at_a_time(self) -> list[WayOut]:
        """A way out for each rule that alone is in the way."""
        ways: list[WayOut] = []
        for rule in self._strict_rules():
            if ways and self.trials.is_spent:
                return ways
            loosened = self._loosened(self.problem, rule)
            if loosened is None:
                continue
            value, result = loosened
            if self._holds_as_asked(rule.at(self.problem, value)):
                ways.append(self._way(rule, value, result))
            if rule is SHARES and value is not None and (unbounded := self._only_closing()):
                ways.append(self._way(SHARES, None, unbounded))
        if exempted := self._with_exemption():
            ways.append(self._way(EXEMPT_DISPLACED, True, exempted, COUNTING_THE_DISPLACED))
        if self._only_priority_overspends():
            ways.append(WayOut(THE_PRIORITY, _uncapitalised(NO_PRIORITY.label), NO_PRIORITY))
        return ways

    def _strict_rules(self) -> list[Rule]:
        """The rules in force that can be in the way."""
        return [rule for rule in self.problem.rules if rule is not EXEMPT_DISPLACED]

    def _with_exemption(self) -> Result | None:
        """The result if the displaced were exempt, where the user closes sites and they are not."""
        problem = self.problem
        exempting = EXEMPT_DISPLACED.at(problem, True)
        if not _closes(problem) or exempting.rules == problem.rules:
            return None
        result = self.trials.works(exempting)
        return result if result and self._holds_as_asked(exempting) else None

    def _only_closing(self) -> Result | None:
        """The fewest moves with no share bounds, which whoever closes sites may have meant."""
        problem = self.problem
        if not (problem.goal is CHANGES and _closes(problem)):
            return None
        return self.trials.works(SHARES.at(problem, None))

    def _only_priority_overspends(self) -> bool:
        """Whether the budget of moves would do for everyone together."""
        problem = self.problem
        if not (problem.has_priority and MOST_CHANGES in problem.rules):
            return False
        return self.trials.as_asked(problem.without_priority()) is not None

    def more_centers(self) -> WayOut | None:
        """A larger k that works. Where trips are forbidden, no rule may be at fault."""
        problem = self.problem
        if problem.takes_k_from_today or self.trials.method.has_given_centers:
            return None
        most = min(len(problem.space.sites) - len(problem.limits.closed), MAX_CLUSTERS)
        larger = {min(problem.k + 2**step, most) for step in range(8)} - {problem.k}

        def works(k: int) -> bool:
            return self.is_enough(opening(k))

        too_few = problem.k
        for enough in sorted(larger):
            if works(enough):
                k = bisect.bisect_left(range(enough), True, lo=too_few + 1, key=works)
                return WayOut(THE_K, f"raise k to {k}", opening(k))
            too_few = enough
        return None

    def several_at_once(self) -> WayOut | None:
        """Drop rules until there is a plan, take back those not needed, then tighten the rest."""
        dropped = self._dropped_until_it_works()
        if dropped is None:
            return None
        values, result = dropped
        for rule in list(values)[:-1]:
            others = _without(values, rule)
            if len(others) > 1 and (stricter := self.trials.works(self._at(others))):
                values, result = others, stricter
        for rule in reversed(values):
            if isinstance(rule, Dial) or rule is LOCKS:
                loosened = self._loosened(self._at(_without(values, rule)), rule, result)
                if loosened:
                    values[rule], result = loosened
        if not self._holds_as_asked(self._at(values)):
            return None
        return self._way_together(values, result)

    def _dropped_until_it_works(self) -> tuple[Values, Result] | None:
        """The first two rules turned off, or the first three, and so on; and the result then."""
        rules = [rule for rule in self._strict_rules() if rule not in CLOSING]
        for count in range(2, len(rules) + 1):
            values = {rule: rule.off for rule in rules[:count]}
            if result := self.trials.works(self._at(values)):
                return values, result
        return None

    def _at(self, values: Values) -> Problem:
        problem = self.problem
        for rule, value in values.items():
            problem = rule.at(problem, value)
        return problem

    def _holds_as_asked(self, problem: Problem) -> bool:
        """Whether the user's own method finds a plan where a quick search did.

        On today's sites it must, as a quick search is the start of a full one. So it must under a
        rule on the whole plan, where a solve that finds nothing falls back on that search.
        """
        is_sure = problem.has_fixed_sites or problem.limits.on_whole_plan
        return is_sure or self.trials.as_asked(problem) is not None

    def _loosened(
        self, problem: Problem, rule: Rule, free: Result | None = None
    ) -> tuple[Any, Result] | None:
        """The rule's nearest value that was solved, and its result. `free` is one without it."""
        without_rule = rule.at(problem, rule.off)
        if rule is LONGEST_DISTANCE:
            free = self.trials.shortest(problem)
        elif rule is LEAST_COVERAGE and (floored := self._at_highest_floor(problem)):
            return floored.problem.limits.min_coverage, floored
        elif rule is MOST_CHANGES and is_large_redrawing(problem):
            return self._least_budget(problem)
        elif isinstance(rule, Dial) and rule.goal is CHANGES and problem.goal.redraws:
            free = self.trials.works(replace(without_rule, goal=CHANGES))
        free = free or self.trials.works_anywhere(without_rule)
        if free is None:
            return None
        if rule is LOCKS:
            return self._fewest_unlocked(problem, free)
        if isinstance(rule, Dial):
            return self._nearest_value(problem, rule, free)
        return rule.off, free

    def _nearest_value(
        self, problem: Problem, dial: Dial, free: Result
    ) -> tuple[float | None, Result] | None:
        # The shortest trips were solved for the radius, whose lambda counts too.
        needed = dial.needed(free if dial is LONGEST_DISTANCE else replace(free, problem=problem))
        if needed == math.inf:
            return None, free
        search = NearestValue(self.trials, problem, dial, free, needed)
        nearest = search.find()
        if search.is_tightest is not None:
            self._is_fairest = search.is_tightest
        return nearest

    def _least_budget(self, problem: Problem) -> tuple[float | None, Result] | None:
        """The budget that the plan with the fewest moves needs. A solve falls back on that plan."""
        fewest = min(self.trials.fewest_moves(problem), key=MOST_CHANGES.needed, default=None)
        if fewest is None:
            return None
        value = MOST_CHANGES.covering(fewest)
        return value if MOST_CHANGES in MOST_CHANGES.at(problem, value).rules else None, fewest

    def _fewest_unlocked(self, problem: Problem, free: Result) -> tuple[Locks, Result]:
        """The most locks that can stay. Those that `free` breaks return in ever smaller batches."""
        locks = LOCKS.value(problem)
        is_freed = np.ones(len(locks), dtype=bool)
        is_unmet = LOCKS.unmet(locks, free)
        batches = [np.flatnonzero(~is_unmet), *np.array_split(np.flatnonzero(is_unmet), 2)]
        for _ in range(LOCK_PROBES):
            batches = [batch for batch in batches if len(batch)]
            if not batches:
                break
            batch = batches.pop(0)
            still_freed = is_freed.copy()
            still_freed[batch] = False
            result = None
            if still_freed.any():
                result = self.trials.works(LOCKS.at(problem, locks.without(still_freed)))
            if result:
                is_freed, free = still_freed, result
            elif len(batch) > 1:
                batches += np.array_split(batch, 2)
        return locks.without(is_freed), free

    def _at_highest_floor(self, problem: Problem) -> Result | None:
        with suppress(InputError):
            check_rules(problem, self.trials.method)
            highest = highest_floor(problem, self.trials.method)
            if 0 < highest < LEAST_COVERAGE.value(problem):
                return self.trials.works(LEAST_COVERAGE.at(problem, highest))
        return None

    def _way(self, rule: Rule, value: Any, result: Result, in_the_way: str = "") -> WayOut:
        remedy = rule.remedy(value)
        cost = "" if rule is MOST_CHANGES else self._cost(result)
        advice = _uncapitalised(remedy.label)
        if rule is SHARES and value is not None:
            if self._is_fairest:
                advice = f"δ = {value:g}, the fairest that the other rules allow"
            else:
                advice = f"δ = {value:g}, the fairest found under the other rules"
        priced = replace(remedy, label=remedy.label + cost)
        return WayOut(in_the_way or rule.described(self.problem), advice + cost, priced)

    def _way_together(self, values: Values, result: Result) -> WayOut:
        remedies = [rule.remedy(value) for rule, value in values.items()]
        changes = {name: value for remedy in remedies for name, value in remedy.changes.items()}
        advice = " and ".join(_uncapitalised(remedy.label) for remedy in remedies)
        advice += self._cost(result)
        flags = [remedy.flag for remedy in remedies]
        all_flags = " ".join(flags) if all(flags) else ""  # some of them would not be enough
        together = Remedy(advice[0].upper() + advice[1:], changes, all_flags)
        rules = listing((rule.described(self.problem) for rule in values), len(values))
        return WayOut(f"{rules} together", advice, together)

    def _cost(self, result: Result) -> str:
        """The people whom a remedy would move, in brackets, if the goal is to move few."""
        if self.problem.goal is not CHANGES or result.problem.goal is not CHANGES:
            return ""
        return f" (moves about {percent(result.mean_cost)})"


def _closes(problem: Problem) -> bool:
    return any(rule in problem.rules for rule in CLOSING)


def _without(values: Values, rule: Rule) -> Values:
    return {other: value for other, value in values.items() if other is not rule}


def _uncapitalised(label: str) -> str:
    return label[0].lower() + label[1:]
