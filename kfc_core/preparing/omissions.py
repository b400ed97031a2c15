"""Which rows are left out, why, and which groups that costs."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from kfc_core.errors import InputError
from kfc_core.model.arrays import Bools, Floats
from kfc_core.model.statements import MARK, WITHHELD, about, private
from kfc_core.notices import Notice, Remedy, counted, listing, percent, quoted
from kfc_core.preparing.features import Features
from kfc_core.preparing.scaling import far_cells
from kfc_core.reading.columns import Column
from kfc_core.reading.reader import Table


@dataclass(frozen=True, eq=False)
class Omissions:
    left_out: Bools  # for each row of the table
    reasons: dict[str, Bools]  # a row can have several
    attributes: dict[str, pd.Categorical]  # for all rows
    unreadable: tuple[Notice, ...]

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
        reasons, unreadable = {"more fields than the header": table.overfull}, []
        for column in (*features.columns, *head_counts):
            reasons[f"no value in “{column.name}”"] = column.missing
            reasons[f"not a finite number in “{column.name}”"] = bad = column.unreadable
            if bad.any():
                rows = np.flatnonzero(bad)[:3]
                said = private(
                    f"“{column.name}” has {counted(int(bad.sum()), 'cell')} with no finite number.",
                    f"“{column.name}” has cells with no finite number.",
                )
                unreadable.append(
                    Notice(said, f"See row {listing(rows + 1)}: {quoted(column.cells(rows))}.")
                )
        for name, groups in attributes.items():
            reasons[f"no value in “{name}”"] = groups.isna()
        if current:
            reasons[f"no value in “{current.name}”"] = current.missing
        left_out = np.logical_or.reduce(list(reasons.values())) | ~np.isfinite(values).all(axis=1)
        if drop_far_rows and features.columns:
            far = np.zeros(values.shape, dtype=bool)
            far[~left_out] = far_cells(values[~left_out]) & features.are_quantities
            for column, flagged in zip(features.columns, far.T, strict=True):
                reasons[f"far-off value in “{column.name}”"] = flagged
            left_out |= far.any(axis=1)
        found = {reason: rows for reason, rows in reasons.items() if rows.any()}
        return cls(left_out, found, attributes, tuple(unreadable))

    def check_enough_rows(self, needed: int) -> None:
        """Where most rows were left out, the remedy is to get them back, not to ask for less."""
        kept, total = int((~self.left_out).sum()), len(self.left_out)
        if kept < min(needed, total / 2):
            raise InputError(
                f"Only {kept:,} of {counted(total, 'row')} can be used, too few for {needed} "
                f"clusters. Left out: {self.summary()}. Choose columns with fewer gaps."
            )

    def summary(self) -> str:
        return listing((f"{rows.sum():,} with {why}" for why, rows in self.reasons.items()), 6)

    def by_reason(self) -> pd.DataFrame:
        counts = [(why, int(rows.sum())) for why, rows in self.reasons.items()]
        return pd.DataFrame(counts, columns=["Reason", "Rows"])

    def by_row(self) -> pd.Series:
        """For each row of the table, its first reason, or nothing."""
        why = np.full(len(self.left_out), "", dtype=object)
        for reason, rows in reversed(self.reasons.items()):
            why[rows] = reason
        return pd.Series(why, dtype=str)

    def by_group(self) -> pd.DataFrame:
        records = [
            (f"{name}: {group}", size, lost, lost / size)
            for name, groups in self.attributes.items()
            for (group, size), lost in zip(
                groups.value_counts().items(), groups[self.left_out].value_counts(), strict=True
            )
            if size
        ]
        return pd.DataFrame(records, columns=["Group", "Rows", "Left out", "Share left out"])

    def notices(self) -> list[Notice]:
        lost, total = int(self.left_out.sum()), len(self.left_out)
        if not lost:
            return []
        remedy = None
        if any(groups.isna().any() for groups in self.attributes.values()):
            remedy = Remedy(
                "Make “missing” a group", {"missing_as_group": True}, "--missing-as-group"
            )
        notices = [Notice(self._left_out(lost, total), "", remedy), *self.unreadable]
        for group, size, gone, share in self.by_group().itertuples(index=False):
            others = (lost - gone) / max(total - size, 1)
            if gone == size:
                said = f"“{group}” lost all of its {counted(size, 'row')}."
                instead = f"A group lost all of its rows; which is {WITHHELD}."
                notices.append(Notice(about(said, rows=(size, lost - size), instead=instead)))
            elif gone > 1 and share > max(1.5 * others, others + 0.05):
                said = (
                    f"“{group}” lost {percent(share)} of its rows, against {percent(others)} of "
                    "everyone else's, so the result understates it."
                )
                more = "lost a larger share of its rows than others, so the result understates it."
                # The two shares would give the group's size, which a report may be withholding.
                named = about(f"“{group}” {more}", rows=(gone,), instead=f"A group {more}")
                notices.append(Notice(private(said, named)))
        return notices

    def _left_out(self, lost: int, total: int) -> str:
        """A report gives the count for each reason, or else their total, or else no number."""
        said, why = f"Left out {lost:,} of {counted(total, 'row')}", listing(self.reasons, 6, "or")
        each = [int(rows.sum()) for rows in self.reasons.values()]
        return about(
            f"{said}: {self.summary()}.",
            rows=(lost, *each, *(lost - count for count in each), abs(sum(each) - lost)),
            instead=about(
                f"{said}, with {why}.",
                rows=(lost,),
                instead=f"Left out some{MARK} rows, with {why}.",
            ),
        )
