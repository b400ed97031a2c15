"""Who bears the cost, with the offer to share it; or what the priority bought, with a way back."""

from contextlib import suppress

import streamlit as st

from kfc_app.dashboard.shell.display import plain
from kfc_app.dashboard.shell.running import solve_remembering_refusal, working
from kfc_app.dashboard.shell.state import session
from kfc_app.dashboard.views.searching import offer_for_priority
from kfc_core.audit.cautions import wrong_question
from kfc_core.audit.giving_up import payer_sentence
from kfc_core.audit.sharing import bearer, too_small_sentence
from kfc_core.audit.worst_off import helps, priority_effect
from kfc_core.errors import KFCError
from kfc_core.model.priority import PRIORITY
from kfc_core.model.result import Result
from kfc_core.study.analysis import Analysis

OFFER_HELP = (
    f"Sets “{PRIORITY.label}” to 100%. That seeks to lower the highest cost of any group, and "
    "others may pay more. “Who pays”, on Clusters, has a slider for less."
)


def render(analysis: Analysis) -> None:
    """The box on Overview. It is left out where no group stands out and no priority is on."""
    with st.container():  # always there, so that the page below keeps its place
        if wrong_question(analysis):
            return
        result, unit = analysis.result, analysis.dataset.unit
        is_solved = not session().plan
        if is_solved and result.problem.has_priority:
            without = without_priority()
            effect = effect_of_priority(result, without.result, unit) if without else ""
            _box(effect or "The worst-off group has priority.", "Stop sharing", 0.0)
            # With no bounds, the headline has this offer.
            if without and result.problem.has_bounds and not helps(result, without.result):
                offer_for_priority(result, "who_pays")
        elif found := bearer(result, unit):
            is_offered = is_solved and found.can_be_relieved
            text = f"{found.sentence} {too_small_sentence(result)}".strip()
            _box(text, "Share the cost" if is_offered else "", 1.0)


def effect_of_priority(result: Result, without: Result, unit: str) -> str:
    """What the priority bought, and who gives up most for it."""
    sentences = priority_effect(result, without, unit), payer_sentence(result, without, unit)
    return " ".join(filter(None, sentences))


def _box(text: str, button: str, priority: float) -> None:
    with st.container(horizontal=True, vertical_alignment="center", border=True, key="who_pays"):
        st.markdown(f"**Who pays?** {plain(text)}", width="stretch")
        if button:
            st.button(
                button,
                "share_cost",
                help=OFFER_HELP if priority else "Sets the priority back to 0.",
                on_click=session().update,
                kwargs={"priority": priority},
            )


def without_priority() -> Analysis | None:
    """The settings on screen, solved at priority 0. None if they then have no plan."""
    state = session()
    with suppress(KFCError), working():
        return solve_remembering_refusal(state.study, state.settings.changed(priority=0.0))
    return None
