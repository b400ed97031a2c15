"""Things that the user must be told, some with a change of settings that mends them."""

import math
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from kfc_core.errors import InputError, KFCError


@dataclass(frozen=True)
class Remedy:
    label: str
    changes: Mapping[str, Any]  # fields of Settings
    flag: str  # the same on the command line


@dataclass(frozen=True)
class Notice:
    """A warning. The report withholds one whose text has a number or a row's id, unless that text
    says whom it rests on: see `kfc_core.model.statements`."""

    text: str
    detail: str = ""  # quotes single rows, so a report leaves it out unless asked
    remedy: Remedy | None = None
    denial: Remedy | None = field(default=None, kw_only=True)  # for a guess that may be wrong

    def __str__(self) -> str:
        return f"{self.text} {self.detail}".strip()


class FixableError(InputError):
    other_remedies: tuple[Remedy, ...] = ()  # each would do as well

    def __init__(self, message: str, remedy: Remedy | None = None) -> None:
        super().__init__(message)
        self.remedy = remedy


@contextmanager
def kept_with_errors(notices: Iterable[Notice]) -> Iterator[None]:
    """An error raised inside carries these notices, as they stand at that moment."""
    try:
        yield
    except KFCError as error:
        error.notices = tuple({str(n): n for n in (*notices, *error.notices)}.values())
        raise


def listing(items: Iterable[object], most: int = 4, last: str = "and") -> str:
    """'a, b and c', or 'a, b, c, d and 7 more'."""
    words = [str(item) for item in items]
    if len(words) > most:
        words = [*words[:most], f"{len(words) - most:,} more"]
    return f" {last} ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def quoted(items: Iterable[object], most: int = 4) -> str:
    return listing((f"“{shorten(str(item), 60)}”" for item in items), most)


def shorten(text: str, width: int) -> str:
    return text if len(text) <= width else text[: width - 1] + "…"


def counted(number: int, one: str, many: str = "") -> str:
    return f"1 {one}" if number == 1 else f"{number:,} {many or one + 's'}"


def to_decimals(value: float, decimals: int, way: Callable[[float], int]) -> float:
    """Rounded that way, unless it is there already but for noise."""
    scale = 10.0 ** min(decimals, 300)
    return round(way(round(float(value) * scale, 9)) / scale, decimals)


def people_text(number: float, way: Callable[[float], int] = round) -> str:
    """People can be fractions where rows carry weights. A bound is rounded so that it holds."""
    decimals = 1 - math.floor(math.log10(abs(number))) if 0 < abs(number) < 1 else 1
    shown = to_decimals(number, decimals, way)
    return counted(int(shown), "person", "people") if shown == int(shown) else f"{shown:,} people"


def first_rows(shown: int, total: int, one: str = "row", many: str = "rows") -> str:
    return (
        f"The first {shown:,} of {total:,} {many}"
        if shown < total
        else f"The {counted(total, one, many)}"
    )


def figure(value: float) -> str:
    """A number for a sentence: about three digits, and no exponent in the usual range."""
    if value != 0 and not 1e-4 <= abs(value) < 1e12:
        return f"{value:.3g}"
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


def percent(share: float) -> str:
    if 0 < abs(share) < 0.0005:
        return "under 0.1%"
    shown = f"{share:,.1%}".replace(".0%", "%")
    return "over 99.9%" if shown == "100%" and share < 1 - 1e-14 else shown


def rounded_down(bound: float) -> float:
    """To the digits that `figure` shows, so that a lower bound above 0 stays true as printed."""
    decimals = 2 - math.floor(math.log10(bound))
    return to_decimals(bound, max(decimals, 0) if bound < 1e12 else decimals, math.floor)


def told_apart(
    first: float, second: float, show: Callable[[float], str] = figure, kind: str = "f"
) -> tuple[str, str]:
    """Two numbers, with as many decimals as it takes to see a difference that is not noise."""
    shown = show(first), show(second)
    for decimals in range(2 if kind == "%" else 4, 13):
        if shown[0] == shown[1] and abs(first - second) > 1e-12:
            shown = f"{first:,.{decimals}{kind}}", f"{second:,.{decimals}{kind}}"
    return shown


def percents(first: float, second: float) -> tuple[str, str]:
    return told_apart(first, second, percent, "%")


def head_counts(first: float, second: float) -> tuple[str, str]:
    """Two numbers of people, without the word. They are rounded down, so "at least" holds."""
    return told_apart(first, second, lambda people: people_text(people, math.floor).split()[0])


def increase(after: float, before: float) -> float:
    """As a share of `before`; infinite when something grows from nothing."""
    return after / before - 1 if before > 0 else (math.inf if after > 0 else 0.0)


def without_flags(message: str) -> str:
    """A message without the names that only Python and the command line use."""
    message = re.sub(r" \((?:\w+, )*(?:--[a-z-]+|n_clusters)(?:, --[a-z-]+)*\)", "", message)
    return re.sub(r"(?:, or|,| or) --[a-z-]+(?=\))", "", message)
