"""Per-series state to and from its table: the detector's memory, and a ledger of the observations."""

from collections.abc import Sequence

import numpy as np
from sqlalchemy import Connection

from monitor.errors import PathsurgeError
from monitor.method.arrays import Array, Columns, pick
from monitor.method.periods import NEVER
from monitor.method.settings import Settings
from monitor.method.state import CONFIRMED, FORMING, QUIET, UNSTABLE, VERSION, State
from storage import bulk, schema
from storage import series as stored

LEDGER = np.dtype([("first", "i8"), ("latest", "i8"), ("count", "i8"), ("digest", "i8")])
_PERIODS = ("period", "start", "end", "earliest", "confirmable")
# NULL reads as NaN in a float column.
_DETECTOR = np.dtype(
    [
        *((name, "i4") for name in ("version", "steps", "run", "misses", "open")),
        *((name, "f8") for name in ("period", "start", "end", "earliest", "base", "probability")),
        *((name, "O") for name in ("state", "reason", "levels")),
    ]
)
_ROWS_PER_WRITE = 20_000


def _read(connection: Connection, ids: Array, layout: np.dtype[np.void]) -> Array:
    in_order = bool((np.diff(ids) > 0).all())
    distinct, place = (ids, None) if in_order else np.unique(ids, return_inverse=True)
    batches = [
        np.array(rows, dtype=layout)
        for rows in stored.state_rows(connection, distinct.tolist(), layout.names or ())
    ]
    rows = np.concatenate([np.zeros(0, dtype=layout), *batches])
    if len(rows) != len(distinct):
        raise PathsurgeError(
            "a series has lost its stored state; restore a backup, or run `pathsurge db rebuild`"
        )
    return rows if in_order else rows[place]


def ledger(connection: Connection, ids: Array, known: Array | None = None) -> Array:
    """A blank entry stands for each series that is not `known`."""
    entries = np.zeros(len(ids), dtype=LEDGER)
    entries["first"], entries["latest"] = -NEVER, NEVER
    rows = np.arange(len(ids)) if known is None else np.flatnonzero(known)
    entries[rows] = _read(connection, ids[rows], LEDGER)
    return entries


def load(
    connection: Connection, ids: Array, frequency: Array, settings: Settings
) -> tuple[State, Array, Array]:
    """The detector's state, with each series' count of steps and its warning's probability."""
    rows = _read(connection, ids, _DETECTOR)
    levels = np.frombuffer(b"".join(rows["levels"]), dtype="<f8")
    if (rows["version"] != VERSION).any() or len(levels) != len(ids) * settings.memory:
        raise PathsurgeError("the stored state is not of this version; run `pathsurge db rebuild`")
    state = State.fresh(frequency, settings)
    state.levels[:] = levels.reshape(-1, settings.memory).T
    state.last[:] = np.nan_to_num(rows["period"], nan=NEVER)
    for name in ("start", "end", "earliest"):
        getattr(state, name)[:] = np.nan_to_num(rows[name], nan=NEVER)
    for name in ("run", "misses", "open", "base"):
        getattr(state, name)[:] = rows[name]
    phases = [rows["state"] == "confirmed", rows["reason"] == "forming", rows["reason"] == "unstable"]
    state.phase[:] = np.select(phases, [CONFIRMED, FORMING, UNSTABLE], QUIET)
    return state, rows["steps"], rows["probability"]


def as_columns(ids: Array, entries: Array, state: State, steps: Array, standing: Columns) -> Columns:
    levels = np.ascontiguousarray(state.levels.T, dtype="<f8")
    return {
        "series_id": ids,
        **{name: entries[name] for name in LEDGER.names or ()},
        **{name: getattr(state, name) for name in ("run", "misses", "open", "earliest", "base", "usable")},
        **standing,
        "version": np.full(len(ids), VERSION),
        "steps": steps,
        "levels": levels.view(f"V{levels.itemsize * len(state.levels)}").ravel(),
    }


def write(connection: Connection, table: str, columns: Columns, replacing: Sequence[str] = ()) -> None:
    """Those of the columns that the table has, a batch at a time, with NEVER stored as NULL."""
    target = schema.metadata.tables[table]
    columns = {name: column for name, column in columns.items() if name in target.c}
    for start in range(0, len(next(iter(columns.values()))), _ROWS_PER_WRITE):
        lists = {}
        for name, column in pick(columns, slice(start, start + _ROWS_PER_WRITE)).items():
            if name in _PERIODS and (column == NEVER).any():
                column = np.where(column == NEVER, np.nan, column)
            lists[name] = (column.view(np.int8) if column.dtype == bool else column).tolist()
        bulk.insert(connection, target, lists, replacing)


def latest_steps(connection: Connection, ids: Array) -> Array:
    periods: Array = np.nan_to_num(_read(connection, ids, np.dtype([("period", "f8")]))["period"], nan=NEVER)
    return periods
