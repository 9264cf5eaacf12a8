"""Opening a database, and its two kinds of transaction."""

import os
import re
import sqlite3
import time
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from urllib.parse import quote

from sqlalchemy import URL, Connection, Engine, create_engine, exc, inspect, make_url
from sqlalchemy.pool import NullPool

from storage.schema import REVISION, metadata

WRITER_PATIENCE_SECONDS = 600
_REMEDIES = {
    "not a database": "give --db a pathsurge database, or a new file name",
    "full": "free some space and run this again; nothing was stored",
    "disk I/O": "the disk may be full; free some space and run this again; nothing was stored",
    "locked": "another writer is still at work; run this again when it has finished",
    "readonly": "check the permissions of the file and its folder",
    "unable to open": "check that its folder exists and can be written to",
    "malformed": "restore it from a backup",
    "onnect": "check that the server is running, and the URL",
}


class StorageError(Exception):
    """The database cannot be used. The message is one line, and holds no password."""


class Database:
    """A SQLite file, or a PostgreSQL URL. Nothing is created until something is written."""

    def __init__(self, location: str | Path) -> None:
        self.url = _url(str(location))
        self.path = Path(self.url.database or "") if self.url.get_backend_name() == "sqlite" else None

    def __str__(self) -> str:
        return str(self.path or self.url.set(query={}).render_as_string(hide_password=True))

    @cached_property
    def engine(self) -> Engine:
        # Transactions are begun by hand, because the drivers' own BEGIN is not the one that we need.
        # Nothing may outlive its transaction on the server, which a pooler can give to another client.
        waits: dict[str, Any] = {"timeout": 1} if self.path else {"connect_timeout": 20, "prepare_threshold": None}
        url = self.url
        if self.path and _is_frozen(self.path):
            url = url.set(database=self.path.resolve().as_uri(), query={"uri": "true", "immutable": "1"})
        try:
            return create_engine(url, poolclass=NullPool, isolation_level="AUTOCOMMIT", connect_args=waits)
        except ImportError:
            raise StorageError("PostgreSQL needs psycopg; install pathsurge with its 'postgres' extra") from None

    def stored_revision(self) -> str | None:
        """None until something has been written."""
        if self.path and not self.path.exists():
            return None
        with self.viewing() as connection:
            return self.revision(connection)

    def require(self) -> None:
        if self.stored_revision() is None:
            raise self._absent()

    def _absent(self) -> StorageError:
        return StorageError(f"{self}: no such database; make one with `pathsurge ingest FILE`, or give --db")

    @contextmanager
    def connect(self) -> Iterator[Connection]:
        driver_error: Any = self.engine.dialect.loaded_dbapi.Error
        try:
            with self.engine.connect() as connection:
                yield connection
        except (exc.DBAPIError, driver_error) as error:
            cause = " ".join(str(getattr(error, "orig", error)).split())
            for secret in filter(None, (self.url.password, self.url.query.get("password"))):
                cause = cause.replace(str(secret), "***")
            remedy = next((f"; {text}" for sign, text in _REMEDIES.items() if sign in cause), "")
            raise StorageError(f"{self}: {cause}{remedy}") from None

    @contextmanager
    def viewing(self) -> Iterator[Connection]:
        """The database as it is stored, whatever its schema."""
        with self.connect() as connection:
            if self.path:
                connection.exec_driver_sql("PRAGMA query_only = ON")
                connection.exec_driver_sql("PRAGMA busy_timeout = 30000")
            connection.exec_driver_sql("BEGIN" if self.path else "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY")
            yield connection

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        """One consistent view, which never waits for a writer."""
        if self.path and not self.path.exists():
            raise self._absent()
        with self.viewing() as connection:
            if self.revision(connection) == REVISION:
                yield connection
                return
        with self._stand_in() as connection:
            yield connection

    @contextmanager
    def writing(self, keep: bool = True) -> Iterator[Connection]:
        """The only writer, all or nothing. It creates or upgrades the schema. Without `keep`, a rehearsal."""
        if not keep and self.stored_revision() != REVISION:
            with self._stand_in() as connection:
                yield connection
            return
        with self.connect() as connection:
            revision = self.stored_revision()
            if self.path:
                _patiently(connection, "PRAGMA journal_mode = WAL")
            if revision != REVISION:
                self._upgrade(connection)
            with self._exclusive(connection, keep):
                self.revision(connection)
                yield connection

    @contextmanager
    def _stand_in(self) -> Iterator[Connection]:
        """A throw-away copy at the present schema, so that only a real write creates or upgrades a database."""
        if self.stored_revision() is None:
            with create_engine("sqlite://", poolclass=NullPool).connect() as connection:
                metadata.create_all(connection)
                yield connection
            return
        with TemporaryDirectory(prefix="pathsurge") as folder:
            path = Path(folder) / "copy.db"
            self.copy_to(path)
            with Database(path).writing() as connection:
                yield connection

    def copy_to(self, target: Path) -> None:
        """Write one consistent moment of the database to a new SQLite file of the same schema."""
        from storage.copying import copy  # which loads Alembic

        with self.viewing() as connection:
            copy(connection, self.revision(connection), target)

    def revision(self, connection: Connection) -> str | None:
        """The schema's revision, or None while there are no tables. What is not ours to touch is refused."""
        tables = set(inspect(connection).get_table_names())
        if "alembic_version" not in tables and not (tables if self.path else tables & set(metadata.tables)):
            return None
        if not {"alembic_version", "ingests"} <= tables:
            raise StorageError(f"{self} belongs to another program; {_REMEDIES['not a database']}")
        revision = str(connection.exec_driver_sql("SELECT version_num FROM alembic_version").scalar())
        if not (re.fullmatch(r"\d{4}", revision) and revision <= REVISION):
            raise StorageError(f"{self} is from a newer pathsurge (schema {revision}); upgrade pathsurge to open it")
        return revision

    def _upgrade(self, connection: Connection) -> None:
        from storage.upgrade import upgrade

        # With foreign keys on, rebuilding a table on SQLite would take its children's rows with it.
        with self._exclusive(connection, foreign_keys=False):
            self.revision(connection)
            upgrade(connection)

    @contextmanager
    def _exclusive(self, connection: Connection, keep: bool = True, foreign_keys: bool = True) -> Iterator[None]:
        if self.path:
            connection.exec_driver_sql(f"PRAGMA foreign_keys = {int(foreign_keys)}")
            connection.exec_driver_sql("PRAGMA cache_size = -131072")
            _patiently(connection, "BEGIN IMMEDIATE")
        else:
            connection.exec_driver_sql("BEGIN")
            connection.exec_driver_sql(f"SELECT pg_advisory_xact_lock({_lock_number('writer')})")
        yield
        # On an error the connection closes instead, which rolls back.
        connection.exec_driver_sql("COMMIT" if keep else "ROLLBACK")

    @contextmanager
    def claim(self, job: str) -> Iterator[bool]:
        """Whether this process may do the job. The claim dies with the process, so a crash blocks nobody."""
        if not self.path:
            with self.connect() as connection:
                connection.exec_driver_sql("BEGIN")
                connection.exec_driver_sql("SET LOCAL idle_in_transaction_session_timeout = 0")
                yield bool(
                    connection.exec_driver_sql(f"SELECT pg_try_advisory_xact_lock({_lock_number(job)})").scalar()
                )
            return
        from filelock import FileLock, Timeout

        lock = FileLock(Path(f"{self.path.resolve()}-locks") / str(_lock_number(job)), blocking=False)
        try:
            lock.acquire()
        except Timeout:
            yield False
            return
        try:
            yield True
        finally:
            lock.release()


def _url(location: str) -> URL:
    if "://" not in location:
        url = URL.create("sqlite", database=location)
    else:
        try:
            url = make_url(re.sub(r"^postgres(ql)?://", "postgresql+psycopg://", _with_escaped_password(location)))
        except (exc.ArgumentError, ValueError):
            raise StorageError("the database URL is malformed; write postgresql://user:password@host/name") from None
    if url.drivername not in ("sqlite", "postgresql+psycopg"):
        raise StorageError(f"'{url.drivername}' databases are not supported; give a file name or a postgresql:// URL")
    if url.drivername == "sqlite" and url.database in (None, "", ":memory:"):
        raise StorageError("the database needs a file name, such as pathsurge.db")
    return url


def _with_escaped_password(location: str) -> str:
    """One that was plainly not escaped is taken letter for letter, up to the last `@`."""
    parts = re.fullmatch(r"(?P<user>[\w+]+://[^:/@]*:)(?P<password>.*)(?P<place>@[^@]*)", location, re.DOTALL)
    if not parts or re.match(r"\d*/[^?]*\?\w+=", parts["password"]):  # that was a port, and the `@` is in the query
        return location
    if not re.search(r"[@/#?]|%(?![0-9a-fA-F]{2})", parts["password"]):
        return location
    return parts["user"] + quote(parts["password"], safe="") + parts["place"]


def _is_frozen(path: Path) -> bool:
    """SQLite reads through files that it makes beside the database, unless told that nobody can be writing."""
    return path.is_file() and not os.access(path.resolve().parent, os.W_OK) and not Path(f"{path}-wal").exists()


def _lock_number(job: str) -> int:
    return zlib.crc32(f"pathsurge {job}".encode())


def _patiently(connection: Connection, statement: str) -> None:
    """Wait in short spells, so that Ctrl-C is heard; a change of journal mode does not wait by itself."""
    deadline = time.monotonic() + WRITER_PATIENCE_SECONDS
    while True:
        try:
            connection.exec_driver_sql(statement).close()
            return
        except exc.OperationalError as error:
            if getattr(error.orig, "sqlite_errorcode", 0) & 0xFF != sqlite3.SQLITE_BUSY or time.monotonic() > deadline:
                raise
            time.sleep(0.05)
