"""The kinds of value that an option may hold.

A kind knows how to check a value, how to read one from the command line, and how to show one.
The dashboard has a plain widget for each kind, in `kfc_app/dashboard/controls/options.py`.
"""

import csv
import math
import shlex
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Real
from typing import Any, ClassVar

from kfc_core.errors import InputError, check_choice, check_share, check_type, check_whole
from kfc_core.notices import quoted, shorten


class Kind:
    unset: ClassVar[Any] = None  # the default of an option that names no other

    def check(self, name: str, value: Any) -> None:
        """Raise an `InputError` that calls the option `name`, unless `value` is of this kind."""
        raise NotImplementedError

    def flag_arguments(self) -> dict[str, Any]:
        """What argparse must be told about a flag of this kind."""
        return {}

    def parse(self, flag: str, given: Any) -> Any:
        """The option's value, from what argparse read after `flag`."""
        return given

    def shown(self, value: Any) -> str:
        """The value as a reader sees it in the report."""
        return str(value)


class Switch(Kind):
    """On or off."""

    unset = False

    def check(self, name: str, value: Any) -> None:
        check_type(name, value, (bool,), "true or false")

    def flag_arguments(self) -> dict[str, Any]:
        return {"action": "store_true", "default": None}

    def shown(self, value: bool) -> str:
        return "yes" if value else "no"


@dataclass(frozen=True)
class Whole(Kind):
    """A whole number from `least` to `most`."""

    least: int
    most: int

    def check(self, name: str, value: Any) -> None:
        check_whole(name, value, self.least, self.most)

    def flag_arguments(self) -> dict[str, Any]:
        return {"type": int, "metavar": "N"}


@dataclass(frozen=True)
class Number(Kind):
    """A finite number from `least` up."""

    least: float
    example: str  # ends the message for a bad value: "a factor, such as 1.5"
    step: float = 0.1  # of its widget's buttons

    def check(self, name: str, value: Any) -> None:
        is_number = isinstance(value, Real) and not isinstance(value, bool)
        if not (is_number and self.least <= value < math.inf):
            raise InputError(
                f"{name} is {value!r}, but must be {self.least} or more: {self.example}."
            )

    def flag_arguments(self) -> dict[str, Any]:
        return {"type": float, "metavar": "F"}


class Distance(Number):
    """A number in the data's own unit of distance, so it means nothing under another unit."""

    def flag_arguments(self) -> dict[str, Any]:
        return {"type": float, "metavar": "D"}


@dataclass(frozen=True)
class Percentage(Number):
    """A number that is stored as 0.15, may be typed as 15%, and is shown as 15%."""

    typed_example: str = "0.15 or 15%"
    most_percent: ClassVar[float] = math.inf

    def flag_arguments(self) -> dict[str, Any]:
        return {"metavar": "F"}

    def parse(self, flag: str, given: str) -> Any:
        is_percent = given.strip().endswith("%")
        try:
            number = float(given.strip().removesuffix("%"))
        except ValueError:
            number = math.nan
        most = self.most_percent if is_percent else math.inf
        if not (math.isfinite(number) and 0 <= number <= most):
            raise InputError(
                f"{flag} is {quoted([given])}, but must be a number or a percentage from 0, such "
                f"as {self.typed_example}."
            )
        return round(number / 100, 12) if is_percent else number

    def shown(self, value: float) -> str:
        return f"{100 * value:.10g}%"


@dataclass(frozen=True)
class Share(Percentage):
    """A percentage that is at most 100%."""

    least: float = 0
    example: str = "a share, such as 0.6"
    typed_example: str = "0.355 or 35.5%, up to 100%"
    most_percent: ClassVar[float] = 100

    def check(self, name: str, value: Any) -> None:
        check_share(name, value)

    def flag_arguments(self) -> dict[str, Any]:
        return {"metavar": "S"}


@dataclass(frozen=True)
class PeopleOrShare(Percentage):
    """A number of people, or under 1, a share of everyone."""

    least: float = 0
    example: str = "a share or people, as 0.05 or 300"
    typed_example: str = "300 or 5%, up to 100%"
    most_percent: ClassVar[float] = 100

    def flag_arguments(self) -> dict[str, Any]:
        return {"metavar": "N"}

    def parse(self, flag: str, given: str) -> float | None:
        value = super().parse(flag, given)
        if value == 1 and "%" in given:  # everyone, which is no limit; 1 would be one person
            return None
        return value

    def shown(self, value: float) -> str:
        return super().shown(value) if value < 1 else f"{value:.10g}"


@dataclass(frozen=True, eq=False)
class Choice(Kind):
    """One of a few names. `labels` gives the words that a reader sees for each."""

    labels: Mapping[str, str]
    first_in_menu: str = ""  # where the dashboard offers another first than `labels` does

    def check(self, name: str, value: Any) -> None:
        check_choice(name, value, self.labels)

    def flag_arguments(self) -> dict[str, Any]:
        return {"choices": tuple(self.labels)}

    def shown(self, value: str) -> str:
        return self.labels[value]

    @property
    def menu(self) -> dict[str, str]:
        """The labels in the dashboard's order."""
        names = sorted(self.labels, key=lambda name: name != self.first_in_menu)
        return {name: self.labels[name] for name in names}


@dataclass(frozen=True)
class Text(Kind):
    described: str = "text"  # ends the message for a bad value
    metavar: str = "NAME"

    def check(self, name: str, value: Any) -> None:
        check_type(name, value, (str,), self.described)

    def flag_arguments(self) -> dict[str, Any]:
        return {"metavar": self.metavar}


@dataclass(frozen=True)
class Column(Text):
    """The name of a column: of the main table, unless the option's help says otherwise."""

    described: str = "a column name"
    metavar: str = "COLUMN"


@dataclass(frozen=True)
class Names(Kind):
    """A list of texts."""

    described: str
    unset = ()

    def check(self, name: str, value: Any) -> None:
        if not isinstance(value, tuple) or not all(isinstance(entry, str) for entry in value):
            raise InputError(f"{name} is {value!r}, but must be a list of {self.described}.")

    def flag_arguments(self) -> dict[str, Any]:
        return {"metavar": "A,B"}

    def parse(self, flag: str, given: str) -> tuple[str, ...]:
        return split_names(given)

    def shown(self, value: tuple[str, ...]) -> str:
        return ", ".join(value)


@dataclass(frozen=True)
class Columns(Names):
    """A list of columns of the main table."""

    described: str = "column names"


@dataclass(frozen=True, eq=False)
class Special(Kind):
    """A value like no other option's. The front ends have code of their own for it."""

    checker: Callable[[str, Any], object] | None = None
    arguments: Mapping[str, Any] = field(default_factory=dict)  # for argparse
    show: Callable[[Any], str] = str

    def check(self, name: str, value: Any) -> None:
        if self.checker:
            self.checker(name, value)

    def flag_arguments(self) -> dict[str, Any]:
        return dict(self.arguments)

    def shown(self, value: Any) -> str:
        return self.show(value)


def split_names(text: str) -> tuple[str, ...]:
    """The names in a comma-separated list. A name that holds a comma goes in double quotes."""
    one_line = " ".join(text.splitlines())
    names = next(csv.reader([one_line], skipinitialspace=True), [])
    return tuple(name for name in names if name.strip())


def as_flag(name: str, value: str | Sequence[str]) -> str:
    """The flag that sets `name` to a text or a list of names, quoted for a shell."""
    if not isinstance(value, str):
        value = ",".join(_quoted_if_needed(entry) for entry in value)
    return f"--{name} {shlex.quote(value)}"


def _quoted_if_needed(entry: str) -> str:
    if "," not in entry:
        return entry
    return '"' + entry.replace('"', '""') + '"'


def check_pairs(name: str, value: object, first: type, described: str) -> None:
    """Refuse all but a list of pairs, each of a value of the type `first` and a text."""

    def is_pair(entry: object) -> bool:
        return isinstance(entry, tuple) and [type(part) for part in entry] == [first, str]

    if not isinstance(value, tuple) or not all(is_pair(entry) for entry in value):
        shown = shorten(repr(value), 80)
        raise InputError(f"{name} is {shown}, but must be a list of pairs of {described}.")
