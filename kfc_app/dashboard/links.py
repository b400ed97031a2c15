"""An example's settings as query parameters. A link holds only what differs from the preset."""

import json
from collections.abc import Mapping

from kfc_app.examples import catalogue
from kfc_core.errors import InputError
from kfc_core.notices import quoted
from kfc_core.saving.settings_file import plain_values, settings_from
from kfc_core.study.settings import Settings

# These are always text, and need no quotes.
WORDS = {name for name, value in plain_values(Settings()).items() if isinstance(value, str)}


def to_query(example: str, settings: Settings) -> dict[str, str]:
    preset = plain_values(catalogue()[example].preset)
    changed = {
        name: value for name, value in plain_values(settings).items() if value != preset[name]
    }
    return {"example": example} | {
        name: value if name in WORDS else json.dumps(value, separators=(",", ":"))
        for name, value in changed.items()
    }


def from_query(query: Mapping[str, str]) -> tuple[str, Settings]:
    examples = catalogue()
    example = query.get("example", next(iter(examples)))
    if example not in examples:
        raise InputError(f"There is no example “{example}”. There are {quoted(examples, 10)}.")
    values = plain_values(examples[example].preset)
    for name in values.keys() & query.keys():
        try:
            values[name] = query[name] if name in WORDS else json.loads(query[name])
        except (ValueError, RecursionError) as error:
            raise InputError(f"{name} is {quoted([query[name]])}, which cannot be read.") from error
    return example, settings_from(values)
