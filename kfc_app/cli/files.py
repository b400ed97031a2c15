"""Reading and writing the files that the flags name."""

import os
import shutil
import tempfile
from argparse import Namespace
from collections.abc import Callable
from functools import partial
from pathlib import Path

from kfc_core.errors import InputError
from kfc_core.model.result import Result
from kfc_core.preparing.dataset import Dataset
from kfc_core.reading.geo.shapefile import beside, packed
from kfc_core.reading.limits import LARGE, LAYERS
from kfc_core.reading.reader import File
from kfc_core.saving import export, layers, map_files
from kfc_core.saving.project import BESIDE

FLAGS = {part: part for part in BESIDE} | {"sites": "facilities"}
Writer = Callable[[Dataset, Result], bytes]
MAPS = {".geojson": map_files.to_geojson, ".gpkg": map_files.to_geopackage}
ZONES = {".geojson": map_files.zones_to_geojson, ".gpkg": map_files.zones_to_geopackage}


def load(name: str) -> File:
    path = Path(name)
    try:
        parts = _parts(path)
        size = sum(part.stat().st_size for part in parts)
        (LAYERS if parts[1:] else LARGE).check_file(path.name, size)
        read = {_shown(part): part.read_bytes() for part in parts}
    except OSError as error:
        raise InputError(f"Cannot read {name}: {error.strerror}. Check the path.") from error
    data = packed(read) if path.suffix.lower() == ".shp" else read[_shown(path)]
    return File(_shown(path), data, limits=LARGE)


def _parts(path: Path) -> list[Path]:
    return beside(path) if path.suffix.lower() == ".shp" and path.is_file() else [path]


def _shown(path: Path) -> str:
    return path.name.encode(errors="replace").decode()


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
    named = partial(getattr, arguments)
    flags = "file", "settings", *FLAGS.values()
    inputs = (*map(named, flags), *(arguments.join or ()), getattr(arguments, "plan", None))
    paths = (Path(name) for name in inputs if name and Path(name).is_file())
    taken = {_identity(part) for path in paths for part in _parts(path)}
    outputs = map(named, ("out", "out_zones", "out_plan", "report", "save_settings"))
    project = arguments.save_project
    is_resaved = project == arguments.file and project.lower().endswith(".kfc")
    for name in filter(None, [*outputs, None if is_resaved else project]):
        if _identity(Path(name)) in taken:
            raise InputError(
                f"{name} is used twice, and would be overwritten. Choose another name."
            )
        if not Path(os.path.realpath(name)).parent.is_dir():
            raise InputError(f"Cannot write {name}: its folder does not exist. Create it first.")
        taken.add(_identity(Path(name)))


def _identity(path: Path) -> object:
    """The same for every name of one file, hard links and other spellings included."""
    try:
        found = path.stat()
    except OSError:
        return os.path.realpath(path)
    return (found.st_dev, found.st_ino) if found.st_ino else os.path.realpath(path)


def save_whole(name: str, data: bytes) -> None:
    """All or nothing, so that a failure leaves an earlier file as it was."""
    path = Path(os.path.realpath(name))
    try:
        with tempfile.TemporaryDirectory(dir=path.parent, prefix=".kfc-") as folder:
            with (draft := Path(folder, path.name)).open("wb") as stream:
                stream.write(data)
                stream.flush()
                os.fsync(stream.fileno())
            if path.exists():
                shutil.copymode(path, draft)
            draft.replace(path)
    except OSError as error:
        raise InputError(f"Cannot write {name}: {error.strerror}. Choose another path.") from error


def save(name: str, data: bytes) -> None:
    try:
        Path(name).write_bytes(data)
    except OSError as error:
        raise InputError(f"Cannot write {name}: {error.strerror}. Choose another path.") from error
