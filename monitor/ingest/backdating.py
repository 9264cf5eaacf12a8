"""Slotting an old release in before later ones, as if it had been loaded in its turn.

A release logs only the values that it changes. So each one also stores its *coverage*, the periods that it spans
for each series, from which the values that it merely repeated can be worked out later.
"""

import zlib
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from monitor.ingest.screening.factors import NEW_UNIT, common_factor
from monitor.series import similarity
from monitor.series.arrays import Array
from monitor.series.changes import Changes, between
from monitor.series.panel import Observations, Panel, cell_codes
from monitor.series.periods import FOREVER, NEVER, month_range
from monitor.store import links, observations
from monitor.store.catalog import Catalog
from monitor.store.links import Linked
from storage import datasets

NO_COVERAGE = zlib.compress(b"")
_COVERAGE_TYPE = "<i4"


class _Coverage(NamedTuple):
    """The first and last period that a release spans, for each row of a catalog."""

    first: Array
    last: Array


def encode_coverage(ids: Array, release: Panel, whole: bool) -> bytes:
    """Encode each series' id and the periods that the release spans: all of them if it replaces `whole` series."""
    if whole:
        first = np.full(len(ids), NEVER)
        last = np.full(len(ids), FOREVER)
    else:
        first = release.first
        last = release.last
    # The differences between ids are mostly 1, and so compress well.
    id_steps = np.diff(ids, prepend=0)
    table = np.array([id_steps, first, last], dtype=_COVERAGE_TYPE)
    return zlib.compress(table.tobytes(), level=zlib.Z_BEST_SPEED)


def _read_coverage(series: Catalog, ingest_id: int) -> _Coverage:
    """Read what a stored release spans of these series. A series that it lacks gets an empty span."""
    encoded = datasets.coverage(series.connection, ingest_id)
    id_steps, first, last = np.frombuffer(zlib.decompress(encoded), dtype=_COVERAGE_TYPE).reshape(3, -1)
    covered_ids = id_steps.cumsum()

    highest_id = max(int(series.ids.max(initial=0)), int(covered_ids.max(initial=0)))
    first_by_id = np.full(highest_id + 1, 0)
    last_by_id = np.full(highest_id + 1, -1)
    first_by_id[covered_ids] = first
    last_by_id[covered_ids] = last
    return _Coverage(first_by_id[series.ids], last_by_id[series.ids])


def slot_in(series: Catalog, release: Panel, changes: Changes, ingest_id: int, later: Sequence[Any]) -> Changes:
    """Log an old release's changes, and return those that alter today's data, which is often none.

    `later` are the stored releases of a later vintage, in order.
    """
    present = observations.present(series)
    _protect_later_releases(series, changes, later)
    observations.log(series, changes, ingest_id)
    today = between(present, observations.logged(series), month_range())

    # What later releases lack must be in their unit, as it would be had this one come in its turn.
    rows = np.unique(today.row)
    factors = np.ones(len(series))
    factors[rows] = [common_factor(each) or 1 for each in similarity.compare(release.take(rows), present.take(rows))]
    rescaled = today[factors[today.row] != 1]
    _record_links(series, rescaled, factors, later[-1].id)
    observations.log(series, replace(rescaled, value=rescaled.value * factors[rescaled.row]), later[-1].id)
    today.value = today.value * factors[today.row]
    return today[today.value != today.previous]


def _record_links(series: Catalog, originals: Changes, factors: Array, ingest_id: int) -> None:
    """Record that these values were multiplied, each by the factor of its series."""
    made = []
    for row in np.unique(originals.row).tolist():
        own = originals[(originals.row == row) & ~np.isnan(originals.value)]
        values = Observations(own.period, own.value)
        made.append(Linked(int(series.ids[row]), ingest_id, float(factors[row]), NEW_UNIT, values))
    links.record(series, made)


def _protect_later_releases(series: Catalog, changes: Changes, later: Sequence[Any]) -> None:
    """Log the values that later releases repeated, and so did not log, before these changes override them."""
    versions = observations.versions(series)
    for release in later:
        # A change matters only up to the first later release that has a word on its period.
        logged = versions[versions.ingest == release.id]
        superseded = np.isin(cell_codes(changes.row, changes.period), cell_codes(logged.row, logged.period))
        changes = changes[~superseded]

        covered = _read_coverage(series, release.id)
        repeated = (covered.first[changes.row] <= changes.period) & (changes.period <= covered.last[changes.row])
        if not release.replaces:
            # Only a release that replaces its series also repeats that a value is missing.
            repeated &= ~np.isnan(changes.previous)
        restored = changes[repeated]
        observations.log(series, replace(restored, value=restored.previous), release.id)
        changes = changes[~repeated]
