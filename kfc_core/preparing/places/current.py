"""The column of today's sites, matched to the sites by whichever of their columns it quotes."""

import unicodedata
from collections import defaultdict
from collections.abc import Iterable

import numpy as np
import pandas as pd

from kfc_core.errors import InputError
from kfc_core.model.arrays import Ints
from kfc_core.model.constants import MAX_CLUSTERS
from kfc_core.model.today import Today
from kfc_core.notices import FixableError, Notice, Remedy, quoted
from kfc_core.preparing.choices import Preparation
from kfc_core.preparing.joining.ids import Ids
from kfc_core.preparing.joining.matching import Matching, Side
from kfc_core.preparing.places.sites import Sites
from kfc_core.reading.reader import Table

NO_PLAN = Remedy("Compare with no plan", {"current": None}, "")


def read_today(
    table: Table, rows: Ints, sites: Sites | None, choices: Preparation, notices: list[Notice]
) -> tuple[Today, list[str]]:
    """The plan, and the names of its zones."""
    column = table.column(choices.current or "")
    zones = Ids.from_texts(column.name, column.cells(rows))
    if len(zones.values) > MAX_CLUSTERS:
        raise FixableError(
            f"“{column.name}” (--current) has {len(zones.values):,} different values, but a plan "
            f"may have {MAX_CLUSTERS} sites. Choose the column that names each row's site.",
            NO_PLAN,
        )
    if sites is None:
        notices += zones_spelled_alike(zones.values, f"“{column.name}”")
        numbers = pd.to_numeric(pd.Series(zones.values), errors="coerce")
        order = np.argsort(
            zones.values if numbers.isna().any() else numbers.to_numpy(), kind="stable"
        )
        return Today(np.argsort(order)[zones.codes]), [zones.values[z] for z in order]
    matching = Matching("current", _labels(sites), Side(table.name, [zones]), choices, True)
    fits = matching.readings and matching.readings[0].known >= 0.5
    best = matching.choose(notices) if fits else None
    if best is None or best.unknown:
        unknown = matching.readings[0].unknown if matching.readings else zones.values
        row = rows[zones.rows_of(unknown[0])[0]] + 1
        raise InputError(
            f"“{column.name}” (--current) has {quoted(unknown)}, first in row {row}, but today's "
            f"site must be one of {quoted(sites.names, 8)}. Mend the name, or add that site, and "
            "close it if nobody is to go there (--close-sites)."
        )
    today = Today.at_sites(best.rows)
    assert today.sites is not None
    return today, [sites.names[site] for site in today.sites]


def zones_spelled_alike(names: Iterable[str], source: str) -> list[Notice]:
    """With no sites to check the names by, a slip of the pen would make a zone unseen."""
    spellings = defaultdict(list)
    for name in names:
        spellings[unicodedata.normalize("NFKC", name).casefold().strip(" .")].append(name)
    alike = "; ".join([quoted(same, 3) for same in spellings.values() if len(same) > 1][:4])
    said = f"{source} has names that look alike, and each is a zone of its own: {alike}."
    return [Notice(f"{said} If they are one zone, spell them the same.")] if alike else []


def _labels(sites: Sites) -> Side:
    if sites.table is None or sites.rows is None:
        return Side("the travel table", [Ids.from_texts("site", sites.names)])
    own = [Ids.from_texts(c.name, c.cells(sites.rows)) for c in sites.table.columns.values()]
    if all(ids.values != sites.names for ids in own):
        own.append(Ids.from_texts("name", sites.names))
    return Side(sites.table.name, [ids for ids in own if not ids.repeated], sites.table)
