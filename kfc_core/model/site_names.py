"""The user's names for the candidate sites, which only refusals read."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class SiteNames:
    """Each list has an entry for each candidate. Without them, sites go by their numbers."""

    shown: Sequence[object] = ()
    keys: Sequence[str] = ()  # what settings and flags call them

    def of(self, sites: Iterable[int]) -> list[str]:
        return [str(self.shown[site]) if self.shown else f"site {site}" for site in sites]

    def keys_of(self, sites: Iterable[int]) -> tuple[str, ...]:
        return tuple(self.keys[site] for site in sites) if self.keys else tuple(self.of(sites))
