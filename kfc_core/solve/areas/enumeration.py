"""A small problem, solved exactly: every plan of whole rows, on every choice of centers.

What a zone costs, and whether it meets its rules, depends only on its set of rows. So each set is
judged once, and a plan is a few look-ups. No solver's tolerance comes into it.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import combinations, permutations

import numpy as np

from kfc_core import progress
from kfc_core.model.arrays import Bools, Floats, Ints
from kfc_core.model.certificates import About, Certificate
from kfc_core.model.layout import Layout
from kfc_core.model.pieces import counted_pieces, new_islands
from kfc_core.model.problem import Problem
from kfc_core.model.result import Result
from kfc_core.solve.areas.program import Program

MOST_ROWS, MOST_PLANS = 16, 1_100_000
WORK, LAYOUT_WORK = 20_000_000, 60_000  # plans, over all centers; and what stating one counts as
MOST_RECOUNTS = 300  # of plans whose zones may pair off otherwise with today's


@dataclass(frozen=True, eq=False)
class Best:
    result: Result | None
    bound: float  # on the goal's figure; infinite if no plan meets the rules
    rank: tuple[float, ...] = (math.inf,)


def is_small(problem: Problem, layouts: int = 1) -> bool:
    n, k = problem.n, problem.k
    if n > MOST_ROWS or (plans := k**n * max(k / 4, 1)) > MOST_PLANS:  # each holds k sets
        return False
    pairings = math.perm(max(k, _zones_to_pair(problem)), min(k, _zones_to_pair(problem)))
    return layouts * pairings * (plans + n * 2**n + LAYOUT_WORK) <= WORK


def choices_of(problem: Problem, candidates: Ints) -> list[Layout]:
    keep = list(problem.limits.keep)
    rest = combinations(np.setdiff1d(candidates, keep), problem.k - len(keep))
    return [Layout(problem.space, np.array([*keep, *some], np.intp)) for some in rest]


def best_labels(problem: Problem, layouts: list[Layout]) -> Best:
    def unruled(layout: Layout) -> float:
        nearest = Result(problem, layout, layout.nearest)
        return 0.0 if problem.goal.redraws else nearest.objective

    best, bound = Best(None, np.inf), np.inf
    for least, layout in sorted(((unruled(one), one) for one in layouts), key=lambda one: one[0]):
        if best.result and not best.rank[0] and least > best.result.objective:
            break
        progress.report("Trying every plan")
        found = [_Plans(Program.of(paired, layout)).best(problem) for paired in _pairings(problem)]
        here = min(one.bound for one in found)
        bound, first = min(bound, here), min(found, key=lambda one: one.rank)
        if first.result and first.rank < best.rank:
            certified = first.result.with_certificate(About.GOAL_HERE, Certificate(here))
            best = replace(first, result=certified)
    return replace(best, bound=bound)


def best_means(problem: Problem) -> list[Layout]:
    """The means of the best plan, for each way in which its zones may carry on today's."""
    space, people, sets = problem.space, problem.groups.people, _sets(problem.n)
    sizes = sets @ people
    means = (sets * people) @ space.people / np.where(sizes > 0, sizes, 1)[:, None]
    means[sizes == 0] = space.people[people.argmax()]
    positions = space.coordinates(means)
    trips = Layout.at(space, positions).distances * (sets & (people > 0))
    costs = np.where(
        trips.max(axis=1) <= problem.longest_trip, problem.goal.costs(trips) @ people, np.inf
    )
    anywhere, layouts = Layout.at(space, positions[: problem.k]), []
    for paired in _pairings(problem.with_limits(max_distance=None, min_coverage=None)):
        plans = _Plans(Program.of(paired, anywhere))
        totals = plans.added(np.tile(costs, (problem.k, 1)))
        if totals.min(initial=np.inf) < np.inf:
            layouts.append(Layout.at(space, positions[plans.zones[:, totals.argmin()]]))
    return layouts


class _Plans:
    """Those that meet a program's rules. A set of rows is a number, with a bit for each."""

    def __init__(self, program: Program) -> None:
        problem, rules = program.problem, program.rules
        self.program, self.sets, noise = program, _sets(problem.n), problem.groups.tolerance
        loads = self.sets @ program.loads[problem.groups.signature]
        excess = loads - program.limits[:, None]  # zones x sets x zone rules
        self.soft = excess[:, :, : program.soft].clip(0).sum(axis=2)
        fits = (excess[:, :, program.soft :] <= noise).all(axis=2) & ~(~rules.allowed @ self.sets.T)
        if rules.pieces:
            pairs = tuple(rules.pieces.neighbours.flat)
            fits &= _pieces(pairs, tuple(rules.pieces.has_zone)) <= rules.pieces.most[:, None]
        self.zones = _all_plans(problem.n, problem.k)  # zones x plans: sets
        for zone, allowed in enumerate(fits):
            self.zones = self.zones[:, allowed[self.zones[zone]]]
        for row in rules.plan_rows:
            self.zones = self.zones[:, self._sum(row.marked * row.weights) <= row.limit + noise]
        if rules.most_border < math.inf:
            self.zones = self.zones[:, self._border() <= rules.most_border]

    def added(self, table: Floats) -> Floats:
        """For each plan, the sum of its entries in a table of zones x sets."""
        return sum((row[sets] for row, sets in zip(table, self.zones, strict=True)), np.zeros(1))

    def best(self, problem: Problem) -> Best:
        """`problem` is the program's, but for how zones pair off with today's."""
        if not self.zones.size:
            return Best(None, np.inf)
        keys = self._keys()
        bound = self._result(problem, int(keys[1].argmin())).objective
        left = np.arange(self.zones.shape[1])
        for _ in range(min(MOST_RECOUNTS, len(left))):
            first = left
            for key in keys:
                first = first[key[first] <= key[first].min() * (1 + 1e-12)]
            if not (plan := self._result(problem, int(first[0]))).broken_rules:
                return Best(plan, bound, tuple(float(f"{key[first[0]]:.12g}") for key in keys))
            left = left[left != first[0]]
        return Best(None, bound if len(left) else np.inf)

    def _keys(self) -> list[Floats]:
        """What is made small, in order: new islands, the goal, and then its ties."""
        program, problem = self.program, self.program.problem
        lived_in = self.sets & (program.people > 0)
        total = self._sum(program.objective.costs)
        if problem.goal.minimax:
            longest = np.where(lived_in, program.layout.distances[:, None], 0).max(axis=2)
            goal = np.take_along_axis(longest, self.zones, axis=1).max(axis=0)
        elif program.soft:
            goal = np.round(self.added(self.soft) / problem.groups.population, 13)
        else:
            goal = total
        empty = self.added(np.tile(~lived_in.any(axis=1), (problem.k, 1)))
        empty *= program.neighbours is not None  # it has no border, but that does not make it tidy
        return [self._islands(), goal, total, empty, self._border() + self._sum(program.ties)]

    def _sum(self, table: Floats) -> Floats:
        """The same from a table of zones x rows."""
        return self.added(table @ self.sets.T)

    def _border(self) -> Floats:
        pairs = self.program.neighbours
        first, second = np.zeros((2, 0), int) if pairs is None else pairs.T
        cut = (self.sets[:, first] != self.sets[:, second]).sum(axis=1) / 2
        return self.added(np.tile(cut, (len(self.zones), 1)))

    def _islands(self) -> Floats:
        program, islands = self.program, np.zeros((len(self.zones), len(self.sets)))
        if program.rules.pieces and program.redraws_today:
            n = program.problem.n
            neighbours, labels = _side_by_side(program.rules.pieces.neighbours, n)
            for zone, counts in enumerate(islands):
                home = np.where(np.tile(program.home == zone, len(counts)), labels | 1, -1)
                counts += np.bincount(new_islands(neighbours, labels, home) // n, None, len(counts))
        return self.added(islands)

    def _result(self, problem: Problem, plan: int) -> Result:
        labels = self.sets[self.zones[:, plan]].argmax(axis=0)
        return Result(problem, self.program.layout, labels)


def _zones_to_pair(problem: Problem) -> int:
    today = problem.today
    return today.zones if today and today.sites is None and problem.limits.against_today else 0


def _pairings(problem: Problem) -> Iterator[Problem]:
    """Zones that are only labels pair off with the clusters in a way that depends on the plan."""
    if not (zones := _zones_to_pair(problem)) or problem.today is None:
        yield problem
        return
    for rows in permutations(range(max(zones, problem.k)), min(zones, problem.k)):
        heirs = [rows.index(zone) if zone in rows else -1 for zone in range(zones)]
        pairing = rows if zones <= problem.k else tuple(heirs)
        yield replace(problem, today=replace(problem.today, pairing=pairing))


def _side_by_side(neighbours: Ints, rows: int) -> tuple[Ints, Ints]:
    """A copy of the map for each set s, whose rows have the label 2 s + 1 and the rest 2 s."""
    copies = np.arange(2**rows)[:, None]
    return (neighbours + rows * copies[:, None]).reshape(-1, 2), (2 * copies + _sets(rows)).ravel()


@lru_cache(maxsize=16)
def _pieces(pairs: tuple[int, ...], has_zone: tuple[bool, ...]) -> Ints:
    """Of each set. Most choices of centers, and most trials of a refusal, share them."""
    neighbours, sets = np.array(pairs, np.intp).reshape(-1, 2), 2 ** len(has_zone)
    maps = _side_by_side(neighbours, len(has_zone))
    return counted_pieces(*maps, np.tile(has_zone, sets), 2 * sets)[1::2]


@lru_cache(maxsize=4)
def _sets(rows: int) -> Bools:
    """Sets x rows: whether the row is in the set."""
    return (np.arange(2**rows)[:, None] >> np.arange(rows) & 1).astype(bool)


@lru_cache(maxsize=2)
def _all_plans(rows: int, zones: int) -> Ints:
    plans = np.zeros((zones, 1), np.uint16)
    for row in range(rows):
        placed = np.eye(zones, dtype=np.uint16) << row
        plans = (plans[:, None] + placed[:, :, None]).reshape(zones, -1)
    return plans
