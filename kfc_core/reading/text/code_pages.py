"""Guessing a legacy encoding: under which one are the file's words likeliest?

Detectors made for prose need more text than a table with three distinct words has. Each score
here is a rough log-probability of one letter.
"""

import re
from collections.abc import Callable
from functools import partial
from itertools import pairwise

try:
    from charset_normalizer.constant import COMMON_CJK_CHARACTERS
except ImportError:  # the list is not documented; without it, guesses are only a little worse
    COMMON_CJK_CHARACTERS = frozenset()

MAX_WORDS = 400
LONGEST_WORD = 200  # bytes
UNDECODED = "\ufffd"  # what a byte becomes that the encoding does not have

# Scores of one letter
ASCII = -3.0
UNLIKELY = -11.0
IMPOSSIBLE = -25.0
# Penalties within one word
MIXED_SCRIPTS = -5.0
ODD_CAPITAL = -5.0
ALL_CAPITALS = -1.5

# The letters of each alphabet, from the most frequent to the least
CYRILLIC = "оаеинтсрвлкмдпуяыьгзбчйіжхшюцщэфїєёъјўљњћђџґ"
GREEK = "αοιετνσηρκπμυλςίόάέδγήωχθύφώβξζψϊϋΐ"
HEBREW = "יוהלארמתבנשעםקדחכפסגןטצזךףץ"
ARABIC = "اليمنورتةبعدسفكهقحجأىشصطإخزثضذغئءظآؤپچژگک"
THAI = "านรอกเง่มยั้วลีดิทสตะปบคหแพุขจชไใโูืำ็์ศญึผถณธซษภฐฝฟฉฤฎฏฑฒฬฮ๊๋ๆฯ"

# The letters and signs outside ASCII that are usual in text in the Latin alphabet.
ACCENTED = "éèáàäãâåçíóöôõøñüúßêëîïæœłśćżąęńčšžřěýůőűăşţ£€°’“”–\xa0"
# Frequent in tables, though not in prose: the words for sex, age, income and places.
TABLE_CHARACTERS = (
    "男女性别別龄齢齡岁歳歲収收入所得县県縣市区區町村省州镇郡府都乡街号码额額率族姓名"
    "남여녀성별연령나이소득시군구동읍면도명수역"
)
COMMON_CHARACTERS = frozenset(COMMON_CJK_CHARACTERS) | frozenset(TABLE_CHARACTERS)
WIDE_PUNCTUATION = "\u3000、。・\uff08\uff09\uff0c\uff1a"
# Letters in cp1250 that would be symbols in the middle of a word in cp1252.
CENTRAL_EUROPEAN = re.compile(
    rb"[a-z][\xb3\xb9\xbf\xbe\x9f\x9d][a-z]|[\x8d\x8f\xa3\xaf][a-z\xf3]{2}"
)


def likely_encodings(sample: bytes) -> list[str]:
    """The encodings to try, the likeliest first. The last is Latin-1, which reads any bytes."""
    runs = re.findall(rb"[@-~\x80-\xff]+", sample)
    words = list(dict.fromkeys(run for run in runs if not run.isascii()))[:MAX_WORDS]

    def score(encoding: str) -> float:
        prior, score_word = MODELS[encoding]
        decoded = (word[:LONGEST_WORD].decode(encoding, "replace") for word in words)
        return prior + sum(map(score_word, decoded))

    ranked = sorted(MODELS, key=score, reverse=True)
    best_latin = min(ranked.index("cp1252"), ranked.index("cp1250"))
    encodings = ranked[:best_latin]
    # The scores hardly tell the two Latin code pages apart, but some letters do.
    if CENTRAL_EUROPEAN.search(sample):
        encodings.append("cp1250")
    return [*encodings, "cp1252", "latin-1"]


def _latin(word: str) -> float:
    """The score of a word in the Latin alphabet, where accented letters seldom stand together."""
    crowded = sum(not (left.isascii() or right.isascii()) for left, right in pairwise(word))
    return sum(map(_latin_letter, word)) - 2 * crowded


def _latin_letter(letter: str) -> float:
    if letter.isascii():
        return ASCII
    if letter.lower() in ACCENTED:
        return -4.5
    return -7.0 if letter.isprintable() else IMPOSSIBLE


def _alphabet(by_frequency: str, word: str) -> float:
    """The score of a word in another alphabet, whose letters are given from the most frequent."""
    spread = len(by_frequency) / 4.5  # the ranks over which a letter's score falls by 1
    top_score = -2.2 if spread < 12 else -2.7

    def score_letter(letter: str) -> float:
        rank = by_frequency.find(letter.lower())
        if rank >= 0:
            return top_score - rank / spread
        if letter.isascii():
            return ASCII
        return IMPOSSIBLE if letter == UNDECODED else UNLIKELY

    return sum(map(score_letter, word)) + _capitals(word) + _mixing(word)


def _ideographs(encoding: str, everyday: bytes, word: str) -> float:
    """The score of a Chinese, Japanese or Korean word.

    The pattern `everyday` matches the bytes of the standard's first level: its frequent characters.
    """

    def score_character(character: str) -> float:
        if character.isascii():
            return ASCII
        if character == UNDECODED:
            return IMPOSSIBLE
        if "ぁ" <= character <= "ー" and encoding in ("cp932", "euc-jp"):  # kana
            return -5.0
        if "\uff66" <= character <= "\uff9f":  # half-width kana take one byte
            return -6.0
        if re.fullmatch(everyday, character.encode(encoding, "replace"), re.DOTALL):
            return -5.5 if character in COMMON_CHARACTERS else -8.5
        return -8.5 if character in WIDE_PUNCTUATION else -14.0

    return sum(map(score_character, word)) + _mixing(word)


def _capitals(word: str) -> float:
    """The penalty for a word's capitals, other than its first letter."""
    if word.isupper():
        return ALL_CAPITALS
    return ODD_CAPITAL * sum(map(str.isupper, word[1:]))


def _mixing(word: str) -> float:
    """The penalty for each place where a word changes between ASCII and other letters."""
    changes = sum(
        left.isascii() != right.isascii() and (left + right).isalpha()
        for left, right in pairwise(word)
    )
    return MIXED_SCRIPTS * changes


# For each encoding: a score for how usual it is, and the function that scores a word in it.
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
