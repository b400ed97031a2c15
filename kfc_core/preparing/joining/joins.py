"""Which row of one file each row of another speaks of, for a pair of columns."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from kfc_core import progress
from kfc_core.model.arrays import Ints
from kfc_core.preparing.joining.ids import SAMPLE, Ids
from kfc_core.reading.reader import fold

MOST_TRIED = 24  # pairs of columns


@dataclass(frozen=True, eq=False)
class Join:
    own: Ids  # one id a row
    other: Ids
    row_of_value: Ints  # for each of other.texts; -1 if it is unknown
    respelled: Ints  # those of other.texts that match by another spelling

    @cached_property
    def rows(self) -> Ints:
        return self.row_of_value[self.other.codes]

    @cached_property
    def lacking(self) -> Ints:
        """The rows that the other file has nothing for."""
        known = self.own.codes[self.row_of_value[self.row_of_value >= 0]]
        return np.flatnonzero(~np.isin(self.own.codes, known))

    @property
    def found(self) -> int:
        return len(self.own.codes) - len(self.lacking)

    @cached_property
    def unknown(self) -> list[str]:
        return self.other.texts.take(np.flatnonzero(self.row_of_value < 0)).to_pylist()

    @property
    def covered(self) -> float:
        """The share of the own rows that match."""
        return self.found / len(self.own.codes)

    @property
    def known(self) -> float:
        """The share of the other file's ids that match."""
        return float(np.mean(self.row_of_value >= 0))


def join(own: Ids, other: Ids) -> Join:
    """By the exact text, or else by another spelling where that leaves no doubt."""
    row_of_code = np.empty(len(own.texts), dtype=int)
    row_of_code[own.codes] = np.arange(len(own.codes))
    codes = _places(other.texts, own.texts)
    is_exact = codes >= 0
    for spelling in ("loose", "undotted"):
        if (codes >= 0).all() or len(own.texts) == (codes >= 0).sum():
            break
        keys = getattr(own, spelling).dictionary_encode()
        key_of_code = keys.indices.to_numpy()
        is_free = np.bincount(key_of_code)[key_of_code] == 1
        is_free[codes[codes >= 0]] = False
        found = _places(getattr(other, spelling), getattr(own, spelling))
        codes = np.where((codes < 0) & is_free[found], found, codes)
    rows = np.where(codes >= 0, row_of_code[codes], -1)
    return Join(own, other, rows, np.flatnonzero((codes >= 0) & ~is_exact))


def joins(own: Sequence[Ids], others: Sequence[Ids]) -> list[Join]:
    """Those that match anything. Of many columns, only the pairs whose samples match best."""
    pairs = [(mine, other) for mine in own for other in others]
    if len(pairs) > MOST_TRIED:
        shares = (_shares_found(own, others) + _shares_found(others, own).T).ravel().round(1)
        signs = [(a.is_code, fold(a.name) == fold(b.name)) for a, b in pairs]
        is_code, is_alike = np.transpose(signs)
        best = np.argsort(-shares * (1 + is_code + is_alike / 2), kind="stable")[:MOST_TRIED]
        pairs = [pairs[place] for place in np.sort(best[shares[best] > 0])]
    return [one for mine, other in pairs if (one := join(mine, other)).found]


def _shares_found(sampled: Sequence[Ids], searched: Sequence[Ids]) -> np.ndarray:
    """Of each sample, in each searched column. One pass over a column serves all the samples."""
    samples = [Ids("", ids.texts[:: len(ids.texts) // SAMPLE + 1], ids.codes) for ids in sampled]
    keys = pa.concat_arrays([keys for ids in samples for keys in (ids.loose, ids.undotted)])
    owners = np.repeat(np.arange(len(samples)), [2 * len(ids.texts) for ids in samples])
    shares = np.empty((len(sampled), len(searched)))
    for place, ids in enumerate(searched):
        progress.report()
        is_found = _places(keys, ids.loose.filter(pc.is_in(ids.loose, keys))) >= 0
        shares[:, place] = np.bincount(owners, is_found) / np.bincount(owners)
    return shares


def _places(texts: pa.Array, among: pa.Array) -> Ints:
    """-1 for those that are absent, or empty."""
    places = pc.if_else(pc.equal(texts, ""), None, pc.index_in(texts, among))
    return places.fill_null(-1).to_numpy().astype(int)
