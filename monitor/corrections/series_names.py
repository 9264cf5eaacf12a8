"""Renaming a series, and making one of two that a change of name had parted."""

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
    return merge_ids(Catalog.load(connection, new_series.dataset), old_series.id, new_series.id, audience)


def merge_ids(catalog: Catalog, old_id: int, new_id: int, audience: Audience) -> Receipt:
    """Make one series of the two with these ids. It goes by the name of `new_id`.

    The series whose data end later is absorbed: its values are ingested into the other, which is kept.
    """
    connection = catalog.connection
    pair = catalog.with_ids([old_id, new_id])
    old_name, new_name = pair.names()
    if old_id == new_id:
        raise PathsurgeError(f"both of those are '{old_name}'; name two series")
    new_description = pair.described("short_name")[1:]

    kept_id, absorbed_id = _ids_by_end_of_data(pair)
    kept_row = catalog.row_of(kept_id)
    absorbed = catalog[catalog.siblings(catalog.row_of(absorbed_id))]  # at all of its frequencies
    panel = replace(observations.present(absorbed), series=absorbed.described("short_name"))

    # From here on, what identified the absorbed series leads to the kept one.
    now = times.stamp(times.now())
    aliases.record(catalog, np.array([kept_row]), panel.series[:1], None, by_hand=True)
    holding.follow(catalog, panel.series[:1], catalog[np.array([kept_row])].described("short_name"))
    _retire(absorbed, kept_id, now)
    aliases.redescribe(
        Catalog.load(connection, catalog.dataset), np.array([kept_row]), new_description, now, by_hand=True
    )
    _merge_threads(connection, kept_id, absorbed_id)

    source = f"merge of {old_name} and {new_name}"
    release = Release(panel, source, catalog.dataset.name, checks=[VALUES], kind=Kind.UPKEEP, terms=None)
    # This ingest tells no channel: the review below does, once the merge is known to hold.
    receipt = ingest(connection, [release], replace(audience, filters={}))
    if receipt.held:
        why = next(iter(receipt.held.values()))
        raise PathsurgeError(
            f"'{old_name}' and '{new_name}' cannot be one series: {why}; `pathsurge remove` stops watching one"
        )
    review.after(connection, catalog.dataset, audience).add_to(receipt)
    return receipt


def _ids_by_end_of_data(series: Catalog) -> list[int]:
    """Return the ids of these series in the order in which their data end, and by id where that is the same."""
    last_months = first_month(observations.present(series).last, series.frequency)
    ids: list[int] = series.ids[np.lexsort((series.ids, last_months))].tolist()
    return ids


def _retire(absorbed: Catalog, kept_id: int, now: str) -> None:
    """Hand the absorbed series' aliases over and mark them as removed. They stay, so that the past can be seen."""
    for series_id, name in zip(absorbed.ids.tolist(), absorbed.names(), strict=True):
        stored_series.move_aliases(absorbed.connection, series_id, kept_id)
        retired_name = f"{name} (merged)"
        stored_series.update(
            absorbed.connection,
            series_id,
            name=retired_name,
            short_name=retired_name,
            context=f"merged {series_id}",
            removed_at=now,
            retired=True,
        )


def _merge_threads(connection: Connection, kept_id: int, absorbed_id: int) -> None:
    """Move the absorbed series' alerts to the kept one.

    A channel that was told of both keeps the thread of the absorbed series, whose data are the later.
    """
    kept_subject = SeriesSubject(kept_id).key
    absorbed_subject = SeriesSubject(absorbed_id).key
    open_threads = outbox.open_threads(connection, SeriesSubject.prefix())
    threads = [thread for thread in open_threads if thread.subject in (kept_subject, absorbed_subject)]
    surviving = {thread.channel: thread.id for thread in threads if thread.subject == absorbed_subject}
    superseded_ids = [
        thread.id for thread in threads if thread.channel in surviving and thread.id != surviving[thread.channel]
    ]
    outbox.update(connection, superseded_ids, state=CLOSED)
    outbox.move_subjects(connection, absorbed_subject, kept_subject)
