"""Writing columns of numpy arrays to a table."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from sqlalchemy import Connection

from monitor.series.arrays import Array
from monitor.series.periods import NEVER
from storage import bulk, schema

# In these columns, a period of NEVER is stored as NULL.
_OPTIONAL_PERIODS = ("period", "confirmable")
# Writing in batches bounds the memory that the Python lists take.
_ROWS_AT_ONCE = 4000


def write(connection: Connection, table: str, columns: Mapping[str, Array], replacing: Sequence[str] = ()) -> None:
    """Insert rows into a table, ignoring the columns that it does not have.

    A new row takes the place of a stored one that agrees with it in the columns named by `replacing`.
    """
    target = schema.metadata.tables[table]
    columns = {name: column for name, column in columns.items() if name in target.c}
    row_count = len(next(iter(columns.values())))
    for start in range(0, row_count, _ROWS_AT_ONCE):
        rows = slice(start, start + _ROWS_AT_ONCE)
        batch = {name: _storable(name, column[rows]) for name, column in columns.items()}
        bulk.insert(connection, target, batch, replacing)


def _storable(name: str, column: Array) -> list[Any]:
    """Convert a column to plain Python values, with booleans as integers and NaN for NULL."""
    if name in _OPTIONAL_PERIODS and (column == NEVER).any():
        column = np.where(column == NEVER, np.nan, column)
    if column.dtype == bool:
        column = column.view(np.int8)
    values: list[Any] = column.tolist()
    return values
