"""The real map, with its choice of colours and of street tiles."""

import streamlit as st

from kfc_app.dashboard.shell.display import show_chart
from kfc_app.dashboard.shell.state import session
from kfc_app.figures.maps import before_and_after
from kfc_app.figures.plan_maps import plan_maps
from kfc_app.figures.reach_maps import flat_reach_maps, is_about_reach, reach_maps
from kfc_app.figures.streets import TILES_REVEAL
from kfc_core.study.analysis import Analysis

NO_PLACES = (
    "There is no map, as the travel table gives trips but no places. For one, add the areas' "
    "shapes, or their latitude and longitude."
)


def flat(analysis: Analysis, attribute: int | None) -> None:
    if is_about_reach(analysis.result.problem):
        show_chart(flat_reach_maps(analysis, attribute), "map")
    else:
        show_chart(before_and_after(analysis, attribute, session().study), "map")


def render(analysis: Analysis) -> None:
    dataset, groups = analysis.dataset, analysis.dataset.groups
    ways = [f"groups of {name}" for name in dataset.attributes]
    if groups.are_protected and not ways:
        ways = [f"share of {name}" for name in groups.names]
    picked = st.session_state.get("real_map_colour")
    way = ways.index(picked) if picked in ways else None
    is_flat = way is not None and bool(dataset.attributes)
    if is_flat:
        flat(analysis, way)
    else:
        tiles = st.session_state.get("street_tiles", False)
        maps = reach_maps if is_about_reach(analysis.result.problem) else plan_maps
        borders = st.session_state.get("today_borders", False)
        show_chart(
            maps(analysis, way, tiles, today_borders=borders), "streets" if tiles else "real_map"
        )
    with st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
        if ways:
            options = ["site" if dataset.sites else "cluster", *ways]
            st.selectbox(
                "Colour the map by",
                options,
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
