"""Costs that are no costs: routing engines' codes for no route, and zeros."""

import numpy as np

from kfc_core.errors import InputError
from kfc_core.model.arrays import Floats
from kfc_core.notices import Notice, counted, figure, listing, quoted
from kfc_core.preparing.joining.ids import Ids

MAX_COST = 1e12
NINES = 10.0 ** np.arange(3, 13) - 1  # 999, 9999 and so on
# The largest whole numbers of a computer; also in tenths, minutes, hours and thousands.
LARGEST = np.outer([2**31 - 1, 2**32 - 1], [1, 1 / 10, 1 / 60, 1 / 600, 1 / 1000, 1 / 3600]).ravel()
KNOWN_CODES = np.r_[NINES, NINES + 0.9, NINES + 0.99, LARGEST, 2**15 - 1, 2**16 - 1]
SURELY_A_CODE = 1e8  # a known code above this is no real trip, whatever the others are
MOST_CODES = 3  # only this many of the largest values are suspected

# A trip of 999 seconds can be real, so a code must be this many times the next longest trip:
KNOWN_AND_REPEATED = 1.1
KNOWN_BUT_SINGLE = 3
REPEATED_BUT_UNKNOWN = 50


def without_codes(costs: Floats, lines: int, file: str, notices: list[Notice]) -> Floats:
    """The costs, with NaN for each code. Cost number i is from line i % `lines` of the file."""
    values = np.unique(costs[np.isfinite(costs)])
    is_code = (values > MAX_COST) | np.isin(values, [-1, *-NINES])
    for place in np.flatnonzero(~is_code)[::-1][:MOST_CODES]:
        is_code[place] = _stands_apart(values, place, costs)
    if is_code.any():
        codes = values[is_code]
        is_coded = np.isin(costs, codes)
        warning = (
            f"{file} has {listing(f'{code:.12g}' for code in codes)} for "
            f"{counted(int(is_coded.sum()), 'trip')}. That was read as a routing program's code "
            "for “no route”, so those trips are forbidden."
        )
        coded_lines = np.unique(np.flatnonzero(is_coded) % lines)
        notices.append(Notice(warning, f"See row {listing(coded_lines + 1)}."))
        costs = np.where(is_coded, np.nan, costs)
        values = values[~is_code]
    if len(values) and values[0] < 0:
        line = np.argmax(costs == values[0]) % lines
        raise InputError(
            f"{file} has the cost {values[0]:.12g} in row {line + 1}, but a cost cannot be "
            "negative. Correct it, or leave it empty to forbid that trip."
        )
    notices += _longest_trip_notices(values, file)
    return costs


def zero_notices(costs: Floats, sites: list[str], ids: Ids, file: str) -> list[Notice]:
    """Warnings on places whose every trip costs 0, as an engine has it for those off its map.

    `costs` is sites x rows.
    """
    is_zero = costs == 0
    is_trip = np.isfinite(costs) & (costs > 0)
    some_row_has_several_zeros = is_zero.sum() > is_zero.any(axis=0).sum()
    if some_row_has_several_zeros and not is_trip.any():
        raise InputError(
            f"Every cost in {file} is 0, so no site is nearer than another. A routing program "
            "gives that for places off its map, as when latitude and longitude are swapped. Make "
            "the table again."
        )
    zero_rows = np.flatnonzero((is_zero.sum(axis=0) > 1) & ~is_trip.any(axis=0))
    zero_sites = np.flatnonzero((is_zero.sum(axis=1) > 1) & ~is_trip.any(axis=1))
    notices = []
    if len(zero_rows):
        notices.append(_off_the_map(file, "from", "row", ids.at(zero_rows)))
    if len(zero_sites):
        notices.append(_off_the_map(file, "to", "site", [sites[site] for site in zero_sites]))
    return notices


def _stands_apart(values: Floats, place: int, costs: Floats) -> bool:
    """Whether `values[place]` lies so far above the next value that it must be a code."""
    value = values[place]
    is_known = _is_known_code(value)
    if is_known and value > SURELY_A_CODE:
        return True
    # Among five values or fewer, a repeat says little.
    is_repeated = place > 4 and (costs == value).sum() > 1
    if is_known:
        factor = KNOWN_AND_REPEATED if is_repeated else KNOWN_BUT_SINGLE
    elif is_repeated:
        factor = REPEATED_BUT_UNKNOWN
    else:
        return False
    return place > 0 and 0 < values[place - 1] < value / factor


def _is_known_code(value: float) -> bool:
    return bool(np.isclose(value, KNOWN_CODES, rtol=1e-7, atol=0.01).any())


def _longest_trip_notices(values: Floats, file: str) -> list[Notice]:
    """A warning on a longest trip that would have been taken for a code, had it been repeated."""
    if len(values) <= 5:
        return []
    longest, next_longest = values[-1], values[-2]
    factor = KNOWN_AND_REPEATED if _is_known_code(longest) else REPEATED_BUT_UNKNOWN
    if longest <= factor * next_longest:
        return []
    warning = (
        f"The longest trip in {file} is {figure(longest)}, and the next longest only "
        f"{figure(next_longest)}. If it means “no route”, empty it."
    )
    return [Notice(warning)]


def _off_the_map(file: str, preposition: str, noun: str, names: list[str]) -> Notice:
    return Notice(
        f"In {file}, every trip {preposition} {counted(len(names), noun)} costs 0, as for a place "
        "off the routing program's map. Those costs were used.",
        f"See {quoted(names)}.",
    )
