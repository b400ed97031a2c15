"""The rules on which sites are used: those to keep, and those to close."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from kfc_core.errors import InputError
from kfc_core.model.rules.base import CountError, Rule
from kfc_core.notices import Remedy, counted, quoted

if TYPE_CHECKING:
    from kfc_core.model.problem import Problem
    from kfc_core.model.result import Result


class SiteList(Rule):
    off = ()
    fate: ClassVar[str]


class KeptSites(SiteList):
    name, field, fate = "keep_sites", "keep", "kept"
    title, drop = "the sites to keep", "Let any site close"

    def at(self, problem: "Problem", value: tuple[int, ...]) -> "Problem":
        """Where today's plan is redrawn, they are the sites that it gains."""
        if problem.goal.redraws and problem.today:
            problem = replace(problem, today=problem.today.with_new_sites(value))
        return problem.with_limits(keep=value).on_todays_sites()

    def check(self, problem: "Problem") -> None:
        keep, available = problem.limits.keep, len(problem.space.candidates)
        if problem.centers_are_means:
            raise InputError(
                "keep names centers, but these centers are means. Give facilities too."
            )
        valid = all(isinstance(site, int | np.integer) and 0 <= site < available for site in keep)
        if not valid or len(set(keep)) < len(keep):
            raise InputError(
                f"keep is {list(keep)}, but must be different row indices from 0 to "
                f"{available - 1}."
            )
        if len(keep) > problem.k:
            raise CountError(
                f"{len(keep)} sites must be kept (keep, --keep-sites), but k is only {problem.k}.",
                f"Raise k to {len(keep)} or more, or keep fewer.",
                Remedy(f"Open {len(keep)} sites", {"k": len(keep)}, f"-k {len(keep)}"),
            )

    def holds(self, plan: "Result") -> bool:
        return bool(np.isin(self.value(plan.problem), plan.center_indices).all())

    def breach(self, plan: "Result", names: Sequence[str]) -> str:
        lacking = np.setdiff1d(self.value(plan.problem), plan.center_indices)
        return f"it leaves out {counted(len(lacking), 'site')} of those"

    def sentence(self, value: tuple[str, ...], unit: str) -> str:
        return f"The sites include {quoted(value, 20)}."

    def brief(self, value: tuple[str, ...]) -> str:
        return f"{len(value)} kept"


class ClosedSites(SiteList):
    name, field, fate = "close_sites", "closed", "closed"
    title, drop = "the sites to close", "Close no site"

    def at(self, problem: "Problem", value: tuple[int, ...]) -> "Problem":
        return problem.with_limits(closed=value).on_todays_sites()

    def check(self, problem: "Problem") -> None:
        closed, reopen = problem.limits.closed, self.remedy(())
        if problem.space.facilities is None:
            raise InputError(
                "close names sites, but there are none. Give facilities or travel too."
            )
        if set(closed) & set(problem.limits.keep):
            raise CountError(
                "A site is both to be kept (keep, --keep-sites) and to be closed (close, "
                "--close-sites).",
                "Take it off one of the lists.",
                reopen,
            )
        left = len(problem.space.sites) - len(set(closed))
        if problem.goal.redraws and problem.today and problem.today.sites is not None:
            left = len(problem.today.open_sites(closed))
        if left < problem.k:
            remedy = Remedy(f"Open {left} sites", {"k": left}, f"-k {left}") if left else reopen
            raise CountError(
                f"Closing these sites (close, --close-sites) leaves {left}, but {problem.k} must "
                "be open.",
                f"Close fewer{f', or lower k to {left}' if left else ''}.",
                remedy,
            )

    def holds(self, plan: "Result") -> bool:
        return not np.isin(plan.center_indices[plan.labels], self.value(plan.problem)).any()

    def breach(self, plan: "Result", names: Sequence[str]) -> str:
        is_closed = np.isin(plan.center_indices, self.value(plan.problem))
        used = (names[zone] for zone in np.unique(plan.labels) if is_closed[zone])
        return f"it still sends rows to {quoted(used)}"

    def described(self, problem: "Problem") -> str:
        return f"{self.title} (close, --close-sites)"

    def sentence(self, value: tuple[str, ...], unit: str) -> str:
        return f"Nobody goes to {quoted(value, 20)}."

    def brief(self, value: tuple[str, ...]) -> str:
        return f"{len(value)} closed"


KEPT_SITES, CLOSED_SITES = KeptSites(), ClosedSites()
