"""Which row of one file each row of another speaks of, for a pair of columns.

Throughout this package the *own* file is the one whose rows are looked up, usually the main table,
and the *other* file is the one that refers to them.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from kfc_core import progress
from kfc_core.model.arrays import Floats, Ints
from kfc_core.preparing.joining.ids import SAMPLE, Ids
from kfc_core.reading.reader import fold

MOST_PAIRS_TRIED = 24  # of columns; more are narrowed down by samples first


@dataclass(frozen=True, eq=False)
class Join:
    """A column of the other file, matched to a column of the own file."""

    own: Ids  # has one id for each row
    other: Ids
    row_of_value: Ints  # the own row of each of `other.texts`, or -1 if there is none
    respelled: Ints  # the places in `other.texts` of ids that match only by another spelling

    @cached_property
    def rows(self) -> Ints:
        """For each row of the other file, the own row that it speaks of, or -1."""
        return self.row_of_value[self.other.codes]

    @cached_property
    def lacking(self) -> Ints:
        """The own rows that the other file has nothing for."""
        matched_codes = self.own.codes[self.row_of_value[self.row_of_value >= 0]]
        return np.flatnonzero(~np.isin(self.own.codes, matched_codes))

    @cached_property
    def unknown(self) -> list[str]:
        """The other file's ids that no own row has."""
        return self.other.texts.take(np.flatnonzero(self.row_of_value < 0)).to_pylist()

    @property
    def rows_matched(self) -> int:
        """How many own rows match."""
        return len(self.own.codes) - len(self.lacking)

    @property
    def share_of_own(self) -> float:
        """The share of the own rows that match."""
        return self.rows_matched / len(self.own.codes)

    @property
    def share_of_other(self) -> float:
        """The share of the other file's ids that match."""
        return float(np.mean(self.row_of_value >= 0))


def join(own: Ids, other: Ids) -> Join:
    """Matches ids by their exact text, or else by another spelling where that leaves no doubt."""
    codes = _places(other.texts, own.texts)  # of each other id, its place in `own.texts`
    is_exact = codes >= 0
    if _can_match_more(codes, own):
        codes = _with_respelled(codes, own.loose, other.loose)
    if _can_match_more(codes, own):
        codes = _with_respelled(codes, own.undotted, other.undotted)
    row_of_code = np.empty(len(own.texts), dtype=int)
    row_of_code[own.codes] = np.arange(len(own.codes))
    rows = np.where(codes >= 0, row_of_code[codes], -1)
    return Join(own, other, rows, np.flatnonzero((codes >= 0) & ~is_exact))


def joins(own: Sequence[Ids], others: Sequence[Ids]) -> list[Join]:
    """A join for each pair of columns that match at all. Of many, only the likeliest are tried."""
    pairs = [(own_ids, other_ids) for own_ids in own for other_ids in others]
    if len(pairs) > MOST_PAIRS_TRIED:
        shares = _sample_shares(own, others) + _sample_shares(others, own).T
        pairs = _likeliest(pairs, shares.ravel().round(1))
    tried = (join(own_ids, other_ids) for own_ids, other_ids in pairs)
    return [matched for matched in tried if matched.rows_matched]


def _can_match_more(codes: Ints, own: Ids) -> bool:
    """Whether both files still have ids without a match."""
    is_matched = codes >= 0
    return not is_matched.all() and is_matched.sum() != len(own.texts)


def _with_respelled(codes: Ints, own_spellings: pa.Array, other_spellings: pa.Array) -> Ints:
    """Adds the matches by one spelling, to own ids that are unique in it and not yet matched."""
    spelling_of_code = own_spellings.dictionary_encode().indices.to_numpy()
    is_free = np.bincount(spelling_of_code)[spelling_of_code] == 1
    is_free[codes[codes >= 0]] = False
    respelled = _places(other_spellings, own_spellings)
    return np.where((codes < 0) & is_free[respelled], respelled, codes)


def _likeliest(pairs: list[tuple[Ids, Ids]], shares: Floats) -> list[tuple[Ids, Ids]]:
    """The pairs whose samples match best, in their order. Codes and equal names count for more."""
    is_code = np.array([own.is_code for own, _ in pairs])
    is_named_alike = np.array([fold(own.name) == fold(other.name) for own, other in pairs])
    scores = shares * (1 + is_code + is_named_alike / 2)
    best = np.argsort(-scores, kind="stable")[:MOST_PAIRS_TRIED]
    return [pairs[position] for position in np.sort(best[shares[best] > 0])]


def _sample_shares(sampled: Sequence[Ids], searched: Sequence[Ids]) -> Floats:
    """Sampled columns x searched columns: the share of a sample's ids that the column holds.

    The samples are put end to end, so that one pass over a searched column serves them all.
    """
    samples = [Ids("", ids.texts[:: len(ids.texts) // SAMPLE + 1], ids.codes) for ids in sampled]
    keys = pa.concat_arrays([keys for ids in samples for keys in (ids.loose, ids.undotted)])
    sample_of_key = np.repeat(np.arange(len(samples)), [2 * len(ids.texts) for ids in samples])
    shares = np.empty((len(sampled), len(searched)))
    for position, ids in enumerate(searched):
        progress.report()
        is_found = _places(keys, ids.loose.filter(pc.is_in(ids.loose, keys))) >= 0
        shares[:, position] = np.bincount(sample_of_key, is_found) / np.bincount(sample_of_key)
    return shares


def _places(texts: pa.Array, among: pa.Array) -> Ints:
    """Each text's place in `among`; -1 for one that is absent, or empty."""
    places = pc.if_else(pc.equal(texts, ""), None, pc.index_in(texts, among))
    return places.fill_null(-1).to_numpy().astype(int)
