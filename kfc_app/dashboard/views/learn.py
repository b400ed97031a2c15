"""How does KFC work, step by step?"""

from pathlib import Path
from string import digits

import numpy as np
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from kfc_app.dashboard.lesson import Lesson, lesson_on, shared_out
from kfc_app.dashboard.shell.display import plain, show_chart
from kfc_app.dashboard.views import exercises
from kfc_app.dashboard.views.radius import radius_slider, show_feasibility
from kfc_app.figures import lesson as pictures
from kfc_app.figures.circles import circles_chart
from kfc_app.figures.flat_view import project
from kfc_app.figures.joiners import frequency_table
from kfc_app.figures.mixing import mixing_chart
from kfc_app.figures.venn import venn_chart
from kfc_core.audit import verdict
from kfc_core.audit.composition import shares
from kfc_core.audit.gist import binding_group, bounds_sentence
from kfc_core.audit.regions import MOST_CIRCLES
from kfc_core.model.layout import Layout
from kfc_core.model.priority import PRIORITY
from kfc_core.model.result import Result
from kfc_core.notices import counted, figure, percent

EXAMPLES = {"town": "The town", "sixteen": "16 points"}
WHO_PAYS = "11 Who pays"
STYLE = Path(__file__).with_name("learn.css")
SCRIPT = Path(__file__).with_name("learn.html")


def render() -> None:
    st.html(STYLE)
    st.container(key="lesson_script").html(SCRIPT, unsafe_allow_javascript=True)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.title("How does KFC work?", anchor=False)
        st.caption("This walk has its own data; the sidebar does not change it.", width="content")
        key = st.segmented_control(
            "Example",
            list(EXAMPLES),
            default="town",
            format_func=EXAMPLES.__getitem__,
            required=True,
            key="lesson_example",
            disabled=st.session_state.get("lesson_step") == WHO_PAYS,  # it has data of its own
            label_visibility="collapsed",
            persist_state="session",
        )
    st.session_state.setdefault("lesson_step", next(iter(STEPS)))
    st.segmented_control(
        "Step",
        list(STEPS),
        required=True,
        key="lesson_step",
        label_visibility="collapsed",
        width="stretch",
        persist_state="session",
    )
    with st.container(key="lesson"):
        STEPS[st.session_state.lesson_step](lesson_on(key))


def _halves() -> tuple[DeltaGenerator, DeltaGenerator]:
    """The places for the step's words and its picture, each with a button to go on under it.

    The style shows one button: that under the words, or on a phone that under the picture.
    """
    left, right = st.columns([1, 2], gap="medium")
    words, picture = left.container(), right.container()
    steps = list(STEPS)
    following = steps[steps.index(st.session_state.lesson_step) + 1]
    for column, key in ((left, "lesson_next"), (right, "lesson_next_below")):
        column.button(
            f"Next: {following.lstrip(digits).strip().lower()}",
            key,
            on_click=lambda: st.session_state.update(lesson_step=following),
            type="primary",
        )
    return words, picture


def _problem(lesson: Lesson) -> None:
    result = lesson.analysis.result
    words, picture = _halves()
    groups = result.problem.groups
    nearest = result.unconstrained
    # The group and the cluster in which a share is furthest above that of everyone.
    gaps = np.nan_to_num(shares(nearest.counts, nearest.sizes) - groups.shares)
    cluster, group = np.unravel_index(gaps.argmax(), gaps.shape)
    with words:
        st.header("Nearest is not fair", anchor=False)
        st.markdown("Send everyone to the **nearest center**, and trips are short.")
        st.markdown(
            plain(
                f"But the groups are not spread evenly. “{groups.names[group]}” is "
                f"{percent(groups.shares[group])} of everyone, and "
                f"{percent(groups.shares[group] + gaps[cluster, group])} of "
                f"{lesson.analysis.cluster_names[cluster]}."
            )
        )
    with picture:
        show_chart(mixing_chart(lesson.analysis, 0, is_solved=False), "problem", large=True)


def _bounds(lesson: Lesson) -> None:
    result = lesson.analysis.result
    words, picture = _halves()
    with words:
        st.header("Say what fair means", anchor=False)
        st.markdown("Each group's share of each cluster must lie between two **bounds**.")
        st.markdown(plain(bounds_sentence(result)))
        st.markdown(
            "So some people must go farther. KFC, a method for *k-center fair clustering*, keeps "
            "the **longest trip** as short as it can."
        )
    with picture:
        names = lesson.analysis.cluster_names
        show_chart(
            pictures.bounds_chart(result, binding_group(result), names), "bounds", large=True
        )


def _centers(lesson: Lesson) -> None:
    result = lesson.analysis.result
    words, picture = _halves()
    k = result.problem.k
    with words:
        st.header("Pick centers greedily", anchor=False)
        place = "Open the site nearest to" if lesson.analysis.dataset.sites else "Put a center on"
        st.markdown(
            f"Pick a person at random. {place} them. Then do the same for "
            f"**the person farthest from every center**, "
            f"until there are {k}."
        )
        st.markdown("Groups play no part yet.")
        count = st.slider("Centers so far", 1, k, 1, key=f"lesson_centers_{k}")
    with picture:
        layout = Layout(result.layout.space, result.center_indices[:count])
        chart = pictures.greedy_chart(project(lesson.analysis.dataset), layout)
        show_chart(chart, "greedy", large=True)


def _circles(lesson: Lesson) -> None:
    analysis = lesson.analysis
    words, picture = _halves()
    with words:
        st.header("Grow a circle around each", anchor=False)
        st.markdown("People may join any center whose circle they are in. Overlap gives a choice.")
        radius = radius_slider(analysis, "lesson_radius", 30)
        shortage = show_feasibility(analysis, lesson.joiners_at(radius), radius)
    with picture:
        chart = circles_chart(analysis.dataset, lesson.regions_at(radius), 0, shortage)
        show_chart(chart, "circles", large=True)


def _joiners(lesson: Lesson) -> None:
    words, picture = _halves()
    with words:
        st.header("Sort people into joiners", anchor=False)
        st.markdown(
            "A **joiner** is everyone inside exactly the same circles. They all have the same "
            "centers to choose from."
        )
        text = "They are the regions of a Venn diagram."
        if lesson.analysis.result.problem.k > MOST_CIRCLES:
            text += " With one circle for several centers, a region can hold several joiners."
        st.markdown(text)
        radius = radius_slider(lesson.analysis, "lesson_venn_radius")
    with picture:
        show_chart(venn_chart(lesson.regions_at(radius), 0, None), "joiners", large=True)


def _counts(lesson: Lesson) -> None:
    joiners = lesson.joiners
    words, picture = _halves()
    table = frequency_table(joiners, lesson.analysis.dataset.groups)
    with words:
        st.header("Count them", anchor=False)
        st.markdown(
            "Two people of one joiner and one group can swap places, and no bound notices. So "
            "only the counts matter. Joiner {1, 3} reaches clusters 1 and 3.\n\n"
            f"The {table['People'].sum():,} people fit in **{len(table)} filled cells**. To say "
            f"where they go takes **{joiners.variables} variables**, against "
            f"{joiners.per_person_variables:,} person by person."
        )
    with picture:
        joiner = table.columns[0]
        wide = table.pivot_table(
            values="People",
            index=joiner,
            columns="Signature",
            aggfunc="sum",
            fill_value=0,
            sort=False,
        )
        wide["Variables"] = table.groupby(joiner)["Variables"].sum()
        st.table(wide.rename_axis(columns=None).reset_index(), hide_index=True)


def _program(lesson: Lesson) -> None:
    words, picture = _halves()
    k = lesson.analysis.settings.request.k
    with words:
        st.header("Write the linear program", anchor=False)
        variable = lesson.placing_equations(0)[-1].split(" ")[0]
        st.markdown(
            "A **linear program** is a list of sums that must hold. A solver finds numbers that "
            f"fit, or proves that there are none.\n\n`{variable}` is how many people of that "
            "group and joiner go to the center after the arrow."
        )
        cluster = st.segmented_control(
            "Show cluster", range(1, k + 1), default=1, required=True, key=f"lesson_lp_{k}"
        )
        st.download_button(
            "The whole program (.lp)",
            lesson.lp_file,
            "kfc.lp",
            on_click="ignore",
            icon=":material/download:",
        )
    with picture:
        st.subheader(f"Cluster {cluster} is fair", anchor=False)
        st.code("\n".join(lesson.fairness_equations(cluster - 1)), None, wrap_lines=True)
        st.subheader("Everyone who can reach it goes somewhere", anchor=False)
        st.code("\n".join(lesson.placing_equations(cluster - 1)), None, wrap_lines=True)


def _search(lesson: Lesson) -> None:
    probes = lesson.probes
    words, picture = _halves()
    exact = lesson.analysis.result.lp_radius
    unit = lesson.analysis.dataset.unit
    with words:
        st.header("Search for the smallest λ", anchor=False)
        st.markdown(
            "Guess a radius and solve. If a fair sharing exists, try lower; if not, higher."
        )
        count = st.slider("Guesses so far", 1, len(probes), 1, key=f"lesson_probe_{len(probes)}")
        probe = probes[count - 1]
        st.markdown(f"At λ = {probe.radius:.4g}: **{pictures.OUTCOMES[probe.outcome][0]}**.")
        if count == len(probes):
            st.markdown(
                "The paper stops once the range is this small. This app finds the exact answer: "
                f"{exact:.4g}."
            )
    with picture:
        show_chart(
            pictures.search_chart(probes[:count], len(probes), exact, unit), "search", large=True
        )


def _rounding(lesson: Lesson) -> None:
    misses = lesson.random_misses
    words, picture = _halves()
    our_miss = lesson.analysis.result.max_violation
    with words:
        st.header("Round to whole people", anchor=False)
        st.markdown(
            "The program may send half a person somewhere. The paper lets each person roll dice."
        )
        if misses.any():
            st.markdown(
                "That is fair **on average**, but a typical draw misses a bound by "
                f"{figure(float(np.median(misses)))} people. This app rounds with care, and misses "
                f"by {figure(our_miss)}."
            )
        else:
            st.markdown(
                "Here the answer is already whole, so every draw is fair. Switch to **the town** "
                "to see dice fail."
            )
    with picture:
        show_chart(pictures.rounding_chart(misses, our_miss), "draws", large=True)


def _clusters(lesson: Lesson) -> None:
    result = lesson.analysis.result
    words, picture = _halves()
    unit = lesson.analysis.dataset.unit
    with words:
        st.header("The fair clusters", anchor=False)
        st.markdown(f"**{verdict.headline(result)}**")
        st.markdown(
            plain(
                f"{counted(int(result.moved.sum()), 'person is', 'people are')} not at their "
                f"nearest center. The longest trip is {figure(result.radius)} {unit}, against "
                f"{figure(result.layout.radius)} with everyone at the nearest of these centers."
            )
        )
    with picture:
        show_chart(mixing_chart(lesson.analysis, 0, dots=None), "final", large=True)


def _who_pays(_: Lesson) -> None:
    cheapest = shared_out(0.0).result
    words, picture = _halves()
    with words:
        st.header("Who pays for the mix?", anchor=False)
        st.markdown(
            f"Here {cheapest.problem.n:,} real pupils are grouped by test scores, and mixed by "
            "race. The cheapest way to mix is to **move the minorities**. A priority shares the "
            "cost out."
        )
        percentage = st.slider(PRIORITY.label, 0, 100, 0, 10, "%d%%", key="lesson_priority")
        analysis = shared_out(percentage / 100)
        st.markdown(plain(_what_priority_does(analysis.result, cheapest)))
    with picture:
        chart = pictures.who_pays_chart(analysis.result, cheapest, analysis.dataset.unit)
        show_chart(chart, "who_pays", large=True)


def _what_priority_does(result: Result, cheapest: Result) -> str:
    """With a priority, what it gains and costs. Without one, whom the cheapest mix charges."""
    if result.problem.priority:
        return (
            f"The worst-off group's cost goes from {figure(cheapest.worst_cost)} to "
            f"{figure(result.worst_cost)}, and everyone's from {figure(cheapest.mean_cost)} to "
            f"{figure(result.mean_cost)}. The bounds on the mix stay the same."
        )
    groups = result.problem.groups
    rises = result.group_costs / result.baseline.group_costs - 1
    most, largest = int(rises.argmax()), int(groups.sizes.argmax())
    return (
        f"Mixing adds {rises[most]:.0%} to the cost of {groups.keys[most][1]} pupils, and "
        f"{rises[largest]:.0%} to that of the largest group."
    )


STEPS = {
    "1 Problem": _problem,
    "2 Bounds": _bounds,
    "3 Centers": _centers,
    "4 Circles": _circles,
    "5 Joiners": _joiners,
    "6 Counts": _counts,
    "7 Program": _program,
    "8 Search": _search,
    "9 Rounding": _rounding,
    "10 Result": _clusters,
    WHO_PAYS: _who_pays,
    "Exercises": exercises.render,
}
