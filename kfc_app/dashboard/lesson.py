"""What the Learn page shows, computed by the real core."""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from kfc_app.examples import catalogue
from kfc_app.figures.joiners import joiner_name
from kfc_app.figures.naming import or_numbered
from kfc_core.audit.regions import Regions, telling_centers
from kfc_core.baselines.literal import build_literal_lp, literal_search, usual_epsilon
from kfc_core.model.arrays import Floats
from kfc_core.model.result import Probe
from kfc_core.solve.people.assignment.fractional import assign
from kfc_core.solve.people.radius.joiners import Joiners, find_joiners
from kfc_core.solve.people.rounding.iterative import round_randomly
from kfc_core.study.analysis import Analysis

DRAWS = 1_000  # of the paper's random rounding
WHO_PAYS = "who_pays"  # the example of the step on the priority, which needs minorities


@dataclass(frozen=True, eq=False)
class Lesson:
    analysis: Analysis  # on greedy centers, as in the paper

    def joiners_at(self, radius: float) -> Joiners:
        result = self.analysis.result
        return find_joiners(result.layout.distances, result.problem.groups.signature, radius)

    def regions_at(self, radius: float) -> Regions:
        result = self.analysis.result
        return Regions(result, telling_centers(result), radius, self.analysis.cluster_names)

    @cached_property
    def joiners(self) -> Joiners:
        return self.joiners_at(self.analysis.result.lp_radius)

    @cached_property
    def lp_file(self) -> str:
        return build_literal_lp(self.analysis.result.problem, self.joiners).text()

    @cached_property
    def probes(self) -> tuple[Probe, ...]:
        """The guesses of the paper's binary search for λ."""
        result = self.analysis.result
        epsilon = usual_epsilon(result.layout)
        _, _, trace = literal_search(result.problem, result.layout, epsilon)
        # Later probes only wait for a feasible guess to end on, and look all alike.
        return tuple(probe for probe in trace if probe.high - probe.low > epsilon)

    @cached_property
    def random_misses(self) -> Floats:
        """The largest violation in each of many draws of the paper's random rounding."""
        problem = self.analysis.result.problem
        rng = np.random.default_rng(0)
        fractional = assign(problem, self.analysis.result.layout)
        assert fractional is not None  # the result was rounded from it
        flow = fractional.flow
        return np.array([problem.max_violation(round_randomly(flow, rng)) for _ in range(DRAWS)])

    def placing_equations(self, cluster: int) -> list[str]:
        """The equations by which everyone in this cluster's circle goes somewhere."""
        joiners = self.joiners
        equations = []
        for class_ in self._classes_near(cluster):
            centers = np.flatnonzero(joiners.class_in_circle[class_]).tolist()
            total = " + ".join(self._variable(class_, center) for center in centers)
            equations.append(f"{total} = {joiners.class_sizes[class_]}")
        return equations

    def fairness_equations(self, cluster: int) -> list[str]:
        """The cluster's people of each group, its size, and then the bounds on each group."""
        problem = self.analysis.result.problem
        names = [str(value) for _, value in problem.groups.keys]
        lines = [f"{name} = {self._people_of(group, cluster)}" for group, name in enumerate(names)]
        lines += [f"size = {' + '.join(names)}", ""]
        for name, beta, alpha in zip(names, problem.bounds.beta, problem.bounds.alpha, strict=True):
            at_least = f"{beta:.3g} × size ≤ " if beta else ""
            lines.append(f"{at_least}{name} ≤ {alpha:.3g} × size")
        return lines

    def _people_of(self, group: int, cluster: int) -> str:
        """The sum of the variables that send people of this group to this cluster."""
        is_member = self.analysis.result.problem.groups.membership[:, group]
        variables = [
            self._variable(class_, cluster)
            for class_ in self._classes_near(cluster)
            if is_member[self.joiners.class_signature[class_]]
        ]
        return " + ".join(variables) or "0"

    def _classes_near(self, cluster: int) -> list[int]:
        """The classes in this cluster's circle, with those in the fewest circles first.

        A class is the people of one joiner and one signature.
        """
        in_circle = self.joiners.class_in_circle
        classes = np.flatnonzero(in_circle[:, cluster]).tolist()
        return sorted(classes, key=lambda class_: in_circle[class_].sum())

    def _variable(self, class_: int, cluster: int) -> str:
        """The name of the variable for this class's people who go to this cluster."""
        signatures = self.analysis.dataset.groups.signature_names
        signature = signatures[self.joiners.class_signature[class_]]
        joiner = joiner_name(self.joiners.class_in_circle[class_]).replace(" ", "")
        return f"{signature}{joiner}→{cluster + 1}"


@cache
def lesson_on(key: str) -> Lesson:
    example = catalogue()[key]
    analysis = example.study().analyse(example.opening.changed(init="greedy"))
    # The equations number the clusters, so the pictures do too.
    vars(analysis)["cluster_names"] = or_numbered((), analysis.result.problem.k)
    return Lesson(analysis)


@cache
def shared_out(priority: float) -> Analysis:
    """The example of who pays, solved with this priority to the worst-off group."""
    example = catalogue()[WHO_PAYS]
    return example.study().analyse(example.opening.changed(priority=priority))
