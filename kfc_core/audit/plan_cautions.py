"""What a planner would want to know of today's plan, and of a new one that meets every rule."""

import math
from dataclasses import replace

import numpy as np

from kfc_core.audit.before import TODAY, earlier_zones, overall_before
from kfc_core.audit.closures import displaces, uneven_closures
from kfc_core.audit.disclosure import who
from kfc_core.audit.exemption import exempts
from kfc_core.model.arrays import Bools, Ints
from kfc_core.model.constants import USUAL_BORDER, USUAL_SIZE_CHANGE
from kfc_core.model.goals import CHANGES, SEGREGATION
from kfc_core.model.pieces import count_pieces, new_islands
from kfc_core.model.result import Result
from kfc_core.model.rules import LONGEST_BORDER, LONGEST_DETOUR, ONE_PIECE, SIZE_CHANGE, Rule
from kfc_core.model.rules.change import sizes_today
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
from kfc_core.preparing.dataset import Dataset
from kfc_core.study.analysis import Analysis

LONG_DETOUR = 3  # times a row's trip today
LONG_BORDER = 1.25  # times today's border
NEARLY_EMPTY = 0.25  # times the mean size of a zone
MOST_NAMED = 3  # sites in a sentence
LIMIT_DETOURS = Remedy(
    f"Limit detours to {LONG_DETOUR} times",
    {"max_detour": float(LONG_DETOUR)},
    f"--max-detour {LONG_DETOUR}",
)
KEEP_IN_ONE_PIECE = Remedy("Keep zones in one piece", {"contiguous": True}, "--contiguous")


def plan_cautions(analysis: Analysis) -> list[Notice]:
    """The warnings that need a plan in force."""
    if analysis.result.today is None:
        return []
    notices = [*upheavals(analysis), _over_seats_today(analysis)]
    return [notice for notice in notices if notice]


def upheavals(analysis: Analysis) -> list[Notice]:
    """Ways in which a plan changes today's more, or less evenly, than a board would expect."""
    notices = [uneven_closures(analysis.result), *_of_redrawn_zones(analysis)]
    return [notice for notice in notices if notice]


def _of_redrawn_zones(analysis: Analysis) -> list[Notice | None]:
    result = analysis.result
    if result.home is None or not carries_on_today(result.problem, result.home):
        return []
    notices = []
    if result.problem.goal.redraws:
        notices += [_more_segregated(result), _long_detours(analysis), _split_zones(analysis)]
    notices += [
        _changed_sizes(analysis),
        _longer_border(result),
        _new_islands(analysis),
        _nearly_empty(analysis),
    ]
    return notices


def _more_segregated(result: Result) -> Notice | None:
    assert result.today
    if result.problem.goal is SEGREGATION:  # the headline then says so
        return None
    was = f"{SEGREGATION.value(result.today):.3f}"
    now = f"{SEGREGATION.value(result):.3f}"
    if now <= was:  # as they are printed, so that a rise can be seen
        return None
    focus = result.problem.focus
    name = result.problem.groups.names[focus]
    text = f"“{name}” is more segregated than today: dissimilarity rises from {was} to {now}."
    return Notice(about(text, who.in_group(focus), who.placed_otherwise(TODAY)))


def long_detours(result: Result) -> Bools:
    """The rows whose trip is many times today's, and longer than today's mean trip."""
    assert result.today
    before, after = result.today.distances, result.distances
    is_known = np.isfinite(before + after) & (result.people > 0)
    if not is_known.any():
        return is_known
    # Next door to today's site, even a short trip is many times as long.
    mean_trip_today = np.average(before[is_known], weights=result.people[is_known])
    return is_known & (after > mean_trip_today) & (after > LONG_DETOUR * before)


def _long_detours(analysis: Analysis) -> Notice | None:
    result = analysis.result
    limit = analysis.settings.request[LONGEST_DETOUR]
    if limit and limit <= LONG_DETOUR and not exempts(result):
        return None
    rows = np.flatnonzero(long_detours(result))
    if not len(rows):
        return None
    ending = f"over {LONG_DETOUR} times as far as today, and farther than today's mean trip."
    remedy = None
    if displaces(result):  # a limit on detours would either exempt them, or leave no plan
        ending += " A longest trip (--max-distance) may limit that."
    else:
        remedy = LIMIT_DETOURS
    text = about(
        f"This plan sends {people_text(result.people[rows].sum())} {ending}",
        who.LONG_DETOUR,
        instead=f"This plan sends some{MARK} {ending}",
    )
    return Notice(text, _worst_detour(analysis.dataset, result, rows), remedy)


def _worst_detour(dataset: Dataset, result: Result, rows: Ints) -> str:
    assert result.today
    # Today's trip may be 0, so it is the one that is divided.
    worst = rows[(result.today.distances[rows] / result.distances[rows]).argmin()]
    before, after = result.today.distances[worst], result.distances[worst]
    name = quoted(dataset.row_names(np.array([worst])))
    times = f", {after / before:.1f} times as far" if before else ""
    return f"At worst, {name} goes from {figure(before)} to {figure(after)} {dataset.unit}{times}."


def _split_zones(analysis: Analysis) -> Notice | None:
    """The warning that zones are in more pieces than today, where no rule keeps them whole."""
    dataset, result = analysis.dataset, analysis.result
    assert result.today and dataset.sites
    if analysis.settings.request[ONE_PIECE]:
        return None
    if not (CHANGES.value(result) and dataset.terrain.has_quick_neighbours):
        return None
    names = dataset.sites.names
    before = _pieces_by_site(dataset, result.today, len(names))
    after = _pieces_by_site(dataset, result, len(names))
    gained = after - np.maximum(before, 1)  # a new site may have one piece
    if not (gained > 0).any():
        return None
    worst = int(gained.argmax())
    others = int((gained > 0).sum()) - 1
    name = quoted([names[worst]])
    text = f"The zone of {name} is in {after[worst]} pieces ({before[worst]} today)"
    if others:
        text += f", and {others} more {'is' if others == 1 else 'are'} split further than today"
    text += "."
    if not dataset.terrain.has_true_neighbours:
        text += " Without shapes, neighbours are estimated from the points."
    return Notice(public(text), "", KEEP_IN_ONE_PIECE)


def _pieces_by_site(dataset: Dataset, result: Result, sites: int) -> Ints:
    site_of_row = result.center_indices[result.labels]
    return count_pieces(dataset.terrain.neighbours, site_of_row, sites)


def _changed_sizes(analysis: Analysis) -> Notice | None:
    """The warning that zones grow or shrink much. It counts the displaced, even if exempt."""
    result = analysis.result
    assert result.home is not None
    today, is_held = sizes_today(result.problem, result.layout, result.home)
    changes = np.divide(abs(result.sizes - today), today, out=np.zeros(len(today)), where=is_held)
    count = int((changes > USUAL_SIZE_CHANGE + 1e-9).sum())
    if not count:
        return None
    usual = f"{USUAL_SIZE_CHANGE:.0%}"
    how_many = f"{counted(count, 'zone changes', 'zones change')} in size by over {usual}."
    zone = int(changes.argmax())
    size_today = people_text(today[zone]).split()[0]
    largest_change = about(
        f"{quoted([analysis.cluster_names[zone]])} goes from {size_today} to "
        f"{people_text(result.sizes[zone])}.",
        earlier_zones(result, overall_before(result), result.problem.k)[zone],
        who.in_zone(zone),
    )
    text = joined(public(how_many), largest_change)
    if exempts(result):
        return Notice(joined(text, "That counts the displaced, though the rules exempt them."))
    return _offering(text, result, SIZE_CHANGE, USUAL_SIZE_CHANGE, f"Keep sizes within {usual}")


def _longer_border(result: Result) -> Notice | None:
    border_today = result.today.border if result.today else None
    if not (border_today and result.border) or result.border <= LONG_BORDER * border_today:
        return None
    text = public(
        f"The zones are more ragged than today: their border grows by "
        f"{percent(result.border / border_today - 1)}, from {border_today:,} to {result.border:,} "
        "pairs of neighbours."
    )
    label = f"Keep the border within {USUAL_BORDER:g} times"
    return _offering(text, result, LONGEST_BORDER, USUAL_BORDER, label)


def _offering(text: str, result: Result, rule: Rule, usual: float, label: str) -> Notice:
    """A warning that offers to set a rule to its usual value, with a button of this `label`.

    It only names the rule to whoever has chosen a value, or closes a site and so cannot keep one.
    """
    if rule in result.problem.rules or displaces(result):
        return Notice(joined(text, f"The rule for that is {rule.title} ({rule.flag})."))
    return Notice(text, "", replace(rule.remedy(usual), label=label))


def _new_islands(analysis: Analysis) -> Notice | None:
    result = analysis.result
    limits = result.problem.limits
    if not limits.contiguous or limits.neighbors is None or result.home is None:
        return None
    rows = new_islands(limits.neighbors, result.labels, result.home)
    if not len(rows):
        return None
    zones = dict.fromkeys(analysis.cluster_names[zone] for zone in result.labels[rows])
    text = (
        f"This plan has {counted(len(rows), 'new island')}, in {quoted(zones)}: a piece with no "
        "area that is in that zone today."
    )
    if not result.origin:
        text += " No plan without one was found."
    return Notice(public(text), f"Look at {quoted(analysis.dataset.row_names(rows))}.")


def _nearly_empty(analysis: Analysis) -> Notice | None:
    """The warning that a new site has few people. No goal asks that one be filled."""
    result = analysis.result
    is_new = ~np.isin(np.arange(result.problem.k), np.asarray(result.home))
    zones = np.flatnonzero(is_new & (result.sizes < NEARLY_EMPTY * result.sizes.mean()))
    if not len(zones):
        return None
    zone = zones[0]
    opens = f"{quoted([analysis.cluster_names[zone]])} opens"
    text = about(
        f"{opens} with only {people_text(result.sizes[zone])}.",
        who.in_zone(zone),
        instead=f"{opens} nearly empty.",
    )
    advice = "To fill it, set the fewest people that a zone may have (--min-size)."
    return Notice(joined(text, advice))


def _over_seats_today(analysis: Analysis) -> Notice | None:
    """The warning that today's plan has more people than seats at some sites."""
    dataset = analysis.dataset
    today = analysis.result.today
    if not (today and dataset.sites and dataset.sites.seats is not None):
        return None
    seats = dataset.sites.seats[today.center_indices]
    excess = today.sizes - seats
    zones = np.flatnonzero(excess > dataset.groups.tolerance)
    if not len(zones):
        return None
    zones = zones[np.argsort(-excess[zones], kind="stable")]
    names = [dataset.sites.names[site] for site in today.center_indices[zones]]
    clauses = [
        _people_and_seats(name, today.sizes[zone], seats[zone])
        for zone, name in zip(zones, names, strict=True)
    ]
    counted_people = [who.in_zone(zone, TODAY) for zone in zones.tolist()]
    unseated = people_text(excess[zones].sum(), math.floor)
    without_figures = f"Today, there are more people than seats at {quoted(names, MOST_NAMED)}."
    sentences: list[str] = [
        about(
            f"Today, {listing(clauses, MOST_NAMED)}.",
            *counted_people[:MOST_NAMED],
            instead=without_figures,
        ),
        about(f"So at least {unseated} must change site for the seats alone.", *counted_people),
    ]
    if analysis.result.problem.has_bounds:
        sentences.append(
            "The largest violation is of the fairness bounds, and does not count seats."
        )
    return Notice(joined(*sentences))


def _people_and_seats(site: str, people: float, seats: float) -> str:
    held, allowed = head_counts(people, seats)
    return (
        f"{quoted([site])} has {held} {'person' if held == '1' else 'people'} for {allowed} seats"
    )
