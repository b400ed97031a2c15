"""Which cells of the tables of `audit/closures.py` and `audit/next_best.py` a gate shows."""

import numpy as np
import pandas as pd

from kfc_core.audit import closures, next_best
from kfc_core.audit.before import TODAY
from kfc_core.audit.closures import Movers
from kfc_core.audit.disclosure import who
from kfc_core.audit.disclosure.cells import shown_by_group
from kfc_core.audit.disclosure.gate import Gate
from kfc_core.model.arrays import Bools
from kfc_core.model.goals import CHANGES, SEGREGATION
from kfc_core.model.result import Result
from kfc_core.model.statements import Who


def shown_of_movers(result: Result, unit: str, gate: Gate) -> pd.DataFrame:
    """Whether each figure of `movers_table` is shown. The counts are asked for before the trips."""
    kinds = closures.movers(result)

    def shown_lines(people: Who) -> Bools:
        in_all = np.array([gate.shows(people)])
        if not result.problem.groups.are_protected:
            return in_all
        return np.append(in_all, shown_by_group(result, gate, people))

    def shown_trips(kind: Movers) -> Bools:
        # The two means differ by the trips of those whose trips differ.
        has_enough = _have_enough_trips(result, kind, gate)
        return has_enough & shown_lines(kind.who & who.other_trip(TODAY))

    people = np.concatenate([shown_lines(kind.who) for kind in kinds])
    trips = people & np.concatenate([shown_trips(kind) for kind in kinds])
    longer = people & np.concatenate([shown_lines(kind.who & who.LONGER_TRIP) for kind in kinds])
    shown = {closures.PEOPLE: people, closures.SHARE: people, closures.WITH_LONGER: longer}
    return pd.DataFrame(shown | dict.fromkeys(closures.trip_columns(unit), trips))


def _have_enough_trips(result: Result, kind: Movers, gate: Gate) -> Bools:
    """For each line, whether its means neither rest on few trips nor leave few out."""
    groups = result.problem.groups
    measured = closures.by_line(groups, kind.measured)
    left_out = closures.by_line(groups, kind.rows & ~kind.measured)
    return ~np.array([any(map(gate.is_few, pair)) for pair in zip(measured, left_out, strict=True)])


def shown_of_choices(result: Result, unit: str, gate: Gate) -> pd.DataFrame:
    """Whether each figure of `choices_table` is shown. The better choice is asked for first."""
    plans = next_best.choices(result)
    shown = {
        next_best.goal_column(result, unit): [_shows_goal(gate, when, plans) for when in plans],
        closures.DISPLACED: [gate.shows(who.displaced(when)) for when in plans],
        closures.OTHERS: [gate.shows(who.others_moved(when)) for when in plans],
        next_best.LONGER: [gate.shows(who.longer_trip(when)) for when in plans],
    }
    if result.problem.groups.are_protected:
        shown[next_best.MOST_DISPLACED] = [
            _shows_most_displaced(gate, when, plan) for when, plan in plans.items()
        ]
    return pd.DataFrame(shown)


def _shows_goal(gate: Gate, when: str, plans: dict[str, Result]) -> bool:
    """Whether the goal's figure of one of these plans is shown.

    Two plans' figures differ by those whom they place differently, who must not be few.
    """
    plan = plans[when]
    goal = plan.problem.goal
    if goal is CHANGES:
        return gate.shows(who.switching(when))
    if goal.is_about_reach:
        return gate.shows(who.within_reach(when))
    if goal.counts_people:  # nothing says whom such a goal counts
        return not gate.withholds
    if goal is SEGREGATION and not gate.shows(who.in_group(plan.problem.focus)):
        return False
    if when == who.THIS_PLAN:
        return gate.shows(who.EVERYONE)
    assert plan.today
    others = [plan.today, plans[who.THIS_PLAN].baseline, *plans.values()]
    return not any(_differ_by_few(gate, plan, other) for other in others)


def _differ_by_few(gate: Gate, plan: Result, other: Result) -> bool:
    differs = plan.center_indices[plan.labels] != other.center_indices[other.labels]
    differs &= plan.people > 0
    return bool(differs.any()) and not gate.can_describe(differs.astype(np.intp), 2)[1]


def _shows_most_displaced(gate: Gate, when: str, plan: Result) -> bool:
    displaced = who.displaced(when)
    found = closures.most_displaced(plan)
    if found is None:  # every group then has everyone's share
        return gate.shows(displaced) and bool(shown_by_group(plan, gate, displaced).all())
    group, _ = found
    return gate.shows(displaced, displaced.of(group), who.in_group(group))
