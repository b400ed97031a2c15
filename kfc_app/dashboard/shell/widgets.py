"""Widgets that mirror a value held elsewhere."""

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from kfc_app.dashboard.shell.keeping import STEP_BUTTONS
from kfc_app.dashboard.shell.state import session
from kfc_app.dashboard.work.choosing import set_view
from kfc_core.preparing.places.sites import Sites


def mirror(
    widget: Callable[..., Any],
    label: str,
    name: str,
    value: Any,
    store: Callable[[Any], object],
    /,
    place: str = "",
    **options: Any,
) -> None:
    """Show a widget with `value`, and pass each new value that the visitor gives it to `store`.

    The browser is told the value on every run, so that it can never show another. Only a widget
    that has just been moved is left alone: an echo would pull a fast-moving slider back.

    The widget's key is `name`. A twin, which shows the same value elsewhere, names its `place`.
    """
    key = f"{place}_{name}" if place else name
    st.session_state.setdefault("shown_values", {})[key] = value
    moved_widgets = st.session_state.setdefault("moved_widgets", set())
    identity = key, options.get("max_value")  # a slider with a new range is a new widget
    shows_value = key in st.session_state and st.session_state[key] == value
    if not (identity in moved_widgets and shows_value):
        st.session_state[key] = value
    moved_widgets.discard(identity)

    def on_change() -> None:
        is_undo_or_redo = any(st.session_state.get(button) for button in STEP_BUTTONS)
        if not (is_undo_or_redo or _lags_its_twin(name, key)):
            moved_widgets.add(identity)
            st.session_state.setdefault("last_moved", {})[name] = key
            store(st.session_state[key])

    widget(label, key=key, on_change=on_change, **options)


def _lags_its_twin(name: str, key: str) -> bool:
    """Whether a widget only reports an old value, because its twin is being moved fast."""
    twin = st.session_state.get("last_moved", {}).get(name, key)
    if twin == key or twin not in st.session_state:
        return False
    return bool(st.session_state[twin] != st.session_state.shown_values[twin])


def setting(
    widget: Callable[..., Any], label: str, name: str, place: str = "", **options: Any
) -> None:
    """A widget for one field of the settings."""
    value = session().settings.get(name)
    if value is not None and isinstance(options.get("step"), float):
        value = float(value)  # Streamlit refuses a whole number with a step that is not one
    mirror(widget, label, name, value, partial(_store_setting, name), place, **options)


def _store_setting(name: str, value: Any) -> None:
    session().update(**{name: value})


def page_choice(
    widget: Callable[..., Any], label: str, name: str, usual: Any, **options: Any
) -> Any:
    """A widget for a choice that changes no plan, such as a chart's. It returns the choice.

    That is `usual` at first, and whenever the visitor's choice is no longer on offer.
    """
    state = session()
    value = state.work.view.get(name, usual)
    if not _is_on_offer(value, options):
        value = usual
    mirror(widget, label, name, value, lambda new: state.do(set_view(name, new, label)), **options)
    return value


def _is_on_offer(value: Any, options: dict[str, Any]) -> bool:
    """Whether a widget with these options can show the value: from its list, or in its range."""
    if "options" in options:
        chosen = value if isinstance(value, list) else [value]
        return set(chosen) <= set(options["options"])
    return options.get("min_value", value) <= value <= options.get("max_value", value)


def several(
    label: str,
    name: str,
    options: list[str],
    tooltip: str,
    store: Callable[[tuple[str, ...]], None] | None = None,
    **widget_options: Any,
) -> None:
    """A widget for a field of the settings that holds several names.

    `store` takes a new choice, where that means more than setting the field.
    """
    chosen = list(session().settings.get(name))
    store_names = store or partial(_store_setting, name)
    # With the table's digest in its key, the widget is a new one for a new table.
    key = f"{name}_{session().study.people.digest[:12]}"
    mirror(
        st.multiselect,
        label,
        key,
        chosen,
        lambda names: store_names(tuple(names)),
        options=list(dict.fromkeys([*options, *chosen])),
        help=tooltip,
        select_all=False,
        wrap=True,
        **widget_options,
    )


def column_choice(label: str, name: str, options: list[str], tooltip: str, blank: str) -> None:
    """A widget for a field of the settings that holds one column, or none, shown as `blank`."""
    if chosen := session().settings.get(name):
        options = [*options, chosen]
    options = list(dict.fromkeys(options))
    setting(st.selectbox, label, name, options=options, index=None, placeholder=blank, help=tooltip)


def sites_choice(label: str, name: str, sites: Sites, offered: list[int], tooltip: str) -> None:
    """A widget for a field of the settings that holds some of the `offered` sites.

    The settings hold the sites' keys, and the widget shows the names that the visitor gave them.
    """
    name_by_key = dict(zip(sites.keys, sites.names, strict=True))
    several(
        label,
        name,
        [sites.keys[site] for site in offered],
        tooltip,
        placeholder="None",
        format_func=lambda key: name_by_key.get(key, key),
    )


def choice(label: str, name: str, wording: dict[str, str], **options: Any) -> None:
    """A widget for a field of the settings that takes one of the keys of `wording`."""
    setting(st.selectbox, label, name, options=list(wording), format_func=wording.get, **options)
