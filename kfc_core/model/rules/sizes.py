"""The rules on a cluster's people: the fewest, the most, and equal sizes."""

import math

from kfc_core.model.arrays import Ints
from kfc_core.model.clustering import Clustering
from kfc_core.model.constants import MAX_PEOPLE
from kfc_core.model.instance import Instance
from kfc_core.model.limits import Limits
from kfc_core.model.rules.base import CountError, Dial, SizeRule
from kfc_core.notices import Remedy, counted, people_text
from kfc_core.options.kinds import Switch, Whole
from kfc_core.options.option import Option, Widget


class SizeDial(SizeRule, Dial):
    """A rule on sizes whose value is a whole number of people."""

    def is_on(self, value: int | None) -> bool:
        return bool(value)

    def shown(self, value: float) -> str:
        return str(round(value))

    def rounded(self, value: float) -> int:
        return round(value)


class SmallestSize(SizeDial):
    option = Option(
        "min_size",
        Whole(0, MAX_PEOPLE),
        label="Smallest size",
        help="fewest people in a cluster",
        title="the smallest size",
        widget=Widget("Fewest people"),
    )
    drop = "Allow any smallest size"

    def size_range(self, limits: Limits, centers: Ints, mean_size: float) -> tuple[float, float]:
        return limits[self], math.inf

    def check(self, problem: Instance) -> None:
        most = math.floor(problem.mean_size + 1e-9)
        if self.value(problem) > most:
            raise CountError(
                f"The smallest size (min_size, --min-size) is {self.value(problem):,}, but "
                f"{_people_in_clusters(problem)} allow at most {most:,}.",
                f"Lower it to {most:,}.",
                self.remedy(most),
                _other_k(problem, math.floor(problem.groups.population / self.value(problem))),
            )

    def needed(self, clustering: Clustering) -> float:
        return float(clustering.sizes.min())

    def notch(self, problem: Instance, needed: float) -> float:
        return -1

    def label(self, value: float) -> str:
        return f"Lower the smallest size to {value:,}"

    def sentence(self, setting: int, unit: str) -> str:
        return f"Each cluster has at least {people_text(setting)}."

    def brief(self, setting: int) -> str:
        return f"at least {people_text(setting)}"


class LargestSize(SizeDial):
    option = Option(
        "max_size",
        Whole(1, MAX_PEOPLE),
        label="Largest size",
        help="most people in a cluster",
        title="the largest size",
        widget=Widget("Most people"),
    )
    drop = "Allow any largest size"

    def size_range(self, limits: Limits, centers: Ints, mean_size: float) -> tuple[float, float]:
        return 0, limits[self]

    def check(self, problem: Instance) -> None:
        largest_row = problem.groups.weight.max()
        least = math.ceil(max(problem.mean_size, largest_row) - 1e-9)
        if self.value(problem) < least:
            everyone = _people_in_clusters(problem)
            if problem.groups.are_areas:
                everyone += ", with no row split,"
            raise CountError(
                f"The largest size (max_size, --max-size) is {self.value(problem):,}, but "
                f"{everyone} need at least {least:,}.",
                f"Raise it to {least:,}.",
                self.remedy(least),
                _other_k(problem, math.ceil(problem.groups.population / self.value(problem))),
            )

    def needed(self, clustering: Clustering) -> float:
        return float(clustering.sizes.max())

    def notch(self, problem: Instance, needed: float) -> float:
        return 1

    def label(self, value: float) -> str:
        return f"Raise the largest size to {value:,}"

    def sentence(self, setting: int, unit: str) -> str:
        return f"No cluster has over {people_text(setting)}."

    def brief(self, setting: int) -> str:
        return f"at most {people_text(setting)}"


class EqualSizes(SizeRule):
    option = Option(
        "equal_sizes",
        Switch(),
        label="Equal sizes",
        help="sizes differ by at most one",
        title="equal sizes",
        widget=Widget("Equal sizes", "They may differ by one person."),
    )
    drop = "Let sizes differ"

    def size_range(self, limits: Limits, centers: Ints, mean_size: float) -> tuple[float, float]:
        return math.floor(mean_size + 1e-9), math.ceil(mean_size - 1e-9)

    def sentence(self, setting: bool, unit: str) -> str:
        return "Sizes differ by at most one person."


def _people_in_clusters(problem: Instance) -> str:
    return f"{people_text(problem.groups.population)} in {counted(problem.k, 'cluster')}"


def _other_k(problem: Instance, k: int) -> Remedy | None:
    """The offer of k clusters. There is none where today's sites set k."""
    if problem.takes_k_from_today:
        return None
    return Remedy(f"Make {counted(k, 'cluster')}", {"k": k}, f"-k {k}")


SMALLEST_SIZE = SmallestSize()
LARGEST_SIZE = LargestSize()
EQUAL_SIZES = EqualSizes()
