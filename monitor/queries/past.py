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
from monitor.series.periods import parse
from monitor.store import datasets, observations, staleness
from monitor.store.catalog import Catalog
from monitor.store.datasets import Moment
from storage import datasets as stored
from storage import series as stored_series


def panels(
    connection: Connection, dataset: str | None, series: lookup.Wanted, as_of: Moment | None
) -> list[tuple[str, Panel, Settings]]:
    """Each dataset's observations as published, with the settings then in force."""
    moment = None if as_of is None else datasets.moment(as_of)
    wanted, found = lookup.wanted_ids(connection, dataset, series, moment), []
    for each in datasets.chosen(connection, dataset):
        releases = [
            release for release in stored.releases(connection, each.id) if moment is None or release.vintage <= moment
        ]
        catalog = Catalog.load(connection, each)
        chosen = ~catalog.removed
        if moment is not None and catalog.removed.any():
            chosen = np.array(
                [(at or "~") > moment for (at,) in stored_series.catalog(connection, each.id, ["removed_at"])]
            )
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
            for alias in reversed(stored_series.dataset_aliases(connection, each.id) if moment else []):
                if (alias.until or "") > (moment or "") and alias.series_id in own.ids:
                    named[["name", "label"]][own.ids == alias.series_id] = alias.name, alias.label
            panel = replace(
                observations.present(own) if moment is None else observations.logged(own, moment), series=named
            )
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
    rows = []
    for name, panel, settings in panels(connection, dataset, series, as_of):
        (own,) = datasets.chosen(connection, name)
        before = staleness.limit(connection, own.id, datasets.moment(as_of))
        lags = dict(stored_series.catalog(connection, own.id, ["name", "lag"]))
        for row in Study.of(panel, settings, name).status():
            row["stale"] = bool(row["period"]) and staleness.is_stale(
                *parse(row["period"]), lags.get(row["series"], 0), before
            )
            rows.append(row)
    return rows
