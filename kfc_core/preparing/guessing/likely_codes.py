"""Numbers such as 999 and -9 that probably stand for "no answer". They are named, never dropped."""

import re

import numpy as np

from kfc_core.model.arrays import Floats, Ints
from kfc_core.model.statements import about
from kfc_core.notices import Notice, Remedy, counted, listing
from kfc_core.options.kinds import as_flag
from kfc_core.preparing.choices import Preparation
from kfc_core.reading.columns import Column

# 99, 998, 9997, 999.9, 888, 77 and their negatives; -1 to -9; and 7 to 9 on a short scale.
CODE = re.compile(r"-?(9+[6-9](\.9+)?|9|8+|7+)|-(66+|55+|[1-9])|-?9\.99+")
NEAREST_VALUES = 10  # this many distinct values next to a code show what spacing is usual there
WIDE_GAP = 5  # times that spacing
PILE = 5  # rows; fewer are a code only if they lie very far off


def likely_code_notices(column: Column, choices: Preparation) -> list[Notice]:
    codes = likely_codes(column.numbers) if column.numbers is not None else {}
    if not codes:
        return []
    entries = [f"{column.name}={code}" for code in codes]
    remedy = Remedy(
        f"Treat {listing(codes)} as no value",
        {"missing": (*choices.missing, *entries)},
        " ".join(as_flag("missing", entry) for entry in entries),
    )
    codes_and_rows = listing(f"{code} in {counted(count, 'row')}" for code, count in codes.items())
    ending = (
        "apart from its other values. That may be a code, as for “no answer”, but it was used like "
        "any other value."
    )
    warning = about(
        f"“{column.name}” has {codes_and_rows}, {ending}",
        rows=codes.values(),
        instead=f"“{column.name}” has a value {ending}",
    )
    return [Notice(warning, remedy=remedy)]


def likely_codes(numbers: Floats) -> dict[str, int]:
    """The values that look like codes, repeat, and lie apart from the rest; with their counts."""
    numbers = numbers[np.isfinite(numbers)]
    if not len(numbers) or not (_is_codelike(numbers.min()) or _is_codelike(numbers.max())):
        return {}
    values, counts = np.unique(numbers, return_counts=True)
    high_codes = _codes_at_the_end(values, counts)
    rest = len(values) - high_codes
    low_codes = _codes_at_the_end(values[:rest][::-1], counts[:rest][::-1])
    if low_codes and not high_codes:  # the low codes may have hidden how narrow the rest is
        high_codes = _codes_at_the_end(values[low_codes:], counts[low_codes:])
    places = [*range(low_codes), *range(len(values) - high_codes, len(values))]
    return {_written(values[place]): int(counts[place]) for place in places}


def _written(value: float) -> str:
    return f"{value:.15g}"


def _is_codelike(value: float) -> bool:
    return bool(CODE.fullmatch(_written(value)))


def _codes_at_the_end(values: Floats, counts: Ints) -> int:
    """How many of the last of these distinct values are codes. They are sorted, up or down."""
    codelike = 0
    while codelike < len(values) - 2 and _is_codelike(values[-1 - codelike]):
        codelike += 1
    for size in range(codelike, 0, -1):
        if _lie_apart(values[-size:], int(counts[-size:].max()), values[:-size]):
            return size
    return 0


def _lie_apart(codes: Floats, repeats: int, rest: Floats) -> bool:
    """Whether `codes` stand off from the `rest` before them. The commonest is in `repeats` rows."""
    nearest = rest[-NEAREST_VALUES:]
    are_prices = len(nearest) > 3 and (nearest % 10 == 9).mean() > 0.5  # 799, 899, 999
    if repeats < 2 or are_prices:
        return False
    gap = abs(codes[0] - rest[-1])
    spacing = np.abs(np.diff(nearest)).max()
    is_a_pile = repeats >= PILE

    are_the_only_negatives = codes.max() < 0 <= rest.min()
    if are_the_only_negatives and gap > 2 and (codes.min() <= -7 or is_a_pile):
        # They are codes, unless the values make a scale such as -9, -3, 0, 3, 9.
        return bool(gap > 2 * spacing or rest.max() > -2 * codes.min())
    are_single_digits = 0 < codes.max() <= 9
    if are_single_digits:  # as 9 is on a scale from 1 to 5
        return bool(codes[-1] == 9 > rest[-1] and is_a_pile and spacing == 1 and gap >= 3)
    span_of_rest = abs(rest[-1] - rest[0])
    are_far_off = gap > span_of_rest and gap > 2 * spacing
    return bool(are_far_off or (is_a_pile and gap > WIDE_GAP * spacing))
