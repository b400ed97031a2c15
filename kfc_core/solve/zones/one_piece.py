"""From a plan that meets every other rule to one whose zones are in one piece.

Today's zones are often in several pieces already, so the rule is that no zone gains a piece. The
given plan's lower bounds still hold, as this only adds a rule.
"""

from dataclasses import replace

import numpy as np

from kfc_core.model.arrays import Floats, Ints
from kfc_core.model.goal import RADIUS
from kfc_core.model.method import Method
from kfc_core.model.pieces import count_pieces
from kfc_core.model.result import Result
from kfc_core.notices import counted
from kfc_core.solve.centers.moves import move_centers
from kfc_core.solve.empty_rows import Inhabited
from kfc_core.solve.no_plan import NoPlanError
from kfc_core.solve.people.assignment.flow import Flow
from kfc_core.solve.people.assignment.fractional import assign
from kfc_core.solve.zones.first_plan import joined_up, with_new_zones

EMPTY_COST = 1e-6  # of a typical cost: enough to keep an empty area where it was
RADIUS_PROBES = 7
PROBE_EFFORT = 0.2
SKETCH_EFFORT = 0.08


def in_one_piece(relaxed: Result, method: Method, centers_may_move: bool) -> Result:
    """`relaxed` has every row, the empty ones too."""
    search = _Search(relaxed, method.seed)
    result, effort = relaxed, SKETCH_EFFORT if method.is_sketch else 1.0
    if (search.pieces(relaxed.labels) > search.most_pieces).any():
        if centers_may_move and not method.is_sketch and (rough := search.best(SKETCH_EFFORT)):
            search = _Search(_recentered(rough), method.seed, is_zoned=True)
        if (found := search.best(effort)) is None:
            raise NoPlanError(proven=False)
        result = _recentered(found) if centers_may_move else found
    if split := int((search.pieces(result.labels) > 1).sum()):
        cause = "as it is today" if search.from_today else "since some areas touch no others"
        said = f"{counted(split, 'zone is', 'zones are each')} in several pieces, {cause}."
        return replace(result, notes=(*result.notes, said))
    return result


class _Search:
    def __init__(self, given: Result, seed: int, is_zoned: bool = False) -> None:
        problem, layout = given.problem, given.layout
        assert problem.limits.neighbors is not None
        self.problem, self.given, self.seed = problem, given, seed
        self.neighbours, self.is_zoned = problem.limits.neighbors, is_zoned
        self.trips = np.where(given.people > 0, layout.distances, 0)
        self.may_vanish = given.sizes == 0
        today = self._today()
        self.from_today = today is not None
        if today is not None:
            new = np.setdiff1d(np.flatnonzero(~self.may_vanish), today)
            self.start = with_new_zones(today, new, self.neighbours, layout.distances)
        elif is_zoned:
            self.start = given.labels
        else:
            self.start = joined_up(given.labels, self.neighbours, layout.distances, given.people)
        self.most_pieces = np.maximum(self.pieces(self.start if today is None else today), 1)

    def pieces(self, labels: Ints) -> Ints:
        return count_pieces(self.neighbours, labels, self.problem.k)

    def best(self, effort: float) -> Result | None:
        labels = self._shortest(effort) if self.problem.goal.minimax else self._cheapest(effort)
        found = [] if labels is None else [replace(self.given, labels=labels, notes=())]
        return min(found + [self.given] * self.is_zoned, key=lambda r: r.objective, default=None)

    def _cheapest(self, effort: float) -> Ints | None:
        found = self._within(self.problem.reach, self.start, effort)
        if found is None:
            return self._within(self.problem.reach, self.start, effort, insist=True)
        return found

    def _shortest(self, effort: float) -> Ints | None:
        """Bisect between the radius of split areas and that of the best plan so far."""
        best, low = self._cheapest(effort / 2), self.given.lp_radius
        for probe in range(RADIUS_PROBES):
            if best is None or (high := self.trips[best, np.arange(len(best))].max()) <= low:
                break
            reach = (low + high) / 2 if probe else low
            found = self._within(reach, best, effort * PROBE_EFFORT)
            best, low = (best, reach) if found is None else (found, low)
        return best

    def _within(
        self, reach: float, start: Ints, effort: float, insist: bool = False
    ) -> Ints | None:
        from kfc_core.solve.zones.anneal import Zoning, anneal  # it loads numba

        problem, layout = self.problem, self.given.layout
        costs = np.where(self.trips <= reach, self._costs(), np.inf)
        if not insist:  # a site stays in its own zone, unless no plan is found that way
            for zone, row in enumerate(layout.distances.argmin(axis=1)):
                if start[row] == zone and costs[zone, row] < np.inf and not self.may_vanish[zone]:
                    costs[np.arange(problem.k) != zone, row] = np.inf
        rules = problem.rules_at(layout.centers)
        loads = rules.weights[problem.groups.signature]
        zoning = Zoning(
            costs, loads, rules.limits, self.neighbours, self.most_pieces, self.may_vanish
        )
        labels = anneal(zoning, start, self.seed, effort, insist)
        return labels if labels is not None and problem.is_met(layout.centers, labels) else None

    def _costs(self) -> Floats:
        problem, layout = self.problem, self.given.layout
        costs, home = problem.costs(layout), Inhabited.of(problem).places_when_empty(layout)
        elsewhere = np.arange(problem.k)[:, None] != home
        return np.where(self.given.people == 0, elsewhere * EMPTY_COST * (costs.mean() or 1), costs)

    def _today(self) -> Ints | None:
        """Today's plan in the numbers of these centers, if they include today's sites."""
        today, centers = self.problem.today, self.given.center_indices
        if today is None or today.sites is None or not np.isin(today.sites, centers).all():
            return None
        return self.problem.changes(centers).argmin(axis=0)


def _recentered(result: Result) -> Result:
    """With each center amid its zone, and the figures that hold only on given centers redone."""
    inhabited = Inhabited.of(result.problem)
    part, goal = inhabited.problem, result.problem.goal
    labels = result.labels[result.people > 0]
    zones = Flow(labels, np.zeros(part.k, dtype=np.intp), np.eye(part.k))
    layout = move_centers(part, inhabited.layout(result.layout), zones)
    moved = replace(result, layout=inhabited.whole_layout(layout))
    tightest = assign(replace(part, goal=RADIUS), layout, nearest=False)
    cheapest = None if goal.minimax else assign(part, layout)
    if tightest is None or moved.objective >= result.objective:
        return result
    total = cheapest.priced.bound if cheapest and cheapest.priced else None
    bound = total and goal.bound_from_total(total, part.groups.population)
    return replace(moved, lp_radius=tightest.radius, bound_here=bound)
