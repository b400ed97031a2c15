"""Writing the files that the flags name: each is checked first, and written whole or not at all."""

import os
import secrets
import shutil
from argparse import Namespace
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from kfc_app.cli.files import input_paths
from kfc_core.errors import InputError
from kfc_core.model.result import Result
from kfc_core.preparing.dataset import Dataset
from kfc_core.saving import export, layers, map_files

Writer = Callable[[Dataset, Result], bytes]
OUTPUT_FLAGS = (
    "out", "out_zones", "out_plan", "out_locks", "report", "save_settings", "save_project",
)  # fmt: skip
MAPS = {".geojson": map_files.to_geojson, ".gpkg": map_files.to_geopackage}
ZONES = {".geojson": map_files.zones_to_geojson, ".gpkg": map_files.zones_to_geopackage}
SQLITE_LOGS = "-wal", "-journal"  # SQLite replays these into whatever file has their name


def writers(arguments: Namespace, dataset: Dataset) -> dict[str, Writer]:
    """The writer of each export that the flags ask for, by the name of its file.

    What this dataset cannot give is refused here, before the work and not after it.
    """
    by_name: dict[str, Writer] = {}
    if arguments.out:
        by_name[arguments.out] = _writer_of_rows(arguments.out, dataset)
    if arguments.out_zones:
        by_name[arguments.out_zones] = _writer_of_zones(arguments.out_zones, dataset)
    if arguments.out_plan:
        by_name[arguments.out_plan] = export.to_two_columns
    return by_name


def check_outputs(arguments: Namespace) -> None:
    """Refuses an output that cannot be written, or that is an input or another output."""
    taken = {_identity(path) for path in input_paths(arguments)}
    for flag in OUTPUT_FLAGS:
        name = getattr(arguments, flag)
        if not name:
            continue
        if _identity(Path(name)) in taken and not _is_resaved(flag, name, arguments):
            raise InputError(
                f"{name} is used twice, and would be overwritten. Choose another name."
            )
        taken.add(_identity(Path(name)))
        with _explaining(name):
            _check_can_write(name)


def save_all(contents: Mapping[str, bytes]) -> None:
    """Writes these files, given by name.

    No file is replaced until there is a draft of each, so a full disk changes nothing.
    """
    streams = [name for name in contents if _is_stream(name)]
    drafts = {name: _draft_of(name) for name in contents if name not in streams}
    try:
        for name, draft in drafts.items():
            with _explaining(name):
                _check_can_write(name)  # again, as QGIS may have opened it meanwhile
                _write_draft(draft, contents[name], _target(name))
        for name in streams:
            with _explaining(name), suppress(BrokenPipeError):  # `| head` has had enough
                Path(name).write_bytes(contents[name])
        for name, draft in drafts.items():
            with _explaining(name):
                draft.replace(_target(name))
    finally:
        for draft in drafts.values():
            draft.unlink(missing_ok=True)


def _writer_of_rows(name: str, dataset: Dataset) -> Writer:
    suffix = Path(name).suffix.lower()
    if suffix in MAPS:
        layers.check_can_be_mapped(dataset)
        return MAPS[suffix]
    if suffix == ".shp":
        raise InputError(f"{name} would be a shapefile, which cuts names short. Use .gpkg.")
    return export.to_xlsx if suffix == ".xlsx" else export.to_csv


def _writer_of_zones(name: str, dataset: Dataset) -> Writer:
    layers.check_has_outlines(dataset)
    suffix = Path(name).suffix.lower()
    if suffix not in ZONES:
        raise InputError(f"--out-zones is {name}, but must end in .geojson or .gpkg.")
    return ZONES[suffix]


def _check_can_write(name: str) -> None:
    if _is_stream(name):
        return
    target = _target(name)
    if target.is_dir() or name.endswith(("/", os.sep)):
        raise InputError(f"Cannot write {name}: it is a folder. Give the name of a file.")
    if not target.parent.is_dir():
        raise InputError(f"Cannot write {name}: its folder does not exist. Create it first.")
    if target.exists():
        target.open("r+b").close()  # replacing it would take no notice that it is read-only
    draft = _draft_of(name)
    draft.touch(exist_ok=False)
    draft.unlink()
    if Path(name).suffix.lower() == ".gpkg":
        _check_no_log_beside(name, target)


def _check_no_log_beside(name: str, target: Path) -> None:
    for ending in SQLITE_LOGS:
        log = target.with_name(target.name + ending)
        if log.exists():
            raise InputError(
                f"Cannot write {name}: {log.name} lies beside it, so the new file would read back "
                "as the old one. Close it in QGIS or ArcGIS, or choose another name. If no "
                f"program has it open, delete {log.name}."
            )


def _write_draft(draft: Path, data: bytes, target: Path) -> None:
    with draft.open("xb") as stream:
        if target.exists():  # before the data goes in, as the old file may be private
            shutil.copymode(target, draft)
        stream.write(data)
        stream.flush()
        os.fsync(stream.fileno())


@contextmanager
def _explaining(name: str) -> Iterator[None]:
    """Turns the system's errors on writing this file into a message for the user."""
    try:
        yield
    except OSError as error:
        raise InputError(f"Cannot write {name}: {error.strerror}. Choose another path.") from error


def _is_resaved(flag: str, name: str, arguments: Namespace) -> bool:
    """Whether this output is meant to replace an input: a project, or a file of locks."""
    if flag == "out_locks":
        return name == arguments.lock != arguments.file
    return flag == "save_project" and name == arguments.file and name.lower().endswith(".kfc")


def _is_stream(name: str) -> bool:
    """A pipe or a device, such as /dev/stdout, can only be written to, never replaced."""
    path = Path(name)
    is_standard = name in ("/dev/stdout", "/dev/stderr") or name.startswith("/dev/fd/")
    return is_standard or path.is_fifo() or path.is_char_device()


def _target(name: str) -> Path:
    """The file that a name leads to. That is what is replaced, so that a link stays a link."""
    return Path(os.path.realpath(name))


def _draft_of(name: str) -> Path:
    """A new path in the same folder, where one file can replace another in a single step."""
    return _target(name).with_name(f".kfc-{secrets.token_hex(6)}.tmp")


def _identity(path: Path) -> object:
    """A value that is the same for every name of one file, even a hard link."""
    try:
        status = path.stat()
    except OSError:
        return os.path.realpath(path)
    return (status.st_dev, status.st_ino) if status.st_ino else os.path.realpath(path)
