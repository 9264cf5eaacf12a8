"""Datasets, and the record of each ingest."""

from collections.abc import Sequence
from typing import Any

from sqlalchemy import Connection, Row, bindparam, exists, func, or_, select

from storage import bulk
from storage.schema import aliases, dataset_aliases, datasets, held, ingests, passed_over, series, settlements, sources

# These are asked of every dataset, so they are built once.
_FORMERLY_NAMED = select(dataset_aliases.c.dataset_id).where(dataset_aliases.c.name == bindparam("name"))
_NAMED = select(datasets).where((datasets.c.name == bindparam("name")) | datasets.c.id.in_(_FORMERLY_NAMED))
_RELEASES = (
    select(*(column for column in ingests.c if column.name not in ("coverage", "reading")))
    .where(ingests.c.dataset_id == bindparam("dataset"))
    .order_by(ingests.c.vintage, ingests.c.id)
)
_STALE = select(func.max(ingests.c.stale_before)).where(ingests.c.dataset_id == bindparam("dataset_id"))
_STANDS = ingests.c.undone_by.is_(None)
_OTHERS = ingests.alias()
_UNDONE_LATER = ingests.c.undone_by.in_(select(_OTHERS.c.id).where(_OTHERS.c.vintage > bindparam("moment")))
_STALE_NOW = _STALE.where(_STANDS)
_STALE_THEN = _STALE.where(ingests.c.vintage <= bindparam("moment"), _STANDS | _UNDONE_LATER)


def every(connection: Connection) -> list[Row[Any]]:
    """Return all the datasets, oldest first."""
    return list(connection.execute(select(datasets).order_by(datasets.c.id)))


def find(connection: Connection, name: str) -> Row[Any] | None:
    """Return the dataset that has this name or once had it, or None."""
    return connection.execute(_NAMED, {"name": name}).first()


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
    for table in (series, ingests, held, dataset_aliases, sources):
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
    """Return a dataset's ingests, without their bulky coverage and reading.

    They come in the order of their vintages, in which later values supersede earlier ones.
    """
    return list(connection.execute(_RELEASES, {"dataset": dataset_id}))


def last_recorded(connection: Connection) -> str:
    """Return when the last ingest of any dataset was stored."""
    return connection.scalar(select(func.max(ingests.c.recorded_at))) or ""


def readings(connection: Connection, dataset_id: int, most: int) -> list[str]:
    """Return the latest different records of how a dataset's files were read, in releases that were not undone."""
    stands = (ingests.c.dataset_id == dataset_id) & ingests.c.undone_by.is_(None) & ingests.c.reading.is_not(None)
    query = select(ingests.c.reading).where(stands).group_by(ingests.c.reading)
    return list(connection.scalars(query.order_by(func.max(ingests.c.id).desc()).limit(most)))


def coverage(connection: Connection, ingest_id: int) -> bytes:
    """Return the packed record of which periods of which series an ingest spanned."""
    return bytes(connection.scalar(select(ingests.c.coverage).where(ingests.c.id == ingest_id)) or b"")


def update_ingests(connection: Connection, ids: Sequence[int], **values: Any) -> None:
    """Set these columns of the ingests with these ids."""
    for chunk in bulk.chunks(ids):
        connection.execute(ingests.update().where(ingests.c.id.in_(chunk)).values(**values))


def dataset_of_ingest(connection: Connection, ingest_id: int) -> str | None:
    """Return the name of the dataset that has the ingest with this id, or None if there is no such ingest."""
    name: str | None = connection.scalar(select(datasets.c.name).join(ingests).where(ingests.c.id == ingest_id))
    return name


def is_emptied(connection: Connection, name: str) -> bool:
    """Say whether a dataset has had releases undone, and has no series left and nothing held."""
    dataset = find(connection, name)
    if dataset is None:
        return False
    has_series = exists().where(series.c.dataset_id == dataset.id, ~series.c.retired)
    has_held = exists().where(held.c.dataset_id == dataset.id)
    has_undone = exists().where(ingests.c.dataset_id == dataset.id, ingests.c.undone_by.is_not(None))
    return bool(connection.scalar(select(has_undone & ~has_series & ~has_held)))


def parts_of(connection: Connection, ingest_ids: Sequence[int]) -> list[int]:
    """Return the ids of the ingests, in any dataset, that follow from these and have not been undone."""
    query = select(ingests.c.id).where(ingests.c.part_of.in_(ingest_ids), ingests.c.undone_by.is_(None))
    return list(connection.scalars(query))


def left_traces(connection: Connection, ingest_id: int) -> bool:
    """Say whether an ingest has renamed, held, settled or passed over anything."""
    traces = [exists().where(table.c.ingest_id == ingest_id) for table in (aliases, held, settlements, passed_over)]
    return bool(connection.scalar(select(or_(*traces))))


def stale_before(connection: Connection, dataset_id: int, moment: str | None = None) -> int | None:
    """Return the year before which a dataset's series count as left behind: now, or as of a moment."""
    query = _STALE_NOW if moment is None else _STALE_THEN
    year: int | None = connection.scalar(query, {"dataset_id": dataset_id, "moment": moment})
    return year
