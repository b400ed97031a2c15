"""Reading numbers as people write them: 1,234.5 or 1.234,5, $12, 12%, (12) and the like."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from kfc_core.model.arrays import Bools, Floats
from kfc_core.reading.arrow import to_mask

# The cells that mean "no value", in lower case. "None" is absent on purpose: it is a real answer,
# to a question on religion for one.
MISSING = (
    "",
    "na",
    "n/a",
    "n.a.",
    "#n/a",
    "<na>",
    "nan",
    "null",
    "?",
    "-",
    "--",
    "–",
    "—",
    ".",
    "..",
)
LONGEST_NUMBER = 400  # bytes
CURRENCY = r"(?:[A-Z]{0,2}\p{Sc}|USD|EUR|GBP|CHF|CAD|AUD|JPY|INR|SEK|NOK|DKK|PLN|kr\.?|zł|Kč)"


class Notation:
    """One way to write numbers: a decimal mark, and the marks that may stand between thousands."""

    def __init__(self, decimal: str, thousands: str) -> None:
        self._decimal = decimal
        self._thousands = thousands
        # Groups of two digits may come before those of three, as in India's 12,34,567.
        grouped = rf"[1-9]\d{{0,2}}(?:[{thousands}]\d\d)*(?:[{thousands}]\d{{3}})+"
        digits = rf"(?:(?:\d+|{grouped})(?:[{decimal}]\d*)?|[{decimal}]\d+)"
        self._pattern = rf"^-?(?:{digits}(?:[eE][+-]?\d+)?|(?i:inf|infinity))$"

    def read(self, text: pa.Array) -> Floats:
        """The number in each cell, or NaN where a cell is not written in this way."""
        text = pc.if_else(pc.match_substring_regex(text, self._pattern), text, None)
        for mark in self._thousands:
            text = pc.replace_substring(text, mark, "")
        text = pc.replace_substring(text, self._decimal, ".")
        return text.cast(pa.float64()).to_numpy(zero_copy_only=False)


WITH_POINT = Notation(decimal=".", thousands=", '")
WITH_COMMA = Notation(decimal=",", thousands=". '")


@dataclass(frozen=True, eq=False)
class Readings:
    """Some cells read twice: with a decimal point and with a decimal comma."""

    point: Floats  # NaN where a cell cannot be read in this way
    comma: Floats  # likewise
    currencies: tuple[str, ...] = ()  # the signs of currencies that were removed
    percents: int = 0  # how many cells had a % sign

    @property
    def readable(self) -> Bools:
        """Which cells are numbers in at least one of the two ways."""
        return ~(np.isnan(self.point) & np.isnan(self.comma))

    @property
    def ambiguous(self) -> Bools:
        """Which cells are a different number in each way, as 1,234 and 1.234 are."""
        return ~np.isnan(self.point) & ~np.isnan(self.comma) & (self.point != self.comma)

    @property
    def votes(self) -> dict[str, int]:
        """For each decimal mark, how many cells can be read only with that mark."""
        no_point, no_comma = np.isnan(self.point), np.isnan(self.comma)
        return {
            "point": int((no_comma & ~no_point).sum()),
            "comma": int((no_point & ~no_comma).sum()),
        }

    def only(self, mark: str) -> Floats:
        """The numbers under one decimal mark, "point" or "comma"."""
        return self.comma if mark == "comma" else self.point

    def preferring(self, mark: str) -> Floats:
        """The numbers under one decimal mark, and under the other where that one does not fit."""
        preferred = self.only(mark)
        other = self.point if mark == "comma" else self.comma
        if preferred is other:  # whole numbers, which were read only once
            return preferred
        return np.where(np.isnan(preferred), other, preferred)


def trim(text: pa.Array) -> pa.Array:
    return pc.utf8_trim_whitespace(text)


def without_long_notes(text: pa.Array) -> pa.Array:
    """The cells, with the word "note" in place of each very long one.

    Such a cell is neither a number nor a gap, and each test for those would copy it.
    """
    is_long = pc.greater(pc.binary_length(text), LONGEST_NUMBER)
    return pc.if_else(is_long, "note", text) if pc.any(is_long).as_py() else text


def is_missing(text: pa.Array) -> Bools:
    """Which of these trimmed cells are empty, or say that they have no value."""
    return to_mask(pc.is_in(pc.ascii_lower(text), pa.array(MISSING)))


def read_numbers(text: pa.Array) -> Readings:
    """Read trimmed cells as numbers, under both decimal marks."""
    text = without_long_notes(text)
    if pc.all(pc.ascii_is_decimal(text)).as_py():
        whole = text.cast(pa.float64()).to_numpy(zero_copy_only=False, writable=True)
        return Readings(whole, whole)
    if not pc.all(pc.string_is_ascii(text)).as_py():
        text = _with_ascii_signs(text)
    currencies: tuple[str, ...] = ()
    percents = 0
    is_more_than_a_number = pc.match_substring_regex(text, r"[^0-9.,eE-]|-$")
    if pc.any(is_more_than_a_number).as_py():
        currencies = _currencies_in(text)
        percents = int(to_mask(pc.match_substring(text, "%")).sum())
        if currencies:
            text = _without_currency(text)
        if percents:
            text = _replace(text, r" *%(\)?)$", r"\1")
        text = _with_sign_in_front(text)
    return Readings(WITH_POINT.read(text), WITH_COMMA.read(text), currencies, percents)


def read_plain_numbers(text: pa.Array, missing: Bools) -> Floats | None:
    """Quickly read a column of numbers that a program wrote. None if any cell needs more care."""
    try:
        values = pc.if_else(pa.array(missing), None, text).cast(pa.float64())
    except pa.ArrowInvalid:
        return None
    return values.to_numpy(zero_copy_only=False)


def _with_ascii_signs(text: pa.Array) -> pa.Array:
    text = pc.utf8_normalize(text, "NFKC")  # full-width digits and no-break spaces
    text = _replace(text, "[−–]", "-")
    text = _replace(text, "’", "'")
    return _replace(text, "∞", "inf")


def _currencies_in(text: pa.Array) -> tuple[str, ...]:
    signs = pc.extract_regex(text, f"(?P<sign>{CURRENCY})").drop_null().field("sign")
    return tuple(sorted(signs.unique().to_pylist()))


def _without_currency(text: pa.Array) -> pa.Array:
    """The cells without a currency before or after the digits. A sign or a bracket stays."""
    text = _replace(text, rf"^([-+(]?) *{CURRENCY} *", r"\1")
    return _replace(text, rf" *{CURRENCY}([-)]?)$", r"\1")


def _with_sign_in_front(text: pa.Array) -> pa.Array:
    """The cells with "(12)", "12-" and "- 12" written as "-12", and "+12" as "12"."""
    if not pc.any(pc.match_substring_regex(text, r"^[(+]|^- |-$")).as_py():
        return text
    text = _replace(text, r"^\( *([^-].*?) *\)$|^([^-].*)-$|^- +(.*)$", r"-\1\2\3")
    return _replace(text, r"^\+", "")


def _replace(text: pa.Array, pattern: str, replacement: str) -> pa.Array:
    return pc.replace_substring_regex(text, pattern, replacement)
