"""Every visitor's work, in the server's memory, for when the page is reloaded or reconnects.

A browser is known by a secret in its cookie. Each of its tabs has a visit of its own, so that two
tabs can show two things; a new tab finds its visit by the address that it was left at.
"""

import time
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from itertools import count
from threading import RLock

from kfc_app.cache import Cache
from kfc_app.dashboard.work.history import History
from kfc_app.dashboard.work.sizes import holdings
from kfc_app.dashboard.work.sources import first_work
from kfc_app.dashboard.work.value import Work
from kfc_core.errors import InputError
from kfc_core.reading.limits import MB

KEPT_HOURS = 8
MOST_BYTES = 1_000 * MB  # of files, plans and Undo, for the whole server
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
    changed: float = 0.0  # when its visitor last did something
    why_gone: str = ""  # set when its work is dropped, until its tab has said so
    has_lost_undo: bool = False  # likewise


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
        return _united(visit.history.holdings for visit in list(self._visits))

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
                copy = self.new_visit(visit.browser, tab, visit.history)
                copy.changed = visit.changed
                return copy
            visit.tab, visit.seen = tab, self._clock()
            if visit not in self._visits:
                self._visits.append(visit)
            return visit

    def advance(self, visit: Visit, before: History, after: History) -> bool:
        """Take a step. False if the work was forgotten meanwhile; it raises if there is no room."""
        with self._lock:
            if visit.history.work is not before.work:
                return False
            if after.work.file_digests - before.work.file_digests:
                self._check_room(visit, after.work)
            if after.work is not before.work:
                visit.changed = self._clock()
            visit.history = after
            return True

    def _check_room(self, visit: Visit, work: Work) -> None:
        """All else can be dropped to make room, but not what an open tab shows."""
        others = [one for one in self._visits if one is not visit and self._is_open(one.tab)]
        needed = _united(map(holdings, [work, *(one.history.work for one in others)]))
        if needed > self._most_bytes:
            raise InputError(
                f"Nothing was changed: the open tabs would hold {needed / MB:,.0f} MB of files and "
                f"plans, but the server keeps at most {self._most_bytes / MB:,.0f} MB. Remove a "
                "file or a pinned plan, try again when others have left, or use the command `kfc`."
            )

    def left_at(self, browser: str, address: Mapping[str, str]) -> Visit | None:
        """A tab that was just reloaded is closed, and was the last to be seen."""
        visits = [one for one in self._of(browser) if one.address == address]
        return max(visits, key=lambda one: (not self._is_open(one.tab), one.seen), default=None)

    def latest_work(self, browser: str) -> Visit | None:
        """Of the visits that hold more than a link could."""
        visits = [one for one in self._of(browser) if one.history.work.is_more_than_a_link]
        return max(visits, key=lambda one: one.changed, default=None)

    def has_anything_to_forget(self, browser: str) -> bool:
        return any(one.history.has_ever_been_more_than_a_link for one in self._of(browser))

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
        if self.nbytes <= self._most_bytes:
            return
        closed = self._closed()
        largest_first = sorted(self._visits, key=lambda one: -one.history.nbytes)
        for visit in closed:
            self._shed_steps_if_over(visit)
        for visit in closed:
            if self.nbytes > self._most_bytes:
                self._drop(visit, CROWDED_OUT)
        for visit in largest_first:
            self._shed_steps_if_over(visit)

    def _shed_steps_if_over(self, visit: Visit) -> None:
        if (visit.history.past or visit.history.future) and self.nbytes > self._most_bytes:
            visit.history, visit.has_lost_undo = visit.history.without_steps(), True

    def _drop(self, visit: Visit, why: str) -> None:
        """A tab may still hold the visit, so it is emptied too."""
        work = visit.history.work
        if work.is_more_than_a_link:
            self._reasons[visit.browser] = why
            if len(self._reasons) > MOST_REASONS:
                del self._reasons[next(iter(self._reasons))]
        work.cache.clear()
        visit.history, visit.why_gone, visit.has_lost_undo = History(first_work()), why, False
        self._visits.remove(visit)

    def _of(self, browser: str) -> list[Visit]:
        with self._lock:
            return [visit for visit in self._visits if visit.browser == browser]

    def _closed(self) -> list[Visit]:
        """Those that a link could bring back come first, and then the oldest."""
        closed = [visit for visit in self._visits if not self._is_open(visit.tab)]
        return sorted(closed, key=lambda one: (one.history.work.is_more_than_a_link, one.seen))


def _united(each: Iterable[dict[int, int]]) -> int:
    """The bytes of several holdings. What they share counts once."""
    return sum({thing: size for held in each for thing, size in held.items()}.values())
