"""The slider for lambda, and whether the linear program has a solution there."""

from dataclasses import dataclass

import streamlit as st

from kfc_app.dashboard.shell.display import plain
from kfc_app.jobs.group.job import is_about_radius
from kfc_core.audit.cautions import wrong_question
from kfc_core.audit.shortage import Shortage, find_shortage, last_shortage, shortage_sentence
from kfc_core.model.result import Result
from kfc_core.notices import people_text, told_apart
from kfc_core.solve.people.radius.joiners import Joiners
from kfc_core.study.analysis import Analysis

POSSIBLE = "Possible"
IMPOSSIBLE = "Impossible"
NOISE = 1e-9  # as a share of a radius


def usual_radius(result: Result) -> float:
    """The slider's 100%: KFC's λ, or under another goal the longest trip that it came to."""
    if is_about_radius(result.problem.goal):
        return result.lp_radius
    return max(result.radius, result.lp_radius)


def radius_slider(analysis: Analysis, key: str, start: int = 100) -> float:
    """The radius that the visitor chose. The slider goes back to `start` percent on other data."""
    result, digest = analysis.result, analysis.dataset.table.digest
    if st.session_state.setdefault(f"{key}_of", digest) != digest:
        st.session_state[f"{key}_of"] = digest
        st.session_state[key] = start
    st.session_state.setdefault(key, start)
    usual = (
        "the least that works" if is_about_radius(result.problem.goal) else "the longest trip now"
    )
    label = f"Drag the radius λ (100% is {usual})"
    percent = st.slider(label, 0, 200, step=1, format="%d%%", key=key, persist_state="session")
    return usual_radius(result) * (percent / 100)


@dataclass(frozen=True)
class Feasibility:
    """Whether a radius works, in words. The text reads on from the verdict."""

    verdict: str
    text: str
    shortage: Shortage | None = None  # what is in the way, if counting shows it
    leaves_people_out: bool = False


def show_feasibility(analysis: Analysis, joiners: Joiners, radius: float) -> Shortage | None:
    """Say whether this radius works. Returns what is in the way, if counting shows it."""
    answer = feasibility(analysis, joiners, radius)
    text = f"**{answer.verdict}** {plain(answer.text)}"
    if answer.verdict == POSSIBLE:
        st.success(text, icon=":material/check_circle:")
    elif answer.leaves_people_out:
        st.error(text, icon=":material/block:")
    else:
        st.warning(text, icon=":material/warning:")
    return answer.shortage


def feasibility(analysis: Analysis, joiners: Joiners, radius: float) -> Feasibility:
    """Whether the rules can be met at this radius, on the result's centers."""
    result, problem, names = analysis.result, analysis.result.problem, analysis.cluster_names
    radius_text, least_text = told_apart(radius, result.lp_radius)
    where = f"at λ = {radius_text} {analysis.dataset.unit}, with these centers."
    if outside := problem.groups.people_in(result.layout.nearest_distance > radius):
        who = f"{people_text(outside)} {'is' if outside == 1 else 'are'}"
        text = f"{where} {who} outside every circle."
        return Feasibility(IMPOSSIBLE, text, leaves_people_out=True)

    if radius < result.lp_radius:
        why = shortage_sentence(result, joiners.joiner, joiners.in_circle, radius, names)
        shortage = find_shortage(problem, joiners.joiner, joiners.in_circle)
        if radius < result.radius:
            return Feasibility(IMPOSSIBLE, f"{where} {why}", shortage)
        # The result itself is within this radius, so a plain "impossible" would contradict it.
        verdict = f"{IMPOSSIBLE} to meet every {'bound' if result.max_violation else 'rule'}"
        return Feasibility(verdict, f"{where} {why} {_why_the_result_differs(result)}", shortage)

    text = f"{where} {_what_exists(analysis, radius)}"
    if result.lp_radius <= result.unconstrained.radius:
        text += f" Under {least_text}, somebody is outside every circle."
    elif shortage := last_shortage(result):
        text += f" Under {least_text}, {shortage.in_brief(problem.groups, names)}."
    return Feasibility(POSSIBLE, f"{text} {_why_the_result_differs(result)}".strip())


def _why_the_result_differs(result: Result) -> str:
    """A sentence on why the result's longest trip is not λ, where a reader would expect that."""
    longest, _ = told_apart(result.radius, result.lp_radius)
    is_the_goal = is_about_radius(result.problem.goal)
    measure = "radius" if is_the_goal else "longest trip"
    if result.radius < result.lp_radius * (1 - NOISE):
        fault = "misses a bound" if result.max_violation else "breaks a rule"
        return f"The result has a {measure} of {longest} only because it {fault}."
    if result.radius > result.lp_radius * (1 + NOISE) and is_the_goal and not result.origin:
        rows = "areas" if result.problem.groups.are_areas else "people"
        return f"The result keeps {rows} whole, and has a radius of {longest}."
    return ""


def _what_exists(analysis: Analysis, radius: float) -> str:
    """A sentence on the assignment that the linear program finds at a radius that works."""
    result, problem = analysis.result, analysis.result.problem
    if wrong_question(analysis):
        assignment = "An assignment within these bounds"
    elif problem.has_bounds:
        assignment = "A fair assignment"
    else:
        assignment = "An assignment"
    if problem.limits.on_sizes:
        assignment += " within the size limits"
    if result.max_violation == 0 and radius >= result.radius:  # the result itself is one
        return f"{assignment} exists."
    rows = "areas" if problem.groups.are_areas else "people"
    return f"{assignment} exists, if {rows} could be split between centers."
