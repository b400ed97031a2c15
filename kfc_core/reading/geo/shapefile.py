"""A shapefile: several files of one name, its *parts*, in a zip or side by side.

The .shp has the shapes, the .shx an index of them, the .dbf the table, the .prj the projection, and
the .cpg the table's encoding.
"""

import codecs
import io
import re
import struct
import zipfile
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path, PurePosixPath

import pyarrow as pa

from kfc_core.errors import InputError
from kfc_core.notices import Notice
from kfc_core.reading.archives import Unpacker, entries
from kfc_core.reading.geo.gdal import SHAPEFILE, RawLayer, damaged, read_layer
from kfc_core.reading.geo.layers import Layer, check_layer, choose_layer
from kfc_core.reading.limits import MAX_SHAPES
from kfc_core.reading.options import ReadOptions
from kfc_core.reading.text.decoding import to_utf8
from kfc_core.reading.workers.parent import cells_in

PARTS_FOR_GDAL = ".shp", ".shx", ".dbf"
PARTS = *PARTS_FOR_GDAL, ".prj", ".cpg"
# For each suffix, a function that unpacks that part, or only as many first bytes as it is given.
Parts = dict[str, Callable[..., bytes]]

# The header of a .shp or a .shx. These files give places and lengths in words of two bytes.
FIRST_BYTES = b"\x00\x00\x27\x0a"
HEADER_BYTES = 100
FILE_LENGTH = slice(24, 28)
SHAPE_TYPE = slice(32, 36)
KINDS = {1: "point", 8: "point", 5: "polygon"}  # by the last digit of the shape type
ENTRY_BYTES = 8  # of an entry in the index, and of the header of each shape in the .shp

# The header of a .dbf.
TABLE_SIZES = slice(4, 12)  # the number of rows, the bytes before them, and the bytes of each
LANGUAGE = slice(29, 30)
# The code page of each language, but for the one that programs write by default.
CODE_PAGES = {
    0x02: 850,
    0x13: 932,
    0x26: 866,
    0x4D: 936,
    0x4E: 949,
    0x4F: 950,
    0x64: 852,
    0x65: 866,
    0xC8: 1250,
    0xC9: 1251,
    0xCA: 1254,
    0xCB: 1253,
    0xCC: 1257,
}


def beside(shp: Path) -> list[Path]:
    """The paths of all the parts of a shapefile on disk."""
    same_name = (path for path in shp.parent.iterdir() if path.stem.lower() == shp.stem.lower())
    return sorted(path for path in same_name if path.suffix.lower() in PARTS)


def packed(parts: dict[str, bytes]) -> bytes:
    """A zip of these files. It has no dates, so the same files always give the same bytes."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, data in parts.items():
            archive.writestr(zipfile.ZipInfo(name), data)
    return buffer.getvalue()


def shapefiles_in(data: bytes, unpacker: Unpacker, outer_path: str = "") -> dict[str, Parts]:
    """The shapefiles in a zip, and in the zips that it holds, by their paths without a suffix."""
    archive = zipfile.ZipFile(io.BytesIO(data))
    shapefiles: dict[str, Parts] = {}
    first_spellings: dict[str, str] = {}  # the parts of one shapefile may differ in case
    for entry in entries(archive):
        path = PurePosixPath(outer_path, entry.filename.replace("\\", "/"))
        stem = str(path).removesuffix(path.suffix)
        suffix = path.suffix.lower()
        if suffix == ".zip" and not outer_path:
            with suppress(zipfile.BadZipFile):
                shapefiles |= shapefiles_in(unpacker.entry(archive, entry), unpacker, stem)
        elif suffix in PARTS:
            stem = first_spellings.setdefault(stem.lower(), stem)
            shapefiles.setdefault(stem, {})[suffix] = partial(unpacker.entry, archive, entry)
    return {stem: parts for stem, parts in shapefiles.items() if ".shp" in parts}


def read_shapefile(
    shapefiles: dict[str, Parts], file_name: str, options: ReadOptions, wanted: str
) -> Layer:
    """Read one of the shapefiles of a zip, each of which is a layer."""
    layers = _by_layer_name(shapefiles)
    if len(layers) == 1 or options.layer:  # their kinds do not matter
        kinds = dict.fromkeys(layers, "")
    else:
        kinds = {name: _kind(parts) for name, parts in layers.items()}
    chosen, notices = choose_layer(file_name, kinds, options.layer, wanted)
    parts = _unpacked_and_checked(layers[chosen], chosen, file_name)

    crs = parts.get(".prj", b"").decode("utf-8-sig", "replace").strip() or None
    encoding = options.encoding or _stated_encoding(parts)
    data = packed({f"layer{suffix}": parts.pop(suffix) for suffix in PARTS_FOR_GDAL})
    raw = read_layer(data, file_name, SHAPEFILE, "layer")
    columns, encoding_notices = _decoded(raw, encoding)
    notices += encoding_notices
    return Layer("shapefile", columns, raw.geometries, crs, notices, chosen, tuple(layers))


def _by_layer_name(shapefiles: dict[str, Parts]) -> dict[str, Parts]:
    """The shapefiles by their names without folders, unless two of those are the same."""
    by_short_name = {PurePosixPath(path).name: parts for path, parts in shapefiles.items()}
    return by_short_name if len(by_short_name) == len(shapefiles) else shapefiles


def _kind(parts: Parts) -> str:
    header = parts[".shp"](HEADER_BYTES)
    return KINDS.get(int.from_bytes(header[SHAPE_TYPE], "little") % 10, "")


def _unpacked_and_checked(packed_parts: Parts, layer: str, file_name: str) -> dict[str, bytes]:
    """The bytes of each part, with a lost index made again."""
    parts = {suffix: unpack() for suffix, unpack in packed_parts.items()}
    if ".dbf" not in parts:
        raise InputError(
            f"{file_name} lacks “{layer}.dbf”, which holds the shapefile's table. Keep the .shp, "
            ".shx, .dbf and .prj files together."
        )
    if not parts[".shp"].startswith(FIRST_BYTES) or len(parts[".shp"]) < HEADER_BYTES:
        raise damaged(file_name, "shapefile", "its .shp is another kind of file")
    if not parts.get(".shx"):
        parts[".shx"] = _index_of(parts[".shp"])
    _check_complete(parts, file_name)
    return parts


def _index_of(shp: bytes) -> bytes:
    """The .shx that belongs to a .shp: its header, and the place and length of each shape."""
    index: list[bytes] = []
    start = HEADER_BYTES
    while start + ENTRY_BYTES <= len(shp) and len(index) <= MAX_SHAPES:
        (length_in_words,) = struct.unpack_from(">I", shp, start + 4)
        index.append(struct.pack(">II", start // 2, length_in_words))
        start += ENTRY_BYTES + 2 * length_in_words
    header = bytearray(shp[:HEADER_BYTES])
    header[FILE_LENGTH] = struct.pack(">I", (HEADER_BYTES + ENTRY_BYTES * len(index)) // 2)
    return b"".join([header, *index])


def _check_complete(parts: dict[str, bytes], file_name: str) -> None:
    """Refuse parts that are cut off or do not match. GDAL would read what there is, in silence."""
    shp, dbf = parts[".shp"], parts[".dbf"]
    rows, header_bytes, row_bytes = struct.unpack("<IHH", dbf[TABLE_SIZES].ljust(8, b"\0"))
    shapes = (len(parts[".shx"]) - HEADER_BYTES) // ENTRY_BYTES
    check_layer(file_name, shapes)
    stated_shp_bytes = 2 * int.from_bytes(shp[FILE_LENGTH], "big")
    if len(shp) < stated_shp_bytes or len(dbf) < header_bytes + rows * row_bytes:
        raise damaged(file_name, "shapefile", "it is cut off")
    if rows != shapes:
        why = f"it has {shapes:,} shapes, but its .dbf {rows:,} rows"
        raise damaged(file_name, "shapefile", why)


def _stated_encoding(parts: dict[str, bytes]) -> str | None:
    """Python's name for the encoding that the .cpg gives, or else the .dbf itself.

    A .cpg says "UTF-8", "1252", "ANSI 1251", "88592" or the like.
    """
    name = parts.get(".cpg", b"")[:40].decode("ascii", "ignore").strip()
    if not name:
        name = str(CODE_PAGES.get(int.from_bytes(parts[".dbf"][LANGUAGE]), ""))
    name = re.sub(r"^(?:ISO.?)?8859.?(\d+)$", r"iso8859-\1", name)
    name = re.sub(r"^(?:ANSI |OEM )?(\d+)$", r"cp\1", name)
    with suppress(LookupError, ValueError):
        encoding = codecs.lookup(name).name
        if b"a\0".decode(encoding, "replace") == "a\0":  # zero bytes must still divide the cells
            return encoding
    return None


def _decoded(raw: RawLayer, encoding: str | None) -> tuple[dict[str, pa.Array], list[Notice]]:
    """The layer's columns by name, and a notice if their encoding had to be guessed."""
    if encoding:
        sample = b" " * 4  # any encoding reads this, so only an unknown name is refused
    else:
        texts = (text for text in (*raw.names, *raw.columns) if not text.isascii())
        sample = b"\n".join(texts).replace(b"\0", b"\n")
    _, encoding, notices = to_utf8(sample, encoding)
    # A .dbf cuts a long cell short, even inside a letter, so a stray byte is no error.
    columns = {
        name.decode(encoding, "replace"): cells_in(cells.decode(encoding, "replace").encode())
        for name, cells in zip(raw.names, raw.columns, strict=True)
    }
    return columns, notices
