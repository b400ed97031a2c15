"""The tab of the Clusters page on one row: where it goes, and why."""

import numpy as np
import pandas as pd
import streamlit as st

from kfc_app.dashboard.shell.display import plain, show_cells, show_table
from kfc_app.dashboard.views.finding_rows import ask_for_row
from kfc_core.audit.before import TODAY, same_clusters_before
from kfc_core.audit.changes import change_story, why_no_rule_binds
from kfc_core.audit.placement import Placement, explain_person
from kfc_core.model.arrays import Floats
from kfc_core.model.result import Result
from kfc_core.notices import figure
from kfc_core.study.analysis import Analysis

MOST_RULES_LISTED = 8


def render(analysis: Analysis) -> None:
    dataset, result = analysis.dataset, analysis.result
    how_far = _how_far_moved(result)
    why_usual = " (moved farthest)" if how_far.any() else ""
    row = ask_for_row(analysis, int(dataset.rows[how_far.argmax()]), why_usual)
    if row is None:
        return
    show_cells(dataset.table.frame(np.array([row])), hide_index=True)
    if dataset.omissions.left_out[row]:
        st.info(plain(f"Row {row + 1} was left out: {dataset.omissions.by_row()[row]}."))
        return
    person = int(np.searchsorted(dataset.rows, row))  # its place among the rows in use
    placement = explain_person(result, person, analysis.cluster_names)
    if result.today:
        story = change_story(analysis, person)
    else:
        story = _story(analysis, person, placement, how_far[person])
    if result.reached is not None:
        story += " It is within reach." if result.reached[person] else " It is beyond reach."
    st.markdown(plain(story))
    left, right = st.columns(2)
    with left:
        st.subheader("Centers that it could go to", anchor=False)
        show_table(_centers_table(analysis, person, placement))
    with right:
        _rules_that_hold_it(result, person, placement)


def _how_far_moved(result: Result) -> Floats:
    """Each row's trip beyond its nearest center; beside today's plan, its trip to a new site."""
    if result.today and result.switched is not None:
        distances = np.where(result.switched, result.distances, 0)
    else:
        distances = result.distances - result.layout.nearest_distance
    return np.where(result.people > 0, np.nan_to_num(distances), 0)


def _story(analysis: Analysis, person: int, placement: Placement, extra_trip: float) -> str:
    dataset, names = analysis.dataset, analysis.cluster_names
    number = int(dataset.rows[person]) + 1
    if placement.nearest == placement.assigned:
        return f"Row {number} is in {names[placement.assigned]}, its nearest center."
    if np.isinf(analysis.result.layout.distances[placement.assigned, person]):
        farther = "a trip that the travel table lacks"
    else:
        farther = f"{figure(extra_trip)} {dataset.unit} farther"
    return (
        f"Row {number} is nearest to {names[placement.nearest]}, but was moved to "
        f"{names[placement.assigned]}, {farther}."
    )


def _centers_table(analysis: Analysis, person: int, placement: Placement) -> pd.DataFrame:
    """The centers that this person may go to, the nearest first."""
    distances = analysis.result.layout.distances[:, person]
    allowed = placement.within_radius
    centers = allowed[np.argsort(distances[allowed], kind="stable")]
    center_of_role = {}
    before = same_clusters_before(analysis.result)
    if before.name == TODAY:
        center_of_role["today's"] = int(before.result.labels[person])
    center_of_role["nearest"] = placement.nearest
    center_of_role["assigned"] = placement.assigned

    def roles_of(center: int) -> str:
        return " and ".join(role for role in center_of_role if center_of_role[role] == center)

    return pd.DataFrame(
        {
            "Cluster": [analysis.cluster_names[center] for center in centers],
            f"Distance ({analysis.dataset.unit})": distances[centers],
            "Role": [roles_of(center) for center in centers],
        }
    )


def _rules_that_hold_it(result: Result, person: int, placement: Placement) -> None:
    binding = placement.binding[:MOST_RULES_LISTED]
    if result.origin:
        title = "Rules near their limit"
        lines = ["This plan was not solved, so no rule need be why it is here.", *binding]
    else:
        title = "What keeps this row here"
        lines = binding or [why_no_rule_binds(result, person)]
    st.subheader(title, anchor=False)
    st.markdown("\n".join(f"- {plain(line)}" for line in lines))
