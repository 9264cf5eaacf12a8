"""A series' new name or key, and the record of its old ones."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from monitor.ingest.identity.matching import review_watch
from monitor.series.arrays import Array
from monitor.series.panel import Panel
from monitor.store.catalog import Catalog
from storage import series as stored

_DESCRIPTION = ("name", "label", "key", "context")


def resolved(catalog: Catalog, panel: Panel) -> Panel:
    """The release under the keys that the store now uses. Series that were merged are folded into one."""
    known = {(row.key, row.context): row for row in stored.dataset_aliases(catalog.connection, catalog.dataset.id)}
    if not known:
        return panel
    identities, series = panel.series[["key", "context"]].tolist(), panel.series.copy()
    here, current = set(identities), set(zip(catalog.keys, catalog.contexts, strict=True))
    aliased, disproved = np.zeros(len(panel), dtype=bool), []
    for row, identity in enumerate(identities):
        if identity in known and identity not in current:
            own = catalog.with_ids([known[identity].series_id])
            if (own.keys[0], own.contexts[0]) in here and not known[identity].by_hand:
                disproved.append(known[identity].id)  # side by side in one release, they are two
            else:
                series["key"][row], series["context"][row], aliased[row] = own.keys[0], own.contexts[0], True
    stored.drop_aliases(catalog.connection, disproved)
    if not aliased.any():
        return panel
    # Where both give a period, the value under the present key wins.
    return replace(panel, series=series).take(np.argsort(~aliased, kind="stable")).merged_duplicates()


def record(catalog: Catalog, rows: Array, series: Array, until: str | None, by_hand: bool = False) -> None:
    """Those rows of the catalog also answer to these keys and names."""
    entries = [
        {"series_id": own, "until": until, "by_hand": by_hand} | {name: entry[name] for name in _DESCRIPTION}
        for own, entry in zip(catalog.ids[rows].tolist(), series, strict=True)
    ]
    stored.add_aliases(catalog.connection, entries)


def redescribe(catalog: Catalog, changes: Mapping[int, np.void], vintage: str, by_hand: bool = False) -> Catalog:
    """These rows take a new description, at every frequency, and keep the old one as an alias."""
    rows = np.array(list(changes), dtype=int)
    record(catalog, rows, catalog[rows].described("short_name"), vintage, by_hand)
    by_identity = {(catalog.keys[row], catalog.contexts[row]): entry for row, entry in changes.items()}
    updates = [
        {
            "series_id": own,
            "short_name": entry["name"],
            **{name: entry[name] for name in _DESCRIPTION},
        }
        for own, *identity in zip(catalog.ids.tolist(), catalog.keys, catalog.contexts, strict=True)
        if (entry := by_identity.get((identity[0], identity[1]))) is not None
    ]
    stored.update_each(catalog.connection, updates)
    return review_watch(Catalog.load(catalog.connection, catalog.dataset))
