"""What a result changes for each group: who is moved, and whose trips grow.

That is not whose cost is highest, which `sharing` and `worst_off` tell.
"""

import numpy as np
import pandas as pd

from kfc_core.audit.before import TODAY, counted_as_moved, overall_before
from kfc_core.audit.disclosure import who
from kfc_core.audit.within_reach import group_reach, results_beside
from kfc_core.audit.worst_off import has_small_groups
from kfc_core.model.arrays import Bools, Floats, Numbers
from kfc_core.model.constants import HANDFUL
from kfc_core.model.goals.segregation import dissimilarity
from kfc_core.model.groups import Groups
from kfc_core.model.result import Result
from kfc_core.model.statements import WITHHELD, about
from kfc_core.notices import figure, people_text, percent, percents

EVEN = 1.1  # times everyone's figure: a smaller lead singles no group out
SAME_TRIP = 1e-12  # a share of a trip: a smaller difference is noise
MOST_AFFECTED = f"Which group is affected most is {WITHHELD}."
FEW_LEFT_OUT = f"This leaves out groups of under {HANDFUL} people."
# The two columns of `group_table` that measure a group's burden.
SHARE_MOVED = "Share moved"
MEAN_EXTRA = "Mean extra distance"
IN_WORDS = {SHARE_MOVED: "the share moved", MEAN_EXTRA: "how their trips change"}


def group_table(result: Result) -> pd.DataFrame:
    """Each group's segregation and burden, against `overall_before`.

    A group whose trips get shorter has a negative extra distance.
    """
    groups = result.problem.groups
    before = overall_before(result)
    extra, is_known = extra_distances(result, before.result)
    moved = _by_group(groups, before.moved)
    measured = _by_group(groups, is_known)
    worst_of_signature = np.zeros(groups.signature_count)
    np.maximum.at(worst_of_signature, groups.signature, extra)
    worst = (worst_of_signature[:, None] * (groups.membership > 0)).max(axis=0)
    return pd.DataFrame(
        {
            "Group": groups.names,
            "People": groups.sizes,
            f"Dissimilarity {before.name}": dissimilarity(before.result),
            "Dissimilarity": dissimilarity(result),
            "Moved": moved if groups.are_areas else moved.astype(int),
            SHARE_MOVED: moved / np.where(groups.sizes > 0, groups.sizes, np.nan),
            MEAN_EXTRA: _by_group(groups, extra) / np.where(measured > 0, measured, np.nan),
            "Worst extra distance": worst,
        }
    )


def _by_group(groups: Groups, values: Floats | Bools) -> Numbers:
    """For each group, the sum over its people of their row's value."""
    return np.bincount(groups.signature, values) @ groups.membership


def extra_distances(result: Result, earlier: Result) -> tuple[Floats, Bools]:
    """How much longer each row's trip is than in an earlier result, and where that is known.

    It is known where somebody lives and both trips have a length. Elsewhere it is given as 0.
    """
    now, before = result.distances, earlier.distances
    is_known = (result.people > 0) & np.isfinite(before) & np.isfinite(now)
    extra = np.subtract(now, before, out=np.zeros(len(is_known)), where=is_known)
    return np.where(np.abs(extra) > SAME_TRIP * now, extra, 0.0), is_known


def burden_sentence(result: Result, unit: str) -> str:
    """For which group the result changes most, if one stands out."""
    if result.problem.goal.is_about_reach:
        return _who_loses_reach(result)
    groups = result.problem.groups
    before = overall_before(result)
    extra, is_known = extra_distances(result, before.result)
    share_moved = groups.people_in(before.moved) / groups.population
    if not share_moved and not extra.any():
        return "Nobody is moved, and no trip changes."
    if not is_known.any():
        return f"No trip's length is known {before.name}, so none can be compared."
    mean_extra = float(extra @ result.people / groups.people_in(is_known))
    if not groups.are_protected:
        return about(
            f"The mean trip is {_longer(mean_extra, unit)} than {before.name}.",
            who.other_trip(before.name),
            instead=f"The change in the mean trip is {WITHHELD}.",
        )
    table = group_table(result)
    if not share_moved and not table[MEAN_EXTRA].max() > 0:
        return f"Nobody is moved, and no group's mean trip is longer than {before.name}."
    everyone = {SHARE_MOVED: share_moved, MEAN_EXTRA: mean_extra}
    return _who_is_affected_most(result, table, everyone, before.name, unit)


def _who_is_affected_most(
    result: Result, table: pd.DataFrame, everyone: dict[str, float], before: str, unit: str
) -> str:
    """The finding on the `group_table`, with the figures of the group that is affected most.

    `everyone` has the same measures for all people together.
    """
    groups = result.problem.groups
    # A handful of people would top any list. They stay in only if there is no other comparison.
    leaves_out_few = groups.can_be_worst.sum() > 1 and has_small_groups(groups)
    if leaves_out_few:
        table = table[groups.can_be_worst]
    # Where today's zones are redrawn, changing site matters more than a longer trip.
    measures = (
        [SHARE_MOVED, MEAN_EXTRA] if result.problem.goal.redraws else [MEAN_EXTRA, SHARE_MOVED]
    )
    uneven = [measure for measure in measures if _is_uneven(table[measure], everyone[measure])]
    line = table.sort_values(uneven or measures, ascending=False).iloc[0]
    name, main_measure = f"“{line['Group']}”", measures[0]
    if main_measure in uneven and line[main_measure] > 0:
        is_moved = main_measure == SHARE_MOVED
        finding = f"{name} is moved most" if is_moved else f"Trips grow most for {name}"
        lead = f"{finding}:"
    else:
        finding = "The groups differ" if uneven else "The groups are affected about alike"
        if uneven and main_measure not in uneven:  # or the first figures would seem to belie it
            finding += f" in {IN_WORDS[uneven[0]]}, but little in {IN_WORDS[main_measure]}"
        lead = f"{finding}. For {name},"
    figures = _figures_of(line, everyone, before, unit)
    caveat = f" {FEW_LEFT_OUT}" if leaves_out_few else ""
    text = " ".join([lead, *figures]) + (caveat or _warning_if_few(line["People"]))

    group = line.name  # a line of the table is named by its group's number
    of_everyone = who.EVERYONE, counted_as_moved(result), who.other_trip(before)
    of_the_group = [people.of(group) for people in of_everyone]
    without_figures = about(
        f"{finding}.{caveat}",
        *of_everyone,
        who.in_group(group),
        people=[line["Moved"]],
        instead=MOST_AFFECTED,
    )
    return about(text, *of_everyone, *of_the_group, instead=without_figures)


def _is_uneven(by_group: pd.Series, overall: float) -> bool:
    return bool((by_group - overall).abs().max() > (EVEN - 1) * abs(overall))


def _figures_of(group: pd.Series, everyone: dict[str, float], before: str, unit: str) -> list[str]:
    """One group's burden beside everyone's. The first of these continues a sentence."""
    sentences = []
    if everyone[SHARE_MOVED]:
        move = "change site" if before == TODAY else "are moved from their nearest center"
        sentences.append(
            f"{percent(group[SHARE_MOVED])} of its {people_text(group['People'])} {move}, against "
            f"{percent(everyone[SHARE_MOVED])} of everyone."
        )
    if not np.isnan(group[MEAN_EXTRA]):
        its = "Its" if sentences else "its"
        sentences.append(
            f"{its} mean trip is {_longer(group[MEAN_EXTRA], unit)} than {before}; "
            f"everyone's is {_longer(everyone[MEAN_EXTRA], unit)}."
        )
    return sentences


def _who_loses_reach(result: Result) -> str:
    """The group whose share within reach falls most, from the first result beside this one."""
    beside = results_beside(result)
    if not beside:
        return "No floor or bound limits this plan, so nobody loses reach to one."
    groups = result.problem.groups
    before, earlier = next(iter(beside.items()))
    assert result.coverage is not None and earlier.coverage is not None
    group = int(np.nanargmax(earlier.coverage - result.coverage))
    now, was = percents(result.coverage[group], earlier.coverage[group])
    if not groups.are_protected:
        return about(
            f"{now} of people are within reach, against {was} {before}.",
            who.within_reach(),
            who.within_reach(before),
            instead=f"The change in reach is {WITHHELD}.",
        )
    if now == was or result.coverage[group] > earlier.coverage[group]:
        return f"No group has fewer people within reach than {before}."
    return about(
        f"“{groups.names[group]}” loses most: {now} of its {people_text(groups.sizes[group])} are "
        f"within reach, against {was} {before}.{_warning_if_few(groups.sizes[group])}",
        *group_reach(group),
        *group_reach(group, before),
        instead=MOST_AFFECTED,
    )


def _warning_if_few(people: float) -> str:
    if people < HANDFUL:
        return f" The group has only {people_text(people)}, too few to show a pattern."
    return ""


def _longer(extra: float, unit: str) -> str:
    return f"{figure(abs(extra))} {unit} {'shorter' if extra < 0 else 'longer'}"
