"""The limits that are measured against today's plan."""

import streamlit as st

from kfc_app.dashboard.shell.state import session
from kfc_app.dashboard.shell.widgets import mirror, setting
from kfc_core.model.rules import MOST_CHANGES
from kfc_core.preparing.dataset import Dataset

BUDGETS = (0, 0.5, 1, 2, 3, 4, 5, 6, 7.5, 10, 12.5, 15, 20, 25, 30, 40, 50)  # percent
ANY = "any number"


def budget() -> None:
    """The slider for the share of people who may change site."""
    in_force = session().settings.request.max_changes
    shares = sorted({*(percent / 100 for percent in BUDGETS), in_force or 0})
    options = {MOST_CHANGES.shown(share): share for share in shares} | {ANY: None}
    mirror(
        st.select_slider,
        "How many may move?",
        "max_changes",
        ANY if in_force is None else MOST_CHANGES.shown(in_force),
        lambda shown: session().update(max_changes=options[shown]),
        options=list(options),
        help="The most people whose site may differ from today's, as a share of everyone.",
    )


def size_and_border(dataset: Dataset | None) -> None:
    request = session().settings.request
    mirror(
        st.number_input,
        "Largest change of a zone's people (%)",
        "max_size_change",
        None if request.max_size_change is None else round(100.0 * request.max_size_change, 8),
        lambda typed: session().update(
            max_size_change=None if typed is None else round(typed / 100, 10)
        ),
        value=None,
        min_value=0.0,
        step=5.0,
        format="%g",
        placeholder="any, or such as 15",
        help="Up or down from today. A site that opens or closes is exempt.",
    )
    if request.max_border is not None or (dataset and dataset.terrain.can_find_neighbours):
        setting(
            st.number_input,
            "Longest border (× today's)",
            "max_border",
            value=None,
            min_value=0.0,
            step=0.05,
            format="%g",
            placeholder="any, or such as 1.1",
            help="Counted in pairs of neighbouring areas in different zones. Lower it for "
            "smoother zones: at 1, the border is no longer than today's.",
        )
