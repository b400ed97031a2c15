"""The sidebar of every page: data, fairness, clusters and columns."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import streamlit as st

from kfc_app.dashboard.controls import advanced, fairness
from kfc_app.dashboard.shell.display import plain
from kfc_app.dashboard.shell.state import UPLOAD, session
from kfc_app.dashboard.shell.uploads import uploader
from kfc_app.dashboard.shell.widgets import choice, mirror, setting
from kfc_app.examples import catalogue
from kfc_core.errors import KFCError
from kfc_core.model.options import MAX_CLUSTERS
from kfc_core.preparing.choices import parse_cuts
from kfc_core.preparing.grouping import default_bands, suggested_bands
from kfc_core.reading.options import FORMATS
from kfc_core.reading.reader import Table

USUAL_CLUSTERS = 30
SCALES = {
    "percentile": "Percentiles (tames outliers)",
    "rank": "Percentiles, from 0 to 1",
    "standard": "Standard deviations",
    "minmax": "From 0 to 1",
    "none": "None (original units)",
}


def render() -> None:
    state = session()
    with st.sidebar:
        st.markdown("**KFC Fair Clustering Explorer**")
        _source()
        table = dataset = None
        with suppress(KFCError):  # the page reports it
            table = state.study.table(state.settings)
            dataset = state.study.dataset(state.settings)
        # Each part has a box of its own: if one shrinks on an error, the next stays open.
        with st.container():
            fairness.render(dataset)
        _clusters()
        with st.container():
            if table:
                _columns(table)
        advanced.render()
    state.write_address()
    with st.container():  # always there, so that the page below keeps its place
        if state.message:
            st.error(plain(state.message), icon=":material/error:")
        if state.news:
            st.info(plain(state.news), icon=":material/info:")
        state.message = state.news = ""


def _clusters() -> None:
    state = session()

    def typed() -> None:
        # The box empties itself: if it echoed k, it would pull a fast-moving slider back.
        text, st.session_state.k_typed = st.session_state.k_typed.strip(), ""
        if text:
            state.update(k=int(text) if text.isdecimal() else text)

    most = USUAL_CLUSTERS if state.settings.rules.k <= USUAL_CLUSTERS else MAX_CLUSTERS
    with st.container(horizontal=True, vertical_alignment="center"):
        setting(st.slider, "Number of clusters (k)", "k", min_value=1, step=1, max_value=most)
        st.text_input(
            f"Type k, up to {MAX_CLUSTERS}",
            key="k_typed",
            on_change=typed,
            placeholder="type k",
            label_visibility="collapsed",
            width=66,
        )


def _source() -> None:
    state = session()
    titles = {key: example.title for key, example in catalogue().items()}
    if state.upload:
        titles[UPLOAD] = f"Your file: {state.upload.name}"

    def store(source: str) -> None:
        state.source = source

    mirror(
        st.selectbox,
        "Data",
        "source",
        state.source,
        store,
        options=list(titles),
        format_func=titles.get,
    )
    about = f"{FORMATS}, with a row for each person. It stays in this server's memory."
    uploader("Or upload your own table", "people_file", state.set_upload, about)


def _columns(table: Table) -> None:
    state = session()

    def store_protected(names: list[str]) -> None:
        # Not `table`: Streamlit keeps a callback, and all it refers to, for the whole session.
        columns = state.study.table(state.settings).columns
        added = [columns[name] for name in names if name not in state.settings.preparing.protected]
        kept = [bands for bands in state.settings.preparing.bands if bands.column in names]
        state.update(
            protected=tuple(names), bands=(*kept, *filter(None, map(default_bands, added)))
        )

    _multiselect(
        "Protected attributes",
        "protected",
        list(table.columns),
        store_protected,
        "Columns whose groups every cluster must hold in fair shares.",
    )
    for name in state.settings.preparing.protected:
        if name in table.columns and (_cuts(name) or suggested_bands(table.columns[name])):
            _bands_input(name)
    numeric = [name for name, column in table.columns.items() if column.numbers is not None]
    _multiselect(
        "Features",
        "features",
        numeric,
        lambda names: state.update(features=tuple(names)),
        "Numeric columns that say how near two people are.",
    )
    choice(
        "Scaling",
        "scale",
        SCALES,
        disabled=state.settings.preparing.metric == "haversine",
        help="Puts features on one scale, so that none dominates by its units.",
    )


def _multiselect(
    label: str, name: str, options: list[str], store: Callable[[Any], None], about: str
) -> None:
    chosen = list(session().settings.get(name))
    options = list(dict.fromkeys([*options, *chosen]))
    key = f"{name}_{session().study.people.digest[:12]}"
    mirror(
        st.multiselect,
        label,
        key,
        chosen,
        store,
        options=options,
        help=about,
        select_all=False,
        wrap=True,
    )


def _cuts(name: str) -> str:
    found = [bands.cuts for bands in session().settings.preparing.bands if bands.column == name]
    return ", ".join(f"{cut:.15g}" for cut in found[0]) if found else ""


def _bands_input(name: str) -> None:
    state = session()

    def store(text: str) -> None:
        others = tuple(bands for bands in state.settings.preparing.bands if bands.column != name)
        try:
            state.update(bands=(*others, parse_cuts(name, text)) if text.strip() else others)
        except KFCError as error:
            state.message = str(error)

    about = "Each number starts a new band. Leave it empty to make each value a group."
    mirror(
        st.text_input,
        plain(f"Cut “{name}” into bands at"),
        f"bands_{name}",
        _cuts(name),
        store,
        help=about,
    )
