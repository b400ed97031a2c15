"""The slider for lambda, and whether the linear program has a solution there."""

import numpy as np
import streamlit as st

from kfc_app.dashboard.shell.display import plain
from kfc_core.audit.cautions import wrong_question
from kfc_core.audit.shortage import Shortage, find_shortage, shortage_sentence
from kfc_core.model.result import Result
from kfc_core.notices import people_text, told_apart
from kfc_core.solve.people.radius.joiners import Joiners, find_joiners
from kfc_core.study.analysis import Analysis


def usual_radius(result: Result) -> float:
    """KFC's lambda, or for another goal the longest distance that it came to."""
    return result.lp_radius if result.problem.goal.minimax else max(result.radius, result.lp_radius)


def last_shortage(result: Result) -> Shortage | None:
    """What is in the way just under the least radius that works, if it is not mere distance."""
    if (under := np.nextafter(result.lp_radius, 0)) < result.unconstrained.radius:
        return None
    joiners = find_joiners(result.layout.distances, result.problem.groups.signature, under)
    return find_shortage(result.problem, joiners.joiner, joiners.in_circle)


def radius_slider(analysis: Analysis, key: str, start: int = 100) -> float:
    result = analysis.result
    usual = "the least that works" if result.problem.goal.minimax else "the longest trip now"
    label = f"Drag the radius λ (100% is {usual})"
    if st.session_state.setdefault(f"{key}_of", digest := analysis.dataset.table.digest) != digest:
        st.session_state[f"{key}_of"], st.session_state[key] = digest, start  # other data
    st.session_state.setdefault(key, start)
    share = st.slider(label, 0, 200, step=1, format="%d%%", key=key, persist_state="session")
    return usual_radius(result) * (share / 100)


def show_feasibility(analysis: Analysis, joiners: Joiners, radius: float) -> Shortage | None:
    """Returns what is in the way, if counting shows it."""
    result, problem, names = analysis.result, analysis.result.problem, analysis.cluster_names
    shown, least = told_apart(radius, result.lp_radius)
    at = plain(f"at λ = {shown} {analysis.dataset.unit}, with these centers.")
    if outside := problem.groups.people_in(result.layout.nearest_distance > radius):
        who = f"{people_text(outside)} {'is' if outside == 1 else 'are'}"
        st.error(f"**Impossible** {at} {who} outside every circle.", icon=":material/block:")
        return None
    if radius < result.lp_radius:
        why = shortage_sentence(result, joiners.joiner, joiners.in_circle, radius, names)
        st.warning(f"**Impossible** {at} {plain(why)}", icon=":material/warning:")
        return find_shortage(problem, joiners.joiner, joiners.in_circle)
    plan = "A fair assignment" if problem.has_bounds else "An assignment"
    plan = "An assignment within these bounds" if wrong_question(analysis) else plan
    plan += " within the size limits" * problem.limits.on_sizes
    is_whole = result.max_violation == 0 and radius >= result.radius
    rows = "areas" if problem.groups.are_areas else "people"
    said = f"{plan} exists" + ("." if is_whole else f", if {rows} could be split between centers.")
    if result.lp_radius <= result.unconstrained.radius:
        said += f" Under {least}, somebody is outside every circle."
    elif short := last_shortage(result):
        said += f" Under {least}, {short.in_brief(problem.groups, names)}."
    st.success(f"**Possible** {at} {plain(said)}", icon=":material/check_circle:")
    return None
