"""A choice is a setting that the visitor has set, by its name. Guesses fill the others."""

from collections.abc import Collection, Hashable, Mapping
from dataclasses import dataclass, fields, replace
from typing import Any

from kfc_core.reading.options import ReadOptions
from kfc_core.study.settings import Settings, setting_names

Choices = Mapping[str, Any]
GUESS = object()  # in place of a value, it takes a choice back and leaves it to the guess

# The reader's options. Each is a choice of its own.
READING = tuple(entry.name for entry in fields(ReadOptions))
# The choices that all jobs share. They say what the files hold, whatever is asked of them.
SHARED = (*READING, "id", "matches", "travel_cost")
# The choices that say who is in each row, and those that say where each row is.
WHO = "protected", "bands", "counts", "weight"
WHERE = "features", "categorical", "metric", "scale"
# Half a guess makes no sense beside half a choice, so each of those sets is chosen whole.
CHOSEN_TOGETHER = WHO, WHERE


@dataclass(frozen=True)
class SetAside:
    """Parts of a choice whose subject, such as a column or a site, is gone. They return with it."""

    name: str  # the setting's
    parts: tuple[Hashable, ...]
    why: str  # a clause, such as "there is no such site"
    is_whole: bool = False  # if so, a guess takes the place of the whole choice


def values_of(settings: Settings) -> dict[str, Any]:
    """Every setting by its name, with each of the reader's options as one of its own."""
    values = {name: settings.get(name) for name in setting_names()}
    return values | {name: getattr(settings.reading, name) for name in READING}


def with_values(settings: Settings, values: Choices) -> Settings:
    """The settings with these values, which are named as in `values_of`."""
    reading = replace(settings.reading, **only(values, READING))
    return settings.changed(**without(values, READING), reading=reading)


def only(choices: Choices, names: Collection[str]) -> dict[str, Any]:
    return {name: value for name, value in choices.items() if name in names}


def without(choices: Choices, names: Collection[str]) -> dict[str, Any]:
    return {name: value for name, value in choices.items() if name not in names}


def parts_of(name: str, value: Any) -> tuple[Hashable, ...]:
    """The parts of a choice that can be lost on their own: each entry, or else the whole value."""
    if name == "counts":  # several sets of columns
        return tuple(column for columns in value for column in columns)
    return value if isinstance(value, tuple) else (value,)


def apart_from(choices: Choices, set_aside: Collection[SetAside]) -> dict[str, Any]:
    """The choices without what is set aside: those that are in force."""
    in_force = dict(choices)
    for entry in set_aside:
        value = in_force.pop(entry.name, None)
        if isinstance(value, tuple) and not entry.is_whole:
            in_force[entry.name] = _without_parts(entry.name, value, set(entry.parts))
    return in_force


def _without_parts(name: str, value: tuple[Any, ...], lost: set[Hashable]) -> tuple[Any, ...]:
    if name == "counts":
        sets = [tuple(column for column in columns if column not in lost) for columns in value]
        return tuple(columns for columns in sets if columns)
    return tuple(part for part in value if part not in lost)
