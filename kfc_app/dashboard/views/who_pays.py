"""The tab of the Clusters page on which groups bear the cost of the result."""

import streamlit as st

from kfc_app.dashboard.shell.display import plain, show_chart, show_metric
from kfc_app.figures.bars import burden_chart
from kfc_app.figures.reach_by_group import reach_chart
from kfc_app.jobs.tiles import evenness_tiles
from kfc_core.audit.before import overall_before
from kfc_core.audit.burden import burden_sentence
from kfc_core.audit.within_reach import is_about_mixing, reach_sentences
from kfc_core.study.analysis import Analysis


def render(analysis: Analysis) -> None:
    result, unit = analysis.result, analysis.dataset.unit
    st.markdown(plain(burden_sentence(result, unit)))
    if result.coverage is not None:
        st.markdown("\n".join(f"- {plain(line)}" for line in reach_sentences(result, unit)))
        show_chart(reach_chart(result, unit), "reach")
    is_mixed = is_about_mixing(result.problem)
    has_price = is_mixed and result.plain_objective != result.baseline.plain_objective
    if overall_before(result).moved.any() or has_price:
        show_chart(burden_chart(result, unit), "burden")
    if is_mixed:
        for cell, tile in zip(st.columns(2, border=True), evenness_tiles(result), strict=True):
            show_metric(tile, cell)
