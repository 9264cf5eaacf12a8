"""The ingest: one transaction over observations, state, episodes, events and the outbox."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from sqlalchemy import Connection

from monitor.errors import PathsurgeError
from monitor.ingest import backdating, comparing, event_log, matching
from monitor.ingest.receipt import Receipt
from monitor.ingest.stepping import evaluate
from monitor.notices import foresight, state_notices
from monitor.notices.audience import Audience
from monitor.series.arrays import Array
from monitor.series.changes import between
from monitor.series.panel import Panel
from monitor.series.periods import month_range
from monitor.store import datasets, ledger, observations, state_records
from monitor.store.catalog import Catalog
from monitor.store.state_records import StateRecords
from monitor.text import counted
from storage import datasets as stored


@dataclass(frozen=True)
class Release:
    """Data to store, and how."""

    panel: Panel
    source: str
    dataset: str = datasets.DEFAULT
    settings: Mapping[str, Any] = field(default_factory=dict)
    vintage: datasets.Moment | None = None
    replace: bool = False
    months: range = field(default_factory=month_range)  # within which `replace` withdraws


def ingest(connection: Connection, release: Release, audience: Audience) -> Receipt:
    """`connection` is a writer's; the caller commits."""
    dataset = datasets.for_ingest(connection, release.dataset, release.settings)
    state_records.upgrade(connection, dataset)
    receipt = _store(connection, dataset, release, audience)
    receipt.add_review(*foresight.review(connection, dataset, audience))
    return receipt


def _store(connection: Connection, dataset: datasets.Dataset, release: Release, audience: Audience) -> Receipt:
    earlier, receipt = stored.releases(connection, dataset.id), Receipt(dataset.name, dataset.settings)
    vintage, digests = _vintage(release.vintage, earlier), ledger.digests(release.panel)
    later = [each for each in earlier if each.vintage > vintage]
    checksum = comparing.checksum(release.panel, digests)

    def record(coverage: bytes) -> int:
        counts = {name: getattr(receipt, name) for name in ("new", "revised", "unchanged", "withdrawn")}
        details = {"source": release.source, "checksum": checksum, "replaces": release.replace, "coverage": coverage}
        return datasets.record_ingest(connection, dataset, vintage, **counts, **details)

    if not later and earlier and _repeats(release, checksum, earlier[-1]):
        receipt.series, receipt.unchanged = int((release.panel.counts > 0).sum()), len(release.panel.values)
        record(stored.coverage(connection, earlier[-1].id))
        return receipt

    before = Catalog.load(connection, dataset)
    catalog, wanted, rows = _enrol(before, release.panel, receipt)
    panel, known = release.panel.take(wanted), rows < len(before)
    records = StateRecords.read(catalog[rows], known)
    withdrawing = release.months if release.replace else None
    if later:
        changes = between(observations.whole(records.series, records.ledger, vintage), panel, withdrawing)
    else:
        changes = comparing.against_store(records.series, records.ledger, panel, digests[wanted], withdrawing)
    if not release.replace:
        comparing.refuse_unrelated(changes, panel)
    receipt.count(changes, panel)
    ingest_id = record(backdating.coverage(records.series.ids, panel, whole=withdrawing == month_range()))
    if not receipt.changed:
        return receipt

    touched = np.bincount(changes.row, minlength=len(panel)) > 0
    if later:
        changes = backdating.slot_in(records.series, records.ledger, changes, ingest_id, later)
    else:
        observations.append(records.series, changes, ingest_id)
    ledger.apply_to_ledger(records.ledger, changes)

    # Only the series that changed are judged, with any whose place another frequency has now taken.
    displaced = np.setdiff1d(np.flatnonzero(catalog.watched[: len(before)] != before.watched), rows[touched])
    if len(displaced) or not touched.all():
        rows = np.append(rows[touched], displaced)
        records = StateRecords(
            catalog[rows], np.append(records.packed[touched], StateRecords.read(catalog[displaced]).packed)
        )
    known, was = rows < len(before), records.standings
    was = replace(was, period=was.period.copy(), probability=was.probability.copy())
    events = evaluate(
        records, changes.among(touched), known, np.append(before.watched, catalog.watched[len(before) :])[rows]
    )
    logged = event_log.record(catalog, records.series.ids, ingest_id, events)
    receipt.alerts, notes = state_notices.announce(records, logged, was, known, audience)
    receipt.notes += notes
    receipt.keep_events(logged, catalog)
    return receipt


def _repeats(release: Release, checksum: str, latest: Any) -> bool:
    """Whether the latest release was this very one, all of it stored, so that no series need be looked at."""
    whole = latest.new + latest.revised + latest.unchanged == len(release.panel.values)
    return bool(whole and latest.checksum == checksum and not (latest.replaces or release.replace))


def _vintage(given: datasets.Moment | None, earlier: list[Any]) -> str:
    now = datasets.present_vintage(earlier)
    if given is None:
        return now
    if (np.datetime64(datasets.moment(given)[:10]) - np.datetime64(now[:10])).astype(int) > 1:
        raise PathsurgeError(f"the vintage {given} is in the future; give the date on which the data were released")
    return min(datasets.moment(given), now)


def _enrol(catalog: Catalog, panel: Panel, receipt: Receipt) -> tuple[Catalog, Array, Array]:
    """The catalog with the series that are new, which of the panel's to store, and their rows in the catalog."""
    rows = matching.find(catalog, panel.series)
    removed = np.append(catalog.removed, False)[rows]
    if removed.any():
        receipt.notes.append(
            f"passed over {counted(int(removed.sum()), 'removed series')}; `pathsurge remove --undo` watches one again"
        )
    wanted = ~removed & ((rows >= 0) | (panel.counts > 0))
    series, rows = panel.series if wanted.all() else panel.series[wanted], rows[wanted]
    new = rows < 0
    matching.adopt_titles(catalog[rows[~new]], series["context"][~new])
    if new.any():
        rows[new] = len(catalog) + np.arange(new.sum())
        catalog = matching.add(catalog, series[new])
    receipt.series, receipt.new_series = len(series), int(new.sum())
    return catalog, wanted, rows
