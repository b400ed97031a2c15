"""The Audit tab of the Clusters page: how evenly the clusters hold groups with no bounds."""

import streamlit as st

from kfc_app.dashboard.shell.display import show_chart
from kfc_app.dashboard.shell.state import session
from kfc_app.dashboard.shell.widgets import mirror
from kfc_app.figures.groups import audit_chart
from kfc_core.audit import unprotected
from kfc_core.audit.before import overall_before
from kfc_core.preparing.dataset import Dataset
from kfc_core.preparing.people.attributes import combinations
from kfc_core.study.analysis import Analysis

SAMPLED_ROWS = 500  # enough to tell whether a column names zones
BOUNDS_ARE_SEPARATE = (
    "Bounds hold for each protected attribute **separately**. A cluster can be fair by sex and "
    "by race, and still lack women of one race. Other columns have no bounds at all."
)
NO_BOUNDS = "No share bounds are in force. This shows how evenly the clusters hold other groups."


def render(analysis: Analysis) -> None:
    dataset, settings = analysis.dataset, analysis.settings
    st.markdown(BOUNDS_ARE_SEPARATE if settings.request.uses_bounds else NO_BOUNDS)
    has_several = len(dataset.attributes) > 1
    combined = " × ".join(dataset.attributes)
    counts = unprotected.auditable_counts(dataset) if settings.preparing.counts else {}
    options = [*counts, *_columns_to_audit(analysis)]
    if has_several:
        options.insert(0, combined)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        name = st.selectbox("Audit", options, key=f"audit_{hash(tuple(options))}", width=340)
        _combine_toggle(is_possible=has_several)
    if name is None:
        st.info("The table has no other column to audit.")
        return
    result, delta = analysis.result, settings.request.delta
    if name in counts:
        table = unprotected.audit_counts(result, name, counts[name], delta)
    elif has_several and name == combined:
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
    show_chart(audit_chart(table, delta, overall_before(result).name), "audit")


def _columns_to_audit(analysis: Analysis) -> list[str]:
    """Text comes before numbers. Clusters differ in their features by design, so those are last."""
    dataset, preparing = analysis.dataset, analysis.settings.preparing

    def is_numeric(name: str) -> bool:
        return dataset.table.column(name).numbers is not None

    names = unprotected.auditable_columns(dataset)
    if dataset.groups.are_areas and not dataset.attributes:
        # A number describes the area, and need not describe its people.
        names = [name for name in names if not is_numeric(name)]
    in_use = preparing.current, preparing.weight
    names = [name for name in names if name not in in_use and not _names_zones(dataset, name)]
    return sorted(names, key=lambda name: (name in dataset.features, is_numeric(name)))


def _names_zones(dataset: Dataset, name: str) -> bool:
    """Whether most of a column's values are today's zones, which are apart by design."""
    if not dataset.today:
        return False
    values = set(dataset.table.column(name).cells(dataset.rows[:SAMPLED_ROWS]))
    zones = values & set(dataset.zone_names)
    return len(values) > 2 and len(zones) > len(values) / 2


def _combine_toggle(is_possible: bool) -> None:
    state = session()
    mirror(
        st.toggle,
        "Also bound the combinations",
        "combine_here",
        state.settings.preparing.combine,
        lambda is_on: state.update(combine=is_on),
        disabled=not is_possible,
        help=None if is_possible else "This needs two or more protected attributes.",
    )
