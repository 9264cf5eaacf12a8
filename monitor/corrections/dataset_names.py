"""Renaming a dataset, and making one of two."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np
from sqlalchemy import Connection

from monitor.corrections.series_names import merge_ids
from monitor.errors import PathsurgeError
from monitor.ingest.identity import matching
from monitor.notices import review
from monitor.notices.audience import Audience
from monitor.reading.naming.names import distinct_names
from monitor.series.panel import Panel
from monitor.series.similarity import Similarity
from monitor.store import datasets, observations, upgrading
from monitor.store.catalog import Catalog
from storage import datasets as stored
from storage import outbox, sources
from storage import series as stored_series

_SAMPLE = 50


def rename(connection: Connection, old: str, new: str) -> None:
    """Its old name goes on working."""
    (own,) = datasets.chosen(connection, old)
    if (other := stored.find(connection, datasets.checked_name(new))) and other.id != own.id:
        raise PathsurgeError(f"there is a dataset '{new}' already; if the two are one, use `pathsurge db merge`")
    if new != own.name:
        stored.rename(connection, own.id, own.name, new)


def merge(connection: Connection, old: str, new: str, audience: Audience) -> int:
    """Series that both have become one. Returns how many did."""
    (one,), (other,) = (datasets.chosen(connection, name) for name in (old, new))
    if one.id == other.id:
        raise PathsurgeError(f"both of those are '{other.name}'; name two datasets")
    datasets.refuse_other_settings(one.name, one.settings, other.settings.as_dict())
    for each in (one, other):
        upgrading.upgrade(connection, each)
    moving, staying = Catalog.load(connection, one), Catalog.load(connection, other)
    described = moving.described("short_name")
    rows = matching.find(staying, described)
    shared = (rows >= 0) & np.append(~staying.removed, False)[rows] & ~moving.removed
    # Until they are merged, twins need keys of their own; and every name must be distinct.
    names = distinct_names(np.concatenate([staying.described("short_name"), described]), len(staying))[len(staying) :]
    contexts = np.where(rows >= 0, moving.contexts + f" | {one.name}", moving.contexts)
    updates = zip(moving.ids.tolist(), names, contexts, strict=True)
    stored_series.update_each(
        connection,
        [{"series_id": own, "name": name, "short_name": name, "context": context} for own, name, context in updates],
    )
    stored.absorb(connection, one.id, one.name, other.id)
    for topic in ("capacity", "provisional", "held"):
        outbox.move_subjects(connection, f"{topic} {one.id} ", f"{topic} {other.id} ", whole=False)
    pairs = list(
        zip(
            moving.ids[shared & moving.watched].tolist(),
            staying.ids[rows[shared & moving.watched]].tolist(),
            strict=True,
        )
    )
    for old_id, new_id in pairs:
        merge_ids(Catalog.load(connection, other), old_id, new_id, replace(audience, filters={}))
    review.after(connection, other, audience)
    return len(pairs)


def adopt_orphan(connection: Connection, name: str, panel: Panel, in_use: Collection[str]) -> str | None:
    """A source that was renamed takes over the dataset of its old name, known by its series. Returns that name."""
    if stored.find(connection, name):
        return None
    orphans = [
        own
        for own in datasets.chosen(connection, None)
        if own.name in sources.every(connection)
        and own.name not in in_use
        and _holds(Catalog.load(connection, own), panel)
    ]
    if len(orphans) != 1:
        return None
    stored.rename(connection, orphans[0].id, orphans[0].name, name)
    return orphans[0].name


def _holds(catalog: Catalog, panel: Panel) -> bool:
    """Whether most of the panel's series are there, with much the same values."""
    panel = panel.take(panel.counts > 0)
    rows = matching.find(catalog, panel.series)
    found = np.flatnonzero(rows >= 0)
    if not len(found) or 2 * len(found) < min(len(panel), len(catalog)):
        return False
    sample = found[:: -(-len(found) // _SAMPLE)]
    past = observations.present(catalog[rows[sample]])
    alike = [Similarity.of(past.one(n), panel.one(row)) for n, row in enumerate(sample.tolist())]
    return 2 * sum(each.equal or each.distance == 0 for each in alike) > sum(each.shared > 0 for each in alike)
