"""Gonzalez's greedy k-center: within twice the best radius, and blind to groups."""

from kfc_core.model.certificates import About
from kfc_core.model.problem import Problem
from kfc_core.model.result import Result
from kfc_core.solve.centers.start import make_start


def solve(problem: Problem, seed: int) -> Result:
    start = make_start(problem, "greedy", seed)
    layout = start.layout
    return Result(problem, layout, layout.nearest, layout.radius, {About.RADIUS: start.spread})
