"""When no plan is found: which rule is in the way, and the nearest value that works.

Rules are loosened one at a time, and each value offered is one that was solved.
"""

import math
from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass, replace

from kfc_core import progress
from kfc_core.errors import InputError
from kfc_core.model.bounds import delta_bounds
from kfc_core.model.goal import RADIUS
from kfc_core.model.method import FromCenters, Method
from kfc_core.model.problem import Problem
from kfc_core.model.result import Result
from kfc_core.notices import Remedy, percent
from kfc_core.solve.centers.start import Start
from kfc_core.solve.conflicts.counting import size_remedy
from kfc_core.solve.people.rounding.integer_program import whole_numbers_fit

Attempt = Callable[[Problem, Method, Callable[[Hashable, Callable[[], Start]], Start]], Result]
ALLOW_MISSES = Remedy("Allow misses of about one person", {"rounding": "auto"}, "--rounding auto")
BOUNDS_RULE = "the fairness bounds (delta, --delta)"
DETOUR_STEP = 0.05
MOST_DETOUR_STEPS = 400
THOROUGH_STEPS = 5
FEW_CELLS = 5_000  # rows x k


@dataclass(frozen=True)
class WayOut:
    rule: str
    advice: str
    remedy: Remedy


@dataclass(frozen=True)
class Switch:
    """A rule that has no nearest value: it is on or off."""

    limit: str
    off: object
    rule: str
    remedy: Remedy


SWITCHES = (
    Switch(
        "equal_sizes",
        False,
        "equal sizes (equal_sizes, --equal-sizes)",
        Remedy("Let sizes differ", {"equal_sizes": False}, ""),
    ),
    Switch(
        "seats",
        None,
        "the seats (capacity, --capacity)",
        Remedy("Ignore seats", {"capacity": None}, ""),
    ),
    Switch(
        "keep",
        (),
        "the sites to keep (keep, --keep-sites)",
        Remedy("Let any site close", {"keep_sites": ()}, ""),
    ),
    Switch(
        "neighbors",
        None,
        "zones in one piece (neighbors, --contiguous)",
        Remedy("Allow split zones", {"contiguous": False}, ""),
    ),
)


class Trials:
    def __init__(self, problem: Problem, method: Method, attempt: Attempt) -> None:
        self.problem, self.method, self._attempt = problem, method, attempt
        self.tightest: Result | None = None
        self._last_that_worked: Result | None = None
        self._last_start: dict[Hashable, Start] = {}
        self.centers_are_fixed = (
            problem.goal.counts_changes
            or not isinstance(method.init, str)
            or len(problem.limits.keep) == problem.k
        )

    def solved(self, problem: Problem, method: Method | None = None) -> Result | None:
        progress.report("No plan yet: looking for the rule in the way")

        def remember(which: Hashable, make: Callable[[], Start]) -> Start:
            if (key := (which, problem.goal, problem.limits)) not in self._last_start:
                self._last_start = {key: make()}
            return self._last_start[key]

        try:
            return self._attempt(problem, method or self.method, remember)
        except InputError:
            return None

    def works(self, problem: Problem, thorough: bool = False) -> bool:
        method = replace(self.method, rounding="exact") if thorough else self.method.sketched()
        if method.searches and problem.groups.are_areas:  # a search tries these centers too
            method = replace(method, init="refined")
        result = self.solved(problem, method)
        if result is None or (problem.groups.are_areas and result.max_violation):
            return False
        self._last_that_worked = result
        return True

    def with_its_moves(self, way: WayOut) -> WayOut:
        """`way` was found just now, so the last plan that worked is its own."""
        if not self.problem.goal.counts_changes:
            return way
        reach = way.remedy.changes.get("max_distance")  # that one was found for another goal
        if reach is not None and not self.works(self.problem.with_limits(max_distance=reach)):
            return way
        plan = self._last_that_worked
        assert plan
        cost = f" (moves about {percent(plan.objective / plan.problem.groups.population)})"
        remedy = replace(way.remedy, label=way.remedy.label + cost)
        return WayOut(way.rule, way.advice + cost, remedy)

    def shortest(self, problem: Problem) -> Result | None:
        """The smallest radius that the other rules allow."""
        init = self.method.init if self.centers_are_fixed else "searched"
        if problem.goal.counts_changes and problem.today:
            init = problem.today.sites
        unlimited = replace(problem.with_limits(max_distance=None), goal=RADIUS)
        return self.solved(unlimited, replace(self.method, init=init))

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

        def at(hundredths: int) -> Problem:
            return replace(problem, bounds=delta_bounds(problem.groups, hundredths / 100))

        found = _first_that_works(-1, 99, lambda step: whole_numbers_fit(at(step), centers))
        if found is not None and not whole_numbers_fit(problem, centers) and self.solved(at(found)):
            yield _delta_way(found / 100, "that the other rules allow")

    def ways_out(self) -> Iterator[WayOut]:
        problem, limits = self.problem, self.problem.limits
        if problem.has_bounds and (way := self._fairest_delta()):
            yield way
        if limits.max_distance is not None and (way := self._shortest_distance()):
            yield way
        if limits.max_detour is not None and (way := self._smallest_detour()):
            yield way
        yield from self._sizes()
        for switch in SWITCHES:
            now = getattr(limits, switch.limit)
            in_force = now is not None if switch.off is None else bool(now)
            if in_force and self.works(problem.with_limits(**{switch.limit: switch.off})):
                yield WayOut(switch.rule, switch.remedy.label.lower(), switch.remedy)

    def _fairest_delta(self) -> WayOut | None:
        problem = self.problem

        def works_at(hundredths: int, thorough: bool = False) -> bool:
            bounds = delta_bounds(problem.groups, hundredths / 100)
            are_looser = (bounds.alpha > problem.bounds.alpha) | (bounds.beta < problem.bounds.beta)
            return bool(are_looser.any()) and self.works(replace(problem, bounds=bounds), thorough)

        if (found := _first_that_works(-1, 99, works_at)) is None:
            if not self.works(problem.without_bounds()):
                return None
            off = {"use_delta": False, "alpha": 1.0, "beta": 0.0, "group_bounds": ()}
            return WayOut(
                BOUNDS_RULE,
                "turn the bounds off",
                Remedy("Turn the bounds off", off, "--alpha 1 --beta 0"),
            )
        # A sketch misses the last few steps before the limit, where plans of whole areas are rare.
        is_cheap = problem.groups.are_areas and problem.limits.neighbors is None
        for _ in range(THOROUGH_STEPS if is_cheap and problem.n * problem.k <= FEW_CELLS else 0):
            if not (found and works_at(found - 1, thorough=True)):
                break
            found -= 1
        is_guess = problem.limits.neighbors is not None
        claim = "found under the other rules" if is_guess else "that the other rules allow"
        return _delta_way(found / 100, claim)

    def _shortest_distance(self) -> WayOut | None:
        tight = self.tightest or self.shortest(self.problem)
        if tight is None or (needed := max(tight.radius, tight.lp_radius)) <= self.problem.reach:
            return None
        step = 10.0 ** (math.floor(math.log10(needed)) - 3)
        near = (float(f"{(round(needed / step) + up) * step:.4g}") for up in (0, 1))
        value = next(one for one in near if one >= needed)
        rule = f"the longest distance of {self.problem.reach:g} (max_distance, --max-distance)"
        remedy = Remedy(
            f"Allow trips up to {value:g}", {"max_distance": value}, f"--max-distance {value:g}"
        )
        return WayOut(rule, f"a longest distance of {value:g}", remedy)

    def _smallest_detour(self) -> WayOut | None:
        now = self.problem.limits.max_detour
        assert now is not None

        def factor(steps: int) -> float:
            return round(now + steps * DETOUR_STEP, 4)

        def works_at(steps: int) -> bool:
            return self.works(self.problem.with_limits(max_detour=factor(steps)))

        rule = f"the longest detour of {now:g} (max_detour, --max-detour)"
        if steps := _first_that_works(0, MOST_DETOUR_STEPS, works_at):
            value = factor(steps)
            remedy = Remedy(
                f"Allow {value:g} times today's trip",
                {"max_detour": value},
                f"--max-detour {value:g}",
            )
            return WayOut(rule, f"a longest detour of {value:g}", remedy)
        if self.works(self.problem.with_limits(max_detour=None)):
            return WayOut(
                rule, "allow any detour", Remedy("Allow any detour", {"max_detour": None}, "")
            )
        return None

    def _sizes(self) -> Iterator[WayOut]:
        problem, everyone = self.problem, math.ceil(self.problem.groups.population)
        for name, word, sign in (("min_size", "smallest", -1), ("max_size", "largest", 1)):
            if not (now := getattr(problem.limits, name)):
                continue

            def works_at(change: int, name: str = name, now: int = now, sign: int = sign) -> bool:
                return self.works(problem.with_limits(**{name: now + sign * change}))

            if change := _first_that_works(
                0, now if sign < 0 else max(everyone - now, 1), works_at
            ):
                remedy = size_remedy(name, now + sign * change)
                rule = f"the {word} size of {now:,} ({name}, {remedy.flag.split()[0]})"
                yield WayOut(rule, f"a {word} size of {now + sign * change:,}", remedy)


def _delta_way(delta: float, claim: str) -> WayOut:
    changes = {"use_delta": True, "delta": delta, "group_bounds": ()}
    remedy = Remedy(f"Use δ = {delta:g}", changes, f"--delta {delta:g}")
    return WayOut(BOUNDS_RULE, f"δ = {delta:g}, the fairest {claim}", remedy)


def _first_that_works(fails: int, last: int, works: Callable[[int], bool]) -> int | None:
    if not works(last):
        return None
    while last - fails > 1:
        middle = (fails + last) // 2
        fails, last = (fails, middle) if works(middle) else (middle, last)
    return last
