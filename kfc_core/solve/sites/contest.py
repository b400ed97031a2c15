"""The choices of sites on which whole rows have been placed, and which of them is best."""

import math
from contextlib import nullcontext
from dataclasses import dataclass, replace

import numpy as np

from kfc_core import progress
from kfc_core.model.constants import FEW_ROUNDS
from kfc_core.model.layout import Layout
from kfc_core.model.method import Method
from kfc_core.model.result import Result
from kfc_core.solve.areas.program import Program
from kfc_core.solve.areas.rounds import GAP
from kfc_core.solve.drafts import viewing
from kfc_core.solve.memory import Remember
from kfc_core.solve.no_plan import NoPlanError
from kfc_core.solve.placed import placed_on


@dataclass(frozen=True, eq=False)
class Choice:
    layout: Layout
    bound: float  # on the program's total there, or on the radius


@dataclass(frozen=True, eq=False)
class Entry:
    choice: Choice
    result: Result | None
    value: float  # of its plan, in the units of the choice's bound; infinite if it has none
    bound: float  # proven on the goal's figure there

    @property
    def rank(self) -> tuple[float, ...]:
        return self.result.rank if self.result else (np.inf,)


class Contest:
    """The `guide` gives the problem, and labels to beat on its own centers."""

    def __init__(self, guide: Result, wanted: int, remember: Remember) -> None:
        self.guide = guide
        self.remember = remember
        self.wanted = wanted  # how many plans, each on other sites
        self.entries: list[Entry] = []

    @property
    def results(self) -> list[Result]:
        """The best plans, as many as are wanted."""
        return [entry.result for entry in self._ranked() if entry.result][: self.wanted]

    def ceiling(self) -> float:
        """The bound under which a choice may be clearly among those that are wanted."""
        values = sorted(entry.value for entry in self.entries)
        return values[self.wanted - 1] * (1 - GAP) if len(values) >= self.wanted else np.inf

    def enter_briefly(self, choice: Choice, method: Method) -> None:
        """Place whole rows by one round; and by a few, if a full method finds nothing in one."""
        self.enter(choice, method if method.is_quick else method.quick())
        entry = self.entries[-1]
        may_have_plan = entry.result is None and entry.bound < np.inf
        if may_have_plan and self.guide.problem.limits.on_shape and not method.is_quick:
            self.entries.pop()
            self.enter(choice, replace(method.quick(), search_rounds=FEW_ROUNDS))

    def enter(self, choice: Choice, method: Method, known: Result | None = None) -> None:
        """Place whole rows on this choice. `known` is a plan there, to beat."""
        problem, layout = self.guide.problem, choice.layout
        if known is None and layout.is_like(self.guide.layout):
            known = self.guide
        program = Program.of(problem, layout)
        bound = as_goal(program, choice.bound) if problem.is_sitewise else 0.0
        start = Result(problem, layout, known.labels if known else layout.nearest, choice.bound)
        try:
            result = replace(placed_on(start, method, self.remember), lp_radius=math.nan)
        except NoPlanError as failure:
            self.entries.append(Entry(choice, None, np.inf, np.inf if failure.proven else bound))
            return
        value = result.radius if problem.goal.minimax else program.total(result.labels)
        self.entries.append(Entry(choice, result, value, max(bound, result.bound_here or 0.0)))

    def search_in_full(self, finalists: int, method: Method) -> None:
        """Place so many of the best choices again, by this method, if they could still win."""
        hopeful = [entry for entry in self._ranked() if entry.bound < np.inf]
        for entry in hopeful[:finalists]:
            best = self._ranked()[0]
            failed_twice = entry.result is None and self.guide.problem.limits.on_shape
            cannot_win = failed_twice or entry.choice.bound >= best.value
            if progress.must_stop() or (entry is not best and cannot_win):
                continue
            self.entries.remove(entry)
            with nullcontext() if entry is best else viewing(None):  # a draft must be the leader's
                self.enter(entry.choice, method, entry.result)

    def _ranked(self) -> list[Entry]:
        return sorted(self.entries, key=lambda entry: entry.rank)


def as_goal(program: Program, bound: float) -> float:
    """A bound on the goal's figure, from a choice's."""
    problem = program.problem
    if problem.goal.minimax or bound == np.inf:
        return bound
    return problem.goal.bound(problem, program.unguarded(program.tightened(bound)))
