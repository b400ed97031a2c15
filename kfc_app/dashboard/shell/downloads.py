"""Buttons for the files that a visitor takes away. Each is built only when clicked."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from kfc_app.dashboard.shell.display import plain
from kfc_app.dashboard.shell.state import session
from kfc_app.dashboard.shell.widgets import page_choice
from kfc_app.report.build import build_report
from kfc_core.model.constants import MAX_ROWS, MIN_CELL
from kfc_core.preparing.people_names import NamesFrom
from kfc_core.saving.export import to_csv, to_two_columns, to_xlsx
from kfc_core.saving.layers import can_be_mapped
from kfc_core.saving.map_files import to_geojson, to_geopackage, zones_to_geojson
from kfc_core.saving.xlsx import cut_cells
from kfc_core.study.analysis import Analysis

XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
GEOJSON = "application/geo+json"
GEOPACKAGE = "application/x-sqlite3"
MAX_XLSX_CELLS = 3_000_000  # about half a minute; Streamlit gives up on a download at 180 s
MAX_MAP_ROWS = 500_000
ADDED_COLUMNS = 3  # a row's cluster, its distance, and whether it was moved
NAMES_FROM = "roster_names"  # the choice of the columns that name people
download_button = partial(st.download_button, on_click="ignore", icon=":material/download:")


def assignment_downloads(analysis: Analysis) -> None:
    """The buttons for every row with its cluster: as CSV, as xlsx, and for a GIS."""
    dataset = analysis.dataset
    _assignments_button(analysis, "csv", to_csv, "text/csv")
    cells = len(dataset.table) * (len(dataset.table.columns) + ADDED_COLUMNS)
    if cells > MAX_XLSX_CELLS:
        st.caption(
            f"No xlsx here: past {MAX_XLSX_CELLS:,} cells it takes too long for a download. "
            "The CSV has the same rows, and `kfc cluster --out` writes xlsx at any size.",
            width=380,
        )
    else:
        _assignments_button(analysis, "xlsx", to_xlsx, XLSX)
        for notice in cut_cells(dataset.table):
            st.caption(f":orange[:material/warning:] {plain(notice.text)}", width=380)
    if can_be_mapped(dataset) or dataset.groups.are_areas:
        with st.popover("For a GIS", icon=":material/map:"):
            _gis_downloads(analysis)


def _assignments_button(
    analysis: Analysis, suffix: str, write: Callable[..., bytes], mime: str
) -> None:
    added = "its cluster, its distance and whether it was moved"
    download_button(
        f"Assignments ({suffix})",
        partial(write, analysis.dataset, analysis.result),
        f"kfc-assignments.{suffix}",
        mime,
        help="Every original row and column, with "
        f"{'its team' if analysis.dataset.are_teams else added}.",
    )


def _gis_downloads(analysis: Analysis) -> None:
    dataset = analysis.dataset

    def offer(label: str, write: Callable[..., bytes], name: str, mime: str, caption: str) -> None:
        with st.container(gap="xxsmall"):
            download_button(label, partial(write, dataset, analysis.result), name, mime)
            st.caption(caption)

    if can_be_mapped(dataset) and len(dataset.table) <= MAX_MAP_ROWS:
        caption = "Layers of the rows, the zones and the sites, for QGIS or ArcGIS."
        offer("Map (GeoPackage)", to_geopackage, "kfc-plan.gpkg", GEOPACKAGE, caption)
        caption = "Every row with its shape or point, for a web map."
        offer("Map (GeoJSON)", to_geojson, "kfc-plan.geojson", GEOJSON, caption)
    if dataset.geometries is not None:
        caption = "One shape for each zone, with its people."
        offer("Zones (GeoJSON)", zones_to_geojson, "kfc-zones.geojson", GEOJSON, caption)
    caption = "Two columns, as districting programs exchange plans."
    offer("Id and zone (csv)", to_two_columns, "kfc-plan.csv", "text/csv", caption)


def names_from() -> NamesFrom:
    """The columns that the visitor chose beside the roster."""
    return session().work.view.get(NAMES_FROM)


def report_download(analysis: Analysis) -> None:
    view = session().work.view
    with_rows = view.get("report_rows", False)
    min_cell = view.get("min_cell", MIN_CELL)
    download_button(
        "Report (HTML)",
        partial(build_report, analysis, with_rows, session().study, min_cell, names_from()),
        "kfc-report.html",
        "text/html",
        help="One page that opens offline and prints cleanly.",
        type="primary",
    )


def report_options() -> None:
    """The choices of how much the report withholds."""
    with st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
        page_choice(
            st.number_input,
            "The report hides figures on fewer people than",
            "min_cell",
            MIN_CELL,
            min_value=0,
            max_value=MAX_ROWS,
            disabled=session().work.view.get("report_rows", False),
            help="So that a published report points to no one. 0 hides nothing. The dashboard and "
            "the other downloads show everything.",
            width=330,
        )
        page_choice(
            st.checkbox,
            "Report with individual rows",
            "report_rows",
            False,
            help="Adds a roster of names and, for clusters, a dot for each person on the map and "
            "the first rows. Nothing is then hidden.",
        )
