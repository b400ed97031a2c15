"""No site has more people than seats."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from kfc_core.errors import InputError
from kfc_core.model.arrays import Ints
from kfc_core.model.rules.base import CountError
from kfc_core.model.rules.sizes import EQUAL_SIZES, SMALLEST_SIZE, OnSizes
from kfc_core.notices import Remedy, counted, people_text

if TYPE_CHECKING:
    from kfc_core.model.problem import Problem


class Seats(OnSizes):
    name, field, title, drop = "capacity", "seats", "the seats", "Ignore seats"

    def check(self, problem: "Problem") -> None:
        limits, k, people = problem.limits, problem.k, problem.groups.population
        assert limits.seats is not None
        if (
            limits.seats.shape != (sites := len(problem.space.candidates),)
            or problem.space.facilities is None
        ):
            raise InputError(
                f"capacity has {limits.seats.size} values, but needs facilities, and one value for "
                f"each of them ({0 if problem.space.facilities is None else sites})."
            )
        is_fixed = problem.goal.redraws and problem.today is not None
        keep = np.array(
            problem.today.open_sites(limits.closed) if is_fixed and problem.today else limits.keep,
            dtype=np.intp,
        )
        by_seats = np.argsort(-limits.seats, kind="stable")
        order = np.append(keep, by_seats[~np.isin(by_seats, [*keep, *limits.closed])])
        low, high = problem.size_limits(order)
        if (high[:k] < low[:k]).any():
            seats = math.floor(high[:k].min())
            rule = (
                "Equal sizes (equal_sizes, --equal-sizes) need"
                if limits.equal_sizes
                else "The smallest size (min_size, --min-size) needs"
            )
            raise CountError(
                f"{rule} {people_text(low[0])} at each site, but every choice of {k} has one "
                f"with at most {seats:,} seats (capacity, --capacity).",
                f"Ask for {seats:,}, or add seats.",
                EQUAL_SIZES.remedy(False) if limits.equal_sizes else SMALLEST_SIZE.remedy(seats),
            )
        room, noise = np.cumsum(high), problem.groups.tolerance
        if room[k - 1] < people - noise:
            which = (
                ("The sites left" if limits.closed else "Today's sites")
                if is_fixed
                else f"At best, {counted(k, 'site')}"
            )
            capped = " within the largest size" * bool(
                (high[:k] < np.floor(limits.seats[order[:k]])).any()
            )
            fact = (
                f"{which} can seat {people_text(room[k - 1])}{capped} (capacity, --capacity), but "
                f"there are {people_text(people)}."
            )
            add = f"Add at least {math.ceil(people - room[k - 1] - noise):,} seats"
            enough = int(np.searchsorted(room, people - noise)) + 1
            if is_fixed or enough > len(order) or limits.equal_sizes:
                raise CountError(fact, f"{add}.", self.remedy(None))
            remedy = Remedy(f"Open {enough} sites", {"k": enough}, f"-k {enough}")
            raise CountError(fact, f"{add}, or raise k to {enough}.", remedy)

    def size_range(self, problem: "Problem", centers: Ints) -> tuple[float, Any]:
        return 0, self.value(problem)[centers]

    def described(self, problem: "Problem") -> str:
        return f"{self.title} (capacity, --capacity)"

    def sentence(self, value: str, unit: str) -> str:
        return "No site has more people than seats."

    def brief(self, value: str) -> str:
        return "seats"


SEATS = Seats()
