"""The ingest: one transaction over observations, state, episodes, events and the outbox."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from sqlalchemy import Connection

from monitor.errors import PathsurgeError
from monitor.method.arrays import Array, Columns
from monitor.method.panel import Panel
from monitor.method.periods import month_range
from monitor.method.wording import counted
from monitor.service import backdating, changes, datasets, history, journal, notices, states, watches
from monitor.service.catalog import Catalog
from monitor.service.evaluation import evaluate
from monitor.service.notices import Audience
from monitor.service.receipt import Receipt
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
    states.upgrade(connection, dataset)
    receipt = _store(connection, dataset, release, audience)
    watches.review(connection, dataset, audience, receipt)
    return receipt


def _store(connection: Connection, dataset: datasets.Dataset, release: Release, audience: Audience) -> Receipt:
    earlier, receipt = stored.releases(connection, dataset.id), Receipt(dataset.name, dataset.settings)
    vintage, digests = _vintage(release.vintage, earlier), changes.digests(release.panel)
    later = [each for each in earlier if each.vintage > vintage]
    checksum = changes.checksum(release.panel, digests)

    def record(coverage: bytes) -> int:
        counts = {name: getattr(receipt, name) for name in ("new", "revised", "unchanged", "withdrawn")}
        details = {"source": release.source, "checksum": checksum, "replaces": release.replace, "coverage": coverage}
        return datasets.record_ingest(connection, dataset, vintage, **counts, **details)

    if not later and earlier and _repeats(release, checksum, earlier[-1]):
        receipt.series, receipt.unchanged = int((release.panel.counts > 0).sum()), len(release.panel.values)
        record(stored.coverage(connection, earlier[-1].id))
        return receipt

    catalog = Catalog.load(connection, dataset)
    was_watched = catalog.table["watched"].copy()
    wanted, positions = _enrol(catalog, release.panel, receipt)
    panel, ids = release.panel.take(wanted), catalog.ids[positions]
    records = states.read(catalog, positions, known=positions < len(was_watched))
    withdrawing = release.months if release.replace else None
    if later:
        cells = changes.between(history.whole(catalog, positions, records, vintage), panel, withdrawing)
    else:
        cells = changes.against_store(catalog, positions, records, panel, digests[wanted], withdrawing)
    if not release.replace:
        changes.refuse_unrelated(cells, panel)
    receipt.count(cells, panel)
    ingest_id = record(backdating.coverage(ids, panel, whole=withdrawing == month_range()))
    if not receipt.changed:
        return receipt

    touched = np.zeros(len(panel), dtype=bool)
    touched[cells["row"]] = True
    if later:
        cells = backdating.slot_in(catalog, positions, records, cells, ingest_id, later)
    else:
        history.append(catalog, positions, cells, ingest_id)
    changes.apply_to_ledger(records, cells)

    events, standing = evaluate(
        catalog, *_affected(catalog, positions, records, cells, touched, was_watched), was_watched
    )
    events = journal.record(catalog, ingest_id, events)
    receipt.alerts, notes = notices.announce(catalog, events, standing, audience)
    receipt.notes += notes
    receipt.keep_events(events, catalog.names(events["position"]))
    return receipt


def _affected(
    catalog: Catalog, positions: Array, records: Array, cells: Columns, touched: Array, was_watched: Array
) -> tuple[Array, Array, Columns]:
    """Narrowed to the series that changed, with any whose place another frequency has now taken."""
    displaced = np.flatnonzero(catalog.table["watched"][: len(was_watched)] != was_watched)
    displaced = displaced[~np.isin(displaced, positions[touched])]
    if touched.all() and not len(displaced):
        return positions, records, cells
    rows = (np.cumsum(touched, dtype=np.int32) - 1)[cells["row"]]
    records = np.concatenate([records[touched], states.read(catalog, displaced)])
    return np.concatenate([positions[touched], displaced]), records, cells | {"row": rows}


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


def _enrol(catalog: Catalog, panel: Panel, receipt: Receipt) -> tuple[Array, Array]:
    """Which series to store, and their positions in the catalog, which gains those that are new."""
    positions = catalog.find(panel.series)
    removed = np.append(catalog.removed, False)[positions]
    if removed.any():
        receipt.notes.append(
            f"passed over {counted(int(removed.sum()), 'removed series')}; `pathsurge remove --undo` watches one again"
        )
    wanted = ~removed & ((positions >= 0) | (panel.counts > 0))
    series, positions = panel.series if wanted.all() else panel.series[wanted], positions[wanted]
    new = positions < 0
    catalog.adopt_titles(positions[~new], series["context"][~new])
    if new.any():
        positions[new] = catalog.add(series[new])
        catalog.review_watch()
    receipt.series, receipt.new_series = len(series), int(new.sum())
    return wanted, positions
