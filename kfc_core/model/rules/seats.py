"""No site has more people than seats."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from kfc_core.errors import InputError
from kfc_core.model.arrays import Floats, Ints
from kfc_core.model.instance import Instance
from kfc_core.model.limits import Limits
from kfc_core.model.rules.base import CountError, SizeRule
from kfc_core.model.rules.sites import CLOSED_SITES, KEPT_SITES, MOST_NAMED, more_sites
from kfc_core.model.rules.sizes import EQUAL_SIZES, SMALLEST_SIZE
from kfc_core.notices import Remedy, counted, listing, people_text, quoted
from kfc_core.options.kinds import Column
from kfc_core.options.option import Option


class Seats(SizeRule):
    """Its column is one of the sites' file, and its value in a problem is each site's seats."""

    option = Option(
        "capacity",
        Column(),
        label="Seats",
        help="seats, a column of the --facilities file",
        title="the seats",
    )
    drop = "Ignore seats"

    def check_value(self, value: Floats | None) -> None:
        if value is not None and not (value >= 0).all():
            site = int((~(value >= 0)).argmax())  # NaN is at fault too
            raise InputError(
                f"capacity is {value[site]:g} for site {site}, but must be 0 or more people."
            )

    def size_range(self, limits: Limits, centers: Ints, mean_size: float) -> tuple[float, Floats]:
        return 0, limits[self][centers]

    def check(self, problem: Instance) -> None:
        seats = self.value(problem)
        sites = 0 if problem.space.facilities is None else len(problem.space.facilities)
        if problem.space.facilities is None or seats.shape != (sites,):
            raise InputError(
                f"capacity has {seats.size} values, but needs facilities, and one value for "
                f"each of them ({sites})."
            )
        if not _fits(problem):
            raise _too_small_a_site(problem) or _too_few_seats(problem)

    def sentence(self, setting: str, unit: str) -> str:
        return "No site has more people than seats."

    def brief(self, setting: str) -> str:
        return "seats"


def _roomiest(problem: Instance) -> Ints:
    """The k sites with the most seats that are allowed: those that are kept, then the largest."""
    kept = np.array(problem.limits.keep, dtype=np.intp)
    others = np.setdiff1d(problem.usable_sites, kept)
    return np.append(kept, _by_falling_seats(problem, others))[: problem.k]


def _by_falling_seats(problem: Instance, sites: Ints) -> Ints:
    return sites[np.argsort(-SEATS.value(problem)[sites], kind="stable")]


def _fits(problem: Instance) -> bool:
    """Whether counting finds no fault with the seats."""
    fewest, most = problem.size_limits(_roomiest(problem))
    groups = problem.groups
    return bool((fewest <= most).all() and most.sum() >= groups.population - groups.tolerance)


# The refusals


def _too_small_a_site(problem: Instance) -> CountError | None:
    sites = _roomiest(problem)
    fewest, most = problem.size_limits(sites)
    if (fewest <= most).all():
        return None
    seats = math.floor(most.min())
    if problem.limits.equal_sizes:
        rule_needs = "Equal sizes (equal_sizes, --equal-sizes) need"
        remedy = EQUAL_SIZES.remedy(False)
    else:
        rule_needs = "The smallest size (min_size, --min-size) needs"
        remedy = SMALLEST_SIZE.remedy(seats)
    too_small = sites[fewest > most]
    if problem.has_fixed_sites:
        lack = f"there are fewer seats at {_with_seats(problem, too_small)}"
    else:
        lack = f"every choice of {problem.k} has one with at most {seats:,} seats"
    fact = f"{rule_needs} {people_text(fewest[0])} at each site, but {lack} (capacity, --capacity)."
    kept = too_small[np.isin(too_small, problem.limits.keep)]
    closed = _closed_for_smaller(problem)
    if problem.takes_k_from_today or len(kept) == len(too_small):  # it could replace none of them
        closed = closed[:0]
    if problem.has_fixed_sites:  # they are named already
        kept = kept[:0]
    fact = " ".join([fact, *_causes(problem, kept, closed)])
    return CountError(fact, "", remedy, _more_sites(problem), *_sparing(problem, kept, closed))


def _too_few_seats(problem: Instance) -> CountError:
    sites = _roomiest(problem)
    people = problem.groups.population
    _, most = problem.size_limits(sites)
    if problem.has_fixed_sites:
        subject = "The sites left" if problem.limits.closed else "Today's sites"
    elif problem.limits.close_any:
        subject = f"At best, the {counted(problem.k, 'site')} left"
    else:
        subject = f"At best, {counted(problem.k, 'site')}"
    seated = people_text(most.sum())
    if (most < np.floor(SEATS.value(problem)[sites])).any():
        seated += " within the largest size"
    count = (
        f"{subject} can seat {seated} (capacity, --capacity), but there are {people_text(people)}."
    )
    kept, closed = _kept_for_larger(problem), _closed_for_smaller(problem)
    fact = " ".join([count, *_causes(problem, kept, closed)])

    lacking = math.ceil(people - most.sum() - problem.groups.tolerance)
    advice = f"Add at least {counted(lacking, 'seat')}"
    remedy = _more_sites(problem)
    if remedy and problem.takes_k_from_today:
        advice += f", or {remedy.label.lower()}"
    elif remedy:
        advice += f", or raise k to {remedy.changes['k']}"
    others = list(_sparing(problem, kept, closed))
    if remedy and problem.limits.close_any:  # closing fewer may be no option for a board
        others.append(SEATS.remedy(None))
    return CountError(fact, f"{advice}.", remedy or SEATS.remedy(None), *others)


# Their causes


def _kept_for_larger(problem: Instance) -> Ints:
    """The kept sites that shut a larger one out, with the smallest first."""
    seats = SEATS.value(problem)
    kept = np.array(problem.limits.keep, dtype=np.intp)
    if problem.takes_k_from_today and problem.today:  # a new site takes no other's place
        kept = np.intersect1d(kept, problem.today.used_sites)
    rivals = problem.usable_sites
    if not problem.takes_k_from_today:
        rivals = np.arange(len(seats))
    least_of_best = seats[_by_falling_seats(problem, rivals)[: problem.k]].min()
    return _by_falling_seats(problem, kept[seats[kept] < least_of_best])[::-1]


def _closed_for_smaller(problem: Instance) -> Ints:
    """The closed sites that would add seats if they were open, with the largest first."""
    seats = SEATS.value(problem)
    closed = np.array(problem.limits.closed, dtype=np.intp)
    if problem.takes_k_from_today and problem.today:  # each would be one more site
        closed, least = np.intersect1d(closed, problem.today.used_sites), 0
    else:
        least = seats[_roomiest(problem)].min()
    return _by_falling_seats(problem, closed[seats[closed] > least])


def _causes(problem: Instance, kept: Ints, closed: Ints) -> list[str]:
    sentences = []
    if len(kept):
        sites = _with_seats(problem, kept)
        sentences.append(f"Kept in place of larger sites (keep, --keep-sites): {sites}.")
    if len(closed):
        sites = _with_seats(problem, closed)
        sentences.append(f"Lost by closing (close, --close-sites): {sites}.")
    return sentences


def _with_seats(problem: Instance, sites: Ints) -> str:
    """Such as: “Elm” with 300 seats and “Oak” with 250 seats."""
    named = zip(problem.site_names.of(sites), SEATS.value(problem)[sites], strict=True)
    phrases = (
        f"{quoted([name])} with {counted(math.floor(seats), 'seat')}" for name, seats in named
    )
    return listing(phrases, MOST_NAMED)


# Their remedies, each the least change that passes the count


def _more_sites(problem: Instance) -> Remedy | None:
    with suppress(InputError):  # so many sites are over a limit on the problem's size
        for k in range(problem.k + 1, len(problem.usable_sites) + 1):
            if _fits(replace(problem, k=k)):
                return more_sites(problem, k)
    return None


def _sparing(problem: Instance, kept: Ints, closed: Ints) -> Iterator[Remedy]:
    """The offers to take the first few of these sites off their list."""
    for rule, sites in ((KEPT_SITES, kept), (CLOSED_SITES, closed)):
        for count in range(1, len(sites) + 1):
            spared = sites[:count].tolist()
            rest = tuple(site for site in rule.value(problem) if site not in spared)
            if _fits(rule.at(problem, rest)):
                yield rule.sparing(problem, spared)
                break


SEATS = Seats()
