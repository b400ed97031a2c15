"""The list of who is in each cluster or team, by name."""

import numpy as np
import streamlit as st

from kfc_app.dashboard.shell.display import plain, show_cells
from kfc_app.dashboard.shell.downloads import NAMES_FROM, download_button
from kfc_app.dashboard.shell.widgets import page_choice
from kfc_core.notices import counted
from kfc_core.preparing.people_names import naming_columns
from kfc_core.saving.export import LEFT_OUT, frame_to_csv, roster
from kfc_core.study.analysis import Analysis

NAMES_SHOWN = 200  # of each cluster
MOST_UNSCROLLED = 50  # lines
MAX_CELLS = 20_000_000  # of the download: the longest list times the clusters


def render(analysis: Analysis) -> None:
    dataset, result = analysis.dataset, analysis.result
    left_out = int(dataset.omissions.left_out.sum())
    longest = max(int(np.bincount(result.labels).max()), left_out)
    is_too_long = longest * result.problem.k > MAX_CELLS
    with st.container(horizontal=True, vertical_alignment="bottom"):
        columns = page_choice(
            st.multiselect,
            "Names from",
            NAMES_FROM,
            naming_columns(dataset),
            options=list(dataset.table.columns),
            placeholder="Row numbers",
            select_all=False,
            width=340,
        )
        download_button(
            "Roster (csv)",
            lambda: frame_to_csv(roster(dataset, result, columns)),
            "kfc-roster.csv",
            "text/csv",
            disabled=is_too_long,
        )
    if left_out:
        rows_are = counted(left_out, "row is", "rows are")
        st.caption(plain(f"{rows_are} in no cluster: see “{LEFT_OUT}”."))
    if longest > NAMES_SHOWN:
        download = "“Assignments”, below," if is_too_long else "The download"
        st.caption(f"The first {NAMES_SHOWN} of each list are shown. {download} has everyone.")
    shown = roster(dataset, result, columns, NAMES_SHOWN)
    height = "content" if len(shown) <= MOST_UNSCROLLED else "auto"
    if not dataset.are_teams:  # their sizes head the page
        st.caption(f"The longest list has {counted(longest, 'name')}.")
    show_cells(shown.set_axis(shown.index + 1), placeholder="", height=height)
