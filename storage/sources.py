"""How each scheduled source has fared."""

from typing import Any

from sqlalchemy import Connection, select

from storage.schema import sources


def every(connection: Connection) -> dict[str, dict[str, Any]]:
    return {row["name"]: dict(row) for row in connection.execute(select(sources).order_by(sources.c.name)).mappings()}


def save(connection: Connection, record: dict[str, Any]) -> None:
    connection.execute(sources.delete().where(sources.c.name == record["name"]))
    connection.execute(sources.insert().values(**record))
