"""Are the clusters fair, and what did that cost?"""

import streamlit as st

from kfc_app.dashboard.controls.advanced import settings_download
from kfc_app.dashboard.shell.display import heading, plain, show_chart, show_metric, show_notices
from kfc_app.dashboard.shell.downloads import assignment_downloads, report_download
from kfc_app.dashboard.shell.state import session
from kfc_app.dashboard.shell.work import current_analysis, working
from kfc_app.figures.maps import before_and_after
from kfc_app.headline import UNIT_MEANINGS, change, headlines
from kfc_core.audit import verdict
from kfc_core.audit.cautions import all_notices
from kfc_core.notices import figure, listing
from kfc_core.study.analysis import Analysis

WHAT_THIS_IS = (
    "This tool sorts people into clusters around centers, so that everyone is near theirs and "
    "every cluster holds a fair share of each group."
)
NEXT_STEP = "Check on the Data page that your file was read right, then move the fairness slider."


def render() -> None:
    example = session().example
    heading(
        "Are the clusters fair, and what did that cost?",
        WHAT_THIS_IS + (f" Here: {example.about}" if example else ""),
    )
    analysis = current_analysis()
    left, right = st.columns(2, border=True)
    with left:
        _verdict(analysis)
        st.markdown(f":blue[**Try next:**] {plain(example.lesson if example else NEXT_STEP)}")
    with right:
        _headlines(analysis)
    with st.container():
        show_notices(all_notices(analysis))
    _map(analysis)
    with st.container(border=True):
        _certificate(analysis)
    st.subheader("Take it away", anchor=False)
    with st.container(horizontal=True, vertical_alignment="center"):
        report_download(analysis)
        assignment_downloads(analysis)
        settings_download("overview")
    if not session().is_private:
        st.caption("The address bar holds these settings: copy it to share this view.")


def _verdict(analysis: Analysis) -> None:
    result = analysis.result
    icon = (
        ":green[:material/check_circle:]"
        if result.max_violation == 0
        else ":orange[:material/warning:]"
    )
    st.subheader(f"{icon} {verdict.headline(result)}", anchor=False)
    st.markdown(plain(" ".join(verdict.verdict(result, analysis.dataset.unit))))
    if analysis.settings.method.rounding == "exact":
        _what_it_changed(analysis, "Exact rounding", rounding="auto")
    elif result.max_violation > 0:
        st.button(
            "Make it exactly fair",
            on_click=session().update,
            kwargs={"rounding": "exact"},
            type="primary",
        )


def _headlines(analysis: Analysis) -> None:
    cells = [*st.columns(2), *st.columns(2)]
    for cell, item in zip(cells, headlines(analysis.result, analysis.dataset.unit), strict=True):
        show_metric(item, cell)
    if meaning := UNIT_MEANINGS.get(analysis.dataset.scale):
        st.caption(meaning)


def _certificate(analysis: Analysis) -> None:
    dataset, result = analysis.dataset, analysis.result
    proof = plain(f"The proof: {result.certificate.reason}.")
    st.subheader("Certificate: could the radius be smaller?", anchor=False, help=proof)
    sentences = (
        verdict.certificate_sentence(result, dataset.unit),
        verdict.radius_sentence(dataset, result),
    )
    st.markdown(plain(" ".join(sentences)))
    if analysis.settings.method.init == "searched":
        _what_it_changed(analysis, "The search", init="refined")
    elif result.lp_radius > result.lower_bound * (1 + 1e-9):
        st.button(
            "Search for better centers", on_click=session().update, kwargs={"init": "searched"}
        )


def _what_it_changed(analysis: Analysis, step: str, **undo: str) -> None:
    with working():
        without = session().study.analyse(analysis.settings.changed(**undo)).result
    result = analysis.result
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption(
            plain(
                f"{step} took the radius from {figure(without.radius)} to {figure(result.radius)} "
                f"({change(result.radius, without.radius)}), and mean distance from "
                f"{figure(without.mean_distance)} to {figure(result.mean_distance)} "
                f"({change(result.mean_distance, without.mean_distance)})."
            )
        )
        st.button("Undo", f"undo_{step}", on_click=session().update, kwargs=undo)


def _map(analysis: Analysis) -> None:
    dataset = analysis.dataset
    names = ["cluster", *(f"groups of {name}" for name in dataset.attributes)]
    picked = st.session_state.get("map_colour")
    show_chart(
        before_and_after(analysis, names.index(picked) - 1 if picked in names[1:] else None), "map"
    )
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.selectbox(
            "Colour the map by", names, key="map_colour", width=260, persist_state="session"
        )
        if dataset.sites:
            chosen = (dataset.sites.names[center] for center in analysis.result.center_indices)
            st.caption(plain(f"Chosen sites, in cluster order: {listing(chosen, 30)}."))
