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
MOST_BYTES = 1_000 * MB  # for the files, plans and Undo of all visitors together
# How long a closed tab keeps its cache. A reload is quicker, and the rest can be solved again.
CACHE_SECONDS = 60
MOST_REASONS = 1_000  # so many browsers can be told why their work is gone
# The reasons why work is gone
EXPIRED = f"It was kept for {KEPT_HOURS} hours after its page was last open."
CROWDED_OUT = "The server needed the memory for other visitors' work."
FORGOTTEN = "It was forgotten at your request."


@dataclass(eq=False)
class Visit:
    """One tab's work on the server."""

    browser: str  # the secret in the browser's cookie
    tab: str  # the connection that shows it, or last did
    history: History
    number: int = 1  # tells it from the browser's other visits, in an address with own files
    address: Mapping[str, str] = field(default_factory=dict)  # the query that its page last had
    seen: float = 0.0  # when its tab was last known to be open
    changed: float = 0.0  # when its visitor last did something
    why_gone: str = ""  # set when its work is dropped, until its tab has said so
    has_lost_undo: bool = False  # set when its Undo is dropped, until its tab has said so


class Keeper:
    """Holds all visits, and drops those that are too old or take too much memory."""

    def __init__(
        self,
        is_open: Callable[[str], bool],
        clock: Callable[[], float] = time.time,  # unlike a monotonic one, it runs during sleep
        most_bytes: int = MOST_BYTES,
    ) -> None:
        """`is_open` says whether a tab is connected."""
        self._is_open = is_open
        self._clock = clock
        self._most_bytes = most_bytes
        self._visits: list[Visit] = []
        self._reasons: dict[str, str] = {}  # why a browser's work was last dropped
        self._lock = RLock()

    @property
    def nbytes(self) -> int:
        return _total_bytes(visit.history.holdings for visit in list(self._visits))

    def new_visit(self, browser: str, tab: str, history: History) -> Visit:
        with self._lock:
            taken = {visit.number for visit in self._visits_of(browser)}
            number = next(number for number in count(1) if number not in taken)
            visit = Visit(browser, tab, history, number, seen=self._clock())
            self._visits.append(visit)
            return visit

    def resume(self, visit: Visit, tab: str) -> Visit:
        """Give a visit to this tab: the visit itself, or a copy if another tab shows it."""
        with self._lock:
            if visit.tab != tab and self._is_open(visit.tab):
                copy = self.new_visit(visit.browser, tab, visit.history)
                copy.changed = visit.changed
                return copy
            visit.tab = tab
            visit.seen = self._clock()
            if visit not in self._visits:
                self._visits.append(visit)
            return visit

    def advance(self, visit: Visit, before: History, after: History) -> bool:
        """Take a step, and return True. If the work was dropped meanwhile, return False.

        A step that adds a file raises an `InputError` if the server has no room for that.
        """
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
        """Refuse work that does not fit beside what other tabs show. All else can be dropped."""
        shown_elsewhere = [
            other.history.work
            for other in self._visits
            if other is not visit and self._is_open(other.tab)
        ]
        needed = _total_bytes(map(holdings, [work, *shown_elsewhere]))
        if needed > self._most_bytes:
            raise InputError(
                f"Nothing was changed: the open tabs would hold {needed / MB:,.0f} MB of files and "
                f"plans, but the server keeps at most {self._most_bytes / MB:,.0f} MB. Remove a "
                "file or a pinned plan, try again when others have left, or use the command `kfc`."
            )

    def left_at(self, browser: str, address: Mapping[str, str]) -> Visit | None:
        """The browser's visit that was left at this address.

        Of several, it is that of the closed tab that was seen last: one that was just reloaded.
        """
        visits = [visit for visit in self._visits_of(browser) if visit.address == address]
        return max(
            visits, key=lambda visit: (not self._is_open(visit.tab), visit.seen), default=None
        )

    def latest_work(self, browser: str) -> Visit | None:
        """The browser's visit that was changed last, of those that hold more than a link."""
        visits = [
            visit for visit in self._visits_of(browser) if visit.history.work.is_more_than_a_link
        ]
        return max(visits, key=lambda visit: visit.changed, default=None)

    def has_anything_to_forget(self, browser: str) -> bool:
        return any(
            visit.history.has_ever_been_more_than_a_link for visit in self._visits_of(browser)
        )

    def why_gone(self, browser: str) -> str:
        """Why the browser's work was last dropped, or "" if it never was."""
        return self._reasons.get(browser, "")

    def forget(self, browser: str) -> None:
        with self._lock:
            for visit in self._visits_of(browser):
                self._drop(visit, FORGOTTEN)

    def sweep(self) -> bool:
        """Drop what is too old, then what there is no room for. Returns whether memory is freed."""
        with self._lock:
            now = self._clock()
            bytes_before = self.nbytes
            for visit in self._visits:
                if self._is_open(visit.tab):
                    visit.seen = now
            abandoned = [visit for visit in self._visits if now - visit.seen > CACHE_SECONDS]
            caches_cleared = sum(cache.clear() for cache in self._caches_used_only_by(abandoned))
            for visit in abandoned:
                if now - visit.seen > KEPT_HOURS * 3600:
                    self._drop(visit, EXPIRED)
                elif visit.history.is_untouched:
                    self._visits.remove(visit)
            self._make_room()
            return bool(caches_cleared) or self.nbytes < bytes_before

    def _caches_used_only_by(self, visits: list[Visit]) -> set[Cache]:
        """The caches that no other visit uses. A visit shares its cache with its copies."""
        others = set(self._visits).difference(visits)
        still_in_use = {other.history.work.cache for other in others}
        return {visit.history.work.cache for visit in visits} - still_in_use

    def _make_room(self) -> None:
        """Keep to the cap: drop the closed tabs' Undo, then their work, then the others' Undo."""
        if self.nbytes <= self._most_bytes:
            return
        closed = self._closed()
        largest_first = sorted(self._visits, key=lambda visit: -visit.history.nbytes)
        for visit in closed:
            self._drop_undo_if_over(visit)
        for visit in closed:
            if self.nbytes > self._most_bytes:
                self._drop(visit, CROWDED_OUT)
        for visit in largest_first:
            self._drop_undo_if_over(visit)

    def _drop_undo_if_over(self, visit: Visit) -> None:
        has_steps = visit.history.past or visit.history.future
        if has_steps and self.nbytes > self._most_bytes:
            visit.history = visit.history.without_steps()
            visit.has_lost_undo = True

    def _drop(self, visit: Visit, why: str) -> None:
        """Remove a visit. A tab may still hold it, so it is emptied too."""
        work = visit.history.work
        if work.is_more_than_a_link:
            self._reasons[visit.browser] = why
            if len(self._reasons) > MOST_REASONS:
                oldest = next(iter(self._reasons))
                del self._reasons[oldest]
        work.cache.clear()
        visit.history = History(first_work())
        visit.why_gone = why
        visit.has_lost_undo = False
        self._visits.remove(visit)

    def _visits_of(self, browser: str) -> list[Visit]:
        with self._lock:
            return [visit for visit in self._visits if visit.browser == browser]

    def _closed(self) -> list[Visit]:
        """The visits of closed tabs: first those that a link would bring back, oldest first."""
        closed = [visit for visit in self._visits if not self._is_open(visit.tab)]
        return sorted(
            closed, key=lambda visit: (visit.history.work.is_more_than_a_link, visit.seen)
        )


def _total_bytes(all_holdings: Iterable[dict[int, int]]) -> int:
    """The bytes of several holdings. An object that they share counts once."""
    size_by_object: dict[int, int] = {}
    for held in all_holdings:
        size_by_object |= held
    return sum(size_by_object.values())
