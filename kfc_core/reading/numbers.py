"""Reading numbers as people write them."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from kfc_core.model.arrays import Bools, Floats

# "None" is absent on purpose: it is a real answer, to religion for one.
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


def _pattern(decimal: str, thousands: str) -> str:
    grouped = rf"[1-9]\d{{0,2}}(?:[{thousands}]\d\d)*(?:[{thousands}]\d{{3}})+"
    digits = rf"(?:(?:\d+|{grouped})(?:[{decimal}]\d*)?|[{decimal}]\d+)"
    return rf"^-?(?:{digits}(?:[eE][+-]?\d+)?|(?i:inf|infinity))$"


WITH_POINT, WITH_COMMA = _pattern(".", ", '"), _pattern(",", ". '")


@dataclass(frozen=True, eq=False)
class Readings:
    """Cells read under both conventions: NaN where one does not fit."""

    point: Floats
    comma: Floats
    currencies: tuple[str, ...] = ()
    percents: int = 0

    @property
    def readable(self) -> Bools:
        return ~(np.isnan(self.point) & np.isnan(self.comma))

    @property
    def ambiguous(self) -> Bools:
        """Cells such as 1,234 and 1.234."""
        return ~np.isnan(self.point) & ~np.isnan(self.comma) & (self.point != self.comma)

    @property
    def votes(self) -> dict[str, int]:
        """How many cells fit only one convention."""
        no_point, no_comma = np.isnan(self.point), np.isnan(self.comma)
        return {
            "point": int((no_comma & ~no_point).sum()),
            "comma": int((no_point & ~no_comma).sum()),
        }


def trim(text: pa.Array) -> pa.Array:
    return pc.utf8_trim_whitespace(text)


def without_long_notes(text: pa.Array) -> pa.Array:
    """They are neither numbers nor gaps, and each test for those would copy them."""
    long = pc.greater(pc.binary_length(text), LONGEST_NUMBER)
    return pc.if_else(long, "note", text) if pc.any(long).as_py() else text


def is_missing(text: pa.Array) -> Bools:
    return _flags(pc.is_in(pc.ascii_lower(text), pa.array(MISSING)))


def read_numbers(text: pa.Array) -> Readings:
    """`text` is trimmed."""
    text = without_long_notes(text)
    if pc.all(pc.ascii_is_decimal(text)).as_py():
        whole = text.cast(pa.float64()).to_numpy(zero_copy_only=False, writable=True)
        return Readings(whole, whole)
    if not pc.all(pc.string_is_ascii(text)).as_py():
        text = pc.utf8_normalize(text, "NFKC")  # full-width digits and no-break spaces
        text = _swap(_swap(_swap(text, "[−–]", "-"), "’", "'"), "∞", "inf")
    currencies: tuple[str, ...] = ()
    percents = 0
    dressed = pc.match_substring_regex(text, r"[^0-9.,eE-]|-$")
    if pc.any(dressed).as_py():
        signs = pc.extract_regex(text, f"(?P<sign>{CURRENCY})").drop_null().field("sign")
        currencies = tuple(sorted(signs.unique().to_pylist()))
        percents = int(_flags(pc.match_substring(text, "%")).sum())
        if currencies:
            text = _swap(text, rf"^([-+(]?) *{CURRENCY} *", r"\1")
            text = _swap(text, rf" *{CURRENCY}([-)]?)$", r"\1")
        if percents:
            text = _swap(text, r" *%(\)?)$", r"\1")
        if pc.any(pc.match_substring_regex(text, r"^[(+]|^- |-$")).as_py():
            text = _swap(text, r"^\( *([^-].*?) *\)$|^([^-].*)-$|^- +(.*)$", r"-\1\2\3")
            text = _swap(text, r"^\+", "")
    point = _cast(text, WITH_POINT, ", '", ".")
    return Readings(point, _cast(text, WITH_COMMA, ". '", ","), currencies, percents)


def read_plain_numbers(text: pa.Array, missing: Bools) -> Floats | None:
    """The quick way, for a column that a program wrote. None if any cell needs more care."""
    try:
        values = pc.if_else(pa.array(missing), None, text).cast(pa.float64())
    except pa.ArrowInvalid:
        return None
    return values.to_numpy(zero_copy_only=False)


def _cast(text: pa.Array, pattern: str, thousands: str, decimal: str) -> Floats:
    text = pc.if_else(pc.match_substring_regex(text, pattern), text, None)
    for mark in thousands:
        text = pc.replace_substring(text, mark, "")
    return (
        pc.replace_substring(text, decimal, ".").cast(pa.float64()).to_numpy(zero_copy_only=False)
    )


def _swap(text: pa.Array, pattern: str, replacement: str) -> pa.Array:
    return pc.replace_substring_regex(text, pattern, replacement)


def _flags(array: pa.Array) -> Bools:
    return array.to_numpy(zero_copy_only=False)
