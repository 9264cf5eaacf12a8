"""The record of which stored values are ours: those that were multiplied to join a series up."""

from collections.abc import Mapping
from typing import NamedTuple

from monitor.series.panel import Observations
from monitor.store import packing
from monitor.store.catalog import Catalog
from storage.tables import links


class Linked(NamedTuple):
    """Some values of one series, and the factor by which one ingest multiplied them. A factor of 1 undid a link."""

    series_id: int
    ingest_id: int
    factor: float
    reason: str
    originals: Observations

    @property
    def change(self) -> str:
        """What a history calls the change that this made to a value."""
        return "unlinked" if self.factor == 1 else "linked"


def record(series: Catalog, made: list[Linked]) -> None:
    """Store these links."""
    rows = [
        {
            "series_id": link.series_id,
            "ingest_id": link.ingest_id,
            "factor": link.factor,
            "why": link.reason,
            **packing.packed(link.originals),
        }
        for link in made
    ]
    links.add(series.connection, rows)


def read(series: Catalog) -> list[Linked]:
    """Read the links of these series, those of each in the order in which they were made."""
    rows = links.of_series(series.connection, series.ids.tolist())
    return [Linked(row.series_id, row.ingest_id, row.factor, row.why, packing.unpacked(row)) for row in rows]


def by_version(series: Catalog) -> Mapping[tuple[int, int, int], Linked]:
    """Return the link behind each linked version of these series' values, by series id, ingest id and period."""
    return {
        (link.series_id, link.ingest_id, period): link
        for link in read(series)
        for period in link.originals.periods.tolist()
    }
