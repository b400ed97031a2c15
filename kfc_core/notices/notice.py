"""Warnings for the user, some with a change of settings that mends them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Remedy:
    """A change of settings that answers a warning or an error."""

    label: str  # the text of the dashboard's button
    changes: Mapping[str, Any]  # new values for fields of Settings
    flag: str  # the same change, as it is typed on the command line
    # The same change as a `Problem` holds it, where that differs: a site is a number there.
    values: Mapping[str, Any] | None = field(default=None, compare=False)


@dataclass(frozen=True)
class Notice:
    """A warning for the user.

    The report withholds a notice whose text has a number or a row's id, unless that text says whom
    it rests on: see `kfc_core.model.statements`.
    """

    text: str
    detail: str = ""  # quotes single rows, so a report leaves it out unless asked
    remedy: Remedy | None = None
    # Where the notice is about a guess: the change that says that the guess is wrong.
    denial: Remedy | None = field(default=None, kw_only=True)

    def __str__(self) -> str:
        return f"{self.text} {self.detail}".strip()
