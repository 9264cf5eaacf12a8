"""Datasets, and the record of each ingest."""

from typing import Any

from sqlalchemy import Connection, Row, select

from storage.schema import datasets, ingests


def every(connection: Connection) -> list[Row[Any]]:
    return list(connection.execute(select(datasets).order_by(datasets.c.id)))


def find(connection: Connection, name: str) -> Row[Any] | None:
    return connection.execute(select(datasets).where(datasets.c.name == name)).first()


def create(connection: Connection, name: str, settings: str) -> int:
    return int(connection.scalar(datasets.insert().values(name=name, settings=settings).returning(datasets.c.id)) or 0)


def set_settings(connection: Connection, dataset_id: int, settings: str) -> None:
    connection.execute(datasets.update().where(datasets.c.id == dataset_id).values(settings=settings))


def record_ingest(connection: Connection, **values: Any) -> int:
    return int(connection.scalar(ingests.insert().values(**values).returning(ingests.c.id)) or 0)


def releases(connection: Connection, dataset_id: int) -> list[Row[Any]]:
    """A dataset's ingests in the order of their vintages, in which later values supersede earlier ones."""
    columns = [column for column in ingests.c if column.name != "coverage"]
    query = select(*columns).where(ingests.c.dataset_id == dataset_id).order_by(ingests.c.vintage, ingests.c.id)
    return list(connection.execute(query))


def coverage(connection: Connection, ingest_id: int) -> bytes:
    return bytes(connection.scalar(select(ingests.c.coverage).where(ingests.c.id == ingest_id)) or b"")
