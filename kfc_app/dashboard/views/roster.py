"""The Clusters page's list of who is in each cluster, by name."""

import numpy as np
import streamlit as st

from kfc_app.dashboard.shell.display import plain, show_cells
from kfc_app.dashboard.shell.downloads import download_button
from kfc_app.dashboard.shell.widgets import page_choice
from kfc_core.notices import counted
from kfc_core.preparing.guessing.row_names import name_columns
from kfc_core.saving.export import LEFT_OUT, frame_to_csv, roster
from kfc_core.study.analysis import Analysis

SHOWN = 200  # of each cluster
UNSCROLLED = 50
MAX_CELLS = 20_000_000  # the longest list times the clusters


def render(analysis: Analysis) -> None:
    dataset, result = analysis.dataset, analysis.result
    options, lost = list(dataset.table.columns), int(dataset.omissions.left_out.sum())
    longest = max(np.bincount(result.labels).max(), lost)
    guessed = [column.name for column in name_columns(dataset.table)]
    if not guessed and dataset.key_column:
        guessed = [dataset.key_column.name]
    with st.container(horizontal=True, vertical_alignment="bottom"):
        names = page_choice(
            st.multiselect,
            "Names from",
            "roster_names",
            guessed,
            options=options,
            placeholder="Row numbers",
            select_all=False,
            width=340,
        )
        download_button(
            "Roster (csv)",
            lambda: frame_to_csv(roster(dataset, result, names)),
            "kfc-roster.csv",
            "text/csv",
            disabled=(is_too_long := bool(longest * result.problem.k > MAX_CELLS)),
        )
    if lost:
        said = f"{counted(lost, 'row is', 'rows are')} in no cluster: see “{LEFT_OUT}”."
        st.caption(plain(said))
    if longest > SHOWN:
        whole = "“Assignments”, below," if is_too_long else "The download"
        st.caption(f"The first {SHOWN} of each cluster are shown. {whole} has everyone.")
    shown = roster(dataset, result, names, SHOWN)
    height = "content" if len(shown) <= UNSCROLLED else "auto"
    st.caption(f"The longest list has {counted(int(longest), 'name')}.")
    show_cells(shown.set_axis(shown.index + 1), placeholder="", height=height)
