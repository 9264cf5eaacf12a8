"""A dataset's series, or some of them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from sqlalchemy import Connection

from monitor.method.settings import Settings
from monitor.series.arrays import Array
from monitor.series.panel import SERIES
from monitor.store.datasets import Dataset
from storage import series as stored

_COLUMNS = {"id": "i8", "key": "O", "context": "O", "frequency": "i8", "watched": "?", "removed_at": "?", "lag": "i8"}


@dataclass
class Catalog:
    """An entry for each row. Names are read only when asked for: an append to 100,000 series needs few."""

    connection: Connection
    dataset: Dataset
    ids: Array
    keys: Array
    contexts: Array
    frequency: Array  # as published
    watched: Array  # whether this is the frequency of the series that is judged
    removed: Array
    lag: Array  # years by which it usually trails the others

    @classmethod
    def load(cls, connection: Connection, dataset: Dataset) -> "Catalog":
        """All of them, in order of id."""
        # For speed: most datasets' series differ in id and key alone, and then the rest is read just once.
        shared = list(_COLUMNS)[2:]
        alike = stored.variety(connection, dataset.id, shared)
        common = dict(zip(shared, alike[0], strict=True)) if len(alike) == 1 else {}
        own = [name for name in _COLUMNS if name not in common]
        rows = np.array(stored.catalog(connection, dataset.id, own), dtype=[(name, _COLUMNS[name]) for name in own])
        columns = (
            np.array([common[name]], dtype=kind).repeat(len(rows)) if name in common else rows[name]
            for name, kind in _COLUMNS.items()
        )
        return cls(connection, dataset, *columns)

    def __len__(self) -> int:
        return len(self.ids)

    def __getitem__(self, rows: Array) -> "Catalog":
        columns = self.ids, self.keys, self.contexts, self.frequency, self.watched, self.removed, self.lag
        return Catalog(self.connection, self.dataset, *(column[rows] for column in columns))

    def having(self, ids: Sequence[int] | Array) -> "Catalog":
        """From the whole catalog, these series in this order."""
        return self[np.searchsorted(self.ids, ids)]

    @property
    def settings(self) -> Settings:
        return self.dataset.settings

    @property
    def active(self) -> Array:
        active: Array = self.watched & ~self.removed
        return active

    def siblings(self, row: int) -> Array:
        """The rows of that series at every frequency."""
        return np.flatnonzero((self.keys == self.keys[row]) & (self.contexts == self.contexts[row]))

    def names(self) -> Array:
        distinct, place = np.unique(self.ids, return_inverse=True)
        found: Array = np.array(stored.names(self.connection, distinct.tolist()), dtype=object)[place]
        return found

    def described(self, name: str = "name") -> Array:
        """The series as a panel describes them, under their `name` or their `short_name`."""
        ids = np.array(stored.catalog(self.connection, self.dataset.id, ["id"]), dtype=int).ravel()
        rows = stored.catalog(self.connection, self.dataset.id, [name, "label", "key", "context", "frequency"])
        described: Array = np.array(rows, dtype=SERIES)[np.searchsorted(ids, self.ids)]
        return described
