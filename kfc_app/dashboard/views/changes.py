"""What a new plan changes from today's: for whom, where, and how segregated they stay."""

from functools import partial

import pandas as pd
import streamlit as st

from kfc_app.dashboard.shell.display import plain, show_chart, show_table
from kfc_app.dashboard.shell.running import remembered
from kfc_app.figures.plan_changes import changes_chart, segregation_chart
from kfc_core.audit import segregation
from kfc_core.audit.changes import changed_rows
from kfc_core.audit.compactness import shape_sentences
from kfc_core.notices import counted
from kfc_core.saving.export import defused
from kfc_core.study.analysis import Analysis

LISTED_ROWS = 2_000


def summary(analysis: Analysis) -> None:
    """Who changes site, and what that does to trips and segregation."""
    result, unit = analysis.result, analysis.dataset.unit
    if result.switched is None or not result.switched.any():
        return
    trips = plain(segregation.longer_trips_sentence(result, unit))
    if not analysis.dataset.groups.are_protected:
        show_chart(changes_chart(analysis), "changes")
        st.markdown(trips)
        return
    left, right = st.columns(2)
    with left:
        show_chart(changes_chart(analysis), "changes")
    with right:
        show_chart(segregation_chart(result), "segregation")
    st.markdown(f"{trips} **Clusters** lists every change, and what each group pays.")


def shapes(analysis: Analysis) -> None:
    """The zones' pieces and borders, where it is known which areas touch."""
    if analysis.result.border is not None:
        sentences = remembered(("shapes", analysis.settings), lambda: shape_sentences(analysis))
        st.markdown(plain(" ".join(sentences)))


def segregated_zones(analysis: Analysis) -> None:
    dataset, result = analysis.dataset, analysis.result
    with st.container(border=True):
        st.subheader("Which zones drive the segregation?", anchor=False)
        st.markdown(plain(segregation.drivers_sentence(dataset, result)))
        fold = st.expander(
            "Every zone, today and in this plan",
            key="zones_open",
            on_change="rerun",
            type="compact",
        )
        if fold.open:
            with fold:
                table = segregation.zone_table(dataset, result)
                show_table(table.sort_values("Part of the index", ascending=False))


def who_changes(analysis: Analysis) -> None:
    """The tab of the Clusters page that lists every row with a new site."""
    rows = changed_rows(analysis)
    if rows.empty:
        st.success("Nobody changes site.")
        return
    show_chart(changes_chart(analysis), "changes")
    nouns = ("area", "areas") if analysis.dataset.groups.are_areas else ("person", "people")
    st.subheader(f"Every change: {counted(len(rows), *nouns)}", anchor=False)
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
