"""Running the core from a page: its progress, cancelling it, and the analysis that it gives."""

import time
from collections.abc import Callable, Hashable, Iterable, Iterator
from contextlib import contextmanager
from copy import copy
from typing import TypeVar

import streamlit as st

from kfc_app.dashboard.shell.bounds_note import explain_bounds
from kfc_app.dashboard.shell.display import plain
from kfc_app.dashboard.shell.drafts import showing_drafts
from kfc_app.dashboard.shell.errors import reporting_errors
from kfc_app.dashboard.shell.guesses import show_guesses
from kfc_app.dashboard.shell.state import session
from kfc_app.dashboard.work.editing import plan_on_screen, start_over, use_improved
from kfc_app.dashboard.work.pinning import pair_zones
from kfc_app.jobs import GROUPS
from kfc_core import progress
from kfc_core.audit.breaches import CAME
from kfc_core.errors import InputError
from kfc_core.notices import without_flags
from kfc_core.study.analysis import Analysis, Study
from kfc_core.study.plans import Plan
from kfc_core.study.renumbering import find_renumbering
from kfc_core.study.settings import Settings

T = TypeVar("T")
QUIET_SECONDS = 0.3  # before the progress bar appears, and between its updates
REDRAW_SECONDS = 0.5
SMALL_BYTES = 10_000  # what the cache counts for a refusal, or for another small result


@contextmanager
def working() -> Iterator[None]:
    """Show a progress bar once the work in the block takes a while."""
    bar = _ProgressBar()
    try:
        with progress.watching(bar.update):
            yield
    except Exception:  # but not when Streamlit stops the run, which may then draw nothing more
        bar.remove()
        raise
    bar.remove()


class _ProgressBar:
    def __init__(self) -> None:
        self._slot = st.empty()
        self._next_drawing = time.monotonic() + QUIET_SECONDS
        self._stage = "Working"
        self._fraction = 0.05

    def update(self, stage: str | None, fraction: float | None) -> None:
        """Take a report from the core. Each drawing lets Streamlit stop a run that is stale."""
        if stage:
            self._stage = stage
        if fraction is not None:
            self._fraction = fraction
        if time.monotonic() >= self._next_drawing:
            self._next_drawing = time.monotonic() + QUIET_SECONDS
            self._fraction += (1 - self._fraction) / 100  # it creeps on even without news
            self._slot.progress(self._fraction, f"{self._stage}… Change any setting to cancel.")

    def remove(self) -> None:
        self._slot.empty()


def current_analysis(is_editing: bool = False) -> Analysis:
    """The analysis on screen, under the notes that every page shows about it."""
    state = session()
    with st.container():
        show_guesses()
    with st.container():
        if st.session_state.pop("improve", False):
            with reporting_errors(), working():
                _improve()
        if state.plan and state.plan.origin and not is_editing:
            _explain_held_plan(state.plan)
    analysis = solved_analysis()
    with st.container():
        k_of_plan = analysis.settings.request.k
        k_asked = state.settings.request.k
        if k_of_plan != k_asked:
            text = f"This plan has {k_of_plan} clusters, but k is {k_asked}."
            st.warning(text, icon=":material/warning:")
        offer_pairing(analysis)
    return analysis


def _improve() -> None:
    state = session()
    improved = state.study.improve(state.settings, plan_on_screen(state.space))
    state.do(use_improved(improved))


def offer_pairing(analysis: Analysis, pin: str | None = None) -> None:
    """Offer to pair the zones of a brought plan that is nearly today's under other numbers.

    The plan is the one that is pinned under the name `pin`, or else the one on screen.
    """
    renumbering = find_renumbering(analysis.dataset, analysis.result)
    if not renumbering:
        return
    text = without_flags(renumbering.notice.text)
    if pin:
        text = f"“{pin}”: {text}"
    with st.container(horizontal=True, vertical_alignment="center"):
        st.warning(plain(text), icon=":material/warning:")
        st.button("Pair the zones", f"pair_{pin}", on_click=session().do, args=(pair_zones(pin),))


def _explain_held_plan(plan: Plan) -> None:
    state = session()
    with st.container(horizontal=True, vertical_alignment="center"):
        text = f"This plan {CAME[plan.origin]}. The sidebar changes its rules, but not the plan."
        st.info(text, icon=":material/edit:")
        improve_button("held", has_sites=bool(state.study.dataset(state.settings).sites))


def improve_button(place: str, has_sites: bool = True) -> None:
    """The buttons to improve the plan on screen, and to let it go. `place` keeps their keys apart.

    The search is long, so the first button only leaves a flag for `current_analysis`.
    """
    state = session()
    with st.container(horizontal=True, gap="xsmall", width="content"):
        if has_sites:
            st.button(
                "Improve around my edits",
                f"improve_{place}",
                help="Solves again from the plan on screen, within the rules. Locked areas stay.",
                on_click=lambda: st.session_state.update(improve=True),
                type="primary",
            )
        if state.plan or state.settings.request.locks:
            st.button(
                "Start over",
                f"discard_{place}",
                help="Back to the solver's own plan, with no locks. Undo brings yours back.",
                on_click=state.do,
                args=(start_over(),),
            )


def solved_analysis() -> Analysis:
    """The analysis on screen: of the plan that the visitor holds, or else of the solver's."""
    state = session()
    if state.plan:
        with working():
            analysis = state.study.analyse(state.settings, state.plan)
    else:
        with working(), showing_drafts():
            analysis = solve_remembering_refusal(state.study, state.settings)
    if state.job == GROUPS and analysis.result.problem.has_bounds:
        with working():  # λ tells which group is in the way, and a plan comes without it
            analysis = state.study.with_lambda(analysis)
    explain_bounds(analysis.result)
    return analysis


def solve_remembering_refusal(study: Study, settings: Settings) -> Analysis:
    """Finding the rule in the way takes many solves, too many to repeat on every page."""

    def find_refusal() -> InputError | None:
        try:
            study.analyse(settings)
        except InputError as error:
            return copy(error)  # without its traceback, which holds the data
        return None

    key = study.key("refusal", settings.changed(names=()))
    refusal = study.memo(key, find_refusal, lambda _: SMALL_BYTES)
    if refusal is not None:
        raise copy(refusal)
    return study.analyse(settings)  # it is in the cache by now


def remembered(what: Hashable, make: Callable[[], T]) -> T:
    """A small result of long work on the current files, made once and then cached under `what`."""
    study = session().study
    with working():
        return study.memo(study.key(what), make, lambda _: SMALL_BYTES)


def with_partial_charts(steps: Iterable[T], show: Callable[[list[T], str], None]) -> list[T]:
    """Collect all the steps. While they come slowly, `show` gets those so far, and a new key."""
    done: list[T] = []
    drawn_at = time.monotonic()
    for step in steps:
        done.append(step)
        if time.monotonic() - drawn_at > REDRAW_SECONDS:
            show(done, f"partial_{len(done)}")
            drawn_at = time.monotonic()
    return done
