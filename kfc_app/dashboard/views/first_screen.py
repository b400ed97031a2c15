"""The top of Overview: a verdict, a next step and, for grouping people, a cost and one picture."""

from dataclasses import replace

import streamlit as st

from kfc_app.dashboard.shell.display import plain, remedy_button, show_cautions, show_picture
from kfc_app.dashboard.shell.next_step import budget_link
from kfc_app.dashboard.shell.state import session
from kfc_app.dashboard.views import searching, sharing, teams
from kfc_app.dashboard.work.sources import switch_job
from kfc_app.figures.mixing import mixing_chart
from kfc_app.jobs import JOBS, REZONE
from kfc_app.jobs.closing import asks_to_close
from kfc_app.jobs.group.job import has_usual_goal
from kfc_app.jobs.sites.job import needs_reach
from kfc_core.audit import verdict, worst_off
from kfc_core.audit.cautions import ALLOW_MISSES, all_notices, findings, wrong_question
from kfc_core.audit.closures import displaces
from kfc_core.audit.gist import binding_group, cost_sentence
from kfc_core.audit.lopsided import most_lopsided
from kfc_core.audit.next_best import only_choice_sentence
from kfc_core.audit.plan_cautions import upheavals
from kfc_core.model.rules import EQUAL_SIZES, MOST_CHANGES
from kfc_core.study.analysis import Analysis

TITLE = "Fair clusters, and their cost"
THE_LAW = (
    "This plan assigns individuals by a protected attribute, which the law restricts in many "
    "places. With counts for each area in place of a list of people, it moves whole areas."
)
# Each of these follows "Next:".
CHECK_FILE = "check on the Data page how your file was read."
CHOOSE_GROUPS = "choose a protected attribute, or counts of each group, to see who is left out."
EDIT_NEXT = "edit it on the Clusters page, or set it beside other plans on Compare."
WEIGH_CHOICES = "weigh this against the next best choices, below."
SEE_DISPLACED = "see who is displaced, below. To weigh other closures, pin this plan on Compare."
FREE_A_SITE = "see who is displaced, below. For other closures, lock or keep fewer sites."
SEE_WHO_PAYS = "see who pays, on the Clusters page."


def with_picture(analysis: Analysis) -> None:
    """The whole first screen of Group people."""
    binding = binding_group(analysis.result)
    lopsided = most_lopsided(analysis.result, binding, analysis.cluster_names)
    with st.container(key="lead", gap=None):
        headline(analysis)
        with st.container():
            if lopsided and not wrong_question(analysis):
                st.markdown(plain(lopsided.sentence))
        with st.container(horizontal=True, gap="xsmall"):
            cost = cost_sentence(analysis.result, analysis.dataset.unit)
            if cost and not wrong_question(analysis):
                st.markdown(plain(cost))
            next_step(analysis)
    with st.container(gap="xsmall"):  # so that the picture keeps its place
        teams.not_teams(analysis)
        notices(analysis)
    # The screen that opens has no room for another button. Whoever chose a goal is past that.
    is_opening = has_usual_goal(analysis.settings)
    with st.container():
        if not is_opening:
            sharing.render(analysis)
    _picture(analysis, lopsided.group if lopsided else binding)
    if is_opening:
        sharing.render(analysis)


def headline(analysis: Analysis) -> None:
    """The verdict in one line, with a button for exact rounding or back from it."""
    verdict_line, _ = findings(analysis)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.subheader(f"{icon(analysis)} {plain(verdict_line)}", anchor=False, width="content")
        if session().plan:  # it is not solved, so it is not rounded either
            return
        if worst_off.changes_nothing(analysis.result):
            searching.offer_for_priority(analysis.result, "headline")
        if analysis.settings.method.rounding == "exact":
            if not analysis.result.sizes.all():
                remedy_button(ALLOW_MISSES, "inexact")
        elif _exact_rounding_may_help(analysis):
            st.button(
                "Make it exactly fair",
                on_click=session().update,
                kwargs={"rounding": "exact"},
                type="primary",
            )


def _exact_rounding_may_help(analysis: Analysis) -> bool:
    if not analysis.result.max_violation or wrong_question(analysis):
        return False
    bounds = analysis.result.problem.bounds
    has_slack = bool((bounds.alpha > bounds.beta).any())
    # Clusters of a fixed size can seldom hold exact shares.
    return has_slack or not analysis.settings.request[EQUAL_SIZES]


def icon(analysis: Analysis) -> str:
    """The mark before the verdict, on any page."""
    result = analysis.result
    is_sound = not (upheavals(analysis) or wrong_question(analysis))
    if result.origin and not result.is_valid:
        return ":orange[:material/warning:]"
    if not result.problem.groups.are_protected or (is_sound and verdict.is_neutral(result)):
        return ":blue[:material/info:]"
    if is_sound and verdict.is_reassuring(result):
        return ":green[:material/check_circle:]"
    return ":orange[:material/warning:]"


def next_step(analysis: Analysis) -> None:
    st.markdown(f":blue[**Next:**] {plain(_next_step_text(analysis))}")
    if session().job == REZONE and analysis.dataset.groups.are_protected:
        budget_link()


def _next_step_text(analysis: Analysis) -> str:
    example = session().example
    has_floor_slider = needs_reach(analysis.settings)
    if analysis.result.origin:
        return EDIT_NEXT
    if analysis.result.runners_up:
        return WEIGH_CHOICES
    if only_choice_sentence(analysis.result):
        return FREE_A_SITE
    if asks_to_close(analysis.settings.request) and displaces(analysis.result):
        return SEE_DISPLACED
    if has_floor_slider and not analysis.dataset.groups.are_protected:
        return CHOOSE_GROUPS
    if example:
        # Its lesson names its own fairness slider: the floor, or else the bounds.
        return example.lesson if has_floor_slider == needs_reach(example.preset) else SEE_WHO_PAYS
    is_checked = st.session_state.get("data_checked") == analysis.dataset.table.digest
    return SEE_WHO_PAYS if is_checked else CHECK_FILE


def notices(analysis: Analysis) -> None:
    """The cautions and warnings, with the most urgent first."""
    job = JOBS[session().job]
    if job.caution:
        st.caption(job.caution)
    if _moves_individuals_by_group(analysis):
        st.info(THE_LAW, icon=":material/gavel:")
    urgent = [wrong_question(analysis), *analysis.dataset.omissions.notices(), *upheavals(analysis)]
    show_cautions(sorted(all_notices(analysis), key=lambda notice: notice not in urgent), analysis)
    draws_afresh = not job.keeps_todays_zones and analysis.settings.request[MOST_CHANGES] is None
    if analysis.dataset.today and draws_afresh:
        _offer_rezoning()


def _moves_individuals_by_group(analysis: Analysis) -> bool:
    switched, groups = analysis.result.switched, analysis.dataset.groups
    if switched is None or not switched.any():
        return False
    return groups.are_protected and not groups.are_areas


def _offer_rezoning() -> None:
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        st.info("This job draws its zones afresh, however many people that moves from today's.")
        st.button("Improve today's plan instead", on_click=session().do, args=(switch_job(REZONE),))


def _picture(analysis: Analysis, in_question: int) -> None:
    """The mix of one attribute's groups: at first, that of the group `in_question`."""
    example, groups = session().example, analysis.dataset.groups
    names = groups.attribute_names
    usual = groups.attribute_of(in_question)
    key = f"mix_by_{hash(tuple(names))}"
    picked = st.session_state.get(key)
    dots = ""
    if example and example.preset.preparing.features == analysis.dataset.features:
        dots = example.recipe.get("dots", "")
    chart = mixing_chart(
        analysis, usual if picked is None else picked, dots=dots, in_question=in_question
    )
    if example:
        chart = replace(chart, how_to_read=f"{example.about} {chart.how_to_read}")
    show_picture(chart, "mixing")
    if len(names) > 1:
        st.selectbox(
            "Show the mix by",
            range(len(names)),
            index=None,
            format_func=names.__getitem__,
            key=key,
            placeholder=names[usual],
            width=260,
            persist_state="session",
        )
