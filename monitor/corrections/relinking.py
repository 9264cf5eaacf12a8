"""Undoing a link, giving it another factor, or making one by hand."""

import math

import numpy as np
from sqlalchemy import Connection

from monitor.corrections import level_decisions
from monitor.errors import PathsurgeError
from monitor.ingest.identity import matching
from monitor.ingest.receipt import Receipt
from monitor.ingest.release import Release
from monitor.ingest.screening.verdicts import Link, part_of
from monitor.notices.audience import Audience
from monitor.notices.ingesting import ingest
from monitor.queries import lookup
from monitor.series.panel import Identity, Observations, Panel, identities_of
from monitor.series.periods import month_range
from monitor.store import datasets, links, observations
from monitor.store.catalog import Catalog
from monitor.store.ingest_log import Kind

BY_HAND = "a factor given by hand"
UNDONE = "a link that was undone"


def checked_factor(factor: float) -> float:
    """Return a factor, or raise an error unless it is a positive number."""
    if not 0 < factor < math.inf:
        raise PathsurgeError(f"the factor is {factor:g}; give a positive number, such as 0.001 or 1.95583")
    return factor


def relink(
    connection: Connection, dataset: str | None, wanted: str, factor: float | None, before: object, audience: Audience
) -> Receipt:
    """Multiply the values of a series' latest link anew, or else those `before` a period. No factor undoes the link."""
    found = lookup.one_called(connection, dataset, wanted)
    datasets.refuse_derived(found.dataset)
    series = Catalog.load(connection, found.dataset).with_ids([found.id])
    stored = observations.present(series)
    originals = _linked_last(series, stored.one(0)) if before is None else _values_before(stored, before, found.name)
    link = Link(UNDONE, 1.0, originals) if factor is None else Link(BY_HAND, checked_factor(factor), originals)

    described = series.described("short_name")
    panel = Panel(described, np.array([0, len(originals.periods)]), *originals)
    (identity,) = identities_of(described)
    release = Release(
        panel, link.reason, found.dataset.name, checks=(), kind=Kind.CORRECTION, terms=None, links={identity: link}
    )
    if factor is not None:
        level_decisions.learn_from_link(series, link, is_new=before is not None)
    return ingest(connection, [release], audience)


def _linked_last(series: Catalog, stored: Observations) -> Observations:
    """Return the original values of a series' latest link that stands, without those that were revised since."""
    value_of_period = dict(zip(stored.periods.tolist(), stored.values.tolist(), strict=True))
    for link in reversed(links.read(series)):
        present = np.array([value_of_period.get(period, np.nan) for period in link.originals.periods.tolist()])
        stands = present == link.originals.values * link.factor
        if link.factor != 1 and stands.any():
            return part_of(link.originals, stands)
    raise PathsurgeError(f"no value of '{series.names()[0]}' is linked; to make a link, give --factor and --before")


def _values_before(stored: Panel, before: object, name: str) -> Observations:
    earlier = stored.where(stored.months() < month_range(before, None).start)
    if not len(earlier.values):
        raise PathsurgeError(f"'{name}' has no value before {before}; give the first period on its new base")
    return earlier.one(0)


def of_lacking_periods(catalog: Catalog, panel: Panel, factor: float) -> dict[Identity, Link]:
    """Return, for each stored series of a panel, the link of its stored periods that the panel lacks."""
    rows = matching.find(catalog, panel.series)
    panel = panel.take(rows >= 0)
    stored = observations.present(catalog[rows[rows >= 0]])
    lacking = stored.where(panel.positions_of(stored.rows, stored.periods) < 0)
    return {
        identity: Link(BY_HAND, checked_factor(factor), lacking.one(row))
        for row, identity in enumerate(identities_of(panel.series))
    }
