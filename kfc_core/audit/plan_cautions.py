"""What a planner would want to know of today's plan, and of a new one that meets every rule."""

import numpy as np

from kfc_core.audit.changes import row_names
from kfc_core.model.bounds import PEOPLE_TOLERANCE
from kfc_core.model.pieces import count_pieces
from kfc_core.notices import Notice, Remedy, figure, listing, people_text, quoted
from kfc_core.study.analysis import Analysis

LONG_DETOUR = 3
MOST_AREAS = 20_000  # finding the neighbours of more would hold up the answer
LIMIT_DETOURS = Remedy(
    f"Limit detours to {LONG_DETOUR} times",
    {"max_detour": float(LONG_DETOUR)},
    f"--max-detour {LONG_DETOUR}",
)
ONE_PIECE = Remedy("Keep zones in one piece", {"contiguous": True}, "--contiguous")


def plan_cautions(analysis: Analysis) -> list[Notice]:
    if analysis.result.today is None:
        return []
    found = [_over_seats_today(analysis)]
    if analysis.result.problem.goal.counts_changes:
        found += [_long_detours(analysis), _split_zones(analysis)]
    return list(filter(None, found))


def _over_seats_today(analysis: Analysis) -> Notice | None:
    dataset, today = analysis.dataset, analysis.result.today
    if not (today and dataset.sites and dataset.sites.seats is not None):
        return None
    seats = dataset.sites.seats[today.center_indices]
    excess = today.sizes - seats
    if not len(over := np.flatnonzero(excess > PEOPLE_TOLERANCE)):
        return None
    sites = (
        f"{quoted([dataset.sites.names[today.center_indices[zone]]])} has "
        f"{people_text(today.sizes[zone])} for {figure(seats[zone])} seats"
        for zone in over[np.argsort(-excess[over], kind="stable")]
    )
    said = (
        f"Today, {listing(sites, 3)}. So at least {people_text(excess[over].sum())} must change "
        "site for the seats alone."
    )
    if analysis.result.problem.groups.are_protected:
        said += " The largest violation is of the fairness bounds, and does not count seats."
    return Notice(said)


def _long_detours(analysis: Analysis) -> Notice | None:
    result, unit = analysis.result, analysis.dataset.unit
    assert result.today
    if analysis.settings.rules.max_detour is not None:
        return None
    before, after = result.today.distances, result.distances
    known = np.isfinite(before) & (result.people > 0)
    if not known.any():
        return None
    # Next door to today's site, even a short trip is many times as long.
    is_long = after > np.average(before[known], weights=result.people[known])
    if not len(rows := np.flatnonzero(known & is_long & (after > LONG_DETOUR * before))):
        return None
    worst = rows[[(before[rows] / after[rows]).argmin()]]
    then, now = before[worst[0]], after[worst[0]]
    times = f", {now / then:.1f} times as far" if then else ""
    return Notice(
        f"This plan sends {people_text(result.people[rows].sum())} over {LONG_DETOUR} times as "
        "far as today.",
        f"At worst, {quoted(row_names(analysis, worst))} goes from {figure(then)} to "
        f"{figure(now)} {unit}{times}.",
        LIMIT_DETOURS,
    )


def _split_zones(analysis: Analysis) -> Notice | None:
    dataset, result = analysis.dataset, analysis.result
    assert result.today and dataset.sites
    has_shapes = dataset.geometries is not None
    is_flat = has_shapes or (len(dataset.features) == 2 and not dataset.categories)
    is_mapped = is_flat and dataset.groups.are_areas and len(dataset.rows) <= MOST_AREAS
    if analysis.settings.rules.contiguous or not (is_mapped and result.objective):
        return None
    names = dataset.sites.names
    before, after = (
        count_pieces(dataset.neighbours, plan.center_indices[plan.labels], len(names))
        for plan in (result.today, result)
    )
    gained = after - np.maximum(before, 1)
    if not (split := int((gained > 0).sum())):
        return None
    worst = int(gained.argmax())
    said = (
        f"The zone of {quoted([names[worst]])} is in {after[worst]} pieces ({before[worst]} today)"
    )
    if split > 1:
        said += f", and {split - 1} more {'is' if split == 2 else 'are'} split further than today"
    how = "" if has_shapes else " Without shapes, neighbours are estimated from the points."
    return Notice(f"{said}.{how}", "", ONE_PIECE)
