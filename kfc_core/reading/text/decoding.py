"""From the bytes of a text file to UTF-8."""

import codecs
import re

import pyarrow as pa

from kfc_core.errors import InputError
from kfc_core.notices import Notice, quoted
from kfc_core.reading.text.code_pages import likely_encodings

BYTE_ORDER_MARKS = (  # UTF-32's come first, as one of them starts like one of UTF-16's
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
SAMPLE_BYTES = 200_000
HEAD_BYTES = 2_000
FEW_WORDS_BYTES = 5_000


def to_utf8(data: bytes, encoding: str | None) -> tuple[bytes, str, list[Notice]]:
    """The text as UTF-8, the encoding that it was in, and a notice if that was a guess.

    `encoding` is the one that the user set, if any.
    """
    encoding = encoding or _wide_encoding(data)
    if encoding:
        return _recode(data, encoding), encoding, []
    data = data.removeprefix(codecs.BOM_UTF8)
    fault = _first_invalid_byte(data)
    if fault is None:
        return data, "utf-8", []

    line_start = data.rfind(b"\n", 0, fault) + 1  # that cannot be inside a letter of two bytes
    sample = data[max(line_start, fault - HEAD_BYTES) : fault + SAMPLE_BYTES]
    around_fault = data[max(0, fault - SAMPLE_BYTES) : fault + SAMPLE_BYTES]
    if _is_mostly_utf8(around_fault) and not _is_double_byte(data, sample):
        text = "The file is UTF-8 with a few stray bytes, which were read as Windows cp1252."
        return _with_strays_as_cp1252(data), "utf-8", [Notice(text)]
    encoding = next(name for name in likely_encodings(sample) if _decodes(data, name))
    return _recode(data, encoding), encoding, [_guess_notice(encoding, sample)]


def _wide_encoding(data: bytes) -> str | None:
    """UTF-16 or UTF-32, if a byte order mark shows it, or a zero in every other byte."""
    for mark, name in BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return name
    head = data[:HEAD_BYTES]
    even_zeros, odd_zeros = head[0::2].count(0), head[1::2].count(0)
    many, few = len(head) / 4, len(head) / 20
    if odd_zeros > many and even_zeros < few:
        return "utf-16-le"
    if even_zeros > many and odd_zeros < few:
        return "utf-16-be"
    return None


def _first_invalid_byte(data: bytes) -> int | None:
    """Where the data stops being UTF-8, or None if all of it is."""
    if _is_utf8(data):
        return None
    try:
        data.decode()
    except UnicodeDecodeError as error:
        return error.start
    return None


def _is_utf8(data: bytes) -> bool:
    """Arrow checks this without a decoded copy, which can take four times the memory."""
    offsets = pa.array([0, len(data)], pa.int64()).buffers()[1]
    try:
        pa.LargeStringArray.from_buffers(1, offsets, pa.py_buffer(data)).validate(full=True)
    except pa.ArrowInvalid:
        return False
    return True


def _is_mostly_utf8(sample: bytes) -> bool:
    """Whether the invalid bytes stand alone, and are no more than the valid letters of UTF-8."""
    text = sample.decode(errors="surrogateescape")
    if len(sample) >= SAMPLE_BYTES:
        text = text[3:-3]  # a cut may fall inside a letter
    # Other scripts' byte pairs can pass for UTF-8, but their stray bytes come in runs.
    stray_runs = re.findall("[\udc80-\udcff]+", text)
    valid_letters = len(re.findall("[\x80-\ud7ff]", text))
    return valid_letters >= len(stray_runs) and all(len(run) == 1 for run in stray_runs)


def _is_double_byte(data: bytes, sample: bytes) -> bool:
    """Whether this is a few Chinese or Japanese words, which can pass for damaged UTF-8."""
    if len(data) >= FEW_WORDS_BYTES:
        return False
    likeliest = likely_encodings(sample)[0]
    return likeliest in ("gbk", "cp932") and _decodes(data, likeliest)


def _with_strays_as_cp1252(data: bytes) -> bytes:
    text = data.decode(errors="surrogateescape")  # a stray byte becomes U+DC00 plus its value
    for byte in range(0x80, 0x100):
        letter = bytes([byte]).decode("cp1252", "ignore") or chr(byte)  # cp1252 has five gaps
        text = text.replace(chr(0xDC00 + byte), letter)
    return text.encode()


def _guess_notice(encoding: str, sample: bytes) -> Notice:
    words = re.findall(r'[^\s,;|"]+', sample.decode(encoding, "ignore"))
    examples = [word for word in words if not word.isascii()][:3]
    return Notice(
        f"The file is not UTF-8, so its encoding was guessed: {encoding}. If letters look wrong, "
        "set the encoding (Data page, or --encoding).",
        f"It gives {quoted(dict.fromkeys(examples))}." if examples else "",
    )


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
