"""The store and the config behind the pages, and one request's view of them."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from threading import Lock

import numpy as np
from flask import current_app
from sqlalchemy import Connection

from monitor.analysis.study import Study
from monitor.config import loading
from monitor.config.locations import Location, database_of
from monitor.desk.browsing.index import DatasetIndex, Index, Listed, refreshed
from monitor.method.steps import to_steps
from monitor.queries import derived
from monitor.series.panel import Panel
from monitor.store import datasets
from monitor.store.catalog import Catalog


class NoDatabase(Exception):
    """Nothing has been stored yet, so there is only a file to try."""


@dataclass
class Visit:
    """One consistent view of the store."""

    connection: Connection
    index: Index

    def dataset(self, name: str) -> DatasetIndex:
        """Return the dataset that has or had this name."""
        (dataset,) = datasets.chosen(self.connection, name)
        return self.index.parts[dataset.name]

    def study(self, row: Listed) -> Study:
        """Return a study of one series, with its capacity."""
        part = self.index.part_of(row)
        study = Study.of(self._published(part, [row["id"]]), part.dataset.settings, part.dataset.name)
        study.standing = part.standing
        if capacity := part.capacities.get(row["id"]):
            study.capacities = {row["series"]: capacity}
        return study

    def paths(self, rows: Sequence[Listed]) -> dict[int, Panel]:
        """Return each series' values in the steps in which it is judged, by its id."""
        found: dict[int, Panel] = {}
        for part, ids in self.index.by_dataset(rows):
            steps = to_steps(self._published(part, ids), part.dataset.settings).panel
            found |= {series_id: steps.take(np.array([position])) for position, series_id in enumerate(ids)}
        return found

    def _published(self, part: DatasetIndex, ids: list[int]) -> Panel:
        return derived.panel_at(Catalog.load_some(self.connection, part.dataset, ids), None, "name")


class Site:
    """What one `pathsurge serve` shows. The config is read once, and the store at every request."""

    def __init__(self, db: Location | None = None, config: Location | None = None) -> None:
        self.config = loading.load(config)
        self.database = database_of({"db": db, "config": config})
        self._index = Index({})
        self._refreshing = Lock()
        self._has_been_seen = False

    def has_database(self) -> bool:
        """Say whether anything has been stored. A database that has gone since is a failure, and not a fresh start."""
        if not self._has_been_seen:
            self._has_been_seen = self.database.stored_revision() is not None
        return self._has_been_seen

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        """Open a read-only view of the store."""
        if not self.has_database():
            raise NoDatabase
        with self.database.reading() as connection:
            yield connection

    @contextmanager
    def visit(self) -> Iterator[Visit]:
        """Open a read-only view of the store, with its index."""
        with ExitStack() as stack:
            # The view is opened under the lock, or a reader with an older one would set the index back.
            with self._refreshing:
                connection = stack.enter_context(self.reading())
                index = self._index = refreshed(self._index, connection, dict(self.config.capacities.items()))
            yield Visit(connection, index)


def current_site() -> Site:
    """Return the site that the request in hand is for."""
    site: Site = current_app.extensions["pathsurge"]
    return site
