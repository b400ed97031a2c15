"""What a new plan changes from today's: for whom, where, and how segregated they stay."""

from functools import partial

import pandas as pd
import streamlit as st

from kfc_app.dashboard.shell.display import plain, show_chart, show_table
from kfc_app.dashboard.shell.running import remembered
from kfc_app.dashboard.shell.state import session
from kfc_app.dashboard.work.sources import switch_job
from kfc_app.figures.plan_changes import changes_chart, segregation_chart
from kfc_app.jobs import REZONE
from kfc_core.audit import segregation
from kfc_core.audit.burden import burden_sentence
from kfc_core.audit.changes import changed_rows
from kfc_core.audit.compactness import shape_sentences
from kfc_core.notices import counted
from kfc_core.saving.export import defused
from kfc_core.study.analysis import Analysis

QUESTION = "How much fairer can today's plan be, and who would change site?"
WHAT_THIS_IS = {
    "changes": "This job moves as few people as it can, so that every site holds a fair share "
    "of each group.",
    "segregation": "This job spends a budget of moves where it lowers segregation most.",
}
VOTES = (
    "Mixing every zone is for schools and services; in electoral districts it can dilute a "
    "minority's vote, and the law may forbid it."
)
THE_LAW = (
    "This plan assigns individuals by a protected attribute, which the law restricts in many "
    "places. With counts for each area in place of a list of people, it moves whole areas."
)
LISTED_ROWS = 2_000


def offer() -> None:
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        st.info("This job draws its zones afresh, however many people that moves from today's.")
        st.button("Improve today's plan instead", on_click=session().do, args=(switch_job(REZONE),))


def the_law(analysis: Analysis) -> None:
    switched, groups = analysis.result.switched, analysis.dataset.groups
    if switched is not None and switched.any() and groups.are_protected and not groups.are_areas:
        st.info(THE_LAW, icon=":material/gavel:")


def summary(analysis: Analysis) -> None:
    result, groups = analysis.result, analysis.dataset.groups
    if result.switched is None or not result.switched.any():
        return
    trips = plain(segregation.longer_trips_sentence(result, analysis.dataset.unit))
    if not groups.are_protected:
        show_chart(changes_chart(analysis), "changes")
        st.markdown(trips)
        return
    left, right = st.columns(2)
    with left:
        show_chart(changes_chart(analysis), "changes")
    with right:
        show_chart(segregation_chart(result), "segregation")
    st.markdown(
        f"{trips} {plain(burden_sentence(result, analysis.dataset.unit))} **Clusters** lists every "
        "change, and what each group pays."
    )


def shapes(analysis: Analysis) -> None:
    if analysis.result.border is not None:
        said = remembered(("shapes", analysis.settings), lambda: shape_sentences(analysis))
        st.markdown(plain(" ".join(said)))


def drivers(analysis: Analysis) -> None:
    dataset, result = analysis.dataset, analysis.result
    if not (result.problem.goal.redraws and dataset.groups.are_protected):
        return
    with st.container(border=True):
        st.subheader("Which zones drive the segregation?", anchor=False)
        st.markdown(plain(segregation.drivers_sentence(dataset, result)))
        zones = st.expander(
            "Every zone, today and in this plan",
            key="zones_open",
            on_change="rerun",
            type="compact",
        )
        if zones.open:
            with zones:
                table = segregation.zone_table(dataset, result)
                show_table(table.sort_values("Part of the index", ascending=False))


def who_changes(analysis: Analysis) -> None:
    rows = changed_rows(analysis)
    if rows.empty:
        st.success("Nobody changes site.")
        return
    show_chart(changes_chart(analysis), "changes")
    what = ("area", "areas") if analysis.dataset.groups.are_areas else ("person", "people")
    st.subheader(f"Every change: {counted(len(rows), *what)}", anchor=False)
    if len(rows) > LISTED_ROWS:
        st.caption(f"The first {LISTED_ROWS:,} are shown; the download has all.")
    show_table(rows.head(LISTED_ROWS))
    st.download_button(
        "Changes (csv)",
        partial(_as_csv, rows),
        "kfc-changes.csv",
        "text/csv",
        on_click="ignore",
        icon=":material/download:",
    )


def _as_csv(rows: pd.DataFrame) -> bytes:
    return defused(rows, "'").to_csv(index=False, float_format="%.10g").encode("utf-8-sig")
