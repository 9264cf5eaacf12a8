"""Renaming a dataset, and making one of two."""

import math
from collections.abc import Collection

import numpy as np
from sqlalchemy import Connection

from alerts import kinds
from monitor.corrections.series_names import merge_rows
from monitor.errors import PathsurgeError
from monitor.ingest.identity import matching
from monitor.notices import review
from monitor.notices.audience import Audience
from monitor.reading.naming.names import distinct_names
from monitor.series.arrays import Array
from monitor.series.comparing.similarity import compare
from monitor.series.panel import Panel
from monitor.store import datasets, observations
from monitor.store.catalog import Catalog
from storage.tables import datasets as stored
from storage.tables import outbox, sources
from storage.tables import series as stored_series

# Comparing this many series' values is enough to know a dataset by, however large it is.
_SAMPLE_SIZE = 50


def rename(connection: Connection, old: str, new: str) -> None:
    """Give a dataset a new name. Its old name goes on working."""
    (dataset,) = datasets.chosen(connection, old)
    namesake = stored.find(connection, datasets.checked_name(new))
    if namesake and namesake.id != dataset.id:
        raise PathsurgeError(f"there is a dataset '{new}' already; if the two are one, use `pathsurge db merge`")
    if new != dataset.name:
        stored.rename(connection, dataset.id, dataset.name, new)


def merge(connection: Connection, old: str, new: str, audience: Audience) -> int:
    """Move the series of one dataset into another. Those that both have become one; return how many did."""
    (absorbed,) = datasets.chosen(connection, old)
    (kept,) = datasets.chosen(connection, new)
    if absorbed.id == kept.id:
        raise PathsurgeError(f"both of those are '{kept.name}'; name two datasets")
    datasets.refuse_derived(absorbed)
    datasets.refuse_derived(kept)
    datasets.refuse_other_terms(kept, absorbed.terms)
    datasets.refuse_other_settings(absorbed.name, absorbed.given_settings, kept.given_settings.as_dict())

    moving = Catalog.load(connection, absorbed)
    staying = Catalog.load(connection, kept)
    twin_rows = matching.find(staying, moving.described("short_name"))
    _set_apart(moving, staying, has_twin=twin_rows >= 0)
    stored.absorb(connection, absorbed.id, absorbed.name, kept.id)
    for subject_type in kinds.dataset_subjects():
        outbox.replace_prefix(connection, subject_type.prefix(absorbed.id), subject_type.prefix(kept.id))

    # A series whose twin was removed stays apart from it.
    rows = np.flatnonzero(moving.active & (twin_rows >= 0))
    rows = rows[~staying.removed[twin_rows[rows]]]
    if len(rows):
        together = Catalog.load(connection, kept)
        old_rows, new_rows = np.searchsorted(together.ids, [moving.ids[rows], staying.ids[twin_rows[rows]]])
        merge_rows(together, old_rows, new_rows, f"merge of {absorbed.name} and {kept.name}", audience)
    else:
        review.after(connection, kept, audience)
    return len(rows)


def _set_apart(moving: Catalog, staying: Catalog, has_twin: Array) -> None:
    """Give the moving series names that no staying one has, and give twins keys of their own until they are merged."""
    together = np.concatenate([staying.described("short_name"), moving.described("short_name")])
    names = distinct_names(together, len(staying))[len(staying) :]
    contexts = np.where(has_twin, moving.contexts + f" | {moving.dataset.name}", moving.contexts)
    updates = [
        {"series_id": series_id, "name": name, "short_name": name, "context": context}
        for series_id, name, context in zip(moving.ids.tolist(), names, contexts, strict=True)
    ]
    stored_series.update_each(moving.connection, updates)


def adopt_orphan(connection: Connection, name: str, panel: Panel, in_use: Collection[str]) -> str | None:
    """Let a source that was renamed take over the dataset of its old name, which is known by its series.

    `in_use` are the names by which the config's sources know their datasets. Return that old name, or None if the
    source has a dataset already or not exactly one dataset fits.
    """
    if stored.find(connection, name):
        return None
    source_names = sources.every(connection)
    orphans = []
    for dataset in datasets.chosen(connection, None):
        if dataset.name not in source_names or dataset.name in in_use:
            continue
        has_lost_its_source = set(stored.former_names(connection, dataset.id)).isdisjoint(in_use)
        if has_lost_its_source and _holds(Catalog.load(connection, dataset), panel):
            orphans.append(dataset)
    if len(orphans) != 1:
        return None
    (orphan,) = orphans
    stored.rename(connection, orphan.id, orphan.name, name)
    return orphan.name


def _holds(catalog: Catalog, panel: Panel) -> bool:
    """Say whether most of the panel's series are in the catalog, with much the same values."""
    panel = panel.take(panel.counts > 0)
    catalog_rows = matching.find(catalog, panel.series)
    found = np.flatnonzero(catalog_rows >= 0)
    if len(found) == 0 or len(found) < min(len(panel), len(catalog)) / 2:
        return False

    sample = found[:: math.ceil(len(found) / _SAMPLE_SIZE)]
    past = observations.present(catalog[catalog_rows[sample]])
    similarities = compare(past, panel.take(sample))
    comparable = [similarity for similarity in similarities if similarity.shared > 0]
    alike = [similarity for similarity in similarities if similarity.equal or similarity.distance == 0]
    return len(alike) > len(comparable) / 2
