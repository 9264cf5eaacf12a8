"""Preparing a release for the store: which series it has, which of its values are believed, and what they change."""

import numpy as np

from monitor.ingest import believing, frequency_change
from monitor.ingest.comparison import Comparison, compare
from monitor.ingest.identity import matching, relabelling
from monitor.ingest.identity.recognition import recognise
from monitor.ingest.receipt import Receipt
from monitor.ingest.release import Release, Timing
from monitor.series.arrays import Array
from monitor.series.panel import Panel
from monitor.store.catalog import Catalog
from monitor.text import counted


def prepare(catalog: Catalog, release: Release, timing: Timing, receipt: Receipt) -> Comparison:
    """Compare a release with the store as it stands, or as it stood then if later releases have overtaken it.

    On the way, renamed series are recognised, implausible ones are held back, and the receipt gets notes on both.
    """
    as_of = timing.as_of
    catalog, panel = recognise(catalog, release.panel, release.source, timing, receipt.notes)
    rows = matching.find(catalog, panel.series)
    wanted = _wanted_series(catalog, panel, rows, receipt) & _admitted(panel, rows, release, receipt)
    compared = compare(catalog, release, as_of, panel.take(wanted), rows[wanted])

    def compared_again(panel: Panel) -> Comparison:
        if panel is compared.panel:
            return compared
        return compare(catalog, release, as_of, panel, matching.find(catalog, panel.series))

    compared = compared_again(believing.without_placeholders(compared, release, receipt.notes))
    panel, links = believing.believed(compared, release, as_of, receipt)
    if as_of is None:
        panel = frequency_change.fill_coarse_periods(catalog, panel, receipt.notes)
    compared = compared_again(panel)
    compared.links = links
    if release.published:
        relabelling.learn(catalog, compared.rows, compared.panel.series, timing, receipt.notes)
    return compared


def _wanted_series(catalog: Catalog, panel: Panel, rows: Array, receipt: Receipt) -> Array:
    """Return a mask that leaves out the series that a user has removed, and new ones that have no values."""
    known = rows >= 0
    removed = np.zeros(len(rows), dtype=bool)
    removed[known] = catalog.removed[rows[known]]
    if removed.any():
        receipt.notes.append(
            f"passed over {counted(int(removed.sum()), 'removed series')}; `pathsurge remove --undo` watches one again"
        )
    wanted: Array = ~removed & (known | (panel.counts > 0))
    return wanted


def _admitted(panel: Panel, rows: Array, release: Release, receipt: Receipt) -> Array:
    """Return a mask that leaves out the new series that are too small. A stored one stays, even through a slump."""
    admitted = np.ones(len(panel), dtype=bool)
    if release.too_small:
        for row in np.flatnonzero((rows < 0) & (panel.counts > 0)):
            admitted[row] = (panel.series["key"][row], panel.series["context"][row]) not in release.too_small
    if not admitted.all():
        receipt.notes.append(f"passed over {(~admitted).sum():,} series below the least size")
    return admitted
