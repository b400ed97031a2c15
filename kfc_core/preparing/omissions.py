"""Which rows are left out, why, and which groups that costs."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from kfc_core.errors import InputError
from kfc_core.model.arrays import Bools, Floats, Ints
from kfc_core.model.statements import MARK, WITHHELD, about, private
from kfc_core.notices import Notice, Remedy, counted, listing, percent, quoted
from kfc_core.preparing.features import Features
from kfc_core.preparing.scaling import far_cells
from kfc_core.reading.columns import Column
from kfc_core.reading.reader import Table

MISSING_AS_GROUP = Remedy(
    "Make “missing” a group", {"missing_as_group": True}, "--missing-as-group"
)


@dataclass(frozen=True, eq=False)
class Omissions:
    """The rows of a table that cannot be used."""

    left_out: Bools  # for each row of the table
    reasons: dict[str, Bools]  # the rows to which each applies; a row can have several
    attributes: dict[str, pd.Categorical]  # the protected ones, for every row of the table
    unreadable: tuple[Notice, ...]  # on each column with cells that are no numbers

    @classmethod
    def find(
        cls,
        table: Table,
        features: Features,
        values: Floats,
        attributes: dict[str, pd.Categorical],
        drop_far_rows: bool,
        head_counts: list[Column],
        current: Column | None,
    ) -> Self:
        """The rows with a gap in any column in use, and with `drop_far_rows` the far-off ones."""
        reasons = {"more fields than the header": table.overfull}
        unreadable = []
        for column in (*features.columns, *head_counts):
            is_unreadable = column.unreadable
            reasons[f"no value in “{column.name}”"] = column.missing
            reasons[f"not a finite number in “{column.name}”"] = is_unreadable
            if is_unreadable.any():
                unreadable.append(_unreadable_notice(column, np.flatnonzero(is_unreadable)))
        for name, groups in attributes.items():
            reasons[f"no value in “{name}”"] = groups.isna()
        if current:
            reasons[f"no value in “{current.name}”"] = current.missing
        left_out = np.logical_or.reduce(list(reasons.values())) | ~np.isfinite(values).all(axis=1)
        if drop_far_rows and features.columns:
            is_far = np.zeros(values.shape, dtype=bool)
            is_far[~left_out] = far_cells(values[~left_out]) & features.are_quantities
            for column, is_far_in_column in zip(features.columns, is_far.T, strict=True):
                reasons[f"far-off value in “{column.name}”"] = is_far_in_column
            left_out = left_out | is_far.any(axis=1)
        reasons = {reason: rows for reason, rows in reasons.items() if rows.any()}
        return cls(left_out, reasons, attributes, tuple(unreadable))

    def check_enough_rows(self, needed: int) -> None:
        """Refuses too few rows if most were left out: the remedy is then to get them back."""
        kept = int((~self.left_out).sum())
        total = len(self.left_out)
        if kept < min(needed, total / 2):
            raise InputError(
                f"Only {kept:,} of {counted(total, 'row')} can be used, too few for {needed} "
                f"clusters. Left out: {self.summary()}. Choose columns with fewer gaps."
            )

    def summary(self) -> str:
        """The rows lost for each reason, as a phrase."""
        return listing((f"{rows.sum():,} with {why}" for why, rows in self.reasons.items()), 6)

    def by_reason(self) -> pd.DataFrame:
        counts = [(why, int(rows.sum())) for why, rows in self.reasons.items()]
        return pd.DataFrame(counts, columns=["Reason", "Rows"])

    def by_row(self) -> pd.Series:
        """For each row of the table, the first reason why it is left out, or an empty text."""
        why = np.full(len(self.left_out), "", dtype=object)
        for reason, rows in reversed(self.reasons.items()):
            why[rows] = reason
        return pd.Series(why, dtype=str)

    def by_group(self) -> pd.DataFrame:
        records = []
        for name, groups in self.attributes.items():
            sizes = groups.value_counts()
            losses = groups[self.left_out].value_counts()
            for (group, size), lost in zip(sizes.items(), losses, strict=True):
                if size:
                    records.append((f"{name}: {group}", size, lost, lost / size))
        return pd.DataFrame(records, columns=["Group", "Rows", "Left out", "Share left out"])

    def notices(self) -> list[Notice]:
        """Warnings on how many rows are left out, and on each group that loses the most by it."""
        lost = int(self.left_out.sum())
        total = len(self.left_out)
        if not lost:
            return []
        has_missing_groups = any(groups.isna().any() for groups in self.attributes.values())
        remedy = MISSING_AS_GROUP if has_missing_groups else None
        notices = [Notice(self._how_many_left_out(lost, total), remedy=remedy), *self.unreadable]
        for group, size, group_lost, share in self.by_group().itertuples(index=False):
            share_of_others = (lost - group_lost) / max(total - size, 1)
            if group_lost == size:
                notices.append(_whole_group_notice(group, size, lost))
            elif group_lost > 1 and share > max(1.5 * share_of_others, share_of_others + 0.05):
                notices.append(_understated_notice(group, group_lost, share, share_of_others))
        return notices

    def _how_many_left_out(self, lost: int, total: int) -> str:
        """The sentence, of which a report gives each reason's count, their total, or no number."""
        opening = f"Left out {lost:,} of {counted(total, 'row')}"
        reasons = listing(self.reasons, 6, "or")
        counts = [int(rows.sum()) for rows in self.reasons.values()]
        differences = [lost - count for count in counts]
        with_total_only = about(
            f"{opening}, with {reasons}.",
            rows=(lost,),
            instead=f"Left out some{MARK} rows, with {reasons}.",
        )
        return about(
            f"{opening}: {self.summary()}.",
            rows=(lost, *counts, *differences, abs(sum(counts) - lost)),
            instead=with_total_only,
        )


def _unreadable_notice(column: Column, rows: Ints) -> Notice:
    warning = private(
        f"“{column.name}” has {counted(len(rows), 'cell')} with no finite number.",
        instead=f"“{column.name}” has cells with no finite number.",
    )
    examples = rows[:3]
    return Notice(warning, f"See row {listing(examples + 1)}: {quoted(column.cells(examples))}.")


def _whole_group_notice(group: str, size: int, all_lost: int) -> Notice:
    warning = about(
        f"“{group}” lost all of its {counted(size, 'row')}.",
        rows=(size, all_lost - size),
        instead=f"A group lost all of its rows; which is {WITHHELD}.",
    )
    return Notice(warning)


def _understated_notice(group: str, lost: int, share: float, share_of_others: float) -> Notice:
    with_shares = (
        f"“{group}” lost {percent(share)} of its rows, against {percent(share_of_others)} of "
        "everyone else's, so the result understates it."
    )
    # The two shares would give the group's size, which a report may be withholding.
    ending = "lost a larger share of its rows than others, so the result understates it."
    without_shares = about(f"“{group}” {ending}", rows=(lost,), instead=f"A group {ending}")
    return Notice(private(with_shares, instead=without_shares))
