"""The ingest: one transaction over observations, state, episodes, events and the outbox."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from sqlalchemy import Connection

from monitor import progress
from monitor.errors import PathsurgeError
from monitor.method.arrays import Array, Columns, pick
from monitor.method.panel import Panel
from monitor.method.periods import month_range
from monitor.method.wording import counted
from monitor.service import backdating, changes, datasets, history, journal, notices, states
from monitor.service.catalog import Catalog
from monitor.service.evaluation import evaluate
from monitor.service.notices import Audience
from monitor.service.receipt import Receipt
from storage import datasets as stored
from storage import times

_CELLS_PER_WRITE = 200_000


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
    catalog, earlier = Catalog.load(connection, dataset), stored.releases(connection, dataset.id)
    vintage = _vintage(release.vintage, earlier)
    later = [each for each in earlier if each.vintage > vintage]
    was_watched, receipt = catalog.table["watched"].copy(), Receipt(dataset.name, dataset.settings)
    panel, positions = _enrol(catalog, release.panel, receipt)
    known, ids = positions < len(was_watched), catalog.ids[positions]
    ledger, digests = states.ledger(connection, ids, known), changes.digests(panel)

    withdrawing = release.months if release.replace else None
    if later:
        cells = changes.between(history.panel(catalog, positions, ledger["first"], ledger["latest"], vintage), panel, withdrawing)
    else:
        cells = changes.against_store(catalog, positions, ledger, panel, digests, withdrawing)
    if not release.replace:
        changes.refuse_unrelated(cells, panel)
    receipt.count(cells, panel)
    ingest_id = stored.record_ingest(
        connection,
        **{name: getattr(receipt, name) for name in ("new", "revised", "unchanged", "withdrawn")},
        dataset_id=dataset.id,
        recorded_at=times.stamp(times.now()),
        vintage=vintage,
        source=release.source,
        checksum=changes.checksum(panel, digests),
        settings=datasets.dumped(dataset.settings),
        replaces=release.replace,
        coverage=backdating.coverage(ids, panel, release.replace and release.months == month_range()),
    )
    if not len(cells["row"]):
        return receipt

    touched = np.zeros(len(panel), dtype=bool)
    touched[cells["row"]] = True
    if later:
        before = history.panel(catalog, positions, ledger["first"], ledger["latest"])
        changes.widen_ledger(ledger, np.flatnonzero(panel.counts), panel.first[panel.counts > 0], panel.last[panel.counts > 0])
        backdating.protect_later_releases(catalog, positions, ledger, cells, later)
    _store(connection, ids, ingest_id, cells)
    if later:
        cells = changes.between(before, history.panel(catalog, positions, ledger["first"], ledger["latest"]), month_range())
    changes.apply_to_ledger(ledger, cells)

    # Series that were not in the release are evaluated too, if another frequency has taken their place.
    cells["row"] = (np.cumsum(touched, dtype=np.int32) - 1)[cells["row"]]
    displaced = np.setdiff1d(np.flatnonzero(catalog.table["watched"][: len(was_watched)] != was_watched), positions[touched])
    positions = np.concatenate([positions[touched], displaced])
    ledger = np.concatenate([ledger[touched], states.ledger(connection, catalog.ids[displaced])])
    known = positions < len(was_watched)
    was_watched = np.concatenate([was_watched, catalog.table["watched"][len(was_watched) :]])[positions]
    evaluation = evaluate(catalog, positions, ledger, cells, known, was_watched)
    events = journal.record(catalog, ingest_id, evaluation.events)
    receipt.alerts, notes = notices.announce(catalog, events, evaluation.standing, audience)
    receipt.notes += notes
    receipt.keep_events(events, catalog.names if len(events["id"]) else np.zeros(0, dtype=object))
    return receipt


def _vintage(given: datasets.Moment | None, earlier: list[Any]) -> str:
    """Never in the future; and "now" is never before a release stored by a host whose clock is ahead."""
    now = max([times.stamp(times.now()), *(each.vintage for each in earlier[-1:])])
    if given is None:
        return now
    if (np.datetime64(datasets.moment(given)[:10]) - np.datetime64(now[:10])).astype(int) > 1:
        raise PathsurgeError(f"the vintage {given} is in the future; give the date on which the data were released")
    return min(datasets.moment(given), now)


def _enrol(catalog: Catalog, panel: Panel, receipt: Receipt) -> tuple[Panel, Array]:
    """The series to store and their positions in the catalog, which gains those that are new."""
    positions = catalog.find(panel.series)
    removed = np.append(catalog.removed, False)[positions]
    if removed.any():
        receipt.notes.append(f"passed over {counted(int(removed.sum()), 'removed series')}; `pathsurge remove --undo` watches one again")
    wanted = ~removed & ((positions >= 0) | (panel.counts > 0))
    panel, positions = panel.take(wanted), positions[wanted]
    new = positions < 0
    catalog.adopt_titles(positions[~new], panel.series["context"][~new])
    if new.any():
        positions[new] = catalog.add(panel.series[new])
        catalog.review_watch()
    receipt.series, receipt.new_series = len(panel), int(new.sum())
    return panel, positions


def _store(connection: Connection, ids: Array, ingest_id: int, cells: Columns) -> None:
    order = np.argsort(cells["period"], kind="stable")  # the table's own order
    for start in progress.track(range(0, len(order), _CELLS_PER_WRITE), "Storing"):
        some = pick(cells, order[start : start + _CELLS_PER_WRITE])
        states.write(connection, "observations", some | {"series_id": ids[some["row"]], "ingest_id": np.full(len(some["row"]), ingest_id)})
