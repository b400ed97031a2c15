"""The files of a study, and the tables that are read from them, each only once."""

from collections.abc import Callable, Hashable, Iterator, Mapping
from contextlib import contextmanager
from copy import copy
from dataclasses import replace
from typing import Any, Protocol, Self, TypeVar

from kfc_core.errors import InputError
from kfc_core.notices import FixableError, Remedy
from kfc_core.preparing.inputs import (
    JOINED_FILE,
    MAIN_TABLE,
    SIDE_FILES,
    SITES_FILE,
    InputFile,
    SideFile,
    is_join_name,
    join_name,
    layer_options,
    read_any_table,
    side_file_named,
)
from kfc_core.preparing.joining.more_columns import with_columns_of
from kfc_core.preparing.side_tables import SideTables, side_files_turned_on
from kfc_core.reading.geo.layers import WhichLayerError
from kfc_core.reading.options import ReadOptions
from kfc_core.reading.reader import File, Table
from kfc_core.study.settings import Settings

T = TypeVar("T")
MOST_LAYERS_OFFERED = 30


class Memo(Protocol):
    """A cache. It returns what it holds under `key`, or else calls `make` and may keep that."""

    def __call__(self, key: Hashable, make: Callable[[], T], nbytes: Callable[[T], int]) -> T: ...


def no_memo(key: Hashable, make: Callable[[], T], nbytes: Callable[[T], int]) -> T:
    return make()


class StudyFiles:
    """The main table's file and those beside it. They never change once they are given.

    Side files are given by their names in `preparing/inputs.py`, as in `travel=file`.
    """

    def __init__(
        self,
        people: File,
        sites: File | None = None,
        *,
        memo: Memo = no_memo,
        joined: tuple[File, ...] = (),
        **other_side_files: File | None,
    ) -> None:
        given = {SITES_FILE.name: sites, **other_side_files}
        if unknown := [name for name in given if side_file_named(name) is None]:
            raise TypeError(f"No side file is declared as {unknown[0]!r}.")
        self.people = people
        self.memo = memo
        self.joined = joined  # each brings more columns
        self.side_files: Mapping[SideFile, File] = {
            side_file: file for side_file in SIDE_FILES if (file := given.get(side_file.name))
        }

    @classmethod
    def of(cls, files: Mapping[str, File], memo: Memo = no_memo) -> Self:
        """From files by name, as a project holds them. Files of other names are left out."""
        side_files = {side_file.name: files.get(side_file.name) for side_file in SIDE_FILES}
        joined = tuple(file for name, file in files.items() if is_join_name(name))
        return cls(files[MAIN_TABLE], memo=memo, joined=joined, **side_files)

    @property
    def sites(self) -> File | None:
        return self.side_files.get(SITES_FILE)

    def key(self, *parts: Any) -> Hashable:
        """A cache key that changes with the files' contents."""
        side_files = (self.side_files.get(side_file) for side_file in SIDE_FILES)
        files = (self.people, *side_files, *self.joined)
        return tuple((file.name, file.digest) if file else None for file in files), *parts

    def side_files_in_use(self, settings: Settings) -> dict[SideFile, File]:
        """The side files that are given, and that these settings turn on."""
        return {
            side_file: self.side_files[side_file]
            for side_file in side_files_turned_on(settings.preparing)
            if side_file in self.side_files
        }

    def own_table(self, settings: Settings) -> Table:
        """The main table, before any columns are joined to it."""
        options = replace(settings.reading, **dict.fromkeys(layer_options()))
        with _offering_layers("layer", settings.reading):
            return self._read_once(self.people, options, read_any_table)

    def table(self, settings: Settings) -> Table:
        """The main table, with the columns of every joined file."""
        own_table = self.own_table(settings)
        if not self.joined:
            return own_table
        choices = settings.preparing

        def join_all() -> Table:
            table = own_table
            for position, file in enumerate(self.joined):
                other = self.joined_table(file, settings)
                table = with_columns_of(other, table, join_name(position), choices)
            return table

        key = self.key("joined", settings.reading, choices.id, choices.matches)
        return self.memo(key, join_all, lambda table: table.nbytes)

    def joined_table(self, file: File, settings: Settings) -> Table:
        return self._read_as(JOINED_FILE, file, settings)

    def side_table(self, side_file: SideFile, settings: Settings) -> Table | None:
        """The table of a side file, whether or not it is turned on. None if it is not given."""
        if side_file not in self.side_files:
            return None
        return self._read_as(side_file, self.side_files[side_file], settings)

    def site_table(self, settings: Settings) -> Table | None:
        return self.side_table(SITES_FILE, settings)

    def side_tables(self, settings: Settings) -> SideTables:
        """The tables of the side files in use."""
        return {
            side_file: self._read_as(side_file, file, settings)
            for side_file, file in self.side_files_in_use(settings).items()
        }

    def _read_as(self, kind: InputFile, file: File, settings: Settings) -> Table:
        crs = settings.reading.crs if kind.has_coordinates else None
        if kind.layer_option is None:
            return self._read_once(file, ReadOptions(crs=crs), kind.read)
        layer = self._chosen_layer(kind.layer_option, settings)
        with _offering_layers(kind.layer_option, settings.reading):
            return self._read_once(file, ReadOptions(layer=layer, crs=crs), kind.read)

    def _chosen_layer(self, layer_option: str, settings: Settings) -> str | None:
        """A side file's layer. If the main table has no layers, --layer is meant for it."""
        reading = settings.reading
        layer = getattr(reading, layer_option)
        if layer is None and reading.layer and not self.own_table(settings).layers:
            return reading.layer
        return layer

    def _read_once(
        self, file: File, options: ReadOptions, read: Callable[[File, ReadOptions], Table]
    ) -> Table:
        """A refusal is cached too, since each page asks for a table several times."""

        def table_or_refusal() -> Table | InputError:
            try:
                return read(file, options)
            except InputError as error:
                return copy(error)  # without its traceback, which holds the data

        key = "table", (file.name, file.digest), options, read
        outcome = self.memo(key, table_or_refusal, lambda table: getattr(table, "nbytes", 0))
        if isinstance(outcome, InputError):
            raise copy(outcome)
        return outcome


@contextmanager
def _offering_layers(layer_option: str, reading: ReadOptions) -> Iterator[None]:
    """Turns the reader's question of which layer into an error with a remedy for each layer.

    The reader knows a file's layers, but not which setting chooses among them.
    """
    try:
        yield
    except WhichLayerError as error:
        refusal = FixableError(f"{error} (--{layer_option.replace('_', '-')}).")
        refusal.other_remedies = tuple(
            Remedy(f"Read “{layer}”", {"reading": reading.changed(layer_option, layer)}, "")
            for layer in error.layers[:MOST_LAYERS_OFFERED]
        )
        raise refusal from None
