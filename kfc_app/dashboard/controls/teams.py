"""The sidebar while teams are made, in place of the job's own controls."""

from contextlib import suppress

import streamlit as st

from kfc_app.dashboard.controls import cluster_count, columns
from kfc_app.dashboard.shell.display import remedy_button
from kfc_app.dashboard.shell.state import session
from kfc_app.dashboard.shell.widgets import setting, several
from kfc_core.audit.spreading import spread_evenly
from kfc_core.errors import KFCError
from kfc_core.model.constants import MAX_CLUSTERS
from kfc_core.preparing.features import could_be_categories
from kfc_core.preparing.guessing.likely_scores import likely_scores
from kfc_core.preparing.teams.class_list import NO_TEAMS
from kfc_core.reading.reader import Table


def render() -> None:
    state = session()
    table = None
    with suppress(KFCError):  # the page reports it
        table = state.study.table(state.settings)
    if table:
        # The slider ends at teams of two.
        end = max(min(len(table) // 2, MAX_CLUSTERS), state.settings.request.k, 2)
        setting(st.slider, "Teams (k)", "k", min_value=1, step=1, max_value=end)
        if end > cluster_count.SLIDER_END:
            cluster_count.typed()
        _scores(table)
        columns.protected(table)
    remedy_button(NO_TEAMS, "no_teams")


def _scores(table: Table) -> None:
    likely = [column.name for column in likely_scores(table)]
    others = [
        name
        for name, column in table.columns.items()
        if column.numbers is not None
        or (could_be_categories(column) and column.distinct < len(table))
    ]
    several(
        "Scores to spread",
        "features",
        [*likely, *others],
        "Numbers, letter grades, or levels such as high, medium and low. Any other text is spread "
        "as groups are.",
        _store_scores,
        placeholder="None",
    )


def _store_scores(names: tuple[str, ...]) -> None:
    state = session()
    known = state.study.table(state.settings).columns
    state.update(**spread_evenly([known[name] for name in names if name in known]).changes)
