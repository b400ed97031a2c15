"""Locked rows go to their sites, which are therefore open."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from kfc_core.model.arrays import Bools, Floats, Ints
from kfc_core.model.clustering import Clustering
from kfc_core.model.instance import Instance
from kfc_core.model.layout import Layout
from kfc_core.model.locks import MOST_NAMED, Locks
from kfc_core.model.rules.base import NOISE, CountError, Dial, P, TripRule
from kfc_core.model.rules.change import MOST_CHANGES
from kfc_core.model.rules.sites import CLOSED_SITES, KEPT_SITES, more_sites
from kfc_core.model.rules.trips import LONGEST_DETOUR, LONGEST_DISTANCE
from kfc_core.notices import Remedy, counted, quoted
from kfc_core.options.kinds import Column
from kfc_core.options.option import Option

# The rule's setting has two parts: the column of locks, and how many rows are locked by hand.
LockSetting = tuple[str | None, int]


class Locked(TripRule):
    """Its value in a problem is the `Locks` of its column and those set by hand."""

    option = Option(
        "lock",
        Column(),
        help="a row with a site's name in this column goes to that site; or a file of ids and "
        "sites, as from --out-locks",
        title="the column of locks",
    )
    drop = "Unlock every row"
    argument = "locked"

    @property
    def title(self) -> str:
        return "the locks"

    def is_on(self, value: object) -> bool:
        return bool(value)

    def check(self, problem: Instance) -> None:
        locks = self.value(problem)
        if conflicts := [one for one in _forbidden(problem, locks) if one.locks.any()]:
            release = self.remedy(locks.without(np.any([one.locks for one in conflicts], axis=0)))
            facts = " ".join(_fact(locks, conflict) for conflict in conflicts)
            raise CountError(facts, "", release, conflicts[0].easing)
        for conflict in _too_many(problem, locks):
            if conflict.locks.any():  # only a search can tell which of them to release
                raise CountError(_fact(locks, conflict), "", None, conflict.easing)

    def allowed_trips(self, problem: Instance, sites: Ints, distances: Floats) -> Bools:
        locks = self.value(problem)
        allowed = np.ones(distances.shape, dtype=bool)
        allowed[:, locks.rows] = sites[:, None] == locks.sites
        return allowed

    def forbid_trips(self, problem: P) -> P:
        """The sites that rows are locked to must also be kept."""
        return super().forbid_trips(problem).with_limits(keep_sites=self.sites_to_keep(problem))

    def sites_to_keep(self, problem: Instance) -> tuple[int, ...]:
        """The sites that the user keeps, and then those that rows are locked to."""
        locks = self.value(problem)
        if not locks or problem.has_fixed_sites:
            return problem.limits.keep
        return tuple(dict.fromkeys([*problem.limits.keep, *locks.sites.tolist()]))

    def unmet(self, locks: Locks, clustering: Clustering) -> Bools:
        """For each lock, whether the clustering sends its row elsewhere."""
        return clustering.layout.centers[clustering.labels[locks.rows]] != locks.sites

    def holds(self, clustering: Clustering) -> bool:
        """Unlike other rules on trips, a lock binds a row where nobody lives."""
        return not self.unmet(self.value(clustering.problem), clustering).any()

    def sentence(self, setting: LockSetting, unit: str) -> str:
        column, by_hand = setting
        sentences = []
        if column:
            sentences.append(f"Those with a site in “{column}” go to that site.")
        if by_hand:
            sentences.append(f"{counted(by_hand, 'assignment is', 'assignments are')} locked.")
        return " ".join(sentences)

    def brief(self, setting: LockSetting) -> str:
        column, by_hand = setting
        return "locks" if column else f"{by_hand:,} locked"

    def breach(self, clustering: Clustering, names: Sequence[str]) -> str:
        locks = self.value(clustering.problem)
        return f"it does not send {locks.words(self.unmet(locks, clustering))}"

    def remedy(self, value: Locks | None) -> Remedy:
        if value is None:
            return Remedy(self.drop, {"locks": (), "lock": None}, "")
        freed = value.freed
        assert freed is not None
        sites = quoted(dict.fromkeys(freed.site_names), MOST_NAMED)
        label = f"Release the {len(freed):,} locks to {sites}"
        if len(freed) <= MOST_NAMED:
            label = f"Drop the lock of {freed.words()}"
        return Remedy(label, {"locks": value.setting}, "", {self.name: value})


class _Conflict(NamedTuple):
    locks: Bools
    why: str  # what sending their rows to their sites does
    easing: Remedy | None = None  # the change to the other rule that would allow them


def _forbidden(problem: Instance, locks: Locks) -> Iterator[_Conflict]:
    """For each other rule, the locks that it forbids one by one."""
    limits = problem.limits
    is_closed = np.isin(locks.sites, limits.closed)
    if is_closed.any():
        reopening = CLOSED_SITES.sparing(problem, np.unique(locks.sites[is_closed]).tolist())
        yield _Conflict(
            is_closed, "needs one of the sites to close (close, --close-sites)", reopening
        )
    if problem.takes_k_from_today and problem.today and problem.today.sites is not None:
        why = f"needs a site that is not in use today, nor among {KEPT_SITES.described(problem)}"
        yield _Conflict(~np.isin(locks.sites, [*problem.today.sites, *limits.keep]), why)

    locked_sites, site_of_lock = np.unique(locks.sites, return_inverse=True)
    distances = Layout(problem.space, locked_sites).distance_to(site_of_lock, locks.rows)
    trips = np.where(problem.groups.people[locks.rows] > 0, distances, 0)
    yield _Conflict(np.isinf(trips), "needs a trip that the travel table lacks")
    if LONGEST_DISTANCE.is_in_force(problem):
        yield _too_far(LONGEST_DISTANCE, problem, trips, np.full(len(locks), problem.longest_trip))
    if LONGEST_DETOUR.is_in_force(problem):
        open_sites = np.union1d(_sure_sites(problem), locked_sites)
        longest = LONGEST_DETOUR.longest_trips(problem, open_sites)[locks.rows]
        counted_trips = np.where(_may_be_exempt(problem, locks), 0, trips)
        yield _too_far(LONGEST_DETOUR, problem, counted_trips, longest)


def _too_far(dial: Dial, problem: Instance, trips: Floats, longest: Floats) -> _Conflict:
    """The trips that are longer than this dial allows. What it allows grows with its value."""
    is_too_far = trips > longest
    with np.errstate(divide="ignore", invalid="ignore"):
        needed = dial.value(problem) * (trips / longest)[is_too_far].max(initial=1)
    easing = None
    if math.isfinite(needed):
        notch = dial.notch(problem, needed)
        easing = dial.remedy(dial.rounded(math.ceil(needed / notch) * notch))
    return _Conflict(is_too_far, f"breaks {dial.described(problem)}", easing)


def _too_many(problem: Instance, locks: Locks) -> Iterator[_Conflict]:
    """For each other rule, the locks that it forbids together. Some of them may stay."""
    sites_needed = len(LOCKS.sites_to_keep(problem))
    if sites_needed > problem.k:
        why = f"opens {sites_needed} sites, but k is {problem.k}"
        if closing := problem.limits.close_any:
            why = f"keeps {sites_needed} sites open, so that {closing} cannot close"
        adds_a_site = ~np.isin(locks.sites, problem.limits.keep)
        yield _Conflict(adds_a_site, why, more_sites(problem, sites_needed))

    people = problem.groups.people[locks.rows]
    locked_sites, site_of_lock = np.unique(locks.sites, return_inverse=True)
    _, most = problem.size_limits(locked_sites)
    is_overfull = np.bincount(site_of_lock, people) > most + problem.groups.tolerance
    why = "exceeds the site's seats or largest size"
    yield _Conflict(is_overfull[site_of_lock] & (people > 0), why)

    today = problem.today
    if MOST_CHANGES.is_in_force(problem) and today and today.sites is not None:
        moves = (today.sites[today.labels[locks.rows]] != locks.sites) & (people > 0)
        moves &= ~_may_be_exempt(problem, locks)
        if people[moves].sum() > problem.limits.most_moved(problem.groups.population) * (1 + NOISE):
            yield _Conflict(moves, f"exceeds {MOST_CHANGES.described(problem)}")


def _sure_sites(problem: Instance) -> Ints:
    """The sites that are open in every plan, locks aside."""
    if problem.has_fixed_sites:
        return problem.usable_sites
    return np.array(problem.limits.keep, np.intp)


def _may_be_exempt(problem: Instance, locks: Locks) -> Bools:
    """A row may turn out to be exempt, unless its site of today is sure to stay open."""
    return problem.exempt(_sure_sites(problem))[locks.rows]


def _fact(locks: Locks, conflict: _Conflict) -> str:
    return (
        f"{counted(int(conflict.locks.sum()), 'lock')} (locked, --lock) cannot be met: "
        f"sending {locks.words(conflict.locks)} {conflict.why}."
    )


LOCKS = Locked()
