"""The menu of goals, and what a change of goal takes with it."""

import streamlit as st

from kfc_app.dashboard.shell.state import session
from kfc_app.dashboard.shell.widgets import mirror
from kfc_app.dashboard.work.choosing import choose
from kfc_core.model.goals import Goal
from kfc_core.model.rules import LEAST_COVERAGE
from kfc_core.study.request import Request


def goal_menu(goals: list[Goal]) -> None:
    titles = {goal.name: goal.title for goal in goals}
    mirror(
        st.selectbox,
        "Goal",
        "goal",
        session().settings.request.goal,
        lambda name: change_goal(goal=name, min_coverage=None),  # each has its own fairness slider
        options=list(titles),
        format_func=titles.__getitem__,
        help="\n\n".join(f"**{goal.title}**: {goal.meaning}" for goal in goals),
    )


def change_goal(goal: str, **also: object) -> None:
    """Change the goal and these other settings, and tell the visitor what else that changed."""
    state = session()
    after = state.settings.changed(goal=goal, **also).request
    effects = _side_effects(state.settings.request, after)
    news = f"Changing the goal {' and '.join(effects)}." if effects else ""
    differing = {name: value for name, value in also.items() if value != state.settings.get(name)}
    state.do(choose({"goal": goal}, differing, news))


def _side_effects(before: Request, after: Request) -> list[str]:
    effects = []
    # The loss of a floor that the visitor chose is named anyway, with Undo.
    is_floor_chosen = "min_coverage" in session().space.current.in_force.chosen
    if before[LEAST_COVERAGE] and not after[LEAST_COVERAGE] and not is_floor_chosen:
        effects.append(f"dropped the floor of {LEAST_COVERAGE.shown(before[LEAST_COVERAGE])}")
    if after.uses_bounds != before.uses_bounds and not after.has_void_bounds:
        if after.uses_bounds:
            effects.append(f"turned share bounds on ({after.bounds_text})")
        else:
            effects.append("turned share bounds off")
    return effects
