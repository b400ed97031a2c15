"""The column of today's sites, matched to the sites by whichever of their columns it quotes."""

import numpy as np
import pandas as pd

from kfc_core.errors import InputError
from kfc_core.model.arrays import Ints
from kfc_core.model.options import MAX_CLUSTERS
from kfc_core.model.today import Today
from kfc_core.notices import FixableError, Notice, Remedy, quoted
from kfc_core.preparing.places.ids import Ids, joins
from kfc_core.preparing.places.sites import Sites
from kfc_core.reading.columns import Column

NO_PLAN = Remedy("Compare with no plan", {"current": None}, "")


def read_today(
    column: Column, rows: Ints, sites: Sites | None
) -> tuple[Today, list[str], list[Notice]]:
    """The plan, and the names of its zones."""
    zones = Ids.from_texts(column.name, column.cells(rows))
    if len(zones.values) > MAX_CLUSTERS:
        raise FixableError(
            f"“{column.name}” (--current) has {len(zones.values):,} different values, but a plan "
            f"may have {MAX_CLUSTERS} sites. Choose the column that names each row's site.",
            NO_PLAN,
        )
    if sites is None:
        numbers = pd.to_numeric(pd.Series(zones.values), errors="coerce")
        order = np.argsort(
            zones.values if numbers.isna().any() else numbers.to_numpy(), kind="stable"
        )
        return Today(np.argsort(order)[zones.codes]), [zones.values[z] for z in order], []
    found = joins([ids for ids in _labels(sites) if not ids.repeated], [zones])
    best = min(found, key=lambda one: len(one.unknown), default=None)
    if best is None or best.unknown:
        unknown = best.unknown if best else zones.values
        row = rows[np.argmax(zones.codes == zones.values.index(unknown[0]))] + 1
        raise InputError(
            f"“{column.name}” (--current) has {quoted(unknown)}, first in row {row}, but today's "
            f"site must be one of {quoted(sites.names, 8)}. Mend the name, or add that site, and "
            "close it if nobody is to go there (--close-sites)."
        )
    today = Today.at_sites(best.rows)
    assert today.sites is not None
    return today, [sites.names[site] for site in today.sites], best.notices(f"“{column.name}”")


def _labels(sites: Sites) -> list[Ids]:
    columns = sites.table.columns.values() if sites.table and sites.rows is not None else ()
    own = [Ids.from_texts(c.name, c.cells(np.asarray(sites.rows))) for c in columns]
    return [Ids.from_texts("name", sites.names), *own]
