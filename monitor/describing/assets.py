"""The words that show a series to be the price of an asset."""

import re
from collections.abc import Iterable

from monitor.describing.clues import plain

# These patterns are for text as `plain` spells it.
_ASSET = re.compile(
    r"\b(hous(e|es|ing)|homes?|propert(y|ies)|real estate|residential|dwellings?|flats?|apartments?|condos?|land"
    r"|farmland|resale|shares?(?! of)|stocks?(?! of)|equit(y|ies)|assets?|gold|bitcoin|viviendas?|habitacao|imoveis"
    r"|logements?|immobili\w+|abitazioni|(koop)?woning\w*|bolig\w*)\b"
)
_PRICE = re.compile(r"\b(prices?|precios?|precos?|prix|prezzi|\w*prijs\w*|\w*prijzen|pris\w*)\b")
_PRICE_OF_AN_ASSET = re.compile(
    r"hpi|\b(zhvi|rppi|spp|case shiller|(home|house|housing|property|land) values?)\b"
    r"|(hauser|haus|immobilien|wohnungs|boden|aktien)preis|huizenprijs|boligpris|住宅価格|地価|房价|주택가격"
)
# With one of these words it is the price of a service, or of some other good.
_SOMETHING_ELSE = re.compile(r"\b(rents?|rental|alquiler|loyers?|consumer|cpi|hicp|electricity|gas|energy|hotels?)\b")


def is_price_of_an_asset(own: Iterable[str], shared: Iterable[str]) -> bool:
    """Say whether a series' own words and those of its table call it the price of an asset."""
    own_words, shared_words = (plain(" ".join(texts)) for texts in (own, shared))
    if _SOMETHING_ELSE.search(own_words):
        return False
    words = own_words if _SOMETHING_ELSE.search(shared_words) else f"{own_words} {shared_words}"
    return bool(_PRICE_OF_AN_ASSET.search(words) or (_ASSET.search(words) and _PRICE.search(words)))


def says_anything(text: str) -> bool:
    """Say whether a text has a word that bears on that."""
    words = plain(text)
    return any(pattern.search(words) for pattern in (_ASSET, _PRICE_OF_AN_ASSET, _SOMETHING_ELSE))
