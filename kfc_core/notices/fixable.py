"""Errors that carry remedies and warnings."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from kfc_core.errors import InputError, KFCError
from kfc_core.notices.notice import Notice, Remedy


class FixableError(InputError):
    """An error in the input that a change of settings may mend."""

    other_remedies: tuple[Remedy, ...] = ()  # each of these would do as well as `remedy`

    def __init__(self, message: str, remedy: Remedy | None = None) -> None:
        super().__init__(message)
        self.remedy = remedy

    @property
    def remedies(self) -> list[Remedy]:
        return [remedy for remedy in (self.remedy, *self.other_remedies) if remedy]


@contextmanager
def kept_with_errors(notices: Iterable[Notice]) -> Iterator[None]:
    """Attach these notices, as they stand at that moment, to any error raised in the block."""
    try:
        yield
    except KFCError as error:
        without_repeats = {str(notice): notice for notice in (*notices, *error.notices)}
        error.notices = tuple(without_repeats.values())
        raise
