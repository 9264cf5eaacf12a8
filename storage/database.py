"""Opening a database, and its two kinds of transaction."""

import re
import sqlite3
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Lock, RLock
from typing import Any
from urllib.parse import quote

from sqlalchemy import URL, Connection, Engine, create_engine, exc, inspect, make_url
from sqlalchemy.pool import NullPool

from storage import disks, schema
from storage.claims import FileClaims, ServerClaims, lock_number
from storage.errors import DamagedError, StorageError
from storage.schema import REVISION, metadata

# How long a writer waits for another to finish, and how long it pauses between its tries.
WRITER_PATIENCE_SECONDS = 600
_RETRY_SECONDS = 0.05
# SQLite itself waits only this long at a time for the writer's lock, since Ctrl-C is not heard meanwhile.
_SQLITE_WAIT_SECONDS = 1
# A reader of SQLite waits only while another process recovers or closes the log.
_READER_PATIENCE_MILLISECONDS = 30_000
_CONNECT_SECONDS = 20
# A writer's page cache on SQLite.
_CACHE_KIBIBYTES = 128 * 1024

# The remedy for a driver's error, by a piece of its message. The first that matches is given.
_REMEDIES = {
    "has no equivalent in encoding": (
        "create a database with ENCODING 'UTF8', and move the store there with `pathsurge db copy`"
    ),
    "not a database": "give --db a pathsurge database, or a new file name",
    "full": "free some space and run this again; nothing that was stored is lost",
    "disk I/O": "the disk may be full; free some space and run this again; nothing that was stored is lost",
    "locked": "another writer is still at work; run this again when it has finished",
    "readonly": "check the permissions of the file and its folder",
    "unable to open": "check that its folder exists and can be written to",
    "malformed": "put a backup in its place with `pathsurge db restore`",
    "onnect": "check that the server is running, and the URL",  # "connect" or "Connect"
}


_SIGNS_OF_DAMAGE = ("file is not a database", "image is malformed")


class Database:
    """A SQLite file, or a PostgreSQL URL. Nothing is created until something is written.

    `after_migrations` brings up to date what only the layers above can work out, as part of any upgrade.
    """

    def __init__(self, location: str | Path, after_migrations: Callable[[Connection], None] | None = None) -> None:
        self._location = location
        self._after_migrations = after_migrations
        self.url = _parse_location(str(location))
        # Only a SQLite database has a path, so this also tells the two kinds apart.
        self.path = Path(self.url.database or "") if self.url.get_backend_name() == "sqlite" else None
        # Threads that want to write wait here, where they take up none of the server's connections.
        self._writer = RLock()
        self._claims: FileClaims | ServerClaims | None = None
        self._claims_guard = Lock()

    def __reduce__(self) -> tuple[Any, ...]:
        # Another process gets locks and connections of its own.
        return Database, (self._location, self._after_migrations)

    def __str__(self) -> str:
        if self.path:
            return str(self.path)
        # The query can hold a password too.
        return self.url.set(query={}).render_as_string(hide_password=True)

    @cached_property
    def engine(self) -> Engine:
        """The engine, which keeps no connection open and begins no transaction by itself."""
        url = self.url
        arguments: dict[str, Any]
        if self.path:
            arguments = {"timeout": _SQLITE_WAIT_SECONDS}
            if disks.is_frozen(self.path):
                url = url.set(database=self.path.resolve().as_uri(), query={"uri": "true", "immutable": "1"})
        else:
            # No prepared statement may outlive its transaction, since a pooler can give the session to another client.
            arguments = {"connect_timeout": _CONNECT_SECONDS, "prepare_threshold": None, "client_encoding": "UTF8"}
        try:
            # Transactions are begun by hand, because the drivers' own BEGIN is not the one that we need.
            return create_engine(url, poolclass=NullPool, isolation_level="AUTOCOMMIT", connect_args=arguments)
        except ImportError:
            raise StorageError("PostgreSQL needs psycopg; install pathsurge with its 'postgres' extra") from None

    @cached_property
    def _is_on_share(self) -> bool:
        return self.path is not None and disks.is_on_share(self.path.resolve())

    def stored_revision(self) -> str | None:
        """Return the revision of the stored schema, or None until something has been written."""
        if self._file_is_missing():
            return None
        with self.viewing() as connection:
            return self.revision(connection)

    def require(self) -> None:
        """Raise StorageError unless the database exists."""
        if self.stored_revision() is None:
            raise self._missing_error()

    def _file_is_missing(self) -> bool:
        return self.path is not None and not self.path.exists()

    def _missing_error(self) -> StorageError:
        return StorageError(f"{self}: no such database; make one with `pathsurge ingest FILE`, or give --db")

    @contextmanager
    def connect(self) -> Iterator[Connection]:
        """Open a connection, outside any transaction. A driver's error comes out as StorageError."""
        if self.path and (other := disks.take_lease(self.path)):
            raise StorageError(
                f"{self} is in use on the computer '{other}', and two computers at once would damage it; use it there, "
                f"or here once it has been left alone for {disks.LEASE_MINUTES} minutes, or else use PostgreSQL"
            )
        with self._driver_errors(), self.engine.connect() as connection:
            yield connection

    @contextmanager
    def _driver_errors(self) -> Iterator[None]:
        """Turn a driver's error into StorageError."""
        driver_error: Any = self.engine.dialect.loaded_dbapi.Error
        try:
            yield
        except (exc.DBAPIError, driver_error) as error:
            message = self._describe(error)
            is_damaged = any(symptom in message for symptom in _SIGNS_OF_DAMAGE)
            raise (DamagedError if is_damaged else StorageError)(message) from None

    def _describe(self, error: Exception) -> str:
        """Put a driver's error into one line, without the password and with a remedy if we know one."""
        cause = " ".join(str(getattr(error, "orig", error)).split())
        for password in (self.url.password, self.url.query.get("password")):
            if password:
                cause = cause.replace(str(password), "***")
        for symptom, remedy in _REMEDIES.items():
            if symptom in cause:
                return f"{self}: {cause}; {remedy}"
        return f"{self}: {cause}"

    @contextmanager
    def viewing(self) -> Iterator[Connection]:
        """Open a read-only transaction on the database as it is stored, whatever its schema."""
        with self.connect() as connection:
            if self.path:
                connection.exec_driver_sql("PRAGMA query_only = ON")
            self._begin_view(connection)
            yield connection

    def _begin_view(self, connection: Connection) -> None:
        if self.path:
            connection.exec_driver_sql(f"PRAGMA busy_timeout = {_READER_PATIENCE_MILLISECONDS}")
            connection.exec_driver_sql("BEGIN")
        else:
            connection.exec_driver_sql("BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY")

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        """Open one consistent view at the present schema, which never waits for a writer."""
        if self._file_is_missing():
            raise self._missing_error()
        with self.viewing() as connection:
            if self.revision(connection) == REVISION:
                yield connection
                return
        with self._stand_in() as connection:
            yield connection

    @contextmanager
    def writing(self, keep: bool = True) -> Iterator[Connection]:
        """Open the only writing transaction, which stores all or nothing. It creates or upgrades the schema.

        Without `keep` it is a rehearsal, and leaves the database as it was.
        """
        if not keep and self.stored_revision() != REVISION:
            with self._stand_in() as connection:
                yield connection
            return
        if self.path and self._is_on_share:
            disks.share(self.path)
        with self._writer, self.connect() as connection:
            self._begin_view(connection)
            revision = self.revision(connection)
            connection.exec_driver_sql("ROLLBACK")
            if self.path:
                connection.exec_driver_sql(f"PRAGMA busy_timeout = {_SQLITE_WAIT_SECONDS * 1000}")
                _patiently(connection, "PRAGMA journal_mode = WAL")
            # With foreign keys on, rebuilding a table on SQLite would take its children's rows with it.
            with self._exclusive(connection, keep, foreign_keys=revision in (None, REVISION)):
                self._upgrade(connection)
                yield connection

    @contextmanager
    def _stand_in(self) -> Iterator[Connection]:
        """Open a throw-away copy at the present schema, so that only a real write creates or upgrades a database."""
        if self.stored_revision() is None:
            with create_engine("sqlite://", poolclass=NullPool).connect() as connection:
                metadata.create_all(connection)
                yield connection
            return
        with TemporaryDirectory(prefix="pathsurge") as folder:
            path = Path(folder) / "copy.db"
            self.copy_to(path)
            with Database(path, self._after_migrations).writing() as connection:
                yield connection

    def copy_to(self, target: Path) -> None:
        """Write one consistent moment of the database to a new SQLite file of the same schema."""
        from storage.copying import copy  # which loads Alembic

        with self.viewing() as connection:
            copy(connection, self.revision(connection), target)

    def revision(self, connection: Connection) -> str | None:
        """Return the schema's revision, or None while there are no tables.

        A database that belongs to another program, or to a newer pathsurge, is refused.
        """
        tables = set(inspect(connection).get_table_names())
        if not self.path:
            # A server's database may be shared with other programs, so only names that we would use count.
            tables &= {"alembic_version", *metadata.tables}
        if not tables:
            return None
        if not {"alembic_version", "ingests"} <= tables:
            raise StorageError(f"{self} belongs to another program; {_REMEDIES['not a database']}")
        revision = str(connection.exec_driver_sql("SELECT version_num FROM alembic_version").scalar())
        if not (re.fullmatch(r"\d{4}", revision) and revision <= REVISION):
            raise StorageError(f"{self} is from a newer pathsurge (schema {revision}); upgrade pathsurge to open it")
        return revision

    def _upgrade(self, connection: Connection) -> None:
        """Create the schema or bring the store up to date, within the writer's transaction."""
        # Another process, perhaps of a newer pathsurge, may have done so while we waited.
        revision = self.revision(connection)
        if revision is None:
            schema.create(connection)
        elif revision != REVISION:
            from storage.upgrade import upgrade  # which loads Alembic

            upgrade(connection)
            if self._after_migrations:
                self._after_migrations(connection)

    @contextmanager
    def _exclusive(self, connection: Connection, keep: bool = True, foreign_keys: bool = True) -> Iterator[None]:
        """Hold the writer's lock for one transaction, and commit it if `keep` is true."""
        if self.path:
            connection.exec_driver_sql(f"PRAGMA foreign_keys = {int(foreign_keys)}")
            connection.exec_driver_sql(f"PRAGMA cache_size = -{_CACHE_KIBIBYTES}")
            _patiently(connection, "BEGIN IMMEDIATE")
        else:
            # A stricter level, which a server may have as its default, would hide what the last writer stored.
            connection.exec_driver_sql("BEGIN ISOLATION LEVEL READ COMMITTED")
            connection.exec_driver_sql(f"SELECT pg_advisory_xact_lock({lock_number('writer')})")
        yield
        # On an error the connection closes instead, which rolls back.
        connection.exec_driver_sql("COMMIT" if keep else "ROLLBACK")

    @contextmanager
    def claim(self, job: str) -> Iterator[bool]:
        """Try to claim a job, and yield whether this process may do it.

        The claim dies with the process, so a crash blocks nobody.
        """
        with self._claims_guard:
            if self._claims is None:
                self._claims = FileClaims(self.path) if self.path else ServerClaims(self.engine)
        with self._driver_errors(), self._claims.claim(job) as claimed:
            yield claimed


def _parse_location(location: str) -> URL:
    """Turn a file name or a URL into SQLAlchemy's URL, and refuse a kind of database that we do not support."""
    if "://" not in location:
        url = URL.create("sqlite", database=location)
    else:
        with_driver = re.sub(r"^postgres(ql)?://", "postgresql+psycopg://", _with_escaped_password(location))
        try:
            url = make_url(with_driver)
        except (exc.ArgumentError, ValueError):
            raise StorageError("the database URL is malformed; write postgresql://user:password@host/name") from None
    if url.drivername not in ("sqlite", "postgresql+psycopg"):
        raise StorageError(f"'{url.drivername}' databases are not supported; give a file name or a postgresql:// URL")
    if url.drivername == "sqlite" and url.database in (None, "", ":memory:"):
        raise StorageError("the database needs a file name, such as pathsurge.db")
    return url


def _with_escaped_password(location: str) -> str:
    """Escape a URL's password if it plainly was not. It is then taken letter for letter, up to the last `@`."""
    parts = re.fullmatch(r"(?P<user>[\w+]+://[^:/@]*:)(?P<password>.*)(?P<place>@[^@]*)", location, re.DOTALL)
    if not parts:
        return location
    password = parts["password"]
    # In `host:5432/name?user=me@example`, the colon starts a port and the `@` is in the query.
    is_port_and_query = re.match(r"\d*/[^?]*\?\w+=", password)
    has_unescaped_sign = re.search(r"[@/#?]|%(?![0-9a-fA-F]{2})", password)
    if is_port_and_query or not has_unescaped_sign:
        return location
    return parts["user"] + quote(password, safe="") + parts["place"]


def _patiently(connection: Connection, statement: str) -> None:
    """Execute a statement on SQLite, trying again for as long as another writer is in the way.

    It waits in short spells, so that Ctrl-C is heard. A change of journal mode would not wait by itself.
    """
    deadline = time.monotonic() + WRITER_PATIENCE_SECONDS
    while True:
        try:
            connection.exec_driver_sql(statement).close()
            return
        except exc.OperationalError as error:
            # The lowest byte of an extended error code is the primary one.
            primary_code = getattr(error.orig, "sqlite_errorcode", 0) & 0xFF
            if primary_code != sqlite3.SQLITE_BUSY or time.monotonic() > deadline:
                raise
            time.sleep(_RETRY_SECONDS)
