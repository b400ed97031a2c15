"""Buttons for the files that a visitor takes away. Each is built only when clicked."""

from functools import partial

import streamlit as st

from kfc_app.dashboard.shell.state import session
from kfc_app.report.build import build_report
from kfc_core.saving.export import to_csv, to_xlsx
from kfc_core.saving.geojson import can_be_mapped, to_geojson
from kfc_core.study.analysis import Analysis

XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
MAX_XLSX_CELLS = 3_000_000  # about half a minute; Streamlit gives up on a download at 180 s
MAX_GEOJSON_ROWS = 500_000
ADDED_COLUMNS = 3
_button = partial(st.download_button, on_click="ignore", icon=":material/download:")


def assignment_downloads(analysis: Analysis) -> None:
    about = (
        "Every original row and column, with its cluster, its distance and whether it was moved."
    )
    table = analysis.dataset.table
    cells = len(table) * (len(table.columns) + ADDED_COLUMNS)
    for kind, write, mime in (("csv", to_csv, "text/csv"), ("xlsx", to_xlsx, XLSX)):
        if kind == "xlsx" and cells > MAX_XLSX_CELLS:
            st.caption(
                f"No xlsx here: past {MAX_XLSX_CELLS:,} cells it takes too long for a download. "
                "The CSV has the same rows, and `kfc cluster --out` writes xlsx at any size.",
                width=380,
            )
            continue
        data = partial(write, analysis.dataset, analysis.result)
        _button(f"Assignments ({kind})", data, f"kfc-assignments.{kind}", mime, help=about)
    if can_be_mapped(analysis.dataset) and len(table) <= MAX_GEOJSON_ROWS:
        data = partial(to_geojson, analysis.dataset, analysis.result)
        about = "The same, with each row's shape or point, for QGIS or a web map."
        _button("Map (GeoJSON)", data, "kfc-plan.geojson", "application/geo+json", help=about)


def report_download(analysis: Analysis) -> None:
    data = partial(
        build_report, analysis, st.session_state.get("report_rows", False), session().study
    )
    about = "One page that opens offline and prints cleanly."
    _button("Report (HTML)", data, "kfc-report.html", "text/html", help=about, type="primary")
    st.checkbox(
        "with individual rows",
        key="report_rows",
        help="Adds a dot for each person on the map, and the first rows.",
    )
