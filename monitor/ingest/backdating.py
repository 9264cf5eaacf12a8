"""Slotting an old release in before later ones, as if it had been loaded in its turn."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from monitor.ingest.screening.factors import NEW_UNIT, common_factor
from monitor.series.arrays import Array
from monitor.series.comparing import similarity
from monitor.series.comparing.changes import Changes, between
from monitor.series.panel import Observations, Panel, cell_codes
from monitor.series.periods import month_range
from monitor.store import coverage, links, observations
from monitor.store.catalog import Catalog
from monitor.store.links import Linked


def slot_in(series: Catalog, release: Panel, changes: Changes, ingest_id: int, later: Sequence[Any]) -> Changes:
    """Log an old release's changes, and return those that alter today's data, which is often none.

    `later` are the entries of the log that have a later vintage, in order.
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

        repeated = coverage.of_series(series, release.id).spans(changes.row, changes.period)
        if not release.replaces:
            # Only a release that replaces its series also repeats that a value is missing.
            repeated &= ~np.isnan(changes.previous)
        restored = changes[repeated]
        observations.log(series, replace(restored, value=restored.previous), release.id)
        changes = changes[~repeated]
