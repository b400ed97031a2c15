"""How does KFC work, step by step?"""

from pathlib import Path

import numpy as np
import pandas as pd
import streamlit as st

from kfc_app.dashboard.lesson import Lesson, lesson_on
from kfc_app.dashboard.shell.display import plain, show_chart
from kfc_app.dashboard.views import exercises
from kfc_app.dashboard.views.venn import radius_slider, show_feasibility
from kfc_app.figures import lesson as pictures
from kfc_app.figures.joiners import frequency_table, joiner_map
from kfc_app.figures.projection import project
from kfc_app.figures.venn import venn_chart
from kfc_core.audit import verdict
from kfc_core.audit.regions import Regions, telling_centers
from kfc_core.model.layout import Layout
from kfc_core.notices import counted, figure, percent

EXAMPLES = {"sixteen": "16 points", "town": "The town"}
LARGE_TEXT = Path(__file__).with_name("learn.css")


def render() -> None:
    st.html(LARGE_TEXT)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.title("How does KFC work?", anchor=False)
        st.caption("This walk has its own data; the sidebar does not change it.", width="content")
        key = st.segmented_control(
            "Example",
            list(EXAMPLES),
            default="sixteen",
            format_func=EXAMPLES.__getitem__,
            required=True,
            key="lesson_example",
            label_visibility="collapsed",
            persist_state="session",
        )
    step = st.segmented_control(
        "Step",
        list(STEPS),
        default="1 Centers",
        required=True,
        key="lesson_step",
        label_visibility="collapsed",
        width="stretch",
        persist_state="session",
    )
    with st.container(key="lesson"):
        STEPS[step](lesson_on(key))


def _halves() -> list[st.delta_generator.DeltaGenerator]:
    return list(st.columns([1, 2], gap="medium"))


def _centers(lesson: Lesson) -> None:
    result, (words, picture) = lesson.analysis.result, _halves()
    k = result.problem.k
    with words:
        st.header("Pick centers greedily", anchor=False)
        place = "Open the site nearest to" if lesson.analysis.dataset.sites else "Put a center on"
        st.markdown(
            f"{place} anyone. Then do the same for **the person farthest from every center**, "
            f"until there are {k}."
        )
        st.markdown("Groups play no part yet.")
        count = st.slider("Centers so far", 1, k, 1, key=f"lesson_centers_{k}")
    with picture:
        layout = Layout(result.layout.space, result.center_indices[:count])
        show_chart(
            pictures.balls_chart(project(lesson.analysis.dataset), layout, None),
            "greedy",
            large=True,
        )


def _balls(lesson: Lesson) -> None:
    result, (words, picture) = lesson.analysis.result, _halves()
    bounds = result.problem.bounds
    with words:
        st.header("Grow a ball around each", anchor=False)
        low, high = percent(bounds.beta[0]), percent(bounds.alpha[0])
        st.markdown(
            plain(
                f"Fair means, for instance, that “{result.problem.groups.names[0]}” is {low} to "
                f"{high} of each cluster. Where balls overlap, people have a choice, and choice "
                "makes fairness possible."
            )
        )
        radius = radius_slider(result, "lesson_radius", 40)
        show_feasibility(lesson.analysis, lesson.joiners_at(radius), radius)
    with picture:
        show_chart(
            pictures.balls_chart(project(lesson.analysis.dataset), result.layout, radius),
            "balls",
            large=True,
        )


def _joiners(lesson: Lesson) -> None:
    result, (words, picture) = lesson.analysis.result, _halves()
    with words:
        st.header("Sort people into joiners", anchor=False)
        st.markdown(
            "A **joiner** is everyone inside exactly the same balls: joiner {1, 3} can reach "
            "centers 1 and 3 only.\n\n"
            "A **signature** is the groups that a person is in.\n\n"
            "Two people with the same joiner and signature can swap places, and no bound notices."
        )
        as_venn = st.toggle("Draw it as a Venn diagram", key="lesson_venn")
    with picture:
        if as_venn:
            regions = Regions(result, telling_centers(result), result.lp_radius)
            chart = venn_chart(regions, 0, None, lesson.analysis.dataset.unit)
        else:
            view, balls = project(lesson.analysis.dataset), list(range(result.problem.k))
            chart = joiner_map(view, result.layout, lesson.joiners, result.lp_radius, balls)
        show_chart(chart, "joiners", large=True)


def _counts(lesson: Lesson) -> None:
    joiners, (words, picture) = lesson.joiners, _halves()
    table = frequency_table(joiners, lesson.analysis.dataset.groups)
    with words:
        st.header("Count them", anchor=False)
        st.markdown(
            f"Only the counts matter. The {table['People'].sum():,} people fit in **{len(table)} "
            "filled cells**.\n\n"
            f"Each cell needs an unknown for each center that it reaches: **{joiners.variables} "
            f"variables**, against {joiners.per_person_variables:,} with one set per person."
        )
    with picture:
        joiner = table.columns[0]
        wide = table.pivot_table("People", joiner, "Signature", "sum", fill_value=0, sort=False)
        wide["Variables"] = table.groupby(joiner)["Variables"].sum()
        st.table(wide.rename_axis(columns=None).reset_index(), hide_index=True)


def _program(lesson: Lesson) -> None:
    words, picture = _halves()
    k = lesson.analysis.settings.rules.k
    with words:
        st.header("Write the linear program", anchor=False)
        example = lesson.placing_equations(0)[-1].split(" ")[0]
        st.markdown(
            "A **linear program** is a list of sums that must hold. A solver finds numbers that "
            f"fit, or proves that there are none.\n\n`{example}` is how many people of that "
            "signature and joiner go to the center after the arrow."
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
    probes, (words, picture) = lesson.probes, _halves()
    exact, unit = lesson.analysis.result.lp_radius, lesson.analysis.dataset.unit
    with words:
        st.header("Search for the smallest λ", anchor=False)
        st.markdown(
            "Guess a radius and solve. If a fair sharing exists, try lower; if not, higher."
        )
        count = st.slider("Probes so far", 1, len(probes), 1, key=f"lesson_probe_{len(probes)}")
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
    misses, (words, picture) = lesson.random_misses, _halves()
    ours = lesson.analysis.result.max_violation
    with words:
        st.header("Round to whole people", anchor=False)
        st.markdown(
            "The program may send half a person somewhere. The paper lets each person roll dice."
        )
        if misses.any():
            st.markdown(
                "That is fair **on average**, but a typical draw misses a bound by "
                f"{figure(float(np.median(misses)))} people. This app rounds with care, and misses "
                f"by {figure(ours)}."
            )
        else:
            st.markdown(
                "Here the answer is already whole, so every draw is fair. Switch to **the town** "
                "to see dice fail."
            )
    with picture:
        show_chart(pictures.rounding_chart(misses, ours), "draws", large=True)


def _clusters(lesson: Lesson) -> None:
    result, (words, picture) = lesson.analysis.result, _halves()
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
        mix = pd.DataFrame(result.counts, columns=[str(v) for _, v in result.problem.groups.keys])
        mix.insert(0, "Cluster", mix.index + 1)
        st.table(mix, hide_index=True)
    with picture:
        chart = pictures.clusters_chart(project(lesson.analysis.dataset), result)
        show_chart(chart, "final", large=True)


STEPS = {
    "1 Centers": _centers,
    "2 Balls": _balls,
    "3 Joiners": _joiners,
    "4 Counts": _counts,
    "5 Program": _program,
    "6 Search": _search,
    "7 Rounding": _rounding,
    "8 Clusters": _clusters,
    "Exercises": exercises.render,
    "Glossary": exercises.glossary,
}
