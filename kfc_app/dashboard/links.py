"""An example's settings as query parameters. A link holds only what differs from the preset."""

import json
from collections.abc import Mapping

from kfc_app.dashboard.work.jobs import job_of
from kfc_app.dashboard.work.sources import open_link
from kfc_app.dashboard.work.value import Action, Work
from kfc_app.examples import catalogue
from kfc_app.jobs import GROUPS
from kfc_core.errors import InputError
from kfc_core.notices import quoted
from kfc_core.saving.settings_file import plain_values, settings_from
from kfc_core.study.settings import Settings

# These are always text, and need no quotes.
WORDS = {name for name, value in plain_values(Settings()).items() if isinstance(value, str)}

# The choices on pages that a link holds too: the budget on Trade-offs, and what it is of.
LINKED_VIEW: dict[str, type] = {"budget": float, "budget_of": str}


def address_of(work: Work) -> dict[str, str]:
    """For the example on screen."""
    space = work.space
    address = to_query(work.source, space.settings)
    if (space.job, job_of(space.settings, space.example)) != (GROUPS, GROUPS):
        address["job"] = space.job
    for name in LINKED_VIEW:
        if (value := work.view.get(name)) is not None:
            address[name] = value if isinstance(value, str) else f"{value:.10g}"
    return address


def link_in(address: Mapping[str, str]) -> Action:
    view = {}
    for name in LINKED_VIEW.keys() & address.keys():
        try:
            view[name] = LINKED_VIEW[name](address[name])
        except ValueError as error:
            raise InputError(
                f"{name} is {quoted([address[name]])}, but must be a number."
            ) from error
    return open_link(*from_query(address), address.get("job", ""), view)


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
