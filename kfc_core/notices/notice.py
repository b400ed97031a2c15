"""Warnings and errors for the user, some with a change of settings that mends them."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from kfc_core.errors import InputError, KFCError


@dataclass(frozen=True)
class Remedy:
    """A change of settings that answers a warning or an error."""

    label: str  # the text of the dashboard's button
    changes: Mapping[str, Any]  # new values for fields of Settings
    flag: str  # the same change, as it is typed on the command line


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


class FixableError(InputError):
    """An error in the input that a change of settings may mend."""

    other_remedies: tuple[Remedy, ...] = ()  # each of these would do as well as `remedy`

    def __init__(self, message: str, remedy: Remedy | None = None) -> None:
        super().__init__(message)
        self.remedy = remedy


@contextmanager
def kept_with_errors(notices: Iterable[Notice]) -> Iterator[None]:
    """Attach these notices, as they stand at that moment, to any error raised in the block."""
    try:
        yield
    except KFCError as error:
        without_repeats = {str(notice): notice for notice in (*notices, *error.notices)}
        error.notices = tuple(without_repeats.values())
        raise
