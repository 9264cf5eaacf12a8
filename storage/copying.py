"""Copying one consistent moment of either kind of database to another of the same schema."""

import sqlite3
from contextlib import closing
from pathlib import Path

from sqlalchemy import URL, Connection, MetaData, create_engine, select, tuple_
from sqlalchemy.pool import NullPool

from storage.schema import REVISION, metadata
from storage.upgrade import upgrade

# Tables are copied a page at a time, which bounds the memory used.
_ROWS_PER_PAGE = 20_000


def copy(source: Connection, revision: str | None, target: Path) -> None:
    """Write what this connection sees, at this revision of the schema, to a new SQLite file."""
    if source.dialect.name == "sqlite" and revision:
        with closing(sqlite3.connect(target)) as destination:
            source.connection.backup(destination)
            destination.execute("PRAGMA journal_mode = DELETE")  # one file, which any folder can hold
        return
    engine = create_engine(URL.create("sqlite", database=str(target)), poolclass=NullPool)
    with engine.begin() as connection:
        upgrade(connection, revision or REVISION)
        if revision:
            copy_tables(source, connection)


def copy_tables(source: Connection, destination: Connection) -> None:
    """Fill the destination's empty tables from the source's, parents before their children."""
    tables = MetaData()
    # A server's database may be shared with other programs.
    is_server = destination.dialect.name != "sqlite"
    tables.reflect(
        destination, only=lambda name, _: name in metadata.tables if is_server else name != "alembic_version"
    )
    for table in tables.sorted_tables:
        key = list(table.primary_key)
        first_page = select(table).order_by(*key).limit(_ROWS_PER_PAGE)
        page = first_page
        while rows := source.execute(page).mappings().all():
            destination.execute(table.insert(), [dict(row) for row in rows])
            last_key = tuple(rows[-1][column.name] for column in key)
            page = first_page.where(tuple_(*key) > last_key)
        if is_server and "id" in table.c:
            # The server must go on numbering after the rows that it was given.
            sequence = f"pg_get_serial_sequence('{table.name}', 'id')"
            destination.exec_driver_sql(f"SELECT setval({sequence}, max(id)) FROM {table.name}")
