"""The rules that keep a plan near today's: how many move, and how much a zone's size changes."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from kfc_core.errors import InputError
from kfc_core.model.arrays import Bools, Floats, Ints
from kfc_core.model.goals import CHANGES
from kfc_core.model.layout import Layout
from kfc_core.model.rules.base import NOISE, Constraints, Dial, PlanRow
from kfc_core.notices import head_counts, listing, people_text, percent, percents

if TYPE_CHECKING:
    from kfc_core.model.problem import Problem
    from kfc_core.model.result import Result


class AgainstToday(Dial):
    def check(self, problem: "Problem") -> None:
        if problem.today is None:
            raise InputError(
                f"{self.title.capitalize()} ({self.name}, {self.flag}) is measured against "
                "today's plan. Give each row's site today (current, --current)."
            )


class MostChanges(AgainstToday):
    name, title, drop, goal = "max_changes", "the budget of moves", "Allow any moves", CHANGES

    def constrain(self, problem: "Problem", layout: Layout, constraints: Constraints) -> None:
        most = problem.limits.most_moved(problem.groups.population) * (1 + NOISE / 2)
        people = np.asarray(problem.groups.people)
        most = np.floor(most) if problem.groups.are_whole else most
        constraints.plan_rows.append(PlanRow(problem.changes(layout), people, most))

    def holds(self, plan: "Result") -> bool:
        most = plan.problem.limits.most_moved(plan.problem.groups.population)
        return CHANGES.value(plan) <= most * (1 + NOISE)

    def at(self, problem: "Problem", value: float | None) -> "Problem":
        """A share that has grown to 1 is no limit, not one person."""
        is_everyone = value is not None and self._is_share(problem) and value >= 1
        return super().at(problem, None if is_everyone else value)

    def needed(self, plan: "Result") -> float:
        moved, problem = CHANGES.value(plan), plan.problem
        return moved / problem.groups.population if self._is_share(problem) else moved

    def notch(self, problem: "Problem", needed: float) -> float:
        return 0.001 if self._is_share(problem) else 1

    def shown(self, value: float) -> str:
        return f"{100 * value:.10g}%" if value < 1 else f"{value:.10g}"

    def label(self, value: float) -> str:
        return f"Let {self._who(value)} move"

    def sentence(self, value: float, unit: str) -> str:
        return f"No more than {self._who(value)} may change site."

    def breach(self, plan: "Result", names: Sequence[str]) -> str:
        most = plan.problem.limits.most_moved(plan.problem.groups.population)
        most = math.floor(most * (1 + NOISE)) if plan.problem.groups.are_whole else most
        moved, allowed = head_counts(CHANGES.value(plan), most)
        return f"it moves {moved}, and the limit is {allowed}"

    def brief(self, value: float) -> str:
        return f"up to {self.shown(value)} moved"

    def _who(self, value: float) -> str:
        return f"{self.shown(value)} of people" if value < 1 else people_text(value)

    def _is_share(self, problem: "Problem") -> bool:
        return (self.value(problem) or 0) < 1


class SizeChange(AgainstToday):
    name, title, drop = "max_size_change", "the largest size change", "Let sizes change freely"

    def constrain(self, problem: "Problem", layout: Layout, constraints: Constraints) -> None:
        today, held = sizes_today(problem, layout, problem.home(layout))
        change = self.value(problem)
        np.maximum(constraints.fewest, today * (1 - change), out=constraints.fewest, where=held)
        np.minimum(constraints.most, today * (1 + change), out=constraints.most, where=held)

    def needed(self, plan: "Result") -> float:
        return float(np.abs(size_changes(plan)).max())

    def holds(self, plan: "Result") -> bool:
        return self.needed(plan) <= self.value(plan.problem) + NOISE

    def notch(self, problem: "Problem", needed: float) -> float:
        return 0.01

    def amount(self, value: float) -> str:
        return f"{100 * value:.10g}%"

    def described(self, problem: "Problem") -> str:
        return f"{self.title} of {self.amount(self.value(problem))} ({self.name}, {self.flag})"

    def label(self, value: float) -> str:
        return f"Let sizes change by {self.amount(value)}"

    def sentence(self, value: float, unit: str) -> str:
        return f"No zone in use today that stays open changes in size by over {self.amount(value)}."

    def breach(self, plan: "Result", names: Sequence[str]) -> str:
        changes, limit = size_changes(plan), self.value(plan.problem)
        zones = (
            f"“{names[zone]}” {'grows' if changes[zone] > 0 else 'shrinks'} by "
            + percents(abs(changes[zone]), limit)[0]
            for zone in np.flatnonzero(np.abs(changes) > limit + NOISE).tolist()
        )
        return f"{listing(zones)}, and the limit is {percent(limit)}"

    def brief(self, value: float) -> str:
        return f"sizes within {self.amount(value)}"


def sizes_today(problem: "Problem", layout: Layout, home: Ints) -> tuple[Floats, Bools]:
    """Of each cluster; and whether it counts, as one that is new or has no seats does not."""
    sizes = np.bincount(home + 1, problem.groups.people, problem.k + 1)[1:].astype(float)
    seats = problem.limits.seats
    return sizes, (sizes > 0) & (True if seats is None else seats[layout.centers] > 0)


def size_changes(plan: "Result") -> Floats:
    """Each cluster's growth, as a share of its people today; 0 where that does not count."""
    assert plan.home is not None
    today, held = sizes_today(plan.problem, plan.layout, plan.home)
    return np.divide(plan.sizes - today, today, out=np.zeros(len(today)), where=held)


MOST_CHANGES, SIZE_CHANGE = MostChanges(), SizeChange()
