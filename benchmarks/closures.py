"""Closing Fairfax's schools: choosing which, and the remedy when the rules then allow no plan."""

import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from benchmarks.differential.cases import Case
from benchmarks.districts import Fit
from benchmarks.measuring import print_table, short
from benchmarks.zones import BOARD, fairfax, grid_city
from kfc_core import FairRezoning, InputError

Array = Any
CLOSING = 3
FEWEST_MOVES = {"alpha": 1, "max_border": 1.0, "random_state": 0}
FOURTH_AND_EIGHTH = [3, 7]
TOO_STRICT: dict[str, dict[str, Any]] = {
    "12% moved, sizes within 22%, border 1.14": {
        "max_changes": 0.12,
        "max_size_change": 0.22,
        "max_border": 1.14,
    },
    "A board's rules": {name: value for name, value in BOARD.items() if name != "goal"},
}
NEAR = 1.25


def close_any(places: Path | None) -> None:
    if not (data := _schools(places, "elementary")):
        return
    today = data["travel"].columns.get_indexer(data["current"])
    pupils = np.bincount(today, data["group_counts"].sum(axis=1))
    smallest = np.argsort(pupils)[:CLOSING].tolist()
    named = _timed(Case("changes", FEWEST_MOVES, data | {"close": smallest}))
    chosen = _timed(Case("changes", FEWEST_MOVES | {"close_any": CLOSING}, data))

    def row(name: str, model: Any, seconds: float) -> list[str]:
        times = f"{seconds:.1f} s", f"{seconds / named[1]:.2f}"
        if isinstance(model, InputError):
            return [name, "refused", "", "", "", *times]
        plan = model.center_indices_[model.labels_]
        closed = data["travel"].columns[np.setdiff1d(today, plan)]
        moved = data["group_counts"].sum(axis=1) @ (plan != today)
        broken = ", ".join(_broken_rules(data, today, plan)) or "none"
        bound = short(model.objective_lower_bound_ or 0)
        return [name, ", ".join(closed), f"{moved:,.0f}", bound, broken, *times]

    header = "Case", "Closed", "Moved", "Our bound", "Broken", "CPU time", "÷ the named"
    rows = row("The smallest three, named", *named), row("Any three", *chosen)
    print_table("Closing elementary schools: seats, one piece, border 1.0", header, rows)


def _broken_rules(data: Fit, today: Array, plan: Array) -> Iterator[str]:
    first, second = data["neighbors"].T
    schools = len(data["capacity"])

    def pieces(zones: Array) -> Array:
        inside = zones[first] == zones[second]
        links = coo_array((inside[inside], (first[inside], second[inside])), (len(zones),) * 2)
        _, one_of_each = np.unique(connected_components(links, False)[1], return_index=True)
        return np.bincount(zones[one_of_each], minlength=schools)

    if (np.bincount(plan, data["group_counts"].sum(axis=1), schools) > data["capacity"]).any():
        yield "seats"
    if (pieces(plan) > pieces(today)).any():
        yield "one piece"
    if (plan[first] != plan[second]).sum() > (today[first] != today[second]).sum():
        yield "border"


def remedies(places: Path | None) -> None:
    if not (data := _schools(places, "high")):
        return
    data |= {"close": FOURTH_AND_EIGHTH}
    rows = (
        [name, *_remedy(Case("segregation", rules | {"random_state": 0}, data))]
        for name, rules in TOO_STRICT.items()
    )
    header = "Rules", "Offered", "Tighter by a quarter", "Refusal", "Solve", "Refusal ÷ solve"
    print_table("Two high schools closed: the first remedy, in CPU time", header, rows)


def _remedy(case: Case) -> list[str]:
    """The refusal's time is held against that of the solve with its remedy."""
    refusal, refusing = _timed(case)
    remedy = getattr(refusal, "remedy", None)
    if remedy is None:
        offered = "nothing" if isinstance(refusal, InputError) else "a plan"
        return [offered, "", f"{refusing:.1f} s", "", ""]
    loosened = case.changed(remedy.changes)
    model, solving = _timed(loosened)
    offered = ", ".join(f"{name} = {value}" for name, value in remedy.changes.items())
    if isinstance(model, InputError):
        offered += ", which is refused"
    tighter = "; ".join(_tighter_values(case, loosened)) or "no looser than was asked"
    return [offered, tighter, f"{refusing:.1f} s", f"{solving:.1f} s", f"{refusing / solving:.1f}"]


def _tighter_values(asked: Case, loosened: Case) -> Iterator[str]:
    """Whether each value works too, if tightened. If so, the offer was not within a quarter."""
    for name, too_strict in asked.options.items():
        value = loosened.options[name]
        if value is not None and (tighter := value / NEAR) > too_strict:
            model, _ = _timed(loosened.changed({name: tighter}))
            outcome = "is refused" if isinstance(model, InputError) else "works"
            yield f"{name} {tighter:.3g} {outcome}"


def _timed(case: Case) -> tuple[Any, float]:
    """The fitted model or the refusal, and the CPU seconds."""
    began = time.process_time()
    try:
        outcome = case.fit()
    except InputError as refusal:
        outcome = refusal
    return outcome, time.process_time() - began


def _schools(places: Path | None, level: str) -> Fit | None:
    if not (places and (folder := places.parent / "districts").exists()):
        print("Without --places, and the districts beside it, Fairfax's closures are skipped.")
        return None
    FairRezoning(**BOARD).fit(**grid_city(20, 4))  # compiling is not timed
    return fairfax(folder, level)
