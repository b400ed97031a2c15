"""The errors that the package raises on purpose, and the checks that raise the usual ones."""

from collections.abc import Collection
from numbers import Integral, Real
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd

    from kfc_core.notices.notice import Notice


class KFCError(Exception):
    """Base of every error whose message is written for the user."""

    # The warnings that came before the error. They often hold its cause.
    notices: tuple["Notice", ...] = ()


class InputError(KFCError, ValueError):
    """The data or a parameter breaks a rule. The message has the value, rule and remedy."""

    locks: "pd.DataFrame | None" = None  # from `fit`, if releasing some locks gives a plan


class ImpossibleBoundsError(InputError):
    """No clustering can meet the bounds, because they exclude a group's population share."""


class SolverError(KFCError, RuntimeError):
    """The solver gave no answer. This never means that the bounds cannot be met."""


class StoppedError(KFCError):
    """The work was asked to stop before it had found a plan."""


def check_choice(name: str, value: object, choices: Collection[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} is {value!r}, but must be one of: {', '.join(choices)}.")


def check_whole(name: str, value: object, low: int, high: int) -> None:
    """Refuse all but a whole number from `low` to `high`. True and False are not numbers here."""
    if isinstance(value, bool) or not isinstance(value, Integral) or not low <= int(value) <= high:
        raise InputError(f"{name} is {value!r}, but must be a whole number from {low} to {high:,}.")


def check_share(name: str, value: object) -> float:
    """Refuse all but a number from 0 to 1, and return that as a float."""
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 <= float(value) <= 1:
        raise InputError(f"{name} is {value!r}, but must be a share from 0 to 1, such as 0.6.")
    return float(value)


def check_type(name: str, value: object, types: tuple[type, ...], described: str) -> None:
    """Refuse a value of any other type. `described` names the types for the user, as "text"."""
    if not isinstance(value, types):
        raise InputError(f"{name} is {value!r}, but must be {described}.")
