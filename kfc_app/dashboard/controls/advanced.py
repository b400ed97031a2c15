"""The rarely needed options, and saving and loading settings."""

import streamlit as st

from kfc_app.dashboard.shell.saving import about_the_project, project_download
from kfc_app.dashboard.shell.state import session
from kfc_app.dashboard.shell.uploads import uploader
from kfc_app.dashboard.shell.widgets import choice, setting, several
from kfc_app.dashboard.work.files import load_settings
from kfc_app.dashboard.work.projects import project_of
from kfc_app.jobs import GROUPS
from kfc_app.option_names import ASSIGNMENTS, INITS, METRICS, ROUNDINGS, SCALES
from kfc_core.model.constants import MAX_ROWS, MAX_SEED
from kfc_core.preparing.features import could_be_categories
from kfc_core.reading.reader import Table
from kfc_core.saving.settings_file import Saved, dump_saved


def render(table: Table | None) -> None:
    state = session()
    with st.expander("Advanced"):
        _nearness(table)
        choice("How centers are chosen", "init", INITS)
        choice("Who goes where", "assignment", ASSIGNMENTS)
        choice("Rounding to whole people", "rounding", ROUNDINGS)
        about = "The same number gives the same clusters. Trade-offs shows how much it matters."
        setting(
            st.number_input,
            "Random start (seed)",
            "seed",
            min_value=0,
            max_value=MAX_SEED,
            help=about,
        )
        setting(
            st.number_input,
            "Merge groups smaller than",
            "merge_under",
            min_value=0,
            max_value=MAX_ROWS,
        )
        setting(st.toggle, "Join a small “Other” to the next group", "merge_leftover")
        setting(st.toggle, "Make “missing” a group", "missing_as_group")
        setting(st.toggle, "Bound combinations of attributes", "combine")
        setting(st.toggle, "Leave far-off rows out", "drop_far_rows")
        if state.study.sites and state.job == GROUPS:
            setting(st.toggle, "Put centers on the candidate sites", "use_sites")
    with st.expander("Save or load"):
        project_download("sidebar")
        about_the_project("sidebar")
        settings_download("sidebar")
        uploader("Load settings", "settings_file", load_settings, "A file that was saved here.")


def _nearness(table: Table | None) -> None:
    chosen = session().settings.preparing
    choice("Distance", "metric", METRICS)
    choice(
        "Scaling",
        "scale",
        {name: text for name, text in SCALES.items() if name != "rank" or name == chosen.scale},
        disabled=chosen.metric == "haversine",
        help="Puts features on one scale, so that none dominates by its units.",
    )
    columns = table.columns if table else {}
    few = [
        name for name in chosen.features if name in columns and could_be_categories(columns[name])
    ]
    about = "For numbers that are only codes, such as 1 to 4 for regions."
    several("Features that are categories", "categorical", few, about, placeholder="None")


def settings_download(place: str) -> None:
    space = session().space
    fitting = project_of(space)[0].saved.scenarios
    scenarios = {name: fitting.get(name, pin.settings) for name, pin in space.pins.items()}
    st.download_button(
        "Settings (JSON)",
        dump_saved(Saved(space.settings, scenarios)),
        "kfc-settings.json",
        "application/json",
        f"settings_{place}",
        on_click="ignore",
        icon=":material/download:",
        help="With the pinned scenarios. On the same data they give the same solved plan, "
        "but they hold no edits by hand.",
    )
