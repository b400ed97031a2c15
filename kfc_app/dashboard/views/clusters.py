"""Who is in each cluster, is it within bounds, and who was moved?"""

import streamlit as st

from kfc_app.dashboard.shell.display import (
    heading,
    open_tab,
    plain,
    show_chart,
    show_notices,
    show_table,
)
from kfc_app.dashboard.shell.downloads import assignment_downloads
from kfc_app.dashboard.shell.work import current_analysis
from kfc_app.dashboard.views import who_pays
from kfc_app.figures import composition
from kfc_core.audit.cautions import cautions
from kfc_core.audit.composition import profile_table
from kfc_core.study.analysis import Analysis


def render() -> None:
    heading(
        "Who is in each cluster, and who was moved?",
        "“Before” is the same centers with everyone at the nearest one.",
    )
    analysis = current_analysis()
    with st.container():
        show_notices(cautions(analysis))
    sections = {
        "Composition": _composition,
        "Sizes and profiles": _profiles,
        "Who pays": who_pays.burden,
        "Look up a row": who_pays.lookup,
        "Audit": who_pays.audit,
    }
    name, tab = open_tab(list(sections), "clusters_tab")
    with tab:
        sections[name](analysis)
    with st.container(horizontal=True):
        assignment_downloads(analysis)


def _composition(analysis: Analysis) -> None:
    result, names = analysis.result, analysis.dataset.groups.names
    shown = composition.telling_groups(result)
    if len(shown) < len(names):
        picked = st.multiselect(
            "Groups to draw",
            names,
            max_selections=12,
            key=f"drawn_{hash(tuple(names))}",
            select_all=False,
            placeholder=f"The {len(shown)} of {len(names)} that were furthest out of bounds",
        )
        shown = [names.index(name) for name in picked] or shown
    show_chart(composition.composition_chart(result, shown), "composition")
    show_chart(composition.violation_chart(result), "violations")


def _profiles(analysis: Analysis) -> None:
    show_chart(composition.size_chart(analysis), "sizes")
    st.subheader("Each cluster's profile", anchor=False)
    st.caption(
        plain(
            f"Means are in the original units. The radius, in {analysis.dataset.unit}, is the "
            "cluster's longest trip."
        )
    )
    show_table(profile_table(analysis.dataset, analysis.result, analysis.cluster_names))
