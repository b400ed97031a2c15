"""Every choice that decides a result. The dashboard, command line and report share this value."""

import math
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, fields
from itertools import pairwise

from kfc_core.errors import InputError
from kfc_core.model import options
from kfc_core.model.bounds import check_delta, check_share
from kfc_core.model.options import check_choice, check_whole


def _check_type(name: str, value: object, types: tuple[type, ...], described: str) -> None:
    if not isinstance(value, types):
        raise InputError(f"{name} is {value!r}, but must be {described}.")


@dataclass(frozen=True)
class ReadOptions:
    """Overrides for the reader. None means that it is detected."""

    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None
    sheet: str | None = None
    header_row: int | None = None  # counted from 1; 0 for no header
    skip_after_header: int | None = None
    footer_rows: int | None = None

    def __post_init__(self) -> None:
        for name, choices in (("separator", options.SEPARATORS), ("decimal", options.DECIMALS)):
            if getattr(self, name) is not None:
                check_choice(name, getattr(self, name), choices)
        for name in ("header_row", "skip_after_header", "footer_rows"):
            if getattr(self, name) is not None:
                check_whole(name, getattr(self, name), 0, options.MAX_ROWS)
        for name in ("encoding", "sheet"):
            _check_type(name, getattr(self, name), (str, type(None)), "text")


@dataclass(frozen=True)
class GroupBound:
    """One group's own bounds. None keeps the general one."""

    column: str
    value: str
    alpha: float | None = None
    beta: float | None = None

    def __post_init__(self) -> None:
        for name in ("column", "value"):
            _check_type(f"A group's {name}", getattr(self, name), (str,), "text")
        for name in ("alpha", "beta"):
            if getattr(self, name) is not None:
                check_share(f"{name} for “{self.column}: {self.value}”", getattr(self, name))


@dataclass(frozen=True)
class Bands:
    """Cuts a numeric column into groups. Each cut starts a new band."""

    column: str
    cuts: tuple[float, ...]

    def __post_init__(self) -> None:
        _check_type("A banded column", self.column, (str,), "text")
        finite = all(isinstance(cut, int | float) and math.isfinite(cut) for cut in self.cuts)
        if not self.cuts or not finite or any(a >= b for a, b in pairwise(self.cuts)):
            raise InputError(
                f"The cuts for “{self.column}” are {list(self.cuts)}, but must be rising numbers, "
                "such as 30, 45, 60."
            )


@dataclass(frozen=True)
class Settings:
    features: tuple[str, ...] = ()
    protected: tuple[str, ...] = ()
    k: int = 5
    use_delta: bool = True  # else alpha and beta
    delta: float = options.DEFAULT_DELTA
    alpha: float = 1.0
    beta: float = 0.0
    group_bounds: tuple[GroupBound, ...] = ()
    scale: str = "rank"
    metric: str = "euclidean"
    init: str = "refined"
    assignment: str = "nearest"
    rounding: str = "auto"
    seed: int = 0
    bands: tuple[Bands, ...] = ()
    missing_as_group: bool = False
    merge_under: int = 0  # smaller groups become "Other"
    combine: bool = False  # also bound the combinations of attributes
    drop_far_rows: bool = False
    use_sites: bool = False
    reading: ReadOptions = ReadOptions()

    def __post_init__(self) -> None:
        for name in ("features", "protected"):
            columns = getattr(self, name)
            if not isinstance(columns, tuple) or not all(isinstance(c, str) for c in columns):
                raise InputError(f"{name} is {columns!r}, but must be a list of column names.")
        for field in fields(self):
            if isinstance(field.default, bool):
                _check_type(field.name, getattr(self, field.name), (bool,), "true or false")
        check_whole("k", self.k, 1, options.MAX_CLUSTERS)
        check_whole("seed", self.seed, 0, options.MAX_SEED)
        check_whole("merge_under", self.merge_under, 0, options.MAX_ROWS)
        check_delta(self.delta)
        check_share("alpha", self.alpha)
        check_share("beta", self.beta)
        check_choice("scale", self.scale, options.SCALES)
        check_choice("metric", self.metric, options.METRICS)
        check_choice("init", self.init, options.INITS)
        check_choice("assignment", self.assignment, options.ASSIGNMENTS)
        check_choice("rounding", self.rounding, options.ROUNDINGS)

    @property
    def own_bounds(self) -> dict[tuple[Hashable, Hashable], GroupBound]:
        """The per-group bounds, by the keys that `Groups` uses."""
        return {(bound.column, bound.value): bound for bound in self.group_bounds}

    def has_own(self, side: str, keys: Iterable[tuple[Hashable, Hashable]]) -> list[bool]:
        """For each group, whether its "alpha" or "beta" is set apart from the general one."""
        own = self.own_bounds
        return [getattr(own.get(key), side, None) is not None for key in keys]

    @property
    def scale_used(self) -> str:
        return "none" if self.metric == "haversine" else self.scale

    @property
    def data_choices(self) -> tuple[object, ...]:
        """The fields that decide which rows, points and groups there are."""
        return (
            *(self.features, self.protected, self.scale_used, self.metric, self.bands),
            *(self.missing_as_group, self.merge_under, self.combine, self.drop_far_rows),
            *(self.use_sites, self.reading),
        )

    @property
    def bounds_text(self) -> str:
        general = f"δ = {self.delta:g}"
        if not self.use_delta:
            general = f"α = {self.alpha:g}, β = {self.beta:g}"
        return general + (" with per-group values" if self.group_bounds else "")


def parse_cuts(column: str, text: str) -> Bands:
    try:
        return Bands(column, tuple(float(cut) for cut in text.replace(";", ",").split(",")))
    except ValueError as error:
        raise InputError(
            f"The cuts for “{column}” are “{text}”, but must be rising numbers, such as 30, 45, 60."
        ) from error
