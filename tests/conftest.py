"""How the suite shares two cores.

The browser tests spend much of their time waiting, so `make test` starts three workers. Two begin
with the browser tests, and a worker that is on any other test gives way to them.
"""

import gc
import os

import pytest
from xdist.scheduler import LoadFileScheduling

BROWSER = "tests/browser/"
# One worker takes these browser tests. Another takes the rest, which share one server.
WITHOUT_THE_SHARED_SERVER = tuple(
    f"{BROWSER}test_{name}.py" for name in ("kept_work", "printed_report", "wheel")
)
# These start first, so that no core is idle while the last of them ends.
LONGEST = (
    BROWSER,
    "tests/app/dashboard/work/test_random_walks.py",
    "tests/test_",
    "tests/app/",
    "tests/core/solve/",
    "tests/core/claims/",
)
GIVING_WAY = 5  # a niceness


class BrowserTestsInTwoParts(LoadFileScheduling):
    def _split_scope(self, nodeid):
        if nodeid.startswith(WITHOUT_THE_SHARED_SERVER):
            return "browser tests without the shared server"
        if nodeid.startswith(BROWSER):
            return "browser tests on the shared server"
        return super()._split_scope(nodeid)


def pytest_xdist_make_scheduler(config, log):
    return BrowserTestsInTwoParts(config, log) if config.getvalue("dist") == "loadfile" else None


def pytest_collection_modifyitems(items):
    def rank(item):
        places = (place for place, path in enumerate(LONGEST) if item.nodeid.startswith(path))
        return next(places, len(LONGEST))

    items.sort(key=rank)


@pytest.fixture(autouse=True, scope="module")
def giving_way_to_the_browser(request, worker_id):
    is_worker = worker_id != "master"
    if is_worker and hasattr(os, "nice") and not request.node.nodeid.startswith(BROWSER):
        os.nice(max(0, GIVING_WAY - os.nice(0)))


@pytest.fixture(autouse=True, scope="module")
def old_objects_left_alone():
    """The dashboard collects garbage at each upload, which would walk every imported library."""
    gc.collect()
    gc.freeze()
