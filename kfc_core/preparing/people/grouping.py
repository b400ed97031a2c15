"""From a column to groups: by its labels with their spellings merged, or by bands."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass

import numpy as np
import pandas as pd

from kfc_core.errors import InputError
from kfc_core.model.constants import MAX_GROUPS_PER_COLUMN
from kfc_core.notices import FixableError, Notice, Remedy, quoted
from kfc_core.preparing.choices import Bands, Preparation
from kfc_core.preparing.people.bands import band_names, could_be_codes, suggested_bands
from kfc_core.reading.columns import Column
from kfc_core.reading.numbers import MISSING
from kfc_core.reading.reader import tidy

MISSING_GROUP = "(missing)"
MOST_SPELLINGS = 20 * MAX_GROUPS_PER_COLUMN  # a column with more is refused without a closer look


@dataclass(frozen=True, eq=False)
class Grouping:
    """Each row's group by one column, and the warnings on how it was read."""

    values: pd.Categorical  # missing where the row has no group
    notices: tuple[Notice, ...] = ()


def group_column(column: Column, choices: Preparation) -> Grouping:
    bands = _bands_for(column, choices)
    grouping = _by_bands(column, bands) if bands else _by_labels(column, choices)
    values = grouping.values
    if choices.missing_as_group and values.isna().any():
        if MISSING_GROUP not in values.categories:
            values = values.add_categories(MISSING_GROUP)
        values = values.fillna(MISSING_GROUP)
    return Grouping(values, grouping.notices)


def _bands_for(column: Column, choices: Preparation) -> Bands | None:
    name = column.name.casefold()
    return next((bands for bands in choices.bands if bands.column.casefold() == name), None)


def _by_bands(column: Column, bands: Bands) -> Grouping:
    if column.numbers is None:
        raise InputError(
            f"“{column.name}” holds text, so it cannot be cut into bands. Remove them."
        )
    names = band_names(bands.cuts)
    band = np.searchsorted(bands.cuts, column.numbers, side="right")
    codes = np.where(np.isfinite(column.numbers), band, -1)
    return Grouping(pd.Categorical.from_codes(codes, names), column.doubts)


def _by_labels(column: Column, choices: Preparation) -> Grouping:
    """A group for each label. Those that differ only in case, padding or form are one."""
    notices = [*_offer_bands(column, choices), *column.gaps]
    coded = column.text.dictionary_encode()
    if len(coded.dictionary) > MOST_SPELLINGS:
        raise _too_many(column, column.distinct)
    spellings = coded.dictionary.to_pylist()
    spelling_of_row = coded.indices.to_numpy()
    labels = [_label(spelling) for spelling in spellings]

    is_gap = column.missing
    if "NA" in labels and _are_two_letter_codes(labels):  # NA is then Namibia or North America
        notices.append(
            Notice(f"“NA” in “{column.name}” was read as a code, like its other values.")
        )
        is_na = np.array([label == "NA" for label in labels])
        is_gap = is_gap & ~is_na[spelling_of_row]

    # A group's key is its label in lower case.
    rows_of_spelling = np.bincount(spelling_of_row[~is_gap], minlength=len(labels))
    labels_of_group: dict[str, Counter[str]] = defaultdict(Counter)
    spellings_of_group: dict[str, list[str]] = defaultdict(list)
    for spelling, label, count in zip(spellings, labels, rows_of_spelling, strict=True):
        if count and label:
            labels_of_group[label.casefold()][label] += count
            spellings_of_group[label.casefold()].append(spelling)
    if len(labels_of_group) > MAX_GROUPS_PER_COLUMN:
        raise _too_many(column, len(labels_of_group))
    notices += _merged_spelling_notices(column, spellings_of_group)

    keys = sorted(labels_of_group, key=_natural_order)
    names = [_commonest(labels_of_group[key]) for key in keys]
    group_of_key = {key: group for group, key in enumerate(keys)}
    group_of_spelling = np.array([group_of_key.get(label.casefold(), -1) for label in labels])
    codes = np.where(is_gap, -1, group_of_spelling[spelling_of_row])
    return Grouping(pd.Categorical.from_codes(codes, names), tuple(notices))


def _offer_bands(column: Column, choices: Preparation) -> list[Notice]:
    """For a column that seems to be a quantity: a warning, or a refusal if it must be one."""
    bands = suggested_bands(column)
    if bands is None:
        return []
    remedy = Remedy(f"Cut it at {bands.text}", {"bands": (*choices.bands, bands)}, bands.flag)
    opening = f"“{column.name}” has {column.distinct:,} different numbers"
    if not could_be_codes(column):
        raise FixableError(f"{opening}, too many to be groups. Cut it into bands.", remedy)
    warning = f"{opening}, each now a group. If it is a quantity, cut it into bands."
    return [Notice(warning, remedy=remedy)]


def _label(spelling: str) -> str:
    """A cell without padding, and a whole number without its ".0"."""
    return re.sub(r"^(-?\d+)[.,]00?$", r"\1", tidy(spelling))


def _are_two_letter_codes(labels: list[str]) -> bool:
    present = [label for label in labels if label.lower() not in MISSING]
    return len(present) > 1 and all(re.fullmatch("[A-Z]{2}", label) for label in present)


def _merged_spelling_notices(
    column: Column, spellings_of_group: dict[str, list[str]]
) -> list[Notice]:
    merged = [quoted(texts, 3) for texts in spellings_of_group.values() if len(texts) > 1]
    if not merged:
        return []
    warning = (
        f"In “{column.name}”, values that differ only in case, padding or form were merged: "
        f"{'; '.join(merged[:4])}."
    )
    return [Notice(warning)]


def _commonest(labels: Counter[str]) -> str:
    """The label of the most rows; in a tie, the first in the alphabet."""
    return min(labels, key=lambda label: (-labels[label], label))


def _natural_order(label: str) -> tuple[int, list[str]]:
    """A sort key that puts 2 before 10, and "<35" before "35-55" before ">55"."""
    parts = [part.zfill(20) if part.isdigit() else part for part in re.split(r"(\d+)", label)]
    if label.startswith(("<", "under ")):
        return -1, parts
    if label.startswith((">", "over ")):
        return 1, parts
    return 0, parts


def _too_many(column: Column, count: int) -> InputError:
    return InputError(
        f"“{column.name}” has {count:,} different values, but a protected attribute may have at "
        f"most {MAX_GROUPS_PER_COLUMN}. Choose another column, or recode it into broader groups."
    )
