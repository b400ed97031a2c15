"""The widgets on which of today's sites close, and on the people whom that displaces."""

import streamlit as st

from kfc_app.dashboard.controls.options import option_widget
from kfc_app.dashboard.shell.display import plain
from kfc_app.dashboard.shell.state import session
from kfc_app.dashboard.shell.widgets import mirror, sites_choice
from kfc_app.jobs.closing import asks_to_close, named_to_close
from kfc_core.model.rules import CLOSE_ANY, CLOSED_SITES, EXEMPT_DISPLACED, KEPT_SITES
from kfc_core.notices import quoted
from kfc_core.preparing.dataset import Dataset
from kfc_core.preparing.places.sites import Sites

HOW_MANY_MORE = "How many more sites must close?"
MUST_STAY = "Sites that must stay open", "These are never chosen to close."
TO_OPEN = (
    "New sites to open",
    "Nobody goes to these today. They may take people if you choose them.",
)


def of_todays_sites(dataset: Dataset) -> None:
    """Which sites close, stay or open, where today's plan is redrawn."""
    sites, today = dataset.sites, dataset.today
    if not (sites and today) or today.sites is None:
        return
    request = session().settings.request
    used = today.sites.tolist()
    unused = [site for site in range(len(sites.names)) if site not in used]
    _how_many(len(used))
    with st.container():
        if request[CLOSE_ANY] or _kept_among(sites, used):
            _some_to_keep(*MUST_STAY, "must_stay", sites, used)
    help_text = "Their people must go elsewhere. These close beside any that are chosen for you."
    sites_choice("Sites to close", CLOSED_SITES.name, sites, used, help_text)
    with st.container():
        total(dataset)
    with st.container():
        if asks_to_close(request):
            option_widget(EXEMPT_DISPLACED.option)
    if unused:
        _some_to_keep(*TO_OPEN, "to_open", sites, unused)


def among_any_sites(dataset: Dataset | None) -> None:
    """The two rules in a job that chooses its sites afresh, where k says how many are open."""
    request = session().settings.request
    if request[CLOSE_ANY] is not None:  # from a link, a file or another job
        option_widget(CLOSE_ANY.option)
        st.caption("That sets the number of sites, in place of k.")
    has_rule_to_ease = any(rule.spares_displaced for rule in request.limits().in_force)
    if request[EXEMPT_DISPLACED] or (has_rule_to_ease and dataset and dataset.sites):
        option_widget(EXEMPT_DISPLACED.option)


def _how_many(sites_today: int) -> None:
    state = session()
    asked = state.settings.request[CLOSE_ANY] or 0
    words = CLOSE_ANY.option.words
    mirror(
        st.number_input,
        HOW_MANY_MORE if state.settings.request[CLOSED_SITES] else words.label,
        CLOSE_ANY.name,
        asked,
        lambda number: state.update(close_any=number or None),
        min_value=0,
        max_value=max(sites_today - 1, asked, 1),
        help=words.help,
    )


def total(dataset: Dataset) -> None:
    """Says that the named sites close on top of the number asked for, where there are both."""
    request = session().settings.request
    named, to_choose = named_to_close(request, dataset), request[CLOSE_ANY]
    if named and to_choose:
        in_all = f"{len(named) + to_choose} close in all"
        st.info(f"**{in_all}:** {plain(quoted(named))}, and {to_choose} that the search chooses.")


def _kept_among(sites: Sites, offered: list[int]) -> list[str]:
    """The entries of the list of kept sites that stand for one of these."""
    kept = session().settings.request[KEPT_SITES]
    return [name for name, site in zip(kept, sites.find(kept), strict=True) if site in offered]


def _some_to_keep(label: str, tooltip: str, key: str, sites: Sites, offered: list[int]) -> None:
    """A box for one part of the list of kept sites: today's, or the new ones."""
    state = session()
    chosen = _kept_among(sites, offered)
    name_by_key = dict(zip(sites.keys, sites.names, strict=True))

    def store(names: list[str]) -> None:
        others = [name for name in state.settings.request[KEPT_SITES] if name not in chosen]
        state.update(keep_sites=tuple(dict.fromkeys([*others, *names])))

    mirror(
        st.multiselect,
        label,
        f"keep_sites_{key}_{state.study.people.digest[:12]}",
        chosen,
        store,
        options=list(dict.fromkeys([*(sites.keys[site] for site in offered), *chosen])),
        format_func=lambda name: name_by_key.get(name, name),
        placeholder="None",
        help=tooltip,
        select_all=False,
        wrap=True,
    )
