"""From the bytes of a text file to UTF-8."""

import codecs
import re

import pyarrow as pa

from kfc_core.errors import InputError
from kfc_core.notices import Notice, quoted
from kfc_core.reading.text.code_pages import likely_encodings

MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
SAMPLE_BYTES = 200_000


def to_utf8(data: bytes, encoding: str | None) -> tuple[bytes, str, list[Notice]]:
    """The text, the encoding used, and a notice if that was a guess."""
    encoding = encoding or _marked(data)
    if encoding:
        return _recode(data, encoding), encoding, []
    data = data.removeprefix(codecs.BOM_UTF8)
    try:
        if not _is_utf8(data):
            data.decode()  # raises, and tells where
        return data, "utf-8", []
    except UnicodeDecodeError as error:
        start = data.rfind(b"\n", 0, error.start) + 1  # not inside a letter of two bytes
        sample = data[max(start, error.start - 2_000) : error.start + SAMPLE_BYTES]
        around = data[max(0, error.start - SAMPLE_BYTES) : error.start + SAMPLE_BYTES]
    if _is_mostly_utf8(around) and not _is_double_byte(data, sample):
        text = data.decode(errors="surrogateescape")
        for byte in range(0x80, 0x100):
            text = text.replace(chr(0xDC00 + byte), _western(byte))
        said = "The file is UTF-8 with a few stray bytes, which were read as Windows cp1252."
        return text.encode(), "utf-8", [Notice(said)]
    encoding = next(name for name in likely_encodings(sample) if _decodes(data, name))
    words = [
        w for w in re.findall(r'[^\s,;|"]+', sample.decode(encoding, "ignore")) if not w.isascii()
    ]
    notice = Notice(
        f"The file is not UTF-8, so its encoding was guessed: {encoding}. If letters look wrong, "
        "set the encoding (Data page, or --encoding).",
        f"It gives {quoted(dict.fromkeys(words[:3]))}." if words else "",
    )
    return _recode(data, encoding), encoding, [notice]


def _is_utf8(data: bytes) -> bool:
    """Without a decoded copy, which can take four times the memory."""
    ends = pa.array([0, len(data)], pa.int64()).buffers()[1]
    try:
        pa.LargeStringArray.from_buffers(1, ends, pa.py_buffer(data)).validate(full=True)
    except pa.ArrowInvalid:
        return False
    return True


def _marked(data: bytes) -> str | None:
    for mark, name in MARKS:
        if data.startswith(mark):
            return name
    head = data[:2000]
    for zeros, others, name in ((1, 0, "utf-16-le"), (0, 1, "utf-16-be")):
        if head[zeros::2].count(0) > len(head) / 4 and head[others::2].count(0) < len(head) / 20:
            return name
    return None


def _is_mostly_utf8(sample: bytes) -> bool:
    text = sample.decode(errors="surrogateescape")
    if len(sample) >= SAMPLE_BYTES:
        text = text[3:-3]  # a cut may fall inside a letter
    # Other scripts' byte pairs can pass for UTF-8, but their stray bytes come in runs.
    strays = re.findall("[\udc80-\udcff]+", text)
    sound = len(re.findall("[\x80-\ud7ff]", text))
    return sound >= len(strays) and all(len(run) == 1 for run in strays)


def _is_double_byte(data: bytes, sample: bytes) -> bool:
    """A few Chinese or Japanese words can pass for UTF-8 with stray bytes."""
    likeliest = likely_encodings(sample)[0]
    return likeliest in ("gbk", "cp932") and len(data) < 5_000 and _decodes(data, likeliest)


def _western(byte: int) -> str:
    return bytes([byte]).decode("cp1252", "ignore") or chr(byte)


def _decodes(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeDecodeError:
        return False
    return True


def _recode(data: bytes, encoding: str) -> bytes:
    try:
        return data.decode(encoding).removeprefix("\ufeff").encode()
    except LookupError as error:
        raise InputError(f"“{encoding}” is not a known encoding. Try utf-8 or cp1252.") from error
    except ValueError as error:
        raise InputError(
            f"The file is not valid {encoding} text (byte {getattr(error, 'start', 0):,}). Set "
            "another encoding (Data page, or --encoding), or save it as UTF-8."
        ) from error
