"""The job of choosing sites: their file, their seats, and those to keep."""

from contextlib import suppress

import streamlit as st

from kfc_app.dashboard.controls import rules
from kfc_app.dashboard.shell.display import plain
from kfc_app.dashboard.shell.state import Session, session
from kfc_app.dashboard.shell.uploads import store_sites, uploader
from kfc_app.dashboard.shell.widgets import setting, several
from kfc_core.errors import KFCError
from kfc_core.notices import counted, shorten
from kfc_core.preparing.dataset import Dataset
from kfc_core.preparing.suggest import suggest_for_sites
from kfc_core.reading.reader import File, Table


def are_being_chosen(state: Session) -> bool:
    """An example may group people around sites of its own, with nothing to choose about them."""
    preparing, work = state.settings.preparing, state.work
    asked = (
        work.job == "sites" or work.sites or preparing.capacity or work.settings.rules.keep_sites
    )
    return preparing.use_sites and bool(asked or not _come_with_the_example(state))


def enter(state: Session) -> None:
    state.update(use_sites=True)
    guessed, table = state.work.guessed, _table(state)
    if table and guessed and guessed.features == state.settings.preparing.features:
        with suppress(KFCError):
            people = state.study.table(state.settings)
            state.work.guessed = suggest_for_sites(state.settings.preparing, people, table)
            state.update(**{n: getattr(state.work.guessed, n) for n in ("features", "scale")})
    if table and len(table) < state.settings.rules.k:
        state.update(k=max(1, (len(table) + 1) // 2))


def as_at_first(state: Session) -> None:
    state.update(use_sites=_come_with_the_example(state) and not state.work.sites)


def _come_with_the_example(state: Session) -> bool:
    return bool(state.example and state.example.preset.preparing.use_sites)


def _store(file: File | None) -> None:
    state = session()
    store_sites(file)
    if state.waiting:
        state.adopt(state.waiting)
    else:
        state.update(capacity=None, keep_sites=())
        enter(state)


def _table(state: Session) -> Table | None:
    with suppress(KFCError):  # the page reports it
        return state.study.site_table()
    return None


def files() -> None:
    state = session()
    about = (
        "A table with a row for each place where a center may stand: its name, the same "
        "coordinates or features as the people, and its seats if they are limited."
    )
    uploader("Candidate sites", f"sites_file_{state.source}", _store, about)
    if table := _table(state):
        st.caption(plain(f"{counted(len(table), 'site')} from {shorten(table.name, 40)}."))


def render(dataset: Dataset | None) -> None:
    state = session()
    table = _table(state)
    rules.clusters("Sites to open (k)", min(len(table or ()) or 999, rules.USUAL_CLUSTERS))
    rules.goal()
    with st.container():
        if table:
            seats(table)
        if dataset and dataset.sites:
            about = "These stay open, and count toward k. The rest are chosen around them."
            several("Sites to keep", "keep_sites", dataset.sites.names, about, placeholder="None")
    rules.limits(dataset)


def seats(table: Table) -> None:
    chosen = session().settings.preparing
    numeric = [
        name
        for name, column in table.columns.items()
        if column.numbers is not None and name not in chosen.features
    ]
    setting(
        st.selectbox,
        "Seats at each site",
        "capacity",
        options=list(dict.fromkeys([*numeric, *filter(None, [chosen.capacity])])),
        index=None,
        placeholder="Not limited",
        help="The column of the sites' file that says how many people each site can take.",
    )
