"""The top of Overview for grouping people: a verdict, its cost, a next step and one picture."""

from dataclasses import replace

import streamlit as st

from kfc_app.dashboard.shell.display import plain, show_picture
from kfc_app.dashboard.shell.state import session
from kfc_app.figures.mixing import mixing_chart
from kfc_core.audit.gist import binding_group, cost_sentence
from kfc_core.study.analysis import Analysis

TITLE = "Fair clusters, and their cost"
ALIKE = "These are clusters of similar people, not balanced teams."


def cost(analysis: Analysis) -> None:
    if said := cost_sentence(analysis.result, analysis.dataset.unit):
        st.markdown(plain(said))


def not_teams(analysis: Analysis) -> None:
    dataset = analysis.dataset
    if session().example or dataset.sites or dataset.groups.are_areas or dataset.unit == "km":
        return
    st.caption(ALIKE)


def picture(analysis: Analysis) -> None:
    groups = analysis.dataset.groups
    names = [str(groups.keys[own[0]][0]) for own in groups.by_attribute]
    usual = groups.attribute_of(binding_group(analysis.result))
    key = f"mix_by_{hash(tuple(names))}"
    picked = st.session_state.get(key)
    example = session().example
    is_as_shipped = example and example.preset.preparing.features == analysis.dataset.features
    dots = example.recipe.get("dots", "") if example and is_as_shipped else ""
    chart = mixing_chart(analysis, usual if picked is None else picked, dots=dots)
    about = f"{example.about} " if example else ""
    show_picture(replace(chart, how_to_read=about + chart.how_to_read), "mixing")
    if len(names) > 1:
        st.selectbox(
            "Show the mix by",
            range(len(names)),
            None,
            names.__getitem__,
            key,
            placeholder=names[usual],
            width=260,
            persist_state="session",
        )
