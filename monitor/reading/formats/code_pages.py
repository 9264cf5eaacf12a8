"""Tell which legacy code page some text is in. One is taken only if its words are real, and no other's are.

General detectors guess, and on a table's few words guess wrong.
"""

import re
from contextlib import suppress
from typing import NamedTuple

# The words are taken from the start of the text, and only from lines that are not plain ASCII.
_SAMPLE_CHARACTERS = 5_000_000
_SAMPLE_LINES = 5000
# This share of the words or characters must fit a language. The rest may be rare names or signs.
_NEARLY_ALL = 0.9

# A word with at least one character that is not ASCII.
_WORD = re.compile(r"[^\W\d_]*[^\x00-\x7f](?:[^\W\d_]|[^\x00-\x7f])*")

# --- Latin scripts ---

# The bytes that UTF-8 could not decode, as the characters that they are in Windows-1252.
_STRAY_BYTES = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
# What other code pages look like in Windows-1252.
_NOT_WESTERN = re.compile(
    # A row of accents, or a byte that has no character.
    r"[^\x00-\x7f\xa0…–—’]{4}|\ufffd"
    # Signs within words, where Polish has letters; but `km³` is a unit.
    r"|[a-z]{2}(?<!km|cm|ft)[³¹¿¾]|[^\W\d_][³¹¿¾¼£¯¥Ÿ][a-zó]|(?<![^\W\d_])[£¯¼³][a-zó]{2}"
    # Letters where no Western language puts them.
    r"|\b[ÈØÌ][aeiíoulrt]|è[aeiíkoun]\w*[áíý]|[a-z]ì[a-zøš]|ø[íá]|ñ[sc]|\w{2}ñ\b|[sl]?œ[ćcæl]|iæ\b|[eó]ò\b|õ(?!e)|ý\w*[ýçü]"
)
_CENTRAL_ALPHABETS = {
    "Polish": "ąćęłńóśźż",
    "Czech": "áčďéěíňóřšťúůýž",
    "Slovak": "áäčďéíĺľňóôŕšťúýž",
    "Hungarian": "áéíóöőúüű",
    "Romanian": "ăâîşţ",
    "Croatian": "čćđšž",
}
_CENTRAL_SIGNS = "„”“’–—°€§\xa0…²"

# --- Cyrillic ---

# A word in capitals, or in small letters after a few capitals.
_CYRILLIC_WORD = re.compile(r"[А-ЯЁІЇЄҐЎЈЉЊЋЂЏ]*|[А-ЯЁІЇЄҐЎЈЉЊЋЂЏ]{0,4}[а-яёіїєґўјљњћђџ]+")
_CYRILLIC_VOWEL = re.compile("[аеёиоуыэюяіїєъ]", re.IGNORECASE)
_CYRILLIC_SIGNS = re.compile(r"[«»№–—…\xa0“”„]")
# An abbreviation such as `млрд` has no vowel.
_LONGEST_ABBREVIATION = 4
# Shorter words, and words in capitals, come about by chance.
_SHORTEST_TELLING_WORD = 4

# --- East Asian scripts, whose characters have two bytes. The first, or lead byte, gives the character's row ---

_NO_ROW = 0
# In the usual part of the Chinese and Korean pages, the second byte is above this.
_LAST_UNUSUAL_TRAIL_BYTE = 0xA0
_BESIDE_LATIN = re.compile("[a-z][^\x00-\x7f]|[^\x00-\x7f][a-z]")

_COMMON_JAPANESE_ROWS = range(0x81, 0x98 + 1)
_FEWEST_JAPANESE_CHARACTERS = 2

_CHINESE_PUNCTUATION_ROWS = range(0xA1, 0xA3 + 1)
_COMMON_CHINESE_ROWS = range(0xB0, 0xD7 + 1)
# Korean has no syllables in these rows, which hold two in five of the common Chinese characters.
_ONLY_CHINESE_ROWS = range(0xC9, 0xD7 + 1)
_LEAST_SHARE_ONLY_CHINESE = 0.15
_FEWEST_CHINESE_CHARACTERS = 4
_ENGLISH_WITH_CHINESE_PUNCTUATION = re.compile(r"[A-Za-z]*(?:[：，（）；][A-Za-z]*)+")

_KOREAN_ROWS = range(0xA1, 0xC8 + 1)
_KOREAN_SYLLABLE_ROWS = range(0xB0, 0xC8 + 1)
# Fewer could be Chinese characters that all happen to lie in the Korean rows.
_FEWEST_KOREAN_SYLLABLES = 10


class Guess(NamedTuple):
    """The name of a code page, and the text as it reads in it."""

    name: str
    text: str


def guess(data: bytes) -> Guess | None:
    """Decode bytes that are not UTF-8, or return None if their words do not single out one code page."""
    guesses = _non_latin_guesses(data)
    if guesses:
        return guesses[0] if len(guesses) == 1 else None

    # Stray bytes may also stand in text that is otherwise UTF-8.
    western = data.decode("utf-8", "surrogateescape").translate(_STRAY_BYTES)
    words = _words(western)
    non_latin_words = [word for word in words if _is_mostly_non_ascii(word)]
    if 2 * len(non_latin_words) > len(words):
        return None
    if not _NOT_WESTERN.search(" ".join(words)):
        return Guess("Windows-1252", western)

    central = data.decode("cp1250", "replace")
    return Guess("cp1250", central) if _is_central_european(_words(central)) else None


def _non_latin_guesses(data: bytes) -> list[Guess]:
    """Return a guess for each code page of another script in which the words are real."""
    tests = {"cp1251": _is_cyrillic, "cp932": _is_japanese, "cp936": _is_chinese, "cp949": _is_korean}
    guesses = []
    for name, is_real in tests.items():
        with suppress(UnicodeError):
            text = data.decode(name)
            if is_real(_words(text)):
                guesses.append(Guess(name, text))
    return guesses


def _words(text: str) -> list[str]:
    """Return the distinct words that are not plain ASCII."""
    lines = [line for line in text[:_SAMPLE_CHARACTERS].splitlines() if not line.isascii()]
    sample = "\n".join(lines[:_SAMPLE_LINES])
    return list(dict.fromkeys(_WORD.findall(sample)))


def _is_mostly_non_ascii(word: str) -> bool:
    non_ascii = [char for char in word if not char.isascii()]
    return len(word) > 1 and 2 * len(non_ascii) > len(word)


def _is_central_european(words: list[str]) -> bool:
    """Say whether all the accented letters belong to one language."""
    letters = {char for char in "".join(words).lower() if not char.isascii() and char not in _CENTRAL_SIGNS}
    return any(letters <= set(alphabet) for alphabet in _CENTRAL_ALPHABETS.values())


def _is_cyrillic(words: list[str]) -> bool:
    bare_words = _CYRILLIC_SIGNS.sub(" ", " ".join(words)).split(" ")
    bare_words = [word for word in bare_words if word]
    real = [word for word in bare_words if _is_cyrillic_word(word)]
    if len(real) < _NEARLY_ALL * len(bare_words):
        return False
    return any(len(word) >= _SHORTEST_TELLING_WORD and not word.isupper() for word in real)


def _is_cyrillic_word(word: str) -> bool:
    if not _CYRILLIC_WORD.fullmatch(word):
        return False
    return len(word) <= _LONGEST_ABBREVIATION or _CYRILLIC_VOWEL.search(word) is not None


def _lead_bytes(words: list[str], encoding: str) -> list[int]:
    """Return the row of each distinct character. Characters amid Latin letters are accents, and have none."""
    amid_latin = [word for word in words if _BESIDE_LATIN.search(word)]
    if 2 * len(amid_latin) > len(words):
        return [_NO_ROW]
    return [_lead_byte(char, encoding) for char in set("".join(words)) if not char.isascii()]


def _lead_byte(char: str, encoding: str) -> int:
    """Return a character's row, or `_NO_ROW` if it lies outside the usual part of the code page."""
    encoded = char.encode(encoding, "replace")
    if len(encoded) != 2:
        return _NO_ROW
    lead, trail = encoded
    if encoding != "cp932" and trail <= _LAST_UNUSUAL_TRAIL_BYTE:
        return _NO_ROW
    return lead


def _count_in(rows: range, leads: list[int]) -> int:
    """Count the characters that lie in these rows."""
    return sum(1 for lead in leads if lead in rows)


def _is_japanese(words: list[str]) -> bool:
    leads = _lead_bytes(words, "cp932")
    if len(leads) < _FEWEST_JAPANESE_CHARACTERS:
        return False
    return _count_in(_COMMON_JAPANESE_ROWS, leads) >= _NEARLY_ALL * len(leads)


def _is_chinese(words: list[str]) -> bool:
    if words and all(map(_ENGLISH_WITH_CHINESE_PUNCTUATION.fullmatch, words)):
        return True
    leads = _lead_bytes(words, "cp936")
    if len(leads) < _FEWEST_CHINESE_CHARACTERS:
        return False
    common = _count_in(_COMMON_CHINESE_ROWS, leads) + _count_in(_CHINESE_PUNCTUATION_ROWS, leads)
    if common < _NEARLY_ALL * len(leads):
        return False
    return _count_in(_ONLY_CHINESE_ROWS, leads) >= _LEAST_SHARE_ONLY_CHINESE * len(leads)


def _is_korean(words: list[str]) -> bool:
    leads = _lead_bytes(words, "cp949")
    if _count_in(_KOREAN_SYLLABLE_ROWS, leads) < _FEWEST_KOREAN_SYLLABLES:
        return False
    return all(lead in _KOREAN_ROWS for lead in leads)
