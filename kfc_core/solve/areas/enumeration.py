"""A small problem, solved exactly: every assignment of whole rows, on every choice of centers.

The problem is that of program.py. What a zone costs, and whether it meets its rules, depends only
on its set of rows. So each set is judged once, and an assignment is a few look-ups. A set of rows
is written as a number, with a bit for each row. No solver's tolerance comes into it.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache, reduce
from itertools import combinations, permutations

import numpy as np

from kfc_core import progress
from kfc_core.model.arrays import Bools, Floats, Ints
from kfc_core.model.certificates import About, Certificate
from kfc_core.model.layout import Layout
from kfc_core.model.pieces import counted_pieces, new_islands
from kfc_core.model.problem import Problem
from kfc_core.model.result import Result
from kfc_core.model.sharing import Sharing
from kfc_core.solve.areas.program import Program

MOST_ROWS = 16
MOST_ASSIGNMENTS = 1_100_000  # on one choice of centers
WORK = 20_000_000  # assignments, over all choices of centers
LAYOUT_WORK = 60_000  # setting up one choice of centers counts as so many assignments
MOST_RECOUNTS = 300  # of assignments whose zones may pair off otherwise with today's


@dataclass(frozen=True, eq=False)
class Best:
    """The best result among some assignments, if any meets the rules."""

    result: Result | None
    bound: float  # on the goal's figure; infinite if no assignment meets the rules
    rank: tuple[float, ...] = (math.inf,)  # the result's `_Assignments._keys`; lower is better

    @property
    def has_new_islands(self) -> bool:
        return self.rank[0] != 0


def is_small(problem: Problem, layouts: int = 1) -> bool:
    """Whether every assignment can be tried, on so many choices of centers."""
    n, k = problem.n, problem.k
    if n > MOST_ROWS:
        return False
    assignments = k**n * max(k / 4, 1)  # each holds k sets, so many zones count for more
    if assignments > MOST_ASSIGNMENTS:
        return False
    zones_today = _zones_to_pair(problem)
    pairings = math.perm(max(k, zones_today), min(k, zones_today))
    return layouts * pairings * (assignments + n * 2**n + LAYOUT_WORK) <= WORK


def choices_of(problem: Problem, candidates: Ints) -> list[Layout]:
    """Every choice of k among these candidates that has the kept ones."""
    keep = list(problem.limits.keep)
    rest = combinations(np.setdiff1d(candidates, keep), problem.k - len(keep))
    choices = [np.array([*keep, *others], np.intp) for others in rest]
    return [Layout(problem.space, problem.in_order(choice)) for choice in choices]


def best_labels(problem: Problem, layouts: list[Layout]) -> Best:
    """The best assignment on any of these choices of centers. The likeliest are tried first."""
    floors = [_figure_without_rules(problem, layout) for layout in layouts]
    best = Best(None, np.inf)
    bound = np.inf
    same = 1 + 1e-12 if problem.sharing else 1  # a tie may still have a smaller plain total
    for floor, layout in sorted(zip(floors, layouts, strict=True), key=lambda pair: pair[0]):
        if best.result and not best.has_new_islands and floor > best.result.objective * same:
            break
        progress.report("Trying every plan")
        by_pairing = [
            _Assignments(Program.of(paired, layout)).best(problem) for paired in _pairings(problem)
        ]
        bound_here = min(found.bound for found in by_pairing)
        best_here = min(by_pairing, key=lambda found: found.rank)
        bound = min(bound, bound_here)
        if best_here.result and best_here.rank < best.rank:
            certified = best_here.result.with_certificate(About.GOAL_HERE, Certificate(bound_here))
            best = replace(best_here, result=certified)
    return replace(best, bound=bound)


def _figure_without_rules(problem: Problem, layout: Layout) -> float:
    """A value of the goal's figure that no assignment to these centers can be under."""
    nearest = Result(problem, layout, layout.nearest)
    return 0.0 if problem.goal.redraws else nearest.objective


def best_means(problem: Problem) -> list[Layout]:
    """The means of the best assignment, for each way in which its zones may carry on today's."""
    space = problem.space
    people = problem.groups.people
    # Each set of rows has its own mean, and so its own cost.
    sets = _sets(problem.n)
    sizes = sets @ people
    means = (sets * people) @ space.people / np.where(sizes > 0, sizes, 1)[:, None]
    means[sizes == 0] = space.people[people.argmax()]
    positions = space.coordinates(means)
    trips = Layout.at(space, positions).distances * (sets & (people > 0))
    is_allowed = trips.max(axis=1) <= problem.longest_trip
    costs = np.where(is_allowed, problem.goal.costs(trips) @ people, np.inf)

    # The rules that are left do not depend on where the centers are.
    anywhere = Layout.at(space, positions[: problem.k])
    layouts = []
    for paired in _pairings(problem.with_limits(max_distance=None, min_coverage=None)):
        assignments = _Assignments(Program.of(paired, anywhere))
        totals = assignments.added(np.tile(costs, (problem.k, 1)))
        if totals.min(initial=np.inf) < np.inf:
            layouts.append(Layout.at(space, positions[assignments.zones[:, totals.argmin()]]))
    return layouts


class _Assignments:
    """All assignments that meet a program's rules. Each is a column of `zones`: a set a zone."""

    def __init__(self, program: Program) -> None:
        problem, rules = program.problem, program.rules
        noise = problem.groups.tolerance
        self.program = program
        self.sets = _sets(problem.n)

        # Judge each set as each zone.
        loads = self.sets @ program.loads[program.kind]
        excess = loads - program.limits[:, None]  # zones x sets x zone rules
        self.soft = excess[:, :, : program.soft].clip(0).sum(axis=2)
        has_forbidden_row = ~rules.allowed @ self.sets.T
        fits = (excess[:, :, program.soft :] <= noise).all(axis=2) & ~has_forbidden_row
        if rules.pieces:
            pairs = tuple(rules.pieces.neighbours.flat)
            fits &= _pieces(pairs, tuple(rules.pieces.has_zone)) <= rules.pieces.most[:, None]

        # Keep the assignments whose sets all fit, and that meet the limits on all zones together.
        self.zones = _all_assignments(problem.n, problem.k)
        for zone, allowed in enumerate(fits):
            self.zones = self.zones[:, allowed[self.zones[zone]]]
        for row in rules.plan_rows:
            self.zones = self.zones[:, self._sum(row.marked * row.weights) <= row.limit + noise]
        if rules.most_border < math.inf:
            self.zones = self.zones[:, self._border() <= rules.most_border]

    def added(self, table: Floats) -> Floats:
        """For each assignment, the sum of its entries in a table of zones x sets."""
        return sum((row[sets] for row, sets in zip(table, self.zones, strict=True)), np.zeros(1))

    def best(self, problem: Problem) -> Best:
        """The best of these assignments whose result for `problem` breaks no rule.

        The program fixes how zones pair off with today's, while `problem` lets the labels decide.
        So each assignment is recounted before it is accepted.
        """
        if not self.zones.size:
            return Best(None, np.inf)
        keys = self._keys()
        goal = keys[1]
        if problem.sharing and not problem.goal.minimax:  # the bound is on it without its guard
            goal = self._shared_total(problem.sharing, self.program.objective.costs)
        bound = self._result(problem, int(goal.argmin())).objective
        left = np.arange(self.zones.shape[1])
        for _ in range(min(MOST_RECOUNTS, len(left))):
            tied = left
            for key in keys:
                tied = tied[key[tied] <= key[tied].min() * (1 + 1e-12)]
            first = int(tied[0])
            result = self._result(problem, first)
            if not result.broken_rules:
                rank = tuple(float(f"{key[first]:.12g}") for key in keys)
                return Best(result, bound, rank)
            left = left[left != first]
        return Best(None, bound if len(left) else np.inf)

    def _keys(self) -> list[Floats]:
        """What is made small, in order of importance: new islands, the goal, and its ties."""
        program, problem = self.program, self.program.problem
        lived_in = self.sets & (program.people > 0)
        plain_total = total = self._sum(program.objective.costs)
        if sharing := program.objective.sharing:
            total = self._shared_total(sharing, program.objective.costs)
        if problem.goal.minimax:
            longest = np.where(lived_in, program.layout.distances[:, None], 0).max(axis=2)
            goal = np.take_along_axis(longest, self.zones, axis=1).max(axis=0)
        elif program.soft:
            goal = np.round(self.added(self.soft) / problem.groups.population, 13)
        else:
            goal = total
        if program.neighbours is None:
            empty = np.zeros(self.zones.shape[1])
        else:  # an empty zone has no border, but that does not make it tidy
            empty = self.added(np.tile(~lived_in.any(axis=1), (problem.k, 1)))
        ties = self._border() + self._sum(program.ties)
        return [self._islands(), goal, total, plain_total, empty, ties]

    def _shared_total(self, sharing: Sharing, costs: Floats) -> Floats:
        """For each assignment, the largest of the groups' totals of these costs (zones x rows)."""
        return reduce(np.maximum, (self._sum(costs * stake) for stake in sharing.row_stakes.T))

    def _sum(self, table: Floats) -> Floats:
        """For each assignment, the sum of its entries in a table of zones x rows."""
        return self.added(table @ self.sets.T)

    def _border(self) -> Floats:
        """For each assignment, the neighbouring pairs in different zones."""
        if self.program.neighbours is None:
            return np.zeros(self.zones.shape[1])
        first, second = self.program.neighbours.T
        # Such a pair is on the edge of two sets, so each counts half of it.
        cut = (self.sets[:, first] != self.sets[:, second]).sum(axis=1) / 2
        return self.added(np.tile(cut, (len(self.zones), 1)))

    def _islands(self) -> Floats:
        """For each assignment, the pieces that hold no row of their zone of today."""
        program = self.program
        islands = np.zeros((len(self.zones), len(self.sets)))
        if program.rules.pieces and program.redraws_today:
            n = program.problem.n
            neighbours, labels = _side_by_side(program.rules.pieces.neighbours, n)
            for zone, counts in enumerate(islands):
                home = np.where(np.tile(program.home == zone, len(counts)), labels | 1, -1)
                in_set = new_islands(neighbours, labels, home) // n  # each copy has n rows
                counts += np.bincount(in_set, minlength=len(counts))
        return self.added(islands)

    def _result(self, problem: Problem, assignment: int) -> Result:
        labels = self.sets[self.zones[:, assignment]].argmax(axis=0)
        return Result(problem, self.program.layout, labels)


def _zones_to_pair(problem: Problem) -> int:
    """The number of today's zones if they have no sites and a rule refers to them; else 0."""
    today = problem.today
    if today and today.sites is None and problem.limits.against_today:
        return today.zones
    return 0


def _pairings(problem: Problem) -> Iterator[Problem]:
    """The problem, once for each way in which today's zones can pair off with the clusters.

    Zones without sites pair off in a way that depends on the assignment, so every way is tried.
    """
    zones = _zones_to_pair(problem)
    if not zones or problem.today is None:
        yield problem
        return
    for order in permutations(range(max(zones, problem.k)), min(zones, problem.k)):
        if zones <= problem.k:  # `order` names each zone's cluster
            pairing = order
        else:  # it names each cluster's zone, and some zones get none
            pairing = tuple(order.index(zone) if zone in order else -1 for zone in range(zones))
        yield replace(problem, today=replace(problem.today, pairing=pairing))


def _side_by_side(neighbours: Ints, rows: int) -> tuple[Ints, Ints]:
    """One large map, as its neighbours and labels, with a copy of the real one for each set.

    In the copy for set s, the set's rows have the label 2 s + 1 and the other rows 2 s.
    """
    copies = np.arange(2**rows)[:, None]
    all_neighbours = (neighbours + rows * copies[:, None]).reshape(-1, 2)
    return all_neighbours, (2 * copies + _sets(rows)).ravel()


@lru_cache(maxsize=16)
def _pieces(pairs: tuple[int, ...], has_zone: tuple[bool, ...]) -> Ints:
    """Each set's number of pieces. It is cached, as many programs share one map."""
    neighbours = np.array(pairs, np.intp).reshape(-1, 2)
    sets = 2 ** len(has_zone)
    maps = _side_by_side(neighbours, len(has_zone))
    return counted_pieces(*maps, np.tile(has_zone, sets), 2 * sets)[1::2]


@lru_cache(maxsize=4)
def _sets(rows: int) -> Bools:
    """Sets x rows: whether the row is in the set."""
    return ((np.arange(2**rows)[:, None] >> np.arange(rows)) & 1).astype(bool)


@lru_cache(maxsize=2)
def _all_assignments(rows: int, zones: int) -> Ints:
    """Zones x assignments: each zone's set, for every way to place the rows."""
    sets = np.zeros((zones, 1), np.uint16)
    for row in range(rows):
        placed = np.eye(zones, dtype=np.uint16) << row
        sets = (sets[:, None] + placed[:, :, None]).reshape(zones, -1)
    return sets
