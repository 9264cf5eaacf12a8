"""Knowing a country by any of its codes and names, from the data of ISO 3166 (pycountry) and Unicode's CLDR (Babel)."""

import re
from functools import cache, lru_cache

from alerts.names import folded
from monitor.errors import PathsurgeError

# Publishers write countries in these languages most often.
LANGUAGES = ("en", "es", "fr", "de", "it", "pt", "nl", "ru", "ja", "zh")
# Codes that publishers use and ISO does not: the EU's for Greece and Britain, and everybody's for Kosovo.
_OTHER_CODES = {"EL": "GR", "UK": "GB", "XK": "XK", "XKX": "XK", "KOS": "XK", "UVK": "XK"}
# Names that are still in print, though the standards have dropped or never had them.
_OTHER_NAMES = {
    "Turkey": "TR",
    "Swaziland": "SZ",
    "Macedonia, FYR": "MK",
    "Ivory Coast": "CI",
    "Cape Verde": "CV",
    "East Timor": "TL",
    "Faeroe Islands": "FO",
    "Burma": "MM",
    "Macau": "MO",
    "Puerto Rico (US)": "PR",
    "Great Britain": "GB",
    "Chinese Taipei": "TW",
    "West Bank and Gaza": "PS",
    "Palestine": "PS",
    "Micronesia, Fed. Sts.": "FM",
    "Sint Maarten (Dutch part)": "SX",
    "Kosovo": "XK",
    "Taiwan, China": "TW",
    "China, P.R.: Mainland": "CN",
    "China, P.R.: Hong Kong": "HK",
    "China, P.R.: Macao": "MO",
    "Hong Kong Special Administrative Region, People's Republic of China": "HK",
    "Macao Special Administrative Region, People's Republic of China": "MO",
    "米国": "US",
    "英国": "GB",
    "豪州": "AU",
    "香港": "HK",
    "マカオ": "MO",
    "États-Unis d'Amérique": "US",
    "Estados Unidos de América": "US",
}
_ABBREVIATIONS = {
    "s": "south",
    "n": "north",
    "st": "saint",
    "dem": "democratic",
    "dr": "democratic",
    "pdr": "people democratic",
    "dpr": "people democratic",
    "rb": "bolivarian",
    "fed": "federal",
    "bolivariana": "bolivarian",
    "peoples": "people",
}
# These words tell no country from another: "Korea", "Korea, Rep." and "Republic of Korea" are all one.
_FILLERS = frozenset(
    {"the", "of", "and", "republic", "rep", "sar", "republica", "republique", "de", "del", "du", "la", "le", "les"}
)
# The parts of labels repeat, and a large table has about so many distinct ones.
_NAMES_REMEMBERED = 50_000
_INITIALS = re.compile(r"\b(\w\.){2,}")
_ELIDED_ARTICLE = re.compile(r"\b[dl]'")
_WORD = re.compile(r"[^\W_]+")
# As in "Germany (until 1990 former territory of the FRG)".
_DATED_REMARK = re.compile(r"\((until|since|from) [^()]*\)")


def by_code(code: str) -> str | None:
    """Return the two-letter code of the country that has this code of two or three capitals, if one has."""
    return _codes().get(code)


def typed(text: str) -> str:
    """Return the two-letter code of the country that a person has named, by a name or by a code."""
    code = by_name(text) or by_code(text.upper())
    if code is None:
        raise PathsurgeError(f"'{text}' is not known as a country; give its English name or its ISO code")
    return code


@cache
def uses(code: str, currency: str) -> bool:
    """Say whether the country with this two-letter code pays in the currency with this ISO code, or ever has."""
    from babel.core import get_global

    return any(entry[0] == currency for entry in get_global("territory_currencies").get(code, ()))


def english_name(code: str) -> str:
    """Return the usual English name of the country with this two-letter code."""
    from babel import Locale

    return str(Locale("en").territories[code])


@lru_cache(maxsize=_NAMES_REMEMBERED)
def by_name(name: str) -> str | None:
    """Return the two-letter code of the country that has this name, in any usual spelling."""
    words = _telling_words(name)
    # Most tables need only English, which loads faster.
    return _names(("en",)).get(words) or _names(LANGUAGES).get(words) or _official_names().get(words)


def _telling_words(name: str) -> frozenset[str]:
    """Reduce a name to the words that tell its country from others, in any order."""
    plain = _ELIDED_ARTICLE.sub("", _DATED_REMARK.sub("", folded(name))).replace("'", "")
    plain = _INITIALS.sub(lambda initials: initials[0].replace(".", ""), plain)
    words: list[str] = []
    for word in _WORD.findall(plain):
        words += _ABBREVIATIONS.get(word, word).split()
    return frozenset(words) - _FILLERS


@cache
def _codes() -> dict[str, str]:
    import pycountry

    codes = dict(_OTHER_CODES)
    for country in pycountry.countries:
        codes[country.alpha_2] = country.alpha_2
        codes[country.alpha_3] = country.alpha_2
    return codes


@cache
def _names(languages: tuple[str, ...]) -> dict[frozenset[str], str]:
    """Index every spelling by its telling words. An English one wins over another language's."""
    import pycountry
    from babel import Locale

    spellings = list(_OTHER_NAMES.items())
    for country in pycountry.countries:
        for field in ("name", "official_name", "common_name"):
            spellings.append((getattr(country, field, country.name), country.alpha_2))
    for language in languages:
        for code, name in Locale(language).territories.items():
            if by_code(code) == code:
                spellings.append((name, code))
    return _indexed(spellings)


@cache
def _official_names() -> dict[frozenset[str], str]:
    """Index ISO's long names in French and Spanish, which are those of the United Nations."""
    import gettext

    import pycountry

    spellings = []
    for language in ("fr", "es"):
        translate = gettext.translation("iso3166-1", pycountry.LOCALES_DIR, [language]).gettext
        for country in pycountry.countries:
            for field in ("name", "official_name"):
                spellings.append((translate(getattr(country, field, country.name)), country.alpha_2))
    return _indexed(spellings)


def _indexed(spellings: list[tuple[str, str]]) -> dict[frozenset[str], str]:
    names: dict[frozenset[str], str] = {}
    for name, code in spellings:
        names.setdefault(_telling_words(name), code)
    return names
