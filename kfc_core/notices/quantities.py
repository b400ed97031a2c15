"""Numbers as a sentence shows them, rounded so that the sentence stays true."""

import math
from collections.abc import Callable

from kfc_core.notices.phrases import counted

Rounding = Callable[[float], int]  # round, math.floor or math.ceil

LARGEST_PLAIN = 1e12  # from here on, a figure is written with an exponent
NOISE = 1e-12  # a smaller difference comes from floating-point arithmetic
MOST_DECIMALS = 12


def to_decimals(value: float, decimals: int, way: Rounding) -> float:
    """The value rounded in the given way, unless only noise keeps it from being round already."""
    scale = 10.0 ** min(decimals, 300)  # a float overflows a little above that
    without_noise = round(float(value) * scale, 9)
    return round(way(without_noise) / scale, decimals)


def people_text(number: float, way: Rounding = round) -> str:
    """A number of people, such as '1 person' or '2.5 people'.

    People can be fractions where rows carry weights. For a bound, pass the `way` of rounding that
    keeps the bound true.
    """
    decimals = 1
    if 0 < abs(number) < 1:  # two significant digits
        decimals = 1 - math.floor(math.log10(abs(number)))
    shown = to_decimals(number, decimals, way)
    if shown == int(shown):
        return counted(int(shown), "person", "people")
    return f"{shown:,} people"


def figure(value: float) -> str:
    """A number for a sentence: about three digits, and no exponent in the usual range."""
    if 100 <= abs(value) < LARGEST_PLAIN:
        return f"{value:,.0f}"
    return f"{value:.3g}"


def percent(share: float) -> str:
    """A share as a percentage. Rounding never makes it read as none or as all."""
    if 0 < abs(share) < 0.0005:
        return "under 0.1%"
    shown = f"{share:,.1%}".replace(".0%", "%")
    if shown == "100%" and share < 1 - 1e-14:
        return "over 99.9%"
    return shown


def rounded_down(bound: float) -> float:
    """A lower bound above 0, cut to the digits that `figure` shows, so that it holds as printed."""
    decimals = 2 - math.floor(math.log10(bound))
    if bound < LARGEST_PLAIN:  # all of its whole digits are shown
        decimals = max(decimals, 0)
    return to_decimals(bound, decimals, math.floor)


def told_apart(
    first: float, second: float, show: Callable[[float], str] = figure, kind: str = "f"
) -> tuple[str, str]:
    """Two numbers, with as many decimals as it takes to see a difference that is not noise.

    `show` writes them where that is enough. Else `kind` is the type of format: "f" or "%".
    """
    shown = show(first), show(second)
    really_differ = abs(first - second) > NOISE
    fewest_decimals = 2 if kind == "%" else 4
    for decimals in range(fewest_decimals, MOST_DECIMALS + 1):
        if shown[0] != shown[1] or not really_differ:
            break
        shown = f"{first:,.{decimals}{kind}}", f"{second:,.{decimals}{kind}}"
    return shown


def percents(first: float, second: float) -> tuple[str, str]:
    """Two shares as percentages, with enough decimals to tell them apart."""
    return told_apart(first, second, percent, "%")


def head_counts(first: float, second: float) -> tuple[str, str]:
    """Two numbers of people, without the word. They are rounded down, so "at least" holds."""

    def bare_number(people: float) -> str:
        return people_text(people, math.floor).split()[0]

    return told_apart(first, second, bare_number)


def increase(after: float, before: float) -> float:
    """The growth as a share of `before`. It is infinite when something grows from nothing."""
    if before > 0:
        return after / before - 1
    return math.inf if after > 0 else 0.0
