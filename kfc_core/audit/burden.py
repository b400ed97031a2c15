"""Who pays for fairness: by group, and for one person."""

import numpy as np
import pandas as pd

from kfc_core.audit.before import TODAY, counted_as_moved, overall_before
from kfc_core.audit.disclosure import who
from kfc_core.audit.within_reach import group_reach, results_beside
from kfc_core.model.arrays import Bools, Floats
from kfc_core.model.goals import COVERAGE
from kfc_core.model.goals.segregation import dissimilarity
from kfc_core.model.result import Result
from kfc_core.model.statements import WITHHELD, about
from kfc_core.notices import figure, people_text, percent, percents
from kfc_core.preparing.people.small_groups import HANDFUL

EVEN = 1.1  # of everyone's figure: a smaller lead singles no group out
WHO_BEARS_MOST = f"Which group bears most is {WITHHELD}."
SAME_TRIP = 1e-12  # of a trip: a smaller difference is noise


def group_table(result: Result) -> pd.DataFrame:
    """Segregation and burden, against `overall_before`. A group that gains has a negative extra."""
    groups, before = result.problem.groups, overall_before(result)
    extra, known = extra_distances(result, before.result)
    worst = np.zeros(groups.signature_count)
    np.maximum.at(worst, groups.signature, extra)
    moved = np.bincount(groups.signature, before.moved) @ groups.membership
    sizes = np.where(groups.sizes > 0, groups.sizes, np.nan)
    total, measured = (np.bincount(groups.signature, v) @ groups.membership for v in (extra, known))
    return pd.DataFrame(
        {
            "Group": groups.names,
            "People": groups.sizes,
            f"Dissimilarity {before.name}": dissimilarity(before.result),
            "Dissimilarity": dissimilarity(result),
            "Moved": moved if groups.are_areas else moved.astype(int),
            "Share moved": moved / sizes,
            "Mean extra distance": total / np.where(measured > 0, measured, np.nan),
            "Worst extra distance": (worst[:, None] * (groups.membership > 0)).max(axis=0),
        }
    )


def extra_distances(result: Result, then: Result) -> tuple[Floats, Bools]:
    """And the rows where they are known: somebody lives there, and both trips have a cost."""
    now, before = result.distances, then.distances
    known = (result.people > 0) & np.isfinite(before) & np.isfinite(now)
    extra = np.subtract(now, before, out=np.zeros(len(known)), where=known)
    return np.where(np.abs(extra) > SAME_TRIP * now, extra, 0.0), known


def burden_sentence(result: Result, unit: str) -> str:
    if result.problem.goal is COVERAGE:
        return _who_loses_reach(result)
    groups, before = result.problem.groups, overall_before(result)
    extra, known = extra_distances(result, before.result)
    moved = groups.people_in(before.moved) / groups.population
    if not moved and not extra.any():
        return "Nobody is moved, so no group pays anything."
    if not known.any():
        return f"No trip's length is known {before.name}, so none can be compared."
    overall = float(extra @ result.people / groups.people_in(known))
    other_trip = who.other_trip(before.name)
    if not groups.are_protected:
        text = f"The mean trip is {_longer(overall, unit)} than {before.name}."
        return about(text, other_trip, instead=f"The change in the mean trip is {WITHHELD}.")
    first = ["Mean extra distance", "Share moved"]
    if result.problem.goal.redraws:
        first.reverse()
    table = group_table(result)
    if not moved and not table["Mean extra distance"].max() > 0:
        return f"Nobody is moved, and no group's mean trip is longer than {before.name}."
    everyone = {"Share moved": moved, "Mean extra distance": overall}
    uneven = [
        column
        for column in first
        if (table[column] - everyone[column]).abs().max() > (EVEN - 1) * abs(everyone[column])
    ]
    most = table.sort_values(uneven or first, ascending=False).iloc[0]
    finding = "The groups differ" if uneven else "The groups bear about the same"
    lead = f"{finding}. For “{most['Group']}”,"
    if first[0] in uneven and most[first[0]] > 0:
        by = "the share moved" if first[0] == "Share moved" else "extra distance"
        finding = f"“{most['Group']}” bears most, by {by}"
        lead = f"{finding}:"
    what = "change site" if before.name == TODAY else "are moved from their nearest center"
    said = []
    if moved:
        said.append(
            f"{percent(most['Share moved'])} of its {people_text(most['People'])} {what}, against "
            f"{percent(moved)} of everyone."
        )
    if not np.isnan(own := most["Mean extra distance"]):
        said.append(
            f"{'Its' if moved else 'its'} mean trip is {_longer(own, unit)} than {before.name}; "
            f"everyone's is {_longer(overall, unit)}."
        )
    text = " ".join([lead, *said]) + _if_few(most["People"])
    in_all = who.EVERYONE, counted_as_moved(result), other_trip
    bare = about(
        f"{finding}.",
        *in_all,
        who.in_group(most.name),
        people=[most["Moved"]],
        instead=WHO_BEARS_MOST,
    )
    return about(text, *in_all, *(some.of(most.name) for some in in_all), instead=bare)


def _if_few(people: float) -> str:
    said = f" The group has only {people_text(people)}, too few to show a pattern."
    return said if people < HANDFUL else ""


def _who_loses_reach(result: Result) -> str:
    if not (beside := results_beside(result)):
        return "No floor or bound limits this plan, so nobody loses reach to one."
    groups, (before, then) = result.problem.groups, next(iter(beside.items()))
    assert result.coverage is not None and then.coverage is not None
    group = int(np.nanargmax(then.coverage - result.coverage))
    now, was = percents(result.coverage[group], then.coverage[group])
    if not groups.are_protected:
        text = f"{now} of people are within reach, against {was} {before}."
        unknown = f"The change in reach is {WITHHELD}."
        return about(text, who.within_reach(), who.within_reach(before), instead=unknown)
    if now == was or result.coverage[group] > then.coverage[group]:
        return f"No group has fewer people within reach than {before}."
    return about(
        f"“{groups.names[group]}” bears most: {now} of its {people_text(groups.sizes[group])} are "
        f"within reach, against {was} {before}.{_if_few(groups.sizes[group])}",
        *group_reach(group),
        *group_reach(group, before),
        instead=WHO_BEARS_MOST,
    )


def _longer(extra: float, unit: str) -> str:
    return f"{figure(abs(extra))} {unit} {'shorter' if extra < 0 else 'longer'}"
