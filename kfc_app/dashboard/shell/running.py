"""Running the core from a page: progress, cancelling, and errors as messages."""

import time
from collections.abc import Callable, Hashable, Iterable, Iterator
from contextlib import contextmanager
from copy import copy
from typing import TypeVar

import streamlit as st

from kfc_app.dashboard.shell.bounds_note import explain_bounds
from kfc_app.dashboard.shell.display import plain, remedy_button, show_notices
from kfc_app.dashboard.shell.drafts import showing_drafts
from kfc_app.dashboard.shell.guesses import guessed, show_guesses
from kfc_app.dashboard.shell.next_step import (
    budget_link,
    joins_link,
    projection_input,
    what_a_plan_needs,
    with_unit,
)
from kfc_app.dashboard.shell.state import session
from kfc_app.dashboard.work.editing import plan_on_screen, start_over, use_improved
from kfc_app.dashboard.work.pinning import pair_zones
from kfc_app.dashboard.work.sources import switch_job
from kfc_app.jobs import GROUPS, REZONE, SITES
from kfc_core import progress
from kfc_core.audit.breaches import CAME
from kfc_core.audit.cautions import MISUSE, TIE_BOUNDS
from kfc_core.errors import ImpossibleBoundsError, InputError, KFCError
from kfc_core.notices import FixableError, Remedy, without_flags
from kfc_core.preparing.joining.record import joins_among, warnings_among
from kfc_core.reading.geo.projection import WhichProjectionError
from kfc_core.study.analysis import Analysis
from kfc_core.study.plans import Plan
from kfc_core.study.renumbering import find_renumbering

T = TypeVar("T")
QUIET_SECONDS = 0.3
REDRAW_SECONDS = 0.5
NEEDS_SITES = (
    "Now upload your **candidate sites** in the sidebar: a table with a row for each place, with "
    "its name and the same coordinates or features as the people. A **travel table** will do "
    "in its place. Or open the example *A city's clinics*, which has sites."
)


@contextmanager
def working() -> Iterator[None]:
    """Show progress once work takes a while. Each update lets Streamlit stop a stale run."""
    bar, due = st.empty(), time.monotonic() + QUIET_SECONDS
    text, done = "Working", 0.05

    def watcher(stage: str | None, fraction: float | None) -> None:
        nonlocal due, text, done
        text, done = stage or text, done if fraction is None else fraction
        if time.monotonic() >= due:
            due, done = time.monotonic() + QUIET_SECONDS, done + (1 - done) / 100
            bar.progress(done, f"{text}… Change any setting to cancel.")

    try:
        with progress.watching(watcher):
            yield
    except Exception:
        bar.empty()
        raise
    bar.empty()


def current_analysis(is_editing: bool = False) -> Analysis:
    with st.container():
        show_guesses()
    with st.container():
        if st.session_state.pop("improve", False):
            with reporting_errors(), working():
                _improve()
        if (plan := session().plan) and plan.origin and not is_editing:
            _held_plan(plan)
    analysis = solved_analysis()
    with st.container():
        if (k := analysis.settings.request.k) != (asked := session().settings.request.k):
            st.warning(f"This plan has {k} clusters, but k is {asked}.", icon=":material/warning:")
        offer_pairing(analysis)
    return analysis


def _improve() -> None:
    state = session()
    better = state.study.improve(state.settings, plan_on_screen(state.space))
    state.do(use_improved(better))


def offer_pairing(analysis: Analysis, pin: str | None = None) -> None:
    """For a brought plan that is nearly today's under other numbers, pinned or on screen."""
    if not (found := find_renumbering(analysis.dataset, analysis.result)):
        return
    said = without_flags(found.notice.text)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.warning(plain(f"“{pin}”: {said}" if pin else said), icon=":material/warning:")
        st.button("Pair the zones", f"pair_{pin}", on_click=session().do, args=(pair_zones(pin),))


def _held_plan(plan: Plan) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        said = f"This plan {CAME[plan.origin]}. The sidebar changes its rules, but not the plan."
        st.info(said, icon=":material/edit:")
        improve_button("held", has_sites=bool(session().study.dataset(session().settings).sites))


def improve_button(place: str, has_sites: bool = True) -> None:
    state = session()
    with st.container(horizontal=True, gap="xsmall", width="content"):
        if has_sites:
            st.button(
                "Improve around my edits",
                f"improve_{place}",
                "Solves again from the plan on screen, within the rules. Locked areas stay.",
                lambda: st.session_state.update(improve=True),
                type="primary",
            )
        if state.plan or state.settings.request.locks:
            about = "Back to the solver's own plan, with no locks. Undo brings yours back."
            st.button("Start over", f"discard_{place}", about, state.do, (start_over(),))


def solved_analysis() -> Analysis:
    analysis = _solved()
    explain_bounds(analysis.result)
    return analysis


def _solved() -> Analysis:
    study, settings = session().study, session().settings
    if plan := session().plan:
        with working():
            return study.analyse(settings, plan)

    def refusal() -> InputError | None:
        try:
            study.analyse(settings)
        except InputError as error:
            return copy(error)  # without its traceback, which holds the data
        return None

    # Finding the rule in the way takes many solves, too many to repeat on every page.
    with working(), showing_drafts():
        if refused := study.memo(
            study.key("refusal", settings.changed(names=())), refusal, lambda _: 10_000
        ):
            raise copy(refused)
        return study.analyse(settings)


def remembered(what: Hashable, make: Callable[[], T]) -> T:
    """A small result of long work on the current files."""
    study = session().study
    with working():
        return study.memo(study.key(what), make, lambda _: 10_000)


def with_partial_charts(steps: Iterable[T], show: Callable[[list[T], str], None]) -> list[T]:
    """All the steps. While they come slowly, those so far are shown."""
    done: list[T] = []
    drawn_at = time.monotonic()
    for step in steps:
        done.append(step)
        if time.monotonic() - drawn_at > REDRAW_SECONDS:
            show(done, f"partial_{len(done)}")
            drawn_at = time.monotonic()
    return done


@contextmanager
def reporting_errors(links_to_joins: bool = True) -> Iterator[None]:
    try:
        yield
    except KFCError as error:
        state = session()
        if state.job == SITES and state.settings.preparing.use_sites and not state.study.sites:
            st.info(NEEDS_SITES, icon=":material/upload:")
            st.button("Group people without sites", on_click=state.do, args=(switch_job(GROUPS),))
            return
        if state.job == REZONE and (needed := what_a_plan_needs(state)):
            st.info(needed, icon=":material/arrow_back:")
            return
        st.error(plain(without_flags(str(error))), icon=":material/error:")
        remedies = [error.remedy, *error.other_remedies] if isinstance(error, FixableError) else []
        if isinstance(error, ImpossibleBoundsError):
            st.caption(f"Such bounds would force the group away from its share. {MISUSE}")
            remedies = [TIE_BOUNDS]
        lacks_seats = any(one and "k" in one.changes for one in remedies)
        if lacks_seats and "capacity" in guessed(state.space):
            remedies.append(Remedy("Ignore the seats", {"capacity": None}, ""))
        with st.container(horizontal=True):
            for position, remedy in enumerate(filter(None, remedies)):
                remedy_button(with_unit(remedy, state), f"error_{position}")
        if state.job == REZONE and any(
            one and ("delta" in one.changes or [*one.changes] == ["max_changes"])
            for one in remedies
        ):
            budget_link()
        if isinstance(error, WhichProjectionError):
            projection_input("crs_beside_error")
        if links_to_joins and any(one.columns is None for one in joins_among(error.notices)):
            joins_link()
        show_notices(warnings_among(error.notices), "before_error")
    except MemoryError:
        st.error("The computer ran out of memory. Use fewer rows or a smaller k.")
