"""Deleting a dataset, with all of its history."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from sqlalchemy import Connection

from alerts import kinds
from alerts.payloads import CLOSED
from alerts.subjects import DELETED, SeriesSubject
from monitor.errors import PathsurgeError
from monitor.notices import review
from monitor.notices.audience import Audience
from monitor.queries.levels import GivenLevels
from monitor.series.comparing.changes import Changes
from monitor.store import datasets, observations
from monitor.store.catalog import Catalog
from monitor.store.datasets import Dataset
from storage import times
from storage.tables import deletion, held, outbox
from storage.tables import series as stored_series


def deletable(connection: Connection, name: str, fed_by: Mapping[str, str], audience: Audience) -> Dataset:
    """Return the dataset of this name, or raise an error if anything still needs it.

    `fed_by` has the name of a source for each dataset that the config feeds.
    """
    (dataset,) = datasets.chosen(connection, name)
    names = datasets.names_of(connection, dataset.name)
    for own in names:
        if own in fed_by:
            raise PathsurgeError(
                f"the source '{fed_by[own]}' feeds the dataset '{dataset.name}'; take it out of the config first"
            )
    derivations = {other.name: other.derivation for other in datasets.chosen(connection, None) if other.derivation}
    for definition in audience.derived:
        if definition.name in names and dataset.derivation:
            raise PathsurgeError(
                f"the config would derive '{dataset.name}' again; take [datasets.{definition.name}] out first"
            )
        derivations.setdefault(definition.name, definition.derivation)
    for other, derivation in derivations.items():
        if set(derivation.parents) & set(names):
            raise PathsurgeError(f"the dataset '{other}' is derived from '{dataset.name}'; delete that one first")
    return dataset


def delete(connection: Connection, dataset: Dataset, audience: Audience) -> None:
    """Withdraw the alerts that stand on a dataset, and delete it. The alerts stay in the outbox, to be delivered."""
    catalog = Catalog.load(connection, dataset)
    now = times.stamp(times.now())
    stored_series.update_each(connection, [{"series_id": each, "removed_at": now} for each in catalog.ids.tolist()])
    held.drop(connection, [row.id for row in held.waiting(connection, dataset.id)])
    review.tell_channels(connection, dataset, replace(audience, levels=GivenLevels()))

    outbox.prefix_subjects(connection, [SeriesSubject(each).key for each in catalog.ids.tolist()], DELETED)
    for subject_type in kinds.dataset_subjects():
        prefix = subject_type.prefix(dataset.id)
        outbox.replace_prefix(connection, prefix, DELETED + prefix)
    # A channel that this config lacks could not be told, and must not be reminded for ever.
    outbox.update(connection, [row.id for row in outbox.open_threads(connection, DELETED)], state=CLOSED)

    stored = observations.present(catalog)
    withdrawn = np.full(len(stored.values), np.nan)
    observations.make_present(catalog, Changes(stored.rows, stored.periods, withdrawn, stored.values))
    deletion.delete_dataset(connection, dataset.id)
