"""Changes by hand to the plan on screen. Each can be undone."""

import numpy as np

from kfc_app.dashboard.shell.state import session
from kfc_core.model.arrays import Bools, Ints
from kfc_core.model.locks import Setting
from kfc_core.notices import quoted
from kfc_core.study.analysis import Analysis
from kfc_core.study.locking import table_mark
from kfc_core.study.plans import Plan

MOST_UNDOS = 100


def on_screen() -> Analysis:
    state = session()
    return state.study.analyse(state.settings, state.plan)


def plan_on_screen() -> Plan:
    analysis = on_screen()
    plan = Plan.of(analysis.dataset, analysis.result, analysis.settings)
    held = session().plan
    return held if held and held.solved else plan  # its proofs go by the locks that it had


def locked_rows(analysis: Analysis) -> Bools:
    is_locked = np.zeros(len(analysis.dataset.rows), dtype=bool)
    if locks := analysis.result.problem.limits.locked:
        is_locked[locks.rows] = True
    return is_locked


def give(rows: Ints, key: str) -> None:
    """To the zone of this key. They are locked there, so that improving keeps the edit."""
    state, analysis = session(), on_screen()
    dataset, space = analysis.dataset, analysis.dataset.space
    if dataset.sites:
        site = dataset.sites.find([key])
        trips = space.between(space.sites[site], space.people[rows])[0]
        if len(lost := rows[np.isinf(trips) & (dataset.groups.people[rows] > 0)]):
            state.message = (
                f"Nothing was moved: the travel table has no trip from "
                f"{quoted(dataset.row_names(lost))} to {quoted([dataset.sites.names[site[0]]])}."
            )
            return
    _change(plan_on_screen().with_rows_in(dataset.rows[rows], key), rows, [key] * len(rows))


def lock(rows: Ints) -> None:
    analysis = on_screen()
    keys = np.array(analysis.dataset.cluster_keys(analysis.result))[analysis.result.labels[rows]]
    _change(plan_on_screen(), rows, keys.tolist())


def unlock(rows: Ints) -> None:
    _change(plan_on_screen(), rows, [""] * len(rows))


def _change(plan: Plan, rows: Ints, sites: list[str]) -> None:
    state = session()
    dataset, rules = state.study.dataset(state.settings), state.settings.rules
    locks = dict(rules.locks)
    if dataset.sites:
        locks |= dict(zip(dataset.row_numbers(rows).tolist(), sites, strict=True))
    known = dataset.sites.keys if dataset.sites else []
    if dataset.sites and (own := set(sites).difference(known, [""])):
        state.news = (
            f"Only this plan has {quoted(own)}, so nothing is locked there, and improving would "
            "give that zone up. To keep it, add it to a file of sites."
        )
    kept = ((n, site) for n, site in locks.items() if site in known or n in dataset.locks)
    remember_for_undo()
    state.work.plan = plan
    _set_locks(tuple(sorted(kept)))


def _set_locks(locks: Setting) -> None:
    state = session()
    mark = table_mark(state.study.people.digest) if locks else None
    state.work.settings = state.settings.changed(locks=locks, locks_table=mark)


def remember_for_undo() -> None:
    work = session().work
    work.undo = [*work.undo[-MOST_UNDOS:], (work.plan, work.settings.rules.locks)]


def undo() -> None:
    work = session().work
    if work.undo:
        work.plan, locks = work.undo.pop()
        _set_locks(locks)


def discard() -> None:
    """Back to what the solver gives, with no locks set by hand."""
    remember_for_undo()
    session().work.plan = None
    _set_locks(())


def improve() -> None:
    """Slow, so it is for a page to call, not a callback."""
    state, start = session(), plan_on_screen()
    better = state.study.improve(state.settings, start)
    remember_for_undo()
    state.work.plan = better
