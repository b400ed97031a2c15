"""The parts of the Clusters page about groups and people: burden, one row, and the audit."""

import numpy as np
import pandas as pd
import streamlit as st

from kfc_app.dashboard.shell.display import plain, show_cells, show_chart, show_metric, show_table
from kfc_app.dashboard.shell.state import session
from kfc_app.dashboard.shell.widgets import mirror
from kfc_app.dashboard.views.finding_rows import ask_for_row
from kfc_app.figures.bars import burden_chart
from kfc_app.figures.groups import audit_chart
from kfc_app.figures.reach_by_group import reach_chart
from kfc_app.jobs.tiles import evenness_tiles
from kfc_core.audit import unprotected
from kfc_core.audit.before import TODAY, overall_before, same_clusters_before
from kfc_core.audit.burden import burden_sentence
from kfc_core.audit.changes import change_story, why_no_rule_binds
from kfc_core.audit.placement import explain_person
from kfc_core.audit.within_reach import is_about_mixing, reach_sentences
from kfc_core.notices import figure
from kfc_core.preparing.dataset import Dataset
from kfc_core.preparing.people.attributes import combinations
from kfc_core.study.analysis import Analysis


def burden(analysis: Analysis) -> None:
    result, unit = analysis.result, analysis.dataset.unit
    st.markdown(plain(burden_sentence(result, unit)))
    if result.coverage is not None:
        st.markdown("\n".join(f"- {plain(line)}" for line in reach_sentences(result, unit)))
        show_chart(reach_chart(result, unit), "reach")
    is_mixed = is_about_mixing(result.problem)
    has_price = is_mixed and result.objective != result.baseline.objective
    if overall_before(result).moved.any() or has_price:
        show_chart(burden_chart(result, unit), "burden")
    if not is_mixed:
        return
    for cell, item in zip(st.columns(2, border=True), evenness_tiles(result), strict=True):
        show_metric(item, cell)


def lookup(analysis: Analysis) -> None:
    dataset, result, names = analysis.dataset, analysis.result, analysis.cluster_names
    extra = result.distances - result.layout.nearest_distance
    if result.today and result.switched is not None:
        extra = np.where(result.switched, result.distances, 0)
    extra = np.where(result.people > 0, np.nan_to_num(extra), 0)
    most_moved = int(dataset.rows[extra.argmax()]) + 1
    if (
        row := ask_for_row(analysis, most_moved - 1, " (moved farthest)" * bool(extra.any()))
    ) is None:
        return
    show_cells(dataset.table.frame(np.array([row])), hide_index=True)
    if dataset.omissions.left_out[row]:
        st.info(plain(f"Row {row + 1} was left out: {dataset.omissions.by_row()[row]}."))
        return
    person = int(np.searchsorted(dataset.rows, row))
    place, distances = explain_person(result, person, names), result.layout.distances[:, person]
    story = f"Row {row + 1} is in {names[place.assigned]}, its nearest center."
    if place.nearest != place.assigned:
        farther = f"{figure(extra[person])} {dataset.unit} farther"
        if np.isinf(distances[place.assigned]):
            farther = "a trip that the travel table lacks"
        story = (
            f"Row {row + 1} is nearest to {names[place.nearest]}, but was moved to "
            f"{names[place.assigned]}, {farther}."
        )
    story = change_story(analysis, person) if result.today else story
    if result.reached is not None:
        story += f" It is {'within' if result.reached[person] else 'beyond'} reach."
    st.markdown(plain(story))
    left, right = st.columns(2)
    with left:
        st.subheader("Centers that it could go to", anchor=False)
        reach = place.within_reach[np.argsort(distances[place.within_reach], kind="stable")]
        roles = {"nearest": place.nearest, "assigned": place.assigned}
        if (then := same_clusters_before(result)).name == TODAY:
            roles = {"today's": int(then.result.labels[person])} | roles
        show_table(
            pd.DataFrame(
                {
                    "Cluster": [names[center] for center in reach],
                    f"Distance ({dataset.unit})": distances[reach],
                    "Role": [
                        " and ".join(role for role, c in roles.items() if c == center)
                        for center in reach
                    ],
                }
            )
        )
    with right:
        st.subheader(
            "Rules near their limit" if result.origin else "What keeps this row here", anchor=False
        )
        lines = place.binding[:8] or [why_no_rule_binds(result, person)]
        if result.origin:
            lines = [
                "This plan was not solved, so no rule need be why it is here.",
                *place.binding[:8],
            ]
        st.markdown("\n".join(f"- {plain(line)}" for line in lines))


def _is_a_plan(dataset: Dataset, name: str) -> bool:
    """Zones are apart by design, so there is no sense in auditing a column of them."""
    cells = dataset.table.column(name).cells(dataset.rows[:500]) if dataset.today else ()
    return len(set(cells) & set(dataset.zone_names)) > len(set(cells)) / 2 > 1


def audit(analysis: Analysis) -> None:
    state, dataset, settings = session(), analysis.dataset, analysis.settings
    several = len(dataset.attributes) > 1
    st.markdown(
        "Bounds hold for each protected attribute **separately**. A cluster can be fair by sex and "
        "by race, and still lack women of one race. Other columns have no bounds at all."
        if settings.request.uses_bounds
        else "No share bounds are in force. This shows how evenly the clusters hold other groups."
    )
    both = " × ".join(dataset.attributes)
    # Clusters differ in their features by design, so those come last.
    others = sorted(
        unprotected.auditable_columns(dataset),
        key=lambda name: (name in dataset.features, dataset.table.column(name).numbers is not None),
    )
    counts = unprotected.auditable_counts(dataset) if settings.preparing.counts else {}
    if dataset.groups.are_areas:  # a number describes the area, and need not describe its people
        others = [
            n for n in others if dataset.attributes or dataset.table.column(n).numbers is None
        ]
    in_use = settings.preparing.current, settings.preparing.weight
    others = [name for name in others if name not in in_use and not _is_a_plan(dataset, name)]
    options = [both] * several + [*counts, *others]
    with st.container(horizontal=True, vertical_alignment="bottom"):
        name = st.selectbox("Audit", options, key=f"audit_{hash(tuple(options))}", width=340)
        mirror(
            st.toggle,
            "Also bound the combinations",
            "combine_here",
            settings.preparing.combine,
            lambda on: state.update(combine=on),
            disabled=not several,
            help=None if several else "This needs two or more protected attributes.",
        )
    if name is None:
        st.info("The table has no other column to audit.")
        return
    result, delta = analysis.result, settings.request.delta
    if name in counts:
        table = unprotected.audit_counts(result, name, counts[name], delta)
    elif several and name == both:
        values = combinations(list(dataset.attributes.values()))
        table = unprotected.audit_table(result, name, values, delta)
    else:
        values = unprotected.unconstrained_attribute(dataset, name)
        table = unprotected.audit_table(result, name, values, delta)
    outside = int((table["Clusters outside the band"] > 0).sum())
    st.markdown(
        f"{outside} of {len(table)} groups are outside the band in some cluster, by one person or "
        "more."
    )
    show_chart(
        audit_chart(table, settings.request.delta, overall_before(analysis.result).name), "audit"
    )
