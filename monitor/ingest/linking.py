"""Recording the links that a release brought, and the series whose unit it changed."""

import numpy as np

from monitor.ingest.comparison import Comparison
from monitor.ingest.receipt import NewUnit
from monitor.ingest.screening import factors
from monitor.series import similarity
from monitor.series.changes import Changes
from monitor.series.panel import Panel, identities_of
from monitor.store import links
from monitor.store.catalog import Catalog
from monitor.store.links import Linked


def record(series: Catalog, compared: Comparison, ingest_id: int) -> list[NewUnit]:
    """Store the links that change any value, and return the changes of unit. `series` are those of the panel."""
    if not compared.links:
        return []
    changes = compared.changes
    offsets = np.searchsorted(changes.row, np.arange(len(series) + 1))
    made = []
    new_units = []
    for row, identity in enumerate(identities_of(compared.panel.series)):
        link = compared.links.get(identity)
        if link is None:
            continue
        series_id = int(series.ids[row])
        if np.isin(link.originals.periods, changes.period[offsets[row] : offsets[row + 1]]).any():
            made.append(Linked(series_id, ingest_id, link.factor, link.reason, link.originals))
        if link.new_unit:
            new_units.append(NewUnit(series_id, ingest_id, link.factor))
    links.record(series, made)
    return new_units


def new_units_of_derived(series: Catalog, old: Panel, new: Panel, changes: Changes, ingest_id: int) -> list[NewUnit]:
    """Find the series of a derived dataset that have taken on a parent's new unit."""
    moved = np.abs(changes.value - changes.previous) > np.abs(changes.previous) * factors.LEAST_NEW_UNIT / 2
    rows = np.unique(changes.row[moved])
    found = zip(
        series.ids[rows].tolist(),
        map(factors.new_unit, similarity.compare(old.take(rows), new.take(rows))),
        strict=True,
    )
    return [NewUnit(series_id, ingest_id, factor) for series_id, factor in found if factor]
