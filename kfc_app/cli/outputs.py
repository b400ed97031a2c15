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
OUTPUT_FLAGS = "out", "out_zones", "out_plan", "report", "save_settings", "save_project"
MAPS = {".geojson": map_files.to_geojson, ".gpkg": map_files.to_geopackage}
ZONES = {".geojson": map_files.zones_to_geojson, ".gpkg": map_files.zones_to_geopackage}
SQLITE_LOGS = "-wal", "-journal"  # SQLite replays these into whatever file has their name


def writers(arguments: Namespace, dataset: Dataset) -> dict[str, Writer]:
    """By the name of the file. What cannot be written is refused before the work, not after."""
    found: dict[str, Writer] = {}
    if name := arguments.out:
        suffix = Path(name).suffix.lower()
        if suffix in MAPS:
            layers.check_can_be_mapped(dataset)
        if suffix == ".shp":
            raise InputError(f"{name} would be a shapefile, which cuts names short. Use .gpkg.")
        found[name] = (MAPS | {".xlsx": export.to_xlsx}).get(suffix, export.to_csv)
    if name := arguments.out_zones:
        layers.check_has_outlines(dataset)
        if (suffix := Path(name).suffix.lower()) not in ZONES:
            raise InputError(f"--out-zones is {name}, but must end in .geojson or .gpkg.")
        found[name] = ZONES[suffix]
    if name := arguments.out_plan:
        found[name] = export.to_two_columns
    return found


def check_outputs(arguments: Namespace) -> None:
    """That each can be written, and that none is an input or another output."""
    taken = {_identity(path) for path in input_paths(arguments)}
    for flag in OUTPUT_FLAGS:
        if not (name := getattr(arguments, flag)):
            continue
        is_resaved = flag == "save_project" and name == arguments.file and _is_project_name(name)
        if _identity(Path(name)) in taken and not is_resaved:
            raise InputError(
                f"{name} is used twice, and would be overwritten. Choose another name."
            )
        taken.add(_identity(Path(name)))
        with _explaining(name):
            _check_can_write(name)


def save_all(contents: Mapping[str, bytes]) -> None:
    """By name. No file is replaced until all are on the disk, so a full disk changes nothing."""
    drafts = {name: _draft_of(name) for name in contents if not _is_stream(name)}
    try:
        for name, draft in drafts.items():
            with _explaining(name):
                _check_can_write(name)  # again, as QGIS may have opened it meanwhile
                _write_draft(draft, contents[name], _target(name))
        for name in [name for name in contents if name not in drafts]:
            with _explaining(name), suppress(BrokenPipeError):  # `| head` has had enough
                Path(name).write_bytes(contents[name])
        for name, draft in drafts.items():
            with _explaining(name):
                draft.replace(_target(name))
    finally:
        for draft in drafts.values():
            draft.unlink(missing_ok=True)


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
        if (log := target.with_name(target.name + ending)).exists():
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
    try:
        yield
    except OSError as error:
        raise InputError(f"Cannot write {name}: {error.strerror}. Choose another path.") from error


def _is_project_name(name: str) -> bool:
    return name.lower().endswith(".kfc")


def _is_stream(name: str) -> bool:
    """A pipe or a device, such as /dev/stdout, can only be written to, never replaced."""
    path = Path(name)
    is_standard = name in ("/dev/stdout", "/dev/stderr") or name.startswith("/dev/fd/")
    return is_standard or path.is_fifo() or path.is_char_device()


def _target(name: str) -> Path:
    """The file itself, so that a link to it stays a link."""
    return Path(os.path.realpath(name))


def _draft_of(name: str) -> Path:
    """In the same folder, since only there can one file replace another in a single step."""
    return _target(name).with_name(f".kfc-{secrets.token_hex(6)}.tmp")


def _identity(path: Path) -> object:
    """The same for every name of one file, hard links and other spellings included."""
    try:
        found = path.stat()
    except OSError:
        return os.path.realpath(path)
    return (found.st_dev, found.st_ino) if found.st_ino else os.path.realpath(path)
