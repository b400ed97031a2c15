"""Closing sites: how many the solver is to choose, and whether their people are exempt."""

from collections.abc import Sequence

import numpy as np

from kfc_core.errors import InputError
from kfc_core.model.clustering import Clustering
from kfc_core.model.constants import MAX_CLUSTERS
from kfc_core.model.instance import Instance
from kfc_core.model.limits import Limits
from kfc_core.model.rules.base import CountError, Dial, P, Rule
from kfc_core.notices import Remedy, counted
from kfc_core.options.kinds import Switch, Whole
from kfc_core.options.option import Option, Widget


class CloseAny(Dial):
    """It constrains no row. It sets k, and `Instance.usable_sites` says which sites may stay."""

    option = Option(
        "close_any",
        Whole(0, MAX_CLUSTERS),
        label="Sites for the solver to close",
        help="choose so many of today's sites to close, and none of --keep-sites; this sets k",
        title="the number of sites to close",
        widget=Widget("How many sites must close?", "The best ones to close are chosen for you."),
    )
    needs_today = True
    is_sitewise = True

    def at(self, problem: P, value: int | None) -> P:
        """Turning it off means closing none, as a refusal cannot know what k would be then."""
        return super().at(problem, value or 0).on_todays_sites()

    def check(self, problem: Instance) -> None:
        _check_sites_today(self, problem)
        usable = problem.usable_sites
        most = max(min(len(np.setdiff1d(usable, problem.limits.keep)), len(usable) - 1), 0)
        if self.value(problem) > most:
            raise CountError(
                f"{counted(self.value(problem), 'site is', 'sites are')} to close (close_any, "
                f"--close-any), but at most {most} can: one must stay open, and so must any that "
                "are kept.",
                "Close fewer.",
                self.remedy(most),
            )

    def holds(self, clustering: Clustering) -> bool:
        problem = clustering.problem
        has_no_others = np.isin(clustering.center_indices, problem.usable_sites).all()
        return bool(has_no_others) and self.needed(clustering) == self.value(problem)

    def needed(self, clustering: Clustering) -> float:
        """The sites that it closes, beside those that are named."""
        return len(np.setdiff1d(clustering.closed_sites, clustering.problem.limits.closed))

    def notch(self, problem: Instance, needed: float) -> float:
        return -1

    def rounded(self, value: float) -> int:
        return round(value)

    def label(self, value: float) -> str:
        sites = f"only {counted(int(value), 'site')}" if value else "no site"
        return f"Choose {sites} to close"

    def sentence(self, setting: int, unit: str) -> str:
        if not setting:
            return "Today's sites stay open, unless they are named to close."
        return f"Of today's sites, {counted(setting, 'is', 'are')} chosen to close."

    def brief(self, setting: int) -> str:
        return f"any {setting} closed" if setting else "today's sites"

    def breach(self, clustering: Clustering, names: Sequence[str]) -> str:
        closes, asked = self.needed(clustering), self.value(clustering.problem)
        if closes == asked:
            return "it uses a site that is not open today, or is to be closed"
        return f"it closes {closes}, and must close {asked}"

    def remedy(self, value: int | None) -> Remedy:
        return super().remedy(value or 0)


class ExemptDisplaced(Rule):
    """It asks nothing itself, but eases each rule that `spares_displaced`."""

    option = Option(
        "exempt_displaced",
        Switch(),
        label="Exempt the displaced",
        help="a closed site's people do not count toward --max-changes or a zone's size change, "
        "and their detour is measured from their nearest open site",
        title="the exemption of the displaced",
        widget=Widget(
            "Exempt the displaced",
            "A closed site's people must move, so they do not count toward the budget of moves or "
            "a zone's change of size. Their detour is measured from their nearest open site.",
        ),
    )
    needs_today = True
    is_sitewise = True

    def is_on_in(self, limits: Limits) -> bool:
        eased = (rule for rule in limits.rules if rule.spares_displaced)
        return bool(limits[self]) and any(rule.is_on_in(limits) for rule in eased)

    def check(self, problem: Instance) -> None:
        _check_sites_today(self, problem)

    def holds(self, clustering: Clustering) -> bool:
        return True

    def sentence(self, setting: bool, unit: str) -> str:
        return (
            "A closed site's people do not count toward the budget of moves or a zone's change of "
            "size, and their detour is measured from their nearest open site."
        )

    def brief(self, setting: bool) -> str:
        return "the displaced exempt"

    def remedy(self, value: bool) -> Remedy:
        if not value:
            return super().remedy(value)
        return Remedy(self.option.label, {self.name: True}, self.flag)


def _check_sites_today(rule: Rule, problem: Instance) -> None:
    if problem.today is None or problem.today.sites is None:
        raise InputError(
            f"{rule.title.capitalize()} ({rule.name}, {rule.flag}) is about today's sites, so it "
            "needs sites, and each row's site today (current, --current)."
        )


CLOSE_ANY = CloseAny()
EXEMPT_DISPLACED = ExemptDisplaced()
