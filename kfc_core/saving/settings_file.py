"""Settings and pinned scenarios as versioned JSON."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, field, fields
from typing import Any

from kfc_core.errors import InputError
from kfc_core.notices import quoted
from kfc_core.preparing.choices import Bands, Match
from kfc_core.reading.options import ReadOptions
from kfc_core.study.request import GroupBound
from kfc_core.study.settings import NAMES, Settings

FORMAT = "kfc-settings"
VERSION = 3


def _from_version_1(values: dict[str, Any]) -> dict[str, Any]:
    """Version 1 knew one goal. What else it lacks is off by default."""
    return {"goal": "radius"} | values


def _from_version_2(values: dict[str, Any]) -> dict[str, Any]:
    """Version 2 had no rules against today's plan, no reach and no list of neighbours."""
    new = "max_changes", "max_size_change", "max_border", "within", "min_coverage"
    return dict.fromkeys(new) | values


MIGRATIONS = {1: _from_version_1, 2: _from_version_2}  # each to the next version


@dataclass(frozen=True)
class Saved:
    settings: Settings
    scenarios: Mapping[str, Settings] = field(default_factory=dict)


def dump_saved(saved: Saved) -> str:
    scenarios = [{"name": name, "settings": plain_values(s)} for name, s in saved.scenarios.items()]
    document = {"format": FORMAT, "version": VERSION, "settings": plain_values(saved.settings)}
    return json.dumps(document | {"scenarios": scenarios}, indent=2, ensure_ascii=False) + "\n"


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
        scenarios = [(str(s["name"]), s["settings"]) for s in document.get("scenarios", [])]
        settings = document["settings"]
    except (KeyError, TypeError) as error:
        raise InputError(
            f'The settings file needs "settings", and each scenario a "name" too. {remedy}'
        ) from error
    if len(dict(scenarios)) < len(scenarios):
        raise InputError("Two scenarios in the settings file share a name. Rename one.")
    return Saved(_migrated(settings, version), {n: _migrated(s, version) for n, s in scenarios})


def _migrated(values: Any, version: int) -> Settings:
    for step in range(version, VERSION):
        values = MIGRATIONS[step](_named(NAMES, values))
    return settings_from(values)


def plain_values(settings: Settings) -> dict[str, Any]:
    """Each setting by its name, as JSON can hold it."""
    parts = asdict(settings)
    return (
        parts["preparing"]
        | parts["request"]
        | parts["method"]
        | {name: parts[name] for name in ("reading", "names")}
    )


def settings_from(values: Any) -> Settings:
    """Settings from plain JSON values. Absent fields take their defaults."""
    values = _named(NAMES, values)
    try:
        values["reading"] = ReadOptions(**_fields_of(ReadOptions, values.get("reading", {})))
        for name, kind in (("group_bounds", GroupBound), ("bands", Bands), ("matches", Match)):
            values[name] = tuple(kind(**_fields_of(kind, one)) for one in values.get(name, ()))
    except TypeError as error:
        raise InputError(
            "The settings have an incomplete entry: group_bounds need a column and a value, "
            "bands a column and a list of cuts, and matches what they are for."
        ) from error
    return Settings().changed(**values)


def _fields_of(kind: type, values: Any) -> dict[str, Any]:
    return _named([entry.name for entry in fields(kind)], values)


def _named(names: Iterable[str], values: Any) -> dict[str, Any]:
    if not isinstance(values, dict):
        raise InputError(f"The settings have {values!r} where an object of named fields belongs.")
    if unknown := sorted(set(values) - set(names)):
        raise InputError(
            f"The settings have the unknown field {quoted(unknown)}. Mend or remove it."
        )
    return {name: _frozen(value, depth=2) for name, value in values.items()}


def _frozen(value: Any, depth: int) -> Any:
    is_list = depth and isinstance(value, list)
    return tuple(_frozen(item, depth - 1) for item in value) if is_list else value
