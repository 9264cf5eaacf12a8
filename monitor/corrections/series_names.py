"""Renaming a series, and making one of two that a change of name had parted."""

from dataclasses import replace

import numpy as np
from sqlalchemy import Connection

from monitor.errors import PathsurgeError
from monitor.ingest.identity import aliases
from monitor.ingest.receipt import Receipt
from monitor.ingest.release import Release
from monitor.ingest.screening import VALUES
from monitor.notices import review
from monitor.notices.audience import Audience
from monitor.notices.ingesting import ingest
from monitor.notices.series_notices import subject
from monitor.queries import lookup
from monitor.series.panel import first_month
from monitor.store import datasets, observations
from monitor.store.catalog import Catalog
from storage import outbox, times
from storage import series as stored


def rename(connection: Connection, dataset: str | None, wanted: str, name: str) -> None:
    """Only its name changes: files find it as before."""
    own, series_id, _ = lookup.find(connection, dataset, wanted)
    catalog = Catalog.load(connection, own)
    row = int(np.searchsorted(catalog.ids, series_id))
    if datasets.checked_name(name) in np.delete(catalog.names(), catalog.siblings(row)):
        raise PathsurgeError(f"there is a series '{name}' already; if the two are one, use `pathsurge merge`")
    (entry,) = catalog.having([series_id]).described()
    entry["name"] = name
    aliases.redescribe(catalog, {row: entry}, times.stamp(times.now()), by_hand=True)


def merge(connection: Connection, dataset: str | None, old: str, new: str, audience: Audience) -> Receipt:
    own, new_id, _ = lookup.find(connection, dataset, new)
    old_id = lookup.find(connection, own.name, old)[1]
    return merge_ids(Catalog.load(connection, own), old_id, new_id, audience)


def merge_ids(catalog: Catalog, old_id: int, new_id: int, audience: Audience) -> Receipt:
    """The one whose data end later is ingested into the other, which takes the second one's name."""
    connection, pair = catalog.connection, catalog.having([old_id, new_id])
    names, entry = pair.names(), pair.described("short_name")[1]
    if old_id == new_id:
        raise PathsurgeError(f"both of those are '{names[0]}'; name two series")
    ends = first_month(observations.present(pair).last, pair.frequency)
    kept, absorbed = np.searchsorted(catalog.ids, pair.ids[np.lexsort((pair.ids, ends))]).tolist()
    parts = catalog[catalog.siblings(absorbed)]
    panel = replace(observations.present(parts), series=parts.described("short_name"))
    kept_id, absorbed_id, now = int(catalog.ids[kept]), int(catalog.ids[absorbed]), times.stamp(times.now())

    # It stays, as if removed, so that the past can still be seen as it was.
    aliases.record(catalog, np.array([kept]), panel.series[:1], None, by_hand=True)
    for own, name in zip(parts.ids.tolist(), parts.names(), strict=True):
        stored.move_aliases(connection, own, kept_id)
        renamed = dict.fromkeys(["name", "short_name"], f"{name} (merged)")
        stored.update(connection, own, context=f"merged {own}", removed_at=now, **renamed)
    aliases.redescribe(Catalog.load(connection, catalog.dataset), {kept: entry}, now, by_hand=True)

    # A channel that was told of both keeps the later thread.
    threads = [row for row in outbox.open_threads(connection, "series ") if row.subject in map(subject, pair.ids)]
    later = {row.channel: row.id for row in threads if row.subject == subject(absorbed_id)}
    outbox.update(connection, [row.id for row in threads if later.get(row.channel, row.id) != row.id], state="quiet")
    outbox.move_subjects(connection, subject(absorbed_id), subject(kept_id))

    release = Release(panel, f"merge of {names[0]} and {names[1]}", catalog.dataset.name, checks=[VALUES])
    receipt = ingest(connection, [release], replace(audience, filters={}))
    for why in receipt.held.values():
        raise PathsurgeError(
            f"'{names[0]}' and '{names[1]}' cannot be one series: {why}; `pathsurge remove` stops watching one"
        )
    review.after(connection, catalog.dataset, audience).add_to(receipt)
    return receipt
