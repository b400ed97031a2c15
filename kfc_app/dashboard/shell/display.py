"""Showing text, tables, charts and notices. The user's text never becomes markup."""

import re
from collections.abc import Iterable
from typing import Any

import pandas as pd
import streamlit as st

from kfc_app.dashboard.shell.state import session
from kfc_app.figures.chart import CONFIG, Chart
from kfc_app.headline import Headline
from kfc_core.audit.breaches import breaches
from kfc_core.notices import Notice, Remedy, figure, percent, without_flags
from kfc_core.saving.export import defused
from kfc_core.study.analysis import Analysis

STYLED_CELLS = 20_000
JOINER = "\u2060"  # invisible; it breaks up what Markdown would link or turn into an icon


def plain(text: str) -> str:
    """Text that Markdown shows as it is."""
    text = re.sub(r"(:(?=\S)|@|www(?=\.)|[-<](?=[->=])|>(?==))", rf"\1{JOINER}", text, flags=re.I)
    return re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", " ".join(text.split()))


def inert(table: pd.DataFrame) -> pd.DataFrame:
    """Looks the same, but the table's own CSV button and copying give no spreadsheet formula."""
    return defused(table, JOINER)


def show_cells(table: pd.DataFrame, **options: Any) -> None:
    """Rows of the user's file, as written."""
    st.dataframe(inert(table), **options)


def heading(title: str, explanation: str) -> None:
    st.title(title, anchor=False)
    st.caption(plain(explanation))


def show_metric(item: Headline, place: Any) -> None:
    place.metric(
        plain(item.name),
        item.value,
        item.against or None,
        delta_color="off",
        delta_arrow="off",
        help=item.meaning,
    )


def show_table(table: pd.DataFrame, **options: Any) -> None:
    """Shares as percentages and other fractions to about three digits; both still sort."""
    table = inert(table)
    floats = [name for name in table if pd.api.types.is_float_dtype(table[name])]
    if table.size <= STYLED_CELLS:
        formats = {name: percent if name.startswith("Share") else figure for name in floats}
        whole = dict.fromkeys(table.select_dtypes("integer"), "{:,}".format)
        styled = table.style.format(formats | whole, na_rep="")
        st.dataframe(styled, hide_index=True, placeholder="", **options)
        return
    config = {
        name: st.column_config.NumberColumn(
            format="percent" if name.startswith("Share") else "localized"
        )
        for name in floats
    }
    st.dataframe(table, hide_index=True, placeholder="", column_config=config, **options)


def show_chart(
    chart: Chart, key: str, large: bool = False, tall: bool = False, **options: Any
) -> None:
    """A large chart has big type and fills the screen. A tall one only grows with the screen."""
    if large:
        font = {"size": 16}
        chart.figure.update_layout(font=font, legend_font=font, legend_title_font=font)
        chart.figure.update_xaxes(tickfont=font, title_font=font)
        chart.figure.update_yaxes(tickfont=font, title_font=font)
        options["height"] = "stretch"  # the Learn page sizes this box to the screen
    box: dict[str, Any] = {"key": "large_chart", "height": 560} if large else {}
    with st.container(border=True, gap="xsmall", **box):
        st.subheader(chart.title, anchor=False)
        st.caption(plain(chart.how_to_read))
        plot = st.plotly_chart
        if chart.before is not None:
            left, right = st.columns(2)
            left.plotly_chart(chart.before, config=CONFIG, key=f"{key}_before", alt=chart.title)
            plot = right.plotly_chart
        elif tall:
            plot = st.container(key=f"tall_{key}", height=490, border=False).plotly_chart
            options["height"] = "stretch"
        elif chart.is_wide:
            plot = st.container(
                key=f"wide_{key}", height="stretch" if large else "content"
            ).plotly_chart
        plot(chart.figure, config=CONFIG, key=key, alt=chart.title, **options)
        _numbers(chart, key)


def show_picture(chart: Chart, key: str) -> None:
    """A chart whose panels have their own titles. It fills the screen, with its key below."""
    with st.container(key="picture", height=520, border=False):
        st.plotly_chart(chart.figure, height="stretch", config=CONFIG, key=key, alt=chart.title)
    st.caption(plain(chart.how_to_read))
    _numbers(chart, key)


def _numbers(chart: Chart, key: str) -> None:
    numbers = st.expander(
        "Show the numbers", key=f"{key}_numbers", on_change="rerun", type="compact"
    )
    if numbers.open:
        with numbers:
            show_table(chart.table)


def show_notices(notices: Iterable[Notice], key: str = "notice") -> None:
    for position, notice in enumerate(notices):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.warning(plain(without_flags(str(notice))), icon=":material/warning:")
            if notice.remedy:
                remedy_button(notice.remedy, f"{key}_{position}")
            if notice.denial:
                remedy_button(notice.denial, f"{key}_{position}_denial")


def show_breaches(analysis: Analysis) -> list[str]:
    """Of a plan that was not solved here. Returns the sentences."""
    said = breaches(analysis.result, analysis.cluster_names) if analysis.result.origin else []
    if said:
        st.markdown("\n".join(f"- {plain(one)}" for one in said))
    return said


def remedy_button(remedy: Remedy, key: str) -> None:
    st.button(
        plain(remedy.label), f"remedy_{key}", on_click=session().update, kwargs=dict(remedy.changes)
    )


def open_tab(names: list[str], key: str) -> tuple[str, Any]:
    """The open tab and its container. Only that tab is computed."""
    tabs = st.tabs(names, key=key, on_change="rerun")
    return next(
        ((n, tab) for n, tab in zip(names, tabs, strict=True) if tab.open), (names[0], tabs[0])
    )
