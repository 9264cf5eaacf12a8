"""The records of what series are, as the texts in which they are stored."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from monitor.series import measure, place
from monitor.series.arrays import Array
from monitor.series.panel import SERIES

_MODULES: dict[str, Any] = {"measure": measure, "place": place}
FIELDS = tuple(_MODULES)


def as_columns(series: Array, fields: Iterable[str] = SERIES.names or ()) -> dict[str, list[Any]]:
    """Return these fields of some described series as the columns of a table."""
    columns = {field: series[field].tolist() for field in fields}
    for field in columns.keys() & _MODULES.keys():
        columns[field] = list(map(_MODULES[field].to_text, columns[field]))
    return columns


def decoded(field: str, texts: Iterable[str]) -> Array:
    """Build the records of one field from their stored texts."""
    return np.fromiter(map(_MODULES[field].from_text, texts), dtype=object)
