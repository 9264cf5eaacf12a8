"""The World Bank's Indicators API, version 2."""

from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any
from urllib.parse import quote

from pydantic import Field

from monitor.providers.base import MOST_PAGES, Provider, Texts, document, each_of, incomplete
from monitor.providers.http import Client, Refused, Reply
from monitor.reading.formats import json_tables
from monitor.reading.reader import Reader, Reading


class WorldBank(Provider):
    indicator: Texts
    countries: Texts = Field(default=["all"])
    database: str | None = None
    per_page: int = 10_000
    base_url: str = "https://api.worldbank.org/v2"

    def fetch(self, name: str, reader: Reader, client: Client, folder: Path) -> list[Reading]:
        client.is_fluke = _is_fluke
        rows = list(chain(*each_of(self.indicator, partial(self._indicator, client), client)))
        return [reader.sheet(lambda: json_tables.to_sheet([{"pages": 1}, rows]), name)]

    def _indicator(self, client: Client, indicator: str) -> list[Any]:
        try:
            return self._rows(client, indicator, self.countries)
        except Refused as error:
            if len(self.countries) == 1 or " 120 " not in str(error):
                raise
        # One bad country spoils the request, and the reply does not say which.
        return list(chain(*each_of(self.countries, lambda own: self._rows(client, indicator, [own]), client)))

    def _rows(self, client: Client, indicator: str, countries: list[str]) -> list[Any]:
        url = (
            f"{self.base_url.rstrip('/')}/country/{quote(';'.join(countries), safe=';')}/indicator/"
            f"{quote(indicator, safe='')}"
        )
        rows: list[Any] = []
        editions = set()
        for page in range(1, MOST_PAGES):
            meta, more = document(
                client.get(url, {"format": "json", "per_page": self.per_page, "page": page, "source": self.database}),
                client,
            )
            rows += more or []
            editions.add((meta["total"], meta.get("lastupdated")))
            if not more or page >= int(meta["pages"]):
                break
        if not rows:
            raise Refused(f"the World Bank has no data on {indicator} for these countries; check both")
        distinct = len({(row["country"]["id"], row["country"]["value"], row["date"]) for row in rows})
        if distinct != int(meta["total"]) or len(editions) > 1:
            raise incomplete(distinct, meta["total"])
        return rows


def _is_fluke(reply: Reply) -> bool:
    """A sound request sometimes gets a 400, or a web page. Real errors come as JSON, with status 200."""
    return reply.status == 400 or (
        reply.status == 200 and not reply.content.lstrip(b"\xef\xbb\xbf \r\n").startswith((b"[", b"{"))
    )
