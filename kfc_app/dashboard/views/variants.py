"""What the tabs of Compare share that solve variants of the settings on screen."""

from collections.abc import Callable, Mapping
from typing import Any

import streamlit as st

from kfc_app.dashboard.shell.display import plain
from kfc_app.dashboard.shell.running import solve_remembering_refusal, working
from kfc_app.dashboard.shell.state import session
from kfc_core.audit.breaches import CAME
from kfc_core.errors import KFCError
from kfc_core.model.result import Result
from kfc_core.notices import without_flags

Changes = dict[str, Any]  # to the settings on screen


def solve_variants(variants: Mapping[str, Changes]) -> dict[str, Result]:
    """The result of each variant that has one, by its title. The others get a message."""
    state = session()
    if state.plan and state.plan.origin:
        st.caption(
            f"The plan on screen {CAME[state.plan.origin]}, but these are solved afresh. Using "
            "one changes the settings; “Start over” on Overview then shows its plan."
        )
    results = {}
    for title, changes in variants.items():
        try:
            with working():
                settings = state.settings.changed(**changes)
                results[title] = solve_remembering_refusal(state.study, settings).result
        except KFCError as error:
            st.error(plain(f"{title}: {without_flags(str(error))}"))
    return results


def show_card(
    title: str, text: str, offer: str, key: str, adopt: Callable[[], None] | None
) -> None:
    """A variant in words, with a button to adopt it. The one in use has nothing to `adopt`."""
    st.markdown(f"**{title}**")
    st.markdown(plain(text))
    st.button(offer if adopt else "In use", key, on_click=adopt, disabled=adopt is None)
