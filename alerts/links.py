"""The addresses of the monitor's pages, and the links to them that alerts carry."""

import re
from urllib.parse import quote

from alerts.kinds import BULLETIN
from alerts.payloads import AnyData, Payload

SERIES_PAGE = "/series"
HEALTH_PAGE = "/health"


def series_page(dataset: str, name: str) -> str:
    """Return the address of a series' page, below the monitor's own. The names go into the query, so any will do."""
    return f"{SERIES_PAGE}?dataset={_escaped(dataset)}&name={_escaped(name)}"


def _escaped(name: str) -> str:
    # A chat may take the first two for emphasis, and a mail program a last full stop for the sentence's.
    return re.sub(r"[_~.]", lambda sign: f"%{ord(sign[0]):02X}", quote(name, safe=""))


def with_link(payload: Payload, base_url: str | None) -> Payload:
    """Add to an alert the `url` of its series' page, of the page on health or, for a bulletin, of the first page."""
    if not base_url:
        return payload
    data = payload["data"]
    return {**payload, "data": {**data, "url": base_url.rstrip("/") + _page_of(data)}}


def _page_of(data: AnyData) -> str:
    if data["kind"] == BULLETIN:
        return "/"
    return series_page(data["dataset"], data["series"]) if data.get("series") else HEALTH_PAGE
