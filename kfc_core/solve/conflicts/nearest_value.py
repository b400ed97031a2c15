"""The nearest value of one dial at which there is a plan, found by bisecting its notches."""

import math

from kfc_core.errors import InputError
from kfc_core.model.problem import Problem
from kfc_core.model.result import Result
from kfc_core.model.rules import LONGEST_DISTANCE
from kfc_core.model.rules.base import Dial
from kfc_core.solve.areas.enumeration import is_small
from kfc_core.solve.conflicts.trials import Trials, has_few_cells

THOROUGH_STEPS = 5  # notches, tried one by one with a full search
SEARCHED_PROBES = 5  # for one value, where each is a search for many whole rows
NEAR = 0.05  # of the value, where such probes end sooner
FINEST = 100_000  # a value is found to this part of itself
FINEST_SEARCHED = 100  # the same, where each probe is a search for whole rows
WIDE = 100  # notches, beyond which a span is halved in ratio and not in width
MARGINS = (1.0, 1.2, 2.0)  # times the notches that a plan is known to need


class NearestValue:
    """Notches are counted from the dial's value in `problem`, where there is no plan.

    `free` is a result without this rule, and `needed` the tightest value that it meets.
    """

    def __init__(
        self, trials: Trials, problem: Problem, dial: Dial, free: Result, needed: float
    ) -> None:
        self.trials = trials
        self.problem = problem
        self.dial = dial
        self.free = free
        self.needed = needed
        self.is_tightest: bool | None = None  # once known: one notch less is proven impossible
        self._notch = dial.notch(problem, needed)
        self._now = math.floor(dial.value(problem) / self._notch + 1e-6)
        self._enough = max(math.ceil(needed / self._notch - 1e-9) - self._now, 1)  # for `free`
        self._tried = {0: problem}
        is_searched = problem.limits.on_whole_plan and not is_small(problem)
        self._near_enough = 1 + abs(self._now) // (FINEST_SEARCHED if is_searched else FINEST)

    def find(self) -> tuple[float | None, Result] | None:
        """The value and its result. The value is None if the rule must be dropped."""
        problem, dial = self.problem, self.dial
        if dial is LONGEST_DISTANCE and not (problem.goal.redraws or problem.limits.on_whole_plan):
            return self._distance_of_free()
        found = self._bisect() or self._with_margin()
        if found is None:
            result = self.trials.works(dial.at(problem, None)) if dial.goal else self.free
            return (None, result) if result else None
        notches, result = self._step_back(*found)
        tighter = self._tried.get(notches - 1)
        self.is_tightest = tighter is not None and self.trials.is_impossible(tighter)
        value = self._value(notches)
        still_binds = dial.is_in_force(dial.at(problem, value))
        return value if still_binds else None, result

    def _distance_of_free(self) -> tuple[float, Result] | None:
        """The longest trip of `free`, on which a solve with that limit would fall back."""
        if self.needed <= self.problem.longest_trip:
            return None
        notches = self._enough
        if self._value(notches) < self.needed:
            notches += 1
        return self._value(notches), self.free

    def _bisect(self) -> tuple[int, Result] | None:
        """The fewest notches at which a probe gave a result."""
        problem = self.problem
        is_slow = not (has_few_cells(problem) or problem.splits_rows)
        if is_slow and problem.limits.on_shape and self.dial is LONGEST_DISTANCE:
            return None  # `free` was solved to make this value small
        probes_left = SEARCHED_PROBES if is_slow else math.inf
        fails, works = 0, self._enough
        if self.dial is LONGEST_DISTANCE and self.free.lower_bound > self._value(works - 1):
            fails = works - 1  # no shorter trip will do
        found = None
        while works - fails > self._near_enough and probes_left and not self.trials.is_spent:
            if is_slow and found and works - fails <= NEAR * abs(self._now + works):
                break
            if works > max(WIDE, 4 * fails):  # the value is then more likely near than far
                middle = round(math.sqrt(works * (fails + 1)))
            else:
                middle = (fails + works) // 2
            result = self._solved(middle)
            if result or not self.trials.needed_no_search:
                probes_left -= 1
            if result:
                works = middle
                found = middle, result
            else:
                fails = middle
        return found

    def _with_margin(self) -> tuple[int, Result] | None:
        """The notches that `free` needs, or more, since a search may not find that plan again."""
        for margin in MARGINS:
            notches = math.ceil(self._enough * margin)
            if result := self._solved(notches):
                return notches, result
        return None

    def _step_back(self, notches: int, result: Result) -> tuple[int, Result]:
        """Fewer notches still, as a quick search misses the last few, where plans are rare."""
        problem = self.problem
        if not problem.groups.are_areas or not has_few_cells(problem) or problem.limits.on_shape:
            return notches, result
        if self._near_enough > 1:
            return notches, result
        for _ in range(min(THOROUGH_STEPS, notches - 1)):
            tighter = self._solved(notches - 1, thorough=True)
            if not tighter:
                break
            notches, result = notches - 1, tighter
        return notches, result

    def _value(self, notches: int) -> float:
        return self.dial.rounded((self._now + notches) * self._notch)

    def _solved(self, notches: int, thorough: bool = False) -> Result | None:
        try:
            self._tried[notches] = self.dial.at(self.problem, self._value(notches))
        except InputError:  # beyond the dial's range
            return None
        return self.trials.works(self._tried[notches], thorough)
