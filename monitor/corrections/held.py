"""Accepting or dropping what was held back."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby
from typing import Any, NamedTuple

from sqlalchemy import Connection

from monitor.corrections import relinking
from monitor.errors import PathsurgeError
from monitor.ingest import holding
from monitor.ingest.identity import matching
from monitor.ingest.receipt import Receipt
from monitor.ingest.release import Release
from monitor.notices import review
from monitor.notices.audience import Audience
from monitor.notices.ingesting import ingest
from monitor.queries import lookup
from monitor.series.choosing import selection
from monitor.series.panel import Panel
from monitor.store import datasets, observations, packing
from monitor.store.catalog import Catalog
from monitor.store.datasets import Dataset
from monitor.store.ingest_log import Kind
from storage.tables import held
from storage.tables import series as stored_series


class _Waiting(NamedTuple):
    """The rows of the `held` table that wait in one dataset, oldest first."""

    dataset: Dataset
    rows: list[Any]


def accept(
    connection: Connection,
    dataset: str | None,
    series: Sequence[str] | None,
    withdraw_rest: bool,
    factor: float | None,
    audience: Audience,
) -> list[Receipt]:
    """Ingest the held values of the named series without checks, and return a receipt for each dataset.

    The stored periods that their releases lack are withdrawn with `withdraw_rest`, and linked by a `factor`.
    """
    if withdraw_rest and factor is not None:
        raise PathsurgeError("--replace withdraws the periods that --factor would link; give only one of them")
    receipts = []
    for waiting in _waiting(connection, dataset, series):
        catalog = Catalog.load(connection, waiting.dataset)
        if withdraw_rest or factor is not None:
            # What is lacking is what all of a series' held releases lack, so they go in as one.
            whole = _release(catalog, waiting.rows)
            links = None if factor is None else relinking.of_lacking_periods(catalog, whole.panel, factor)
            releases = [replace(whole, replace=withdraw_rest, links=links)]
        else:
            releases = [_release(catalog, list(rows)) for _, rows in groupby(waiting.rows, lambda row: row.ingest_id)]
        receipts.append(ingest(connection, releases, audience))
    return receipts


def _release(catalog: Catalog, entries: Sequence[Any]) -> Release:
    """Make a release of some held rows. In the periods that no longer wait, it has whatever is stored by now."""
    latest = entries[-1]
    described = holding.described(entries)
    released = Panel.from_each(described, list(map(packing.unpacked, entries))).merged_duplicates()
    waiting = Panel.from_each(described, list(map(holding.waiting_values, entries))).merged_duplicates()
    rows = matching.find(catalog, released.series)
    stored = observations.at_moment(catalog[rows[rows >= 0]], latest.vintage).spread(released.series, rows >= 0)
    beside = stored.where(released.positions_of(stored.rows, stored.periods) >= 0)
    return Release(
        beside.overlaid(waiting.rows, waiting.periods, waiting.values),
        latest.source,
        catalog.dataset.name,
        vintage=latest.vintage,
        checks=(),
        kind=Kind.CORRECTION,
        part_of=latest.ingest_id,
        settles=[(entry, packing.unpacked_periods(entry.waiting)) for entry in entries],
        terms=None,
    )


def drop(connection: Connection, dataset: str | None, series: Sequence[str] | None, audience: Audience) -> int:
    """Drop the held values of the named series, and return how many series that was."""
    count = 0
    for waiting in _waiting(connection, dataset, series):
        held.drop(connection, [row.id for row in waiting.rows])
        review.after(connection, waiting.dataset, audience)
        count += len(set(map(holding.identity_of, waiting.rows)))
    return count


def _waiting(connection: Connection, dataset: str | None, series: Sequence[str] | None) -> list[_Waiting]:
    """Return what is held of the named series, or of all, for each dataset that has any. Nothing is an error."""
    datasets_by_id = {chosen.id: chosen for chosen in datasets.chosen(connection, dataset)}
    entries = [entry for dataset_id in datasets_by_id for entry in held.every(connection, dataset_id)]
    rows = [entry for entry in entries if not entry.dropped]
    if not rows:
        raise PathsurgeError("nothing is held back")
    if series is not None:
        named_ids = {row.id for name in series for row in _called(connection, dataset, name, entries)}
        rows = [row for row in rows if row.id in named_ids]
    by_dataset = defaultdict(list)
    for row in rows:
        by_dataset[row.dataset_id].append(row)
    return [_Waiting(datasets_by_id[dataset_id], own) for dataset_id, own in by_dataset.items()]


def _called(connection: Connection, dataset: str | None, wanted: str, entries: Sequence[Any]) -> list[Any]:
    """Find the waiting rows with a whole name, or that fit a pattern. A name means one series, held or not."""
    known = [*entries, *lookup.named_series(connection, dataset)]
    places = [*holding.described(entries)["place"], *(each.place for each in known[len(entries) :])]
    names = selection.Names([each.name for each in known], [each.label for each in known], places)
    rows = selection.called(wanted, names)
    rows = rows or selection.called(lookup.present_names(connection, dataset, [wanted])[0], names)
    called_rows = set(rows)
    # A release may give a series a shorter or a longer name than the store does.
    stored = [each for each in (known[row] for row in rows) if isinstance(each, lookup.Named)]
    identities = {_identity(connection, each) for each in stored}
    found = [
        entry
        for row, entry in enumerate(entries)
        if not entry.dropped and (row in called_rows or (entry.dataset_id, entry.key, entry.context) in identities)
    ]
    if found:
        return found
    if rows:
        raise PathsurgeError(f"nothing is held of '{wanted}'; `pathsurge held list` shows what is")
    raise selection.none_called(wanted, list(dict.fromkeys(each.name for each in entries if not each.dropped)))


def _identity(connection: Connection, series: lookup.Named) -> tuple[int, str, str]:
    ((key, context),) = stored_series.with_ids(connection, [series.id], ["key", "context"])
    return series.dataset.id, key, context
