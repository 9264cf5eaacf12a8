"""The stored data as they stood at any date, or stand now, as panels."""

from dataclasses import replace

import numpy as np
from sqlalchemy import Connection

from monitor.analysis.study import Study
from monitor.errors import PathsurgeError
from monitor.method.settings import Settings
from monitor.queries import lookup
from monitor.results.rows import StatusRow
from monitor.series.panel import Panel
from monitor.store import datasets, observations
from monitor.store.catalog import Catalog
from monitor.store.datasets import Moment
from monitor.store.state_records import StateRecords
from storage import datasets as stored


def panels(
    connection: Connection, dataset: str | None, series: lookup.Wanted, as_of: Moment | None
) -> list[tuple[str, Panel, Settings]]:
    """Each dataset's observations as published, with the settings then in force."""
    moment = None if as_of is None else datasets.moment(as_of)
    wanted, found = lookup.wanted_ids(connection, dataset, series), []
    for each in datasets.chosen(connection, dataset):
        releases = [
            release for release in stored.releases(connection, each.id) if moment is None or release.vintage <= moment
        ]
        catalog = Catalog.load(connection, each)
        chosen = ~catalog.removed
        if wanted is not None:
            # With its other frequencies, since the settings decide which of them is judged.
            asked = np.isin(catalog.ids, list(wanted))
            keys = set(catalog.keys[asked])
            chosen &= asked | (~catalog.watched & [key in keys for key in catalog.keys])
        if releases and chosen.any():
            own = catalog[chosen]
            named = own.described(
                "name" if wanted is not None and each.settings.frequency == "native" else "short_name"
            )
            panel = replace(observations.whole(own, StateRecords.read(own).ledger, moment), series=named)
            panel = panel if moment is None else panel.take(panel.counts > 0)
            found.append(
                (each.name, panel, each.settings if moment is None else datasets.loaded(releases[-1].settings))
            )
    if not found:
        raise PathsurgeError(
            f"nothing was stored as of {as_of}; `pathsurge db log` lists the vintages"
            if as_of
            else "the database has no series; ingest a file first"
        )
    return found


def status(connection: Connection, dataset: str | None, series: lookup.Wanted, as_of: Moment) -> list[StatusRow]:
    studies = [Study.of(panel, settings, name) for name, panel, settings in panels(connection, dataset, series, as_of)]
    return [row for study in studies for row in study.status()]
