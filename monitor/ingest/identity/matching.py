"""Finding series in the catalog by their keys, and adding those that are new."""

from dataclasses import replace
from typing import Any

import numpy as np

from monitor.describing.guessing import like_their_table
from monitor.method import steps
from monitor.reading.naming.names import distinct_names
from monitor.series.arrays import Array
from monitor.store import records
from monitor.store.catalog import Catalog
from storage import bulk, schema
from storage.tables import series as stored


def find(catalog: Catalog, series: Array) -> Array:
    """Return the row in the catalog of each of these series, or -1 for one that it lacks."""
    columns = {"key": catalog.keys, "context": catalog.contexts, "frequency": catalog.frequency}
    # For speed: most releases have just the stored series, in their order.
    if len(catalog) == len(series) and all((column == series[name]).all() for name, column in columns.items()):
        return np.arange(len(catalog))
    identities = zip(*(column.tolist() for column in columns.values()), strict=True)
    row_of_identity = {identity: row for row, identity in enumerate(identities)}
    return np.array([row_of_identity.get(identity, -1) for identity in series[list(columns)].tolist()], dtype=int)


def add(catalog: Catalog, series: Array) -> Catalog:
    """Store new series, and return the catalog that ends with them. Names already in use stay as they are."""
    known = catalog[~catalog.retired].described("short_name")
    series = series.copy()
    # Another frequency of a known series goes by that series' name.
    known_names = {(key, context): name for key, context, name in known[["key", "context", "name"]].tolist()}
    if known_names:
        described = series[["key", "context", "name"]].tolist()
        series["name"] = [known_names.get((key, context), name) for key, context, name in described]
    series["name"] = distinct_names(np.concatenate([known, series]), settled=len(known))[len(known) :]

    first_id = bulk.next_id(catalog.connection, schema.series)
    columns: dict[str, Any] = records.as_columns(like_their_table(series, known))
    columns["id"] = range(first_id, first_id + len(series))
    columns["dataset_id"] = [catalog.dataset.id] * len(series)
    columns["short_name"] = columns["name"]
    columns["watched"] = [True] * len(series)
    bulk.insert(catalog.connection, schema.series, columns)
    return review_watch(Catalog.load(catalog.connection, catalog.dataset))


def review_watch(catalog: Catalog) -> Catalog:
    """Settle which frequency of each series is judged, and the names that follow from it."""
    if len(np.unique(catalog.frequency)) < 2:
        return catalog
    watched, names = steps.watched(catalog.described("short_name"), catalog.settings)
    for row in np.flatnonzero((watched != catalog.watched) | (names != catalog.names())):
        stored.update(catalog.connection, int(catalog.ids[row]), watched=bool(watched[row]), name=names[row])
    return replace(catalog, watched=watched)
