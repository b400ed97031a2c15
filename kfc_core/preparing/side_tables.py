"""The tables of the side files in use, and the check that none that is needed is missing."""

from collections.abc import Mapping

from kfc_core.notices import FixableError, Remedy
from kfc_core.preparing.choices import Preparation
from kfc_core.preparing.inputs import SIDE_FILES, SITES_FILE, TRAVEL_FILE, SideFile
from kfc_core.reading.reader import Table

# It has an entry for each side file that is both given and turned on.
SideTables = Mapping[SideFile, Table]

IGNORE_SEATS = Remedy("Ignore seats", {"capacity": None}, "")


def side_files_turned_on(choices: Preparation) -> list[SideFile]:
    return [side_file for side_file in SIDE_FILES if getattr(choices, side_file.switch)]


def check_side_tables(choices: Preparation, side_tables: SideTables) -> None:
    """Refuses choices that need a side file, or a column of one, that is not there."""
    turned_on = side_files_turned_on(choices)
    for side_file in SIDE_FILES:
        if side_file not in turned_on:
            _check_no_column_is_named(side_file, choices)
        elif side_file not in side_tables:
            changes = {side_file.switch: False} | dict.fromkeys(side_file.cleared_with_it)
            raise FixableError(side_file.if_missing, Remedy(side_file.do_without, changes, ""))


def _check_no_column_is_named(unused: SideFile, choices: Preparation) -> None:
    if unused is SITES_FILE and choices.capacity is not None:
        raise FixableError(
            f"Seats (--capacity) are “{choices.capacity}”, a column of the sites' file, but "
            "there is no such file. Add it (--facilities), or limit sizes (--max-size).",
            IGNORE_SEATS,
        )
    if unused is TRAVEL_FILE and choices.travel_cost is not None:
        raise FixableError(
            f"The cost of a trip (--travel-cost) is “{choices.travel_cost}”, a column of the "
            "travel table, but there is no such table. Add it (--travel).",
            Remedy("Use straight lines", {"travel_cost": None}, ""),
        )
