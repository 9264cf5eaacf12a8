"""Recording the links that a release brought."""

import numpy as np

from monitor.ingest.comparison import Comparison
from monitor.series.panel import identities_of
from monitor.store import links
from monitor.store.catalog import Catalog
from monitor.store.links import Linked


def record(series: Catalog, compared: Comparison, ingest_id: int) -> None:
    """Store the links that change any value, and the large ones that had none to change. `series` are the panel's."""
    if not compared.links:
        return
    changes = compared.changes
    offsets = np.searchsorted(changes.row, np.arange(len(series) + 1))
    made = []
    for row, identity in enumerate(identities_of(compared.panel.series)):
        link = compared.links.get(identity)
        if link is None:
            continue
        changed = changes.period[offsets[row] : offsets[row + 1]]
        is_whole = link.is_large and not len(link.originals.periods)
        if is_whole or np.isin(link.originals.periods, changed).any():
            made.append(Linked(int(series.ids[row]), ingest_id, link.factor, link.reason, link.originals))
    links.record(series, made)
