"""The store behind the pages, with the index that all their readers share."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from threading import Lock

from monitor.desk.browsing.index import Index, refreshed
from monitor.desk.browsing.visit import Visit
from monitor.desk.desk import Desk
from storage.schema import REVISION


class NoDatabase(Exception):
    """Nothing has been stored yet, so there is only a file to try."""


class Site:
    """What one `pathsurge serve` shows. The config is read once, and the store at every request."""

    def __init__(self, desk: Desk) -> None:
        self._desk = desk
        self.config = desk.config
        self._index = Index({})
        self._refreshing = Lock()
        self._has_been_seen = False

    def has_database(self) -> bool:
        """Say whether anything has been stored. A database that has gone since is a failure, and not a fresh start."""
        self._has_been_seen = self._has_been_seen or self._desk.has_database
        return self._has_been_seen

    def is_upgraded(self) -> bool:
        """Say whether the database has the present schema. Until it has, it is copied each time that it is read."""
        return self._desk.database.stored_revision() == REVISION

    def desk(self) -> Desk:
        """Return the desk, for a question that needs a database and no index."""
        if not self.has_database():
            raise NoDatabase
        return self._desk

    @contextmanager
    def visit(self) -> Iterator[Visit]:
        """Open a read-only view of the store, with its index."""
        with ExitStack() as stack:
            # The view is opened under the lock, or a reader with an older one would set the index back.
            with self._refreshing:
                connection = stack.enter_context(self.desk().database.reading())
                index = self._index = refreshed(self._index, connection, self.config.capacities)
            yield Visit(connection, index, self.config)
