"""Every sentence about many tiny analyses, against a recount from the table and the labels."""

import os
import re
from types import SimpleNamespace

import numpy as np
import pandas as pd

from kfc_core import InputError
from kfc_core.audit import segregation, verdict
from kfc_core.audit.burden import burden_sentence
from kfc_core.audit.cautions import all_notices
from kfc_core.model.goals import GOALS
from kfc_core.model.rules import LEAST_COVERAGE, SMALLEST_SIZE
from kfc_core.study.analysis import Study
from tests.helpers import as_file, settings_with

CASES = int(os.environ.get("KFC_SENTENCE_CASES", "100"))
SITES = list("ABCD")
NUMBER = r"((?:under 0\.1%|over 99\.9%|\d[\d,]*(?:\.\d+)?(?:e[-+]\d+)?%?))"
PARTS = {"#": NUMBER, "@": f"{NUMBER} (?:people|person)", "&": "“([^”]*)”", "~": "original units²?"}


def random_case(seed):
    rng = np.random.default_rng(seed)

    def pick(*options):
        return options[rng.integers(len(options))]

    n, unit, heads = pick(4, 5, 6, 7), pick(1, 1, 1e-6, 1e5), pick(0, 0, 1, 1, 1e-3, 1e11)
    table = pd.DataFrame(rng.integers(6, size=(n, 2)) * unit, columns=["x", "y"])
    table["g"] = ["a", "b", *rng.choice(list(pick("ab", "abc")), n - 2)]
    table["w"] = np.append(3, rng.choice([0, 1, 2, 5, 9], n - 1)) * heads if heads else 1
    goal = pick(*GOALS)
    asked = {"goal": goal, "k": pick(2, 2, 3), "delta": pick(0.1, 0.4, 0.7), "scale": "none"}
    asked |= {"weight": "w" if heads else None, "rounding": pick("auto", "auto", "exact")}
    sites = pd.DataFrame(rng.integers(6, size=(4, 2)) * unit, columns=["x", "y"]).assign(name=SITES)
    sites["seats"] = rng.integers(3, 10, 4) * table["w"].sum() / 8
    asked["use_sites"] = has_sites = pick(True, True, False)
    options = [{"max_distance": 4.0 * unit}, {"use_delta": False, "alpha": 0.7}]
    options += [{"also_bounds": True}, {"protected": ()}, {"min_size": 1}]
    options += [{"capacity": "seats"}, {"close_sites": ("A",)}, {"keep_sites": ("D",)}] * has_sites
    if GOALS[goal].redraws or pick(True, False, False):
        table["now"] = ["A", "B", *rng.choice(SITES[:3], n - 2)]
        asked["current"] = "now"
        options += [{"max_changes": 0.5}, {"max_size_change": 0.6}]
    if goal == "coverage" or pick(True, False, False, False):
        asked |= {"within": pick(1.5, 2.5) * unit, "min_coverage": pick(None, 0.3, 0.5)}
    for option in options:
        asked |= option if rng.random() < 0.2 else {}
    return table, sites, settings_with(("x", "y"), asked.pop("protected", ("g",)), **asked)


def recount(table, settings, labels, centers):
    points, people = table[["x", "y"]].to_numpy(), table["w"].to_numpy(float)
    groups = "g: " + table["g"] if settings.preparing.protected else ["everyone"] * len(table)
    members = pd.get_dummies(groups).mul(people, axis=0)
    members = members.loc[:, members.sum() > 0]
    matrix = np.linalg.norm(points[:, None] - centers, axis=2)
    trips, rules, everyone = matrix[np.arange(len(points)), labels], settings.request, people.sum()
    counts = members.groupby(labels).sum().reindex(range(len(centers)), fill_value=0)
    sizes, shares = counts.sum(axis=1).to_numpy(), members.sum() / everyone
    most, least = (shares / (1 - rules.delta), shares * (1 - rules.delta))
    if not rules.use_delta:
        most, least = shares * 0 + rules.alpha, shares * 0
    misses = np.maximum(counts - np.outer(sizes, most), np.outer(sizes, least) - counts)
    is_bound = rules.uses_bounds and bool(settings.preparing.protected)
    misses = misses.where(misses > 1e-9 * everyone, 0) * is_bound
    reached = trips <= (rules.within or 0)
    inside = counts.get("g: a", 0 * sizes)
    both = 0 < inside.sum() < everyone * (1 - 1e-9)
    index = both and np.abs(inside / inside.sum() - (sizes - inside) / (sizes - inside).sum()).sum()
    return SimpleNamespace(
        people=people, everyone=everyone, members=members, labels=labels, trips=trips,
        counts=counts, sizes=sizes, misses=misses, miss=misses.max(axis=None), index=index / 2,
        broken=misses.any(axis=1).sum(), extra=trips - matrix.min(axis=1),
        farther=(trips > matrix.min(axis=1) * (1 + 1e-9)) & (people > 0),
        sent_past=people @ (~reached & (matrix.min(axis=1) <= (rules.within or -1))),
        reached=people @ reached, reach=reached @ members / members.sum(),
    )  # fmt: skip


def facts(table, sites, analysis):
    result, settings = analysis.result, analysis.settings

    def of(plan, labels=None):
        labels = plan.labels if labels is None else labels
        return recount(table, settings, labels, plan.cluster_centers)

    p = of(result)
    p.blind, p.today = of(result.baseline), result.today and of(result.today)
    p.nearest = of(result, result.layout.nearest)
    p.before = p.today or (p.blind if result.problem.asks_fairness else p.nearest)
    p.moved = p.farther if result.home is None else result.labels != result.home
    if p.today and settings.preparing.use_sites:
        p.moved = np.array(SITES)[result.center_indices[result.labels]] != table["now"].to_numpy()
        p.displaced = ~table["now"].isin(np.array(SITES)[result.center_indices]).to_numpy()
    p.change = np.where(np.isclose(p.trips, p.before.trips, 1e-9, 0), 0, p.trips - p.before.trips)
    p.change *= p.people > 0
    p.by_group = p.change @ p.members / p.members.sum()
    p.moved_by_group = p.moved @ p.members / p.members.sum()
    p.rules, p.result, p.sites = settings.request, result, sites
    p.bound = result.objective_lower_bound
    p.bound = result.bound_here if p.bound is None else p.bound
    for plan in (p, p.blind):
        plan.value = {
            "radius": plan.trips[p.people > 0].max(),
            "mean": p.people @ plan.trips / p.everyone,
            "squared": p.people @ plan.trips**2,
            "changes": p.people @ p.moved if plan is p else result.baseline.objective,
            "segregation": plan.index,
            "coverage": p.people @ (plan.trips > (p.rules.within or 0)),
        }[p.rules.goal]
    return p


def number(text):
    return float(text.rstrip("%").replace(",", "")) / (100 if "%" in text else 1)


def shows(text, value):
    """To its last digit; and none or all only where that is so."""
    if text[0] in "uo":
        return 0 < value < 0.001 if text[0] == "u" else 0.999 < value < 1
    if text in ("0", "0%", "100%"):
        return abs(number(text) - value) < 1e-12
    digits, _, power = text.rstrip("%").partition("e")
    step = 10.0 ** (int(power or 0) - len(digits.partition(".")[2]) - 2 * ("%" in text))
    return abs(number(text) - value) <= step * 0.501 + 1e-12 * value


def under(low, high):
    return low <= high * (1 + 1e-9)


def signed(text, way, value):
    return shows(text, abs(value)) and (abs(value) < 1e-12 or (value < 0) == (way == "shorter"))


def compared(p, by_group):
    """The figures of the groups of 10 people or more, if there are several."""
    large = by_group[p.members.sum() > 10 - 1e-9]
    return large if len(large) > 1 else by_group


def is_even(values, overall):
    return under((values - overall).abs().max(), 0.1 * abs(overall))


def longer(p):
    return p.people @ (p.change > 0)


def is_best(p):
    return not p.miss and p.value <= p.bound * (1 + 2e-6) + 1e-6 * (p.rules.goal == "changes")


def worst(plan, group, share, size, side, limit):
    cluster = np.isclose(plan.misses[group], plan.miss, 1e-9, 0)
    told = (number(share) > number(limit)) == (side == "most") and share != limit
    pairs = zip(plan.counts[group][cluster], plan.sizes[cluster], strict=True)
    return told and any(shows(share, some / all_) and shows(size, all_) for some, all_ in pairs)


def lifts(p, group, low, high, count, way):
    then, now = (plan.reach[group or "everyone"] for plan in (p.blind, p))
    costs = signed(count or "0", way == "fewer" and "shorter", p.reached - p.blind.reached)
    return shows(low, then) and shows(high, now) and number(low) < number(high) and costs


REACHES = "reaches (?:as many people|# (fewer|more) (?:people|person)) in all"
WORST = r"& is # of the @ in [^(]*(?:\(\w\) )?\(allowed: at (most|least) #\)"
BEFORE = "(?:today|without fairness|without the floor|at the nearest center)"
# fmt: off
CHECKS = {
    # The headline
    "No group is protected, so these clusters have no fairness bounds":
        lambda p: list(p.members) == ["everyone"],
    "These bounds rule nothing out, so they do not make the clusters fair":
        lambda p: not (p.miss or p.nearest.miss),
    "Everyone is in one cluster, so the bounds say little": lambda p: (p.sizes > 0).sum() == 1,
    "# of people are in one cluster, so the bounds say little":
        lambda p, share: shows(share, p.sizes.max() / p.everyone),
    "The bounds are met, but only # of # clusters have anyone":
        lambda p, used, k: not p.miss and (int(used), int(k)) == (sum(p.sizes > 0), len(p.sizes)),
    "Every cluster's mix is within bounds": lambda p: not p.miss,
    "# of # clusters miss(?:es)? a bound, by (?:less than one person|up to @)":
        lambda p, count, k, most: int(count) == p.broken and under(p.miss, number(most or "1")),
    "Segregation of & stays at #: no lower was found within these rules":
        lambda p, _, now: shows(now, p.index) and np.isclose(p.index, p.today.index),
    "Segregation of & (falls|rises) from # to #":
        lambda p, _, way, then, now: shows(then, p.today.index) and shows(now, p.index)
        and (way == "falls") == (number(now) < number(then)),
    "Everyone is within reach": lambda p: np.allclose(p.reach, 1, 1e-12),
    "Nobody is within reach": lambda p: not p.reached,
    r"@ \(#\) (?:is|are) within reach(?:(, the same share of every group)|; & is least reached, "
    "at #)?":
        lambda p, count, share, same, group, least: shows(count, p.reached)
        and shows(share, p.reached / p.everyone) and (not same or np.ptp(p.reach) < 1e-9)
        and (not group or (under(p.reach[group], p.reach.min()) and shows(least, p.reach.min()))),
    # The verdict
    f"The largest miss: {WORST}": worst,
    "Even (?:today, no group is|without fairness, no group would be) out of bounds":
        lambda p: not p.before.miss,
    f"(Today|Without fairness), # of # clusters? (?:is|are|would be) out of bounds; "
    "counted in people, the miss is largest where "
    f"{WORST}":
        lambda p, when, count, k, *rest: int(count) == p.before.broken and worst(p.before, *rest)
        and int(k) == (len(set(p.today.labels)) if when == "Today" else len(p.sizes)),
    "At least # of (?:every group is|people are) within reach":
        lambda p, floor: under(number(floor), p.reach.min()),
    "That holds even without (?:fairness|the floor)":
        lambda p: under(p.rules[LEAST_COVERAGE], p.blind.reach.min()),
    f"The floor lifts (?:&|that share) from # to #, and {REACHES}":
        lambda p, *said: lifts(p, *said) and not p.result.problem.has_bounds,
    "& falls from # to #":
        lambda p, group, was, now: shows(was, p.blind.reach[group]) and shows(now, p.reach[group])
        and number(now) < number(was),
    f"With neither bounds nor floor, (?:&|that share) is at #; with both, at #, and the plan "
    f"{REACHES}": lambda p, *said: lifts(p, *said) and p.rules.uses_bounds,
    "@ beyond reach ha(?:s|ve) an open site within reach, but the (?:rules send|plan sends) them "
    "elsewhere": lambda p, count: shows(count, p.sent_past),
    "Clusters hold (?:# to )?@, within (?:the size limits|(their seats))":
        lambda p, least, most, seats: shows(least or most, p.sizes.min())
        and shows(most, p.sizes.max()) and under(p.rules[SMALLEST_SIZE] or 0, p.sizes.min())
        and (not seats or all(under(p.sizes, p.sites["seats"][p.result.center_indices]))),
    "No trip is over # ~": lambda p, most: under(p.trips[p.people > 0].max(), number(most)),
    "No zone in use today that stays open changes in size by over #": lambda p, most: all(
        under(abs(size - then), number(most) * then) for zone, size in enumerate(p.sizes)
        if (then := p.people @ (p.result.home == zone))),
    "Nobody changes site": lambda p: not p.people @ p.moved,
    r"The plan changes the site of @ \(#\)": lambda p, count, share:
        shows(count, p.people @ p.moved) and shows(share, p.people @ p.moved / p.everyone),
    "The closures? displaces? @; nobody else moves": lambda p, count:
        shows(count, p.people @ p.displaced) and not p.people @ (p.moved & ~p.displaced),
    "The closures? displaces? @; the other @ would move from a site that stays open":
        lambda p, count, others:
        shows(count, p.people @ p.displaced) and shows(others, p.people @ (p.moved & ~p.displaced)),
    "Everyone is at their nearest center": lambda p: not p.farther.any(),
    "Nobody has to leave their nearest center": lambda p: not (p.farther.any() or p.miss),
    r"(Fairness moves|The rules move|The plan moves) @ \(#\) away from their nearest center, # ~ "
    "farther on average":
        lambda p, cause, count, share, extra: shows(count, moved := p.people @ p.farther)
        and shows(share, moved / p.everyone) and shows(extra, p.people @ p.extra / moved)
        and (cause != "Fairness moves" or p.nearest.miss),
    # The price, and what is proven
    "(?:Radius|Mean distance|Sum of squares|Dissimilarity|People [a-z ]+): #(?: ~| people| person)?"
    "(?:; #(?: ~| people| person)? without (?:fairness|the floor))?":
        lambda p, now, then: shows(now, p.value) and (not then or shows(then, p.blind.value)),
    "Nobody has to change site": lambda p: not (p.value or p.miss),
    "Nobody changes site, but this plan misses the bounds": lambda p: p.miss and not p.value,
    "No plan that meets these rules (?:moves under|leaves fewer than) @(?: beyond reach)?"
    "(?:: this one (is the best possible)|: this one (misses the bounds)|; this one \\w+ @ more)":
        lambda p, least, best, misses, more: (p.miss or under(number(least), p.value))
        and (number(least) < p.bound + 1 if p.people.max() >= 1 else under(number(least), p.bound))
        and (under(p.value, p.bound + 1 + number(more)) if more else bool(p.miss) == bool(misses)),
    "No plan that meets these rules has a dissimilarity under #; this one has #":
        lambda p, least, own: under(number(least), p.bound) and shows(own, p.index),
    "No lower bound above # (?:is proven on|was found, so) [a-z ]+":
        lambda p, least: under(p.bound or 0, number(least)),
    "(?:On these centers, n|N)o [a-z ]+ under this one's # ~(?:: it is the best possible(?: there)?"
    "|, but this one (misses the bounds))":
        lambda p, own, misses: shows(own, p.value) and (p.miss if misses else is_best(p)),
    "(?:On these centers, n|N)o [a-z ]+ under # ~; this one is (?:smaller only because it misses "
    "the bounds|up to # above the best(?: there)?)":
        lambda p, least, gap: under(number(least), p.bound)
        and (under(p.value, p.bound * (1 + number(gap))) if gap else p.miss and p.value < p.bound),
    "Other centers may do better: nothing is proven about them":
        lambda p: p.result.objective_lower_bound is None,
    # Who pays
    "Nobody is moved, and no trip changes":
        lambda p: not (p.people @ p.moved or p.change.any()),
    f"Nobody is moved, and no group's mean trip is longer than {BEFORE}":
        lambda p: not p.people @ p.moved and p.by_group.max() < 1e-12 * p.trips.max(),
    f"The mean trip is # ~ (longer|shorter) than {BEFORE}":
        lambda p, extra, way: signed(extra, way, p.people @ p.change / p.everyone),
    r"(?:& is moved most:|Trips grow most for &:"
    r"|The groups (differ|are affected about alike)(?: in [^.]*, but little in [^.]*)?\. For &,) "
    r"(?:# of its @ (?:change site|are moved from their nearest center), against # of everyone\. "
    r"I|i)ts mean trip is # ~ (\w+) than "
    rf"{BEFORE}; everyone's is # ~ (\w+)":
        lambda p, moved, grown, how, even, share, size, overall, extra, way, mean, mean_way:
        signed(extra, way, p.by_group[group := moved or grown or even])
        and signed(mean, mean_way, p.people @ p.change / p.everyone)
        and shows(share or "0", p.moved_by_group[group])
        and shows(overall or "0", p.people @ p.moved / p.everyone)
        and (np.isclose((by := compared(p, p.moved_by_group if moved else p.by_group))[group],
                        by.max(), 1e-9, 0) if moved or grown
             else how == "differ"
             or is_even(compared(p, p.by_group), p.people @ p.change / p.everyone)),
    "This leaves out groups of under 10 people": lambda p: p.members.sum().between(1e-9, 10).any(),
    "The group has only @, too few to show a pattern":
        lambda p, count: number(count) < 10 and any(shows(count, n) for n in p.members.sum()),
    "No floor or bound limits this plan, so nobody loses reach to one":
        lambda p: not (p.rules[LEAST_COVERAGE] or p.nearest.miss),
    f"# of people are within reach, against # {BEFORE}":
        lambda p, now, then: shows(now, p.reach.min()) and shows(then, p.before.reach.min()),
    f"No group has fewer people within reach than {BEFORE}":
        lambda p: all(under(p.before.reach, p.reach)),
    f"& loses most: # of its @ are within reach, against # {BEFORE}":
        lambda p, group, now, _, then: shows(now, p.reach[group])
        and shows(then, p.before.reach[group])
        and under((lost := p.before.reach - p.reach).max(), lost[group]),
    "Nobody's trip grows": lambda p: not longer(p),
    "The trip grows for @, by # ~ on average and # at most, and shrinks for @":
        lambda p, count, mean, most, fewer: shows(count, longer(p)) and shows(most, p.change.max())
        and shows(mean, p.people @ p.change.clip(0) / longer(p))
        and shows(fewer, p.people @ (p.change < 0)),
    "& is # of those with a longer trip, and # of everyone":
        lambda p, group, share, _: shows(share, p.members[group] @ (p.change > 0) / longer(p)),
}
WARNINGS = {
    "Cluster # holds # of all people": lambda p, cluster, share:
        shows(share, p.sizes[int(cluster) - 1] / p.everyone),
    "Without fairness, the largest would hold #":
        lambda p, share: shows(share, p.blind.sizes.max() / p.everyone),
    "Nobody is assigned to cluster #": lambda p, cluster: not p.sizes[int(cluster) - 1],
    "Nobody is assigned to &": lambda p, site:
        not p.sizes[list(p.result.center_indices).index(SITES.index(site))],
    "Everyone is in one group": lambda p: len(p.reach) == 1,
    "These bounds let & be # to # of a cluster": lambda p, group, low, high:
        len(p.reach) != 2 or np.isclose(number(low) + number(high), 1) or p.rules.use_delta,
    "& is left behind: # of it is within reach, against # of &": lambda p, least, low, high, most:
        shows(low, p.reach[least]) and shows(high, p.reach[most]) and shows(low, p.reach.min()),
    "& is more segregated than today: dissimilarity rises from # to #":
        lambda p, _, then, now: shows(then, p.today.index) and shows(now, p.index),
    "So at least @ must change site": lambda p, least: under(number(least), p.people @ p.moved),
    "This plan sends @ over 3 times as far as today, and farther than today's mean trip":
        lambda p, count: shows(count, p.people @ ((p.trips > 3 * p.today.trips)
                               & (p.trips > np.average(p.today.trips, weights=p.people)))),
    "& goes from # to @": lambda p, _, then, now: any(
        shows(then, p.people @ (p.result.home == zone)) and shows(now, size)
        for zone, size in enumerate(p.sizes)),
    "opens with only @": lambda p, count: any(shows(count, size) for size in p.sizes),
}
# fmt: on


def check(text, checks, p, end=""):
    """What is left of the text once each known sentence in it has been found true."""
    for pattern, is_true in checks.items():
        regex = "".join(PARTS.get(letter, letter) for letter in pattern)
        regex = rf"(?:^|(?<=\. )){regex}\.(?: |$)" if end else regex
        for found in re.finditer(regex, text):
            assert is_true(p, *found.groups()), f"false: {found[0]}"
        text = re.sub(regex, "", text)
    return text


def test_every_sentence_is_true_of_its_result():
    solved = 0
    for seed in range(CASES):
        table, sites, settings = random_case(seed)
        try:
            analysis = Study(as_file(table), as_file(sites, "sites.csv")).analyse(settings)
        except InputError:
            continue
        result, unit, p = analysis.result, analysis.dataset.unit, facts(table, sites, analysis)
        said = [verdict.headline(result), *verdict.verdict(result, unit, analysis.cluster_names)]
        sayers = [verdict.price_sentence, verdict.certificate_sentence, burden_sentence]
        sayers += [segregation.longer_trips_sentence] * bool(result.today)
        try:
            for text in (*said, *(say(result, unit) for say in sayers)):
                assert not check(text, CHECKS, p, end="."), f"not checked: {text}"
            assert ("an open site within reach" in " ".join(said)) == bool(p.sent_past)
            for notice in all_notices(analysis):
                check(notice.text, WARNINGS, p)
            if verdict.is_reassuring(result):
                assert not p.miss and p.sizes.all()
                assert not p.rules.within or under(0.9 * p.reach.max(), p.reach.min())
        except AssertionError as error:
            raise AssertionError(f"case {seed}: {error}") from error
        solved += 1
    assert solved > CASES / 2
