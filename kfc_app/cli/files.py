"""Reading the files that the flags name."""

from argparse import Namespace
from pathlib import Path

from kfc_app.cli.file_flags import joined_paths, side_file_paths
from kfc_core.errors import InputError
from kfc_core.preparing.inputs import Topic
from kfc_core.preparing.places.coordinates import find_coordinates
from kfc_core.reading.geo.shapefile import beside, packed
from kfc_core.reading.limits import LARGE, LAYERS
from kfc_core.reading.reader import File, Table
from kfc_core.study.analysis import Study


def load(name: str) -> File:
    """The file at this path. A shapefile is packed into one file with its other parts."""
    path = Path(name)
    try:
        parts = _parts(path)
        limits = LAYERS if len(parts) > 1 else LARGE
        limits.check_file(path.name, sum(part.stat().st_size for part in parts))
        contents = {_printable_name(part): part.read_bytes() for part in parts}
    except OSError as error:
        raise InputError(f"Cannot read {name}: {error.strerror}. Check the path.") from error
    data = packed(contents) if _is_shapefile(path) else contents[_printable_name(path)]
    return File(_printable_name(path), data, limits=LARGE)


def names_a_file(name: str | None, table: Table) -> bool:
    """For a flag that takes a column or a file. A column of that name comes first."""
    return name is not None and name not in table.columns and Path(name).is_file()


def input_paths(arguments: Namespace) -> list[Path]:
    """Every file that the flags would read, with the parts of a shapefile."""
    names = [
        arguments.file,
        arguments.settings,
        arguments.lock,  # a column, or else a file
        *side_file_paths(arguments).values(),
        *joined_paths(arguments),
        getattr(arguments, "plan", None),  # only `kfc audit` has this flag
    ]
    paths = [Path(name) for name in names if name]
    return [part for path in paths if path.is_file() for part in _parts(path)]


def files_place_the_rows(study: Study, table: Table) -> bool:
    """Whether the files say where the rows are, so that --features may be left out."""
    is_a_map = table.geometries is not None or table.unplaced is not None
    if is_a_map or any(side_file.places_rows for side_file in study.side_files):
        return True
    # A file about trips or areas shows that the table's coordinates are meant as its places.
    is_about_places = any(side_file.topic is not Topic.SITES for side_file in study.side_files)
    return is_about_places and bool(find_coordinates(table.columns.values()))


def _is_shapefile(path: Path) -> bool:
    return path.suffix.lower() == ".shp"


def _parts(path: Path) -> list[Path]:
    if _is_shapefile(path) and path.is_file():
        return beside(path)
    return [path]


def _printable_name(path: Path) -> str:
    """A file's name may hold bytes that are no text."""
    return path.name.encode(errors="replace").decode()
