"""How do my scenarios, and the published algorithms, differ?"""

import pandas as pd
import streamlit as st

from kfc_app.dashboard.controls.advanced import settings_download
from kfc_app.dashboard.methods import figures_of, run_methods
from kfc_app.dashboard.shell.display import heading, open_tab, plain, show_chart, show_table
from kfc_app.dashboard.shell.state import session
from kfc_app.dashboard.shell.work import current_analysis, working
from kfc_app.figures.bars import comparison_chart
from kfc_app.figures.flows import scenario_flow
from kfc_core.errors import KFCError
from kfc_core.study.analysis import Analysis

CURRENT = "Current settings"
MAX_SCENARIOS = 20


def render() -> None:
    heading(
        "How do scenarios and methods differ?",
        "Pin the current settings, change something in the sidebar, and see them side by side.",
    )
    name, tab = open_tab(["My scenarios", "Published methods"], "compare_tab")
    with tab:
        (_scenarios if name == "My scenarios" else _methods)()


def _costs(unit: str) -> dict[str, str]:
    return {"Radius": unit, "Mean distance": unit, "Share gap": "from the population's mix"}


def _default_name() -> str:
    settings = session().settings
    return f"k = {settings.rules.k}, {settings.rules.bounds_text}"


def _pin() -> None:
    state = session()
    wanted = st.session_state.scenario_name.strip() or _default_name()
    if len(state.work.scenarios) >= MAX_SCENARIOS:
        state.message = f"At most {MAX_SCENARIOS} scenarios can be pinned. Remove one first."
        return
    name, copy = wanted, 1
    while name in state.work.scenarios or name == CURRENT:
        copy += 1
        name = f"{wanted} ({copy})"
    state.work.scenarios[name] = state.settings
    st.session_state.scenario_name = ""


def _scenarios() -> None:
    state = session()
    pinned = state.work.scenarios

    def restore(name: str) -> None:
        state.work.settings = pinned[name]

    def remove(name: str) -> None:
        pinned.pop(name, None)

    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.text_input(
            "Name", key="scenario_name", placeholder=_default_name(), max_chars=60, width=230
        )
        st.button("Pin current settings", on_click=_pin, type="primary", icon=":material/push_pin:")
        if pinned:
            chosen = st.selectbox("Pinned", list(pinned), width=220)
            st.button("Open", on_click=restore, args=(chosen,))
            st.button("Remove", on_click=remove, args=(chosen,))
    analyses = {}
    for name, settings in (*pinned.items(), (CURRENT, state.settings)):
        try:
            with working():
                analyses[name] = state.study.analyse(settings)
        except KFCError as error:
            st.error(plain(f"{name}: {error}"))
    if not analyses:
        return
    table = pd.DataFrame(
        {
            "Scenario": name,
            "Clusters": a.settings.rules.k,
            "Bounds": a.settings.rules.bounds_text,
            **figures_of(a.result),
            "Protected": ", ".join(a.settings.preparing.protected),
            "Rows": len(a.dataset.rows),
        }
        for name, a in analyses.items()
    )
    show_table(table)
    st.caption(
        "Balance is 1 when every cluster mirrors the population, and 0 when one lacks a group. "
        "Violation is against each scenario's own bounds, so it does not say which is fairer."
    )
    if len(analyses) < 2:
        st.info("Pin a scenario to compare it with what you try next.")
        return
    spaces = {
        (a.dataset.features, a.dataset.scale, a.settings.preparing.metric)
        for a in analyses.values()
    }
    unit = next(iter(analyses.values())).dataset.unit
    if len(spaces) > 1:
        unit = "mixed units"
        st.warning(
            "These scenarios measure distance differently, so their distances cannot be compared."
        )
    measures = _costs(unit) | {"Share moved": "of all people"}
    show_chart(comparison_chart("The scenarios side by side", table, measures), "scenarios")
    _flow(analyses)
    settings_download("compare")


def _flow(analyses: dict[str, Analysis]) -> None:
    names = list(analyses)
    with st.container(horizontal=True):
        first = st.selectbox("Follow people from", names, width=260)
        second = st.selectbox("to", names, index=len(names) - 1, width=260)
    if analyses[first].settings.reading != analyses[second].settings.reading:
        st.info("These two read the file differently, so their rows cannot be matched.")
    else:
        show_chart(
            scenario_flow(analyses[first], analyses[second], (first, second)), "scenario_flow"
        )


def _methods() -> None:
    analysis = current_analysis()
    key = session().study.key(analysis.settings)
    st.markdown(
        "Run this app's KFC, the paper's version and four earlier methods on the current data and "
        "bounds. The others choose their own centers, and some take minutes on large tables."
    )
    st.button("Run the methods", type="primary", on_click=lambda: st.session_state.update(run=True))
    if st.session_state.pop("run", False):
        st.session_state.method_rows = key, []
        slot = st.empty()
        with working():
            for row in run_methods(analysis):
                st.session_state.method_rows[1].append(row)
                with slot.container():
                    show_table(pd.DataFrame(st.session_state.method_rows[1]))
        slot.empty()
    ran_on, rows = st.session_state.get("method_rows", (None, []))
    if ran_on != key or not rows:
        return
    table, unit = pd.DataFrame(rows), analysis.dataset.unit
    measures = _costs(unit) | {"Largest violation": "people", "Seconds": "on this computer"}
    show_chart(comparison_chart("The methods side by side", table, measures), "methods")
    for row in rows:
        if "Why not" in row:
            st.info(plain(row["Why not"]))
