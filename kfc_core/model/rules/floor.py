"""At least a given share of every group is within reach of its site."""

import math
from collections.abc import Sequence

import numpy as np

from kfc_core.errors import InputError
from kfc_core.model.arrays import Floats
from kfc_core.model.clustering import Clustering
from kfc_core.model.instance import Instance
from kfc_core.model.layout import Layout
from kfc_core.model.rules.base import Dial
from kfc_core.model.rules.constraints import Constraints, PlanRow
from kfc_core.notices import percents
from kfc_core.options.kinds import Distance, Share
from kfc_core.options.option import Option

NOTCHES = 1000  # floors move by 0.1%

# Alone it is no rule: it says what the floor, and the coverage goal, count as within reach.
WITHIN = Option(
    "within",
    Distance(0, "a distance, such as 3"),
    label="Within reach",
    help="the longest trip that is within reach; any goal then reports reach by group",
    title="the reach",
)


class LeastCoverage(Dial):
    option = Option(
        "min_coverage",
        Share(),
        label="Floor on each group's reach",
        help="a floor: at least this share of every group is within reach, such as 0.355 or 35.5%",
        title="the floor on each group's reach",
    )
    is_sitewise = True
    drop = "Drop the floor"

    def is_on(self, value: float | None) -> bool:
        return bool(value)

    def check(self, problem: Instance) -> None:
        if problem.limits.within is None:
            raise InputError(
                "A floor on each group's reach (min_coverage, --min-coverage) needs the distance "
                "that counts as within reach (within, --within). Give it, such as 3."
            )

    def most_beyond(self, problem: Instance) -> Floats:
        """The people of each group who may be beyond reach."""
        return problem.groups.sizes * (1 - (self.value(problem) or 0))

    def constrain(self, problem: Instance, layout: Layout, constraints: Constraints) -> None:
        groups = problem.groups
        is_beyond = problem.beyond_reach(layout)
        for members, most in zip(groups.membership.T, self.most_beyond(problem), strict=True):
            in_each_row = members[groups.signature].astype(float)
            constraints.plan_rows.append(PlanRow(is_beyond, in_each_row, most))

    def holds(self, clustering: Clustering) -> bool:
        assert clustering.reached is not None
        groups = clustering.problem.groups
        beyond, _ = groups.counts(clustering.reached.astype(np.intp), 2)
        return bool((beyond <= self.most_beyond(clustering.problem) + groups.tolerance).all())

    def needed(self, clustering: Clustering) -> float:
        assert clustering.coverage is not None
        return float(np.nanmin(clustering.coverage))

    def highest_met(self, clustering: Clustering) -> float:
        """The highest floor, in whole notches, that this clustering meets."""
        return math.floor(NOTCHES * self.needed(clustering) + 1e-9) / NOTCHES

    def notch(self, problem: Instance, needed: float) -> float:
        return -1 / NOTCHES

    def label(self, value: float) -> str:
        return f"Lower the floor to {self.shown(value)}"

    def sentence(self, setting: float, unit: str) -> str:
        return f"At least {self.shown(setting)} of every group is within reach."

    def brief(self, setting: float) -> str:
        return f"a floor of {self.shown(setting)}"

    def breach(self, clustering: Clustering, names: Sequence[str]) -> str:
        assert clustering.coverage is not None
        least, floor = percents(self.needed(clustering), self.value(clustering.problem))
        group = clustering.problem.groups.names[np.nanargmin(clustering.coverage)]
        return f"it reaches {least} of “{group}”, and the floor is {floor}"


LEAST_COVERAGE = LeastCoverage()
