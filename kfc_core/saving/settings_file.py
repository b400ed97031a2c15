"""Settings and pinned scenarios as versioned JSON."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, field, fields, is_dataclass
from typing import Any

from kfc_core.errors import InputError
from kfc_core.notices import quoted
from kfc_core.preparing.choices import Bands, Match
from kfc_core.reading.options import ReadOptions
from kfc_core.study.request import GroupBound
from kfc_core.study.settings import Settings, setting_names

FORMAT = "kfc-settings"
VERSION = 4


def _from_version_1(values: dict[str, Any]) -> dict[str, Any]:
    """Version 1 knew one goal. What else it lacks is off by default."""
    return {"goal": "radius"} | values


def _from_version_2(values: dict[str, Any]) -> dict[str, Any]:
    """Version 2 had no rules against today's plan, and no reach. All are off by default."""
    return values


def _from_version_3(values: dict[str, Any]) -> dict[str, Any]:
    """Version 3 had no priority to the worst-off group, which is 0 by default."""
    return values


MIGRATIONS = {1: _from_version_1, 2: _from_version_2, 3: _from_version_3}  # each to the next


@dataclass(frozen=True)
class Saved:
    settings: Settings
    scenarios: Mapping[str, Settings] = field(default_factory=dict)


def dump_saved(saved: Saved) -> str:
    document = {
        "format": FORMAT,
        "version": VERSION,
        "settings": plain_values(saved.settings),
        "scenarios": [
            {"name": name, "settings": plain_values(settings)}
            for name, settings in saved.scenarios.items()
        ],
    }
    return json.dumps(document, indent=2, ensure_ascii=False) + "\n"


def load_saved(data: bytes) -> Saved:
    remedy = "Use a file saved by the dashboard or by `kfc cluster --save-settings`."
    try:
        document = json.loads(data)
    except (ValueError, RecursionError) as error:
        raise InputError(f"The settings file is not valid JSON ({error}). {remedy}") from error
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InputError(f'The settings file lacks "format": "{FORMAT}". {remedy}')
    version = document.get("version")
    if type(version) is not int or version not in (*MIGRATIONS, VERSION):
        raise InputError(
            f"The settings file has version {version!r}, but this release reads "
            f"versions 1 to {VERSION}. Upgrade the program to open it."
        )
    try:
        scenarios = [
            (str(entry["name"]), entry["settings"]) for entry in document.get("scenarios", [])
        ]
        settings = document["settings"]
    except (KeyError, TypeError) as error:
        raise InputError(
            f'The settings file needs "settings", and each scenario a "name" too. {remedy}'
        ) from error
    if len(dict(scenarios)) < len(scenarios):
        raise InputError("Two scenarios in the settings file share a name. Rename one.")
    return Saved(
        _migrated(settings, version),
        {name: _migrated(values, version) for name, values in scenarios},
    )


def _migrated(values: Any, version: int) -> Settings:
    for step in range(version, VERSION):
        values = MIGRATIONS[step](_named(_saved_names(), values))
    return settings_from(values)


def plain_values(settings: Settings) -> dict[str, Any]:
    """Each setting by its name, as JSON can hold it."""
    return {name: _plain(settings.get(name)) for name in _saved_names()}


def _plain(value: Any) -> Any:
    if isinstance(value, tuple):
        return tuple(_plain(entry) for entry in value)
    if is_dataclass(value) and not isinstance(value, type):
        return asdict(value)
    return value


def _saved_names() -> list[str]:
    return [*setting_names(), "reading"]


def settings_from(values: Any) -> Settings:
    """Settings from plain JSON values. Absent fields take their defaults."""
    values = _named(_saved_names(), values)
    try:
        values["reading"] = ReadOptions(**_fields_of(ReadOptions, values.get("reading", {})))
        for name, kind in (("group_bounds", GroupBound), ("bands", Bands), ("matches", Match)):
            values[name] = tuple(kind(**_fields_of(kind, entry)) for entry in values.get(name, ()))
    except TypeError as error:
        raise InputError(
            "The settings have an incomplete entry: group_bounds need a column and a value, "
            "bands a column and a list of cuts, and matches what they are for."
        ) from error
    return Settings().changed(**values)


def _fields_of(kind: type, values: Any) -> dict[str, Any]:
    return _named([entry.name for entry in fields(kind)], values)


def _named(names: Iterable[str], values: Any) -> dict[str, Any]:
    """The fields of a JSON object, with tuples for its lists. It may have only these names."""
    if not isinstance(values, dict):
        raise InputError(f"The settings have {values!r} where an object of named fields belongs.")
    if unknown := sorted(set(values) - set(names)):
        raise InputError(
            f"The settings have the unknown field {quoted(unknown)}. Mend or remove it."
        )
    return {name: _frozen(value, depth=2) for name, value in values.items()}


def _frozen(value: Any, depth: int) -> Any:
    """The value with tuples for lists, down to this depth."""
    if depth and isinstance(value, list):
        return tuple(_frozen(item, depth - 1) for item in value)
    return value
