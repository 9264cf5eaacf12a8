"""Any result's rows as plain values. It imports no pandas, so that `status` starts fast."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from monitor.results.rows import PERIOD_COLUMNS, Row, Table

if TYPE_CHECKING:
    import pandas as pd

# A frame becomes plain rows a chunk at a time, so that a large one is never copied whole.
CHUNK_ROWS = 10_000


def rows_of(result: "Table | pd.DataFrame") -> Iterator[Row]:
    """Yield a result's rows as plain values: None for what is undefined, and periods as text."""
    if isinstance(result, Table):
        yield from map(dict, result.rows)
        return
    names = list(result.columns)
    for start in range(0, len(result), CHUNK_ROWS):
        chunk = result.iloc[start : start + CHUNK_ROWS]
        columns = [_plain_values(chunk, name) for name in names]
        for values in zip(*columns, strict=True):
            yield dict(zip(names, values, strict=True))


def _plain_values(frame: "pd.DataFrame", name: str) -> list[Any]:
    """Return one column of a frame as plain Python values."""
    column = frame[name]
    values: list[Any] = column.astype(object).where(column.notna(), None).tolist()
    if name in PERIOD_COLUMNS:
        return [None if period is None else str(period) for period in values]
    return values
