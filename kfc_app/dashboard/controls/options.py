"""The plain widget of any option, which follows from its kind."""

from typing import Any

import streamlit as st

from kfc_app.dashboard.shell.display import plain
from kfc_app.dashboard.shell.state import session
from kfc_app.dashboard.shell.widgets import choice, column_choice, mirror, setting
from kfc_core.model import rules
from kfc_core.model.rules import RULES
from kfc_core.options.kinds import (
    Choice,
    Column,
    Distance,
    Number,
    PeopleOrShare,
    Percentage,
    Switch,
    Whole,
)
from kfc_core.options.option import Option, Widget
from kfc_core.preparing.dataset import Dataset

# The jobs give these rules a place of their own. Any other is shown by `other_rules`.
PLACED_BY_THE_JOBS = (
    rules.SHARES,
    rules.LOCKS,
    rules.LEAST_COVERAGE,
    rules.MOST_CHANGES,
    rules.LONGEST_DISTANCE,
    rules.LONGEST_DETOUR,
    rules.SIZE_CHANGE,
    rules.LONGEST_BORDER,
    rules.SMALLEST_SIZE,
    rules.LARGEST_SIZE,
    rules.EQUAL_SIZES,
    rules.SEATS,
    rules.KEPT_SITES,
    rules.CLOSED_SITES,
    rules.CLOSE_ANY,
    rules.EXEMPT_DISPLACED,
    rules.ONE_PIECE,
)


def other_rules(dataset: Dataset | None) -> None:
    """A widget for each rule that no job places, as far as the data allows the rule."""
    has_today = dataset is not None and dataset.today is not None
    for rule in RULES:
        if rule in PLACED_BY_THE_JOBS:
            continue
        if has_today or not rule.needs_today or rule.is_on(session().settings.get(rule.name)):
            option_widget(rule.option, dataset)


def option_widget(option: Option, dataset: Dataset | None = None) -> None:
    """The widget for one option. A distance takes its unit from `dataset`, a column its choices."""
    kind, name = option.kind, option.name
    words = option.words
    may_be_empty: dict[str, Any] = {}
    if option.default is None:
        may_be_empty = {"value": None, "placeholder": words.placeholder}

    if isinstance(kind, Switch):
        setting(st.toggle, words.label, name, help=words.help)
    elif isinstance(kind, Choice):
        choice(words.label, name, kind.menu, help=words.help)
    elif isinstance(kind, Whole):
        span: dict[str, Any] = {"min_value": kind.least, "max_value": kind.most, "step": 1}
        setting(st.number_input, words.label, name, help=words.help, **span, **may_be_empty)
    elif isinstance(kind, Percentage) and not isinstance(kind, PeopleOrShare):
        _percent_box(name, kind, words, may_be_empty)
    elif isinstance(kind, Number):
        label = words.label
        if isinstance(kind, Distance):
            label = plain(f"{label} ({dataset.unit if dataset else 'distance'})")
        steps: dict[str, Any] = {"min_value": float(kind.least), "step": float(kind.step)}
        setting(st.number_input, label, name, help=words.help, format="%g", **steps, **may_be_empty)
    elif isinstance(kind, Column):
        columns = list(dataset.table.columns) if dataset else []
        column_choice(words.label, name, columns, words.help or "", "None")
    else:
        raise TypeError(f"{name} is of a kind that has no plain widget. Give it a place by hand.")


def _percent_box(name: str, kind: Percentage, words: Widget, may_be_empty: dict[str, Any]) -> None:
    """A box that shows 15 for a setting of 0.15."""
    state = session()
    share = state.settings.get(name)

    def store(typed: float | None) -> None:
        state.update(**{name: None if typed is None else round(typed / 100, 10)})

    mirror(
        st.number_input,
        words.label if "%" in words.label else f"{words.label} (%)",
        name,
        None if share is None else round(100.0 * share, 8),
        store,
        min_value=100.0 * kind.least,
        step=round(100.0 * kind.step, 8),
        format="%g",
        help=words.help,
        **may_be_empty,
    )
