"""Datasets, and the record of each ingest."""

from typing import Any

from sqlalchemy import Connection, Row, func, select

from storage.schema import dataset_aliases, datasets, held, ingests, series


def every(connection: Connection) -> list[Row[Any]]:
    """Return all the datasets, oldest first."""
    return list(connection.execute(select(datasets).order_by(datasets.c.id)))


def find(connection: Connection, name: str) -> Row[Any] | None:
    """Return the dataset that has this name or once had it, or None."""
    former = select(dataset_aliases.c.dataset_id).where(dataset_aliases.c.name == name)
    query = select(datasets).where((datasets.c.name == name) | datasets.c.id.in_(former))
    return connection.execute(query).first()


def former_names(connection: Connection, dataset_id: int) -> list[str]:
    """Return the names that a dataset once had, in alphabetical order."""
    query = select(dataset_aliases.c.name).where(dataset_aliases.c.dataset_id == dataset_id)
    return sorted(connection.scalars(query))


def rename(connection: Connection, dataset_id: int, old: str, new: str) -> None:
    """Rename a dataset, which still answers to its old name."""
    connection.execute(dataset_aliases.delete().where(dataset_aliases.c.name == new))
    connection.execute(dataset_aliases.insert().values(name=old, dataset_id=dataset_id))
    connection.execute(datasets.update().where(datasets.c.id == dataset_id).values(name=new))


def absorb(connection: Connection, old_id: int, old_name: str, new_id: int) -> None:
    """Move all that one dataset holds to another, which then answers to its name too."""
    for table in (series, ingests, held, dataset_aliases):
        connection.execute(table.update().where(table.c.dataset_id == old_id).values(dataset_id=new_id))
    connection.execute(datasets.delete().where(datasets.c.id == old_id))
    connection.execute(dataset_aliases.insert().values(name=old_name, dataset_id=new_id))


def create(connection: Connection, name: str, settings: str) -> int:
    """Add a dataset with its settings as JSON, and return its id."""
    statement = datasets.insert().values(name=name, settings=settings).returning(datasets.c.id)
    return int(connection.execute(statement).scalar_one())


def update(connection: Connection, dataset_id: int, **values: Any) -> None:
    """Set these columns of one dataset."""
    connection.execute(datasets.update().where(datasets.c.id == dataset_id).values(**values))


def record_ingest(connection: Connection, **values: Any) -> int:
    """Add a row with these values to the record of ingests, and return its id."""
    statement = ingests.insert().values(**values).returning(ingests.c.id)
    return int(connection.execute(statement).scalar_one())


def releases(connection: Connection, dataset_id: int) -> list[Row[Any]]:
    """Return a dataset's ingests, without their bulky coverage.

    They come in the order of their vintages, in which later values supersede earlier ones.
    """
    columns = [column for column in ingests.c if column.name != "coverage"]
    query = select(*columns).where(ingests.c.dataset_id == dataset_id).order_by(ingests.c.vintage, ingests.c.id)
    return list(connection.execute(query))


def coverage(connection: Connection, ingest_id: int) -> bytes:
    """Return the packed record of which periods of which series an ingest spanned."""
    return bytes(connection.scalar(select(ingests.c.coverage).where(ingests.c.id == ingest_id)) or b"")


def set_stale_before(connection: Connection, ingest_id: int, year: int) -> None:
    """Record that, from this ingest on, a series which ends before this year has been left behind."""
    connection.execute(ingests.update().where(ingests.c.id == ingest_id).values(stale_before=year))


def stale_before(connection: Connection, dataset_id: int, moment: str | None = None) -> int | None:
    """Return the year before which a dataset's series count as left behind: now, or as of a moment."""
    query = select(func.max(ingests.c.stale_before)).where(ingests.c.dataset_id == dataset_id)
    if moment is not None:
        query = query.where(ingests.c.vintage <= moment)
    year: int | None = connection.scalar(query)
    return year
