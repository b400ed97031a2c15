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
from kfc_core.preparing.joining.matching import HALF, Matching
from kfc_core.preparing.joining.sides import JoinSide
from kfc_core.preparing.places.sites import Sites
from kfc_core.reading.reader import Table

NO_PLAN = Remedy("Compare with no plan", {"current": None}, "")


def read_today(
    table: Table, rows: Ints, sites: Sites | None, choices: Preparation, notices: list[Notice]
) -> tuple[Today, list[str]]:
    """Today's zone for each of these rows, and the names of the zones."""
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
        return _zones_in_order(zones)

    zones_side = JoinSide(table.name, [zones])
    matching = Matching("current", _side_of_sites(sites), zones_side, choices, is_partial=True)
    if not matching.possible_joins:
        raise _not_sites(zones.values, zones, rows, sites)
    likeliest = matching.possible_joins[0]
    if likeliest.share_of_other >= HALF:
        matching.choose(notices)  # this refuses a doubtful join, and records a sound one
    if likeliest.unknown:
        raise _not_sites(likeliest.unknown, zones, rows, sites)
    today = Today.at_sites(likeliest.rows)
    assert today.sites is not None
    return today, [sites.names[site] for site in today.sites]


def zones_spelled_alike(names: Iterable[str], source: str) -> list[Notice]:
    """A warning on zones whose names differ only in case, form or a final full stop.

    With no sites to check the names by, a slip of the pen would make a new zone unnoticed.
    """
    spellings = defaultdict(list)
    for name in names:
        spellings[unicodedata.normalize("NFKC", name).casefold().strip(" .")].append(name)
    alike = [quoted(variants, 3) for variants in spellings.values() if len(variants) > 1]
    if not alike:
        return []
    warning = (
        f"{source} has names that look alike, and each is a zone of its own: "
        f"{'; '.join(alike[:4])}. If they are one zone, spell them the same."
    )
    return [Notice(warning)]


def _zones_in_order(zones: Ids) -> tuple[Today, list[str]]:
    """Zones without sites go in the order of their numbers, or else of their names."""
    numbers = pd.to_numeric(pd.Series(zones.values), errors="coerce")
    sort_keys = zones.values if numbers.isna().any() else numbers.to_numpy()
    order = np.argsort(sort_keys, kind="stable")
    labels = np.argsort(order)[zones.codes]
    return Today(labels), [zones.values[zone] for zone in order]


def _side_of_sites(sites: Sites) -> JoinSide:
    """Every column that tells the sites apart, since today's plan may quote any of them."""
    if sites.table is None or sites.rows is None:
        return JoinSide("the travel table", [Ids.from_texts("site", sites.names)])
    columns = [
        Ids.from_texts(column.name, column.cells(sites.rows))
        for column in sites.table.columns.values()
    ]
    if all(ids.values != sites.names for ids in columns):
        columns.append(Ids.from_texts("name", sites.names))
    return JoinSide(sites.table.name, [ids for ids in columns if not ids.repeated], sites.table)


def _not_sites(unknown: list[str], zones: Ids, rows: Ints, sites: Sites) -> InputError:
    first_row = rows[zones.rows_of(unknown[0])[0]] + 1
    return InputError(
        f"“{zones.name}” (--current) has {quoted(unknown)}, first in row {first_row}, but today's "
        f"site must be one of {quoted(sites.names, 8)}. Mend the name, or add that site, and "
        "close it if nobody is to go there (--close-sites)."
    )
