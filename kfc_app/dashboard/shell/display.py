"""Showing text, tables, charts and notices. The user's text never becomes markup."""

import re
from collections.abc import Iterable
from typing import Any

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from kfc_app.dashboard.shell.state import session
from kfc_app.figures.chart import CONFIG, Chart
from kfc_app.figures.mix_bars import USUAL_HEIGHT
from kfc_app.headline import Headline
from kfc_core.audit.breaches import breaches
from kfc_core.model.goals import SEGREGATION
from kfc_core.notices import Notice, Remedy, figure, percent, without_flags
from kfc_core.saving.export import defused
from kfc_core.study.analysis import Analysis
from kfc_core.study.offers import with_sound_offers

STYLED_CELLS = 20_000  # pandas is slow to format a larger table, so the browser does that
WRAPPED_LINES = 20
JOINER = "\u2060"  # invisible; it breaks up what Markdown would link or turn into an icon
# What Streamlit would turn into an icon, a link or an arrow, even with backslashes.
STARTS_ICON_OR_LINK = re.compile(r"(:(?=\S)|@|www(?=\.)|[-<](?=[->=])|>(?==))", re.IGNORECASE)
PUNCTUATION = re.compile(r"([!-/:-@\[-`{-~])")
LARGE_FONT = {"size": 16}


def plain(text: str) -> str:
    """The text on one line, escaped so that Markdown shows it as it is."""
    text = STARTS_ICON_OR_LINK.sub(rf"\1{JOINER}", text)
    return PUNCTUATION.sub(r"\\\1", " ".join(text.split()))


def inert(table: pd.DataFrame) -> pd.DataFrame:
    """A table that looks the same, but gives no spreadsheet formula when copied or downloaded."""
    return defused(table, JOINER)


def show_cells(table: pd.DataFrame, **options: Any) -> None:
    """Show rows of the user's file, as they were written."""
    st.dataframe(inert(table), **options)


def heading(title: str, explanation: str) -> None:
    st.title(title, anchor=False)
    st.caption(plain(explanation))


def show_metric(item: Headline, place: Any) -> None:
    """Show one headline figure as a tile in `place`, a column or a container."""
    place.metric(
        plain(item.name),
        item.value,
        item.against or None,
        delta_color="off",
        delta_arrow="off",
        help=item.meaning,
    )


def show_table(table: pd.DataFrame, **options: Any) -> None:
    """Show a table with shares as percentages, and other fractions to about three digits.

    The columns stay numbers, so that they still sort as numbers.
    """
    table = inert(table)
    fractions = [name for name in table if pd.api.types.is_float_dtype(table[name])]
    if table.size <= STYLED_CELLS:
        formats = {name: percent if _holds_shares(name) else figure for name in fractions}
        whole_formats = dict.fromkeys(table.select_dtypes("integer"), "{:,}".format)
        styled = table.style.format(formats | whole_formats, na_rep="")
        st.dataframe(styled, hide_index=True, placeholder="", **options)
        return
    config = {
        name: st.column_config.NumberColumn(
            format="percent" if _holds_shares(name) else "localized"
        )
        for name in fractions
    }
    st.dataframe(table, hide_index=True, placeholder="", column_config=config, **options)


def show_wrapped_table(table: pd.DataFrame, key: str) -> None:
    """Show a table whose cells and titles wrap, so that none is cut off. A long one is a grid.

    On a phone it scrolls sideways, and says so.
    """
    if len(table) > WRAPPED_LINES:
        show_table(table)
        return
    texts = {
        plain(str(name)): [plain(_cell_text(str(name), cell)) for cell in cells]
        for name, cells in inert(table).items()
    }
    with st.container(key=f"wide_{key}"):
        st.table(pd.DataFrame(texts), hide_index=True, border="horizontal")


def _cell_text(column_name: str, cell: object) -> str:
    if not isinstance(cell, float):
        return str(cell)
    if pd.isna(cell):
        return ""
    if column_name.startswith(SEGREGATION.measure):
        return f"{cell:.3f}"
    return percent(cell) if _holds_shares(column_name) else figure(cell)


def _holds_shares(column_name: str) -> bool:
    return column_name.startswith("Share")


def show_chart(
    chart: Chart, key: str, large: bool = False, tall: bool = False, **options: Any
) -> None:
    """Show a chart in a box, with its title, its note on how to read it, and its numbers.

    A large chart has big type and fills the screen. A tall one only grows with the screen.
    """
    box: dict[str, Any] = {}
    if large:
        _enlarge_type(chart)
        box = {"key": "large_chart", "height": 560}  # the Learn page sizes this box to the screen
        options["height"] = "stretch"
    with st.container(border=True, gap="xsmall", **box):
        st.subheader(chart.title, anchor=False)
        st.caption(plain(chart.how_to_read))
        place: Any = st
        if chart.before is not None and large:
            place = st.container(key=f"both_{key}", horizontal=True, wrap=False, height="stretch")
            _plot(place, chart.before, f"{key}_before", chart.title, height="stretch")
        elif chart.before is not None:
            left, place = st.columns(2)
            _plot(left, chart.before, f"{key}_before", chart.title)
        elif tall:
            place = st.container(key=f"tall_{key}", height=490, border=False)
            options["height"] = "stretch"
        elif chart.is_wide:
            place = st.container(key=f"wide_{key}", height="stretch" if large else "content")
        _plot(place, chart.figure, key, chart.title, **options)
        _show_numbers(chart, key)


def _plot(place: Any, drawn: go.Figure, key: str, title: str, **options: Any) -> None:
    place.plotly_chart(drawn, config=CONFIG, key=key, alt=title, **options)


def _enlarge_type(chart: Chart) -> None:
    chart.figure.update_layout(
        font=LARGE_FONT, legend_font=LARGE_FONT, legend_title_font=LARGE_FONT
    )
    chart.figure.update_xaxes(tickfont=LARGE_FONT, title_font=LARGE_FONT)
    chart.figure.update_yaxes(tickfont=LARGE_FONT, title_font=LARGE_FONT)


def show_picture(chart: Chart, key: str) -> None:
    """Show a chart whose panels have their own titles. Its key is below it.

    It fills the screen, unless it has so many rows that it needs a height of its own.
    """
    fills_screen = chart.figure.layout.height <= USUAL_HEIGHT
    height = "stretch" if fills_screen else "content"
    box: Any = (
        st.container(key="picture", height=USUAL_HEIGHT, border=False) if fills_screen else st
    )
    pair = box.container(key=f"both_{key}", horizontal=True, wrap=False, height=height)
    if chart.before is not None:
        _plot(pair, chart.before, f"{key}_before", chart.title, height=height)
    _plot(pair, chart.figure, key, chart.title, height=height)
    st.caption(plain(chart.how_to_read))
    _show_numbers(chart, key)


def _show_numbers(chart: Chart, key: str) -> None:
    """A fold with the chart's table, which is built only while the fold is open."""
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


def show_cautions(notices: Iterable[Notice], analysis: Analysis) -> None:
    """Show the warnings on a result, with a button only where it is known to give a plan."""
    show_notices(with_sound_offers(notices, analysis, session().study))


def show_breaches(analysis: Analysis) -> list[str]:
    """List the rules that a plan breaks, if it was not solved here. Returns the sentences."""
    sentences = breaches(analysis.result, analysis.cluster_names) if analysis.result.origin else []
    if sentences:
        st.markdown("\n".join(f"- {plain(sentence)}" for sentence in sentences))
    return sentences


def remedy_button(remedy: Remedy, key: str) -> None:
    st.button(
        plain(remedy.label), f"remedy_{key}", on_click=session().update, kwargs=dict(remedy.changes)
    )


def open_tab(names: list[str], key: str) -> tuple[str, Any]:
    """Show tabs, and return the open one's name and container, so that only it is computed."""
    tabs = st.tabs(names, key=key, on_change="rerun")
    for name, tab in zip(names, tabs, strict=True):
        if tab.open:
            return name, tab
    return names[0], tabs[0]
