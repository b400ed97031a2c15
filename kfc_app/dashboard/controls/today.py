"""The limits that are measured against today's plan."""

import streamlit as st

from kfc_app.dashboard.controls.options import option_widget
from kfc_app.dashboard.shell.state import session
from kfc_app.dashboard.shell.widgets import mirror
from kfc_app.jobs.closing import has_exemption
from kfc_core.model.rules import LONGEST_BORDER, MOST_CHANGES, SIZE_CHANGE
from kfc_core.options.option import Widget
from kfc_core.preparing.dataset import Dataset

BUDGETS = (0, 0.5, 1, 2, 3, 4, 5, 6, 7.5, 10, 12.5, 15, 20, 25, 30, 40, 50)  # percent
ANY = "any number"
BESIDE_DISPLACED = Widget(
    "How many may move, beside the displaced?",
    "The most people who may leave a site that stays open, as a share of everyone.",
)


def budget(place: str = "") -> None:
    """The slider for the share of people who may change site."""
    request = session().settings.request
    in_force = request[MOST_CHANGES]
    shares = sorted({*(percent / 100 for percent in BUDGETS), in_force or 0})
    options = {MOST_CHANGES.shown(share): share for share in shares} | {ANY: None}
    words = BESIDE_DISPLACED if has_exemption(request) else MOST_CHANGES.option.words
    mirror(
        st.select_slider,
        words.label,
        MOST_CHANGES.name,
        ANY if in_force is None else MOST_CHANGES.shown(in_force),
        lambda shown: session().update(max_changes=options[shown]),
        place,
        options=list(options),
        help=words.help,
    )


def size_and_border(dataset: Dataset | None) -> None:
    option_widget(SIZE_CHANGE.option)
    is_border_limited = session().settings.request[LONGEST_BORDER] is not None
    if is_border_limited or (dataset and dataset.terrain.can_find_neighbours):
        option_widget(LONGEST_BORDER.option)
