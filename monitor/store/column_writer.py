"""Columns of numpy arrays into a table."""

from collections.abc import Mapping, Sequence

import numpy as np
from sqlalchemy import Connection

from monitor.series.arrays import Array
from monitor.series.periods import NEVER
from storage import bulk, schema

_OPTIONAL_PERIODS = ("period", "confirmable")
_ROWS_AT_ONCE = 4000


def write(connection: Connection, table: str, columns: Mapping[str, Array], replacing: Sequence[str] = ()) -> None:
    """Those of the columns that the table has, a batch at a time, with NEVER stored as NULL."""
    target = schema.metadata.tables[table]
    columns = {name: column for name, column in columns.items() if name in target.c}
    for start in range(0, len(next(iter(columns.values()))), _ROWS_AT_ONCE):
        lists = {}
        for name, column in columns.items():
            column = column[start : start + _ROWS_AT_ONCE]
            if name in _OPTIONAL_PERIODS and (column == NEVER).any():
                column = np.where(column == NEVER, np.nan, column)
            lists[name] = (column.view(np.int8) if column.dtype == bool else column).tolist()
        bulk.insert(connection, target, lists, replacing)
