"""A result in plain sentences: its headline, the lines under that, its price and its proof."""

import math
import re
from collections.abc import Sequence

import numpy as np

from kfc_core.audit import worst_off
from kfc_core.audit.before import TODAY, baseline_name, overall_before
from kfc_core.audit.breaches import CAME, breaches, origin_headline
from kfc_core.audit.closures import MOST_NAMED, movers_sentence, sites_sentence
from kfc_core.audit.composition import in_worst_cell, shares, worst_cell
from kfc_core.audit.disclosure import who
from kfc_core.audit.exemption import rule_sentence
from kfc_core.audit.floor_effect import floor_sentences
from kfc_core.audit.main_finding import is_lumped, leads_with_reach, leaves_behind, main_finding
from kfc_core.audit.within_reach import people_reached, sent_past
from kfc_core.model.goals import CHANGES, COVERAGE, SEGREGATION
from kfc_core.model.result import Result
from kfc_core.model.rules import (
    CLOSE_ANY,
    CLOSED_SITES,
    KEPT_SITES,
    LEAST_COVERAGE,
    LONGEST_DETOUR,
    LONGEST_DISTANCE,
    SHARES,
    SIZE_CHANGE,
)
from kfc_core.model.statements import MARK, WITHHELD, about, joined, public
from kfc_core.notices import counted, figure, listing, people_text, percent, percents, quoted
from kfc_core.preparing.dataset import Dataset

NEAR_MISS = 0.01  # a violation under this share of its cluster is slight
# The verdict repeats these rules, as nothing else in it shows that they hold.
RESTATED_RULES = LONGEST_DISTANCE, LONGEST_DETOUR, SIZE_CHANGE
# These decide which centers there are, and which one is nearest, but send nobody past that one.
RULES_THAT_MOVE_NOBODY = KEPT_SITES, CLOSED_SITES, CLOSE_ANY, LONGEST_DISTANCE, LONGEST_DETOUR


def headline(result: Result) -> str:
    """The main finding, or for a result that was not solved here, whether it meets the rules."""
    return origin_headline(result) if result.origin else main_finding(result)


def is_reassuring(result: Result) -> bool:
    """Whether the headline is good news.

    Every cluster must have people. Then they must reach the groups alike, or lower segregation,
    or meet bounds that rule something out, or spare the worst-off group, whichever was asked.
    """
    problem = result.problem
    if leaves_behind(result) or (result.origin and not result.is_valid) or not result.sizes.all():
        return False
    if leads_with_reach(result) and not problem.has_bounds:
        return bool(problem.groups.are_protected and people_reached(result))
    if result.max_violation or is_lumped(result):
        return False
    if problem.goal is SEGREGATION and result.today:
        return bool(round(result.plain_objective, 3) < round(result.today.plain_objective, 3))
    return problem.has_bounds or worst_off.helps(result, result.baseline)


def is_neutral(result: Result) -> bool:
    """Whether the headline is neither good news nor bad."""
    if is_near_miss(result):
        return True
    is_sound = result.is_valid and result.sizes.all() and not leaves_behind(result)
    is_on_cost = _shares_only_the_cost(result) and not is_lumped(result)
    return bool(is_sound and is_on_cost and worst_off.changes_nothing(result))


def is_near_miss(result: Result) -> bool:
    """Whether nothing is wrong but that people are whole: no share is off by a point."""
    if result.origin or is_lumped(result) or leaves_behind(result):
        return False
    worst_by_cluster = np.abs(result.violations).max(axis=1)
    are_all_slight = (worst_by_cluster < NEAR_MISS * result.sizes).all()
    return bool(0 < result.max_violation < 1 and are_all_slight)


def verdict(result: Result, unit: str, cluster_names: Sequence[str] = ()) -> list[str]:
    """The sentences under the headline."""
    problem = result.problem
    names = cluster_names or [f"Cluster {number + 1}" for number in range(problem.k)]
    if result.origin:
        return _verdict_on_unsolved(result, unit, names)
    sentences = []
    if result.max_violation:
        sentences.append(_largest_miss(result, names))
    if problem.has_bounds:
        sentences.append(_unfairness_before(result, names))
    sentences += worst_off.sentences(result, unit)
    if _shares_only_the_cost(result):
        sentences.append("No bound limits the clusters' mix of groups.")
    if LEAST_COVERAGE in problem.rules:
        sentences += floor_sentences(result)
    if problem.limits.on_sizes:
        sentences.append(_range_of_sizes(result))
    for rule in RESTATED_RULES:
        if rule in problem.rules:
            sentences.append(public(rule_sentence(rule, rule.value(problem), result, unit)))
    sentences.append(_who_moves(result, unit))
    return sentences + _who_is_sent_past(result)


def _shares_only_the_cost(result: Result) -> bool:
    """Whether the headline is on the worst-off group, which might be taken for a fair mix."""
    return result.problem.shares_cost and not result.problem.has_bounds


def _verdict_on_unsolved(result: Result, unit: str, names: Sequence[str]) -> list[str]:
    """The verdict on a result that was not solved here, and so may break any rule."""
    sentences = breaches(result, names)
    if result.problem.groups.are_protected or leads_with_reach(result):
        sentences.append(main_finding(result))  # its headline tells only where it came from
    if result.max_violation:
        sentences.append(_largest_miss(result, names))
    return [*sentences, *worst_off.sentences(result, unit), _who_moves(result, unit)]


def _largest_miss(result: Result, names: Sequence[str]) -> str:
    return about(
        f"The largest miss: {_worst_share(result, names)}.",
        *in_worst_cell(result),
        instead=f"The largest miss is {WITHHELD}.",
    )


def _unfairness_before(result: Result, names: Sequence[str]) -> str:
    """How far today's plan, or the answer without fairness, is from the bounds."""
    before = overall_before(result)
    earlier = before.result
    is_today = before.name == TODAY
    if earlier.max_violation == 0:
        if is_today:
            return "Even today, no group is out of bounds."
        return "Even without fairness, no group would be out of bounds."
    missing = int(earlier.violations.any(axis=1).sum())
    if is_today:
        k = len(np.unique(earlier.labels))  # new sites are not today's
        verb = "is" if missing == 1 else "are"
    else:
        k = earlier.problem.k
        verb = "would be"
    start = f"{before.name.capitalize()}, {missing} of {counted(k, 'cluster')} {verb} out of bounds"
    # Clusters on other centers than the result's have no name that a reader could look up.
    worst = _worst_share(earlier, names if earlier.layout.is_like(result.layout) else ())
    # "In people", since the share that is furthest out may be that of a smaller cluster.
    text = f"{start}; counted in people, the miss is largest where {worst}."
    return about(text, *in_worst_cell(earlier, before.name), instead=f"{start}.")


def _worst_share(result: Result, names: Sequence[str]) -> str:
    """A clause on the largest violation. Without `names`, it does not say in which cluster."""
    bounds = result.problem.bounds
    cluster, group = worst_cell(result)
    if result.violations[cluster, group] > 0:
        side, bound = "most", bounds.alpha[group]
    else:
        side, bound = "least", bounds.beta[group]
    share, allowed = percents(shares(result.counts, result.sizes)[cluster, group], bound)
    where = _in_a_sentence(names[cluster]) if names else "one of them"
    return (
        f"“{result.problem.groups.names[group]}” is {share} of the "
        f"{people_text(result.sizes[cluster])} in {where} (allowed: at {side} {allowed})"
    )


def _in_a_sentence(cluster_name: str) -> str:
    """A cluster's name in mid-sentence: "cluster 3", or else the name in quotes."""
    if re.fullmatch(r"Cluster \d+", cluster_name):
        return cluster_name.lower()
    return quoted([cluster_name])


def _range_of_sizes(result: Result) -> str:
    smallest = int(result.sizes.argmin())
    largest = int(result.sizes.argmax())
    least = people_text(result.sizes[smallest])
    most = people_text(result.sizes[largest])
    sizes = most if least == most else f"{least.split()[0]} to {most}"
    limits = "the size limits" if result.problem.limits.seats is None else "their seats"
    return about(
        f"Clusters hold {sizes}, within {limits}.",
        who.in_zone(smallest),
        who.in_zone(largest),
        instead=f"Clusters are within {limits}.",
    )


def _who_moves(result: Result, unit: str) -> str:
    """Who changes site, or without a plan in force, who is not at their nearest center."""
    if result.switched is None:
        return _who_leaves_the_nearest(result, unit)
    groups = result.problem.groups
    changed = groups.people_in(result.switched)
    if not changed:
        return "Nobody changes site."
    share = percent(changed / groups.population)
    in_all = about(
        f"The plan changes the site of {people_text(changed)} ({share}).",
        who.switching(),
        instead=f"How many change site is {WITHHELD}.",
    )
    return joined(in_all, movers_sentence(result))


def _who_leaves_the_nearest(result: Result, unit: str) -> str:
    moved = result.people_moved
    if not moved:
        if result.max_violation or result.origin:
            return "Everyone is at their nearest center."
        return "Nobody has to leave their nearest center."
    rows = result.moved & (result.people > 0)
    extra = result.distances[rows] - result.layout.nearest_distance[rows]
    mean_extra = float(extra @ result.people[rows]) / moved
    return about(
        f"{_what_moves_people(result)} {people_text(moved)} ({percent(result.share_moved)}) away "
        f"from their nearest center, {figure(mean_extra)} {unit} farther on average.",
        who.off_nearest(),
        instead=f"How many are not at their nearest center is {WITHHELD}.",
    )


def _what_moves_people(result: Result) -> str:
    """The subject and verb of the sentence on who is moved. Fairness is blamed only if alone."""
    if result.origin or not result.unconstrained.broken_rules:  # the nearest centers would do
        return "The plan moves"
    has_other_cause = any(
        rule is not SHARES and rule not in RULES_THAT_MOVE_NOBODY for rule in result.problem.rules
    )
    if result.problem.has_bounds and not has_other_cause:
        return "Fairness moves"
    return "The rules move"


def _who_is_sent_past(result: Result) -> list[str]:
    """A sentence on those who are beyond reach though an open site is near, if there are any."""
    if result.reached is None:
        return []
    sent = result.problem.groups.people_in(sent_past(result))
    if not sent:
        return []
    cause = "rules send" if result.unconstrained.broken_rules else "plan sends"
    ending = f"an open site within reach, but the {cause} them elsewhere."
    people = people_text(sent)
    text = f"{people} beyond reach {'has' if people == '1 person' else 'have'} {ending}"
    return [about(text, who.SENT_PAST, instead=f"Some{MARK} beyond reach have {ending}")]


def price_sentence(result: Result, unit: str) -> str:
    """The goal's figure, beside what it would be without fairness."""
    goal = result.problem.goal
    if math.isinf(result.plain_objective):
        return f"{goal.measure}: unknown, since some trips have no route."
    start = f"{goal.measure}: {goal.text(result.plain_objective, unit)}"
    if result.problem.asks_fairness:
        return (
            f"{start}; {goal.text(result.baseline.plain_objective, unit)} {baseline_name(result)}."
        )
    return f"{start}."


def certificate_sentence(result: Result, unit: str) -> str:
    """What is proven about the goal's figure."""
    if result.origin:
        return f"This plan {CAME[result.origin]}, so nothing is proven about how good it is."
    goal = result.problem.goal
    # Any other goal's figure rests on everyone. Its claim may name more people by itself.
    counted_people = {
        CHANGES: who.switching(),
        COVERAGE: who.within_reach(),
        SEGREGATION: who.in_group(result.problem.focus),
    }
    return about(
        goal.claim(result, unit),
        counted_people.get(goal, who.EVERYONE),
        instead=f"The bound proven is {WITHHELD}.",
    )


def proof_sentence(result: Result) -> str:
    """How the claim of `certificate_sentence` is proven."""
    return "" if result.origin else public(result.problem.goal.proof(result))


def radius_sentence(dataset: Dataset, result: Result) -> str:
    """Which rows have the longest trip."""
    if math.isinf(result.radius):
        return ""
    rows = result.radius_rows
    numbers = listing(dataset.row_numbers(rows))
    if len(rows) > 1:
        subject, center = f"rows {numbers}", "their centers"
    else:
        name = dataset.cluster_names(result)[result.labels[rows[0]]]
        subject = f"row {numbers}"
        center = name if dataset.sites else f"the center of {_in_a_sentence(name)}"
    measure = "radius" if result.problem.goal.minimax else "longest distance"
    distance = f"{figure(result.radius)} {dataset.unit}"
    return f"The {measure} is set by {subject}, at {distance} from {center}."


def chosen_sites(dataset: Dataset, result: Result) -> list[str]:
    """A sentence that names the sites chosen. Where today's change, `closures` says how."""
    # What follows is read from the rules, which a result that was not solved here may break.
    if result.origin or not dataset.sites:
        return []
    if result.problem.goal.redraws or sites_sentence(dataset, result):
        return []
    names = dataset.sites.names
    if len(names) == result.problem.k:
        return []
    kept = result.problem.limits.keep
    new = [names[site] for site in result.center_indices if site not in kept]
    ending = f"plan {'uses' if dataset.today else 'opens'} {quoted(new, MOST_NAMED)}."
    if not kept:
        return [public(f"The {ending}")]
    return [public(f"Beside the {len(kept)} kept, the {ending}")] if new else []
