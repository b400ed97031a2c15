"""Who is in each cluster, is it within bounds, and who was moved?"""

from collections.abc import Callable

import streamlit as st

from kfc_app.dashboard.shell.display import (
    open_tab,
    plain,
    show_cautions,
    show_chart,
    show_notices,
    show_table,
)
from kfc_app.dashboard.shell.downloads import assignment_downloads
from kfc_app.dashboard.shell.running import current_analysis
from kfc_app.dashboard.shell.widgets import page_choice
from kfc_app.dashboard.views import changes, edit, lookup, other_groups, roster, who_pays
from kfc_app.figures import composition
from kfc_core.audit.cautions import cautions
from kfc_core.audit.composition import profile_table
from kfc_core.audit.profiles import descriptions, typical_table
from kfc_core.notices import Notice, people_text
from kfc_core.preparing.dataset import Dataset
from kfc_core.solve.resuming import AFRESH
from kfc_core.study.analysis import Analysis

EDIT = "Edit"
QUESTION = "Who is in each cluster, and who was moved?"


def render() -> None:
    is_editing = st.session_state.get("clusters_tab") == EDIT
    title = st.empty()
    title.title("Edit the plan" if is_editing else QUESTION, anchor=False)
    analysis = current_analysis(is_editing)
    with st.container():
        if not is_editing:
            show_cautions(cautions(analysis), analysis)
        elif AFRESH in analysis.result.notes:
            show_notices([Notice(AFRESH)])
    tabs = _tabs(analysis.dataset)
    name, tab = open_tab(list(tabs), "clusters_tab")
    if is_editing and name != EDIT:  # the tabs changed, and went back to the first
        title.title(QUESTION, anchor=False)
    with tab:
        tabs[name](analysis)
    with st.container(horizontal=True):
        assignment_downloads(analysis)


def _tabs(dataset: Dataset) -> dict[str, Callable[[Analysis], None]]:
    tabs: dict[str, Callable[[Analysis], None]] = {
        "Composition": _composition,
        "Sizes and profiles": _profiles,
        "Roster": roster.render,
        "Who changes": changes.who_changes,
        "Who pays": who_pays.render,
        "Look up a row": lookup.render,
        "Audit": other_groups.render,
        EDIT: edit.render,
    }
    if not dataset.today:
        del tabs["Who changes"]
    if not dataset.groups.are_protected:
        del tabs["Composition"], tabs["Who pays"]
    return tabs


def _composition(analysis: Analysis) -> None:
    result, names = analysis.result, analysis.cluster_names
    groups = _groups_to_draw(analysis)
    show_chart(composition.composition_chart(result, groups, names), "composition")
    if result.problem.has_bounds:
        show_chart(composition.violation_chart(result, names), "violations")


def _groups_to_draw(analysis: Analysis) -> list[int]:
    """Where there are too many groups to draw, the most telling ones or the visitor's choice."""
    names = analysis.dataset.groups.names
    telling = composition.telling_groups(analysis.result)
    if len(telling) >= len(names):
        return telling
    placeholder = f"The {len(telling)} of {len(names)}"
    if analysis.result.problem.has_bounds:
        placeholder += " that were furthest out of bounds"
    picked = page_choice(
        st.multiselect,
        "Groups to draw",
        "drawn_groups",
        [],
        options=names,
        max_selections=12,
        select_all=False,
        placeholder=placeholder,
    )
    return [names.index(name) for name in picked] or telling


def _profiles(analysis: Analysis) -> None:
    dataset, result = analysis.dataset, analysis.result
    names = analysis.cluster_names
    show_chart(composition.size_chart(analysis), "sizes")

    st.subheader("What sets each cluster apart", anchor=False)
    st.caption("Against everyone. A range is in the column's own units, and holds the middle 80%.")
    clusters = zip(names, result.sizes, descriptions(dataset, result), strict=True)
    items = [
        f"- **{plain(name)}**, {people_text(size)}: {plain(description)}"
        for name, size, description in clusters
    ]
    st.markdown("\n".join(items))

    st.subheader("Each cluster's profile", anchor=False)
    st.caption(
        plain(
            f"The radius, in {dataset.unit}, is the cluster's longest trip. Typical is the median "
            "and the middle 80%, or the commonest category."
        )
    )
    table = typical_table(dataset, result, names)  # its last line is everyone
    radii = profile_table(dataset, result, names)["Radius"]
    table.insert(1, "People", [*result.sizes, result.sizes.sum()])
    table.insert(2, "Radius", [*radii, result.radius])
    show_table(table)
