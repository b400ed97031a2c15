"""KFC as published: Algorithm 1, which is in literal.py, and then random rounding."""

import numpy as np

from kfc_core.baselines.literal import fair_k_cluster
from kfc_core.model.certificates import About
from kfc_core.model.problem import Problem
from kfc_core.model.result import Result
from kfc_core.solve.people.rounding.iterative import round_randomly


def solve(problem: Problem, seed: int, epsilon: float | None = None) -> Result:
    start, flow, radius, trace = fair_k_cluster(problem, seed, epsilon)
    labels = round_randomly(flow, np.random.default_rng([seed, 1]))
    return Result(problem, start.layout, labels, radius, {About.RADIUS: start.spread}, trace=trace)
