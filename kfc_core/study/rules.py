"""What the clusters must satisfy, in the user's terms, and the problem that this states."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass

import numpy as np

from kfc_core.errors import check_type, check_whole
from kfc_core.model.bounds import Bounds, check_delta, check_share, delta_bounds, make_bounds
from kfc_core.model.groups import Groups, group_name
from kfc_core.model.options import DEFAULT_DELTA, MAX_CLUSTERS
from kfc_core.model.problem import Problem
from kfc_core.notices import FixableError, Remedy, quoted
from kfc_core.preparing.dataset import Dataset


@dataclass(frozen=True)
class GroupBound:
    """One group's own bounds. None keeps the general one."""

    column: str
    value: str
    alpha: float | None = None
    beta: float | None = None

    def __post_init__(self) -> None:
        for name in ("column", "value"):
            check_type(f"A group's {name}", getattr(self, name), (str,), "text")
        for name in ("alpha", "beta"):
            if getattr(self, name) is not None:
                check_share(f"{name} for “{self.column}: {self.value}”", getattr(self, name))


@dataclass(frozen=True)
class Rules:
    k: int = 5
    use_delta: bool = True  # else alpha and beta
    delta: float = DEFAULT_DELTA
    alpha: float = 1.0
    beta: float = 0.0
    group_bounds: tuple[GroupBound, ...] = ()

    def __post_init__(self) -> None:
        check_whole("k", self.k, 1, MAX_CLUSTERS)
        check_type("use_delta", self.use_delta, (bool,), "true or false")
        check_delta(self.delta)
        check_share("alpha", self.alpha)
        check_share("beta", self.beta)

    @property
    def own_bounds(self) -> dict[tuple[Hashable, Hashable], GroupBound]:
        """The per-group bounds, by the keys that `Groups` uses."""
        return {(bound.column, bound.value): bound for bound in self.group_bounds}

    def has_own(self, side: str, keys: Iterable[tuple[Hashable, Hashable]]) -> list[bool]:
        """For each group, whether its "alpha" or "beta" is set apart from the general one."""
        own = self.own_bounds
        return [getattr(own.get(key), side, None) is not None for key in keys]

    @property
    def bounds_text(self) -> str:
        general = f"δ = {self.delta:g}"
        if not self.use_delta:
            general = f"α = {self.alpha:g}, β = {self.beta:g}"
        return general + (" with per-group values" if self.group_bounds else "")


def problem_of(dataset: Dataset, rules: Rules) -> Problem:
    return Problem(dataset.space, dataset.groups, bounds_of(dataset.groups, rules), rules.k)


def general_bounds(groups: Groups, rules: Rules) -> Bounds:
    """What the sliders alone ask for, possible or not."""
    if rules.use_delta:
        return delta_bounds(groups, rules.delta)
    return Bounds(*(np.full(len(groups.keys), float(v)) for v in (rules.alpha, rules.beta)))


def bounds_of(groups: Groups, rules: Rules) -> Bounds:
    general = general_bounds(groups, rules)
    alpha = dict(zip(groups.keys, general.alpha, strict=True))
    beta = dict(zip(groups.keys, general.beta, strict=True))
    for own in rules.group_bounds:
        key = own.column, own.value
        if key not in alpha:
            rest = tuple(b for b in rules.group_bounds if (b.column, b.value) in alpha)
            raise FixableError(
                f"There are bounds for “{group_name(key)}”, but no such group is in use. The "
                f"groups are {quoted(groups.names, 8)}. Remove those bounds.",
                Remedy("Remove them", {"group_bounds": rest}, ""),
            )
        alpha[key] = alpha[key] if own.alpha is None else own.alpha
        beta[key] = beta[key] if own.beta is None else own.beta
    return make_bounds(groups, alpha=alpha, beta=beta)
