"""The undoing of a release: one transaction over its values, series, names, held data and what followed from them."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from sqlalchemy import Connection

from alerts.subjects import SeriesSubject
from monitor.corrections.undoing import values
from monitor.corrections.undoing.choosing import Target
from monitor.ingest import holding
from monitor.ingest.identity import aliases, matching
from monitor.ingest.judging import outcome
from monitor.ingest.judging.outcome import Entry
from monitor.ingest.receipt import Receipt, Undone
from monitor.ingest.units import recording as units
from monitor.notices import review
from monitor.notices.audience import Audience
from monitor.queries.levels import Units
from monitor.series.arrays import Array
from monitor.series.comparing.changes import Changes
from monitor.series.panel import Panel
from monitor.store import coverage, datasets, ingest_log, observations, packing
from monitor.store.catalog import Catalog
from monitor.store.coverage import Coverage
from monitor.store.ingest_log import Kind
from storage.tables import datasets as stored_datasets
from storage.tables import held, outbox
from storage.tables import series as stored_series


def undo(connection: Connection, target: Target, audience: Audience) -> Receipt:
    """Take a release back, log that as a step of its own, and queue what the channels should hear."""
    dataset = target.dataset
    entries = stored_datasets.releases(connection, dataset.id)
    vintage = datasets.present_vintage(entries)
    before = Catalog.load(connection, dataset)
    later = _later_coverage(before, entries, target)
    changes = values.taken_back(before, entries, target.ids)

    source = f"undo of {target.entry.id} ({target.entry.source})"
    ingest_id = datasets.record_ingest(connection, dataset, vintage, Kind.UNDO, source)
    stored_datasets.update_ingests(connection, target.ids, undone_by=ingest_id)
    observations.log(before, changes, ingest_id)
    observations.make_present(before, changes)
    receipt = Receipt(dataset.name, dataset.settings)
    stored_datasets.update_ingests(connection, [ingest_id], **_count(before, changes, receipt))

    _restore_held(before, target.ids, later)
    _restore_names(before, {each.id: each.vintage for each in entries if each.id in target.ids}, later)
    stored_series.restore_overwritten(connection, target.ids)
    added = _retire_added(before, changes, entries, target.ids, vintage)
    receipt.undone = Undone(target.entry.id, target.entry.source, datasets.day_of(target.entry.recorded_at), added)

    catalog = matching.review_watch(Catalog.load(connection, dataset))
    entry = Entry(ingest_id, Kind.UNDO, _restore_units(catalog, changes, target, ingest_id, audience))
    catalog = units.with_present_ceiling(catalog, ingest_id)
    rows = np.arange(len(catalog))
    judged = outcome.judge(before, catalog, rows, changes, entry, audience.stale_after_years, records=None)
    receipt.keep_events(judged.events, catalog)
    review.after(connection, catalog.dataset, audience, [judged]).add_to(receipt)
    return receipt


def _later_coverage(catalog: Catalog, entries: Sequence[Any], target: Target) -> list[Coverage]:
    """Read what each release that stands after the undone one spans."""
    later = entries[entries.index(target.entry) :]
    releases = [entry for entry in ingest_log.standing(later, Kind.RELEASE) if entry.id not in target.ids]
    return [coverage.of_series(catalog, entry.id) for entry in releases]


def _count(catalog: Catalog, changes: Changes, receipt: Receipt) -> dict[str, int]:
    """Put the changes into the receipt, and return their counts."""
    is_changed = np.bincount(changes.row, minlength=len(catalog)) > 0
    own = changes.among(is_changed)
    restored = own[~np.isnan(own.value)]
    panel = Panel.from_sorted(catalog[is_changed].described(), restored.row, restored.period, restored.value)
    return receipt.count(own, panel, new_series=0)


def _restore_held(catalog: Catalog, undone_ids: Sequence[int], later: Sequence[Coverage]) -> None:
    """Forget what the undone entries held, and let what they settled wait again, unless a later release gives it."""
    entries = held.settled_by(catalog.connection, undone_ids)
    rows = matching.find(catalog, holding.described(entries)).tolist()
    waiting: dict[int, Array] = {}
    for entry, row in zip(entries, rows, strict=True):
        periods = packing.unpacked_periods(entry.settled)
        for spanned in later if row >= 0 else ():
            periods = periods[~spanned.spans(np.full(len(periods), row), periods)]
        waiting[entry.id] = np.union1d(waiting.get(entry.id, packing.unpacked_periods(entry.waiting)), periods)
    updates = [{"held_id": held_id, "waiting": packing.packed_periods(each)} for held_id, each in waiting.items()]
    held.update_each(catalog.connection, updates)
    held.forget(catalog.connection, undone_ids)


def _restore_names(catalog: Catalog, vintages: Mapping[int, str], later: Sequence[Coverage]) -> None:
    """Give back their old names and keys to the series that the release renamed, unless the new ones are in use.

    `vintages` are those of the undone entries, by their ids.
    """
    known = stored_series.dataset_aliases(catalog.connection, catalog.dataset.id)
    in_use = {series_id for spanned in later for series_id in spanned.ids[spanned.is_given].tolist()}
    undone = []
    for alias in reversed(known):
        if alias.ingest_id not in vintages:
            in_use.add(alias.series_id)  # it has been renamed again since
        elif alias.series_id not in in_use:
            undone.append(alias)
    stored_series.drop_aliases(catalog.connection, [alias.id for alias in undone])
    # Any other alias only led to the series, and was never its name.
    oldest = {alias.series_id: alias for alias in undone if alias.until == vintages[alias.ingest_id]}
    if not oldest:
        return
    series = catalog.with_ids(list(oldest)).described()
    for field in ("name", "label", "key", "context"):
        series[field] = [getattr(alias, field) for alias in oldest.values()]
    aliases.describe(catalog, np.searchsorted(catalog.ids, list(oldest)), series)


def _retire_added(
    before: Catalog, changes: Changes, entries: Sequence[Any], undone_ids: Sequence[int], now: str
) -> int:
    """Remove for good the series that only the undone entries gave, and return how many. Their past stays."""
    series = before[np.unique(changes.row)]
    series = series[(observations.present(series).counts == 0) & ~series.retired]
    versions = observations.versions(series)
    standing = ingest_log.in_force(entries)
    kept_ids = [entry.id for entry in standing if entry.id not in undone_ids]
    was_given = np.isin(versions.ingest, kept_ids) & ~np.isnan(versions.value)
    added = series[~np.isin(np.arange(len(series)), versions.row[was_given])]
    if len(np.unique(before.frequency)) > 1:
        _hand_alerts_back(before, added.ids)
    # Under a title of its own, no later release finds it, and so the series can come again as a new one.
    rows = [
        {"series_id": series_id, "context": f"undone {series_id}", "removed_at": now, "retired": True, "watched": True}
        for series_id in added.ids.tolist()
    ]
    stored_series.update_each(before.connection, rows)
    return len(added)


def _hand_alerts_back(catalog: Catalog, retired_ids: Array) -> None:
    """Move the alerts of each of these series to the other frequency of it whose place it had taken."""
    for series_id in retired_ids.tolist():
        staying = np.setdiff1d(catalog.ids[catalog.siblings(catalog.row_of(series_id))], retired_ids)
        if len(staying):
            outbox.move_subjects(catalog.connection, SeriesSubject(series_id).key, SeriesSubject(int(staying[0])).key)


def _restore_units(catalog: Catalog, changes: Changes, target: Target, ingest_id: int, audience: Audience) -> bool:
    """Record the series that go back to their old unit, and say whether there are any."""
    known = Units(catalog.connection, catalog.dataset)
    had_changed = np.array([bool(known.of(series_id)) for series_id in catalog.ids.tolist()], dtype=bool)
    changes = changes[had_changed[changes.row]]
    table_size = int((~catalog.removed).sum())
    # Later periods may have come in the old unit, and would hide that the others go back to it.
    spanned = coverage.of_series(catalog, target.entry.id)
    until = np.where(spanned.is_given, spanned.last, np.inf)
    rescalings = units.measured(catalog, changes, had_changed, table_size, until)
    units.record(catalog, rescalings, table_size, ingest_id, audience.levels)
    return bool(rescalings)
