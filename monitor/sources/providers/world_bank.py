"""The World Bank's Indicators API, version 2."""

from pathlib import Path
from typing import Any
from urllib.parse import quote

from pydantic import Field

from monitor.errors import PathsurgeError
from monitor.sources.formats import json_tables
from monitor.sources.providers.base import MOST_PAGES, Provider, Texts, document, incomplete
from monitor.sources.providers.http import Client
from monitor.sources.reader import Reader, Reading


class WorldBank(Provider):
    indicator: Texts
    countries: Texts = Field(default=["all"])
    database: str | None = None
    per_page: int = 10_000
    base_url: str = "https://api.worldbank.org/v2"

    def fetch(self, name: str, reader: Reader, client: Client, folder: Path) -> list[Reading]:
        rows = [row for indicator in self.indicator for row in self._rows(indicator, client)]
        return [reader.sheet(lambda: json_tables.to_sheet([{"pages": 1}, rows]), name)]

    def _rows(self, indicator: str, client: Client) -> list[Any]:
        url = (
            f"{self.base_url.rstrip('/')}/country/{quote(';'.join(self.countries), safe=';')}/indicator/"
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
            raise PathsurgeError(f"the World Bank has no data on {indicator} for these countries; check both")
        distinct = len({(row["country"]["id"], row["country"]["value"], row["date"]) for row in rows})
        if distinct != int(meta["total"]) or len(editions) > 1:
            raise incomplete(distinct, meta["total"])
        return rows
