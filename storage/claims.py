"""Claims on jobs, by which only one process does each. A claim dies with its process, so a crash blocks nobody."""

import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from threading import Lock

from sqlalchemy import Connection, Engine, exc


def lock_number(job: str) -> int:
    """Return the number by which every process knows a job's lock."""
    return zlib.crc32(f"pathsurge {job}".encode())


class FileClaims:
    """Claims on a SQLite database, which are lock files in a folder beside it."""

    def __init__(self, database: Path) -> None:
        self._database = database

    @contextmanager
    def claim(self, job: str) -> Iterator[bool]:
        """Try to hold a job's lock, and yield whether this process has it."""
        from filelock import FileLock, Timeout

        lock = FileLock(Path(f"{self._database.resolve()}-locks") / str(lock_number(job)), blocking=False)
        try:
            lock.acquire()
        except Timeout:
            yield False
            return
        try:
            yield True
        finally:
            lock.release()


class ServerClaims:
    """Claims on PostgreSQL, which are advisory locks.

    All of them share one connection. With one each, they could fill a pooler's pool, and leave none for the jobs.
    That connection stays within a transaction, so that the pooler keeps its session for us, and ends it if we die.
    """

    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self._guard = Lock()
        self._connection: Connection | None = None  # open only while a lock is held
        self._held: set[int] = set()

    @contextmanager
    def claim(self, job: str) -> Iterator[bool]:
        """Try to hold a job's lock, and yield whether this thread has it."""
        number = lock_number(job)
        with self._guard:
            claimed = self._acquire(number)
        try:
            yield claimed
        finally:
            if claimed:
                with self._guard:
                    self._release(number)

    def _acquire(self, number: int) -> bool:
        # A session may take its own lock again, so the server would not keep our threads apart.
        if number in self._held:
            return False
        try:
            claimed = self._ask(f"SELECT pg_try_advisory_lock({number})")
            if claimed:
                self._held.add(number)
            return claimed
        finally:
            self._close_if_idle()

    def _release(self, number: int) -> None:
        self._held.remove(number)
        # A session that was lost has released its locks already.
        if self._connection is not None:
            with suppress(exc.DBAPIError):
                self._ask(f"SELECT pg_advisory_unlock({number})")
        self._close_if_idle()

    def _ask(self, query: str) -> bool:
        """Run a query on the shared connection. After a failure, the next query gets a new connection."""
        try:
            if self._connection is None:
                self._connection = self._engine.connect()
                self._connection.exec_driver_sql("BEGIN ISOLATION LEVEL READ COMMITTED")
                self._connection.exec_driver_sql("SET LOCAL idle_in_transaction_session_timeout = 0")
            return bool(self._connection.exec_driver_sql(query).scalar())
        except BaseException:
            if self._connection is not None:
                # Hanging up without a rollback makes a pooler end the session, and with it our locks.
                self._connection.invalidate()
                self._connection = None
            raise

    def _close_if_idle(self) -> None:
        if self._connection is not None and not self._held:
            connection = self._connection
            self._connection = None
            connection.close()
