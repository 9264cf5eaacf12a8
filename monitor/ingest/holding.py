"""Keeping the values of a release that were not believed, until they are accepted, dropped or corrected."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from monitor.series.panel import SERIES, Panel, identities_of
from monitor.store import packing
from monitor.store.catalog import Catalog
from storage import held, times

# The `held` table has a column for each field that describes a series, and packs its periods and values as bytes.
_SERIES_FIELDS = SERIES.names or ()


def hold(catalog: Catalog, release: Panel, reasons: Mapping[int, str], source: str, vintage: str | None) -> list[int]:
    """Hold back the release's series at the rows in `reasons`, and return the rows that now wait.

    Whatever the release has of a series, believed or not, takes the place of what was held of it.
    Values that a user has dropped before are not held again.
    """
    earlier = held.every(catalog.connection, catalog.dataset.id)
    if not earlier and not reasons:
        return []

    identities = identities_of(release.series)
    with_values = {identity for identity, count in zip(identities, release.counts, strict=True) if count}
    dropped = set()
    superseded_ids = []
    for entry in earlier:
        identity = (entry.key, entry.context, entry.frequency)
        if entry.dropped:
            dropped.add((identity, entry.periods, entry.numbers))
        elif identity in with_values:
            superseded_ids.append(entry.id)
    held.delete(catalog.connection, superseded_ids)

    new_entries = {}
    for row, why in reasons.items():
        packed = packing.packed(release.one(row))
        if (identities[row], packed["periods"], packed["numbers"]) in dropped:
            continue
        description = dict(zip(_SERIES_FIELDS, release.series[row].tolist(), strict=True))
        new_entries[row] = {
            **description,
            **packed,
            "dataset_id": catalog.dataset.id,
            "source": source,
            "vintage": vintage,
            "why": why,
            "recorded_at": times.stamp(times.now()),
        }
    held.add(catalog.connection, list(new_entries.values()))
    return list(new_entries)


def panel_of(rows: Sequence[Any]) -> Panel:
    """Rebuild a panel from rows of the `held` table."""
    series = np.array([_description(row) for row in rows], dtype=SERIES)
    periods, values = zip(*map(packing.unpacked, rows), strict=True)
    offsets = np.cumsum([0, *map(len, periods)])
    return Panel(series, offsets, np.concatenate(periods), np.concatenate(values))


def _description(row: Any) -> tuple[Any, ...]:
    return tuple(getattr(row, field) for field in _SERIES_FIELDS)
