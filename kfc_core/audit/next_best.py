"""The choice of sites to close beside the next best ones."""

import numpy as np
import pandas as pd

from kfc_core.audit.closures import (
    DISPLACED,
    OTHERS,
    most_displaced,
    movers,
    site_changes,
    site_list,
)
from kfc_core.audit.disclosure import who
from kfc_core.model.result import Result
from kfc_core.model.rules import LOCKS
from kfc_core.model.statements import public
from kfc_core.notices import listing, people_text, percent, shorten
from kfc_core.preparing.dataset import Dataset

# The columns of `choices_table`, but for the goal's and those of the two kinds who move.
CHOICE = "Choice"
CLOSES = "Closes"
OPENS = "Opens"
LONGER = "People with a longer trip"
MOST_DISPLACED = "Group displaced most"
NOT_KEPT = (
    "The next best choices come with a fresh solve. This plan was edited, brought or saved, so "
    "they are not listed."
)


def choices(result: Result) -> dict[str, Result]:
    """The result and then its runners-up, by the name that reads after their figures."""
    others = {who.choice(rank): other for rank, other in enumerate(result.runners_up, 2)}
    return {who.THIS_PLAN: result} | others


def choices_table(dataset: Dataset, result: Result) -> pd.DataFrame:
    """A line for each of `choices`."""
    groups = result.problem.groups
    lines = []
    for rank, plan in enumerate(choices(result).values(), 1):
        closed, opened = site_changes(dataset, plan)
        displaced, others = movers(plan)
        lines.append(
            {
                CHOICE: "1 (this plan)" if rank == 1 else str(rank),
                CLOSES: site_list(closed),
                OPENS: site_list(opened),
                goal_column(result, dataset.unit): plan.plain_objective,
                DISPLACED: groups.people_in(displaced.rows),
                OTHERS: groups.people_in(others.rows),
                LONGER: groups.people_in(displaced.longer | others.longer),
                MOST_DISPLACED: _most_displaced_cell(plan),
            }
        )
    table = pd.DataFrame(lines)
    if not any(table[OPENS]):
        table = table.drop(columns=OPENS)
    return table if groups.are_protected else table.drop(columns=MOST_DISPLACED)


def goal_column(result: Result, unit: str) -> str:
    goal = result.problem.goal
    return goal.measure + goal.unit_suffix(unit)


def _most_displaced_cell(result: Result) -> str:
    found = most_displaced(result)
    if found is None:
        return "none"
    group, share = found
    groups = result.problem.groups
    size = people_text(groups.sizes[group])
    return f"{shorten(groups.names[group], 40)} ({percent(share)} of its {size})"


def choices_note(result: Result) -> str:
    """How to read `choices_table`."""
    order = "by the goal"
    if result.problem.shares_cost:
        order += " and the priority, so its figure over everyone may be out of order"
    return (
        f"These are the best that the search found, {order}. A choice that is not listed may beat "
        "them. Each is a whole plan within the same rules, which a longer search may improve."
    )


def only_choice_sentence(result: Result) -> str:
    """Says that locks or kept sites leave just as many sites as must close. Else it is empty."""
    problem = result.problem
    if result.origin or not (problem.limits.close_any and problem.today):
        return ""
    unkept = np.setdiff1d(problem.usable_sites, problem.limits.keep)
    locks = LOCKS.value(problem)
    free = np.setdiff1d(unkept, locks.sites) if locks else unkept
    if len(free) != problem.limits.close_any:
        return ""
    if len(free) == len(unkept):
        reason = "all the other sites must stay open"
    elif np.isin(problem.limits.keep, problem.today.used_sites).any():
        reason = "all the other sites must stay open or have people locked to them"
    else:
        reason = "locks keep all the other sites open"
    these = "this one" if len(result.closed_sites) == 1 else "these"
    return public(f"There was no choice: {reason}, so only {these} can close.")


def no_choices_note(result: Result) -> str:
    """What stands in for `choices_table` where the result has no runners-up."""
    problem = result.problem
    assert problem.today
    narrowing = []
    if np.isin(problem.limits.keep, problem.today.used_sites).any():
        narrowing.append("the sites that must stay open")
    if LOCKS in problem.rules:
        narrowing.append("the locks")
    note = "No other choice is listed, but others may be possible."
    return f"{note} The choice is narrowed by {listing(narrowing)}." if narrowing else note
