"""Which legacy code page some text is in. One is taken only if its words are real, and no other's are.

General detectors guess, and on a table's few words guess wrong.
"""

import re
from contextlib import suppress
from typing import NamedTuple

_STRAY_BYTES = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
_WORDS = re.compile(r"[^\W\d_]*[^\x00-\x7f](?:[^\W\d_]|[^\x00-\x7f])*")
# What other code pages look like in Windows-1252: rows of accents, signs within words, letters out of place.
_NOT_WESTERN = re.compile(
    r"[^\x00-\x7f\xa0…–—’]{4}|\ufffd|[a-z]{2}(?<!km|cm|ft)[³¹¿¾]|[^\W\d_][³¹¿¾¼£¯¥Ÿ][a-zó]|(?<![^\W\d_])[£¯¼³][a-zó]{2}"
    r"|\b[ÈØÌ][aeiíoulrt]|è[aeiíkoun]\w*[áíý]|[a-z]ì[a-zøš]|ø[íá]|ñ[sc]|\w{2}ñ\b|[sl]?œ[ćcæl]|iæ\b|[eó]ò\b|õ(?!e)|ý\w*[ýçü]"
)
_CENTRAL = ("ąćęłńóśźż", "áčďéěíňóřšťúůýž", "áäčďéíĺľňóôŕšťúýž", "áéíóöőúüű", "ăâîşţ", "čćđšž")
_CYRILLIC = re.compile(r"[А-ЯЁІЇЄҐЎЈЉЊЋЂЏ]*|[А-ЯЁІЇЄҐЎЈЉЊЋЂЏ]{0,4}[а-яёіїєґўјљњћђџ]+")
_VOWEL = re.compile("[аеёиоуыэюяіїєъ]", re.IGNORECASE)


class Guess(NamedTuple):
    name: str
    text: str


def guess(data: bytes) -> Guess | None:
    # Stray bytes may also stand in text that is otherwise UTF-8.
    western = data.decode("utf-8", "surrogateescape").translate(_STRAY_BYTES)
    found = []
    for name, test in (
        ("cp1251", _is_cyrillic),
        ("cp932", _is_japanese),
        ("cp936", _is_chinese),
        ("cp949", _is_korean),
    ):
        with suppress(UnicodeError):
            if test(_words(text := data.decode(name))):
                found.append(Guess(name, text))
    words = _words(western)
    odd = _NOT_WESTERN.search(" ".join(words))
    foreign = sum(sum(not char.isascii() for char in word) * 2 > len(word) > 1 for word in words) * 2 > len(words)
    if found or foreign:
        return found[0] if len(found) == 1 else None
    if not odd:
        return Guess("Windows-1252", western)
    central = data.decode("cp1250", "replace")
    letters = {
        char for char in "".join(_words(central)).lower() if not char.isascii() and char not in "„”“’–—°€§\xa0…²"
    }
    return Guess("cp1250", central) if any(letters <= set(alphabet) for alphabet in _CENTRAL) else None


def _words(text: str) -> list[str]:
    """The different ones that are not plain ASCII."""
    lines = [line for line in text[:5_000_000].splitlines() if not line.isascii()]
    return list(dict.fromkeys(_WORDS.findall("\n".join(lines[:5000]))))


def _is_cyrillic(words: list[str]) -> bool:
    words = [part for word in words for part in re.split(r"[«»№–—…\xa0“”„]", word) if part]
    real = [word for word in words if _CYRILLIC.fullmatch(word) and (len(word) < 5 or _VOWEL.search(word))]
    return len(real) >= 0.9 * len(words) and any(len(word) > 3 and not word.isupper() for word in real)


def _leads(words: list[str], encoding: str) -> list[int]:
    """The first byte of each different character; 0 for one outside the page's usual rows, or amid Latin letters."""
    if sum(bool(re.search("[a-z][^\x00-\x7f]|[^\x00-\x7f][a-z]", word)) for word in words) * 2 > len(words):
        return [0]
    spelled = [char.encode(encoding, "replace") for char in set("".join(words)) if not char.isascii()]
    return [own[0] if len(own) == 2 and (encoding == "cp932" or own[1] > 0xA0) else 0 for own in spelled]


def _is_japanese(words: list[str]) -> bool:
    leads = _leads(words, "cp932")
    return len(leads) > 1 and sum(0x81 <= lead <= 0x98 for lead in leads) >= 0.9 * len(leads)


def _is_chinese(words: list[str]) -> bool:
    """Korean has no syllables in the last rows of the common Chinese characters, which are two in five of them."""
    if words and all(re.fullmatch(r"[A-Za-z]*(?:[：，（）；][A-Za-z]*)+", word) for word in words):
        return True  # English, with Chinese punctuation
    leads = _leads(words, "cp936")
    common = sum(0xB0 <= lead <= 0xD7 or 0xA1 <= lead <= 0xA3 for lead in leads)
    return (
        len(leads) > 3
        and common >= 0.9 * len(leads)
        and sum(0xC9 <= lead <= 0xD7 for lead in leads) >= 0.15 * len(leads)
    )


def _is_korean(words: list[str]) -> bool:
    leads = _leads(words, "cp949")
    return sum(0xB0 <= lead <= 0xC8 for lead in leads) >= 10 and all(0xA1 <= lead <= 0xC8 for lead in leads)
