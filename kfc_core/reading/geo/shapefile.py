"""A shapefile: several files of one name, in a zip or side by side."""

import codecs
import io
import re
import struct
import zipfile
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path, PurePosixPath

from kfc_core.errors import InputError
from kfc_core.notices import Notice
from kfc_core.reading.archives import Unpacker, entries
from kfc_core.reading.geo.gdal import RawLayer, damaged, read_layer
from kfc_core.reading.geo.layers import Layer, check_layer, choose_layer
from kfc_core.reading.limits import MAX_SHAPES
from kfc_core.reading.options import ReadOptions
from kfc_core.reading.text.decoding import to_utf8
from kfc_core.reading.workers.parent import cells_in

MARK = b"\x00\x00\x27\x0a"
HEADER_BYTES = 100
PARTS = ".shp", ".shx", ".dbf", ".prj", ".cpg"
KINDS = {1: "point", 8: "point", 5: "polygon"}  # by the last digit of the header's shape type
# The code pages that a dbf's own header can name, but for the one that is written by default.
LANGUAGES = {0x02: 850, 0x13: 932, 0x26: 866, 0x4D: 936, 0x4E: 949, 0x4F: 950, 0x64: 852}
LANGUAGES |= {0x65: 866, 0xC8: 1250, 0xC9: 1251, 0xCA: 1254, 0xCB: 1253, 0xCC: 1257}
Parts = dict[str, Callable[[], bytes]]  # by suffix


def beside(shp: Path) -> list[Path]:
    """The parts of a shapefile on disk."""
    alike = (path for path in shp.parent.iterdir() if path.stem.lower() == shp.stem.lower())
    return sorted(path for path in alike if path.suffix.lower() in PARTS)


def packed(parts: dict[str, bytes]) -> bytes:
    """The same bytes for the same parts."""
    with zipfile.ZipFile(held := io.BytesIO(), "w") as archive:
        for name, data in parts.items():
            archive.writestr(zipfile.ZipInfo(name), data)
    return held.getvalue()


def shapefiles_in(data: bytes, unpacker: Unpacker, inside: str = "") -> dict[str, Parts]:
    """By their paths, in a zip and in the zips that it holds."""
    archive, found, spelled = (
        zipfile.ZipFile(io.BytesIO(data)),
        dict[str, Parts](),
        dict[str, str](),
    )
    for entry in entries(archive):
        path = PurePosixPath(inside, entry.filename.replace("\\", "/"))
        stem, suffix = str(path).removesuffix(path.suffix), path.suffix.lower()
        if suffix == ".zip" and not inside:
            with suppress(zipfile.BadZipFile):
                found |= shapefiles_in(unpacker.entry(archive, entry), unpacker, stem)
        elif suffix in PARTS:
            parts = found.setdefault(spelled.setdefault(stem.lower(), stem), {})
            parts[suffix] = partial(unpacker.entry, archive, entry)
    return {stem: parts for stem, parts in found.items() if ".shp" in parts}


def read_shapefile(found: dict[str, Parts], name: str, options: ReadOptions, wanted: str) -> Layer:
    if len({PurePosixPath(stem).name for stem in found}) == len(found):
        found = {PurePosixPath(stem).name: parts for stem, parts in found.items()}
    is_plain = len(found) == 1 or options.layer
    kinds = {layer: "" if is_plain else _kind(parts[".shp"]) for layer, parts in found.items()}
    chosen, notices = choose_layer(name, kinds, options.layer, wanted)
    parts = {suffix: load() for suffix, load in found[chosen].items()}
    if ".dbf" not in parts:
        raise InputError(
            f"{name} lacks “{chosen}.dbf”, which holds the shapefile's table. Keep the .shp, "
            ".shx, .dbf and .prj files together."
        )
    if not parts[".shp"].startswith(MARK) or len(parts[".shp"]) < HEADER_BYTES:
        raise damaged(name, "shapefile", "its .shp is another kind of file")
    parts[".shx"] = parts.get(".shx") or _index(parts[".shp"])
    _check_whole(parts, name)
    crs = parts.get(".prj", b"").decode("utf-8-sig", "replace").strip() or None
    encoding = options.encoding or _stated_encoding(parts)
    data = packed({f"layer{suffix}": parts.pop(suffix) for suffix in PARTS[:3]})
    raw = read_layer(data, name, "ESRI Shapefile", "layer")
    decode, guessed = _decoder(raw, encoding)
    named = zip(raw.names, raw.columns, strict=True)
    columns = {decode(column): cells_in(decode(cells).encode()) for column, cells in named}
    return Layer("shapefile", columns, raw.geometries, crs, notices + guessed, chosen, (*found,))


def _kind(shp: Callable[..., bytes]) -> str:
    return KINDS.get(int.from_bytes(shp(HEADER_BYTES)[32:36], "little") % 10, "")


def _index(shp: bytes) -> bytes:
    """A lost .shx. Places and lengths are in units of two bytes."""
    records, start = list[bytes](), HEADER_BYTES
    while start + 8 <= len(shp) and len(records) <= MAX_SHAPES:
        (length,) = struct.unpack_from(">I", shp, start + 4)
        records.append(struct.pack(">II", start // 2, length))
        start += 8 + 2 * length
    return b"".join([shp[:24], struct.pack(">I", 50 + 4 * len(records)), shp[28:100], *records])


def _check_whole(parts: dict[str, bytes], name: str) -> None:
    """GDAL would read what there is, and say nothing."""
    rows, start, width = struct.unpack("<IHH", parts[".dbf"][4:12].ljust(8, b"\0"))
    shapes = (len(parts[".shx"]) - HEADER_BYTES) // 8
    check_layer(name, shapes, 0)
    stated = 2 * int.from_bytes(parts[".shp"][24:28], "big")
    if len(parts[".shp"]) < stated or len(parts[".dbf"]) < start + rows * width:
        raise damaged(name, "shapefile", "it is cut off")
    if rows != shapes:
        raise damaged(name, "shapefile", f"it has {shapes:,} shapes, but its .dbf {rows:,} rows")


def _stated_encoding(parts: dict[str, bytes]) -> str | None:
    """A .cpg says "UTF-8", "1252", "ANSI 1251", "88592" or the like."""
    said = parts.get(".cpg", b"")[:40].decode("ascii", "ignore").strip()
    said = said or str(LANGUAGES.get(int.from_bytes(parts[".dbf"][29:30]), ""))
    said = re.sub(r"^(?:ISO.?)?8859.?(\d+)$", r"iso8859-\1", said)
    with suppress(LookupError, ValueError):
        found = codecs.lookup(re.sub(r"^(?:ANSI |OEM )?(\d+)$", r"cp\1", said)).name
        return found if b"a\0".decode(found, "replace") == "a\0" else None
    return None


def _decoder(raw: RawLayer, encoding: str | None) -> tuple[Callable[[bytes], str], list[Notice]]:
    """A dbf cuts a long cell short, even inside a letter, so a stray byte is no error."""
    texts = [text.replace(b"\0", b"\n") for text in (*raw.names, *raw.columns)]
    sample = b"\n".join(text for text in texts if not text.isascii())
    _, encoding, notices = to_utf8(b" " * 4 if encoding else sample, encoding)
    return (lambda text: text.decode(encoding, "replace")), notices
