"""Guessing a legacy encoding: under which one are the file's words likeliest?

Detectors made for prose need more text than a table with three distinct words has. Each score
here is a rough log-probability of one letter.
"""

import re
from collections.abc import Callable
from functools import partial
from itertools import pairwise

from charset_normalizer.constant import COMMON_CJK_CHARACTERS

MAX_WORDS = 400
ASCII, UNLIKELY, IMPOSSIBLE = -3.0, -11.0, -25.0
MIXED_SCRIPTS = ODD_CAPITAL = -5.0
CYRILLIC = "оаеинтсрвлкмдпуяыьгзбчйіжхшюцщэфїєёъјўљњћђџґ"
GREEK = "αοιετνσηρκπμυλςίόάέδγήωχθύφώβξζψϊϋΐ"
HEBREW = "יוהלארמתבנשעםקדחכפסגןטצזךףץ"
ARABIC = "اليمنورتةبعدسفكهقحجأىشصطإخزثضذغئءظآؤپچژگک"
THAI = "านรอกเง่มยั้วลีดิทสตะปบคหแพุขจชไใโูืำ็์ศญึผถณธซษภฐฝฟฉฤฎฏฑฒฬฮ๊๋ๆฯ"
ACCENTED = "éèáàäãâåçíóöôõøñüúßêëîïæœłśćżąęńčšžřěýůőűăşţ£€°’“”–\xa0"
# Frequent in tables, though not in prose: the words for sex, age, income and places.
TABLE_CHARACTERS = (
    "男女性别別龄齢齡岁歳歲収收入所得县県縣市区區町村省州镇郡府都乡街号码额額率族姓名"
    "남여녀성별연령나이소득시군구동읍면도명수역"
)
COMMON = frozenset(COMMON_CJK_CHARACTERS) | frozenset(TABLE_CHARACTERS)
# Letters in cp1250 that would be symbols in the middle of a word in cp1252.
CENTRAL_EUROPEAN = re.compile(
    rb"[a-z][\xb3\xb9\xbf\xbe\x9f\x9d][a-z]|[\x8d\x8f\xa3\xaf][a-z\xf3]{2}"
)


def likely_encodings(sample: bytes) -> list[str]:
    """The likeliest first. Latin-1, which reads any bytes, is always among them."""
    runs = re.findall(rb"[@-~\x80-\xff]+", sample)
    words = list(dict.fromkeys(run for run in runs if not run.isascii()))[:MAX_WORDS]

    def score(encoding: str) -> float:
        prior, of_word = MODELS[encoding]
        return prior + sum(of_word(word[:200].decode(encoding, "replace")) for word in words)

    ranked = sorted(MODELS, key=score, reverse=True)
    western = ["cp1250"] * bool(CENTRAL_EUROPEAN.search(sample)) + ["cp1252", "latin-1"]
    return [*ranked[: min(ranked.index("cp1252"), ranked.index("cp1250"))], *western]


def _latin(word: str) -> float:
    def letter(one: str) -> float:
        if one.isascii():
            return ASCII
        return -4.5 if one.lower() in ACCENTED else -7.0 if one.isprintable() else IMPOSSIBLE

    crowded = sum(not (a.isascii() or b.isascii()) for a, b in pairwise(word))
    return sum(map(letter, word)) - 2 * crowded


def _alphabet(by_frequency: str, word: str) -> float:
    spread = len(by_frequency) / 4.5

    def letter(one: str) -> float:
        if (rank := by_frequency.find(one.lower())) >= 0:
            return -(2.2 if spread < 12 else 2.7) - rank / spread
        return ASCII if one.isascii() else IMPOSSIBLE if one == "\ufffd" else UNLIKELY

    capitals = -1.5 if word.isupper() else ODD_CAPITAL * sum(map(str.isupper, word[1:]))
    return sum(map(letter, word)) + capitals + _mixing(word)


def _ideographs(encoding: str, everyday: bytes, word: str) -> float:
    """`everyday` matches the bytes of the standard's first level: its frequent characters."""

    def letter(one: str) -> float:
        if one.isascii():
            return ASCII
        if one == "\ufffd":
            return IMPOSSIBLE
        if "ぁ" <= one <= "ー" and encoding in ("cp932", "euc-jp"):
            return -5.0
        if "\uff66" <= one <= "\uff9f":  # half-width kana take one byte
            return -6.0
        if re.fullmatch(everyday, one.encode(encoding, "replace"), re.DOTALL):
            return -5.5 if one in COMMON else -8.5
        return -8.5 if one in "\u3000、。・\uff08\uff09\uff0c\uff1a" else -14.0

    return sum(map(letter, word)) + _mixing(word)


def _mixing(word: str) -> float:
    changes = (a.isascii() != b.isascii() and (a + b).isalpha() for a, b in pairwise(word))
    return MIXED_SCRIPTS * sum(changes)


# For each encoding: how unusual it is, and the score of a word.
MODELS: dict[str, tuple[float, Callable[[str], float]]] = {
    "cp1252": (0, _latin),
    "cp1250": (-1, _latin),
    "cp1251": (-4, partial(_alphabet, CYRILLIC)),
    "koi8-r": (-8, partial(_alphabet, CYRILLIC)),
    "cp866": (-8, partial(_alphabet, CYRILLIC)),
    "cp1253": (-7, partial(_alphabet, GREEK)),
    "cp1255": (-8, partial(_alphabet, HEBREW)),
    "cp1256": (-8, partial(_alphabet, ARABIC)),
    "cp874": (-8, partial(_alphabet, THAI)),
    "cp932": (-4, partial(_ideographs, "cp932", rb"[\x88-\x98].")),
    "euc-jp": (-7, partial(_ideographs, "euc-jp", rb"[\xb0-\xcf].")),
    "gbk": (-4, partial(_ideographs, "gbk", rb"[\xb0-\xd7][\xa1-\xfe]")),
    "cp950": (-5, partial(_ideographs, "cp950", rb"[\xa4-\xc6].")),
    "cp949": (-5, partial(_ideographs, "cp949", rb"[\xb0-\xc8][\xa1-\xfe]")),
}
