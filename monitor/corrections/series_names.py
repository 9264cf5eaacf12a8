"""Renaming a series, and making one of two that a change of name had parted."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from sqlalchemy import Connection

from alerts.payloads import CLOSED
from alerts.subjects import SeriesSubject
from monitor.errors import PathsurgeError
from monitor.ingest import holding
from monitor.ingest.identity import aliases
from monitor.ingest.receipt import Receipt
from monitor.ingest.release import Release
from monitor.ingest.screening.verdicts import VALUES
from monitor.notices import review
from monitor.notices.audience import Audience
from monitor.notices.ingesting import ingest
from monitor.queries import lookup
from monitor.series.arrays import Array
from monitor.series.panel import first_month
from monitor.store import datasets, observations
from monitor.store.catalog import Catalog
from monitor.store.ingest_log import Kind
from storage import times
from storage.tables import outbox
from storage.tables import series as stored_series


def rename(connection: Connection, dataset: str | None, wanted: str, name: str, audience: Audience) -> None:
    """Give a series another name. Nothing else changes, so files find it as before."""
    found = lookup.one_called(connection, dataset, wanted)
    catalog = Catalog.load(connection, found.dataset)
    row = catalog.row_of(found.id)
    other_names = np.delete(catalog.names(), [*catalog.siblings(row), *np.flatnonzero(catalog.retired)])
    if datasets.checked_name(name) in other_names:
        raise PathsurgeError(f"there is a series '{name}' already; if the two are one, use `pathsurge merge`")
    description = catalog.with_ids([found.id]).described()
    description["name"] = name
    aliases.redescribe(catalog, np.array([row]), description, times.stamp(times.now()), by_hand=True)
    review.after(connection, found.dataset, audience)  # derived datasets take the name too


def merge(connection: Connection, dataset: str | None, old: str, new: str, audience: Audience) -> Receipt:
    """Make one series of the two with these names. It goes by the name `new`."""
    new_series = lookup.one_called(connection, dataset, new)
    datasets.refuse_derived(new_series.dataset)
    old_series = lookup.one_called(connection, new_series.dataset.name, old)
    catalog = Catalog.load(connection, new_series.dataset)
    if old_series.id == new_series.id:
        raise PathsurgeError(f"both of those are '{old_series.name}'; name two series")
    old_rows, new_rows = (np.array([catalog.row_of(each.id)]) for each in (old_series, new_series))
    return merge_rows(catalog, old_rows, new_rows, f"merge of {old_series.name} and {new_series.name}", audience)


def merge_rows(catalog: Catalog, old_rows: Array, new_rows: Array, source: str, audience: Audience) -> Receipt:
    """Make one series of each pair of rows, which goes by the name of the new one, and log that under this source.

    The series whose data end later is absorbed: its values are ingested into the other, which is kept.
    """
    connection = catalog.connection
    old_names, new_names = catalog[old_rows].names(), catalog[new_rows].names()
    new_descriptions = catalog[new_rows].described("short_name")
    keeps_old = _ends_sooner(catalog[old_rows], catalog[new_rows])
    kept_rows = np.where(keeps_old, old_rows, new_rows)
    absorbed_rows = np.where(keeps_old, new_rows, old_rows)
    absorbed_descriptions = catalog[absorbed_rows].described("short_name")

    pair_of_row = catalog.positions_among(absorbed_rows)
    absorbed = catalog[pair_of_row >= 0]  # at all of their frequencies
    pairs = pair_of_row[pair_of_row >= 0]
    panel = replace(observations.present(absorbed), series=absorbed.described("short_name"))

    # From here on, what identified an absorbed series leads to the kept one.
    now = times.stamp(times.now())
    aliases.record(catalog, kept_rows, absorbed_descriptions, None, by_hand=True)
    holding.follow(catalog, absorbed_descriptions, catalog[kept_rows].described("short_name"))
    _retire(absorbed, catalog.ids[kept_rows[pairs]], now)
    aliases.redescribe(Catalog.load(connection, catalog.dataset), kept_rows, new_descriptions, now, by_hand=True)
    _merge_threads(connection, catalog.ids[kept_rows].tolist(), catalog.ids[absorbed_rows].tolist())

    release = Release(panel, source, catalog.dataset.name, checks=[VALUES], kind=Kind.UPKEEP, terms=None)
    # This ingest tells no channel: the review below does, once the merge is known to hold.
    receipt = ingest(connection, [release], replace(audience, filters={}))
    if receipt.held:
        name, why = next(iter(receipt.held.items()))
        pair = pairs[panel.names == name][0]
        raise PathsurgeError(
            f"'{old_names[pair]}' and '{new_names[pair]}' cannot be one series: {why}; "
            "`pathsurge remove` stops watching one"
        )
    review.after(connection, catalog.dataset, audience).add_to(receipt)
    return receipt


def _ends_sooner(one: Catalog, other: Catalog) -> Array:
    """Mark the series whose data end before the other's in their row. Where they end together, the lower id counts."""
    ends, other_ends = (first_month(observations.present(each).last, each.frequency) for each in (one, other))
    return np.where(ends == other_ends, one.ids < other.ids, ends < other_ends)


def _retire(absorbed: Catalog, kept_ids: Array, now: str) -> None:
    """Hand the absorbed series' aliases over and mark them as removed. They stay, so that the past can be seen."""
    ids = absorbed.ids.tolist()
    stored_series.move_aliases(absorbed.connection, dict(zip(ids, kept_ids.tolist(), strict=True)))
    updates = [
        {
            "series_id": series_id,
            **dict.fromkeys(["name", "short_name"], f"{name} (merged)"),
            "context": f"merged {series_id}",
            "removed_at": now,
            "retired": True,
        }
        for series_id, name in zip(ids, absorbed.names(), strict=True)
    ]
    stored_series.update_each(absorbed.connection, updates)


def _merge_threads(connection: Connection, kept_ids: Sequence[int], absorbed_ids: Sequence[int]) -> None:
    """Move each absorbed series' alerts to the kept one.

    A channel that was told of both keeps the thread of the absorbed series, whose data are the later.
    """
    open_threads = defaultdict(list)
    for thread in outbox.open_threads(connection, SeriesSubject.prefix()):
        open_threads[thread.subject].append(thread)
    for kept_id, absorbed_id in zip(kept_ids, absorbed_ids, strict=True):
        kept, absorbed = SeriesSubject(kept_id).key, SeriesSubject(absorbed_id).key
        surviving = {thread.channel: thread.id for thread in open_threads[absorbed]}
        threads = [*open_threads[kept], *open_threads[absorbed]]
        superseded_ids = [thread.id for thread in threads if thread.id != surviving.get(thread.channel, thread.id)]
        outbox.update(connection, superseded_ids, state=CLOSED)
        outbox.move_subjects(connection, absorbed, kept)
