"""Showing an error of the core on the page, with buttons and links that may mend it."""

from collections.abc import Iterator
from contextlib import contextmanager

import pandas as pd
import streamlit as st

from kfc_app.dashboard.shell.display import plain, remedy_button, show_cells, show_notices
from kfc_app.dashboard.shell.downloads import download_button
from kfc_app.dashboard.shell.guesses import guessed
from kfc_app.dashboard.shell.next_step import (
    budget_link,
    joins_link,
    projection_input,
    show_missing_input,
    with_unit,
)
from kfc_app.dashboard.shell.state import Session, session
from kfc_app.jobs import REZONE
from kfc_core.audit.slanted_bounds import MISUSE, TIE_BOUNDS
from kfc_core.errors import KFCError
from kfc_core.model.bounds import ExcludedShare, ExcludedShareError
from kfc_core.model.locks import RELEASED
from kfc_core.model.rules import SEATS
from kfc_core.notices import FixableError, Remedy, counted, without_flags
from kfc_core.preparing.joining.record import joins_among, warnings_among
from kfc_core.reading.geo.projection import WhichProjectionError
from kfc_core.saving.locks_file import dump_locks, locks_after
from kfc_core.study.request import Request

SLIDER_DECIMALS = 2  # of α and β
IGNORE_SEATS = Remedy("Ignore the seats", {"capacity": None}, flag="")
FILE_OF_LOCKS = (
    "The locks to release, and then those that stay. On the command line, `--lock kfc-locks.csv` "
    "keeps only those that stay."
)


@contextmanager
def reporting_errors(links_to_joins: bool = True) -> Iterator[None]:
    """Show an error that the block raises as a message, and go on with the page."""
    try:
        yield
    except KFCError as error:
        if not show_missing_input(session()):
            _show_error(error, links_to_joins)
    except MemoryError:
        st.error("The computer ran out of memory. Use fewer rows or a smaller k.")


def _show_error(error: KFCError, links_to_joins: bool) -> None:
    state = session()
    if isinstance(error, ExcludedShareError):
        message, remedies = _advice_on_bounds(error.excluded, state.settings.request)
    else:
        message, remedies = without_flags(str(error)), _remedies_for(error, state)
    st.error(plain(message), icon=":material/error:")
    if isinstance(error, ExcludedShareError):
        st.caption(f"Such bounds would force the group away from its share. {MISUSE}")
    locks = _locks_after(remedies, state)
    with st.container(horizontal=True):
        for position, remedy in enumerate(remedies):
            remedy_button(with_unit(remedy, state), f"error_{position}")
        if locks is not None:
            download_button(
                "Locks (csv)", dump_locks(locks), "kfc-locks.csv", "text/csv", help=FILE_OF_LOCKS
            )
    if locks is not None:
        _show_released(locks)
    if state.job == REZONE and any(map(_trades_moves_for_balance, remedies)):
        budget_link()
    if isinstance(error, WhichProjectionError):
        projection_input("crs_beside_error")
    if links_to_joins and any(join.columns is None for join in joins_among(error.notices)):
        joins_link()
    show_notices(warnings_among(error.notices), "before_error")


def _locks_after(remedies: list[Remedy], state: Session) -> pd.DataFrame | None:
    """The locks as the first remedy that releases any would leave them."""
    for remedy in remedies:
        if "locks" in remedy.changes:
            return locks_after(remedy, state.study.dataset(state.settings), state.settings.request)
    return None


def _show_released(locks: pd.DataFrame) -> None:
    released = locks[RELEASED].dropna().rename("Locked to").reset_index(allow_duplicates=True)
    with st.expander(f"See the {counted(len(released), 'lock')} to release"):
        show_cells(released, hide_index=True)


def _advice_on_bounds(excluded: ExcludedShare, request: Request) -> tuple[str, list[Remedy]]:
    """A message and buttons, with a value that the control of the bound at fault can hold."""
    side = excluded.side
    if any(request.has_own(side, [excluded.group])):
        way = "at least" if side == "alpha" else "at most"
        advice = f"Under “Bounds for single groups”, make it {way} {100 * excluded.nearest(4):g}%."
        return f"{excluded.fact} {advice}", [TIE_BOUNDS]
    value = excluded.nearest(SLIDER_DECIMALS)
    symbol = "α" if side == "alpha" else "β"
    use_it = Remedy(f"Use {symbol} = {value:g}", {side: value}, flag="")
    return excluded.message(SLIDER_DECIMALS), [use_it, TIE_BOUNDS]


def _remedies_for(error: KFCError, state: Session) -> list[Remedy]:
    if not isinstance(error, FixableError):
        return []
    remedies = error.remedies
    # More sites may be needed only for their seats, and the column of seats may be a wrong guess.
    changed = {name for remedy in remedies for name in remedy.changes}
    needs_more_seats = "k" in changed and SEATS.flag in str(error)
    if needs_more_seats and SEATS.name not in changed and SEATS.name in guessed(state.space):
        remedies.append(IGNORE_SEATS)
    return remedies


def _trades_moves_for_balance(remedy: Remedy) -> bool:
    """Whether the remedy loosens the share bounds, or does nothing but allow more moves."""
    return "delta" in remedy.changes or list(remedy.changes) == ["max_changes"]
