"""Datasets, and the record of each ingest."""

from typing import Any

from sqlalchemy import Connection, Row, func, select

from storage.schema import dataset_aliases, datasets, held, ingests, series


def every(connection: Connection) -> list[Row[Any]]:
    return list(connection.execute(select(datasets).order_by(datasets.c.id)))


def find(connection: Connection, name: str) -> Row[Any] | None:
    """By its name, or by one that it had."""
    former = select(dataset_aliases.c.dataset_id).where(dataset_aliases.c.name == name)
    return connection.execute(select(datasets).where((datasets.c.name == name) | datasets.c.id.in_(former))).first()


def former_names(connection: Connection, dataset_id: int) -> list[str]:
    query = select(dataset_aliases.c.name).where(dataset_aliases.c.dataset_id == dataset_id)
    return sorted(connection.scalars(query))


def rename(connection: Connection, dataset_id: int, old: str, new: str) -> None:
    connection.execute(dataset_aliases.delete().where(dataset_aliases.c.name == new))
    connection.execute(dataset_aliases.insert().values(name=old, dataset_id=dataset_id))
    connection.execute(datasets.update().where(datasets.c.id == dataset_id).values(name=new))


def absorb(connection: Connection, old_id: int, old_name: str, new_id: int) -> None:
    """All that one dataset holds goes to another, which then answers to its name too."""
    for table in (series, ingests, held, dataset_aliases):
        connection.execute(table.update().where(table.c.dataset_id == old_id).values(dataset_id=new_id))
    connection.execute(datasets.delete().where(datasets.c.id == old_id))
    connection.execute(dataset_aliases.insert().values(name=old_name, dataset_id=new_id))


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


def set_stale_before(connection: Connection, ingest_id: int, year: int) -> None:
    connection.execute(ingests.update().where(ingests.c.id == ingest_id).values(stale_before=year))


def stale_before(connection: Connection, dataset_id: int, moment: str | None = None) -> int | None:
    query = select(func.max(ingests.c.stale_before)).where(ingests.c.dataset_id == dataset_id)
    year: int | None = connection.scalar(query if moment is None else query.where(ingests.c.vintage <= moment))
    return year
