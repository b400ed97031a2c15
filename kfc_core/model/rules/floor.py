"""At least a given share of every group is within reach of its site."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from kfc_core.errors import InputError
from kfc_core.model.arrays import Floats
from kfc_core.model.layout import Layout
from kfc_core.model.rules.base import Constraints, Dial, PlanRow
from kfc_core.notices import percents

if TYPE_CHECKING:
    from kfc_core.model.problem import Problem
    from kfc_core.model.result import Result

NOTCHES = 1000  # floors move by 0.1%


class LeastCoverage(Dial):
    name, title, drop = "min_coverage", "the floor on each group's reach", "Drop the floor"

    def is_on(self, value: float | None) -> bool:
        return bool(value)

    def check(self, problem: "Problem") -> None:
        if problem.limits.within is None:
            raise InputError(
                "A floor on each group's reach (min_coverage, --min-coverage) needs the distance "
                "that counts as within reach (within, --within). Give it, such as 3."
            )

    def most_beyond(self, problem: "Problem") -> Floats:
        """The people of each group who may be beyond reach."""
        return problem.groups.sizes * (1 - (self.value(problem) or 0))

    def constrain(self, problem: "Problem", layout: Layout, constraints: Constraints) -> None:
        groups, beyond = problem.groups, problem.beyond_reach(layout)
        for members, most in zip(groups.membership.T, self.most_beyond(problem), strict=True):
            constraints.plan_rows.append(PlanRow(beyond, 1.0 * members[groups.signature], most))

    def holds(self, plan: "Result") -> bool:
        groups = plan.problem.groups
        assert plan.reached is not None
        beyond = groups.counts(1 * plan.reached, 2)[0]
        return bool((beyond <= self.most_beyond(plan.problem) + groups.tolerance).all())

    def needed(self, plan: "Result") -> float:
        assert plan.coverage is not None
        return float(np.nanmin(plan.coverage))

    def highest_met(self, plan: "Result") -> float:
        return math.floor(NOTCHES * self.needed(plan) + 1e-9) / NOTCHES

    def notch(self, problem: "Problem", needed: float) -> float:
        return -1 / NOTCHES

    def shown(self, value: float) -> str:
        return f"{100 * value:.10g}%"

    def breach(self, plan: "Result", names: Sequence[str]) -> str:
        assert plan.coverage is not None
        least, floor = percents(self.needed(plan), self.value(plan.problem))
        group = plan.problem.groups.names[np.nanargmin(plan.coverage)]
        return f"it reaches {least} of “{group}”, and the floor is {floor}"

    def label(self, value: float) -> str:
        return f"Lower the floor to {self.shown(value)}"

    def sentence(self, value: float, unit: str) -> str:
        return f"At least {self.shown(value)} of every group is within reach."

    def brief(self, value: float) -> str:
        return f"a floor of {self.shown(value)}"


LEAST_COVERAGE = LeastCoverage()
