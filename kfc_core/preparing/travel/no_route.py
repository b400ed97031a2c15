"""Costs that are no costs: routing engines' codes for no route, and zeros."""

import numpy as np

from kfc_core.errors import InputError
from kfc_core.model.arrays import Floats
from kfc_core.notices import Notice, counted, figure, listing, quoted
from kfc_core.preparing.joining.ids import Ids

MAX_COST = 1e12
NINES = 10.0 ** np.arange(3, 13) - 1
# The largest whole numbers of a computer; also in tenths, minutes, hours and thousands.
LARGEST = np.outer([2**31 - 1, 2**32 - 1], [1, 1 / 10, 1 / 60, 1 / 600, 1 / 1000, 1 / 3600]).ravel()
KNOWN_CODES = np.r_[NINES, NINES + 0.9, NINES + 0.99, LARGEST, 2**15 - 1, 2**16 - 1]
# Times the longest other trip, since one of 999 seconds can be real: once, and for several.
APART, NEAR = 3, 1.1
FAR_APART = 50  # for a value that is no known code


def without_codes(costs: Floats, lines: int, file: str, notices: list[Notice]) -> Floats:
    """With NaN for each code. Cost number i is from row i % `lines` of the file."""
    values = np.unique(costs[np.isfinite(costs)])
    is_code = (values > MAX_COST) | np.isin(values, [-1, *-NINES])
    for place in np.flatnonzero(~is_code)[::-1][:3]:
        longest = values[place - 1] if place else 0
        is_known = _is_known(values[place])
        is_often = (costs == values[place]).sum() > 1 and place > 4
        times = (NEAR if is_often else APART) if is_known else FAR_APART if is_often else np.inf
        is_code[place] = 0 < longest < values[place] / times or (is_known and values[place] > 1e8)
    if len(codes := values[is_code]):
        is_coded = np.isin(costs, codes)
        said = (
            f"{file} has {listing(f'{code:.12g}' for code in codes)} for "
            f"{counted(int(is_coded.sum()), 'trip')}. That was read as a routing program's code "
            "for “no route”, so those trips are forbidden."
        )
        rows = np.unique(np.flatnonzero(is_coded) % lines)
        notices.append(Notice(said, f"See row {listing(rows + 1)}."))
        costs, values = np.where(is_coded, np.nan, costs), values[~is_code]
    if len(values) and values[0] < 0:
        row = np.argmax(costs == values[0]) % lines + 1
        raise InputError(
            f"{file} has the cost {values[0]:.12g} in row {row}, but a cost cannot be negative. "
            "Correct it, or leave it empty to forbid that trip."
        )
    if len(values) > 5 and values[-1] > (NEAR if _is_known(values[-1]) else FAR_APART) * values[-2]:
        said = f"The longest trip in {file} is {figure(values[-1])}, and the next longest only"
        notices.append(Notice(f"{said} {figure(values[-2])}. If it means “no route”, empty it."))
    return costs


def _is_known(value: float) -> bool:
    return bool(np.isclose(value, KNOWN_CODES, 1e-7, 0.01).any())


def zero_notices(costs: Floats, sites: list[str], ids: Ids, file: str) -> list[Notice]:
    """`costs` is sites x rows. A place that is off an engine's map gets 0 for every trip."""
    is_zero, is_trip = costs == 0, np.isfinite(costs) & (costs > 0)
    if not is_trip.any() and is_zero.sum() > is_zero.any(axis=0).sum():
        raise InputError(
            f"Every cost in {file} is 0, so no site is nearer than another. A routing program "
            "gives that for places off its map, as when latitude and longitude are swapped. Make "
            "the table again."
        )
    rows, ends = (np.flatnonzero((is_zero.sum(a) > 1) & ~is_trip.any(a)) for a in (0, 1))
    places = {"from": ("row", ids.at(rows)), "to": ("site", [sites[site] for site in ends])}
    return [
        Notice(
            f"In {file}, every trip {way} {counted(len(names), kind)} costs 0, as for a place off "
            "the routing program's map. Those costs were used.",
            f"See {quoted(names)}.",
        )
        for way, (kind, names) in places.items()
        if names
    ]
