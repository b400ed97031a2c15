"""No site has more people than seats."""

import math

import numpy as np

from kfc_core.errors import InputError
from kfc_core.model.arrays import Floats, Ints
from kfc_core.model.instance import Instance
from kfc_core.model.limits import Limits
from kfc_core.model.rules.base import CountError, SizeRule
from kfc_core.model.rules.sites import opening
from kfc_core.model.rules.sizes import EQUAL_SIZES, SMALLEST_SIZE
from kfc_core.notices import counted, people_text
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
        roomiest = _roomiest_first(problem, seats)
        self._check_smallest_size_fits(problem, roomiest)
        self._check_everyone_fits(problem, roomiest)

    def _check_smallest_size_fits(self, problem: Instance, roomiest: Ints) -> None:
        fewest, most = problem.size_limits(roomiest[: problem.k])
        if (fewest <= most).all():
            return
        seats = math.floor(most.min())
        if problem.limits.equal_sizes:
            rule_needs = "Equal sizes (equal_sizes, --equal-sizes) need"
            remedy = EQUAL_SIZES.remedy(False)
        else:
            rule_needs = "The smallest size (min_size, --min-size) needs"
            remedy = SMALLEST_SIZE.remedy(seats)
        raise CountError(
            f"{rule_needs} {people_text(fewest[0])} at each site, but every choice of {problem.k} "
            f"has one with at most {seats:,} seats (capacity, --capacity).",
            f"Ask for {seats:,}, or add seats.",
            remedy,
        )

    def _check_everyone_fits(self, problem: Instance, roomiest: Ints) -> None:
        limits, k = problem.limits, problem.k
        people = problem.groups.population
        noise = problem.groups.tolerance
        _, most = problem.size_limits(roomiest)
        room = np.cumsum(most)  # in the first site, the first two, and so on
        if room[k - 1] >= people - noise:
            return

        if _sites_are_todays(problem):
            sites = "The sites left" if limits.closed else "Today's sites"
        else:
            sites = f"At best, {counted(k, 'site')}"
        seated = people_text(room[k - 1])
        if (most[:k] < np.floor(limits[self][roomiest[:k]])).any():
            seated += " within the largest size"
        fact = (
            f"{sites} can seat {seated} (capacity, --capacity), but there are "
            f"{people_text(people)}."
        )
        add_seats = f"Add at least {math.ceil(people - room[k - 1] - noise):,} seats"
        enough = int(np.searchsorted(room, people - noise)) + 1
        if _sites_are_todays(problem) or enough > len(roomiest) or limits.equal_sizes:
            raise CountError(fact, f"{add_seats}.", self.remedy(None))
        raise CountError(fact, f"{add_seats}, or raise k to {enough}.", opening(enough))

    def sentence(self, setting: str, unit: str) -> str:
        return "No site has more people than seats."

    def brief(self, setting: str) -> str:
        return "seats"


def _sites_are_todays(problem: Instance) -> bool:
    return problem.takes_k_from_today and problem.today is not None


def _roomiest_first(problem: Instance, seats: Floats) -> Ints:
    """The sites that must be open, and then the others that may be, by falling seats."""
    kept = np.array(problem.limits.keep, dtype=np.intp)
    others = np.setdiff1d(problem.usable_sites, kept)
    return np.append(kept, others[np.argsort(-seats[others], kind="stable")])


SEATS = Seats()
