"""Many rows at once, as columns of plain values, through the driver itself."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from sqlalchemy import ClauseElement, Connection, Double, Integer, Table, func, select

Lists = Mapping[str, Sequence[Any]]
# SQLite's oldest limit on the parameters of one statement.
_PARAMETERS = 999


def _cursor(connection: Connection) -> Any:
    return connection.connection.cursor()


def insert(connection: Connection, table: Table, columns: Lists, replacing: Sequence[str] = ()) -> None:
    """NaN is stored as NULL. A row that matches another on the `replacing` columns updates it."""
    quote = connection.dialect.identifier_preparer.quote
    target = f"{table.name} ({', '.join(map(quote, columns))})"
    updates = ", ".join(f"{quote(name)} = excluded.{quote(name)}" for name in columns if name not in replacing)
    conflict = f" ON CONFLICT ({', '.join(map(quote, replacing))}) DO UPDATE SET {updates}" if replacing else ""
    if connection.dialect.name == "sqlite":
        _insert_sqlite(_cursor(connection), target, conflict, list(columns.values()))
        return
    rows = zip(*(_for_postgres(table, name, values) for name, values in columns.items()), strict=True)
    if replacing:
        _cursor(connection).executemany(
            f"INSERT INTO {target} VALUES ({', '.join(['%s'] * len(columns))}){conflict}", rows
        )
        return
    with _cursor(connection).copy(f"COPY {target} FROM STDIN") as copy:
        for row in rows:
            copy.write_row(row)


def _insert_sqlite(cursor: Any, target: str, conflict: str, columns: list[Sequence[Any]]) -> None:
    """Several rows to a statement run about twice as fast as one."""
    width, size = len(columns), len(columns) * len(columns[0])
    flat: list[Any] = [None] * size
    for index, values in enumerate(columns):
        flat[index::width] = values
    step = _PARAMETERS // width * width
    whole, row = size // step * step, f"({', '.join('?' * width)})"
    for count, starts in ((step, range(0, whole, step)), (width, range(whole, size, width))):
        if starts:
            statement = f"INSERT INTO {target} VALUES {', '.join([row] * (count // width))}{conflict}"
            cursor.executemany(statement, (flat[start : start + count] for start in starts))


def _for_postgres(table: Table, name: str, values: Sequence[Any]) -> Sequence[Any]:
    kind = table.c[name].type
    if isinstance(kind, Integer | Double):
        return [None if value is None or value != value else kind.python_type(value) for value in values]
    return [bool(value) for value in values] if kind.python_type is bool else values


def fetch(connection: Connection, query: ClauseElement | str) -> list[tuple[Any, ...]]:
    """Plain tuples. The query's parameters must be numbers or our own words, as they are written into it."""
    if not isinstance(query, str):
        query = str(query.compile(connection, compile_kwargs={"literal_binds": True}))
    rows: list[tuple[Any, ...]] = _cursor(connection).execute(query).fetchall()
    return rows


def among(column: str, ids: Sequence[int]) -> str:
    """SQL for membership of rising, distinct ids."""
    if ids[-1] - ids[0] + 1 == len(ids):
        return f"{column} BETWEEN {ids[0]:d} AND {ids[-1]:d}"
    return f"{column} IN ({', '.join(format(each, 'd') for each in ids)})"


def chunks(items: Sequence[Any], size: int = 2000) -> Iterator[Sequence[Any]]:
    return (items[start : start + size] for start in range(0, len(items), size))


def next_id(connection: Connection, table: Table) -> int:
    """Safe for the one writer, on tables whose rows are never deleted."""
    return int(connection.scalar(select(func.max(table.c.id))) or 0) + 1
