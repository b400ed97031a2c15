"""A result in plain sentences."""

import math
import re
from collections.abc import Sequence

import numpy as np

from kfc_core.audit.before import TODAY, baseline_name, overall_before
from kfc_core.audit.breaches import CAME, breaches, origin_headline
from kfc_core.audit.composition import in_worst_cell, shares, worst_cell
from kfc_core.audit.disclosure import who
from kfc_core.audit.within_reach import group_reach, people_reached, sent_past
from kfc_core.model.goals import CHANGES, COVERAGE, SEGREGATION
from kfc_core.model.result import Result
from kfc_core.model.rules import LEAST_COVERAGE, LONGEST_DETOUR, LONGEST_DISTANCE, SIZE_CHANGE
from kfc_core.model.statements import MARK, WITHHELD, about, joined, public
from kfc_core.notices import (
    counted,
    figure,
    listing,
    people_text,
    percent,
    percents,
    quoted,
    shorten,
    told_apart,
)
from kfc_core.preparing.dataset import Dataset

GIANT_SHARE = 0.9
FAR_BEHIND = 0.9  # of the share within reach of the group that is best reached
NEAR_MISS = 0.01  # of a cluster
MOST_NAMED = 8
NO_LOWER = ": no lower was found within these rules."


def is_lumped(result: Result) -> bool:
    """One cluster that holds nearly everyone mirrors the population, whatever the bounds."""
    return bool(result.sizes.max() > GIANT_SHARE * result.problem.groups.population)


def leaves_behind(result: Result) -> bool:
    """Whether one group is far less within reach than another."""
    reach = result.coverage
    return reach is not None and bool(np.nanmin(reach) < FAR_BEHIND * np.nanmax(reach))


def _is_about_reach(result: Result) -> bool:
    problem = result.problem
    has_other_aim = problem.has_bounds or problem.goal is SEGREGATION
    return problem.goal is COVERAGE or (LEAST_COVERAGE in problem.rules and not has_other_aim)


def is_reassuring(result: Result) -> bool:
    """Whether real clusters meet real bounds, lower segregation, or reach the groups alike."""
    if leaves_behind(result) or (result.origin and not result.is_valid):
        return False
    met = result.problem.has_bounds and result.max_violation == 0
    if _is_about_reach(result) and not result.problem.has_bounds:
        return bool(
            result.problem.groups.are_protected and result.sizes.all() and people_reached(result)
        )
    if result.problem.goal is SEGREGATION and result.today:
        met = not result.max_violation and round(result.objective, 3) < round(
            result.today.objective, 3
        )
    return bool(met and result.sizes.all() and not is_lumped(result))


def is_near_miss(result: Result) -> bool:
    """Whether nothing is wrong but that people are whole: no share is off by a point."""
    off = np.abs(result.violations).max(axis=1)
    is_slight = 0 < result.max_violation < 1 and (off < NEAR_MISS * result.sizes).all()
    return bool(is_slight and not (result.origin or is_lumped(result) or leaves_behind(result)))


def headline(result: Result) -> str:
    return origin_headline(result) if result.origin else _finding(result)


def _finding(result: Result) -> str:
    if not _is_about_reach(result):
        return _fairness(result)
    return joined(_reach(result), _fairness(result) if result.problem.has_bounds else "")


def _reach(result: Result) -> str:
    assert result.reached is not None and result.coverage is not None
    groups, reach, reached = result.problem.groups, result.coverage, people_reached(result)
    if not (reached and groups.people_in(~result.reached)):
        return f"{'Everyone' if reached else 'Nobody'} is within reach."
    least, overall = percents(np.nanmin(reach), reached / groups.population)
    people = people_text(reached)
    said = f"{people} ({overall}) {'is' if people == '1 person' else 'are'} within reach"
    unknown = f"How many are within reach is {WITHHELD}."
    in_all = about(f"{said}.", who.within_reach(), instead=unknown)
    if not groups.are_protected:
        return in_all
    if np.nanmax(reach) - np.nanmin(reach) < 1e-12:
        each = [some for group in range(len(reach)) for some in group_reach(group)]
        return about(f"{said}, the same share of every group.", *each, instead=in_all)
    group = int(np.nanargmin(reach))
    text = f"{said}; “{shorten(groups.names[group], 40)}” is least reached, at {least}."
    return about(text, who.within_reach(), *group_reach(group), instead=in_all)


def _fairness(result: Result) -> str:
    miss = result.max_violation
    if not result.problem.groups.are_protected:
        return "No group is protected, so these clusters have no fairness bounds."
    if result.problem.goal is SEGREGATION and not miss:
        return _segregation(result)
    if not result.problem.has_bounds:
        return "These bounds rule nothing out, so they do not make the clusters fair."
    if is_lumped(result):
        share = result.sizes.max() / result.problem.groups.population
        most = (
            "Everyone is"
            if np.count_nonzero(result.sizes) == 1
            else f"{percent(share)} of people are"
        )
        return about(
            f"{most} in one cluster, so the bounds say little.",
            who.in_zone(int(result.sizes.argmax())),
            instead="Nearly everyone is in one cluster, so the bounds say little.",
        )
    if miss == 0 and (used := np.count_nonzero(result.sizes)) < result.problem.k:
        k = result.problem.k
        return public(f"The bounds are met, but only {used} of {k} clusters have anyone.")
    if miss == 0:
        return "Every cluster's mix is within bounds."
    missing = int(result.violations.any(axis=1).sum())
    verb = "misses" if missing == 1 else "miss"
    said = f"{missing} of {result.problem.k} clusters {verb} a bound"
    if miss < 1:
        return public(f"{said}, by less than one person.")
    return about(
        f"{said}, by up to {people_text(miss, math.ceil)}.",
        *in_worst_cell(result),
        instead=f"{said}; by how much is {WITHHELD}.",
    )


def _segregation(result: Result) -> str:
    assert result.today
    then, now = told_apart(result.today.objective, result.objective, "{:.3f}".format)
    whose = f"Segregation of “{shorten(result.problem.groups.names[result.problem.focus], 40)}”"
    verb = "falls" if result.objective < result.today.objective else "rises"
    text = f"{whose} {verb} from {then} to {now}."
    if then == now:
        text = f"{whose} stays at {now}" + ("." if result.origin else NO_LOWER)
    # Where few move, even the direction of the change tells their group.
    group = who.in_group(result.problem.focus)
    alone = about(f"{whose} is {result.objective:.3f}.", group, instead=f"{whose} is {WITHHELD}.")
    return about(text, group, who.placed_otherwise(TODAY), instead=alone)


def verdict(result: Result, unit: str, cluster_names: Sequence[str] = ()) -> list[str]:
    names = cluster_names or [f"Cluster {number + 1}" for number in range(result.problem.k)]
    sentences: list[str] = []
    if result.max_violation:
        text = f"The largest miss: {_worst(result, names)}."
        sentences.append(
            about(text, *in_worst_cell(result), instead=f"The largest miss is {WITHHELD}.")
        )
    if result.origin:
        if result.problem.groups.are_protected or _is_about_reach(result):
            sentences.insert(0, _finding(result))
        return [*breaches(result, names), *sentences, _who_moves(result, unit)]
    if result.problem.has_bounds:
        sentences.append(_unfairness_before(result, names))
    if LEAST_COVERAGE in result.problem.rules:
        sentences += _what_the_floor_did(result)
    return [*sentences, *_limits_kept(result, unit), _who_moves(result, unit), *_sent_past(result)]


def _sent_past(result: Result) -> list[str]:
    if result.reached is None:
        return []
    if not (sent := result.problem.groups.people_in(sent_past(result))):
        return []
    cause = "rules send" if result.unconstrained.broken_rules else "plan sends"
    people, fate = people_text(sent), f"an open site within reach, but the {cause} them elsewhere."
    text = f"{people} beyond reach {'has' if people == '1 person' else 'have'} {fate}"
    return [about(text, who.SENT_PAST, instead=f"Some{MARK} beyond reach have {fate}")]


def _what_the_floor_did(result: Result) -> list[str]:
    problem, then = result.problem, result.baseline
    assert result.coverage is not None and then.coverage is not None
    floor = LEAST_COVERAGE.value(problem)
    said: list[str] = [public(LEAST_COVERAGE.sentence(floor, ""))]
    if not problem.groups.are_protected:
        said = [public(f"At least {LEAST_COVERAGE.shown(floor)} of people are within reach.")]
    if LEAST_COVERAGE.holds(then):
        return [*said, f"That holds even {baseline_name(result)}."]
    group = int(np.nanargmin(then.coverage))
    low, high = percents(then.coverage[group], result.coverage[group])
    lost = people_reached(then) - people_reached(result)
    cost = f"{people_text(abs(lost))}".replace(" ", " fewer " if lost > 0 else " more ")
    cost = cost if abs(lost) > problem.groups.tolerance else "as many people"
    whom = f"“{problem.groups.names[group]}”" if problem.groups.are_protected else "that share"
    text = f"The floor lifts {whom} from {low} to {high}, and reaches {cost} in all."
    if problem.has_bounds:  # the baseline has none, so their cost cannot be told from the floor's
        lift = f"With neither bounds nor floor, {whom} is at {low}; with both, at {high}"
        text = f"{lift}, and the plan reaches {cost} in all."
    blind = baseline_name(result)
    counted_people = [who.within_reach(), who.within_reach(blind)]
    if problem.groups.are_protected:
        counted_people += [*group_reach(group), *group_reach(group, blind)]
    unknown = f"What the floor changes is {WITHHELD}."
    said.append(about(text, *counted_people, people=(abs(lost),), instead=unknown))
    loser = int(np.nanargmax(then.coverage - result.coverage))
    if not problem.has_bounds and then.coverage[loser] > result.coverage[loser] + 1e-9:
        was, now = percents(then.coverage[loser], result.coverage[loser])
        text = f"“{problem.groups.names[loser]}” falls from {was} to {now}."
        said.append(about(text, *group_reach(loser), *group_reach(loser, blind)))
    return said


def _unfairness_before(result: Result, names: Sequence[str]) -> str:
    before = overall_before(result)
    then, is_today = before.result, before.name == TODAY
    if then.max_violation == 0:
        even = "Even today, no group is" if is_today else "Even without fairness, no group would be"
        return f"{even} out of bounds."
    broken = int(then.violations.any(axis=1).sum())
    verb = ("is" if broken == 1 else "are") if is_today else "would be"
    k = len(np.unique(then.labels)) if is_today else then.problem.k  # new sites are not today's
    said = f"{before.name.capitalize()}, {broken} of {counted(k, 'cluster')} {verb} out of bounds"
    worst = _worst(then, names if then.layout.is_like(result.layout) else ())
    return about(
        f"{said}; at worst, {worst}.", *in_worst_cell(then, before.name), instead=f"{said}."
    )


def _limits_kept(result: Result, unit: str) -> list[str]:
    limits, sizes = result.problem.limits, result.sizes
    said: list[str] = []
    if limits.on_sizes:
        least, most = (people_text(size) for size in (sizes.min(), sizes.max()))
        span = "" if least == most else f"{least.split()[0]} to "
        within = "the size limits" if limits.seats is None else "their seats"
        ends = who.in_zone(int(sizes.argmin())), who.in_zone(int(sizes.argmax()))
        text = f"Clusters hold {span}{most}, within {within}."
        said.append(about(text, *ends, instead=f"Clusters are within {within}."))
    in_force = [
        rule
        for rule in (LONGEST_DISTANCE, LONGEST_DETOUR, SIZE_CHANGE)
        if rule in result.problem.rules
    ]
    return said + [public(rule.sentence(rule.value(result.problem), unit)) for rule in in_force]


def _who_moves(result: Result, unit: str) -> str:
    problem, groups = result.problem, result.problem.groups
    if result.switched is not None:
        if not (changed := groups.people_in(result.switched)):
            return "Nobody changes site."
        share = percent(changed / groups.population)
        return about(
            f"The plan changes the site of {people_text(changed)} ({share}).",
            who.switching(),
            instead=f"How many change site is {WITHHELD}.",
        )
    rows = result.moved & (result.people > 0)
    if not (moved := result.people_moved):
        if result.max_violation or result.origin:
            return "Everyone is at their nearest center."
        return "Nobody has to leave their nearest center."
    extra = result.distances[rows] - result.layout.nearest_distance[rows]
    cause = "Fairness moves"
    if result.origin or not result.unconstrained.broken_rules:  # the nearest centers would do
        cause = "The plan moves"
    elif (
        problem.limits.on_sizes
        or problem.limits.on_whole_plan
        or not problem.has_bounds
        or problem.limits.locked
    ):
        cause = "The rules move"
    return about(
        f"{cause} {people_text(moved)} ({percent(result.share_moved)}) away from their "
        f"nearest center, {figure(float(extra @ result.people[rows]) / moved)} {unit} farther on "
        "average.",
        who.off_nearest(),
        instead=f"How many are not at their nearest center is {WITHHELD}.",
    )


def price_sentence(result: Result, unit: str) -> str:
    goal = result.problem.goal
    if math.isinf(result.objective):
        return f"{goal.measure}: unknown, since some trips have no route."
    said = f"{goal.measure}: {goal.text(result.objective, unit)}"
    if result.problem.asks_fairness:
        return f"{said}; {goal.text(result.baseline.objective, unit)} {baseline_name(result)}."
    return f"{said}."


def certificate_sentence(result: Result, unit: str) -> str:
    if result.origin:
        return f"This plan {CAME[result.origin]}, so nothing is proven about how good it is."
    goal, claim = result.problem.goal, result.problem.goal.claim(result, unit)
    counted_people = {
        CHANGES: who.switching(),
        COVERAGE: who.within_reach(),
        SEGREGATION: who.in_group(result.problem.focus),
    }
    unknown = f"The bound proven is {WITHHELD}."
    return about(claim, counted_people.get(goal, who.EVERYONE), instead=unknown)


def proof_sentence(result: Result) -> str:
    return "" if result.origin else public(result.problem.goal.proof(result))


def radius_sentence(dataset: Dataset, result: Result) -> str:
    people = result.radius_rows
    if math.isinf(result.radius):
        return ""
    what = "radius" if result.problem.goal.minimax else "longest distance"
    rows = f"{'rows' if len(people) > 1 else 'row'} {listing(dataset.row_numbers(people))}"
    center = dataset.cluster_names(result)[result.labels[people[0]]]
    center = center if dataset.sites else f"the center of {_in_a_sentence(center)}"
    return (
        f"The {what} is set by {rows}, at {figure(result.radius)} "
        f"{dataset.unit} from {center if len(people) == 1 else 'their centers'}."
    )


def _in_a_sentence(name: str) -> str:
    return name.lower() if re.fullmatch(r"Cluster \d+", name) else quoted([name])


def _worst(result: Result, names: Sequence[str]) -> str:
    """Clusters on other centers than the result's have no number that a reader could look up."""
    violations, bounds = result.violations, result.problem.bounds
    cluster, group = worst_cell(result)
    where = _in_a_sentence(names[cluster]) if names else "one of them"
    over = violations[cluster, group] > 0
    share, limit = percents(
        shares(result.counts, result.sizes)[cluster, group],
        (bounds.alpha if over else bounds.beta)[group],
    )
    return (
        f"“{result.problem.groups.names[group]}” is {share} of the "
        f"{people_text(result.sizes[cluster])} in {where} "
        f"(allowed: at {'most' if over else 'least'} {limit})"
    )


def chosen_sites(dataset: Dataset, result: Result) -> list[str]:
    """A sentence that names the sites, where there was a choice of them."""
    sites, problem = dataset.sites, result.problem
    if result.origin:  # what follows is read from the rules, which such a plan may break
        return []
    if sites and problem.goal.redraws:
        opened = [
            site for site in problem.limits.keep if sites.names[site] not in dataset.zone_names
        ]
        closed = [s for s in problem.limits.closed if sites.names[s] in dataset.zone_names]
        fates = {"closes": closed, "opens": opened}
        return [
            public(f"The plan {verb} {quoted([sites.names[s] for s in some], MOST_NAMED)}.")
            for verb, some in fates.items()
            if some
        ]
    if not sites or len(sites.names) == problem.k:
        return []
    new = [sites.names[site] for site in result.center_indices if site not in problem.limits.keep]
    does = f"plan {'uses' if dataset.today else 'opens'} {quoted(new, MOST_NAMED)}."
    if kept := len(problem.limits.keep):
        return [public(f"Beside the {kept} kept, the {does}")] if new else []
    return [public(f"The {does}")]
