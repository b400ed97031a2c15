"""The best whole rows on given centers: bound, search, and prove what can be proven cheaply.

The paper's limits on violation do not cover rows of many people, so the bounds are met exactly,
or the answer says that they are not.

program.py states the problem, and relaxation.py bounds it. shortest.py solves it for the radius
goal, and cheapest.py for the other goals.
"""

from dataclasses import replace

import numpy as np

from kfc_core.model.arrays import Ints
from kfc_core.model.goals.base import Objective
from kfc_core.model.layout import Layout
from kfc_core.model.method import Method
from kfc_core.model.problem import Problem
from kfc_core.model.rules.constraints import PlanRow
from kfc_core.solve.areas.cheapest import Placer
from kfc_core.solve.areas.program import Program, at
from kfc_core.solve.areas.relaxation import Relaxation, relax
from kfc_core.solve.areas.shortest import with_smallest_radius
from kfc_core.solve.memory import Remember, forget
from kfc_core.solve.rounded import Rounded


def place_whole_rows(
    problem: Problem,
    layout: Layout,
    method: Method,
    floor: float = 0.0,
    known: Ints | None = None,
    remember: Remember = forget,
) -> Rounded:
    """Give each row one of these centers, as the goal and the rules ask, or raise NoPlanError.

    The radius is known to be at least `floor`. `known` are labels to beat, and to start from if the
    method resumes.
    """
    program = Program.of(problem, layout)
    placer = Placer(method, remember, known if method.resumes else None)
    if problem.goal.minimax:
        return with_smallest_radius(placer, program, floor, known)
    relaxed = relax(program)
    found = placer.cheapest(relaxed, known)
    if found.labels is None:
        return placer.nearly_fair([relaxed], found.bound == np.inf)
    bound = min(program.tightened(found.bound), program.total(found.labels))
    return Rounded(found.labels, program.unguarded(bound))


def tidied(problem: Problem, layout: Layout, labels: Ints, method: Method) -> Ints:
    """Labels that are no worse, with a shorter border. Ones that miss a rule are left alone."""
    program = Program.of(problem, layout)
    if problem.goal.minimax:
        program = program.within(at(layout.distances, labels)[program.people > 0].max())
    if problem.sharing:
        program = program.by_plain_total(labels)
    return Placer(method).tidied(Relaxation.around(program, labels), labels)


def with_shorter_trips(problem: Problem, layout: Layout, labels: Ints, method: Method) -> Ints:
    """Labels with less distance in all, which leave no more people beyond reach than these."""
    if np.array_equal(labels, layout.nearest):
        return labels
    program = Program.of(problem, layout)
    assert program.objective.ties is not None
    no_more = PlanRow(problem.beyond_reach(layout), program.people, program.total(labels))
    rules = replace(program.rules, plan_rows=[*program.rules.plan_rows, no_more])
    by_trips = replace(program, objective=Objective(program.objective.ties), rules=rules)
    shorter = Placer(method.quick()).cheapest(relax(by_trips), labels).labels
    return labels if shorter is None else shorter
