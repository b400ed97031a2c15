"""Reading the files that the flags name."""

from argparse import Namespace
from pathlib import Path

from kfc_core.errors import InputError
from kfc_core.reading.geo.shapefile import beside, packed
from kfc_core.reading.limits import LARGE, LAYERS
from kfc_core.reading.reader import File
from kfc_core.saving.project import BESIDE

FLAGS = {part: part for part in BESIDE} | {"sites": "facilities"}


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


def input_paths(arguments: Namespace) -> list[Path]:
    """Every file that the flags would read, with the parts of a shapefile."""
    names = [getattr(arguments, flag) for flag in ("file", "settings", *FLAGS.values())]
    names += [*(arguments.join or ()), getattr(arguments, "plan", None)]
    paths = (Path(name) for name in names if name)
    return [part for path in paths if path.is_file() for part in _parts(path)]
