"""From a column to groups: merged spellings, bands, a missing group and "Other"."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd

from kfc_core.errors import InputError
from kfc_core.model.arrays import Floats
from kfc_core.model.constants import MAX_GROUPS_PER_COLUMN
from kfc_core.notices import FixableError, Notice, Remedy, quoted
from kfc_core.preparing.choices import Bands, Preparation
from kfc_core.reading.columns import Column
from kfc_core.reading.numbers import MISSING
from kfc_core.reading.reader import tidy

MISSING_GROUP = "(missing)"
OTHER = "Other"
FEW_VALUES = 12  # a numeric column with more is probably a quantity, not a code
SMALL_GROUP = 5  # people; a group is very small under this in any table
HANDFUL = 10  # people; the same in a long table, and too few to take a mean of
MOST_EVEN_BANDS = 6


@dataclass(frozen=True, eq=False)
class Grouping:
    values: pd.Categorical  # missing where the row has no group
    notices: tuple[Notice, ...] = ()


def group_column(column: Column, choices: Preparation) -> Grouping:
    bands = next((b for b in choices.bands if b.column.casefold() == column.name.casefold()), None)
    grouping = _banded(column, bands) if bands else _labelled(column, choices)
    values = grouping.values
    if choices.missing_as_group and values.isna().any():
        if MISSING_GROUP not in values.categories:
            values = values.add_categories(MISSING_GROUP)
        values = values.fillna(MISSING_GROUP)
    return Grouping(values, grouping.notices)


def group_sizes(values: pd.Categorical, people: Floats | None) -> pd.Series:
    return pd.Series(np.bincount(values.codes, people, len(values.categories)), values.categories)


def merge_small(
    values: pd.Categorical, choices: Preparation, people: Floats | None
) -> tuple[pd.Categorical, str, list[str]]:
    """The groups with the small ones merged, the name of that group, and which it took in."""
    sizes, into = group_sizes(values, people), OTHER
    joins = (sizes < choices.merge_under) | (sizes.index == OTHER)
    small = [name for name in sizes.index[joins] if name != OTHER]
    is_still_small = joins.any() and sizes[joins].sum() < choices.merge_under
    if choices.merge_leftover and is_still_small and (~joins).sum() > 1:
        host = sizes[~joins].idxmin()
        into = f"{host} or other"
        small = [name for name in (host, *sizes.index[joins]) if name != into]
    if small and into not in values.categories:
        values = values.add_categories(into)
    return (values.remove_categories(small).fillna(into) if small else values), into, small


def even_cuts(values: Floats, k: int) -> tuple[float, ...]:
    """Bands that `k` clusters can share out: as near a multiple of `k` people as ties allow."""
    distinct, counts = np.unique(values, return_counts=True)
    below, each, least = np.cumsum(counts) - counts, len(values) // k, max(k - k // 4, SMALL_GROUP)
    bands = min(MOST_EVEN_BANDS, each // -(-least // k))
    targets = (len(values) * round(each * band / bands) / each for band in range(1, bands))
    places = sorted({int(np.abs(below - target).argmin()) for target in targets})
    # A cut may lie anywhere above the value before it, so it need not show all its digits.
    cuts = [
        next(
            cut
            for cut in (float(f"{distinct[at]:.{digits}g}") for digits in range(2, 18))
            if distinct[at - 1] < cut <= distinct[at]
        )
        for at in places
        if at
    ]
    return _without_tiny_bands(values, cuts, least)


def _without_tiny_bands(values: Floats, cuts: list[float], least: int) -> tuple[float, ...]:
    """Ties can leave a band nearly empty; it then joins its neighbour."""
    kept, start = [], 0
    for cut in cuts:
        if min((below := int((values < cut).sum())) - start, len(values) - below) >= least:
            kept.append(cut)
            start = below
    return tuple(kept)


def suggested_bands(column: Column) -> Bands | None:
    """Quartiles at round numbers, for a column that holds a quantity."""
    if column.numbers is None or column.distinct <= FEW_VALUES:
        return None
    values = column.numbers[np.isfinite(column.numbers)]
    if len(np.unique(values)) < 2:
        return None
    quartiles = np.quantile(values, [0.25, 0.5, 0.75], method="higher")
    for digits in (2, 4, 15):
        cuts = sorted({float(f"{q:.{digits}g}") for q in quartiles})
        if cuts := [cut for cut in cuts if values.min() < cut <= values.max()]:
            return Bands(column.name, _without_tiny_bands(values, cuts, SMALL_GROUP) or tuple(cuts))
    return Bands(column.name, (float(values[values > values.min()].min()),))


def default_bands(column: Column, is_quantity: bool = False) -> Bands | None:
    """Bands to start with: none for whole numbers from 0 or 1 up, which are usually codes."""
    bands = suggested_bands(column)
    if bands and column.numbers is not None and _could_be_codes(column) and not is_quantity:
        return bands if np.nanmin(column.numbers) > 1 else None
    return bands


def _could_be_codes(column: Column) -> bool:
    assert column.numbers is not None
    whole = not (column.numbers[np.isfinite(column.numbers)] % 1).any()
    return whole and column.distinct <= MAX_GROUPS_PER_COLUMN


def _banded(column: Column, bands: Bands) -> Grouping:
    if column.numbers is None:
        raise InputError(
            f"“{column.name}” holds text, so it cannot be cut into bands. Remove them."
        )
    cuts = [f"{cut:.15g}" for cut in bands.cuts]
    between = [f"{low} to under {high}" for low, high in pairwise(cuts)]
    names = [f"under {cuts[0]}", *between, f"{cuts[-1]} and over"]
    band = np.searchsorted(bands.cuts, column.numbers, side="right")
    codes = np.where(np.isfinite(column.numbers), band, -1)
    return Grouping(pd.Categorical.from_codes(codes, names), column.doubts)


def _labelled(column: Column, choices: Preparation) -> Grouping:
    notices = [*_offer_bands(column, choices), *column.gaps]
    coded = column.text.dictionary_encode()
    if len(coded.dictionary) > 20 * MAX_GROUPS_PER_COLUMN:
        raise _too_many(column, column.distinct)
    codes = coded.indices.to_numpy()
    spellings = coded.dictionary.to_pylist()
    labels = [_label(text) for text in spellings]
    # Among two-letter codes, NA is Namibia or North America.
    present = [label for label in labels if label.lower() not in MISSING]
    na_is_code = len(present) > 1 and all(re.fullmatch("[A-Z]{2}", label) for label in present)
    if na_is_code and "NA" in labels:
        notices.append(
            Notice(f"“NA” in “{column.name}” was read as a code, like its other values.")
        )

    kept = np.array([na_is_code and label == "NA" for label in labels])
    gaps = column.missing & ~kept[codes]
    counts = np.bincount(codes[~gaps], minlength=len(labels))
    alike: dict[str, Counter[str]] = defaultdict(Counter)
    written: dict[str, list[str]] = defaultdict(list)
    for text, label, count in zip(spellings, labels, counts, strict=True):
        if count and label:
            alike[label.casefold()][label] += count
            written[label.casefold()].append(text)
    if len(alike) > MAX_GROUPS_PER_COLUMN:
        raise _too_many(column, len(alike))
    if merged := [quoted(texts, 3) for texts in written.values() if len(texts) > 1]:
        said = f"In “{column.name}”, values that differ only in case, padding or form were merged"
        notices.append(Notice(f"{said}: {'; '.join(merged[:4])}."))
    order = {key: position for position, key in enumerate(sorted(alike, key=_natural))}
    names = [min(alike[key].items(), key=lambda pair: (-pair[1], pair[0]))[0] for key in order]
    position = np.array([order.get(label.casefold(), -1) for label in labels])
    return Grouping(
        pd.Categorical.from_codes(np.where(gaps, -1, position[codes]), names), tuple(notices)
    )


def _offer_bands(column: Column, choices: Preparation) -> list[Notice]:
    bands = suggested_bands(column)
    if bands is None:
        return []
    remedy = Remedy(f"Cut it at {bands.text}", {"bands": (*choices.bands, bands)}, bands.flag)
    said = f"“{column.name}” has {column.distinct:,} different numbers"
    if not _could_be_codes(column):
        raise FixableError(f"{said}, too many to be groups. Cut it into bands.", remedy)
    return [
        Notice(f"{said}, each now a group. If it is a quantity, cut it into bands.", "", remedy)
    ]


def _label(text: str) -> str:
    return re.sub(r"^(-?\d+)[.,]00?$", r"\1", tidy(text))


def _natural(label: str) -> tuple[int, list[str]]:
    """Sorts 2 before 10, and "<35" before "35-55" before ">55"."""
    side = -1 if label.startswith(("<", "under ")) else int(label.startswith((">", "over ")))
    return side, [part.zfill(20) if part.isdigit() else part for part in re.split(r"(\d+)", label)]


def _too_many(column: Column, count: int) -> InputError:
    return InputError(
        f"“{column.name}” has {count:,} different values, but a protected attribute may have at "
        f"most {MAX_GROUPS_PER_COLUMN}. Choose another column, or recode it into broader groups."
    )
