"""Preparing a release for the store: which series it has, which of its values are believed, and what they change."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from monitor.ingest import believing, continuity, frequency_change
from monitor.ingest.comparison import Comparison, compare
from monitor.ingest.identity import matching, relabelling
from monitor.ingest.identity.recognition import recognise
from monitor.ingest.receipt import Receipt
from monitor.ingest.release import Release, Timing
from monitor.series.arrays import Array
from monitor.series.panel import Panel
from monitor.store import packing
from monitor.store.catalog import Catalog
from monitor.text import counted
from storage.tables import held


def prepare(catalog: Catalog, release: Release, timing: Timing, earlier: Sequence[Any], receipt: Receipt) -> Comparison:
    """Compare a release with the store as it stands, or as it stood then if later releases have overtaken it.

    On the way, renamed series are recognised, implausible values are held back, and the receipt gets notes on both.
    `earlier` are the releases from which it should go on.
    """
    as_of = timing.as_of
    catalog, panel = recognise(catalog, release, timing, earlier, receipt.notes)
    rows = matching.find(catalog, panel.series)
    wanted = _wanted_series(catalog, panel, rows, timing, receipt) & _admitted(panel, rows, release, receipt)
    compared = compare(catalog, release, as_of, panel.take(wanted), rows[wanted])

    lacking = 0 if release.is_one_of_several or not release.published else compared.lacking

    def compared_again(panel: Panel) -> Comparison:
        if panel is compared.panel:
            return compared
        return compare(catalog, release, as_of, panel, matching.find(catalog, panel.series))

    compared = compared_again(believing.without_placeholders(compared, release, receipt.notes))
    objection = continuity.objection(compared, release, earlier)
    panel, links, newly_held = believing.believed(compared, release, timing, objection, receipt)
    if release.from_source and release.too_small is not None and any(link.is_large for link in links.values()):
        panel = _without_new_series(catalog, panel, receipt)
    if as_of is None:
        panel = frequency_change.fill_coarse_periods(catalog, panel, receipt.notes)
    compared = compared_again(panel)
    compared.links = links
    compared.newly_held = newly_held
    compared.lacking = lacking  # what is held back is not lacking
    if release.published:
        relabelling.learn(catalog, compared.rows, compared.panel.series, timing, receipt.notes)
    return compared


def _wanted_series(catalog: Catalog, panel: Panel, rows: Array, timing: Timing, receipt: Receipt) -> Array:
    """Return a mask that leaves out the series that a user has removed, and new ones that have no values."""
    known = rows >= 0
    removed = np.zeros(len(rows), dtype=bool)
    removed[known] = catalog.removed[rows[known]]
    if removed.any():
        _keep_for_catching_up(catalog[rows[removed]], panel.take(removed), timing.ingest_id)
        receipt.notes.append(
            f"passed over {counted(int(removed.sum()), 'removed series')}; `pathsurge remove --undo` watches one again"
        )
    wanted: Array = ~removed & (known | (panel.counts > 0))
    return wanted


def _keep_for_catching_up(series: Catalog, panel: Panel, ingest_id: int) -> None:
    """Keep what a release has of removed series, unless it is what the last one had."""
    last = held.last_passed_over(series.connection, series.dataset.id)
    rows = []
    for row, series_id in enumerate(series.ids.tolist()):
        packed = packing.packed(panel.one(row))
        is_known = series_id in last and (last[series_id].periods, last[series_id].numbers) == tuple(packed.values())
        if panel.counts[row] and not is_known:
            rows.append({"series_id": series_id, "ingest_id": ingest_id, **packed})
    held.pass_over(series.connection, rows)


def _without_new_series(catalog: Catalog, panel: Panel, receipt: Receipt) -> Panel:
    """Leave out the new series of a release in a new unit, which were measured against a least size in the old one."""
    is_new = matching.find(catalog, panel.series) < 0
    if is_new.any():
        receipt.notes.append(
            f"{counted(int(is_new.sum()), 'new series')} must wait for the next reading, as the unit has changed"
        )
    return panel.take(~is_new)


def _admitted(panel: Panel, rows: Array, release: Release, receipt: Receipt) -> Array:
    """Return a mask that leaves out the new series that are too small. A stored one stays, even through a slump."""
    admitted = np.ones(len(panel), dtype=bool)
    if release.too_small:
        for row in np.flatnonzero((rows < 0) & (panel.counts > 0)):
            admitted[row] = (panel.series["key"][row], panel.series["context"][row]) not in release.too_small
    if not admitted.all():
        receipt.notes.append(f"passed over {(~admitted).sum():,} series below the least size")
    return admitted
