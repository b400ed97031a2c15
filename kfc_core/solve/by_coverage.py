"""The coverage goal: choose covering sites, place whole rows there, and choose again if the other
rules then leave more people beyond reach than the covering counted."""

from bisect import bisect_left
from contextlib import suppress
from dataclasses import replace

import numpy as np

from kfc_core.model.arrays import Ints
from kfc_core.model.certificates import About, Certificate, certified
from kfc_core.model.goal_traits import Form
from kfc_core.model.layout import Layout
from kfc_core.model.method import Method
from kfc_core.model.problem import Problem
from kfc_core.model.result import Result
from kfc_core.model.rules import LEAST_COVERAGE
from kfc_core.model.rules.floor import NOTCHES
from kfc_core.solve.areas.placing import place_whole_rows, with_shorter_trips
from kfc_core.solve.areas.program import Program
from kfc_core.solve.areas.relaxation import relax
from kfc_core.solve.centers.coverage.choosing import covering_sites, seated_sites
from kfc_core.solve.centers.start import Start
from kfc_core.solve.fair_radius import fair_radius
from kfc_core.solve.no_plan import NoPlanError
from kfc_core.solve.proof.totals import WHOLE_PAIRS, best_sites
from kfc_core.solve.reduction import Reduction
from kfc_core.solve.route import ReducedRoute

FULL_PAIRS = 30_000  # sites x rows, up to which even a quick search is a full one
CLOSE = 1e-3  # a gap that is left to whole rows
SLIDER_PAIRS = 1_000  # sites x rows, up to which a program with every rule is quick
NOTCHES_LOWER = 0, 1, 3, 10, 30  # than the LP's highest floor, at which whole rows are tried


class ByCoverage(ReducedRoute):
    forms = (Form.COVERING,)
    rules = *ReducedRoute.rules, LEAST_COVERAGE

    def solve_reduced(self, problem: Problem, method: Method, start: Start) -> Result:
        if method.has_given_centers:
            result = _placed(problem, start.layout, _suited(problem, method))
        else:
            result = _on_best_sites(problem, _suited(problem, method))
        if len(problem.space.sites) == problem.k:
            result = result.with_certificate(About.GOAL, result.certificate_about(About.GOAL_HERE))
        if method.is_quick:
            return result
        labels = with_shorter_trips(problem, result.layout, result.labels, method)
        result = replace(result, labels=labels, lp_radius=fair_radius(problem, result.layout))
        return result.with_certificate(About.RADIUS, start.spread)

    def solve_reduced_on(
        self, problem: Problem, layout: Layout, method: Method, floor: float
    ) -> Result:
        return _placed(problem, layout, method)

    def is_too_slow(self, problem: Problem, layout: Layout) -> bool:
        """It is not, as it needs no LP of the paper's."""
        return False

    def tidied(self, result: Result, method: Method) -> Result:
        """The result as it is, since its ties have gone to the shorter trips already."""
        return result

    def guide(self, problem: Problem, method: Method, start: Start) -> Result:
        """A full result, since a quick search would choose worse sites."""
        return self.solve_reduced(problem, method, start)


def highest_floor(problem: Problem, method: Method) -> float:
    """The highest floor, to 0.1%, that a quick search meets with seats and bounds; 0 if none."""
    reduced = Reduction.of(problem.with_limits(min_coverage=None)).reduced
    quick = _suited(reduced, method.quick())
    sites = _fairest_sites(reduced, quick)
    if sites is None:
        return 0.0
    layout = Layout(reduced.space, sites)
    at_nearest = Result(reduced, layout, layout.nearest)

    def with_floor(notches: int) -> Problem:
        return reduced.with_limits(min_coverage=notches / NOTCHES)

    def is_too_high(notches: int) -> bool:
        return relax(Program.of(with_floor(notches), layout)).bound == np.inf

    top = round(NOTCHES * LEAST_COVERAGE.highest_met(at_nearest))
    if at_nearest.broken_rules:  # the LP bisects cheaply; whole rows may need a little less
        top = bisect_left(range(1, top + 1), True, key=is_too_high)
    for notches in (top - lower for lower in NOTCHES_LOWER if lower < top):
        with suppress(NoPlanError):
            _placed(with_floor(notches), layout, quick)
            return notches / NOTCHES
    return 0.0


def _placed(problem: Problem, layout: Layout, method: Method) -> Result:
    """Whole rows on these centers, without lambda."""
    at_nearest = Result(problem, layout, layout.nearest)
    if at_nearest.is_valid:
        return at_nearest.with_certificate(About.GOAL_HERE, Certificate(at_nearest.objective))
    placed = place_whole_rows(problem, layout, method)
    result = Result(problem, layout, placed.labels)
    return result.with_certificate(About.GOAL_HERE, certified(placed.bound))


def _suited(problem: Problem, method: Method) -> Method:
    """The method, but a full one on a small table, where a quick one saves little and errs much."""
    if not method.is_quick or len(problem.space.sites) * problem.n > FULL_PAIRS:
        return method
    return Method("refined", method.assignment, method.rounding, method.seed)


def _fairest_sites(problem: Problem, method: Method) -> Ints | None:
    """The sites at which the least reached group does best."""
    sites = covering_sites(problem, method, fairest=True).sites
    if sites is None or problem.sizes_fit(sites, Layout(problem.space, sites).nearest):
        return sites
    seated_choices, _ = seated_sites(problem, method, fairest=True)
    return seated_choices[-1] if seated_choices else sites


class _Best:
    """The best result on the choices of sites that have been tried."""

    def __init__(self, problem: Problem, method: Method) -> None:
        self.problem = problem
        self.method = method
        self.result: Result | None = None
        self._tried: list[set[int]] = []

    @property
    def total(self) -> float:
        """Its people beyond reach; infinite while there is no result."""
        return self.result.objective if self.result else np.inf

    def consider(self, sites: Ints | None) -> None:
        if sites is None or set(sites) in self._tried:
            return
        self._tried.append(set(sites))
        with suppress(NoPlanError):
            result = _placed(self.problem, Layout(self.problem.space, sites), self.method)
            if result.objective < self.total:
                self.result = result


def _on_best_sites(problem: Problem, method: Method) -> Result:
    """Try ever larger programs for the sites, while the other rules hold the best one back."""
    best = _Best(problem, method)
    covering = covering_sites(problem, method)
    best.consider(covering.sites)
    bound = covering.bound
    is_worse_than_counted = not best.result or best.total > covering.total * (1 + 1e-9)
    is_held_back = bound < np.inf and is_worse_than_counted
    has_floor = bool(problem.limits.min_coverage)
    unfloored = problem.with_limits(min_coverage=None)

    if is_held_back and problem.limits.on_sizes:
        # Without the floor the program is far smaller, and its sites may meet the floor too.
        for stated in (unfloored, problem) if has_floor else (problem,):
            if bound * (1 + CLOSE) < best.total:
                choices, seated_bound = seated_sites(stated, method, best.total)
                bound = max(bound, seated_bound)
                for sites in choices:
                    best.consider(sites)
    if has_floor and not best.result and bound < np.inf:
        best.consider(_fairest_sites(unfloored, _suited(problem, method.quick())))

    candidates = np.arange(len(problem.space.sites))
    most_pairs = WHOLE_PAIRS if method.searches else SLIDER_PAIRS
    if is_held_back and bound < best.total and len(candidates) * problem.n <= most_pairs:
        known = best.result.center_indices if best.result else None
        chosen, proven = best_sites(problem, candidates, known, best.total, is_whole=True)
        bound = max(bound, proven or 0.0)
        best.consider(chosen)

    if not best.result:
        raise NoPlanError(proven=bound == np.inf, anywhere=bound == np.inf)
    return best.result.with_certificate(About.GOAL, Certificate(min(bound, best.total)))
