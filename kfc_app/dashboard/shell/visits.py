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
from streamlit import runtime
from streamlit.runtime.scriptrunner import get_script_run_ctx

from kfc_app.dashboard.links import address_of, link_in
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
AGAIN = "If you saved a project, upload it to go on."
RESTARTED = (
    "The server has been restarted. It keeps work only in its memory, so your files, edits and "
    f"pinned plans are gone. {AGAIN}"
)
NOT_HERE = (
    "This address was for uploaded files, which it does not hold, so this is an example. They open "
    f"only in the browser that uploaded them, for {KEPT_HOURS} hours, and not after the server is "
    f"restarted. {AGAIN}"
)
WELCOME_BACK = (
    "This is work that was left in this browser. “Forget my work”, in the sidebar, starts afresh."
)
_tabs_seen: dict[str, float] = {}  # when each was last connected


@dataclass(frozen=True)
class Arrival:
    visit: Visit
    notice: str = ""
    has_other_work: bool = False  # the browser has work that this address does not lead to
    error: str = ""


def arrive(address: Mapping[str, str]) -> Arrival:
    """The visit for a tab that has just connected: the one that it left, or else a new one."""
    found = COOKIE.fullmatch(_cookie())
    browser, start, had_work = found.groups() if found else (secrets.token_hex(16), THIS_START, "0")
    latest = keeper().latest_work(browser)
    if address and (left := keeper().left_at(browser, address)):
        # Such an address may be a colleague's, whose work this is not.
        notice = WELCOME_BACK if OWN_FILE in address else ""
        has_newer_work = latest is not None and latest.changed > left.changed
        return Arrival(keeper().resume(left, _tab()), notice, has_newer_work)
    if latest and not address:
        return Arrival(keeper().resume(latest, _tab()), WELCOME_BACK)
    history, error = History(first_work()), ""
    try:
        if address.keys() - {OWN_FILE}:
            history = history.after(link_in(address)).without_steps()
    except KFCError as why:
        error = f"The link could not be used, so this is the first example. {why}"
    notice = ""
    if had_work == "1" and start != THIS_START:
        notice = RESTARTED
    elif (why_gone := keeper().why_gone(browser)) and (OWN_FILE in address or had_work == "1"):
        notice = gone(why_gone) if OWN_FILE in address or not latest else ""
    elif OWN_FILE in address:
        notice = NOT_HERE
    return Arrival(keeper().new_visit(browser, _tab(), history), notice, bool(latest), error)


def gone(why: str) -> str:
    return f"Your earlier work is no longer on the server. {why} {AGAIN}"


def stay(visit: Visit) -> Visit:
    """Call on every run. While this tab was asleep, another may have taken its visit over."""
    _tabs_seen[_tab()] = time.time()
    return keeper().resume(visit, _tab())


def write_address(visit: Visit) -> None:
    work = visit.history.work
    visit.address = {OWN_FILE: str(visit.number)} if work.space.files else address_of(work)
    if st.query_params.to_dict() != visit.address:
        st.query_params.from_dict(visit.address)


def write_cookie(visit: Visit) -> None:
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
    then, now = before.file_digests, after.file_digests
    for digest in then - now:
        after.cache.forget(digest)
    if then != now:
        keeper().sweep()
        free_memory()


def free_memory() -> None:
    gc.collect()  # an old table may sit in a cycle, and collection after each run is off
    pa.default_memory_pool().release_unused()


@cache
def keeper() -> Keeper:
    found = Keeper(_is_open)
    Thread(target=_sweep_forever, args=(found,), daemon=True, name="sweeper").start()
    return found


def _sweep_forever(kept: Keeper) -> None:
    """So that work goes when its time is up, though nobody else comes."""
    while True:
        time.sleep(SWEEP_SECONDS)
        has_closed, has_dropped = _close_abandoned_sessions(), kept.sweep()
        if has_closed or has_dropped:
            free_memory()


def _close_abandoned_sessions() -> bool:
    """Their callbacks hold data, and Streamlit itself drops them only when another tab closes."""
    now, has_closed = time.time(), False
    for tab, seen in list(_tabs_seen.items()):
        if _is_open(tab):
            _tabs_seen[tab] = now
        elif now - seen > CACHE_SECONDS / 2:
            del _tabs_seen[tab]
            if runtime.exists():  # the one way to close a session that is safe from any thread
                runtime.get_instance().clear_user_info_for_session(tab)
                has_closed = True
    return has_closed


def _is_open(tab: str) -> bool:
    return runtime.exists() and bool(runtime.get_instance().is_active_session(tab))


def _tab() -> str:
    context = get_script_run_ctx()
    assert context
    return context.session_id


def _cookie() -> str:
    return str(st.context.cookies.get(_cookie_name(), ""))


def _cookie_name() -> str:
    """A host's cookies are shared by all its ports, and each port may have a server of its own."""
    return f"kfc_{st.get_option('server.port')}"
