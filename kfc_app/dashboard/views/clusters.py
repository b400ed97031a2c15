"""Who is in each cluster, is it within bounds, and who was moved?"""

import streamlit as st

from kfc_app.dashboard.shell.display import (
    open_tab,
    plain,
    show_chart,
    show_notices,
    show_table,
)
from kfc_app.dashboard.shell.downloads import assignment_downloads
from kfc_app.dashboard.shell.running import current_analysis
from kfc_app.dashboard.shell.widgets import page_choice
from kfc_app.dashboard.views import changes, edit, roster, who_pays
from kfc_app.figures import composition
from kfc_core.audit.cautions import cautions
from kfc_core.audit.composition import profile_table
from kfc_core.audit.profiles import descriptions, typical_table
from kfc_core.notices import Notice, people_text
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
        show_notices(
            [Notice(AFRESH)] * (AFRESH in analysis.result.notes)
            if is_editing
            else cautions(analysis)
        )
    sections = {
        "Composition": _composition,
        "Sizes and profiles": _profiles,
        "Roster": roster.render,
        **({"Who changes": changes.who_changes} if analysis.dataset.today else {}),
        "Who pays": who_pays.burden,
        "Look up a row": who_pays.lookup,
        "Audit": who_pays.audit,
        EDIT: edit.render,
    }
    if not analysis.dataset.groups.are_protected:
        del sections["Composition"], sections["Who pays"]
    name, tab = open_tab(list(sections), "clusters_tab")
    if is_editing and name != EDIT:  # the tabs changed, and went back to the first
        title.title(QUESTION, anchor=False)
    with tab:
        sections[name](analysis)
    with st.container(horizontal=True):
        assignment_downloads(analysis)


def _composition(analysis: Analysis) -> None:
    result, names = analysis.result, analysis.dataset.groups.names
    shown = composition.telling_groups(result)
    if len(shown) < len(names):
        which = " that were furthest out of bounds" * result.problem.has_bounds
        picked = page_choice(
            st.multiselect,
            "Groups to draw",
            "drawn_groups",
            [],
            options=names,
            max_selections=12,
            select_all=False,
            placeholder=f"The {len(shown)} of {len(names)}{which}",
        )
        shown = [names.index(name) for name in picked] or shown
    show_chart(composition.composition_chart(result, shown, analysis.cluster_names), "composition")
    if result.problem.has_bounds:
        show_chart(composition.violation_chart(result, analysis.cluster_names), "violations")


def _profiles(analysis: Analysis) -> None:
    show_chart(composition.size_chart(analysis), "sizes")
    dataset, result, names = analysis.dataset, analysis.result, analysis.cluster_names
    st.subheader("What sets each cluster apart", anchor=False)
    st.caption("Against everyone. A range is in the column's own units, and holds the middle 80%.")
    lines = zip(names, result.sizes, descriptions(dataset, result), strict=True)
    st.markdown(
        "\n".join(
            f"- **{plain(name)}**, {people_text(size)}: {plain(said)}" for name, size, said in lines
        )
    )
    st.subheader("Each cluster's profile", anchor=False)
    st.caption(
        plain(
            f"The radius, in {dataset.unit}, is the cluster's longest trip. Typical is the median "
            "and the middle 80%, or the commonest category."
        )
    )
    table = typical_table(dataset, result, names)
    radii = profile_table(dataset, result, names)["Radius"]
    table.insert(1, "People", [*result.sizes, result.sizes.sum()])
    table.insert(2, "Radius", [*radii, result.radius])
    show_table(table)
