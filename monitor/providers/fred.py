"""FRED: its API with a key, or its graph download without one."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from monitor.providers.base import MOST_PAGES, Provider, Texts, document, each_of, incomplete
from monitor.providers.http import Client
from monitor.providers.rates import Rate
from monitor.reading.formats import json_tables
from monitor.reading.reader import Reader, Reading, merge

RATE = Rate(120, 60)


class Fred(Provider):
    series_ids: Texts
    api_key: str | None = None
    base_url: str | None = None

    def fetch(self, name: str, reader: Reader, client: Client, folder: Path) -> list[Reading]:
        client.rate = RATE
        return [merge(each_of(self.series_ids, lambda own: self._series(own, reader, client), client))]

    def _series(self, series_id: str, reader: Reader, client: Client) -> Reading:
        if not self.api_key:
            url = f"{(self.base_url or 'https://fred.stlouisfed.org').rstrip('/')}/graph/fredgraph.csv"
            return reader.content(client.get(url, {"id": series_id}).content, series_id)
        url = f"{(self.base_url or 'https://api.stlouisfed.org/fred').rstrip('/')}/series/observations"
        rows: list[Any] = []
        for _ in range(MOST_PAGES):
            page = document(
                client.get(
                    url, {"series_id": series_id, "api_key": self.api_key, "file_type": "json", "offset": len(rows)}
                ),
                client,
            )
            rows += page["observations"]
            if not page["observations"] or len(rows) >= int(page["count"]):
                break
        if (distinct := len({row["date"] for row in rows})) != int(page["count"]):
            raise incomplete(distinct, page["count"])
        # The reply does not name its series.
        named = replace(reader, options=replace(reader.options, name=series_id))
        return named.sheet(lambda: json_tables.to_sheet({"realtime_start": "", "observations": rows}), series_id)
