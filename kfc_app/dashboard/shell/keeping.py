"""What the page says about the visitor's work: Undo, what was lost, and how long it is kept."""

from typing import Any

import streamlit as st

from kfc_app.dashboard.shell import visits
from kfc_app.dashboard.shell.display import plain
from kfc_app.dashboard.shell.state import Session, session
from kfc_app.dashboard.work.keeper import FORGOTTEN, KEPT_HOURS
from kfc_app.dashboard.work.sources import open_work
from kfc_core.notices import without_flags

# The keys of Undo and Redo. On a quick second press, the browser may still send the widgets' values
# from before the first. `widgets.mirror` does not take those for changes.
STEP_BUTTONS = "undo", "redo", "edit_undo"


def begin_run() -> None:
    """Take up the tab's visit, and note what the server has done to it since the last run."""
    state = session()
    state.visit = visits.stay(state.visit)
    if why_gone := state.visit.why_gone:
        state.visit.why_gone = ""
        state.news = ""
        state.message = ""
        if why_gone == FORGOTTEN:
            state.notice = "The server has forgotten your work."
        else:
            state.notice = visits.work_is_gone(why_gone)
    if state.visit.has_lost_undo:
        state.visit.has_lost_undo = False
        state.notice = "The server was short of memory, so it kept your work but not its Undo."


def undo_button(key: str, **options: Any) -> None:
    past = session().history.past
    tooltip = plain(f"Undo {past[-1].label}.") if past else None
    st.button("Undo", key, help=tooltip, on_click=_undo, disabled=not past, **options)


def undo_and_redo() -> None:
    """The two buttons. They appear with the first step, so that the first screen stays plain."""
    history = session().history
    with st.container(key="steps", horizontal=True, gap="small"):
        if history.past or history.future:
            undo_button("undo", type="tertiary", icon=":material/undo:")
        if history.future:
            st.button(
                "Redo",
                "redo",
                help=plain(f"Redo {history.future[-1].label}."),
                on_click=session().redo,
                type="tertiary",
                icon=":material/redo:",
            )


def show_messages() -> None:
    """Show, at the top of the page, all that there is to say about the visitor's work."""
    state = session()
    if state.message:
        st.error(plain(without_flags(state.message)), icon=":material/error:")
    if state.history.lost:
        _show_losses(state)
    if state.notice:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.info(state.notice, icon=":material/history:")
            st.button("OK", "accept_notice", on_click=state.dismiss)
    if state.offers_earlier_work:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.info("The work that you last changed is still kept.", icon=":material/history:")
            st.button("Open it", on_click=_open_earlier_work)
    if state.news:
        st.info(plain(without_flags(state.news)), icon=":material/info:")
    state.message = ""
    state.news = ""


def _show_losses(state: Session) -> None:
    """Say what the last action took away, with a button to undo it."""
    lost = state.history.lost
    if lost is not state.announced:  # the page may be scrolled down
        state.announced = lost
        st.toast("This changed more of your work. See the top of the page.")
    with st.container(key="lost", horizontal=True, vertical_alignment="center"):
        st.warning(plain(" ".join(lost)), icon=":material/warning:")
        if state.history.past:
            undo_button("undo_loss", type="primary")
        st.button("OK", "accept_loss", on_click=state.dismiss)


def how_it_is_kept() -> None:
    """Say how long the server keeps the visitor's work, if it has any, and offer to forget it."""
    if not visits.keeper().has_anything_to_forget(session().visit.browser):
        return
    st.caption(
        f"The server keeps your work for {KEPT_HOURS} hours after you leave, for this browser "
        "only. To keep it longer, save a project."
    )
    st.button(
        "Forget my work",
        "forget",
        help="Drops your files, plans and settings from the server, in every tab. It has no Undo.",
        on_click=_forget,
        icon=":material/delete:",
    )


def _undo() -> None:
    state = session()
    if state.history.past:
        label = state.history.past[-1].label
        state.undo()
        st.toast(plain(f"Undone: {label}."), duration="short")


def _open_earlier_work() -> None:
    state = session()
    if earlier := visits.keeper().latest_work(state.visit.browser):
        state.do(open_work(earlier.history.work))
    state.offers_earlier_work = False


def _forget() -> None:
    visits.keeper().forget(session().visit.browser)
    for key in st.session_state.keys() - {"session", "started"}:  # some hold results, or typed ids
        del st.session_state[key]
    st.session_state.has_just_forgotten = True  # `keep_work.html` tells the other tabs
    visits.free_memory()
