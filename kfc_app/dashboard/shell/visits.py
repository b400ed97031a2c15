"""Between Streamlit and the keeper of everyone's work: the cookie, the address and the tabs."""

import gc
import json
import re
import secrets
import time
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from threading import Thread

import pyarrow as pa
import streamlit as st

from kfc_app.dashboard.links import address_of, link_in
from kfc_app.dashboard.shell import connections
from kfc_app.dashboard.work.history import History
from kfc_app.dashboard.work.keeper import CACHE_SECONDS, KEPT_HOURS, Keeper, Visit
from kfc_app.dashboard.work.sources import first_work
from kfc_app.dashboard.work.value import Work
from kfc_core.errors import KFCError

OWN_FILE = "own_file"  # all that the address says of uploads; it opens nothing without the cookie
THIS_START = secrets.token_hex(4)  # tells a cookie from before a restart
# The browser's secret, the start of the server that wrote it, and whether that held any work.
COOKIE = re.compile(r"([0-9a-f]{32})\.([0-9a-f]{8})\.([01])")
SCRIPT = Path(__file__).with_name("keep_work.html").read_text(encoding="utf-8")
SWEEP_SECONDS = 10
HOW_TO_GO_ON = "If you saved a project, upload it to go on."
RESTARTED = (
    "The server has been restarted. It keeps work only in its memory, so your files, edits and "
    f"pinned plans are gone. {HOW_TO_GO_ON}"
)
NOT_HERE = (
    "This address was for uploaded files, which it does not hold, so this is an example. They open "
    f"only in the browser that uploaded them, for {KEPT_HOURS} hours, and not after the server is "
    f"restarted. {HOW_TO_GO_ON}"
)
WELCOME_BACK = (
    "This is work that was left in this browser. “Forget my work”, in the sidebar, starts afresh."
)
_tabs_seen: dict[str, float] = {}  # when each tab was last known to be connected


@dataclass(frozen=True)
class Arrival:
    """The visit of a tab that has just connected, and what its first page must say."""

    visit: Visit
    notice: str = ""  # on what became of the browser's earlier work
    has_other_work: bool = False  # the browser has work that this address does not lead to
    error: str = ""  # why the address could not be used


@dataclass(frozen=True)
class _Browser:
    """What a browser's cookie says."""

    secret: str
    server_start: str  # `THIS_START` of the server that wrote the cookie
    had_work: bool  # whether that server held any of its work


def arrive(address: Mapping[str, str]) -> Arrival:
    """The visit for a tab that has just connected: the one that it left, or else a new one."""
    browser = _this_browser()
    tab = connections.this_tab()
    latest = keeper().latest_work(browser.secret)
    left_here = keeper().left_at(browser.secret, address) if address else None
    if left_here:
        # An address with own files may be a colleague's, whose work this is not.
        notice = WELCOME_BACK if OWN_FILE in address else ""
        has_newer_work = latest is not None and latest.changed > left_here.changed
        return Arrival(keeper().resume(left_here, tab), notice, has_newer_work)
    if latest and not address:
        return Arrival(keeper().resume(latest, tab), WELCOME_BACK)
    has_other_work = latest is not None
    history, error = _history_from_link(address)
    notice = _why_work_is_missing(browser, OWN_FILE in address, has_other_work)
    return Arrival(keeper().new_visit(browser.secret, tab, history), notice, has_other_work, error)


def _this_browser() -> _Browser:
    """The browser of the cookie, or a new one if there is no valid cookie."""
    cookie = COOKIE.fullmatch(_cookie())
    if cookie is None:
        return _Browser(secrets.token_hex(16), THIS_START, had_work=False)
    secret, server_start, had_work = cookie.groups()
    return _Browser(secret, server_start, had_work == "1")


def _history_from_link(address: Mapping[str, str]) -> tuple[History, str]:
    """The work that an address gives. If it cannot be used: the first example, and the reason."""
    history = History(first_work())
    if not address.keys() - {OWN_FILE}:
        return history, ""
    try:
        return history.after(link_in(address)).without_steps(), ""
    except KFCError as error:
        return history, f"The link could not be used, so this is the first example. {error}"


def _why_work_is_missing(browser: _Browser, asks_for_own_files: bool, has_other_work: bool) -> str:
    """The notice for a browser that gets a new visit, or "" if it has no cause to expect more."""
    if browser.had_work and browser.server_start != THIS_START:
        return RESTARTED
    why_gone = keeper().why_gone(browser.secret)
    if asks_for_own_files:
        return work_is_gone(why_gone) if why_gone else NOT_HERE
    if why_gone and browser.had_work and not has_other_work:
        return work_is_gone(why_gone)
    return ""


def work_is_gone(why: str) -> str:
    return f"Your earlier work is no longer on the server. {why} {HOW_TO_GO_ON}"


def stay(visit: Visit) -> Visit:
    """The visit that this tab goes on with. Call this on every run.

    While the tab was asleep, another may have taken its visit over. It then gets a copy.
    """
    tab = connections.this_tab()
    _tabs_seen[tab] = time.time()
    return keeper().resume(visit, tab)


def write_address(visit: Visit) -> None:
    """Put the work's link in the address bar. For own files, that is only the visit's number."""
    work = visit.history.work
    visit.address = {OWN_FILE: str(visit.number)} if work.space.files else address_of(work)
    if st.query_params.to_dict() != visit.address:
        st.query_params.from_dict(visit.address)


def write_cookie(visit: Visit) -> None:
    """Send the page the script that sets the cookie, as Streamlit cannot set one itself."""
    has_work = keeper().latest_work(visit.browser) is not None
    state = {
        "cookie": f"{_cookie_name()}={visit.browser}.{THIS_START}.{int(has_work)}",
        "hasWork": visit.history.work.is_more_than_a_link,
        "hasJustForgotten": st.session_state.pop("has_just_forgotten", False),
    }
    st.html(
        SCRIPT.replace("STATE_FROM_THE_SERVER", json.dumps(state)), unsafe_allow_javascript=True
    )


def release_files(before: Work, after: Work) -> None:
    """Drop what was computed from files that are now only in the history, and keep to the cap."""
    for digest in before.file_digests - after.file_digests:
        after.cache.forget(digest)
    if before.file_digests != after.file_digests:
        keeper().sweep()
        free_memory()


def free_memory() -> None:
    gc.collect()  # an old table may sit in a cycle, and collection after each run is off
    pa.default_memory_pool().release_unused()


@cache
def keeper() -> Keeper:
    """The server's one keeper. The first call makes it, and starts its sweeping."""
    new_keeper = Keeper(connections.is_open)
    Thread(target=_sweep_forever, args=(new_keeper,), daemon=True, name="sweeper").start()
    return new_keeper


def _sweep_forever(keeper_to_sweep: Keeper) -> None:
    """Sweep at intervals, so that work goes when its time is up even if nobody else comes."""
    while True:
        time.sleep(SWEEP_SECONDS)
        has_closed = _close_abandoned_sessions()
        has_dropped = keeper_to_sweep.sweep()
        if has_closed or has_dropped:
            free_memory()


def _close_abandoned_sessions() -> bool:
    """Close the sessions of tabs that are gone, and return whether there were any.

    Their callbacks hold data, and Streamlit itself drops them only when another tab closes.
    """
    now = time.time()
    has_closed = False
    for tab, seen in list(_tabs_seen.items()):
        if connections.is_open(tab):
            _tabs_seen[tab] = now
        elif now - seen > CACHE_SECONDS / 2:
            del _tabs_seen[tab]
            if connections.close(tab):
                has_closed = True
    return has_closed


def _cookie() -> str:
    return str(st.context.cookies.get(_cookie_name(), ""))


def _cookie_name() -> str:
    """The name has the port in it: a host's cookies are shared by the servers on all its ports."""
    return f"kfc_{st.get_option('server.port')}"
