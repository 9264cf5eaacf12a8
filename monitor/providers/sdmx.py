"""SDMX 2.1 services that answer in CSV, with Eurostat's queue for large extractions."""

import re
from itertools import count
from pathlib import Path
from typing import Literal, Self
from urllib.parse import quote

from pydantic import Field, model_validator

from monitor.errors import PathsurgeError
from monitor.providers.base import Provider
from monitor.providers.http import Client
from monitor.providers.rates import Rate
from monitor.reading.reader import Reader, Reading

CSV = {"accept": "application/vnd.sdmx.data+csv; version=1.0.0"}
# Each service's address, and the `format` that gets CSV from it where the Accept header does not.
SERVICES = {
    "oecd": ("https://sdmx.oecd.org/public/rest", "csvfilewithlabels"),
    "eurostat": ("https://ec.europa.eu/eurostat/api/dissemination/sdmx/2.1", "SDMX-CSV"),
    "ecb": ("https://data-api.ecb.europa.eu/service", "csvdata"),
    "bis": ("https://stats.bis.org/api/v1", "csv"),
    "imf": ("https://api.imf.org/external/sdmx/2.1", None),
}
RATES = {"oecd": Rate(60, 3600)}
_JOB = re.compile(rb"<(?:\w+:)?queued>.*?<(?:\w+:)?id>\s*([\w-]+)\s*<", re.DOTALL)
_JOB_STATUS = re.compile(rb"\b(SUBMITTED|PROCESSING|AVAILABLE|EXPIRED|UNKNOWN_REQUEST|ERROR)\b")


class Sdmx(Provider):
    flow: str
    key: str = "all"
    provider: Literal["oecd", "eurostat", "ecb", "bis", "imf"] | None = None
    base_url: str | None = None
    parameters: dict[str, str] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _has_address(self) -> Self:
        if not (self.provider or self.base_url):
            raise ValueError(f"give a provider ({', '.join(SERVICES)}) or a base_url")
        return self

    def fetch(self, name: str, reader: Reader, client: Client, folder: Path) -> list[Reading]:
        usual, csv_format = SERVICES.get(self.provider or "", ("", None))
        base = (self.base_url or usual).rstrip("/")
        client.rate = RATES.get(self.provider or "")
        url = f"{base}/data/{quote(self.flow, safe=',@')}"
        if self.key != "all" or not (self.provider == "eurostat" or "/eurostat/" in base):  # which has no such key
            url += f"/{quote(self.key, safe='+')}"
        content = client.get_if_changed(
            url, {"format": csv_format} | self.parameters, None if csv_format else CSV
        ).content
        if job := _JOB.search(content[:4000]):
            client.validators = {}
            content = _collect(f"{base.removesuffix('/sdmx/2.1')}/1.0/async", job[1].decode(), client)
        return [reader.content(content, name)]


def _collect(queue: str, job: str, client: Client) -> bytes:
    for attempt in count():
        reply = client.get(f"{queue}/status/{job}").content
        status = found[1].decode() if (found := _JOB_STATUS.search(reply)) else f"unreadable{client.gist(reply)}"
        if status == "AVAILABLE":
            break
        if status not in ("SUBMITTED", "PROCESSING"):
            raise PathsurgeError(f"the queued extraction's status is {status}; ask for less with a narrower key")
        client.pause(min(client.first_pause * 1.5**attempt, 30), "the extraction is still queued")
    return client.get(f"{queue}/data/{job}").content
