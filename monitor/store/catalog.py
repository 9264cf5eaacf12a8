"""The catalog: a dataset's stored series, or some of them, as one array for each attribute."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from sqlalchemy import Connection

from monitor.method.settings import Settings
from monitor.series.arrays import Array
from monitor.series.panel import SERIES
from monitor.store import records
from monitor.store.datasets import Dataset
from monitor.terms.definitions import AS_PUBLISHED
from storage.tables import series as stored_series

# The columns of the `series` table that a catalog holds, each with its numpy type.
_COLUMN_TYPES = {
    "id": "int64",
    "key": "object",
    "context": "object",
    "frequency": "int64",
    "watched": "bool",
    "removed_at": "bool",
    "lag": "int64",
    "retired": "bool",
    "measure": "object",
}
_USUALLY_SHARED = ("context", "frequency", "watched", "removed_at", "lag", "retired", "measure")


@dataclass
class Catalog:
    """Stored series of one dataset, one to a row.

    Names are read only when asked for, since an append to 100,000 series needs few of them.
    """

    connection: Connection
    dataset: Dataset
    ids: Array
    keys: Array
    contexts: Array
    frequency: Array  # as published
    watched: Array  # whether this is the frequency of the series that is judged
    removed: Array
    lag: Array  # years by which it usually trails the others
    retired: Array  # whether it is removed for good, and kept only for its past
    measures: Array

    @classmethod
    def load(cls, connection: Connection, dataset: Dataset) -> "Catalog":
        """Read all of a dataset's series, in order of id."""
        return cls._of_columns(connection, dataset, _read_columns(connection, dataset.id))

    @classmethod
    def load_some(cls, connection: Connection, dataset: Dataset, ids: Sequence[int]) -> "Catalog":
        """Read only the series with these rising ids, which takes no longer in a large dataset than in a small one."""
        rows = np.array(stored_series.with_ids(connection, ids, list(_COLUMN_TYPES)), dtype=list(_COLUMN_TYPES.items()))
        return cls._of_columns(connection, dataset, {name: _decoded(name, rows[name]) for name in _COLUMN_TYPES})

    @classmethod
    def _of_columns(cls, connection: Connection, dataset: Dataset, columns: dict[str, Array]) -> "Catalog":
        return cls(
            connection,
            dataset,
            ids=columns["id"],
            keys=columns["key"],
            contexts=columns["context"],
            frequency=columns["frequency"],
            watched=columns["watched"],
            removed=columns["removed_at"],
            lag=columns["lag"],
            retired=columns["retired"],
            measures=columns["measure"],
        )

    def __len__(self) -> int:
        return len(self.ids)

    def __getitem__(self, rows: Array) -> "Catalog":
        """Return the series at these rows, or under this mask."""
        return Catalog(
            self.connection,
            self.dataset,
            ids=self.ids[rows],
            keys=self.keys[rows],
            contexts=self.contexts[rows],
            frequency=self.frequency[rows],
            watched=self.watched[rows],
            removed=self.removed[rows],
            lag=self.lag[rows],
            retired=self.retired[rows],
            measures=self.measures[rows],
        )

    def with_ids(self, ids: Sequence[int] | Array) -> "Catalog":
        """Return the series with these ids, in the order given. The catalog must be in order of id."""
        return self[np.searchsorted(self.ids, ids)]

    def row_of(self, series_id: int) -> int:
        """Return the row of the series with this id. The catalog must be in order of id."""
        return int(np.searchsorted(self.ids, series_id))

    @property
    def settings(self) -> Settings:
        """The settings under which the dataset is judged."""
        return self.dataset.settings

    @property
    def active(self) -> Array:
        """A mask of the series that are watched and have not been removed."""
        active: Array = self.watched & ~self.removed
        return active

    def siblings(self, row: int) -> Array:
        """Return the rows that hold this row's series at any frequency, including the row itself."""
        return np.flatnonzero((self.keys == self.keys[row]) & (self.contexts == self.contexts[row]))

    def positions_among(self, rows: Array) -> Array:
        """Return, for each series, the position among these rows of one that holds it at any frequency, or -1."""
        identities = list(zip(self.keys, self.contexts, strict=True))
        positions = {identities[row]: position for position, row in enumerate(rows.tolist())}
        return np.array([positions.get(identity, -1) for identity in identities], dtype=int)

    def removed_by(self, moment: str | None) -> Array:
        """Return a mask of the series that had been removed by this moment, or by now if it is None."""
        if moment is None or not self.removed.any():
            return self.removed
        return np.array([bool(time) and time <= moment for time in self._column("removed_at")], dtype=bool)

    def names(self) -> Array:
        """Read the name of each series."""
        return self._column("name")

    def terms(self) -> Array:
        """Read the terms of each series."""
        if self.dataset.terms == AS_PUBLISHED:
            return np.full(len(self), "", dtype=object)
        return self._column("terms")

    def described(self, name: str = "name") -> Array:
        """Read the series as a panel's `series` array, named from the column `name` or `short_name`."""
        texts = self._read([name, "label", "place"])
        series = np.zeros(len(self), dtype=SERIES)
        series["name"] = texts[name]
        series["label"] = texts["label"]
        series["key"] = self.keys
        series["context"] = self.contexts
        series["frequency"] = self.frequency
        series["terms"] = self.terms()
        series["measure"] = self.measures
        series["place"] = records.decoded("place", texts["place"])
        return series

    def _column(self, name: str) -> Array:
        return self._read([name])[name]

    def _read(self, columns: Sequence[str]) -> Array:
        """Read some text columns, as a structured array in the catalog's order."""
        row_type = [(name, "O") for name in columns]
        distinct_ids, positions = np.unique(self.ids, return_inverse=True)
        rows = stored_series.with_ids(self.connection, distinct_ids.tolist(), columns)
        return np.asarray(np.array(rows, dtype=row_type)[positions])


def _read_columns(connection: Connection, dataset_id: int) -> dict[str, Array]:
    """Read the catalog's columns for every series of a dataset."""
    # For speed, what all series share is read just once. In most datasets they differ in id and key alone.
    shared: dict[str, Any] = {}
    combinations = stored_series.variety(connection, dataset_id, _USUALLY_SHARED)
    if len(combinations) == 1:
        shared = dict(zip(_USUALLY_SHARED, combinations[0], strict=True))

    varying = [name for name in _COLUMN_TYPES if name not in shared]
    row_type = [(name, _COLUMN_TYPES[name]) for name in varying]
    rows = np.array(stored_series.catalog(connection, dataset_id, varying), dtype=row_type)

    columns = {name: _decoded(name, rows[name]) for name in varying}
    for name, value in shared.items():
        columns[name] = _decoded(name, np.array([value], dtype=_COLUMN_TYPES[name])).repeat(len(rows))
    return columns


def _decoded(name: str, column: Array) -> Array:
    return records.decoded(name, column) if name in records.FIELDS else column
