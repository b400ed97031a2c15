"""Algorithm 1 of the paper, line by line, with its linear program written in PuLP.

The paper is Harb and Lam, "KFC: A Scalable Approximation Algorithm for k-center Fair Clustering"
(NeurIPS 2020). This module is the one to read beside it, and `run_baseline("paper", ...)` runs it.
`FairKCenter` takes a faster way through the same steps. The last column says where, as a file under
kfc_core/solve/ and a name in that file. Start at its first entry.

Lines  Step                     Here               In the faster version
-----  -----------------------  -----------------  ------------------------------------------------
1      The whole algorithm      fair_k_cluster     by_radius.py: ByRadius.solve_reduced
2      Choose the centers S     fair_k_cluster     centers/greedy.py: greedy_centers
3      Measure the distances d  literal_search     people/assignment/trips.py: Trips.block
4-6    Guess a radius λ         literal_search     people/radius/search.py: smallest_radius
7-9    Is anyone farther away?  literal_search     people/radius/opening.py: radius_to_open
10     Build the LP at λ        build_literal_lp   people/assignment/growing.py: GrowingLP.offer
11     Is the LP feasible?      LiteralLP.solve    people/assignment/growing.py: GrowingLP.solve
12     If so, λ is enough       literal_search     people/radius/search.py: smallest_radius
13-14  If not, λ must rise      literal_search     people/radius/pricing.py: Pricing.widen

The `return` that follows line 14 has no number. Algorithm 1 ends with fractions of people: paper.py
then rounds them at random, and the faster version goes on in people/rounding/whole.py.

The faster version does not bisect. It starts from a radius that λ cannot be under, and the prices
of each infeasible LP prove how far that must rise. So it needs no ε, and keeps one growing LP.

This module departs from the printed algorithm in three places, each marked "Unlike the paper".
docs/method.md lists every difference of the faster version.
"""

from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pulp

from kfc_core import progress
from kfc_core.errors import InputError, SolverError
from kfc_core.model.layout import Layout
from kfc_core.model.problem import Problem
from kfc_core.model.result import Probe
from kfc_core.solve.centers.start import Start, make_start
from kfc_core.solve.lp.highs import failure_message
from kfc_core.solve.lp.pulp_models import is_feasible
from kfc_core.solve.people.assignment.flow import Flow
from kfc_core.solve.people.radius.joiners import Joiners, find_joiners

MAX_TERMS = 12_000_000  # PuLP holds each coefficient as a Python object

Variables = dict[tuple[int, int], Any]  # the LP's x, by (class, center)


def fair_k_cluster(
    problem: Problem, seed: int, epsilon: float | None = None
) -> tuple[Start, Flow, float, tuple[Probe, ...]]:
    """Line 1. Returns the centers, the LP's last solution, λ, and a record of every guess.

    `problem` holds the paper's arguments: the people C, the sites F, k, α and β.
    """
    # Line 2: choose the centers S by farthest-first traversal.
    # Unlike the paper, which walks through F, this follows its proof of the ratio 5: the farthest
    # person opens their nearest site. Without sites, the two are the same.
    start = make_start(problem, "greedy", seed)

    # Lines 3 to 14.
    epsilon = epsilon or usual_epsilon(start.layout)
    flow, radius, trace = literal_search(problem, start.layout, epsilon)
    return start, flow, radius, trace


def literal_search(
    problem: Problem, layout: Layout, epsilon: float
) -> tuple[Flow, float, tuple[Probe, ...]]:
    """Lines 3 to 14, the binary search. Returns the LP's last solution, λ, and every guess."""
    # Line 3: d holds the distance from each center to each person.
    distances = layout.distances

    # Line 4: `low` and `high` are the paper's l and r. Its flag "feasible" is `flow is not None`.
    low = 0.0
    high = 2 * float(distances.max())
    flow: Flow | None = None
    trace: list[Probe] = []

    # Line 5: go on until the range is narrow and the last guess worked.
    while high - low > epsilon or flow is None:
        progress.report(f"Paper-literal search: probe {len(trace) + 1}")

        # Line 6: `radius` is λ.
        radius = (low + high) / 2
        if high - low < epsilon / 1024 or not low < radius < high:
            # Unlike the paper, try r itself in the end. If r is the answer, no midpoint works.
            radius = high

        joiners = find_joiners(distances, problem.groups.signature, radius)
        if joiners.uncovered:
            # Lines 7 to 9: someone is farther than λ from every center, so raise l and go on.
            trace.append(Probe(low, high, radius, "uncovered", joiners.variables))
            low = _raised_low(radius, high)
            flow = None
            continue

        # Line 10: build the frequency-distributor LP.
        lp = build_literal_lp(problem, joiners)

        # Line 11: solve it.
        flow = lp.solve()
        if flow is not None:
            # Line 12: λ is enough, so lower r.
            trace.append(Probe(low, high, radius, "feasible", joiners.variables))
            high = radius
        else:
            # Lines 13 and 14: λ is too small, so raise l.
            trace.append(Probe(low, high, radius, "infeasible", joiners.variables))
            low = _raised_low(radius, high)

    # The last guess worked, so r is that λ.
    return flow, high, tuple(trace)


def _raised_low(failed_radius: float, high: float) -> float:
    """The new l of lines 8 and 14: the radius that has just failed."""
    # Unlike the paper, stop if even r fails, where it would loop forever. Impossible share bounds
    # are refused before the search, so only the solver can be at fault.
    if failed_radius == high:
        raise SolverError(failure_message("numerical trouble"))
    return failed_radius


def usual_epsilon(layout: Layout) -> float:
    """The default ε: 1% of the radius without fairness. The paper's 0.1 suits only its units."""
    return (layout.radius or float(layout.distances.max()) or 1.0) / 100


@dataclass(frozen=True, eq=False)
class LiteralLP:
    """The frequency-distributor LP at one radius."""

    model: Any  # a pulp.LpProblem
    variables: Variables
    joiners: Joiners

    def text(self) -> str:
        """The model in the standard .lp format."""
        with TemporaryDirectory() as folder:
            path = Path(folder, "model.lp")
            self.model.writeLP(str(path))
            return path.read_text()

    def solve(self) -> Flow | None:
        """Line 11: a feasible solution, or None if there is none."""
        if not is_feasible(self.model):
            return None
        amounts = np.zeros(self.joiners.class_in_circle.shape)
        for cell, variable in self.variables.items():
            amounts[cell] = max(variable.value(), 0)
        return Flow(self.joiners.owner, self.joiners.class_signature, amounts)


def build_literal_lp(problem: Problem, joiners: Joiners) -> LiteralLP:
    """Line 10: the frequency-distributor LP, with the paper's numbers for its constraints.

    A class is the paper's L(c, S', λ): the people of signature c whose centers within λ are exactly
    S'. Let x[class, j] be how many of them go to center j in S', and size[j] the sum of x[:, j].

        (1)  β[g] size[j]  <=  sum of x[class, j] over group g's classes  <=  α[g] size[j]
        (2)  sum_j x[class, j]  =  the people in the class
        (3)  x  >=  0

    Names in the model hold only numbers, never the user's text.
    """
    share_rules = len(problem.share_rows.group)
    if joiners.variables * (share_rules + 1) > MAX_TERMS:
        raise InputError(
            f"The paper-literal LP would have {joiners.variables:,} variables in "
            f"{share_rules} rules each, over its limit of {MAX_TERMS:,} terms. Lower k."
        )
    model = pulp.LpProblem("frequency_distributor", pulp.LpMinimize)
    x = _add_variables(model, joiners)
    model += 0 * next(iter(x.values()))  # a constant objective, as any feasible point will do
    _add_share_bounds(model, x, problem, joiners)
    _add_everyone_is_placed(model, x, joiners)
    return LiteralLP(model, x, joiners)


def _add_variables(model: Any, joiners: Joiners) -> Variables:
    """Constraint (3): a variable of at least 0 for each class and each center within λ of it."""
    return {
        (row, center): model.add_variable(f"x_{_class_name(joiners, row)}_to{center + 1}", 0)
        for row, center in np.argwhere(joiners.class_in_circle).tolist()
    }


def _add_share_bounds(model: Any, x: Variables, problem: Problem, joiners: Joiners) -> None:
    """Constraint (1). An α of 1 or a β of 0 cannot bind, and gets no row."""
    rules = problem.share_rows
    in_circle = joiners.class_in_circle
    for center in range(problem.k):
        progress.report()
        classes = np.flatnonzero(in_circle[:, center])
        if not len(classes):
            continue
        size = pulp.lpSum(x[row, center] for row in classes.tolist())
        for group, sign, share in zip(rules.group, rules.sign, rules.share.tolist(), strict=True):
            in_group = classes[problem.groups.membership[joiners.class_signature[classes], group]]
            excess = pulp.lpSum(x[row, center] for row in in_group.tolist()) - share * size
            name = f"group{group + 1}_cluster{center + 1}"
            if sign > 0:
                model += excess <= 0, f"max_{name}"
            else:
                model += excess >= 0, f"min_{name}"


def _add_everyone_is_placed(model: Any, x: Variables, joiners: Joiners) -> None:
    """Constraint (2)."""
    in_circle = joiners.class_in_circle
    for row, people in enumerate(joiners.class_sizes.tolist()):
        placed = pulp.lpSum(x[row, center] for center in np.flatnonzero(in_circle[row]).tolist())
        model += placed == people, f"place_{_class_name(joiners, row)}"


def _class_name(joiners: Joiners, row: int) -> str:
    return f"sig{joiners.class_signature[row] + 1}_J{joiners.class_joiner[row] + 1}"
