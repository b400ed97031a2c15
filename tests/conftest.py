"""How the suite shares two cores.

The browser tests spend much of their time waiting, so `make test` starts three workers. One takes
all the browser tests, with one server for them, and the other two give way to it.
"""

import gc
import os

import pytest
from xdist.scheduler import LoadFileScheduling

BROWSER = "tests/browser/"
# These start first, so that no core is idle while the last of them ends.
LONGEST = BROWSER, "tests/app/dashboard/work/test_random_walks.py"
GIVING_WAY = 5  # a niceness


class BrowserTestsTogether(LoadFileScheduling):
    def _split_scope(self, nodeid):
        return BROWSER if nodeid.startswith(BROWSER) else super()._split_scope(nodeid)


def pytest_xdist_make_scheduler(config, log):
    return BrowserTestsTogether(config, log) if config.getvalue("dist") == "loadfile" else None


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
