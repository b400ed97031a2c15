"""The best whole rows on given centers: bound, search, and prove what can be proven cheaply.

The paper's limits on violation do not cover rows of many people, so the bounds are met exactly,
or the answer says that they are not.
"""

import math
from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import cache
from typing import TYPE_CHECKING

import numpy as np

from kfc_core import progress
from kfc_core.model.arrays import Ints
from kfc_core.model.constants import SEARCH_ROUNDS
from kfc_core.model.goals.base import Objective
from kfc_core.model.layout import Layout
from kfc_core.model.method import Method
from kfc_core.model.problem import Problem
from kfc_core.model.rules.constraints import PlanRow
from kfc_core.solve.areas.branching import branch, shorten_trips, useful
from kfc_core.solve.areas.first_labels import first_labels
from kfc_core.solve.areas.program import Found, Program, at
from kfc_core.solve.areas.relaxation import Relaxation, relax
from kfc_core.solve.drafts import Draft, offer
from kfc_core.solve.memory import Remember, forget
from kfc_core.solve.no_plan import NoPlanError
from kfc_core.solve.rounded import Rounded

if TYPE_CHECKING:
    from kfc_core.solve.areas.search import Search

GAP, QUICK_GAP, ANY_GAP = 0.002, 0.01, 1e6  # proven gaps that end the work
WORTH_BRANCHING = 0.01  # it takes seconds, and is done only above this gap
# Work is nodes times pairs. A small program is mostly solved at its root, before numba has loaded.
SMALL_PAIRS, SMALL_WORK = 2_000, 20_000
LARGER_PAIRS, LARGER_WORK = (2_000, 8_000, 24_000), 60_000
MOST_ENTRIES = 1_000_000  # pairs x centers x groups
TINY_PAIRS, TINY_WORK = 60, 3_000
LOST_ROUNDS = 3  # without a plan on a large map, after which the time goes to finding out why
REPEATS = 2  # fresh starts that end on the best total so far, after which a search has converged
ALIKE = 0.005  # of that total: near enough, on a small map
PROBES, QUICK_PROBES, PROOFS = 16, 6, 6  # of the radius
MISSED_NOTE = (
    "No plan of whole areas that meets every bound was found within the work limit, though one may "
    "exist. This one misses the bounds by the violation shown. Loosen them a little."
)
LIMIT_NOTE = (
    "The search over whole areas reached its work limit. This plan meets every rule, but a smaller "
    "radius may be possible on these centers."
)


def place_whole_rows(
    problem: Problem,
    layout: Layout,
    method: Method,
    floor: float = 0.0,
    known: Ints | None = None,
    remember: Remember = forget,
) -> Rounded:
    """The radius is known to reach `floor`. `known` is a plan to start from."""
    program = Program.of(problem, layout)
    placer = Placer(method, remember, known if method.resumes else None)
    if problem.goal.minimax:
        return placer.shortest(program, floor, known)
    relaxed = relax(program)
    found = placer.cheapest(relaxed, known)
    if found.labels is None:
        return placer.nearly_fair([relaxed], found.bound == np.inf)
    return Rounded(found.labels, min(program.tightened(found.bound), program.total(found.labels)))


def tidied(problem: Problem, layout: Layout, labels: Ints, method: Method) -> Ints:
    """A plan that is no worse, with a shorter border. One that misses a rule stays as it is."""
    program = Program.of(problem, layout)
    if problem.goal.minimax:
        program = program.within(at(layout.distances, labels)[program.people > 0].max())
    return Placer(method).tidied(Relaxation.around(program, labels), labels)


def with_shorter_trips(problem: Problem, layout: Layout, labels: Ints, method: Method) -> Ints:
    """Among the plans that leave no more people beyond reach, one with little distance."""
    if np.array_equal(labels, layout.nearest):
        return labels
    program = Program.of(problem, layout)
    assert program.objective.ties is not None
    no_more = PlanRow(problem.beyond_reach(layout), program.people, program.total(labels))
    rules = replace(program.rules, plan_rows=[*program.rules.plan_rows, no_more])
    by_trips = replace(program, objective=Objective(program.objective.ties), rules=rules)
    shorter = Placer(method.quick()).cheapest(relax(by_trips), labels).labels
    return labels if shorter is None else shorter


@dataclass(frozen=True)
class Placer:
    method: Method
    remember: Remember = forget
    start: Ints | None = None  # of the search, in place of today's plan or the LP's

    def cheapest(self, relaxed: Relaxation, known: Ints | None = None, gap: float = GAP) -> Found:
        program, is_quick = relaxed.program, self.method.is_quick
        if relaxed.bound == np.inf:
            return Found(None, np.inf)
        on_shape = program.problem.limits.on_shape
        found = program.better(Found(None, relaxed.bound), known, program.at_rest, relaxed.labels)
        is_small = relaxed.pairs <= (TINY_PAIRS if on_shape else SMALL_PAIRS)
        if is_small and not is_quick and not program.settles(found, gap):
            found = branch(relaxed, found, SMALL_PAIRS, SMALL_WORK, gap)
        unsearched = found.labels
        found = self._search(relaxed, found, max(gap, QUICK_GAP * is_quick))
        if not on_shape and (not is_quick or (is_small and found.labels is None)):
            found = _branch_further(relaxed, found, max(gap, GAP if is_small else WORTH_BRANCHING))
        if (labels := found.labels) is None or gap == ANY_GAP:
            return found
        if is_small and not is_quick and program.neighbours is None:
            labels = shorten_trips(relaxed, labels, TINY_PAIRS, TINY_WORK)
        elif labels is unsearched or not on_shape:
            labels = self.tidied(relaxed, labels)
        return Found(labels, found.bound)

    def tidied(self, relaxed: Relaxation, labels: Ints) -> Ints:
        program = relaxed.program
        has_ties = program.neighbours is not None or program.objective.ties is not None
        is_today = program.redraws_today and np.array_equal(labels, program.home)
        if not has_ties or is_today or not program.is_met(labels):
            return labels
        tidy = _search_of(relaxed, labels).tidy(labels, self.method.seed)
        best = program.better(Found(labels, 0), tidy).labels
        return labels if best is None else best

    def shortest(self, program: Program, floor: float, best: Ints | None) -> Rounded:
        """Bisect the distances from `floor` up, for the first at which whole rows fit."""
        distances, is_quick = program.layout.distances, self.method.is_quick
        radii = np.unique(distances[program.choices & (distances > floor) & (program.people > 0)])
        radii, quick = np.append(floor, radii), Placer(self.method.quick())

        @cache
        def relaxed(place: int) -> Relaxation:
            return relax(program.within(radii[place]))

        def place_of(labels: Ints | None) -> int:
            trips = np.inf if labels is None else at(distances, labels)[program.people > 0].max()
            return int(np.searchsorted(radii, trips))

        best = program.better(Found(None, 0), best, program.at_rest).labels
        low, high, stride, probes = -1, place_of(best), 1, QUICK_PROBES if is_quick else PROBES
        for probe in range(probes):
            if high - low <= 1:
                break
            progress.report("Raising the radius until whole areas fit", probe / probes)
            middle = min(low + stride, high - 1 if best is None else (low + high) // 2)
            if (labels := quick.cheapest(relaxed(middle), gap=ANY_GAP).labels) is None:
                low, stride = middle, max(8 * stride, len(radii) // 256)
            else:
                best, high = labels, place_of(labels)
        proven, on_shape = high == 0, program.problem.limits.on_shape
        low, middle = -1, high - 1
        for _ in range(0 if is_quick or proven else PROOFS):
            found = self.cheapest(relaxed(middle), gap=ANY_GAP)
            if found.labels is None:
                low, proven = middle, found.bound == np.inf
            else:  # so the quick probes failed by chance, and may have at any radius
                best, high = found.labels, place_of(found.labels)
            if high - low <= 1:
                break
            middle = 0 if low < 0 else (low + high) // 2
        proven = high == 0 or (proven and high - low <= 1)
        if best is None:
            return self.nearly_fair([relaxed(0), relaxed(high - 1)], proven)
        # The total only breaks ties, so it is worth a full search only where that is quick.
        placer = self if relaxed(high).pairs <= TINY_PAIRS else quick
        shorter = placer.cheapest(relaxed(high), best).labels
        return Rounded(
            best if shorter is None else shorter, notes=(LIMIT_NOTE,) * (not (proven or on_shape))
        )

    def nearly_fair(self, tries: list[Relaxation], impossible: bool) -> Rounded:
        """Nobody is asked to change site for a plan that still breaks the rules."""
        problem, method = tries[0].program.problem, self.method
        is_exact = method.is_quick or method.rounding == "exact" or problem.goal.redraws
        is_exact |= not problem.goal.splits_rows
        for relaxed in () if impossible or is_exact or problem.limits.on_whole_plan else tries:
            soft = replace(relaxed, program=relaxed.program.least_unfair(), bound=0.0, prices=None)
            if (labels := self._search(soft, Found(None, 0.0), QUICK_GAP).labels) is not None:
                return Rounded(labels, notes=(MISSED_NOTE,) * (problem.max_violation(labels) > 0))
        raise NoPlanError(proven=impossible)

    def _search(self, relaxed: Relaxation, found: Found, gap: float) -> Found:
        """A round depends only on those before it, so a longer search repeats a shorter one."""
        program, rounds = relaxed.program, self.method.search_rounds
        problem, key = program.problem, _key(relaxed, gap)
        on_shape = problem.limits.on_shape
        stage = "Drawing zones" if on_shape else "Placing whole areas"
        is_dear = on_shape and relaxed.pairs > SMALL_PAIRS
        patience = max(LOST_ROUNDS, rounds // 3) if is_dear else rounds
        repeats, alike = 0, ALIKE if relaxed.pairs <= SMALL_PAIRS else 1e-9
        for number in range(rounds):
            # Where zones may split, later rounds gain little, so ever less is asked of them.
            enough = gap if on_shape else max(gap, GAP * min(number + 1, 4))
            if program.settles(found, enough) or (found.labels is None and number >= patience):
                break
            if repeats >= REPEATS and rounds <= SEARCH_ROUNDS:  # a longer search is run in full
                break

            def run(number: int = number, found: Found = found) -> Found:
                with progress.part(stage, number / rounds, 1 / rounds):
                    return self._round(relaxed, found, number)

            best, own = found.labels, self.remember((key, number), run).labels
            found = program.better(found, own)
            if best is None or found.labels is not best:
                repeats = 0
            elif own is not None and not _goes_on(number):
                repeats += math.isclose(program.total(own), program.total(best), rel_tol=alike)
            if found.labels is not None and gap == GAP:
                offer(Draft(problem, program.layout, found.labels, number + 1))
        return found

    def _round(self, relaxed: Relaxation, found: Found, number: int) -> Found:
        """Rounds start from the first plan and from the best by turns. While there is no plan,
        every other one drops what no rule asks for."""
        program, best = relaxed.program, found.labels
        is_lost, goes_on = best is None and number > 0, _goes_on(number)
        if best is None or not goes_on or program.flaws(best):
            best = first_labels(relaxed, self.start)
        search = _search_of(relaxed, best, not (is_lost and goes_on), is_lost)
        is_near = self.start is not None and not is_lost
        return Found(search.cool(self.method.seed, number, is_near), found.bound)


def _goes_on(number: int) -> bool:
    """Whether this round starts from the best plan so far, and not afresh."""
    return number % 2 == 0 < number


def _branch_further(relaxed: Relaxation, found: Found, gap: float) -> Found:
    """A few very large rows leave a wide gap, which only a program on many pairs can close."""
    problem = relaxed.program.problem
    most = max(MOST_ENTRIES // (problem.k * len(problem.groups.keys)), SMALL_PAIRS)
    for pairs in LARGER_PAIRS:
        if relaxed.program.settles(found, gap) or pairs > most:
            break
        found = branch(
            relaxed,
            found,
            pairs,
            LARGER_WORK,
            gap if pairs > SMALL_PAIRS or gap == ANY_GAP else GAP,
        )
        left = useful(relaxed, found.labels, relaxed.pairs).sum() - problem.n
        if left <= pairs or (found.labels is None and pairs > SMALL_PAIRS):
            break
    return found


def _key(relaxed: Relaxation, gap: float) -> Hashable:
    """What tells this search from others under the same settings but for the bounds and floor."""
    program = relaxed.program
    layout, on_plan = program.layout, np.array([row.limit for row in program.rules.plan_rows])
    arrays = program.loads, program.limits, on_plan, layout.centers, layout.positions
    return gap, program.soft, relaxed.pairs, hash(tuple(array.tobytes() for array in arrays))


def _search_of(
    relaxed: Relaxation, start: Ints, is_strict: bool = True, is_lost: bool = False
) -> "Search":
    from kfc_core.solve.areas.search import Search  # it loads numba

    return Search(relaxed, start, is_strict, is_lost)
