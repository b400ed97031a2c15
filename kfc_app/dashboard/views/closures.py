"""The sites that close: whom that displaces, and the next best choices."""

from contextlib import suppress

import streamlit as st

from kfc_app.dashboard.shell.display import plain, show_wrapped_table
from kfc_app.dashboard.shell.state import session
from kfc_app.dashboard.work.closing import back_to_choices, take_up
from kfc_app.dashboard.work.editing import start_over
from kfc_app.jobs.closing import named_to_close
from kfc_core.audit import closures, next_best
from kfc_core.errors import KFCError
from kfc_core.model.result import Result
from kfc_core.model.rules import CLOSE_ANY
from kfc_core.notices import quoted
from kfc_core.study.analysis import Analysis

QUESTION = "Which sites should close, and who would be displaced?"
TRYING_ONE = (
    "To try one, set the number of sites that must close to 0, and name all of its sites under "
    "“Sites to close”."
)
TAKING_UP = (
    "Taking one up solves it again in full, so its figures can differ a little from its row. You "
    "can pin it on Compare, and come back to this table."
)
TAKEN_UP = (
    "You took one up. It was solved again in full, so its figures can differ a little from its "
    "row. Going back keeps your pins."
)


def question() -> str:
    """The title of Overview where the settings close some of today's sites, or else ""."""
    state = session()
    request = state.settings.request
    if request[CLOSE_ANY]:
        return QUESTION
    with suppress(KFCError):  # the page reports it
        if named := named_to_close(request, state.study.dataset(state.settings)):
            these_close = "this site closes" if len(named) == 1 else "these sites close"
            return f"If {these_close}, who would be displaced?"
    return ""


def lead(analysis: Analysis) -> None:
    """Which sites close or open, and whom that displaces. It comes before any other finding."""
    if sentence := closures.sites_sentence(analysis.dataset, analysis.result):
        st.subheader(plain(sentence), anchor=False)
    if only_choice := next_best.only_choice_sentence(analysis.result):
        st.markdown(only_choice)
    if in_brief := closures.displaced_in_brief(analysis.result, analysis.dataset.unit):
        st.markdown(plain(in_brief))


def choices(analysis: Analysis) -> None:
    """The choices of sites to close side by side, where the solver made that choice."""
    result = analysis.result
    way_back = back_to_choices(session().history.work)
    has_choice = result.problem.limits.close_any and not next_best.only_choice_sentence(result)
    if not (has_choice or way_back):
        return
    with st.container(border=True, gap="xsmall"):
        st.subheader("The next best choices", anchor=False)
        if way_back:
            st.caption(TAKEN_UP)
            st.button("Back to the choices", on_click=session().do, args=(way_back,))
        elif result.runners_up:
            _side_by_side(analysis)
        elif session().plan:
            st.caption(next_best.NOT_KEPT)
            st.button("Solve afresh", on_click=session().do, args=(start_over(),))
        else:
            st.caption(f"{next_best.no_choices_note(result)} {TRYING_ONE}")


def _side_by_side(analysis: Analysis) -> None:
    result = analysis.result
    st.caption(f"{next_best.choices_note(result)} {TAKING_UP}")
    show_wrapped_table(next_best.choices_table(analysis.dataset, result), "choices")
    with st.container(horizontal=True, gap="xsmall"):
        for rank, other in enumerate(result.runners_up, 2):
            _take_up_button(analysis, other, rank)


def _take_up_button(analysis: Analysis, other: Result, rank: int) -> None:
    closed, _ = closures.site_changes(analysis.dataset, other)
    label = f"Take up choice {rank}"
    if len(closed) == 1:
        label += f": close {quoted(closed)}"
    action = take_up(analysis.dataset, other)
    st.button(plain(label), f"take_up_{rank}", on_click=session().do, args=(action,))


def displaced(analysis: Analysis) -> None:
    """The displaced apart from the others who move, by group."""
    result, unit = analysis.result, analysis.dataset.unit
    if not closures.displaces(result):
        return
    with st.container(border=True, gap="xsmall"):
        st.subheader("Who is displaced, and who else moves?", anchor=False)
        st.markdown(plain(" ".join(closures.displaced_sentences(result, unit))))
        st.caption(closures.movers_note(result))
        show_wrapped_table(closures.movers_table(result, unit), "movers")
