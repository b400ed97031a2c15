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

DRAWS = 1_000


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
        result = self.analysis.result
        epsilon = usual_epsilon(result.layout)
        _, _, trace = literal_search(result.problem, result.layout, epsilon)
        # Later probes only wait for a feasible guess to end on, and look all alike.
        return tuple(probe for probe in trace if probe.high - probe.low > epsilon)

    @cached_property
    def random_misses(self) -> Floats:
        problem, rng = self.analysis.result.problem, np.random.default_rng(0)
        fractional = assign(problem, self.analysis.result.layout)
        assert fractional is not None  # the result was rounded from it
        flow = fractional.flow
        return np.array([problem.max_violation(round_randomly(flow, rng)) for _ in range(DRAWS)])

    def placing_equations(self, cluster: int) -> list[str]:
        """Everyone who can reach this cluster must go somewhere."""
        reach, sizes = self.joiners.class_in_circle, self.joiners.class_sizes
        lines = []
        for row in self._rows(cluster):
            terms = [self._variable(row, center) for center in np.flatnonzero(reach[row]).tolist()]
            lines.append(f"{' + '.join(terms)} = {sizes[row]}")
        return lines

    def fairness_equations(self, cluster: int) -> list[str]:
        problem, rows = self.analysis.result.problem, self._rows(cluster)
        groups, bounds, lines = problem.groups, problem.bounds, []
        for group, (_, value) in enumerate(groups.keys):
            inside = [
                row for row in rows if groups.membership[self.joiners.class_signature[row], group]
            ]
            lines.append(
                f"{value} = {' + '.join(self._variable(row, cluster) for row in inside) or 0}"
            )
        lines += [f"size = {' + '.join(str(value) for _, value in groups.keys)}", ""]
        for (_, value), beta, alpha in zip(groups.keys, bounds.beta, bounds.alpha, strict=True):
            lines.append(f"{f'{beta:.3g} × size ≤ ' if beta else ''}{value} ≤ {alpha:.3g} × size")
        return lines

    def _rows(self, cluster: int) -> list[int]:
        reach = self.joiners.class_in_circle
        return sorted(np.flatnonzero(reach[:, cluster]).tolist(), key=lambda row: reach[row].sum())

    def _variable(self, row: int, cluster: int) -> str:
        signature = self.analysis.dataset.groups.signature_names[self.joiners.class_signature[row]]
        joiner = joiner_name(self.joiners.class_in_circle[row]).replace(" ", "")
        return f"{signature}{joiner}→{cluster + 1}"


@cache
def lesson_on(key: str) -> Lesson:
    example = catalogue()[key]
    analysis = example.study().analyse(example.opening.changed(init="greedy"))
    # The equations number the clusters, so the pictures do too.
    vars(analysis)["cluster_names"] = or_numbered((), analysis.result.problem.k)
    return Lesson(analysis)
