"""How many people does each floor on the groups' reach cost?"""

from typing import Any

import streamlit as st

from kfc_app.dashboard.shell.display import plain, show_chart
from kfc_app.dashboard.shell.running import (
    remembered,
    reporting_errors,
    solved_analysis,
    with_partial_charts,
)
from kfc_app.dashboard.shell.state import session
from kfc_app.figures.reach import floor_chart, floor_sentence
from kfc_core.study.floor_curve import FloorCurve, FloorPoint, points_of

NOT_DRAWN = (
    "The curve has only plans from the solver, so the one that you edited or brought is not on it."
)


def render() -> None:
    """Also where the floor in force is refused: the curve shows which ones are not."""
    state, top, slot = session(), st.container(), st.empty()
    curve = FloorCurve(state.study.dataset(state.settings), state.settings, state.study)
    if not curve.dataset.groups.are_protected:
        st.info("Choose the groups in the sidebar to see what a floor on their reach costs.")
        return
    own: list[FloorPoint] = []

    def show(points: list[FloorPoint], key: str, **options: Any) -> None:
        with slot.container():
            show_chart(floor_chart(curve, points, *own[:1]), key, **options)

    found = remembered(curve.key, lambda: with_partial_charts(curve.solve(), show))
    with top, reporting_errors():
        own += points_of(result := solved_analysis().result)
        if result.origin:
            st.caption(NOT_DRAWN)
    if points := found + own:
        key = f"floor_curve_{state.settings.request.min_coverage}"
        show(points, key, on_select=lambda: _adopt_clicked(key), selection_mode="points")
        st.markdown(plain(floor_sentence(points)))
        st.caption("Using a floor runs a fuller search, which may reach more people.")


def _adopt_clicked(key: str) -> None:
    for point in st.session_state[key].selection.points[:1]:
        session().update(min_coverage=float(point["x"]) or None)
