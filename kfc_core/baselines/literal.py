"""The paper's Algorithm 1 as written, with its epsilon, modelled in PuLP."""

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
from kfc_core.solve.lp.highs import failure_message
from kfc_core.solve.lp.pulp_models import is_feasible
from kfc_core.solve.people.assignment.flow import Flow
from kfc_core.solve.people.radius.joiners import Joiners, find_joiners

MAX_TERMS = 12_000_000  # PuLP holds each coefficient as a Python object


@dataclass(frozen=True, eq=False)
class LiteralLP:
    model: Any
    variables: dict[tuple[int, int], Any]  # by (class, center)
    joiners: Joiners

    def text(self) -> str:
        """The model in the standard .lp format."""
        with TemporaryDirectory() as folder:
            path = Path(folder, "model.lp")
            self.model.writeLP(str(path))
            return path.read_text()

    def solve(self) -> Flow | None:
        if not is_feasible(self.model):
            return None
        amounts = np.zeros(self.joiners.class_in_circle.shape)
        for cell, variable in self.variables.items():
            amounts[cell] = max(variable.value(), 0)
        return Flow(self.joiners.owner, self.joiners.class_signature, amounts)


def build_literal_lp(problem: Problem, joiners: Joiners) -> LiteralLP:
    """The frequency-distributor LP. Names hold numbers only, never the user's text."""
    rules = problem.share_rows
    if joiners.variables * (len(rules.group) + 1) > MAX_TERMS:
        raise InputError(
            f"The paper-literal LP would have {joiners.variables:,} variables in "
            f"{len(rules.group)} rules each, over its limit of {MAX_TERMS:,} terms. Lower k."
        )
    model = pulp.LpProblem("frequency_distributor", pulp.LpMinimize)
    signature, reach = joiners.class_signature, joiners.class_in_circle
    x = {
        (row, center): model.add_variable(
            f"x_sig{signature[row] + 1}_J{joiners.class_joiner[row] + 1}_to{center + 1}", 0
        )
        for row, center in np.argwhere(reach).tolist()
    }
    model += 0 * next(iter(x.values()))  # any feasible point will do
    for center in range(problem.k):
        progress.report()
        rows = np.flatnonzero(reach[:, center])
        if not len(rows):
            continue
        everyone = pulp.lpSum(x[row, center] for row in rows.tolist())
        for group, sign, share in zip(rules.group, rules.sign, rules.share.tolist(), strict=True):
            members = rows[problem.groups.membership[signature[rows], group]]
            excess = pulp.lpSum(x[row, center] for row in members.tolist()) - share * everyone
            name = f"group{group + 1}_cluster{center + 1}"
            model += (excess <= 0, f"max_{name}") if sign > 0 else (excess >= 0, f"min_{name}")
    for row, size in enumerate(joiners.class_sizes.tolist()):
        shared = pulp.lpSum(x[row, center] for center in np.flatnonzero(reach[row]).tolist())
        model += shared == size, f"place_sig{signature[row] + 1}_J{joiners.class_joiner[row] + 1}"
    return LiteralLP(model, x, joiners)


def literal_search(
    problem: Problem, layout: Layout, epsilon: float
) -> tuple[Flow, float, tuple[Probe, ...]]:
    """Algorithm 1: the flow, lambda and every probe."""
    low, high = 0.0, 2 * float(layout.distances.max())
    flow = None
    trace: list[Probe] = []
    while high - low > epsilon or flow is None:
        progress.report(f"Paper-literal search: probe {len(trace) + 1}")
        radius = (low + high) / 2
        if high - low < epsilon / 1024 or not low < radius < high:
            radius = high  # as written, it never ends when the answer is the upper end
        joiners = find_joiners(layout.distances, problem.groups.signature, radius)
        flow = None if joiners.uncovered else build_literal_lp(problem, joiners).solve()
        outcome = "uncovered" if joiners.uncovered else "feasible" if flow else "infeasible"
        trace.append(Probe(low, high, radius, outcome, joiners.variables))
        if flow is None and radius == high:
            raise SolverError(failure_message("numerical trouble"))
        low, high = (radius, high) if flow is None else (low, radius)
    return flow, high, tuple(trace)


def usual_epsilon(layout: Layout) -> float:
    """The paper's 0.1 suits only its own units, so the default is 1% of the plain radius."""
    return (layout.radius or float(layout.distances.max()) or 1.0) / 100
