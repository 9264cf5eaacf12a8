"""The database's own integrity check, backups, and copies into another database."""

import sqlite3
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

from sqlalchemy import Connection, inspect

from storage import schema
from storage.database import Database
from storage.errors import DamagedError, StorageError

# So many rows with a missing parent are enough to show the damage.
_ORPHANS_SHOWN = 10
_BYTES_PER_VALUE = 8


def damage(connection: Connection) -> list[str]:
    """Return the faults of a store of the present schema. Each check needs the one before it to pass."""
    return integrity_faults(connection) or missing_parts(connection) or lost_values(connection)


def integrity_faults(connection: Connection) -> list[str]:
    """Return a sentence for each fault that the database itself can find in its files and constraints."""
    if connection.dialect.name == "sqlite":
        faults = [verdict for (verdict,) in connection.exec_driver_sql("PRAGMA integrity_check") if verdict != "ok"]
        for orphan in connection.exec_driver_sql("PRAGMA foreign_key_check").fetchmany(_ORPHANS_SHOWN):
            faults.append(f"a row of {orphan.table} refers to a missing row of {orphan.parent}")
        return faults
    # PostgreSQL has no check of its own without an extension; it does say when a guard is not in force.
    unchecked = connection.exec_driver_sql(
        "SELECT conname FROM pg_constraint WHERE NOT convalidated AND pg_table_is_visible(conrelid) UNION ALL "
        "SELECT indexrelid::regclass::text FROM pg_index WHERE NOT indisvalid AND pg_table_is_visible(indrelid)"
    )
    return [f"{name} is not valid" for (name,) in unchecked]


def missing_parts(connection: Connection) -> list[str]:
    """Return a sentence for each table or column of the present schema that the database lacks."""
    inspector = inspect(connection)
    tables = set(inspector.get_table_names())
    faults = []
    for name, table in schema.metadata.tables.items():
        if name not in tables:
            faults.append(f"the table '{name}' is missing")
            continue
        columns = {column["name"] for column in inspector.get_columns(name)}
        faults += [f"the table '{name}' lacks '{column}'" for column in table.c.keys() if column not in columns]  # noqa: SIM118
    return faults


def lost_values(connection: Connection) -> list[str]:
    """Return a sentence for each table with torn values, and for each ingest that has fewer than it stored."""
    faults = []
    for table in ("present", "versions"):
        torn = f"SELECT count(*) FROM {table} WHERE length(numbers) <> {_BYTES_PER_VALUE} * length(places)"
        if connection.exec_driver_sql(torn).scalar():
            faults.append(f"some values in the table '{table}' are cut short")
    short = connection.exec_driver_sql(
        "SELECT id FROM ingests LEFT JOIN "
        "(SELECT ingest_id, sum(length(places)) AS kept FROM versions GROUP BY ingest_id) AS logged ON ingest_id = id "
        'WHERE coalesce(kept, 0) < "new" + revised + withdrawn ORDER BY id'
    )
    return faults + [f"some of the values that ingest {ingest_id} stored are gone" for (ingest_id,) in short]


def copy_to_file(database: Database, empty_file: Path) -> None:
    """Write one consistent moment of either kind of database into a SQLite file, and check the copy."""
    database.copy_to(empty_file)
    _require_sound(Database(empty_file), database)


def _require_sound(copy: Database, original: Database) -> None:
    """Raise an error if a copy is damaged, as it is when its original is."""
    try:
        with copy.viewing() as connection:
            faults = integrity_faults(connection)
            if not faults and copy.revision(connection) == schema.REVISION:
                faults = missing_parts(connection) or lost_values(connection)
    except StorageError as error:
        faults = [str(error).removeprefix(f"{copy}: ").partition(";")[0]]
    if faults:
        raise StorageError(
            f"the copy of {original} is damaged ({faults[0]}), so it was not kept; check the disk, and keep your "
            "earlier backups"
        )


def set_aside(database: Database, empty_file: Path) -> None:
    """Keep a SQLite store in another file. One that is too damaged to be read is moved there."""
    try:
        database.copy_to(empty_file)
    except DamagedError:
        # SQLite would apply a log that was left behind to the next file of that name.
        for ending in ("-wal", "-shm", ""):
            with suppress(FileNotFoundError):
                Path(f"{database.path}{ending}").replace(f"{empty_file}{ending}")


def overwrite(database: Database, copy: Path) -> None:
    """Give a SQLite store the content of a copy. That is one write, so other processes may be using the store."""
    with closing(sqlite3.connect(copy)) as source, database.connect() as connection:
        target: Any = connection.connection.driver_connection
        source.backup(target)


def copy_to_server(database: Database, target: Database) -> None:
    """Copy all of a store into an empty PostgreSQL database, which gets everything or nothing."""
    from storage import copying  # which loads Alembic

    _require_empty(target)
    database.require()
    with database.reading() as source:
        if faults := damage(source):
            raise StorageError(f"{database} is damaged ({faults[0]}), so it was not copied; copy a backup instead")
        with target.writing() as destination:
            _require_no_rows(destination, target)
            copying.copy_tables(source, destination)


def _require_empty(target: Database) -> None:
    """Raise an error if a database holds a store, before a write could upgrade it."""
    if target.stored_revision() is not None:
        with target.reading() as connection:
            _require_no_rows(connection, target)


def _require_no_rows(connection: Connection, target: Database) -> None:
    if any(connection.execute(table.select().limit(1)).first() for table in schema.metadata.sorted_tables):
        raise StorageError(f"{target} holds a store already; give an empty database")
