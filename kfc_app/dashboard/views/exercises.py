"""The end of the Learn page: three exercises, with answers from the core, and a glossary."""

import streamlit as st

from kfc_app.dashboard.lesson import Lesson
from kfc_app.dashboard.shell.display import plain
from kfc_core.notices import figure, percent

GLOSSARY = {
    "Center": "The person or site that a cluster gathers around.",
    "Radius": "The longest distance from anyone to their center.",
    "α and β (alpha, beta)": "The largest and smallest share that a group may have in a cluster.",
    "Imbalance allowed (δ, delta)": "It sets α and β around each group's share of all people.",
    "λ (lambda)": "The radius of the circles (the paper's “balls”): how far anyone may be sent.",
    "Joiner": "The people who reach exactly the same centers.",
    "Signature": "The combination of groups that a person is in.",
    "Linear program": "Sums that must hold, which a solver satisfies or proves impossible.",
    "Violation": "By how many people a cluster has too many or too few of a group.",
    "Priority": "How far the worst-off group's cost comes before everyone's, from 0 to 100%.",
    "Certificate": "A proven radius that no fair clustering can beat.",
}


def render(lesson: Lesson) -> None:
    left, right = st.columns(2, gap="large")
    for number, (question, answer) in enumerate(_exercises(lesson).items(), start=1):
        left.markdown(f"**Exercise {number}.** {question}")
        left.expander("Show the answer").markdown(plain(answer))
    right.markdown("\n".join(f"- **{term}**: {meaning}" for term, meaning in GLOSSARY.items()))


def _exercises(lesson: Lesson) -> dict[str, str]:
    """Each question, with its answer on the lesson's data."""
    result, unit = lesson.analysis.result, lesson.analysis.dataset.unit
    groups, joiners = result.problem.groups, lesson.joiners
    largest = int(groups.shares.argmax())
    in_endless_circles = lesson.joiners_at(float("inf"))
    return {
        "However large the circles, how low can one upper bound (α) on all groups go before no "
        "fair clustering exists?": (
            f"To {percent(groups.shares[largest])}, the share of the largest group, "
            f"“{groups.names[largest]}”. The clusters together are everyone, so they cannot all "
            "hold less of a group than the whole does."
        ),
        "Use step 4. At what radius is everyone first inside a circle, and why may that not be "
        "enough?": (
            f"At {figure(result.layout.radius)} {unit}. Fairness needs {figure(result.lp_radius)}, "
            "because some cluster cannot reach enough of the groups that it lacks until then."
        ),
        "If every person had a twin at the same spot, how many variables would the program have? "
        "And if every circle covered everyone?": (
            f"With twins, still {joiners.variables}: only the counts double. With circles that "
            f"cover everyone there is one joiner, so {groups.signature_count} signatures × "
            f"{result.problem.k} centers = {in_endless_circles.variables}."
        ),
    }
