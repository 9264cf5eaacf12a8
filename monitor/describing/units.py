"""Reading a unit, its scale and its prices out of a publisher's words. What is not recognised is left unsaid."""

import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

from monitor.describing.clues import plain
from monitor.series.measure import Prices

INDEX = "index"
_TEXTS_REMEMBERED = 50_000
# A publisher's own name for a unit is taken over if it is no longer than this.
_LONGEST_UNIT = 32

# These patterns are for text as `plain` spells it.
_SCALES = {
    1e3: r"thousands?|ths|000s?|(in|x) ?1 ?000|miles de|en miles|milhares|milliers|tausend|tsd|migliaia|千",
    1e6: r"millions?|mio|mill (eur|de|kr|usd|€)|mn|millones|milhoes|millionen|milioni|miljoen|m(eur|nac|usd)"
    r"|[$£€] ?m|百万",
    1e9: r"billions?|bn|mrd|milliards?|milliarden|miliardi|miles de millones|bilhoes|[$£€] ?bn?",
    1e12: r"trillions?",
}
# Neither "per thousand" nor "over 1 million" gives a scale.
_NO_SCALE = re.compile(r"\b(per( \d+)?|\d+) (thousand|million|billion|000)\b(?<!in 1 000)(?<!x 1 000)")
_SCALE = {scale: re.compile(rf"(?<!\w)({words})(?!\w)") for scale, words in _SCALES.items()}
_CURRENT_PRICES = re.compile(
    r"\bcurrent (prices?|us ?\$|u ?s dollars|dollars|lcu|international|euros?|\$)|\bnominal\b|\bcp m?(eur|nac|pps)"
    r"|precios corrientes|precos correntes|prix courants|jeweiligen preisen|prezzi correnti"
)
_CONSTANT_PRICES = re.compile(
    r"\bconstant (prices?|\d{4}|lcu|us ?\$|dollars)|chain(ed| linked) (volume|\d{4})|\bclv\d"
    r"|\d{4} prices|inflation adjusted|precios constantes|precos constantes|prix constants|preisbereinigt"
    # Ciudad Real is a province, and real estate is not real in this sense.
    r"|^real$|\b(prices?|index|gdp|values?|wages|earnings) real\b|\breal (\d{4}|terms|prices?|values?|index|gdp|gross)"
    r"|\breal (hous|resid|propert|wage|earning|income|dollar|us\b|personal|dispos|consum|export|import|spending|sales)"
)


class Unit(NamedTuple):
    """A unit without its scale."""

    words: str = ""
    currency: str = ""


_KNOWN = {
    Unit("US$", "USD"): r"us ?\$|usd|u ?s dollars?|musd",
    Unit("international $", "USD"): r"international (\$|dollars?)",
    Unit("euros a head", "EUR"): r"eur hab",
    Unit("euros", "EUR"): r"m?eur|euros?(?! (area|zone))|€",
    Unit("pounds", "GBP"): r"gbp|£ ?m?|pounds sterling",
    Unit("in national currency"): r"lcu|(m|cp |clv\d\d )nac|(national|local|domestic) currency",
    Unit("dollars"): r"(?<!r)\$ ?m?|dollars",
    Unit("tonnes"): r"tonnes|metric tons|toneladas|tonnen|ths t",
    **{Unit(words): words.lower() for words in ("kWh", "MWh", "GWh", "TWh", "MW", "GW", "TEU", "CHF", "yen", "yuan")},
    Unit("kilowatt-hours"): r"kilowatt ?hours",
    Unit("%"): r"%|per ?cent(age)?|porcentaje|pourcentage|prozent",
    Unit(INDEX): r"index|indices?|indice",
}
_KNOWN_UNIT = {unit: re.compile(rf"(?<![^\W\d])({words})(?![^\W\d])") for unit, words in _KNOWN.items()}
_SOME_UNIT_OR_SCALE = re.compile(rf"(?<![^\W\d])({'|'.join([*_KNOWN.values(), *_SCALES.values()])})")
# What is counted, where nothing else gives a unit.
_COUNTED = {
    "nights": r"(bed|guest|over)?nights|overnight stays|pernoctaciones|dormidas|nuitees|ubernachtungen|logiernachte",
    "passengers": r"passengers?(?! (cars?|vehicles?|km|kilomet|miles))|pasajeros|passageiros|passagers|passagiere",
    "arrivals": r"arrivals|llegadas|arrivees|ankunfte",
    "people": r"population|poblacion|bevolkerung|inhabitants",
    **{noun: noun for noun in ("visitors", "visits", "tourists", "guests", "trips", "rides", "flights", "births")},
}
_COUNTED_NOUN = {Unit(noun): re.compile(rf"\b({words})\b") for noun, words in _COUNTED.items()}

# These patterns are for text as it is written. The first three find units that are taken word for word.
_BASE = re.compile(r"\b(?:19|20)\d\d(?:[-–/]\d{2,4})? ?= ?100\b")
_COMPOUND = re.compile(r"\(((?:% of |per \d|(?:US)?[$£€] ?/|cents/)[^()]{1,24})\)")
_RATE_IN_BRACKETS = re.compile(r"\(([^()]+ per [^()]+)\)")
_STATED = re.compile(
    r"\s*(?:units?(?: of measure(?:ment)?)?|unidad(?:es)?|unité|einheit)\b\s*[:=]?\s+(.+)", re.IGNORECASE
)
_ONLY_A_SCALE = re.compile(r"\b(thousand|million|billion|trillion)s?( of)?\b|'?000s?\b", re.IGNORECASE)
_NO_UNIT = re.compile(r"(numbers?|no|units?|count|values?|total|original|level|n/?a|numero|nombre|anzahl|other)?")


def stated_in(title: str) -> str | None:
    """Return the unit in a line such as "Unit of measure: thousand tonnes"."""
    match = _STATED.fullmatch(title)
    return match[1] if match else None


def declared(text: str) -> Unit | None:
    """Read a text that is given as a unit. One in plain words is taken as it is."""
    words = _ONLY_A_SCALE.sub("", text).strip(" ,()")
    is_compound = "/" in words or " per " in words.lower() or "% of" in words or "percent of" in words.lower()
    if not is_compound and (known := mentioned(text)):
        return known[0]
    is_a_code = not any(map(str.islower, words)) and "/" not in words
    if is_a_code or len(words) > _LONGEST_UNIT or _NO_UNIT.fullmatch(plain(words)) or scale_in([words]) > 1:
        return None
    return Unit(" ".join(word.lower() if word.istitle() else word for word in words.split()))


@lru_cache(maxsize=_TEXTS_REMEMBERED)
def mentioned(text: str) -> tuple[Unit, ...]:
    """Return the units that a label or a title mentions."""
    if base := _BASE.search(text):
        return (Unit(f"{INDEX}, {base[0].partition('=')[0].strip()} = 100"),)
    if compound := _COMPOUND.search(text):
        return (Unit(compound[1]),)
    if (bracketed := _RATE_IN_BRACKETS.search(text)) and (unit := declared(bracketed[1])):
        return (unit,)
    words = plain(text)
    if re.search(r"\bper (?!cent|capita|head)", words):
        return ()  # "dollars per barrel" is not dollars
    found = []
    for unit, pattern in _KNOWN_UNIT.items():
        words, count = pattern.subn(" ", words)
        found += [unit] if count else []
    return tuple(found)


def only_one(texts: Iterable[str]) -> Unit | None:
    """Return the unit of the first of these texts that mentions just one."""
    return next((units[0] for units in map(mentioned, texts) if len(units) == 1), None)


def counted_in(texts: Iterable[str]) -> Unit | None:
    """Return what is counted, by the first of these texts that names anything. A text that names two leaves it open."""
    for text in map(plain, texts):
        found = [noun for noun, pattern in _COUNTED_NOUN.items() if pattern.search(text)]
        if found:
            return found[0] if len(found) == 1 else None
    return None


def scale_in(texts: Iterable[str]) -> float:
    """Return the scale that the first of these texts gives, such as 1000 for "in thousands", or 1 if none does."""
    for text in map(plain, texts):
        without_amounts = _NO_SCALE.sub(" ", text)
        found = [scale for scale, pattern in _SCALE.items() if pattern.search(without_amounts)]
        if found:
            return found[-1]
    return 1


def is_only_a_scale(text: str) -> bool:
    """Say whether a text gives a scale and at most a currency, as "thousands" and "£ million" do."""
    words = re.findall(r"[^\W\d]+", _ONLY_A_SCALE.sub("", text))
    return scale_in([text]) > 1 and not words


def prices_in(texts: Sequence[str]) -> Prices | None:
    """Say whether the first of these texts that tells speaks of current or of constant prices."""
    for text in map(plain, texts):
        is_current = _CURRENT_PRICES.search(text) is not None
        is_constant = _CONSTANT_PRICES.search(text) is not None
        if is_current != is_constant:
            return Prices.CURRENT if is_current else Prices.CONSTANT
    return None


def says_anything(text: str) -> bool:
    """Say whether a text may tell of a unit, a scale or prices."""
    if prices_in([text]):
        return True
    # For speed, one search rules out most names. A unit that it does not know stands in brackets, or is a base year.
    is_worth_a_look = "(" in text or "=" in text or _SOME_UNIT_OR_SCALE.search(plain(text))
    return bool(is_worth_a_look and (mentioned(text) or scale_in([text]) > 1))


def typed(text: str) -> tuple[Unit, float]:
    """Read a unit as the user gives it, with its scale."""
    words = _ONLY_A_SCALE.sub("", text).strip(" ,()")
    scale = scale_in([text]) if words != text.strip(" ,()") else 1
    known = only_one([words])
    return Unit(words, known.currency if known else ""), scale
