"""Every visitor's work, in the server's memory, for when the page is reloaded or reconnects.

A browser is known by a secret in its cookie. Each of its tabs has a visit of its own, so that two
tabs can show two things; a new tab finds its visit by the address that it was left at.
"""

import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from itertools import count
from threading import RLock

from kfc_app.cache import Cache
from kfc_app.dashboard.work.history import History
from kfc_app.dashboard.work.sources import first_work

KEPT_HOURS = 8
MOST_BYTES = 1_000 * 2**20  # of files, plans and Undo, for the whole server
CACHE_SECONDS = 60  # after a tab is closed; a reload is quicker, and the rest can be solved again
MOST_REASONS = 1_000
EXPIRED = f"It was kept for {KEPT_HOURS} hours after its page was last open."
CROWDED_OUT = "The server needed the memory for other visitors' work."
FORGOTTEN = "It was forgotten at your request."


@dataclass(eq=False)
class Visit:
    browser: str
    tab: str  # the connection that shows it, or last did
    history: History
    number: int = 1  # tells it from the browser's other visits, in an address with own files
    address: Mapping[str, str] = field(default_factory=dict)
    seen: float = 0.0  # when its tab was last known to be open
    why_gone: str = ""  # set when its work is dropped, until its tab has said so


class Keeper:
    def __init__(
        self,
        is_open: Callable[[str], bool],
        clock: Callable[[], float] = time.time,  # unlike a monotonic one, it runs during sleep
        most_bytes: int = MOST_BYTES,
    ) -> None:
        """`is_open` says whether a tab is connected."""
        self._is_open, self._clock, self._most_bytes = is_open, clock, most_bytes
        self._visits: list[Visit] = []
        self._reasons: dict[str, str] = {}  # why a browser's work was last dropped
        self._lock = RLock()

    @property
    def nbytes(self) -> int:
        return sum(visit.history.nbytes for visit in self._visits)

    def new_visit(self, browser: str, tab: str, history: History) -> Visit:
        with self._lock:
            taken = {visit.number for visit in self._of(browser)}
            number = next(number for number in count(1) if number not in taken)
            self._visits.append(visit := Visit(browser, tab, history, number, seen=self._clock()))
            return visit

    def resume(self, visit: Visit, tab: str) -> Visit:
        """The visit itself, or a copy if another tab shows it."""
        with self._lock:
            if visit.tab != tab and self._is_open(visit.tab):
                return self.new_visit(visit.browser, tab, visit.history)
            visit.tab, visit.seen = tab, self._clock()
            if visit not in self._visits:
                self._visits.append(visit)
            return visit

    def left_at(self, browser: str, address: Mapping[str, str]) -> Visit | None:
        return self._likeliest([one for one in self._of(browser) if one.address == address])

    def latest_work(self, browser: str) -> Visit | None:
        """Of the visits that hold more than a link could."""
        visits = self._of(browser)
        return self._likeliest([one for one in visits if one.history.work.is_more_than_a_link])

    def why_gone(self, browser: str) -> str:
        return self._reasons.get(browser, "")

    def forget(self, browser: str) -> None:
        with self._lock:
            for visit in self._of(browser):
                self._drop(visit, FORGOTTEN)

    def sweep(self) -> bool:
        """Drop what is too old, and then what there is no room for. Whether memory was freed."""
        with self._lock:
            now, before = self._clock(), self.nbytes
            for visit in self._visits:
                if self._is_open(visit.tab):
                    visit.seen = now
            left = [visit for visit in self._visits if now - visit.seen > CACHE_SECONDS]
            caches_cleared = sum(cache.clear() for cache in self._caches_of_only(left))
            for visit in left:
                if now - visit.seen > KEPT_HOURS * 3600:
                    self._drop(visit, EXPIRED)
                elif visit.history.is_untouched:
                    self._visits.remove(visit)
            self._make_room()
            return bool(caches_cleared) or self.nbytes < before

    def _caches_of_only(self, visits: list[Visit]) -> set[Cache]:
        """A visit shares its cache with its copies."""
        others = set(self._visits).difference(visits)
        return {one.history.work.cache for one in visits} - {
            one.history.work.cache for one in others
        }

    def _make_room(self) -> None:
        """First the closed tabs' Undo goes, then their work, then the open tabs' Undo."""
        excess = self.nbytes - self._most_bytes
        closed = self._closed()
        for visit in closed:
            if excess > 0:
                excess -= self._shed_steps(visit)
        for visit in closed:
            if excess > 0:
                excess -= visit.history.nbytes
                self._drop(visit, CROWDED_OUT)
        for visit in sorted(self._visits, key=lambda one: -one.history.nbytes):
            if excess > 0:
                excess -= self._shed_steps(visit)

    def _shed_steps(self, visit: Visit) -> int:
        """Returns the bytes that this frees."""
        before, visit.history = visit.history.nbytes, visit.history.without_steps()
        return before - visit.history.nbytes

    def _drop(self, visit: Visit, why: str) -> None:
        """A tab may still hold the visit, so it is emptied too."""
        work = visit.history.work
        if work.is_more_than_a_link:
            self._reasons[visit.browser] = why
            if len(self._reasons) > MOST_REASONS:
                del self._reasons[next(iter(self._reasons))]
        work.cache.clear()
        visit.history, visit.why_gone = History(first_work()), why
        self._visits.remove(visit)

    def _of(self, browser: str) -> list[Visit]:
        with self._lock:
            return [visit for visit in self._visits if visit.browser == browser]

    def _closed(self) -> list[Visit]:
        """Those that a link could bring back come first, and then the oldest."""
        closed = [visit for visit in self._visits if not self._is_open(visit.tab)]
        return sorted(closed, key=lambda one: (one.history.work.is_more_than_a_link, one.seen))

    def _likeliest(self, visits: list[Visit]) -> Visit | None:
        """A tab that was just reloaded is closed, and was the last to be seen."""
        return max(visits, key=lambda one: (not self._is_open(one.tab), one.seen), default=None)
