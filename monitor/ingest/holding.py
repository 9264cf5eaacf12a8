"""Keeping what a release had that was not believed, until it is accepted, dropped or corrected."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from monitor.series.panel import SERIES, Panel
from monitor.store.catalog import Catalog
from storage import held, times


def hold(catalog: Catalog, release: Panel, reasons: Mapping[int, str], source: str, vintage: str | None) -> list[int]:
    """What the release says of a series takes the place of what was held of it. Returns the rows that now wait."""
    earlier = held.every(catalog.connection, catalog.dataset.id)
    if not (earlier or reasons):
        return []
    identities = release.series[["key", "context", "frequency"]].tolist()
    dropped = {(row.key, row.context, row.frequency, row.periods, row.numbers) for row in earlier if row.dropped}
    here = {identity for identity, count in zip(identities, release.counts, strict=True) if count}
    held.delete(
        catalog.connection,
        [row.id for row in earlier if (row.key, row.context, row.frequency) in here and not row.dropped],
    )
    entries, common = {}, {"dataset_id": catalog.dataset.id, "source": source, "vintage": vintage}
    for row, why in reasons.items():
        periods, values = release.one(row)
        cells = {"periods": periods.astype("<i4").tobytes(), "numbers": values.astype("<f8").tobytes()}
        if (*identities[row], *cells.values()) not in dropped:
            described = dict(zip(SERIES.names or (), release.series[row].tolist(), strict=True))
            entries[row] = described | cells | common | {"why": why, "recorded_at": times.stamp(times.now())}
    held.add(catalog.connection, list(entries.values()))
    return list(entries)


def panel_of(rows: Sequence[Any]) -> Panel:
    """Of rows of the table."""
    series = np.array([tuple(getattr(row, name) for name in SERIES.names or ()) for row in rows], dtype=SERIES)
    periods, values = (b"".join(getattr(row, name) for row in rows) for name in ("periods", "numbers"))
    offsets = np.cumsum([0, *(len(row.periods) // 4 for row in rows)])
    return Panel(series, offsets, np.frombuffer(periods, "<i4"), np.frombuffer(values, "<f8"))
