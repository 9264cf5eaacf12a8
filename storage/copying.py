"""One consistent moment of either kind of database, as a SQLite file of the same schema."""

import sqlite3
from contextlib import closing
from pathlib import Path

from sqlalchemy import URL, Connection, MetaData, create_engine, select, tuple_
from sqlalchemy.pool import NullPool

from storage.database import Database
from storage.schema import REVISION
from storage.upgrade import upgrade


def copy(database: Database, target: Path) -> None:
    with database.viewing() as source:
        revision = database.revision(source)
        if database.path and revision:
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
