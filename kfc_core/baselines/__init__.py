"""The algorithms that the paper compares, and the paper's own method as written."""

from collections.abc import Callable

from kfc_core.baselines import ahmadian, bera, bercea, greedy, paper
from kfc_core.model.problem import Problem
from kfc_core.model.result import Result

BASELINES: dict[str, Callable[[Problem, int], Result]] = {
    "paper": paper.solve,
    "greedy": greedy.solve,
    "bera": bera.solve,
    "ahmadian": ahmadian.solve,
    "bercea": bercea.solve,
}
TITLES = {
    "paper": "KFC as in the paper",
    "greedy": "Greedy (no fairness)",
    "bera": "Bera et al.",
    "ahmadian": "Ahmadian et al.",
    "bercea": "Bercea et al.",
}
