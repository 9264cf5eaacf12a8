"""Series, their aliases and their detector state."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

from sqlalchemy import Connection, Row, bindparam, exists, select

from storage import bulk
from storage.schema import aliases, overwritten, series, states

# A period whose ordinal is above this cannot be a year.
_LAST_YEAR = 9999
# The columns that say what a series is, to be read beside its state, its events or its episodes.
DESCRIBING = (*series.c["name", "label", "terms", "measure", "place"], series.c.frequency.label("published_frequency"))
_IS_WATCHED = series.c.watched & series.c.removed_at.is_(None)
# A query that is asked of every dataset is built once, since building it takes longer than running it.
_OF_DATASET = series.c.dataset_id == bindparam("dataset")
_WITH_STATES = (
    select(*DESCRIBING, *series.c["key", "context", "lag"], states)
    .join(states)
    .where(_OF_DATASET)
    .order_by(series.c.id)
)
_WATCHED_WITH_STATES = _WITH_STATES.where(_IS_WATCHED)
_ALIASES = (
    select(aliases, series.c["name"].label("present_name")).join(series).where(_OF_DATASET).order_by(aliases.c.id)
)


def _columns(names: Sequence[str]) -> str:
    return ", ".join(f'"{series.c[name].name}"' for name in names)


def catalog(connection: Connection, dataset_id: int, names: Sequence[str]) -> list[tuple[Any, ...]]:
    """Return these columns of every series in a dataset, in order of id."""
    return bulk.fetch(connection, f"SELECT {_columns(names)} FROM series WHERE dataset_id = {dataset_id:d} ORDER BY id")


def lags(connection: Connection, dataset_id: int) -> dict[str, int]:
    """Return, by name, how many years late each series usually comes, if it does."""
    return dict(bulk.fetch(connection, f"SELECT name, lag FROM series WHERE dataset_id = {dataset_id:d} AND lag <> 0"))


def variety(connection: Connection, dataset_id: int, names: Sequence[str]) -> list[tuple[Any, ...]]:
    """Return up to two of the combinations that these columns take in a dataset, which shows whether they vary."""
    return bulk.fetch(
        connection, f"SELECT DISTINCT {_columns(names)} FROM series WHERE dataset_id = {dataset_id:d} LIMIT 2"
    )


def measures(connection: Connection, dataset_id: int) -> list[str]:
    """Return the distinct measures of a dataset's series."""
    return list(connection.scalars(select(series.c.measure).where(series.c.dataset_id == dataset_id).distinct()))


def finer_measures(connection: Connection, dataset_id: int) -> list[str]:
    """Return the distinct measures of a dataset's series that come in parts of a year."""
    query = select(series.c.measure).where(series.c.dataset_id == dataset_id, series.c.frequency > 1, ~series.c.retired)
    return list(connection.scalars(query.distinct()))


def with_ids(connection: Connection, ids: Sequence[int], names: Sequence[str]) -> list[tuple[Any, ...]]:
    """Return these columns of the series with these rising ids, in that order."""
    columns = _columns(names)
    rows = []
    for chunk in bulk.chunks(ids):
        rows += bulk.fetch(connection, f"SELECT {columns} FROM series WHERE {bulk.among('id', chunk)} ORDER BY id")
    return rows


def update(connection: Connection, series_id: int, **values: Any) -> None:
    """Set these columns of one series."""
    connection.execute(series.update().where(series.c.id == series_id).values(**values))


def update_each(connection: Connection, rows: Sequence[dict[str, Any]]) -> None:
    """Update several series. Each row names its series by `series_id`, and has the columns to set."""
    if rows:
        connection.execute(series.update().where(series.c.id == bindparam("series_id")), rows)


def update_columns(connection: Connection, ids: Sequence[int], columns: bulk.Lists) -> None:
    """Set some text columns of the series with these ids."""
    bulk.update(connection, series, ids, columns)


def overwrite(connection: Connection, ingest_id: int, column: str, ids: Sequence[int], values: Sequence[Any]) -> None:
    """Set the `lag`, `terms` or `measure` of the series with these ids, and keep what it was, for an undoing."""
    if not ids:
        return
    rising_ids = sorted(ids)
    old_values = [value for (value,) in with_ids(connection, rising_ids, [column])]
    bulk.insert(
        connection, overwritten, {"series_id": rising_ids, "ingest_id": [ingest_id] * len(ids), column: old_values}
    )
    bulk.update(connection, series, ids, {column: values})


def restore_overwritten(connection: Connection, ingest_ids: Sequence[int]) -> None:
    """Put back what these ingests overwrote, except where a later one has overwritten it again."""
    later = overwritten.alias()
    for column in ("lag", "terms", "measure"):
        changed_again = exists().where(
            later.c.series_id == overwritten.c.series_id,
            later.c.id > overwritten.c.id,
            later.c.ingest_id.not_in(ingest_ids),
            later.c[column].is_not(None),
        )
        query = select(overwritten.c.series_id, overwritten.c[column]).where(
            overwritten.c.ingest_id.in_(ingest_ids), overwritten.c[column].is_not(None), ~changed_again
        )
        # The oldest value comes last, and so stays.
        rows = connection.execute(query.order_by(overwritten.c.id.desc())).mappings()
        update_each(connection, [dict(row) for row in rows])
    connection.execute(overwritten.delete().where(overwritten.c.ingest_id.in_(ingest_ids)))


def forget_overwritten_measures(connection: Connection, ids: Sequence[int]) -> None:
    """Keep any undoing from putting back an earlier `measure` of these series."""
    for chunk in bulk.chunks(ids):
        connection.execute(overwritten.update().where(overwritten.c.series_id.in_(chunk)).values(measure=None))


def add_aliases(connection: Connection, columns: bulk.Lists) -> None:
    """Insert rows into the table of aliases, given as a list for each column."""
    if columns["series_id"]:
        bulk.insert(connection, aliases, columns)


def drop_aliases(connection: Connection, ids: Sequence[int]) -> None:
    """Delete the aliases with these ids."""
    for chunk in bulk.chunks(ids):
        connection.execute(aliases.delete().where(aliases.c.id.in_(chunk)))


def move_aliases(connection: Connection, successors: Mapping[int, int]) -> None:
    """Give some series' aliases to their successors, by id. They were never their own names, so they lose `until`."""
    moving = aliases.update().where(aliases.c.series_id == bindparam("old"))
    rows = [{"old": old, "new": new} for old, new in successors.items()]
    connection.execute(moving.values(series_id=bindparam("new"), until=None), rows)


def dataset_aliases(connection: Connection, dataset_id: int) -> list[Row[Any]]:
    """Return the aliases of a dataset's series, oldest first, each with the series' `present_name`."""
    return list(connection.execute(_ALIASES, {"dataset": dataset_id}))


def former_names(connection: Connection, dataset_id: int) -> defaultdict[str, list[str]]:
    """Return the distinct earlier names of each of a dataset's series, by its present name."""
    found: defaultdict[str, list[str]] = defaultdict(list)
    for alias in dataset_aliases(connection, dataset_id):
        names = found[alias.present_name]
        if alias.name != alias.present_name and alias.name not in names:
            names.append(alias.name)
    return found


def maybe_live(connection: Connection, dataset_id: int, year: int) -> list[int]:
    """Return the ids of the series that are not quiet, or whose steps reach into this year."""
    # A state's period is at the series' own frequency, or else a year.
    reaches_natively = states.c.period >= year * series.c.frequency
    reaches_in_years = states.c.period.between(year, _LAST_YEAR)
    may_be_live = (states.c.state != "quiet") | reaches_natively | reaches_in_years
    query = select(series.c.id).join(states).where(series.c.dataset_id == dataset_id, may_be_live)
    return list(connection.scalars(query))


def usual_frequency(connection: Connection, dataset_id: int) -> int | None:
    """Return the frequency of the series that was added to a dataset last, or None if it has none."""
    query = select(series.c.frequency).where(series.c.dataset_id == dataset_id, ~series.c.retired)
    frequency: int | None = connection.scalar(query.order_by(series.c.id.desc()).limit(1))
    return frequency


def state_records(connection: Connection, ids: Sequence[int], version: int) -> bytes:
    """Return the state records of this version, end to end, for one chunk of rising series ids."""
    condition = f"{bulk.among('series_id', ids)} AND version = {version:d}"
    rows = bulk.fetch(connection, f"SELECT record FROM states WHERE {condition} ORDER BY series_id")
    return b"".join([record for (record,) in rows])


def with_states(connection: Connection, dataset_id: int, watched_only: bool = True) -> list[Row[Any]]:
    """Return a dataset's series, each with its state. By default unwatched and removed ones are left out."""
    query = _WATCHED_WITH_STATES if watched_only else _WITH_STATES
    rows: Sequence[Any] = connection.execute(query, {"dataset": dataset_id}).all()
    return list(rows)


def places_and_records(connection: Connection, dataset_id: int) -> list[Row[Any]]:
    """Return the `place`, and the state's `version` and `record`, of each of a dataset's watched series."""
    query = select(series.c.place, states.c.version, states.c.record).select_from(series.join(states))
    return list(connection.execute(query.where(series.c.dataset_id == dataset_id, _IS_WATCHED)))


def state_version(connection: Connection, dataset_id: int) -> int | None:
    """Return the version of a dataset's state records. Any one tells, since they are upgraded together."""
    query = select(states.c.version).join(series).where(series.c.dataset_id == dataset_id)
    version: int | None = connection.scalar(query.limit(1))
    return version
