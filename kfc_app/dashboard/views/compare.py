"""How do my scenarios, the kinds of fairness, the goals and the published algorithms differ?"""

from collections.abc import Hashable
from typing import Any

import pandas as pd
import streamlit as st

from kfc_app.dashboard.comparing import cost_measures
from kfc_app.dashboard.methods import run_methods, why_not_comparable
from kfc_app.dashboard.shell.display import (
    heading,
    open_tab,
    plain,
    show_chart,
    show_table,
)
from kfc_app.dashboard.shell.running import current_analysis, working
from kfc_app.dashboard.shell.state import session
from kfc_app.dashboard.views import goal_comparison, kinds_of_fairness, scenarios
from kfc_app.figures.bars import comparison_chart
from kfc_core.study.analysis import Analysis


def render() -> None:
    heading(
        "How do scenarios, goals and methods differ?",
        "Set plans side by side: those that you pin, or each kind of fairness, goal or method.",
    )
    sections = {
        "My scenarios": scenarios.render,
        "Kinds of fairness": kinds_of_fairness.render,
        "Goals": goal_comparison.render,
        "Published methods": _methods,
    }
    name, tab = open_tab(list(sections), "compare_tab")
    with tab:
        sections[name]()


def _methods() -> None:
    analysis = current_analysis()
    if analysis.result.origin:
        st.caption("The methods solve your settings afresh, and take no notice of that plan.")
    if reason := why_not_comparable(analysis):
        st.info(reason)
        return
    st.markdown(
        "Run this app's KFC, the paper's version and four earlier methods on the current data and "
        "bounds. The others choose their own centers, and some take minutes on large tables."
    )
    if analysis.result.problem.has_priority:
        st.caption("The published methods know no priority, so all are run without yours.")
    key = session().study.key(analysis.settings)
    st.button("Run the methods", type="primary", on_click=lambda: st.session_state.update(run=True))
    if st.session_state.pop("run", False):
        _run(analysis, key)
    ran_on, lines = st.session_state.get("method_rows", (None, []))
    if ran_on != key or not lines:
        return
    table = pd.DataFrame(lines)
    measures = cost_measures(analysis.dataset.unit, table)
    measures |= {"Largest violation": "people", "Seconds": "on this computer"}
    show_chart(comparison_chart("The methods side by side", table, measures), "methods")
    for line in lines:
        if "Why not" in line:
            st.info(plain(line["Why not"]))


def _run(analysis: Analysis, key: Hashable) -> None:
    """Show each method's line as it ends. Those that have ended stay if the run is cancelled."""
    lines: list[dict[str, Any]] = []
    st.session_state.method_rows = key, lines
    slot = st.empty()
    with working():
        for line in run_methods(analysis):
            lines.append(line)
            with slot.container():
                show_table(pd.DataFrame(lines))
    slot.empty()
