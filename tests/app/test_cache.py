"""The cache that visitors share."""

import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from threading import Barrier

from kfc_app.cache import ALWAYS_KEPT, Cache
from kfc_core import InputError
from kfc_core.study.analysis import Study
from tests.helpers import as_file, people, settings_with


def test_the_cache_is_bounded_in_bytes_and_entries():
    for cache in (Cache(max_bytes=100, max_entries=999), Cache(max_bytes=999, max_entries=10)):
        for key in range(30):
            cache(key, lambda: "old", lambda _: 10)
        assert ALWAYS_KEPT < 10
        assert cache(20, lambda: "new", lambda _: 10) == "old"
        assert cache(19, lambda: "new", lambda _: 10) == "new"


def test_visitors_who_ask_at_once_share_one_solve_even_if_the_first_gives_up():
    cache, calls, together = Cache(999, 10), [], Barrier(4)

    def make():
        calls.append(len(calls))
        time.sleep(0.05)
        if len(calls) == 1:
            raise InputError("cancelled")
        return calls[-1]

    def ask(_):
        together.wait()
        with suppress(InputError):
            return cache("key", make, lambda _: 1)

    with ThreadPoolExecutor(4) as visitors:
        assert Counter(visitors.map(ask, range(4))) == {None: 1, 1: 3}


def test_a_new_delta_reuses_centers_and_a_changed_file_reuses_nothing():
    cache, table = Cache(2**30, 99), people()
    settings = settings_with(("age", "income"), ("sex",))
    first = Study(as_file(table), memo=cache).analyse(settings)
    second = Study(as_file(table), memo=cache).analyse(settings.changed(delta=0.1))
    assert second.result.layout is first.result.layout
    table.loc[150, "age"] += 1
    changed = Study(as_file(table), memo=cache).analyse(settings)
    assert changed.dataset.values[:, 0].sum() == first.dataset.values[:, 0].sum() + 1
