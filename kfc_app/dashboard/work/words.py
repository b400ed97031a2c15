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
from kfc_core.notices import counted, listing, quoted
from kfc_core.options.kinds import Percentage
from kfc_core.preparing.inputs import SIDE_FILES
from kfc_core.study.settings import option_named

# For each choice that is a list: the words for one of its entries.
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
    "group_bounds": lambda bound: (
        f"the bounds for {quoted([group_name((bound.column, bound.value))])}"
    ),
}
PLANS = {EDITED: "your edited plan", BROUGHT: "the brought plan that was open"}
MOST_LOCKS_NAMED = 3


def title_of(name: str) -> str:
    """What a sentence calls the setting of this name."""
    if option := option_named(name):
        return option.title
    for side_file in SIDE_FILES:
        if side_file.switch == name:
            return f"using {side_file.noun}"
    return f"the {name.replace('_', ' ')}"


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
    if name == "goal":
        return GOALS[value].title.lower()
    option = option_named(name)
    if option and isinstance(option.kind, Percentage):
        return option.kind.shown(value)
    return quoted([value]) if isinstance(value, str) else f"{value:,.10g} {unit}".strip()


def _locks(locks: Sequence[tuple[int, str]], job: JobWork, space: Workspace) -> str:
    """A phrase that counts these locks, and names the first few by their rows' ids."""
    shown = locks[:MOST_LOCKS_NAMED]
    basis = job.locks_basis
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
