"""Working out the values that a dataset would have, had some entries of its log never come.

A value goes back to what it was, unless a later release has given that period too. What goes back is kept in the unit
that later releases are in. All that these releases need for this is logged under them, so that the entries which stand
give the present values by themselves.
"""

import math
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from monitor.ingest.screening.table import OTHER_LEVEL
from monitor.series.arrays import Array
from monitor.series.comparing.changes import Changes, between
from monitor.series.comparing.similarity import log_ratios
from monitor.series.panel import Panel, cell_codes
from monitor.series.periods import month_range
from monitor.store import coverage, ingest_log, links, observations
from monitor.store.catalog import Catalog
from monitor.store.coverage import Coverage
from monitor.store.ingest_log import Kind
from monitor.store.links import Linked
from monitor.store.observations import Versions


def taken_back(catalog: Catalog, entries: Sequence[Any], undone_ids: Collection[int]) -> Changes:
    """Return the changes that take these entries back. `entries` are the whole log, in order of vintage."""
    standing = ingest_log.in_force(entries)
    made = links.read(catalog)
    kept_ids = [entry.id for entry in standing if entry.id not in undone_ids]
    # The latest comes first, so that each finds the log as it was before the ones after it.
    for position in reversed(range(len(standing))):
        entry = standing[position]
        if entry.id in undone_ids and (later := [each for each in standing[position:] if each.id in kept_ids]):
            earlier_ids = [each.id for each in standing[:position] if each.id in kept_ids]
            versions = observations.versions(catalog)
            cells = _cells_of(entry.id, versions, observations.from_entries(catalog, earlier_ids))
            _hand_on(catalog, versions, cells, _own_factors(catalog, entry, made), later, made)
    return between(observations.present(catalog), observations.from_entries(catalog, kept_ids), month_range())


def _cells_of(ingest_id: int, versions: Versions, before: Panel) -> Changes:
    """Return the values that one entry logged, each with the value that stood before it."""
    own = versions[versions.ingest == ingest_id]
    # Where it logged a period twice, the last value counts.
    _, last = np.unique(cell_codes(own.row, own.period)[::-1], return_index=True)
    own = own[len(own) - 1 - last]
    return Changes(own.row, own.period, own.value, previous=before.values_at(own.row, own.period))


def _own_factors(catalog: Catalog, entry: Any, made: Sequence[Linked]) -> Array:
    """Return the factor by which a release, or its acceptance, put each series into another unit, or else 1."""
    factors = np.ones(len(catalog))
    if entry.kind == Kind.RELEASE or entry.part_of is not None:
        for link in made:
            if link.ingest_id == entry.id:
                factors[catalog.row_of(link.series_id)] = link.factor
    return factors


def _hand_on(
    catalog: Catalog,
    versions: Versions,
    cells: Changes,
    own_factors: Array,
    later: Sequence[Any],
    made: Sequence[Linked],
) -> None:
    """Take an undone entry's cells through the later entries, and log what each of those says of them.

    On the way, `value` is what stood with the undone entry, and `previous` what would have stood without it.
    """
    for entry in later:
        spanned = coverage.of_series(catalog, entry.id)
        own = versions[versions.ingest == entry.id]
        own_values = Panel.from_cells(observations.unnamed(catalog), own.row, own.period, own.value)
        logged = own_values.values_at(cells.row, cells.period)
        is_logged = np.isin(cell_codes(cells.row, cells.period), cell_codes(own.row, own.period))
        link_factors = _link_factors(catalog, cells, [link for link in made if link.ingest_id == entry.id])
        is_linked = is_logged & ~np.isnan(link_factors)
        is_repeated = ~is_logged & (entry.kind == Kind.RELEASE) & spanned.spans(cells.row, cells.period)
        is_repeated &= entry.replaces | ~np.isnan(cells.value)
        observations.log(catalog, cells[is_repeated], entry.id)

        # A later release that has a series was taken in the unit that the undone one had brought.
        is_in_that_unit = spanned.is_given & (entry.kind == Kind.RELEASE)
        is_in_that_unit[_back_in_old_unit(cells, own_factors, own_values, spanned)] = False
        factors = np.where(is_in_that_unit, own_factors, 1)
        own_factors = own_factors / factors
        with np.errstate(all="ignore"):
            by_link = np.where(cells.value == 0, link_factors, logged / cells.value)
        scale = factors[cells.row] * np.where(is_linked, by_link, 1)
        cells = replace(cells, value=np.where(is_linked, logged, cells.value), previous=cells.previous * scale)
        is_open = ~is_repeated & (is_linked | ~is_logged)
        rescaled = cells[is_open & (is_linked | (scale != 1))]
        observations.log(catalog, replace(rescaled, value=rescaled.previous), entry.id)
        cells = cells[is_open]


def _back_in_old_unit(cells: Changes, factors: Array, later: Panel, spanned: Coverage) -> list[int]:
    """Return the rows in which a release of only later periods goes on from the old unit, and so was never linked."""
    rows = []
    for row in np.flatnonzero((np.abs(np.log(factors)) > OTHER_LEVEL) & (later.counts > 0)).tolist():
        undone = cells[cells.row == row]
        if len(undone) and not spanned.spans(undone.row, undone.period).any():
            (move,) = log_ratios(undone.value[-1:], later.one(row).values[:1])
            if abs(move + math.log(factors[row])) < abs(move):
                rows.append(row)
    return rows


def _link_factors(catalog: Catalog, cells: Changes, made: Sequence[Linked]) -> Array:
    """Return the factor by which these links multiplied each cell, or NaN for one that they did not touch."""
    factors = np.full(len(cells), np.nan)
    for link in made:
        row = catalog.row_of(link.series_id)
        own = slice(*np.searchsorted(cells.row, [row, row + 1]))
        factors[own][np.isin(cells.period[own], link.originals.periods)] = link.factor
    return factors
