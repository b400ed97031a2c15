"""Widgets that mirror a value held elsewhere."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from kfc_app.dashboard.shell.keeping import STEP_BUTTONS
from kfc_app.dashboard.shell.state import session
from kfc_app.dashboard.work.choosing import set_view
from kfc_core.preparing.places.sites import Sites


def mirror(
    widget: Callable[..., Any],
    label: str,
    key: str,
    value: Any,
    store: Callable[[Any], object],
    /,
    **options: Any,
) -> None:
    # The browser is told the value on every run, so that it can never show another. Only the widget
    # that has just been moved is left alone: an echo would pull a fast-moving slider back.
    moved, span = st.session_state.setdefault("moved_widgets", set()), options.get("max_value")
    if (key, span) not in moved or key not in st.session_state or st.session_state[key] != value:
        st.session_state[key] = value
    moved.discard((key, span))

    def changed() -> None:
        if not any(st.session_state.get(button) for button in STEP_BUTTONS):
            moved.add((key, span))
            store(st.session_state[key])

    widget(label, key=key, on_change=changed, **options)


def setting(widget: Callable[..., Any], label: str, name: str, **options: Any) -> None:
    """A widget for one field of the settings."""
    value = session().settings.get(name)
    if value is not None and isinstance(options.get("step"), float):
        value = float(value)
    mirror(widget, label, name, value, lambda new: session().update(**{name: new}), **options)


def page_choice(
    widget: Callable[..., Any], label: str, name: str, usual: Any, **options: Any
) -> Any:
    """A choice that changes no plan, such as a chart's. `usual` stands in if it is not on offer."""
    state = session()
    value = state.work.view.get(name, usual)
    if not _is_on_offer(value, options):
        value = usual
    mirror(widget, label, name, value, lambda new: state.do(set_view(name, new, label)), **options)
    return value


def _is_on_offer(value: Any, options: dict[str, Any]) -> bool:
    if "options" in options:
        return set(value if isinstance(value, list) else [value]) <= set(options["options"])
    return options.get("min_value", value) <= value <= options.get("max_value", value)


def several(
    label: str,
    name: str,
    options: list[str],
    about: str,
    store: Callable[[tuple[str, ...]], None] | None = None,
    **more: Any,
) -> None:
    """A choice of several names, for one field of the settings."""
    chosen = list(session().settings.get(name))
    keep = store or (lambda names: session().update(**{name: names}))
    mirror(
        st.multiselect,
        label,
        f"{name}_{session().study.people.digest[:12]}",
        chosen,
        lambda names: keep(tuple(names)),
        options=list(dict.fromkeys([*options, *chosen])),
        help=about,
        select_all=False,
        wrap=True,
        **more,
    )


def column_choice(label: str, name: str, options: list[str], about: str, blank: str) -> None:
    """One column or none, for one field of the settings."""
    options = list(dict.fromkeys([*options, *filter(None, [session().settings.get(name)])]))
    setting(st.selectbox, label, name, options=options, index=None, placeholder=blank, help=about)


def sites_choice(label: str, name: str, sites: Sites, which: list[int], about: str) -> None:
    """Some of these sites. Settings keep their own names, and the widget shows the user's."""
    shown = dict(zip(sites.keys, sites.names, strict=True))
    keys = [sites.keys[site] for site in which]
    several(label, name, keys, about, placeholder="None", format_func=lambda k: shown.get(k, k))


def choice(label: str, name: str, wording: dict[str, str], **options: Any) -> None:
    setting(st.selectbox, label, name, options=list(wording), format_func=wording.get, **options)
