"""The rules on which sites are used: those to keep, and those to close."""

from collections.abc import Sequence
from dataclasses import replace
from typing import ClassVar

import numpy as np

from kfc_core.errors import InputError
from kfc_core.model.clustering import Clustering
from kfc_core.model.instance import Instance
from kfc_core.model.limits import Scope
from kfc_core.model.rules.base import CountError, P, Rule
from kfc_core.model.rules.closing import CLOSE_ANY
from kfc_core.notices import Remedy, counted, quoted
from kfc_core.options.kinds import Names, as_flag
from kfc_core.options.option import Option

MOST_NAMED = 20  # sites, in a sentence


class SiteList(Rule):
    """Its option names sites, and its value in a problem is their places among the candidates."""

    scope = Scope.BUILT_IN
    is_sitewise = True
    fate: ClassVar[str]  # what is to become of those sites: "kept"
    spare: ClassVar[str]  # the button that takes some sites off the list

    def described(self, problem: Instance) -> str:
        names = problem.site_names.of(self.value(problem))
        title = f"{self.title}, {quoted(names)}" if names else self.title
        return f"{title} ({self.argument}, {self.flag})"

    def sparing(self, problem: Instance, sites: Sequence[int]) -> Remedy:
        """The offer to take these sites off the list."""
        rest = tuple(site for site in self.value(problem) if site not in sites)
        keys = problem.site_names.keys_of(rest)
        return Remedy(
            self.spare.format(quoted(problem.site_names.of(sites), MOST_NAMED)),
            {self.name: keys},
            as_flag(self.flag.removeprefix("--"), keys),
            {self.name: rest},
        )


class KeptSites(SiteList):
    option = Option(
        "keep_sites",
        Names("site names"),
        label="Sites to keep",
        help="sites that must be among the k",
        title="the sites to keep",
    )
    fate = "kept"
    drop = "Let any site close"
    spare = "Do not insist on {}"
    argument = "keep"

    def at(self, problem: P, value: tuple[int, ...]) -> P:
        if problem.goal.redraws and problem.today:  # they are then the sites that the plan gains
            problem = replace(problem, today=problem.today.with_new_sites(value))
        return super().at(problem, value).on_todays_sites()

    def check(self, problem: Instance) -> None:
        keep = problem.limits.keep
        available = len(problem.space.candidates)
        if problem.centers_are_means:
            raise InputError(
                "keep names centers, but these centers are means. Give facilities too."
            )
        exist = all(isinstance(site, int | np.integer) and 0 <= site < available for site in keep)
        if not exist or len(set(keep)) < len(keep):
            raise InputError(
                f"keep is {list(keep)}, but must be different row indices from 0 to "
                f"{available - 1}."
            )
        if len(keep) > problem.k and not problem.takes_k_from_today:  # else other rules refuse
            raise CountError(
                f"{len(keep)} sites must be kept (keep, --keep-sites), but k is only {problem.k}.",
                f"Raise k to {len(keep)}.",
                opening(len(keep)),
            )

    def holds(self, clustering: Clustering) -> bool:
        return bool(np.isin(self.value(clustering.problem), clustering.center_indices).all())

    def sentence(self, setting: tuple[str, ...], unit: str) -> str:
        return f"The sites include {quoted(setting, MOST_NAMED)}."

    def brief(self, setting: tuple[str, ...]) -> str:
        return f"{len(setting)} kept"

    def breach(self, clustering: Clustering, names: Sequence[str]) -> str:
        lacking = np.setdiff1d(self.value(clustering.problem), clustering.center_indices)
        return f"it leaves out {counted(len(lacking), 'site')} of those"


class ClosedSites(SiteList):
    option = Option(
        "close_sites",
        Names("site names"),
        label="Sites to close",
        help="sites that may not be used",
        title="the sites to close",
    )
    fate = "closed"
    drop = "Close no site"
    spare = "Do not close {}"
    argument = "close"

    def at(self, problem: P, value: tuple[int, ...]) -> P:
        return super().at(problem, value).on_todays_sites()

    def check(self, problem: Instance) -> None:
        closed = problem.limits.closed
        if problem.space.facilities is None:
            raise InputError(
                "close names sites, but there are none. Give facilities or travel too."
            )
        if both := [site for site in closed if site in problem.limits.keep]:
            raise CountError(
                f"{quoted(problem.site_names.of(both))} {'is' if len(both) == 1 else 'are'} both "
                "to be kept (keep, --keep-sites) and to be closed (close, --close-sites).",
                "",
                self.sparing(problem, both),
                KEPT_SITES.sparing(problem, both),
            )
        left = len(problem.usable_sites)
        if left >= problem.k:
            return
        fact = (
            f"Closing these sites (close, --close-sites) leaves {left}, but {problem.k} must "
            "be open."
        )
        if not left:
            raise CountError(fact, "Close fewer.", self.remedy(()))
        reopening = self.sparing(problem, closed[left - problem.k :])
        raise CountError(fact, f"Lower k to {left}.", opening(left), reopening)

    def holds(self, clustering: Clustering) -> bool:
        site_of_row = clustering.center_indices[clustering.labels]
        return not np.isin(site_of_row, self.value(clustering.problem)).any()

    def sentence(self, setting: tuple[str, ...], unit: str) -> str:
        return f"Nobody goes to {quoted(setting, MOST_NAMED)}."

    def brief(self, setting: tuple[str, ...]) -> str:
        return f"{len(setting)} closed"

    def breach(self, clustering: Clustering, names: Sequence[str]) -> str:
        is_closed = np.isin(clustering.center_indices, self.value(clustering.problem))
        used = (names[zone] for zone in np.unique(clustering.labels) if is_closed[zone])
        return f"it still sends rows to {quoted(used)}"


def opening(k: int) -> Remedy:
    """The offer to set the number of sites."""
    return Remedy(f"Open {counted(k, 'site')}", {"k": k}, f"-k {k}")


def more_sites(problem: Instance, k: int) -> Remedy | None:
    """The offer to have k sites, where today's may set that number: then by closing fewer."""
    if not problem.takes_k_from_today:
        return opening(k)
    to_close = len(problem.usable_sites) - k
    return CLOSE_ANY.remedy(to_close) if problem.limits.close_any and to_close >= 0 else None


KEPT_SITES = KeptSites()
CLOSED_SITES = ClosedSites()
