"""The rules on a cluster's people: the fewest, the most, and equal sizes."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from kfc_core.model.arrays import Ints
from kfc_core.model.rules.base import CountError, Dial, Rule
from kfc_core.notices import counted, head_counts, listing, people_text

if TYPE_CHECKING:
    from kfc_core.model.problem import Problem
    from kfc_core.model.result import Result


class OnSizes(Rule):
    def holds(self, plan: "Result") -> bool:
        return not self._misfits(plan)

    def breach(self, plan: "Result", names: Sequence[str]) -> str:
        misfits = self._misfits(plan).items()
        return listing(
            "“{}” holds {} where it may hold at {} {}".format(
                names[zone], size, "most" if plan.sizes[zone] > limit else "least", allowed
            )
            for zone, limit in misfits
            for size, allowed in [head_counts(plan.sizes[zone], limit)]
        )

    def _misfits(self, plan: "Result") -> dict[int, float]:
        """Each cluster that is too small or too large, with the limit that it passes."""
        limits = np.clip(plan.sizes, *self.size_range(plan.problem, plan.layout.centers))
        zones = np.flatnonzero(np.abs(plan.sizes - limits) > plan.problem.groups.tolerance)
        return dict(zip(zones.tolist(), limits[zones].tolist(), strict=True))


class SizeDial(OnSizes, Dial):
    def is_on(self, value: Any) -> bool:
        return bool(value)

    def shown(self, value: float) -> str:
        return str(round(value))

    def rounded(self, value: float) -> int:
        return round(value)


class SmallestSize(SizeDial):
    name, title, drop = "min_size", "the smallest size", "Allow any smallest size"

    def check(self, problem: "Problem") -> None:
        most = math.floor(problem.groups.population / problem.k + 1e-9)
        if self.value(problem) > most:
            raise CountError(
                f"The smallest size (min_size, --min-size) is {self.value(problem):,}, but "
                f"{_shared(problem)} allow at most {most:,}.",
                f"Lower it to {most:,}{_or_k(problem, 'lower')}.",
                self.remedy(most),
            )

    def size_range(self, problem: "Problem", centers: Ints) -> tuple[float, float]:
        return self.value(problem), math.inf

    def needed(self, plan: "Result") -> float:
        return float(plan.sizes.min())

    def notch(self, problem: "Problem", needed: float) -> float:
        return -1

    def label(self, value: float) -> str:
        return f"Lower the smallest size to {value:,}"

    def sentence(self, value: int, unit: str) -> str:
        return f"Each cluster has at least {people_text(value)}."

    def brief(self, value: int) -> str:
        return f"at least {people_text(value)}"


class LargestSize(SizeDial):
    name, title, drop = "max_size", "the largest size", "Allow any largest size"

    def check(self, problem: "Problem") -> None:
        groups = problem.groups
        least = math.ceil(max(groups.population / problem.k, groups.weight.max()) - 1e-9)
        if self.value(problem) < least:
            raise CountError(
                f"The largest size (max_size, --max-size) is {self.value(problem):,}, but "
                f"{_shared(problem)}{', with no row split,' * groups.are_areas} need at least "
                f"{least:,}.",
                f"Raise it to {least:,}{_or_k(problem, 'raise')}.",
                self.remedy(least),
            )

    def size_range(self, problem: "Problem", centers: Ints) -> tuple[float, float]:
        return 0, self.value(problem)

    def needed(self, plan: "Result") -> float:
        return float(plan.sizes.max())

    def notch(self, problem: "Problem", needed: float) -> float:
        return 1

    def label(self, value: float) -> str:
        return f"Raise the largest size to {value:,}"

    def sentence(self, value: int, unit: str) -> str:
        return f"No cluster has over {people_text(value)}."

    def brief(self, value: int) -> str:
        return f"at most {people_text(value)}"


class EqualSizes(OnSizes):
    name, title, drop, off = "equal_sizes", "equal sizes", "Let sizes differ", False

    def size_range(self, problem: "Problem", centers: Ints) -> tuple[float, float]:
        mean = problem.groups.population / problem.k
        return math.floor(mean + 1e-9), math.ceil(mean - 1e-9)

    def sentence(self, value: bool, unit: str) -> str:
        return "Sizes differ by at most one person."

    def brief(self, value: bool) -> str:
        return self.title


def _shared(problem: "Problem") -> str:
    return f"{people_text(problem.groups.population)} in {counted(problem.k, 'cluster')}"


def _or_k(problem: "Problem", change: str) -> str:
    return "" if problem.goal.redraws else f", or {change} k"  # else today's sites set it


SMALLEST_SIZE, LARGEST_SIZE, EQUAL_SIZES = SmallestSize(), LargestSize(), EqualSizes()
