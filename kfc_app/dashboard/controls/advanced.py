"""The rarely needed options, and saving and loading settings."""

import streamlit as st

from kfc_app.dashboard.controls.options import option_widget
from kfc_app.dashboard.shell.saving import about_the_project, project_download
from kfc_app.dashboard.shell.state import session
from kfc_app.dashboard.shell.uploads import uploader
from kfc_app.dashboard.shell.widgets import choice, setting, several
from kfc_app.dashboard.work.files import load_settings
from kfc_app.dashboard.work.projects import project_of
from kfc_app.jobs import GROUPS
from kfc_core.model.method import ASSIGNMENT, INIT, ROUNDING, SEED
from kfc_core.options.kinds import Choice
from kfc_core.preparing.choices import (
    COMBINE,
    DROP_FAR_ROWS,
    MERGE_LEFTOVER,
    MERGE_UNDER,
    METRIC,
    MISSING_AS_GROUP,
    SCALE,
)
from kfc_core.preparing.features import could_be_categories
from kfc_core.reading.reader import Table
from kfc_core.saving.settings_file import Saved, dump_saved

OPTIONS = (
    INIT,
    ASSIGNMENT,
    ROUNDING,
    SEED,
    MERGE_UNDER,
    MERGE_LEFTOVER,
    MISSING_AS_GROUP,
    COMBINE,
    DROP_FAR_ROWS,
)


def render(table: Table | None) -> None:
    state = session()
    with st.expander("Advanced"):
        _nearness(table)
        for option in OPTIONS:
            option_widget(option)
        if state.study.sites and state.job == GROUPS:
            setting(st.toggle, "Put centers on the candidate sites", "use_sites")
    with st.expander("Save or load"):
        project_download("sidebar")
        about_the_project("sidebar")
        settings_download("sidebar")
        uploader("Load settings", "settings_file", load_settings, "A file that was saved here.")


def _nearness(table: Table | None) -> None:
    chosen = session().settings.preparing
    option_widget(METRIC)
    assert isinstance(SCALE.kind, Choice)
    scales = SCALE.kind.menu
    if chosen.scale != "rank":  # it is "percentile" in other units, so only old settings have it
        del scales["rank"]
    is_in_km = chosen.metric == "haversine"
    choice(SCALE.words.label, SCALE.name, scales, disabled=is_in_km, help=SCALE.words.help)
    columns = table.columns if table else {}
    candidates = [
        name for name in chosen.features if name in columns and could_be_categories(columns[name])
    ]
    help_text = "For numbers that are only codes, such as 1 to 4 for regions."
    several(
        "Features that are categories", "categorical", candidates, help_text, placeholder="None"
    )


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
