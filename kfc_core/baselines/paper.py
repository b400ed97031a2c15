"""KFC exactly as published: greedy centers, bisection to epsilon, random rounding."""

import numpy as np

from kfc_core.baselines.literal import literal_search, usual_epsilon
from kfc_core.model.problem import Problem
from kfc_core.model.result import Result
from kfc_core.solve.centers.start import make_start
from kfc_core.solve.people.rounding.iterative import round_randomly


def solve(problem: Problem, seed: int, epsilon: float | None = None) -> Result:
    start = make_start(problem, "greedy", seed)
    flow, radius, trace = literal_search(
        problem, start.layout, epsilon or usual_epsilon(start.layout)
    )
    labels = round_randomly(flow, np.random.default_rng([seed, 1]))
    return Result(problem, start.layout, labels, radius, start.spread, trace=trace)
