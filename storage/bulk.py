"""Reading and writing many rows at once. For speed, plain values go through the driver itself, past SQLAlchemy."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from sqlalchemy import ClauseElement, Connection, Double, Integer, Table, func, select

# The values of some rows, as a list for each column, by the column's name.
Lists = Mapping[str, Sequence[Any]]
# SQLite's oldest limit on the parameters of one statement.
_MOST_PARAMETERS = 999


def _cursor(connection: Connection) -> Any:
    """Return a cursor of the driver's own, inside this connection's transaction."""
    return connection.connection.cursor()


def insert(connection: Connection, table: Table, columns: Lists, replacing: Sequence[str] = ()) -> None:
    """Insert rows, storing NaN as NULL. A row that matches a stored one on the `replacing` columns updates it."""
    quote = connection.dialect.identifier_preparer.quote
    target = f"{table.name} ({', '.join(map(quote, columns))})"
    on_conflict = ""
    if replacing:
        updates = ", ".join(f"{quote(name)} = excluded.{quote(name)}" for name in columns if name not in replacing)
        on_conflict = f" ON CONFLICT ({', '.join(map(quote, replacing))}) DO UPDATE SET {updates}"

    if connection.dialect.name == "sqlite":
        _insert_sqlite(_cursor(connection), target, on_conflict, list(columns.values()))
    else:
        converted = [_for_postgres(table, name, values) for name, values in columns.items()]
        _insert_postgres(_cursor(connection), target, on_conflict, converted)


def _insert_sqlite(cursor: Any, target: str, on_conflict: str, columns: list[Sequence[Any]]) -> None:
    """Insert rows into SQLite. For speed, a statement takes as many as it can, which is about twice as fast as one."""
    width = len(columns)
    row_count = len(columns[0])
    row_after_row: list[Any] = [None] * (width * row_count)
    for index, values in enumerate(columns):
        row_after_row[index::width] = values
    placeholders = f"({', '.join('?' * width)})"

    def insert_batches(first_row: int, stop_row: int, batch_size: int) -> None:
        if first_row == stop_row:
            return
        statement = f"INSERT INTO {target} VALUES {', '.join([placeholders] * batch_size)}{on_conflict}"
        step = batch_size * width
        starts = range(first_row * width, stop_row * width, step)
        cursor.executemany(statement, (row_after_row[start : start + step] for start in starts))

    full_batch = _MOST_PARAMETERS // width
    in_full_batches = row_count - row_count % full_batch
    insert_batches(0, in_full_batches, full_batch)
    insert_batches(in_full_batches, row_count, 1)


def _insert_postgres(cursor: Any, target: str, on_conflict: str, columns: list[Sequence[Any]]) -> None:
    """Insert rows into PostgreSQL. For speed, they go by COPY unless they may update others, which COPY cannot do."""
    rows = zip(*columns, strict=True)
    if on_conflict:
        placeholders = ", ".join(["%s"] * len(columns))
        cursor.executemany(f"INSERT INTO {target} VALUES ({placeholders}){on_conflict}", rows)
        return
    with cursor.copy(f"COPY {target} FROM STDIN") as copy:
        for row in rows:
            copy.write_row(row)


def _for_postgres(table: Table, name: str, values: Sequence[Any]) -> Sequence[Any]:
    """Convert values to their column's own type, and NaN to None. SQLite does both by itself."""
    column_type = table.c[name].type
    if isinstance(column_type, Integer | Double):
        # Only NaN differs from itself.
        return [None if value is None or value != value else column_type.python_type(value) for value in values]
    if column_type.python_type is bool:
        return [bool(value) for value in values]
    return values


def update(connection: Connection, table: Table, ids: Sequence[int], columns: Lists) -> None:
    """Set some columns of the rows with these ids."""
    quote = connection.dialect.identifier_preparer.quote
    placeholder = "?" if connection.dialect.name == "sqlite" else "%s"
    assignments = ", ".join(f"{quote(name)} = {placeholder}" for name in columns)
    statement = f"UPDATE {table.name} SET {assignments} WHERE id = {placeholder}"
    _cursor(connection).executemany(statement, list(zip(*columns.values(), ids, strict=True)))


def fetch(connection: Connection, query: ClauseElement | str) -> list[tuple[Any, ...]]:
    """Return a query's rows as plain tuples.

    Its parameters are written into its text, so they must be numbers or our own words, and never a user's.
    """
    if not isinstance(query, str):
        query = str(query.compile(connection, compile_kwargs={"literal_binds": True}))
    rows: list[tuple[Any, ...]] = _cursor(connection).execute(query).fetchall()
    return rows


def among(column: str, ids: Sequence[int]) -> str:
    """Return the SQL condition that a column holds one of these ids, which must be rising and distinct."""
    are_consecutive = ids[-1] - ids[0] + 1 == len(ids)
    if are_consecutive:
        return f"{column} BETWEEN {ids[0]:d} AND {ids[-1]:d}"
    return f"{column} IN ({', '.join(format(row_id, 'd') for row_id in ids)})"


def chunks(items: Sequence[Any], size: int = 2000) -> Iterator[Sequence[Any]]:
    """Cut a sequence into pieces that are small enough for one statement."""
    return (items[start : start + size] for start in range(0, len(items), size))


def next_id(connection: Connection, table: Table) -> int:
    """Return a table's next free id. This is safe for the one writer. A deleted dataset's ids may come again."""
    highest = connection.scalar(select(func.max(table.c.id)))
    return int(highest or 0) + 1
