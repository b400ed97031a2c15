"""The file of sites, and the column of it that holds their seats."""

from contextlib import suppress

from kfc_app.dashboard.shell.state import session
from kfc_app.dashboard.shell.widgets import column_choice
from kfc_core.errors import KFCError
from kfc_core.reading.reader import Table


def site_table() -> Table | None:
    """The table of sites, or None if there is none that can be read."""
    state = session()
    with suppress(KFCError):  # the page reports it
        return state.study.site_table(state.settings)
    return None


def seats(table: Table) -> None:
    features = session().settings.preparing.features
    numeric = [
        name
        for name, column in table.columns.items()
        if column.numbers is not None and name not in features
    ]
    help_text = "The column of the sites' file that says how many people each site can take."
    column_choice("Seats at each site", "capacity", numeric, help_text, "Not limited")
