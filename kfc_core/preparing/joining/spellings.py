"""The spellings that mean the same id, as spreadsheets and census tools write them."""

import pyarrow as pa
import pyarrow.compute as pc

TEXT_MARK = r"^'(\s*[=+\-@].)"  # our CSV files put a quote before what a spreadsheet would run


def loosened(texts: pa.Array) -> pa.Array:
    """These ids without capitals, a text mark, a census prefix, or zeros that Excel would drop."""
    if pc.all(pc.ascii_is_decimal(texts)).as_py():
        return _digits_without_leading_zeros(texts)
    if not pc.all(pc.string_is_ascii(texts)).as_py():
        texts = pc.replace_substring_regex(pc.utf8_normalize(texts, "NFC"), r"\pZ", " ")
    texts = _replaced(pc.utf8_lower(texts), "  ", " +", " ")
    texts = _replaced(texts, "'", TEXT_MARK, r"\1")
    texts = _replaced(texts, "us", r"^\d{3}\w{2,4}us(\d+)$", r"\1")  # 1400000US06053010000
    texts = _replaced(texts, "g", r"^g(\d\d)0(\d{3})0(\d*)$", r"\1\2\3")  # NHGIS's GISJOIN
    return _numbers_without_padding(texts)


def without_tract_dot(texts: pa.Array) -> pa.Array:
    """Some write the census tract 06081602900 as 060816029.00."""
    return _replaced(texts, ".", r"^(\d{8,9})\.(\d\d)$", r"\1\2")


def _digits_without_leading_zeros(texts: pa.Array) -> pa.Array:
    """The quick way, for texts that are all digits."""
    is_padded = pc.and_(pc.starts_with(texts, "0"), pc.not_equal(texts, "0"))
    if not pc.any(is_padded).as_py():
        return texts
    return pc.utf8_lpad(pc.ascii_ltrim(texts, "0"), 1, "0")


def _numbers_without_padding(texts: pa.Array) -> pa.Array:
    """Turns 007 into 7, and 7.50 into 7.5. Texts that are no numbers stay as they are."""
    is_number = pc.ascii_is_decimal(pc.replace_substring(texts, ".", "", max_replacements=1))
    without_final_zeros = pc.ascii_rtrim(pc.ascii_rtrim(texts, "0"), ".")
    trimmed = pc.if_else(pc.match_substring(texts, "."), without_final_zeros, texts)
    bare = pc.utf8_lpad(pc.ascii_ltrim(trimmed, "0"), 1, "0")
    return pc.if_else(is_number, bare, texts)


def _replaced(texts: pa.Array, telltale: str, pattern: str, replacement: str) -> pa.Array:
    """A pattern is slow, so it is applied only if some text holds `telltale`, as a match must."""
    if not pc.any(pc.match_substring(texts, telltale)).as_py():
        return texts
    return pc.replace_substring_regex(texts, pattern, replacement)
