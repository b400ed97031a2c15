"""A choice is a setting that the visitor has set, by its name. Guesses fill the others."""

from collections.abc import Collection, Hashable, Mapping
from dataclasses import dataclass, fields, replace
from typing import Any

from kfc_core.reading.options import ReadOptions
from kfc_core.study.settings import Settings, setting_names

Choices = Mapping[str, Any]
GUESS = object()  # in place of a value: the visitor leaves it to the guess again

READING = tuple(entry.name for entry in fields(ReadOptions))
# These say what the files hold, whatever is asked of them, so every job has the same.
SHARED = (*READING, "id", "matches", "travel_cost")
WHO = "protected", "bands", "counts", "weight"
WHERE = "features", "categorical", "metric", "scale"
# Half a guess makes no sense beside half a choice, so each of these is chosen as a whole.
CHOSEN_TOGETHER = WHO, WHERE


@dataclass(frozen=True)
class SetAside:
    """Parts of a choice that have lost their subject. They return when it does."""

    name: str
    parts: tuple[Hashable, ...]
    why: str  # a clause, such as "there is no such site"
    is_whole: bool = False  # a guess then takes the choice's place


def values_of(settings: Settings) -> dict[str, Any]:
    """Every setting by its name, with each of the reader's options as one of its own."""
    values = {name: settings.get(name) for name in setting_names()}
    return values | {name: getattr(settings.reading, name) for name in READING}


def with_values(settings: Settings, values: Choices) -> Settings:
    reading = replace(settings.reading, **only(values, READING))
    return settings.changed(**without(values, READING), reading=reading)


def only(choices: Choices, names: Collection[str]) -> dict[str, Any]:
    return {name: value for name, value in choices.items() if name in names}


def without(choices: Choices, names: Collection[str]) -> dict[str, Any]:
    return {name: value for name, value in choices.items() if name not in names}


def parts_of(name: str, value: Any) -> tuple[Hashable, ...]:
    """What can be lost on its own: each entry of a list, or else the value."""
    if name == "counts":
        return tuple(column for columns in value for column in columns)
    return value if isinstance(value, tuple) else (value,)


def apart_from(choices: Choices, set_aside: Collection[SetAside]) -> dict[str, Any]:
    """The choices that are in force."""
    left = dict(choices)
    for one in set_aside:
        value, lost = left.pop(one.name, None), set(one.parts)
        if one.is_whole or not isinstance(value, tuple):
            continue
        if one.name == "counts":
            sets = (tuple(column for column in columns if column not in lost) for columns in value)
            left[one.name] = tuple(filter(None, sets))
        else:
            left[one.name] = tuple(part for part in value if part not in lost)
    return left
