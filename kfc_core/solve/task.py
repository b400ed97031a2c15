"""One request to solve, as every route receives it."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

from kfc_core.model.method import Method
from kfc_core.model.problem import Problem
from kfc_core.solve.centers.start import Start, make_start
from kfc_core.solve.memory import Remember
from kfc_core.solve.reduction import Reduction


@dataclass(frozen=True, eq=False)
class Task:
    reduction: Reduction
    method: Method
    reduced_method: Method  # the same, with any given centers numbered as in the reduced problem
    remember: Remember

    @classmethod
    def of(cls, problem: Problem, method: Method, remember: Remember) -> Self:
        reduction = Reduction.of(problem)
        reduced_method = replace(method, init=reduction.reduced_init(method.init))
        return cls(reduction, method, reduced_method, remember)

    def without_priority(self) -> Self:
        whole, reduced = self.reduction.whole, self.reduction.reduced
        plain = replace(
            self.reduction, whole=whole.without_priority(), reduced=reduced.without_priority()
        )
        return replace(self, reduction=plain)

    def start_from(self, init: Any) -> Start:
        """The reduced problem's first centers, chosen in this way."""
        reduced = self.reduction.reduced.without_priority()  # so that every priority shares them
        seed = self.method.seed
        return self.remember(repr(init), lambda: make_start(reduced, init, seed))

    @cached_property
    def start(self) -> Start:
        """The first centers that the method asks for. A search starts from the refined ones."""
        return self.start_from("refined" if self.method.searches else self.reduced_method.init)
