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
from kfc_core.model.rules.constraints import Constraints, PlanRow, ZoneRow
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
    spares_displaced = True
    is_sitewise = True
    drop = "Allow any moves"
    goal = CHANGES

    def at(self, problem: P, value: float | None) -> P:
        if value is not None and value >= 1 and self._is_share(problem):
            value = None  # a share that has grown to 1 is no limit, and not one person
        return super().at(problem, value)

    def constrain(self, problem: Instance, layout: Layout, constraints: Constraints) -> None:
        groups = problem.groups
        changes = problem.changes(layout)
        people = _counted_people(problem, layout)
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
        in_all = float(_moved(clustering) @ clustering.people)
        if in_all <= most * (1 + NOISE):
            return _breach_by_one_group(clustering)
        if clustering.problem.groups.are_whole:
            most = math.floor(most * (1 + NOISE))
        moved, allowed = head_counts(in_all, most)
        beside = " beside the displaced" if in_all < CHANGES.value(clustering) else ""
        return f"it moves {moved}{beside}, and the limit is {allowed}"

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
    spares_displaced = True
    is_sitewise = True
    drop = "Let sizes change freely"

    def constrain(self, problem: Instance, layout: Layout, constraints: Constraints) -> None:
        today, is_held = sizes_today(problem, layout, problem.home(layout))
        change = self.value(problem)
        fewest = np.where(is_held, today * (1 - change), 0)
        most = np.where(is_held, today * (1 + change), np.inf)
        if problem.limits.exempts_displaced and problem.may_displace:
            people = _counted_people(problem, layout)
            constraints.zone_rows += [ZoneRow(people, most), ZoneRow(-people, -fewest)]
        else:
            np.maximum(constraints.fewest, fewest, out=constraints.fewest)
            np.minimum(constraints.most, most, out=constraints.most)

    def holds(self, clustering: Clustering) -> bool:
        return not self.misfits(clustering)

    def misfits(self, clustering: Clustering) -> list[int]:
        """The zones whose people change by too much."""
        problem = clustering.problem
        assert clustering.home is not None
        today, is_held = sizes_today(problem, clustering.layout, clustering.home)
        most = today * (self.value(problem) + NOISE) + problem.groups.tolerance
        return np.flatnonzero(
            is_held & (np.abs(_counted_sizes(clustering) - today) > most)
        ).tolist()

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
    growth = _counted_sizes(clustering) - today
    return np.divide(growth, today, out=np.zeros(len(today)), where=is_held)


def _counted_people(problem: Instance, layout: Layout) -> Floats:
    """The people of each row, or 0 if it is exempt."""
    return np.where(problem.exempt(layout.centers), 0, problem.groups.people)


def _counted_sizes(clustering: Clustering) -> Floats:
    """Each cluster's people, without any who are exempt."""
    problem = clustering.problem
    people = _counted_people(problem, clustering.layout)
    return np.bincount(clustering.labels, people, problem.k).astype(float)


def _moved(clustering: Clustering) -> Floats:
    """For each row, 1 if it changes site and is not exempt."""
    return CHANGES.costs_borne(clustering) * ~clustering.problem.exempt(clustering.layout.centers)


def _spent(clustering: Clustering) -> float:
    """The people who count against the budget of moves: all who move, or more under a priority."""
    problem = clustering.problem
    moved = float(_moved(clustering) @ clustering.people)
    if not problem.has_priority:
        return moved
    shared = shared_mean(problem, _moved(clustering)) * problem.groups.population
    return max(moved, shared)


def _breach_by_one_group(clustering: Clustering) -> str:
    """How a plan that moves few enough in all breaks the budget under a priority."""
    problem = clustering.problem
    groups = problem.groups
    shares_moved = groups.means(_moved(clustering))
    worst = int(np.where(groups.can_be_worst, shares_moved, -1).argmax())
    budget = _most_moved(problem) / groups.population
    of_everyone = groups.mean_of_everyone(_moved(clustering))
    most = (budget - (1 - problem.priority) * of_everyone) / problem.priority
    moved, allowed = percents(shares_moved[worst], most)
    return f"it moves {moved} of “{groups.names[worst]}”, and this priority allows {allowed}"


def _most_moved(problem: Instance) -> float:
    return problem.limits.most_moved(problem.groups.population)


MOST_CHANGES = MostChanges()
SIZE_CHANGE = SizeChange()
