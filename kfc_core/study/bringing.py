"""A plan from outside, in a file of its own."""

from kfc_core.errors import InputError
from kfc_core.notices import Notice, quoted
from kfc_core.preparing.choices import Preparation
from kfc_core.preparing.joining.more_columns import with_columns_of
from kfc_core.reading.reader import File, Table, read_table
from kfc_core.study.plans import Plan

OUR_COLUMNS = "zone", "site", "cluster"  # as in our own exports


def plan_in_file(file: File, table: Table, choices: Preparation) -> tuple[Plan, list[Notice]]:
    """With the record of its join, and any warnings."""
    other = read_table(file)
    joined = with_columns_of(other, table, "plan", choices)
    added = list(joined.columns.values())[len(table.columns) :]
    ours = [c for name in OUR_COLUMNS for c in added if c.name.partition(" (")[0] == name]
    if len(added) != 1 and not ours:
        raise InputError(
            f"{file.name} has the columns {quoted(other.columns, 6)}, but a plan has two: the id "
            "and the zone. Keep those, or add the file as more columns (--join) and name one."
        )
    # Our export of every row repeats the table's own columns, and one of them may be "zone".
    column = min(ours or added, key=lambda one: " (" in one.name)
    return Plan.in_column(column), list(joined.notices[len(table.notices) :])
