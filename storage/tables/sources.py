"""How each scheduled source has fared."""

from typing import Any

from sqlalchemy import Connection, select

from storage.schema import sources


def every(connection: Connection) -> dict[str, dict[str, Any]]:
    """Return the record of each source that has ever run, by its name."""
    rows = connection.execute(select(sources).order_by(sources.c.name)).mappings()
    return {row["name"]: dict(row) for row in rows}


def save(connection: Connection, record: dict[str, Any]) -> None:
    """Store a source's record, in place of any that it had."""
    connection.execute(sources.delete().where(sources.c.name == record["name"]))
    connection.execute(sources.insert().values(**record))
