"""Numbers such as 999 and -9 that probably stand for "no answer". They are named, never dropped."""

import re

import numpy as np

from kfc_core.model.arrays import Floats, Ints
from kfc_core.model.statements import about
from kfc_core.notices import Notice, Remedy, counted, listing
from kfc_core.preparing.choices import Preparation, as_flag
from kfc_core.reading.columns import Column

# 99, 998, 9997, 999.9, 888, 77 and their negatives; -1 to -9; and 7 to 9 on a short scale.
CODE = re.compile(r"-?(9+[6-9](\.9+)?|9|8+|7+)|-(66+|55+|[1-9])|-?9\.99+")
NEIGHBOURS = 10  # the distinct values next to a code, which show what spacing is usual there
WIDE_GAP = 5  # times that spacing
PILE = 5  # rows; fewer are a code only if they lie very far off


def likely_code_notices(column: Column, choices: Preparation) -> list[Notice]:
    codes = likely_codes(column.numbers) if column.numbers is not None else {}
    if not codes:
        return []
    entries = [f"{column.name}={code}" for code in codes]
    held = listing(f"{code} in {counted(count, 'row')}" for code, count in codes.items())
    remedy = Remedy(
        f"Treat {listing(codes)} as no value",
        {"missing": (*choices.missing, *entries)},
        " ".join(as_flag("missing", entry) for entry in entries),
    )
    doubt = (
        "apart from its other values. That may be a code, as for “no answer”, but it was used like "
        "any other value."
    )
    instead = f"“{column.name}” has a value {doubt}"
    said = about(f"“{column.name}” has {held}, {doubt}", rows=codes.values(), instead=instead)
    return [Notice(said, "", remedy)]


def likely_codes(numbers: Floats) -> dict[str, int]:
    """Each code with its count: they look like codes, repeat, and lie apart from the rest."""
    numbers = numbers[np.isfinite(numbers)]
    if not len(numbers) or not (_is_codelike(numbers.min()) or _is_codelike(numbers.max())):
        return {}
    values, counts = np.unique(numbers, return_counts=True)
    high = _at_the_end(values, counts)
    rest = len(values) - high
    low = _at_the_end(values[:rest][::-1], counts[:rest][::-1])
    if low and not high:  # the low codes may have hidden how narrow the rest is
        high = _at_the_end(values[low:], counts[low:])
    found = (*range(low), *range(len(values) - high, len(values)))
    return {_written(values[place]): int(counts[place]) for place in found}


def _written(value: float) -> str:
    return f"{value:.15g}"


def _is_codelike(value: float) -> bool:
    return bool(CODE.fullmatch(_written(value)))


def _at_the_end(values: Floats, counts: Ints) -> int:
    """How many of the last distinct values are codes. They are sorted, up or down."""
    run = 0
    while run < len(values) - 2 and _is_codelike(values[-1 - run]):
        run += 1
    for size in range(run, 0, -1):
        if _lie_apart(values[-size:], int(counts[-size:].max()), values[:-size]):
            return size
    return 0


def _lie_apart(codes: Floats, repeats: int, rest: Floats) -> bool:
    near = rest[-NEIGHBOURS:]
    if repeats < 2 or (len(near) > 3 and (near % 10 == 9).mean() > 0.5):  # prices: 799, 899, 999
        return False
    gap, spacing = abs(codes[0] - rest[-1]), np.abs(np.diff(near)).max()
    if codes.max() < 0 <= rest.min() and gap > 2 and (codes.min() <= -7 or repeats >= PILE):
        # Nothing else is negative, and this is no scale such as -9, -3, 0, 3, 9.
        return bool(gap > 2 * spacing or rest.max() > -2 * codes.min())
    if 0 < codes.max() <= 9:
        return bool(codes[-1] == 9 > rest[-1] and repeats >= PILE and spacing == 1 and gap >= 3)
    far = gap > abs(rest[-1] - rest[0]) and gap > 2 * spacing
    return bool(far or (repeats >= PILE and gap > WIDE_GAP * spacing))
