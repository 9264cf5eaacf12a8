"""Finding series in the catalog by their keys, and adding those that are new."""

from dataclasses import replace

import numpy as np

from monitor.method import steps
from monitor.reading.naming.names import distinct_names
from monitor.series.arrays import Array
from monitor.series.panel import SERIES
from monitor.store.catalog import Catalog
from storage import bulk, schema
from storage import series as stored


def find(catalog: Catalog, series: Array) -> Array:
    """Each one's row in the catalog, or -1."""
    own = {"key": catalog.keys, "context": catalog.contexts, "frequency": catalog.frequency}
    if len(catalog) == len(series) and all((column == series[name]).all() for name, column in own.items()):
        return np.arange(len(catalog))
    exact = {each: row for row, each in enumerate(zip(*(column.tolist() for column in own.values()), strict=True))}
    return np.array([exact.get(each, -1) for each in series[list(own)].tolist()], dtype=int)


def add(catalog: Catalog, series: Array) -> Catalog:
    """Store new series, and return the catalog that ends with them. Names already in use stay as they are."""
    known, series = catalog.described("short_name"), series.copy()
    # Another frequency of a known series goes by that series' name.
    names = {(key, context): name for key, context, name in known[["key", "context", "name"]].tolist()}
    if names:
        series["name"] = [names.get(each[:2], each[2]) for each in series[["key", "context", "name"]].tolist()]
    series["name"] = distinct_names(np.concatenate([known, series]), settled=len(known))[len(known) :]
    first = bulk.next_id(catalog.connection, schema.series)
    columns = {name: series[name].tolist() for name in SERIES.names or ()}
    columns |= {"id": range(first, first + len(series)), "watched": [True] * len(series)}
    columns |= {"short_name": columns["name"], "dataset_id": [catalog.dataset.id] * len(series)}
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
