"""The rarely needed options, and saving and loading settings."""

import streamlit as st

from kfc_app.dashboard.shell.state import session
from kfc_app.dashboard.shell.uploads import load_settings, store_sites, uploader
from kfc_app.dashboard.shell.widgets import choice, setting
from kfc_core.model.options import MAX_ROWS, MAX_SEED
from kfc_core.saving.settings_file import Saved, dump_saved

INITS = {
    "refined": "Quick and good",
    "greedy": "Farthest first (the paper's)",
    "searched": "Search for the best (slower)",
}
ASSIGNMENTS = {"nearest": "As near as possible", "feasible": "Any fair one (the paper's)"}
ROUNDINGS = {
    "auto": "Automatic",
    "exact": "Exact: no violation",
    "iterative": "Careful, without final swaps",
    "random": "Random (the paper's)",
}
METRICS = {
    "euclidean": "Straight line (Euclidean)",
    "manhattan": "City blocks (Manhattan)",
    "haversine": "Latitude, longitude (km)",
}


def render() -> None:
    state = session()
    with st.expander("Advanced"):
        choice("How centers are chosen", "init", INITS)
        choice("Who goes where", "assignment", ASSIGNMENTS)
        choice("Rounding to whole people", "rounding", ROUNDINGS)
        choice("Distance", "metric", METRICS)
        setting(st.number_input, "Random seed", "seed", min_value=0, max_value=MAX_SEED)
        setting(
            st.number_input,
            "Merge groups smaller than",
            "merge_under",
            min_value=0,
            max_value=MAX_ROWS,
        )
        setting(st.toggle, "Make “missing” a group", "missing_as_group")
        setting(st.toggle, "Bound combinations of attributes", "combine")
        setting(st.toggle, "Leave far-off rows out", "drop_far_rows")
        about = "A table of places where centers may stand, with the same feature columns."
        uploader("Candidate sites", f"sites_file_{state.source}", store_sites, about)
        if state.study.sites:
            setting(st.toggle, "Put centers on the candidate sites", "use_sites")
    with st.expander("Save or load settings"):
        settings_download("sidebar")
        uploader("Load settings", "settings_file", load_settings, "A file that was saved here.")


def settings_download(place: str) -> None:
    work = session().work
    st.download_button(
        "Settings (JSON)",
        dump_saved(Saved(work.settings, work.scenarios)),
        "kfc-settings.json",
        "application/json",
        f"settings_{place}",
        on_click="ignore",
        icon=":material/download:",
        help="With the pinned scenarios. On the same data they give the same clusters.",
    )
