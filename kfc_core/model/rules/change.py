"""The rules that keep a plan near today's: how many move, and how much a zone's size changes."""

import math
from collections.abc import Sequence

import numpy as np

from kfc_core.model.arrays import Bools, Floats, Ints
from kfc_core.model.clustering import Clustering
from kfc_core.model.goals import CHANGES
from kfc_core.model.instance import Instance
from kfc_core.model.layout import Layout
from kfc_core.model.priority import shared_mean
from kfc_core.model.rules.base import NOISE, Dial, P
from kfc_core.model.rules.constraints import Constraints, PlanRow
from kfc_core.model.sharing import Sharing
from kfc_core.notices import head_counts, listing, people_text, percent, percents
from kfc_core.options.kinds import PeopleOrShare, Percentage
from kfc_core.options.option import Option, Widget


class MostChanges(Dial):
    option = Option(
        "max_changes",
        PeopleOrShare(),
        label="Most people moved",
        help="most people who change site, such as 300 or 5%",
        title="the budget of moves",
        widget=Widget(
            "How many may move?",
            "The most people whose site may differ from today's, as a share of everyone.",
        ),
    )
    needs_today = True
    drop = "Allow any moves"
    goal = CHANGES

    def at(self, problem: P, value: float | None) -> P:
        if value is not None and value >= 1 and self._is_share(problem):
            value = None  # a share that has grown to 1 is no limit, and not one person
        return super().at(problem, value)

    def constrain(self, problem: Instance, layout: Layout, constraints: Constraints) -> None:
        groups = problem.groups
        changes = problem.changes(layout)
        people = np.asarray(groups.people)
        most = _most_moved(problem) * (1 + NOISE / 2)
        most_in_all = np.floor(most) if groups.are_whole else most
        constraints.plan_rows.append(PlanRow(changes, people, most_in_all))
        if problem.has_priority:  # it must hold whichever group turns out to be the worst off
            for stake in Sharing(groups, problem.priority).row_stakes.T:
                constraints.plan_rows.append(PlanRow(changes, people * stake, most))

    def holds(self, clustering: Clustering) -> bool:
        problem = clustering.problem
        most = _most_moved(problem) * (1 + NOISE) + problem.groups.tolerance
        return _spent(clustering) <= most

    def needed(self, clustering: Clustering) -> float:
        problem = clustering.problem
        spent = _spent(clustering)
        return spent / problem.groups.population if self._is_share(problem) else spent

    def notch(self, problem: Instance, needed: float) -> float:
        return 0.001 if self._is_share(problem) else 1

    def label(self, value: float) -> str:
        return f"Let {self._who(value)} move"

    def sentence(self, setting: float, unit: str) -> str:
        return f"No more than {self._who(setting)} may change site."

    def brief(self, setting: float) -> str:
        return f"up to {self.shown(setting)} moved"

    def breach(self, clustering: Clustering, names: Sequence[str]) -> str:
        most = _most_moved(clustering.problem)
        if CHANGES.value(clustering) <= most * (1 + NOISE):
            return _breach_by_one_group(clustering)
        if clustering.problem.groups.are_whole:
            most = math.floor(most * (1 + NOISE))
        moved, allowed = head_counts(CHANGES.value(clustering), most)
        return f"it moves {moved}, and the limit is {allowed}"

    def _who(self, value: float) -> str:
        return f"{self.shown(value)} of people" if value < 1 else people_text(value)

    def _is_share(self, problem: Instance) -> bool:
        """Whether the budget is given as a share of everyone, and not in people."""
        return (self.value(problem) or 0) < 1


class SizeChange(Dial):
    option = Option(
        "max_size_change",
        Percentage(0, "a share, such as 0.15", step=0.05),
        label="Largest size change",
        help="each zone's people stay within this share of today's, such as 0.15 or 15%",
        title="the largest size change",
        widget=Widget(
            "Largest change of a zone's people (%)",
            "Up or down from today. A site that opens or closes is exempt.",
            "any, or such as 15",
        ),
    )
    needs_today = True
    drop = "Let sizes change freely"

    def constrain(self, problem: Instance, layout: Layout, constraints: Constraints) -> None:
        today, is_held = sizes_today(problem, layout, problem.home(layout))
        change = self.value(problem)
        np.maximum(constraints.fewest, today * (1 - change), out=constraints.fewest, where=is_held)
        np.minimum(constraints.most, today * (1 + change), out=constraints.most, where=is_held)

    def holds(self, clustering: Clustering) -> bool:
        return not self.misfits(clustering)

    def misfits(self, clustering: Clustering) -> list[int]:
        """The zones whose people change by too much."""
        problem = clustering.problem
        assert clustering.home is not None
        today, is_held = sizes_today(problem, clustering.layout, clustering.home)
        most = today * (self.value(problem) + NOISE) + problem.groups.tolerance
        return np.flatnonzero(is_held & (np.abs(clustering.sizes - today) > most)).tolist()

    def needed(self, clustering: Clustering) -> float:
        return float(np.abs(size_changes(clustering)).max())

    def notch(self, problem: Instance, needed: float) -> float:
        return 0.01

    def shown(self, value: float) -> str:
        return f"{value:.10g}"

    def amount(self, value: float) -> str:
        return self.option.kind.shown(value)

    def described(self, problem: Instance) -> str:
        return f"{self.title} of {self.amount(self.value(problem))} ({self.name}, {self.flag})"

    def label(self, value: float) -> str:
        return f"Let sizes change by {self.amount(value)}"

    def sentence(self, setting: float, unit: str) -> str:
        amount = self.amount(setting)
        return f"No zone in use today that stays open changes in size by over {amount}."

    def brief(self, setting: float) -> str:
        return f"sizes within {self.amount(setting)}"

    def breach(self, clustering: Clustering, names: Sequence[str]) -> str:
        changes = size_changes(clustering)
        limit = self.value(clustering.problem)
        clauses = []
        for zone in self.misfits(clustering):
            verb = "grows" if changes[zone] > 0 else "shrinks"
            change, _ = percents(abs(changes[zone]), limit)
            clauses.append(f"“{names[zone]}” {verb} by {change}")
        return f"{listing(clauses)}, and the limit is {percent(limit)}"


def sizes_today(problem: Instance, layout: Layout, home: Ints) -> tuple[Floats, Bools]:
    """Each cluster's people today, and whether it is held to them.

    A cluster that is new, or whose site has no seats, is not.
    """
    sizes = np.bincount(home + 1, problem.groups.people, problem.k + 1)[1:].astype(float)
    is_held = sizes > 0
    if problem.limits.seats is not None:
        is_held &= problem.limits.seats[layout.centers] > 0
    return sizes, is_held


def size_changes(clustering: Clustering) -> Floats:
    """Each cluster's growth, as a share of its people today; 0 if it is not held to them."""
    assert clustering.home is not None
    today, is_held = sizes_today(clustering.problem, clustering.layout, clustering.home)
    return np.divide(clustering.sizes - today, today, out=np.zeros(len(today)), where=is_held)


def _spent(clustering: Clustering) -> float:
    """The people who count against the budget of moves: all who move, or more under a priority."""
    problem = clustering.problem
    moved = CHANGES.value(clustering)
    if not problem.has_priority:
        return moved
    shared = shared_mean(problem, CHANGES.costs_borne(clustering)) * problem.groups.population
    return max(moved, shared)


def _breach_by_one_group(clustering: Clustering) -> str:
    """How a plan that moves few enough in all breaks the budget under a priority."""
    problem = clustering.problem
    groups = problem.groups
    shares_moved = groups.means(CHANGES.costs_borne(clustering))
    worst = int(np.where(groups.can_be_worst, shares_moved, -1).argmax())
    budget = _most_moved(problem) / groups.population
    of_everyone = CHANGES.value(clustering) / groups.population
    most = (budget - (1 - problem.priority) * of_everyone) / problem.priority
    moved, allowed = percents(shares_moved[worst], most)
    return f"it moves {moved} of “{groups.names[worst]}”, and this priority allows {allowed}"


def _most_moved(problem: Instance) -> float:
    return problem.limits.most_moved(problem.groups.population)


MOST_CHANGES = MostChanges()
SIZE_CHANGE = SizeChange()
