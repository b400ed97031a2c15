"""Which columns are protected, and which say how near two people are."""

from typing import Any

import streamlit as st

from kfc_app.dashboard.controls import areas
from kfc_app.dashboard.shell.display import plain
from kfc_app.dashboard.shell.state import session
from kfc_app.dashboard.shell.widgets import mirror, several
from kfc_core.errors import KFCError
from kfc_core.preparing.choices import parse_cuts
from kfc_core.preparing.features import could_be_categories
from kfc_core.preparing.people.bands import default_bands, suggested_bands
from kfc_core.preparing.places.coordinates import find_coordinates
from kfc_core.reading.reader import Table


def render(table: Table) -> None:
    protected(table)
    features(table)
    preparing = session().settings.preparing
    are_in_use = bool(preparing.counts or preparing.weight or preparing.current)
    with st.expander("Areas, weights and today's plan", expanded=are_in_use):
        areas.head_counts(table)
        areas.today(table, "No plan to compare with")


def protected(table: Table) -> None:
    """The protected attributes, and the cuts of each that is a quantity."""
    preparing = session().settings.preparing
    if preparing.counts and not preparing.protected:  # the counts are the groups
        return
    several(
        "Protected attributes",
        "protected",
        list(table.columns),
        "Columns whose groups the share bounds, or the floor on reach, protect.",
        _store_protected,
        placeholder="None",
    )
    for name in preparing.protected:
        if name in table.columns and (_cuts(name) or suggested_bands(table.columns[name])):
            _bands_input(name)


def features(table: Table, label: str = "Features") -> None:
    usable = [
        name
        for name, column in table.columns.items()
        if column.numbers is not None or could_be_categories(column)
    ]
    help_text = (
        "Columns that say how near two people are. Text counts as categories, and latitude with "
        "longitude is measured in km. Advanced has the scaling."
    )
    blank = "From the shapes" if session().settings.preparing.use_shapes else "None"
    several(label, "features", usable, help_text, _store_features, placeholder=blank)


def _store_protected(names: tuple[str, ...]) -> None:
    """Columns that stay protected keep their bands, and new ones get the usual bands."""
    state = session()
    preparing = state.settings.preparing
    # Not the table of `render`: Streamlit keeps a callback, and all it refers to, for the session.
    columns = state.study.table(state.settings).columns
    quantities = set(preparing.features) - set(preparing.categorical)
    bands = [kept for kept in preparing.bands if kept.column in names]
    for name in names:
        if name in preparing.protected:
            continue
        if usual := default_bands(columns[name], name in quantities):
            bands.append(usual)
    state.update(protected=names, as_labels=False, bands=tuple(bands))


def _store_features(names: tuple[str, ...]) -> None:
    """The choice of features also decides which are categories, and whether they are places."""
    state = session()
    preparing = state.settings.preparing
    columns = state.study.table(state.settings).columns
    known = [columns[name] for name in names if name in columns]
    categorical = tuple(
        column.name
        for column in known
        if column.numbers is None or column.name in preparing.categorical
    )
    changes: dict[str, Any] = {"features": names, "categorical": categorical}
    if len(names) == 2 and find_coordinates(known):
        changes["metric"] = "haversine"
    elif preparing.metric == "haversine":
        changes["metric"] = "euclidean"
        state.news = (
            "Distances are no longer in km: that needs latitude and longitude as the only features."
        )
    state.update(**changes)


def _cuts(name: str) -> str:
    """The cuts of this column into bands, as they are typed."""
    for bands in session().settings.preparing.bands:
        if bands.column == name:
            return bands.text
    return ""


def _bands_input(name: str) -> None:
    state = session()

    def store(text: str) -> None:
        others = tuple(bands for bands in state.settings.preparing.bands if bands.column != name)
        try:
            state.update(bands=(*others, parse_cuts(name, text)) if text.strip() else others)
        except KFCError as error:
            state.refuse(str(error))

    mirror(
        st.text_input,
        plain(f"Cut “{name}” into bands at"),
        f"bands_{name}",
        _cuts(name),
        store,
        help="Each number starts a new band. Leave it empty to make each value a group.",
    )
