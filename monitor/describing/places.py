"""Which parts of a table's labels are countries, and which series are totals of places.

A column is of countries only as a whole: Georgia among the American states is none, and nor is BE among the cantons.
"""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from monitor.describing.evidence import Facet
from monitor.series.arrays import Array
from monitor.series.choosing import aggregates, countries
from monitor.series.place import NO_PLACE, Area, Place

# So many of a column's codes must be countries'. Half of the American states' are, and two thirds of the cantons'.
CODES_OF_COUNTRIES = 0.75
# A column of names is of countries if half of them are.
MOST_NAMES = 0.5
# A table of regions may hold their countries too, if it has several, and they are at least this share.
SOME_NAMES = 0.1
SEVERAL = 3
# A column with more distinct texts than this cannot be a tenth countries.
_MOST_DISTINCT = 2500
# For speed, a column is looked into only if so many of its texts, evenly spaced, have a country among them.
_SAMPLE = 100

# The headings of columns of countries, of columns that SDMX fills with countries' codes among others, and of regions.
_OF_COUNTRIES = re.compile(r"\b(country|countries|economy|iso\w*|pais(es)?|pays|reporter)\b")
_OF_AREAS = re.compile(r"geo|geopolitical entity.*|ref(erence)? area")
_OF_REGIONS = re.compile(r"\b(states?|cantons?|kanton|provinc\w+|county|counties|uf|estado|bundesland|city|district)\b")
_CODE = re.compile(r"[A-Z]{2,3}")
_NAME = re.compile(r"\D{2,}(\(.*\))?")
# The lists of regions in which most codes are some country's too: the American states, and the Swiss cantons.
_REGIONAL_CODES = [
    frozenset(codes.split())
    for codes in (
        "AL AK AZ AR CA CO CT DE DC FL GA HI ID IL IN IA KS KY LA ME MD MA MI MN MS MO MT NE NV NH NJ NM NY NC ND OH "
        "OK OR PA PR RI SC SD TN TX UT VT VA WA WV WI WY",
        "AG AI AR BE BL BS FR GE GL GR JU LU NE NW OW SG SH SO SZ TG TI UR VD VS ZG ZH",
    )
]


# Among fewer places, a country that comes first may be just one of them.
_MANY_REGIONS = 10


class _Reading(NamedTuple):
    """What a text in a column of places stands for."""

    name: str
    country: str = ""


def of_series(labels: Sequence[Facet], count: int) -> Array:
    """Return the `Place` of each of so many series, whose labels have these parts."""
    places = np.full(count, NO_PLACE, dtype=object)
    for number, facet in enumerate(labels):
        found = _countries(facet, is_first=number == 0)
        # The place comes first. Any other "Total" is one of ages or of goods.
        totals = _totals(facet, among_countries=bool(found)) if number == 0 else {}
        if number == 0 and not found:
            totals |= _country_over_its_regions(facet)
        found |= totals
        for row, text in enumerate(facet.texts) if found else ():
            if text in found:
                position = sum(bool(earlier.texts[row]) for earlier in labels[:number])
                areas = (*places[row].areas, Area(position, text, *found[text]))
                places[row] = Place(areas, places[row].is_total or text in totals)
    return places


def _totals(facet: Facet, among_countries: bool) -> dict[str, _Reading]:
    """Find the totals in a column, by their texts."""
    found = {text: _Reading(text) for text in facet.picked(aggregates.is_aggregate)}
    if among_countries:
        for text, code in set(zip(facet.texts, facet.codes, strict=True)):
            if code in aggregates.CODES_AMONG_COUNTRIES or aggregates.is_aggregate(code):
                found[text] = _Reading(aggregates.name_of(text))
    return found


def _country_over_its_regions(facet: Facet) -> dict[str, _Reading]:
    """Find the country that heads a long list of other places, as "United States" does one of its cities."""
    first = facet.texts[0]
    return {first: _Reading(first)} if _by_name(first) and len(set(facet.texts)) >= _MANY_REGIONS else {}


def _countries(facet: Facet, is_first: bool) -> dict[str, _Reading]:
    """Find the countries in a column, by their texts, or none if it is no column of countries."""
    if len(set(facet.texts[: 2 * _MOST_DISTINCT])) > _MOST_DISTINCT:
        return {}  # for speed, a long column's first texts may show that it is too long
    code_of = dict(zip(facet.texts, facet.codes, strict=True))
    if len(code_of) > _MOST_DISTINCT or _OF_REGIONS.search(facet.heading):
        return {}
    sample = list(code_of.items())[:: len(code_of) // _SAMPLE + 1]
    if not any(_by_code(code) or _by_name(text) for text, code in sample):
        return {}
    code_of = {text: code for text, code in code_of.items() if text and not aggregates.is_aggregate(text)}
    by_name = {text: country for text in code_of if (country := _by_name(text))}
    by_code = {text: country for text, code in code_of.items() if (country := _by_code(code))}

    is_of_areas = _OF_AREAS.fullmatch(facet.heading) is not None
    if not _OF_COUNTRIES.search(facet.heading):
        # Three letters are seldom a country's by chance, so they may stand among names.
        long_codes = {text for text in by_code if len(text) == len("ESP") and by_name}
        if not _are_names_of_countries(len(by_name.keys() | long_codes), len(code_of)):
            by_name = {}
        # A later code that never varies is a unit, such as NR for a number, and not Nauru.
        may_be_places = is_first or is_of_areas or len(by_code) > 1
        if not by_name and not (may_be_places and _are_codes_of_countries(code_of, by_code, is_of_areas)):
            by_code = {}
    # One or two codes such as DE and CA can be looked for as countries, but may be states.
    is_beyond_doubt = is_of_areas or _OF_COUNTRIES.search(facet.heading) or not _are_regional(code_of)
    found = {}
    for text, country in (by_code | by_name).items():
        is_spelled_out = is_beyond_doubt and _CODE.fullmatch(text)
        found[text] = _Reading(countries.english_name(country) if is_spelled_out else text, country)
    return found


def _by_name(text: str) -> str | None:
    return countries.by_name(text) if _NAME.fullmatch(text) and not _CODE.fullmatch(text) else None


def _by_code(code: str) -> str | None:
    return countries.by_code(code) if _CODE.fullmatch(code) else None


def _are_names_of_countries(found: int, count: int) -> bool:
    if found == 1:
        return count == 1
    return found >= MOST_NAMES * count or found >= max(SEVERAL, SOME_NAMES * count)


def _are_codes_of_countries(code_of: Mapping[str, str], found: Mapping[str, str], is_of_areas: bool) -> bool:
    """Judge a column that has no names of countries by its codes."""
    codes = [
        code for code in code_of.values() if _CODE.fullmatch(code) and code not in aggregates.CODES_AMONG_COUNTRIES
    ]
    are_most = len(found) >= CODES_OF_COUNTRIES * len(codes)
    if is_of_areas:
        return are_most
    # Two letters are often a country's by chance, so a name beside them that is no country's speaks against them.
    has_other_names = any(text != code and len(code) == len("BE") for text, code in code_of.items())
    if has_other_names or (len(codes) >= SEVERAL and _are_regional(code_of)):
        return False
    return are_most and len(codes) >= SOME_NAMES * len(code_of)


def _are_regional(code_of: Mapping[str, str]) -> bool:
    """Say whether all of a column's codes are those of one country's regions, or that country's own."""
    return any(set(code_of.values()) - {"US", "CH"} <= codes for codes in _REGIONAL_CODES)
