"""A dataset's series, and which of them a file's series are."""

from dataclasses import dataclass

import numpy as np
from sqlalchemy import Connection

from monitor.method import steps
from monitor.method.arrays import Array
from monitor.method.panel import SERIES
from monitor.service.datasets import Dataset
from monitor.sources.naming import distinct_names
from storage import bulk, schema
from storage import series as stored

_COLUMNS = {"id": "i8", "key": "O", "context": "O", "frequency": "i8", "watched": "?", "removed_at": "?"}


@dataclass
class Catalog:
    """Arrays in order of id. Names are read only when asked for: an append to 100,000 series needs few."""

    connection: Connection
    dataset: Dataset
    table: Array

    @classmethod
    def load(cls, connection: Connection, dataset: Dataset) -> "Catalog":
        # Most datasets' series differ in id and key alone, and then the rest is read just once.
        shared = list(_COLUMNS)[2:]
        alike = stored.variety(connection, dataset.id, shared)
        common = dict(zip(shared, alike[0], strict=True)) if len(alike) == 1 else {}
        own = [name for name in _COLUMNS if name not in common]
        rows = np.array(stored.catalog(connection, dataset.id, own), dtype=[(name, _COLUMNS[name]) for name in own])
        table = np.zeros(len(rows), dtype=list(_COLUMNS.items()))
        for name in _COLUMNS:
            table[name] = common[name] if name in common else rows[name]
        return cls(connection, dataset, table)

    @property
    def ids(self) -> Array:
        return self.table["id"]

    @property
    def removed(self) -> Array:
        return self.table["removed_at"]

    @property
    def active(self) -> Array:
        active: Array = self.table["watched"] & ~self.removed
        return active

    def names(self, positions: Array) -> Array:
        distinct, place = np.unique(positions, return_inverse=True)
        found: Array = np.array(stored.names(self.connection, self.ids[distinct].tolist()), dtype=object)[place]
        return found

    def series(self, name: str = "name") -> Array:
        """The series as a panel describes them, under their `name` or their `short_name`."""
        rows = stored.catalog(self.connection, self.dataset.id, [name, "label", "key", "context", "frequency"])
        return np.array(rows, dtype=SERIES)

    def find(self, series: Array) -> Array:
        """Each one's position here, or -1. A table without a title goes with one of any title, if it is alone."""
        own = self.table
        if len(own) == len(series) and all(
            (own[name] == series[name]).all() for name in ("frequency", "context", "key")
        ):
            return np.arange(len(own))
        identity = ["key", "context", "frequency"]
        exact = {each: position for position, each in enumerate(own[identity].tolist())}
        found = np.array([exact.get(each, -1) for each in series[identity].tolist()], dtype=int)
        if (found < 0).any() and ((own["context"] != "").any() or (series["context"] != "").any()):
            taken, by_key = set(found.tolist()), dict[tuple[str, int], list[int]]()
            for (key, _, frequency), position in exact.items():
                by_key.setdefault((key, frequency), []).append(position)
            for row in np.flatnonzero(found < 0):
                same = by_key.get((series["key"][row], series["frequency"][row]), [])
                if len(same) == 1 and same[0] not in taken and "" in (series["context"][row], own["context"][same[0]]):
                    taken.add(same[0])
                    found[row] = same[0]
        return found

    def adopt_titles(self, positions: Array, contexts: Array) -> None:
        """Once a series has come under a title, a table with another title can no longer overwrite it."""
        for row in np.flatnonzero((self.table["context"][positions] == "") & (contexts != "")):
            stored.update(self.connection, int(self.ids[positions[row]]), context=contexts[row])

    def add(self, series: Array) -> Array:
        """Store new series, and return their positions. Names already in use stay as they are."""
        known = self.series("short_name")
        series = series.copy()
        # Another frequency of a known series goes by that series' name.
        names = {(key, context): name for key, context, name in known[["key", "context", "name"]].tolist()}
        if names:
            series["name"] = [names.get(each[:2], each[2]) for each in series[["key", "context", "name"]].tolist()]
        series["name"] = distinct_names(np.concatenate([known, series]), settled=len(known))[len(known) :]
        added = np.zeros(len(series), dtype=self.table.dtype)
        added["id"], added["watched"] = (bulk.next_id(self.connection, schema.series) + np.arange(len(series)), True)
        for name in ("key", "context", "frequency"):
            added[name] = series[name]
        columns = {name: series[name].tolist() for name in SERIES.names or ()}
        columns |= {name: added[name].tolist() for name in ("id", "watched")}
        columns |= {"short_name": columns["name"], "dataset_id": [self.dataset.id] * len(series)}
        bulk.insert(self.connection, schema.series, columns)
        self.table = np.concatenate([self.table, added])
        return np.arange(len(known), len(self.table))

    def review_watch(self) -> None:
        """Settle which frequency of each series is judged, and the names that follow from it."""
        if len(np.unique(self.table["frequency"])) < 2:
            return
        watched, names = steps.watched(self.series("short_name"), self.dataset.settings)
        for row in np.flatnonzero((watched != self.table["watched"]) | (names != self.series()["name"])):
            stored.update(self.connection, int(self.ids[row]), watched=bool(watched[row]), name=names[row])
        self.table["watched"] = watched
