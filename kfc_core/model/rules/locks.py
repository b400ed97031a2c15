"""Locked rows go to their sites, which are therefore open."""

from collections.abc import Iterator, Sequence

import numpy as np

from kfc_core.model.arrays import Bools, Floats, Ints
from kfc_core.model.clustering import Clustering
from kfc_core.model.instance import Instance
from kfc_core.model.layout import Layout
from kfc_core.model.locks import MOST_NAMED, Locks
from kfc_core.model.rules.base import NOISE, CountError, P, TripRule
from kfc_core.model.rules.change import MOST_CHANGES
from kfc_core.model.rules.sites import CLOSED_SITES, KEPT_SITES
from kfc_core.model.rules.trips import LONGEST_DETOUR, LONGEST_DISTANCE
from kfc_core.notices import Remedy, counted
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
        for is_at_odds, why in _at_odds(problem, locks):
            if is_at_odds.any():
                raise CountError(
                    f"{counted(int(is_at_odds.sum()), 'lock')} (locked, --lock) cannot be met: "
                    f"sending {locks.words(is_at_odds)} {why}."
                )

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
        label = f"Release the {len(freed):,} locks in the way"
        if len(freed) <= MOST_NAMED:
            label = f"Drop the lock of {freed.words()}"
        return Remedy(label, {"locks": value.setting}, "")


def _at_odds(problem: Instance, locks: Locks) -> Iterator[tuple[Bools, str]]:
    """For each other rule: which locks it forbids outright, and the words for why."""
    limits = problem.limits
    people = problem.groups.people[locks.rows]
    sites_today = problem.today.sites if problem.today else None
    locked_sites, site_of_lock = np.unique(locks.sites, return_inverse=True)

    yield np.isin(locks.sites, limits.closed), f"breaks {CLOSED_SITES.described(problem)}"
    if problem.takes_k_from_today and sites_today is not None:
        why = f"needs a site that is not in use today, nor among {KEPT_SITES.described(problem)}"
        yield ~np.isin(locks.sites, [*sites_today, *limits.keep]), why
    sites_needed = len(LOCKS.sites_to_keep(problem))
    if sites_needed > problem.k:
        why = f"opens {sites_needed} sites, but k is {problem.k}"
        yield ~np.isin(locks.sites, limits.keep), why

    distances = Layout(problem.space, locked_sites).distance_to(site_of_lock, locks.rows)
    trips = np.where(people > 0, distances, 0)
    yield np.isinf(trips), "needs a trip that the travel table lacks"
    if LONGEST_DISTANCE.is_in_force(problem):
        yield trips > problem.longest_trip, f"breaks {LONGEST_DISTANCE.described(problem)}"
    # A row may turn out to be exempt, unless its site of today is sure to stay open.
    sure_sites = problem.usable_sites if problem.has_fixed_sites else np.array(limits.keep, np.intp)
    is_counted = ~problem.exempt(sure_sites)[locks.rows]
    if LONGEST_DETOUR.is_in_force(problem):
        longest = LONGEST_DETOUR.longest_trips(problem, np.union1d(sure_sites, locked_sites))[
            locks.rows
        ]
        yield is_counted & (trips > longest), f"breaks {LONGEST_DETOUR.described(problem)}"

    _, most = problem.size_limits(locked_sites)
    is_overfull = np.bincount(site_of_lock, people) > most + problem.groups.tolerance
    yield is_overfull[site_of_lock] & (people > 0), "exceeds the site's seats or largest size"
    if MOST_CHANGES.is_in_force(problem) and problem.today and sites_today is not None:
        moves = (sites_today[problem.today.labels[locks.rows]] != locks.sites) & (people > 0)
        moves &= is_counted
        if people[moves].sum() > limits.most_moved(problem.groups.population) * (1 + NOISE):
            yield moves, f"exceeds {MOST_CHANGES.described(problem)}"


LOCKS = Locked()
