"""One consistent moment of either kind of database, as a SQLite file of the same schema."""

import sqlite3
from contextlib import closing
from pathlib import Path

from sqlalchemy import URL, Connection, MetaData, create_engine, select, tuple_
from sqlalchemy.pool import NullPool

from storage.schema import REVISION
from storage.upgrade import upgrade


def copy(source: Connection, revision: str | None, target: Path) -> None:
    """Write what this connection sees, at this revision of the schema, to a new SQLite file."""
    if source.dialect.name == "sqlite" and revision:
        with closing(sqlite3.connect(target)) as destination:
            source.connection.backup(destination)
            destination.execute("PRAGMA journal_mode = DELETE")  # one file, which any folder can hold
        return
    with create_engine(URL.create("sqlite", database=str(target)), poolclass=NullPool).begin() as connection:
        upgrade(connection, revision or REVISION)
        if revision:
            _copy_tables(source, connection)


def _copy_tables(source: Connection, destination: Connection) -> None:
    tables = MetaData()
    tables.reflect(destination, only=lambda name, _: name != "alembic_version")
    for table in tables.sorted_tables:
        key = list(table.primary_key)
        query = page = select(table).order_by(*key).limit(20_000)
        while rows := source.execute(page).mappings().all():
            destination.execute(table.insert(), [dict(row) for row in rows])
            page = query.where(tuple_(*key) > tuple(rows[-1][column.name] for column in key))
