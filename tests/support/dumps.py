"""Databases as earlier releases wrote them."""

import sqlite3

from sqlalchemy import MetaData

from storage import upgrade
from storage.database import Database


def restore(dump, db):
    """Load a released dump, into either kind of database."""
    sqlite3.connect("dump.db" if "://" in db else db).executescript(dump.read_text("utf-8")).connection.close()
    if "://" not in db:
        return
    tables = MetaData()
    with Database("dump.db").engine.connect() as source, Database(db).engine.connect() as target:
        upgrade.upgrade(target, dump.stem)
        tables.reflect(source, only=lambda name, _: name != "alembic_version")
        for table in tables.sorted_tables:
            for row in source.execute(table.select()).mappings():
                target.execute(table.insert(), dict(row))
            if "id" in table.c:
                target.exec_driver_sql(
                    f"SELECT setval(pg_get_serial_sequence('{table.name}', 'id'), max(id)) FROM {table.name}"
                )
        target.commit()
