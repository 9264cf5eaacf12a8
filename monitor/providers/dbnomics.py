"""DBnomics, API version 22."""

from pathlib import Path
from typing import Any

from monitor.providers.base import MOST_PAGES, Provider, Texts, document, incomplete
from monitor.providers.http import Client, Refused
from monitor.reading.formats import json_tables
from monitor.reading.reader import Reader, Reading


class DBnomics(Provider):
    series_ids: Texts
    base_url: str = "https://api.db.nomics.world/v22"

    def fetch(self, name: str, reader: Reader, client: Client, folder: Path) -> list[Reading]:
        docs: list[Any] = []
        for _ in range(MOST_PAGES):
            query = {"observations": 1, "series_ids": ",".join(self.series_ids), "offset": len(docs)}
            reply = document(client.get(f"{self.base_url.rstrip('/')}/series", query), client, partly=True)
            if (error := json_tables.provider_error(reply)) and error not in client.faults:
                if not (docs or reply.get("series", {}).get("docs")):
                    raise Refused(f"{error}; check the source's settings")
                client.faults.append(error)
            page = reply["series"]
            docs += page["docs"]
            if not page["docs"] or len(docs) >= int(page["num_found"]):
                break
        if (distinct := len({(doc["provider_code"], doc["dataset_code"], doc["series_code"]) for doc in docs})) != int(
            page["num_found"]
        ):
            raise incomplete(distinct, page["num_found"])
        return [reader.sheet(lambda: json_tables.to_sheet({"series": {"docs": docs}}), name)]
