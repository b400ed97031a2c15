"""The job's map on Overview: a real one where rows have places, and else a flat one."""

import streamlit as st

from kfc_app.dashboard.shell.display import show_chart
from kfc_app.dashboard.shell.state import session
from kfc_app.figures.plan_maps import can_be_drawn
from kfc_app.figures.streets import TILES_REVEAL
from kfc_app.jobs import job_of_result
from kfc_app.jobs.maps import Maps
from kfc_core.preparing.dataset import Dataset
from kfc_core.study.analysis import Analysis

NO_PLACES = (
    "There is no map, as the travel table gives trips but no places. For one, add the areas' "
    "shapes, or their latitude and longitude."
)


def render(analysis: Analysis) -> None:
    maps = job_of_result(analysis.result).maps(analysis.result.problem)
    if can_be_drawn(analysis.dataset):
        _real_map(analysis, maps)
    elif analysis.dataset.features:
        _flat_map(analysis, maps)
    else:
        st.info(NO_PLACES, icon=":material/map:")


def _flat_map(analysis: Analysis, maps: Maps) -> None:
    colourings = [f"groups of {name}" for name in analysis.dataset.attributes]
    attribute = _picked("map_colour", colourings)
    show_chart(maps.flat(analysis, attribute, session().study), "map")
    if colourings:
        st.selectbox(
            "Colour the map by",
            [maps.coloured_by, *colourings],
            key="map_colour",
            width=260,
            persist_state="session",
        )


def _real_map(analysis: Analysis, maps: Maps) -> None:
    dataset = analysis.dataset
    colourings = [f"groups of {name}" for name in dataset.attributes]
    if dataset.groups.are_protected and not colourings:  # the rows count their groups' people
        colourings = [f"share of {name}" for name in dataset.groups.names]
    picked = _picked("real_map_colour", colourings)
    is_flat = picked is not None and bool(dataset.attributes)  # only a flat map colours people
    if is_flat:
        show_chart(maps.flat(analysis, picked, session().study), "map")
    else:
        has_streets = st.session_state.get("street_tiles", False)
        has_borders = st.session_state.get("today_borders", False)
        chart = maps.real(analysis, picked, has_streets, today_borders=has_borders)
        show_chart(chart, "streets" if has_streets else "real_map")
    _real_map_options(dataset, colourings, is_flat)


def _picked(key: str, colourings: list[str]) -> int | None:
    """Which of these was picked in the menu under the map. None is the map's usual colouring."""
    picked = st.session_state.get(key)
    return colourings.index(picked) if picked in colourings else None


def _real_map_options(dataset: Dataset, colourings: list[str], is_flat: bool) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
        if colourings:
            st.selectbox(
                "Colour the map by",
                ["site" if dataset.sites else "cluster", *colourings],
                key="real_map_colour",
                width=280,
                persist_state="session",
            )
        with st.container(gap=None):
            if dataset.today and dataset.geometries is not None:
                st.toggle(
                    "Show today's borders",
                    key="today_borders",
                    disabled=is_flat,
                    persist_state="session",
                )
            st.toggle("Show streets", key="street_tiles", disabled=is_flat, persist_state="session")
            st.caption(TILES_REVEAL)
