"""The limits that every zone of a program has: on its shares, its size, and any `ZoneRow`."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from kfc_core.model.arrays import Floats, Ints
from kfc_core.model.problem import Problem
from kfc_core.model.rules.constraints import Constraints, RowName


@dataclass(frozen=True, eq=False)
class ZoneRules:
    """For each zone j and rule r, the ``loads[kind[i], r]`` of its rows i are at most its limit."""

    loads: Floats  # kinds x rules: what one row adds
    kind: Ints  # of each row: its signature, unless some rule tells such rows apart
    limits: Floats  # zones x rules
    names: list[RowName]

    @classmethod
    def of(cls, problem: Problem, rules: Constraints, soft_loads: list[Floats]) -> Self:
        """The soft rules come first, and then those on shares."""
        groups = problem.groups
        loads = [*soft_loads, *problem.share_rows.weights.T]
        limits = [np.zeros(problem.k) for _ in loads]
        names = [("mix", number) for number in range(len(loads))]
        if rules.most.min() < groups.population:
            loads.append(groups.weight)
            limits.append(np.minimum(rules.most, groups.population))
            names.append(("most", 0))
        if rules.fewest.any():
            loads.append(-groups.weight)
            limits.append(-rules.fewest)
            names.append(("fewest", 0))

        kind, kinds = groups.signature, groups.signature_count
        if rules.zone_rows:
            loads = [load[kind] for load in loads] + [row.weights for row in rules.zone_rows]
            limits += [np.minimum(row.limits, row.weights.clip(0).sum()) for row in rules.zone_rows]
            names += rules.zone_names
            kind, kinds = np.arange(problem.n), problem.n
        by_kind = np.reshape(loads, (-1, kinds)).T
        return cls(by_kind, kind, np.reshape(limits, (-1, problem.k)).T, names)
