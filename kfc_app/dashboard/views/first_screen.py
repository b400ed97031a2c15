"""The top of Overview: a verdict, a next step and, for grouping people, a cost and one picture."""

from dataclasses import replace

import streamlit as st

from kfc_app.dashboard.shell.display import plain, remedy_button, show_notices, show_picture
from kfc_app.dashboard.shell.next_step import budget_link
from kfc_app.dashboard.shell.state import session
from kfc_app.dashboard.views import plan
from kfc_app.figures.mixing import mixing_chart
from kfc_app.jobs import GROUPS, REZONE
from kfc_core.audit import verdict
from kfc_core.audit.cautions import ALLOW_MISSES, all_notices, findings, wrong_question
from kfc_core.audit.gist import binding_group, cost_sentence
from kfc_core.audit.plan_cautions import upheavals
from kfc_core.audit.spreading import spread_evenly, what_is_mixed
from kfc_core.model.goals import COVERAGE
from kfc_core.notices import Remedy
from kfc_core.study.analysis import Analysis

TITLE = "Fair clusters, and their cost"
ALIKE = "These are clusters of similar people, not balanced teams."
TEAMS = (
    "The nearest thing to balanced teams: cut a score into bands, and give clusters of equal size "
    "their share of each band. Their averages come close, but are not made equal."
)
NO_TEAMS = (
    "No feature is left that can be spread. That takes a feature that is a number, clusters large "
    "enough to hold several of its bands, and no limits but on sizes."
)
SPREAD = (
    "Every cluster must now hold its share of each band. Small teams cannot hold exact shares, so "
    "misses of under one person are to be expected. On the Clusters page, “Roster” lists the names."
)
CHECK_FILE = "check on the Data page how your file was read."
CHOOSE_GROUPS = "choose a protected attribute, or counts of each group, to see who is left out."
EDIT_NEXT = "edit it on the Clusters page, or set it beside other plans on Compare."
NEXT_STEP = "see who pays, on the Clusters page."


def render(analysis: Analysis) -> None:
    with st.container(key="lead", gap=None):
        headline(analysis)
        with st.container(horizontal=True, gap="xsmall"):
            cost = cost_sentence(analysis.result, analysis.dataset.unit)
            if cost and not wrong_question(analysis):
                st.markdown(plain(cost))
            next_step(analysis)
    with st.container(gap="xsmall"):  # so that the picture keeps its place
        not_teams(analysis)
        notices(analysis)
    _picture(analysis)


def headline(analysis: Analysis) -> None:
    result, settings = analysis.result, analysis.settings
    # Clusters of a fixed size can seldom hold exact shares.
    is_hopeless = (
        settings.request.equal_sizes
        and not (result.problem.bounds.alpha > result.problem.bounds.beta).any()
    )
    is_tried = settings.method.rounding == "exact" or session().plan
    with st.container(horizontal=True, vertical_alignment="center"):
        said = f"{_icon(analysis)} {plain(findings(analysis)[0])}"
        st.subheader(said, anchor=False, width="content")
        if result.max_violation and not (is_tried or is_hopeless or wrong_question(analysis)):
            st.button(
                "Make it exactly fair",
                on_click=session().update,
                kwargs={"rounding": "exact"},
                type="primary",
            )
        elif settings.method.rounding == "exact" and not (result.sizes.all() or session().plan):
            remedy_button(ALLOW_MISSES, "inexact")


def _icon(analysis: Analysis) -> str:
    result, is_sound = analysis.result, not (upheavals(analysis) or wrong_question(analysis))
    if not result.problem.groups.are_protected or (is_sound and verdict.is_near_miss(result)):
        return ":blue[:material/info:]"
    if is_sound and verdict.is_reassuring(result):
        return ":green[:material/check_circle:]"
    return ":orange[:material/warning:]"


def next_step(analysis: Analysis) -> None:
    example, groups = session().example, analysis.dataset.groups
    checked = st.session_state.get("data_checked") == analysis.dataset.table.digest
    step = NEXT_STEP if checked or example else CHECK_FILE
    # A lesson names the fairness slider, which under the coverage goal is another.
    is_coverage = analysis.result.problem.goal is COVERAGE
    if example and is_coverage == (example.preset.request.goal == COVERAGE.name):
        step = example.lesson
    if is_coverage and not groups.are_protected:
        step = CHOOSE_GROUPS
    step = EDIT_NEXT if analysis.result.origin else step
    st.markdown(f":blue[**Next:**] {plain(step)}")
    if session().job == REZONE and groups.are_protected:
        budget_link()


def notices(analysis: Analysis) -> None:
    if session().job == REZONE:
        st.caption(plan.VOTES)
    plan.the_law(analysis)
    urgent = [wrong_question(analysis), *analysis.dataset.omissions.notices(), *upheavals(analysis)]
    show_notices(sorted(all_notices(analysis), key=lambda one: one not in urgent))
    is_afresh = session().job != REZONE and analysis.settings.request.max_changes is None
    if analysis.dataset.today and is_afresh:
        plan.offer()


def not_teams(analysis: Analysis) -> None:
    dataset = analysis.dataset
    are_places = dataset.sites or dataset.groups.are_areas or dataset.unit == "km"
    if session().example or session().job != GROUPS or are_places:
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption(plain(what_is_mixed(analysis) or ALIKE), width="content")
        with st.popover("I want teams", type="tertiary", key="teams", on_change="rerun"):
            if st.session_state.teams:
                _offer_teams(analysis)


def _offer_teams(analysis: Analysis) -> None:
    def use(remedy: Remedy) -> None:
        session().update(**remedy.changes)
        session().news, st.session_state.teams = SPREAD, False

    remedies = spread_evenly(analysis)
    st.markdown(TEAMS if remedies else NO_TEAMS)
    row = st.container(horizontal=True)
    for position, remedy in enumerate(remedies):
        row.button(plain(remedy.label), f"spread_{position}", on_click=use, args=(remedy,))


def _picture(analysis: Analysis) -> None:
    groups = analysis.dataset.groups
    names = groups.attribute_names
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
