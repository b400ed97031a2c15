"""What would it cost everyone to put the worst-off group first?"""

import streamlit as st

from kfc_app.dashboard.shell.display import plain
from kfc_app.dashboard.shell.errors import reporting_errors
from kfc_app.dashboard.shell.running import solved_analysis
from kfc_app.dashboard.shell.state import session
from kfc_app.dashboard.views.curve import show_curve
from kfc_app.dashboard.views.sharing import without_priority
from kfc_app.jobs.priority_curve import PriorityTradeOff
from kfc_core.model.priority import why_priority_is_idle
from kfc_core.notices import without_flags
from kfc_core.study.sweeps import PriorityCurve


def render() -> None:
    on_screen = None
    with st.container(), reporting_errors():
        on_screen = solved_analysis()
    # A priority tightens a budget of moves. Where it is refused, a lower one may have a plan.
    analysis = on_screen or without_priority()
    if analysis is None:
        return
    if reason := why_priority_is_idle(analysis.result.problem):
        st.info(plain(f"There is no curve of who pays here. {without_flags(reason)}"))
        return
    trade_off = PriorityTradeOff(PriorityCurve(analysis, session().study))
    show_curve(trade_off, lambda: on_screen.result if on_screen else None)
