"""What a planner would want to know of today's plan, and of a new one that meets every rule."""

import math
from dataclasses import replace

import numpy as np

from kfc_core.audit.before import TODAY, earlier_zones, overall_before
from kfc_core.audit.disclosure import who
from kfc_core.model.arrays import Bools
from kfc_core.model.constants import USUAL_BORDER, USUAL_SIZE_CHANGE
from kfc_core.model.goals import CHANGES, SEGREGATION
from kfc_core.model.pieces import count_pieces, new_islands
from kfc_core.model.result import Result
from kfc_core.model.rules import LONGEST_BORDER, LONGEST_DETOUR, ONE_PIECE, SIZE_CHANGE, Rule
from kfc_core.model.rules.change import size_changes
from kfc_core.model.rules.shape import carries_on_today
from kfc_core.model.statements import MARK, about, joined, public
from kfc_core.notices import (
    Notice,
    Remedy,
    counted,
    figure,
    head_counts,
    listing,
    people_text,
    percent,
    quoted,
)
from kfc_core.study.analysis import Analysis

LONG_DETOUR = 3
LONG_BORDER = 1.25
LIMIT_DETOURS = Remedy(
    f"Limit detours to {LONG_DETOUR} times",
    {"max_detour": float(LONG_DETOUR)},
    f"--max-detour {LONG_DETOUR}",
)
KEEP_IN_ONE_PIECE = Remedy("Keep zones in one piece", {"contiguous": True}, "--contiguous")


def plan_cautions(analysis: Analysis) -> list[Notice]:
    if analysis.result.today is None:
        return []
    return list(filter(None, [*upheavals(analysis), _over_seats_today(analysis)]))


def upheavals(analysis: Analysis) -> list[Notice]:
    """Ways in which today's zones, redrawn, change more than a board would expect."""
    result = analysis.result
    if result.home is None or not carries_on_today(result.problem, result.home):
        return []
    found = []
    if result.problem.goal.redraws:
        found = [_more_segregated(result), _long_detours(analysis), _split_zones(analysis)]
    found += [_changed_sizes(analysis), _longer_border(result), _islands(analysis)]
    return list(filter(None, [*found, _nearly_empty(analysis)]))


def _changed_sizes(analysis: Analysis) -> Notice | None:
    result, changes = analysis.result, size_changes(analysis.result)
    if not (count := int((np.abs(changes) > USUAL_SIZE_CHANGE + 1e-9).sum())):
        return None
    zone = int(np.abs(changes).argmax())
    today = people_text(result.people[result.home == zone].sum()).split()[0]
    zones = counted(count, "zone changes", "zones change")
    most = (
        f"{quoted([analysis.cluster_names[zone]])} goes from {today} to "
        f"{people_text(result.sizes[zone])}."
    )
    before = earlier_zones(result, overall_before(result), result.problem.k)[zone]
    said = joined(
        public(f"{zones} in size by over {USUAL_SIZE_CHANGE:.0%}."),
        about(most, before, who.in_zone(zone)),
    )
    return _with_limit(
        said, result, SIZE_CHANGE, USUAL_SIZE_CHANGE, f"Keep sizes within {USUAL_SIZE_CHANGE:.0%}"
    )


def _longer_border(result: Result) -> Notice | None:
    today = result.today and result.today.border
    if not (today and result.border) or result.border <= LONG_BORDER * today:
        return None
    said = public(
        f"The zones are more ragged than today: their border grows by "
        f"{percent(result.border / today - 1)}, from {today:,} to {result.border:,} pairs of "
        "neighbours."
    )
    label = f"Keep the border within {USUAL_BORDER:g} times"
    return _with_limit(said, result, LONGEST_BORDER, USUAL_BORDER, label)


def _with_limit(said: str, result: Result, rule: Rule, usual: float, label: str) -> Notice:
    """No value is offered to whoever has chosen one, or closes a site and so cannot keep it."""
    if rule in result.problem.rules or result.problem.limits.closed:
        return Notice(joined(said, f"The rule for that is {rule.title} ({rule.flag})."))
    return Notice(said, "", replace(rule.remedy(usual), label=label))


def _nearly_empty(analysis: Analysis) -> Notice | None:
    """No goal asks that a new site be filled."""
    result = analysis.result
    is_new = ~np.isin(np.arange(result.problem.k), np.asarray(result.home))
    if not len(zones := np.flatnonzero(is_new & (result.sizes < result.sizes.mean() / 4))):
        return None
    opens = f"{quoted([analysis.cluster_names[zones[0]]])} opens"
    text = f"{opens} with only {people_text(result.sizes[zones[0]])}."
    said = about(text, who.in_zone(zones[0]), instead=f"{opens} nearly empty.")
    advice = "To fill it, set the fewest people that a zone may have (--min-size)."
    return Notice(joined(said, advice))


def _more_segregated(result: Result) -> Notice | None:
    assert result.today
    then, now = (f"{SEGREGATION.value(plan):.3f}" for plan in (result.today, result))
    if now <= then or result.problem.goal is SEGREGATION:  # whose headline says so
        return None
    name = result.problem.groups.names[result.problem.focus]
    text = f"“{name}” is more segregated than today: dissimilarity rises from {then} to {now}."
    return Notice(about(text, who.in_group(result.problem.focus), who.placed_otherwise(TODAY)))


def _islands(analysis: Analysis) -> Notice | None:
    result, limits = analysis.result, analysis.result.problem.limits
    if not limits.contiguous or limits.neighbors is None or result.home is None:
        return None
    if not len(rows := new_islands(limits.neighbors, result.labels, result.home)):
        return None
    zones = dict.fromkeys(np.array(analysis.cluster_names)[result.labels[rows]].tolist())
    said = (
        f"This plan has {counted(len(rows), 'new island')}, in {quoted(zones)}: a piece with no "
        "area that is in that zone today."
    )
    if not result.origin:
        said += " No plan without one was found."
    return Notice(public(said), f"Look at {quoted(analysis.dataset.row_names(rows))}.")


def _over_seats_today(analysis: Analysis) -> Notice | None:
    dataset, today = analysis.dataset, analysis.result.today
    if not (today and dataset.sites and dataset.sites.seats is not None):
        return None
    seats = dataset.sites.seats[today.center_indices]
    excess = today.sizes - seats
    if not len(over := np.flatnonzero(excess > dataset.groups.tolerance)):
        return None
    over = over[np.argsort(-excess[over], kind="stable")]
    names = [dataset.sites.names[site] for site in today.center_indices[over]]
    sites = (
        "{} has {} people for {} seats".format(
            quoted([name]), *head_counts(today.sizes[zone], seats[zone])
        ).replace("has 1 people", "has 1 person")
        for zone, name in zip(over, names, strict=True)
    )
    sizes, unseated = [who.in_zone(zone, TODAY) for zone in over.tolist()], excess[over].sum()
    short = f"Today, there are more people than seats at {quoted(names, 3)}."
    moving = (
        f"So at least {people_text(unseated, math.floor)} must change site for the seats alone."
    )
    said: list[str] = [
        about(f"Today, {listing(sites, 3)}.", *sizes[:3], instead=short),
        about(moving, *sizes),
    ]
    if analysis.result.problem.has_bounds:
        said.append("The largest violation is of the fairness bounds, and does not count seats.")
    return Notice(joined(*said))


def long_detours(result: Result) -> Bools:
    """The rows whose trip is many times today's, and longer than today's mean trip."""
    assert result.today
    before, after = result.today.distances, result.distances
    known = np.isfinite(before + after) & (result.people > 0)
    if not known.any():
        return known
    # Next door to today's site, even a short trip is many times as long.
    is_long = after > np.average(before[known], weights=result.people[known])
    return known & is_long & (after > LONG_DETOUR * before)


def _long_detours(analysis: Analysis) -> Notice | None:
    result, unit = analysis.result, analysis.dataset.unit
    assert result.today
    if (analysis.settings.request[LONGEST_DETOUR] or np.inf) <= LONG_DETOUR:
        return None
    if not len(rows := np.flatnonzero(long_detours(result))):
        return None
    before, after = result.today.distances, result.distances
    worst = rows[[(before[rows] / after[rows]).argmin()]]
    then, now = before[worst[0]], after[worst[0]]
    # A limit on detours would hold for a closed site's people too.
    has_closed = bool(result.problem.limits.closed)
    advice = " A longest trip (--max-distance) may limit that." if has_closed else ""
    times = f", {now / then:.1f} times as far" if then else ""
    how_far = f"over {LONG_DETOUR} times as far as today, and farther than today's mean trip."
    text = f"This plan sends {people_text(result.people[rows].sum())} {how_far}{advice}"
    return Notice(
        about(text, who.LONG_DETOUR, instead=f"This plan sends some{MARK} {how_far}{advice}"),
        f"At worst, {quoted(analysis.dataset.row_names(worst))} goes from {figure(then)} to "
        f"{figure(now)} {unit}{times}.",
        None if advice else LIMIT_DETOURS,
    )


def _split_zones(analysis: Analysis) -> Notice | None:
    dataset, result = analysis.dataset, analysis.result
    assert result.today and dataset.sites
    if analysis.settings.request[ONE_PIECE] or not (
        CHANGES.value(result) and dataset.terrain.has_quick_neighbours
    ):
        return None
    names = dataset.sites.names
    before, after = (
        count_pieces(dataset.terrain.neighbours, plan.center_indices[plan.labels], len(names))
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
    how = (
        ""
        if dataset.terrain.has_true_neighbours
        else " Without shapes, neighbours are estimated from the points."
    )
    return Notice(public(f"{said}.{how}"), "", KEEP_IN_ONE_PIECE)
