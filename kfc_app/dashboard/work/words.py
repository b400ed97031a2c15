"""What a message calls each choice."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from kfc_app.dashboard.work import rows
from kfc_app.dashboard.work.value import JobWork, Workspace
from kfc_core.errors import KFCError
from kfc_core.model.goals import GOALS
from kfc_core.model.groups import group_name
from kfc_core.model.result import BROUGHT, EDITED
from kfc_core.model.rules import LEAST_COVERAGE, MOST_CHANGES, RULES, SIZE_CHANGE
from kfc_core.notices import counted, listing, quoted
from kfc_core.preparing.inputs import SIDE_FILES

CHOICE_TITLES = {rule.name: rule.title for rule in RULES} | {
    "k": "k",
    "delta": "δ",
    "alpha": "α",
    "beta": "β",
    "use_delta": "bounds by δ",
    "also_bounds": "bounds on each site's shares",
    "group_bounds": "the bounds of single groups",
    "goal": "the goal",
    "focus": "the group in focus",
    "within": "the reach",
    "locks": "the locks",
    "lock": "the column of locks",
    "names": "the zones' names",
    "features": "the features",
    "categorical": "the features that are categories",
    "protected": "the protected attributes",
    "counts": "the counts of groups",
    "weight": "the column of people",
    "current": "the column of today's sites",
    "id": "the column of ids",
    "travel_cost": "the column of travel costs",
    "matches": "the columns of a join",
    "metric": "the kind of distance",
    "scale": "the scaling",
    "missing": "the codes for no value",
    "missing_as_group": "“missing” as a group",
    "merge_under": "the size under which groups are merged",
    "merge_leftover": "joining a small “Other” to the next group",
    "combine": "bounds on combinations",
    "as_labels": "taking the attributes for no counts",
    "drop_far_rows": "leaving far-off rows out",
    **{side_file.switch: f"using {side_file.noun}" for side_file in SIDE_FILES},
    "init": "how centers are chosen",
    "assignment": "who goes where",
    "search_rounds": "the rounds of the search",
    "skip_after_header": "the rows to skip after the header",
    "footer_rows": "the rows to skip at the end",
    "decimal": "the decimal mark",
    "crs": "the projection",
}
# Of the choices that are lists.
ENTRIES = {
    "keep_sites": lambda site: f"keeping {quoted([site])} open",
    "close_sites": lambda site: f"closing {quoted([site])}",
    "names": lambda pair: f"the name {quoted(pair[1:])} for {quoted(pair[:1])}",
    "features": lambda column: f"the feature {quoted([column])}",
    "categorical": lambda column: f"{quoted([column])} as categories",
    "protected": lambda column: f"protecting {quoted([column])}",
    "counts": lambda column: f"the count {quoted([column])}",
    "bands": lambda bands: f"the bands of {quoted([bands.column])}",
    "missing": lambda code: f"the code {quoted([code])} for no value",
    "matches": lambda match: f"joining by {quoted(filter(None, [match.own, match.other]))}",
    "group_bounds": lambda one: f"the bounds for {quoted([group_name((one.column, one.value))])}",
}
AMOUNTS = {
    "goal": lambda name: GOALS[name].title.lower(),
    "max_changes": MOST_CHANGES.shown,
    "max_size_change": SIZE_CHANGE.amount,
    "min_coverage": LEAST_COVERAGE.shown,
}
PLANS = {EDITED: "your edited plan", BROUGHT: "the brought plan that was open"}
MOST_LOCKS_NAMED = 3


def title_of(name: str) -> str:
    return CHOICE_TITLES.get(name) or f"the {name.replace('_', ' ')}"


def describe(name: str, parts: Sequence[Any], job: JobWork, space: Workspace) -> list[str]:
    """A phrase for each of these parts of a choice of this job; one for all of its locks."""
    if name == "locks_table" or not parts:
        return []
    if name == "plan":
        assert job.held
        return [PLANS.get(job.held.plan.origin, "the plan that you improved or opened")]
    if name == "locks":
        return [_locks(parts, job, space)]
    if name in ENTRIES:
        return [ENTRIES[name](part) for part in parts]
    return [f"{title_of(name)} ({_amount(name, parts[0], job.units.get(name, ''))})"]


def _amount(name: str, value: Any, unit: str) -> str:
    if value is None:
        return "none"
    if isinstance(value, bool):
        return "on" if value else "off"
    if name in AMOUNTS:
        return AMOUNTS[name](value)
    return quoted([value]) if isinstance(value, str) else f"{value:,.10g} {unit}".strip()


def _locks(locks: Sequence[tuple[int, str]], job: JobWork, space: Workspace) -> str:
    shown, basis = locks[:MOST_LOCKS_NAMED], job.locks_basis
    names = [f"row {number}" for number, _ in shown]
    if basis and basis.id_name:
        with suppress(KFCError, IndexError):  # the numbers will do
            column = rows.table_of(basis, space).column(basis.id_name)
            names = [quoted([cell]) for cell in column.cells(np.array([n - 1 for n, _ in shown]))]
    each = [
        f"{name} to {quoted([site])}" if site else f"{name} freed"
        for name, (_, site) in zip(names, shown, strict=True)
    ]
    if more := len(locks) - len(shown):
        each.append(f"{more:,} more")
    return f"{counted(len(locks), 'lock')} ({listing(each)})"
