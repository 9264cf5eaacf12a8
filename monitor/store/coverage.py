"""A release's *coverage*: its series, in their order, and the periods that it spans for each.

A release logs only the values that it changes. From its coverage, those that it merely repeated can be worked out.
"""

import zlib
from typing import NamedTuple

import numpy as np
from sqlalchemy import Connection

from monitor.series.arrays import Array
from monitor.series.panel import Panel
from monitor.series.periods import FOREVER, NEVER
from monitor.store.catalog import Catalog
from storage.tables import datasets

_TYPE = "<i4"


class Coverage(NamedTuple):
    """Some series, with the first and last period that a release spans of each. One that it lacks has no span."""

    ids: Array
    first: Array
    last: Array

    @property
    def is_given(self) -> Array:
        """A mask of the series of which the release has any value."""
        return np.asarray(self.last > NEVER)

    def spans(self, rows: Array, periods: Array) -> Array:
        """Mark the cells that lie within their series' span."""
        return np.asarray((self.first[rows] <= periods) & (periods <= self.last[rows]))


def encode(ids: Array, release: Panel, whole: bool) -> bytes:
    """Encode each series' id and the periods that the release spans: all of them if it replaces `whole` series."""
    if whole:
        first = np.full(len(ids), NEVER)
        last = np.full(len(ids), FOREVER)
    else:
        first = release.first
        last = release.last
    # The differences between ids are mostly 1, and so compress well.
    id_steps = np.diff(ids, prepend=0)
    table = np.array([id_steps, first, last], dtype=_TYPE)
    return zlib.compress(table.tobytes(), level=zlib.Z_BEST_SPEED)


def read(connection: Connection, ingest_id: int) -> Coverage:
    """Read what a stored release spans of its own series."""
    encoded = datasets.coverage(connection, ingest_id)
    id_steps, first, last = np.frombuffer(zlib.decompress(encoded), dtype=_TYPE).reshape(3, -1)
    return Coverage(id_steps.cumsum(), first, last)


def of_series(series: Catalog, ingest_id: int) -> Coverage:
    """Read what a stored release spans of these series."""
    own = read(series.connection, ingest_id)
    highest_id = max(int(series.ids.max(initial=0)), int(own.ids.max(initial=0)))
    first_by_id = np.full(highest_id + 1, 0)
    last_by_id = np.full(highest_id + 1, NEVER)
    first_by_id[own.ids] = own.first
    last_by_id[own.ids] = own.last
    return Coverage(series.ids, first_by_id[series.ids], last_by_id[series.ids])
