"""Looking after a store: verify it, rebuild it under other settings, stop watching a series."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from sqlalchemy import Connection

from alerts import routing
from monitor.method.arrays import Array, Columns
from monitor.method.outlook import describe
from monitor.method.panel import Panel
from monitor.method.periods import NEVER
from monitor.method.scan import scan
from monitor.method.steps import to_steps
from monitor.service import archive, backdating, changes, datasets, history, journal, notices, states
from monitor.service.catalog import Catalog
from monitor.service.datasets import Dataset
from monitor.service.evaluation import replay
from monitor.service.notices import Audience
from monitor.service.receipt import Receipt
from storage import datasets as stored_datasets
from storage import findings, schema, times
from storage import series as stored_series
from storage.upkeep import integrity_faults


def _all_observations(catalog: Catalog) -> tuple[Panel, Array]:
    """Read without trusting the state table, with the ledger that they imply."""
    ledger = states.ledger(catalog.connection, catalog.ids, np.zeros(len(catalog.ids), dtype=bool))
    for series_id, first, last in stored_series.spans(catalog.connection, catalog.dataset.id):
        row = np.searchsorted(catalog.ids, series_id)
        ledger["first"][row], ledger["latest"][row] = first, last
    panel = history.panel(catalog, np.arange(len(catalog.ids)), ledger["first"], ledger["latest"])
    ledger["count"], ledger["digest"] = panel.counts, changes.digests(panel)
    return panel, ledger


def verify(connection: Connection, dataset: str | None = None) -> list[str]:
    """Every way in which the store differs from a batch run over its own observations."""
    faults = integrity_faults(connection)
    for each in [] if faults else datasets.chosen(connection, dataset):
        catalog = Catalog.load(connection, each)
        panel, ledger = _all_observations(catalog)
        stepped = to_steps(panel.where(catalog.table["watched"][panel.rows]), each.settings)[0]
        batch = scan(stepped, each.settings)
        expected = states.as_columns(
            catalog.ids, ledger, batch.state, stepped.counts, describe(batch.state, each.settings)
        )
        del expected["first"], expected["latest"]  # only bounds, which may be wider
        episodes = batch.episodes | {"series_id": catalog.ids[batch.episodes["row"]]}
        for table, columns in (("states", expected), ("episodes", episodes)):
            wrong = _disagreeing(catalog, table, columns)
            names = catalog.names[np.isin(catalog.ids, wrong)]
            faults += [
                f"{each.name}: the stored {table} of '{name}' differ from a batch run" for name in names
            ]
    return faults


def _disagreeing(catalog: Catalog, table: str, expected: Columns) -> list[int]:
    names = [name for name in expected if name in schema.metadata.tables[table].c]
    rows = findings.table_rows(catalog.connection, table, catalog.dataset.id, names)
    found = dict(zip(names, np.array(rows, dtype=object).reshape(-1, len(names)).T, strict=True))
    ids, found_ids = expected["series_id"], found["series_id"].astype(int)
    size = int(catalog.ids.max(initial=0)) + 1
    miscounted = np.flatnonzero(np.bincount(ids, minlength=size) != np.bincount(found_ids, minlength=size))
    ours, theirs = ~np.isin(ids, miscounted), ~np.isin(found_ids, miscounted)
    same = np.ones(ours.sum(), dtype=bool)
    for name in names:
        want, have = expected[name][ours], found[name][theirs]
        if want.dtype.kind == "f":
            # Another host's logarithms may differ in the last bit.
            same &= np.isclose(have.astype(float), want, rtol=1e-9, atol=1e-9, equal_nan=True)
        elif want.dtype.kind == "V":
            size = want.itemsize
            levels = np.frombuffer(b"".join(bytes(each).ljust(size)[:size] for each in have), dtype="<f8")
            same &= (
                np.isclose(levels, want.view("<f8"), rtol=1e-12, atol=0, equal_nan=True)
                .reshape(-1, size // 8)
                .all(axis=1)
            )
        else:
            same &= have == np.where(want == NEVER, None, want.astype(object))  # type: ignore[call-overload]
    return [*miscounted.tolist(), *ids[ours][~same].tolist()]


def rebuild(
    connection: Connection, dataset: Dataset, wanted: Mapping[str, Any], audience: Audience
) -> Receipt:
    """Judge all of a dataset's history again, under changed settings or the same."""
    settings = datasets.for_monitoring(dataset.settings, wanted)
    stored_datasets.set_settings(connection, dataset.id, datasets.dumped(settings))
    catalog = Catalog.load(connection, replace(dataset, settings=settings))
    was_watched, positions = catalog.table["watched"].copy(), np.arange(len(catalog.ids))
    catalog.review_watch()
    panel, ledger = _all_observations(catalog)
    vintage = datasets.present_vintage(stored_datasets.releases(connection, dataset.id))
    counts = {"new": 0, "revised": 0, "withdrawn": 0, "unchanged": len(panel.values)}
    nothing = backdating.coverage(positions[:0], panel.take(positions[:0]), whole=False)
    ingest_id = datasets.record_ingest(
        connection,
        catalog.dataset,
        vintage,
        **counts,
        source="db rebuild",
        checksum="",
        replaces=False,
        coverage=nothing,
    )
    state, steps, events = replay(
        catalog, positions, panel.where(was_watched[panel.rows]), dataset.settings, panel, "settings"
    )
    standing = describe(state, settings)
    states.write(
        connection, "states", states.as_columns(catalog.ids, ledger, state, steps, standing), ["series_id"]
    )
    events = {name: column[~catalog.removed[events["row"]]] for name, column in events.items()}
    events = journal.record(catalog, ingest_id, events | {"position": events["row"]})
    everyone = np.ones(len(positions), dtype=bool)
    standing |= {
        "position": positions,
        "risen_from": standing["probability"],
        "known": everyone,
        "stepped": ~everyone,
    }
    receipt = Receipt(dataset.name, settings, series=int(catalog.active.sum()), unchanged=len(panel.values))
    receipt.alerts, receipt.notes = notices.announce(catalog, events, standing, audience)
    receipt.keep_events(events, catalog.names)
    return receipt


def remove(connection: Connection, dataset: str | None, wanted: str, undo: bool = False) -> str:
    """Its history stays, and later releases pass it over. Returns its name."""
    own, series_id, name = archive.find(connection, dataset, wanted, removed=undo)
    catalog = Catalog.load(connection, own)
    identity = catalog.table[catalog.ids == series_id][0]
    same = (catalog.table["key"] == identity["key"]) & (catalog.table["context"] == identity["context"])
    for each in catalog.ids[
        same if own.settings.frequency == "annual" else catalog.ids == series_id
    ].tolist():
        stored_series.update(connection, each, removed_at=None if undo else times.stamp(times.now()))
    if not undo:
        routing.close_subject(connection, f"series {series_id}", "the series is no longer watched")
    return name
