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
    chosen = session().settings.preparing
    in_use = bool(chosen.counts or chosen.weight or chosen.current)
    with st.expander("Areas, weights and today's plan", expanded=in_use):
        areas.head_counts(table)
        areas.today(table, "No plan to compare with")


def protected(table: Table) -> None:
    chosen = session().settings.preparing
    if chosen.counts and not chosen.protected:  # the counts are the groups
        return
    about = "Columns whose groups the share bounds, or the floor on reach, protect."
    options = list(table.columns)
    several(
        "Protected attributes", "protected", options, about, _store_protected, placeholder="None"
    )
    for name in session().settings.preparing.protected:
        if name in table.columns and (_cuts(name) or suggested_bands(table.columns[name])):
            _bands_input(name)


def features(table: Table, label: str = "Features") -> None:
    usable = [
        name
        for name, column in table.columns.items()
        if column.numbers is not None or could_be_categories(column)
    ]
    about = (
        "Columns that say how near two people are. Text counts as categories, and latitude with "
        "longitude is measured in km. Advanced has the scaling."
    )
    chosen = session().settings.preparing
    blank = "From the shapes" if chosen.use_shapes else "None"
    several(label, "features", usable, about, _store_features, placeholder=blank)


def _store_protected(names: tuple[str, ...]) -> None:
    # Not the table of `render`: Streamlit keeps a callback, and all it refers to, for the session.
    state = session()
    columns, chosen = state.study.table(state.settings).columns, state.settings.preparing
    added = [columns[name] for name in names if name not in chosen.protected]
    kept = [bands for bands in chosen.bands if bands.column in names]
    quantities = set(chosen.features) - set(chosen.categorical)
    fresh = (default_bands(column, column.name in quantities) for column in added)
    state.update(protected=names, as_labels=False, bands=(*kept, *filter(None, fresh)))


def _store_features(names: tuple[str, ...]) -> None:
    state = session()
    columns, chosen = state.study.table(state.settings).columns, state.settings.preparing
    known = [columns[name] for name in names if name in columns]
    categorical = (c.name for c in known if c.numbers is None or c.name in chosen.categorical)
    changes: dict[str, Any] = {"features": names, "categorical": tuple(categorical)}
    if len(names) == 2 and find_coordinates(known):
        changes["metric"] = "haversine"
    elif chosen.metric == "haversine":
        changes["metric"] = "euclidean"
        state.news = (
            "Distances are no longer in km: that needs latitude and longitude as the only features."
        )
    state.update(**changes)


def _cuts(name: str) -> str:
    return next((b.text for b in session().settings.preparing.bands if b.column == name), "")


def _bands_input(name: str) -> None:
    state = session()

    def store(text: str) -> None:
        others = tuple(bands for bands in state.settings.preparing.bands if bands.column != name)
        try:
            state.update(bands=(*others, parse_cuts(name, text)) if text.strip() else others)
        except KFCError as error:
            state.refuse(str(error))

    about = "Each number starts a new band. Leave it empty to make each value a group."
    mirror(
        st.text_input,
        plain(f"Cut “{name}” into bands at"),
        f"bands_{name}",
        _cuts(name),
        store,
        help=about,
    )
