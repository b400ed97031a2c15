"""A least-recently-used cache, bounded in bytes and in entries, and safe across threads."""

from collections import OrderedDict
from collections.abc import Callable, Hashable
from threading import Lock, RLock
from typing import Any, TypeVar
from weakref import WeakValueDictionary

from kfc_core import progress

T = TypeVar("T")
ALWAYS_KEPT = 9  # entries, however large: the tables, points, centers and result in use
WAIT_SECONDS = 0.1


class Cache:
    def __init__(self, max_bytes: int, max_entries: int) -> None:
        self._max_bytes = max_bytes
        self._max_entries = max_entries
        # Each value with its size in bytes. The one that was used last comes last.
        self._entries: OrderedDict[Hashable, tuple[Any, int]] = OrderedDict()
        self._lock = Lock()
        # A lock for each value that is being made, so that only one thread makes it.
        self._turns: WeakValueDictionary[Hashable, RLock] = WeakValueDictionary()

    def __call__(self, key: Hashable, make: Callable[[], T], nbytes: Callable[[T], int]) -> T:
        """The value under this key, made and stored first if it is not there.

        Whoever asks for a value that is being made waits for it. So when a whole class opens an
        example at once, it is solved only once.
        """
        with self._lock:
            if key in self._entries:
                self._entries.move_to_end(key)
                return self._entries[key][0]
            turn = self._turns.setdefault(key, RLock())
        while not turn.acquire(timeout=WAIT_SECONDS):
            progress.report()  # so that the wait can be cancelled
        try:
            with self._lock:
                if key in self._entries:  # another thread has made it meanwhile
                    return self._entries[key][0]
            value = make()  # outside the lock: one user's long solve must not hold up another's
            with self._lock:
                self._entries[key] = value, nbytes(value)
                while len(self._entries) > ALWAYS_KEPT and self._is_over():
                    self._entries.popitem(last=False)
            return value
        finally:
            turn.release()

    def clear(self) -> bool:
        """Drop every entry, and return whether there was any."""
        with self._lock:
            had_entries = bool(self._entries)
            self._entries.clear()
        return had_entries

    def forget(self, part: Hashable) -> None:
        """Drop every entry whose key holds `part`, however deep in its tuples."""
        with self._lock:
            for key in [key for key in self._entries if _holds(key, part)]:
                del self._entries[key]

    def _is_over(self) -> bool:
        held = sum(size for _, size in self._entries.values())
        return held > self._max_bytes or len(self._entries) > self._max_entries


def _holds(key: Hashable, part: Hashable) -> bool:
    if isinstance(key, tuple):
        return any(_holds(item, part) for item in key)
    return key == part
